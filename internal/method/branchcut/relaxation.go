package branchcut

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/highs"
	"bilc/internal/mip/scale"
	"bilc/models"
)

// ErrUnsuited reports that this method can't finish: the solver is not HiGHS in-process, the numbers are too
// hard for it, or branching can't close an unbounded range. Its solutions and bounds stand.
var ErrUnsuited = errors.New("branch and cut can't finish this model")

// A relaxation is a MIP's LP in scaled units, with the cuts that are loaded at the moment, and its last solution.
// Integer columns keep their units.
type relaxation struct {
	scale.Model
	lp   *highs.Simplex
	cuts []*models.Row // each has only an upper bound

	values, reducedCosts []float64
	// objective is the value to minimise, in the original units.
	objective float64
	// places has the basis, for the columns and then the rows, if placed says so.
	places []highs.Place
	placed bool
	// slice is the number of iterations after which a solve looks at its context.
	slice int
}

func newRelaxation(solver backends.Solver, mip *models.MIP) (*relaxation, error) {
	r := &relaxation{values: make([]float64, len(mip.Columns)), reducedCosts: make([]float64, len(mip.Columns))}
	session, ok := highs.Of(solver)
	if !ok {
		return nil, ErrUnsuited
	}
	_, err := r.Update(mip)
	if err == nil && !r.Contradictory {
		r.lp, err = session.NewSimplex(&r.MIP)
	}
	if r.lp == nil {
		return nil, errors.Join(ErrUnsuited, err)
	}
	entries := len(mip.Columns)
	for _, row := range mip.Rows {
		entries += len(row.Terms)
	}
	r.slice = max(200, 50_000_000/entries)
	return r, nil
}

// solve returns Optimal, Infeasible or NoOptimum, within the domain's bounds.
func (r *relaxation) solve(ctx context.Context, d *domain) (engine.Status, error) {
	const patience = 100 // iterations for each column and row, after which the simplex is taken to cycle
	for done := 0; done <= patience*(len(r.values)+r.rowCount()); done += r.slice {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if status, err := r.step(d, r.slice); err != nil || status != engine.Stopped {
			return status, err
		}
	}
	return 0, ErrUnsuited
}

// step is solve with a limit on iterations, at which it returns Stopped.
func (r *relaxation) step(d *domain, iterations int) (engine.Status, error) {
	if err := r.lp.SetBounds(d.lower, d.upper); err != nil {
		return 0, errors.Join(ErrUnsuited, err)
	}
	status, ok := r.lp.Solve(iterations, r.values, r.reducedCosts)
	if !ok {
		return 0, ErrUnsuited
	}
	r.placed, r.objective = false, r.MIP.Sense.Sign()*r.MIP.Objective(r.values)/r.ObjectiveFactor
	return status, nil
}

func (r *relaxation) rowCount() int { return len(r.MIP.Rows) + len(r.cuts) }

func (r *relaxation) row(i int) *models.Row {
	if i < len(r.MIP.Rows) {
		return &r.MIP.Rows[i]
	}
	return r.cuts[i-len(r.MIP.Rows)]
}

// basis returns the places of the columns and of the rows at the last optimum.
func (r *relaxation) basis() (columns, rows []highs.Place) {
	n := len(r.values)
	if !r.placed {
		r.places = slices.Grow(r.places[:0], n+r.rowCount())[:n+r.rowCount()]
		r.lp.Basis(r.places[:n], r.places[n:])
		r.placed = true
	}
	return r.places[:n], r.places[n:]
}

// point is the last solution in the original units.
func (r *relaxation) point() []float64 {
	point := make([]float64, len(r.values))
	for j, value := range r.values {
		point[j] = value * r.Units[j]
	}
	return point
}

// normalised is the row terms <= upper, multiplied by a power of two so that its largest coefficient is near 10.
func normalised(terms []models.Term, upper float64) *models.Row {
	largest := 0.0
	for _, t := range terms {
		largest = max(largest, math.Abs(t.Coef))
	}
	_, exponent := math.Frexp(largest)
	factor := math.Ldexp(1, 4-exponent)
	return &models.Row{Lower: math.Inf(-1), Upper: factor * upper, Terms: times(terms, factor)}
}

func (r *relaxation) add(cuts []*models.Row) error {
	rows := make([]models.Row, len(cuts))
	for k, cut := range cuts {
		rows[k] = *cut
	}
	r.cuts, r.placed = append(r.cuts, cuts...), false
	if err := r.lp.AddRows(rows); err != nil {
		return errors.Join(ErrUnsuited, err)
	}
	return nil
}

// keepOnly removes every loaded cut but the given ones.
func (r *relaxation) keepOnly(cuts []*models.Row) error {
	var gone []int
	var kept []*models.Row
	for k, cut := range r.cuts {
		if slices.Contains(cuts, cut) {
			kept = append(kept, cut)
		} else {
			gone = append(gone, len(r.MIP.Rows)+k)
		}
	}
	if len(gone) == 0 {
		return nil
	}
	r.cuts, r.placed = kept, false
	if err := r.lp.RemoveRows(gone); err != nil {
		return errors.Join(ErrUnsuited, err)
	}
	return nil
}

// A snapshot is an optimal basis with the cuts that bind in it.
type snapshot struct {
	places []int8 // of the columns and the MIP's own rows
	cuts   []*models.Row
}

func (r *relaxation) save() *snapshot {
	_, rows := r.basis()
	s := &snapshot{places: make([]int8, len(r.values)+len(r.MIP.Rows))}
	for k := range s.places {
		s.places[k] = int8(r.places[k])
	}
	for k, cut := range r.cuts {
		if rows[len(r.MIP.Rows)+k] != highs.Basic {
			s.cuts = append(s.cuts, cut)
		}
	}
	return s
}

// restore goes back to a snapshot, with no other cuts.
func (r *relaxation) restore(s *snapshot) error {
	if err := r.keepOnly(s.cuts); err != nil {
		return err
	}
	missing := slices.DeleteFunc(slices.Clone(s.cuts), func(cut *models.Row) bool { return slices.Contains(r.cuts, cut) })
	if err := r.add(missing); err != nil {
		return err
	}
	r.rewind(s)
	return nil
}

// rewind goes back to a snapshot whose cuts are all loaded.
func (r *relaxation) rewind(s *snapshot) {
	if s.places == nil {
		return
	}
	r.places = r.places[:0]
	for _, place := range s.places {
		r.places = append(r.places, highs.Place(place))
	}
	for _, cut := range r.cuts {
		if slices.Contains(s.cuts, cut) {
			r.places = append(r.places, highs.AtUpper)
		} else {
			r.places = append(r.places, highs.Basic)
		}
	}
	r.lp.SetBasis(r.places[:len(r.values)], r.places[len(r.values):])
	r.placed = false
}
