package highs

import (
	"math"
	"slices"

	"bilc/internal/mip/engine"
	"bilc/models"
)

// A Place says where a column or a row stands in a basis.
type Place = int32

// The places. Any other is nonbasic and at no bound.
const (
	AtLower Place = iota
	Basic
	AtUpper
)

const devex = 1

// A Simplex is an LP for a tree of the caller's own, which needs its basis and must be able to remove rows.
// It ignores integrality, scales nothing, and does not watch a context: each solve has a limit instead.
type Simplex struct {
	session Session
	limit   int
	calls   struct {
		deleteRows         func(h instance, mask []int32) int32
		getBasis, setBasis func(h instance, columns, rows []int32) int32
	}
}

// Of returns an empty session of a solver's library, if that solver is HiGHS in-process.
func Of(solver interface{ Name() string }) (*Session, bool) {
	starter, ok := solver.(engine.Engine)
	if !ok {
		return nil, false
	}
	session := starter.Start()
	session.Close()
	found, ok := session.(*Session)
	return found, ok
}

// NewSimplex loads an LP into a new instance of the session's library.
func (s *Session) NewSimplex(mip *models.MIP) (*Simplex, error) {
	x := &Simplex{session: Session{lib: s.lib}}
	err := s.lib.bind(binding{"Highs_deleteRowsByMask", &x.calls.deleteRows},
		binding{"Highs_getBasis", &x.calls.getBasis}, binding{"Highs_setBasis", &x.calls.setBasis})
	if err != nil {
		return nil, err
	}
	lp := *mip
	lp.Columns = slices.Clone(mip.Columns)
	for j := range lp.Columns {
		lp.Columns[j].Integer = false
	}
	if err := x.session.load(&lp); err != nil {
		x.Close()
		return nil, err
	}
	x.session.configure(settings{threads: 1, strict: true, noPresolve: true})
	// Steepest-edge weights would be computed afresh for every basis that is set.
	s.lib.setInt(x.session.highs, "simplex_dual_edge_weight_strategy", devex)
	return x, nil
}

// Close frees the instance.
func (x *Simplex) Close() { x.session.Close() }

// SetBounds passes on the columns' bounds that have changed.
func (x *Simplex) SetBounds(lower, upper []float64) error {
	s := &x.session
	for j := range s.lower {
		if lower[j] != s.lower[j] || upper[j] != s.upper[j] {
			s.lower[j], s.upper[j] = lower[j], upper[j]
			s.changes.add(j, lower[j], upper[j])
		}
	}
	return s.changes.send(s.highs, s.lib.changeBounds)
}

// AddRows appends rows, which are basic.
func (x *Simplex) AddRows(rows []models.Row) error { return x.session.appendRows(rows) }

// RemoveRows removes the rows at the given indices. The basis survives if they are all basic.
func (x *Simplex) RemoveRows(indices []int) error {
	s := &x.session
	mask := make([]int32, len(s.rowLower))
	for _, i := range indices {
		mask[i] = 1
	}
	// The session only counts these.
	s.rowLower, s.rowUpper = s.rowLower[len(indices):], s.rowUpper[len(indices):]
	return check(x.calls.deleteRows(s.highs, mask))
}

// Basis reads the places of the columns and the rows.
func (x *Simplex) Basis(columns, rows []Place) { x.calls.getBasis(x.session.highs, columns, rows) }

// SetBasis says where the next solve starts. A basis that HiGHS rejects only costs time.
func (x *Simplex) SetBasis(columns, rows []Place) { x.calls.setBasis(x.session.highs, columns, rows) }

// Solve runs for at most so many iterations, and fills in the columns' values and reduced costs if it ends Optimal.
// It reports false on numerical trouble that a cold start doesn't cure.
func (x *Simplex) Solve(iterations int, values, reducedCosts []float64) (engine.Status, bool) {
	lib, h := x.session.lib, x.session.highs
	if iterations != x.limit {
		x.limit = iterations
		lib.setInt(h, "simplex_iteration_limit", int32(min(iterations, math.MaxInt32)))
	}
	for range 2 {
		lib.run(h)
		switch lib.modelStatus(h) {
		case statusOptimal:
			lib.getSolution(h, values, reducedCosts, nil, nil)
			return engine.Optimal, true
		case statusInfeasible:
			return engine.Infeasible, true
		case statusUnbounded, statusNoOptimum:
			return engine.NoOptimum, true
		case statusIterationLimit:
			return engine.Stopped, true
		}
		lib.clearSolver(h)
	}
	return engine.Stopped, false
}
