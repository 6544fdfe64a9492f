package pairs

import (
	"cmp"
	"errors"

	"gonum.org/v1/gonum/floats"

	"context"
	"fmt"
	"math"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/program"
	"bilc/internal/mip/quadratic"
	"bilc/internal/verify"
	"bilc/models"
)

// searchGlobally hands the form to SCIP. A small one first gets two short looks. The first has no presolve and proves nothing:
// it is a second opinion, since SCIP's reductions on SOS1 sets now and then lose an optimum. If what the full solve finds
// can't be made exact at its value, that is tried again with tighter tolerances.
func (m *Method) searchGlobally(ctx context.Context, term *models.Monomial) error {
	scip, err := m.OpenSCIP(ctx, m.spell(term))
	if err != nil {
		return err
	}
	tamed, err := m.form.WithoutFarPairs(ctx, tuning.probeWork)
	if err != nil {
		return err
	}
	g := &global{Method: m, scip: scip}
	g.scaled, g.units, g.unit = tamed.Scaled()
	attempts := []engine.Options{{NodeLimit: tuning.glanceNodes, Lean: true}, {NodeLimit: tuning.glanceNodes}, {}, {Strict: true}}
	far, doubted := tamed.FarPair()
	if g.size() > tuning.glanceSize || doubted {
		attempts = attempts[2:]
	}
	for k, options := range attempts {
		glance := options.NodeLimit > 0
		if !glance && !options.Strict {
			if err := g.prepare(ctx); err != nil {
				return err
			}
		}
		options.Gap, options.Threads, options.Seed = max(m.Gap, numeric.Proof/10), m.Threads, m.Seed+k
		outcome, err := g.solve(ctx, options)
		_, best := m.ledger.Best()
		bound, noise := outcome.Bound*g.unit, numeric.Solver*max(g.unit, m.ledger.Tolerance(numeric.Finite(best))/numeric.Proof)
		switch _, failed := errors.AsType[*backends.Failure](err); {
		case ctx.Err() == nil && glance && (failed || err == nil && options.Lean):
		case err != nil || options.Lean:
			return cmp.Or(err, ctx.Err())
		case doubted:
			return method.Stall(fmt.Sprintf("the limit of %s on %s is too large for SCIP's proof to be trusted; make it smaller, or leave it out",
				numeric.Text(far.Value), tamed.Columns[far.Column].Name))
		case outcome.Status == engine.Infeasible && options.Strict && math.IsInf(best, 1):
			return method.ErrNoChoice
		case outcome.Status == engine.Infeasible: // nothing can verify that, so every attempt must agree
		case outcome.Status == engine.NoOptimum:
			return method.Stall("SCIP finds that the model is unbounded or infeasible, which bilc can't verify; give the variables of " + m.spell(term) + " bounds")
		case bound > best+noise: // a verified solution belies it
		case options.Strict && bound >= best-noise:
			m.ledger.Raise(best)
		default:
			m.ledger.Raise(bound)
		}
		if m.ledger.Closed() || ctx.Err() != nil || outcome.Status == engine.Stopped && !glance {
			return ctx.Err()
		}
	}
	return method.TooCoarse
}

// A global is the form as SCIP gets it, with the units of its columns and of its objective.
type global struct {
	*Method
	scip   *program.Program
	scaled *quadratic.Program
	units  []float64
	unit   float64
}

func (g *global) size() int {
	size := len(g.units) + len(g.scaled.Objective.Monomials)
	for _, row := range g.scaled.Rows {
		size += len(row.Expr.Monomials)
	}
	return size
}

// prepare finds a solution, and adds a row that keeps it and may bound variables that nothing else does.
func (g *global) prepare(ctx context.Context) error {
	if err := g.compass(ctx); err != nil {
		return err
	}
	if point, best := g.ledger.Best(); point != nil {
		g.scaled.AddRow("", math.Inf(-1), g.scaled.Objective, best/g.unit+tuning.cutoffRoom*(1+math.Abs(best/g.unit)))
	}
	return g.scaled.BoundFactors(ctx, 3*tuning.probeWork)
}

// solve runs SCIP once, and offers what it finds.
func (g *global) solve(ctx context.Context, options engine.Options) (engine.Outcome, error) {
	file, err := g.scaled.File("", models.Minimize)
	if err != nil {
		return engine.Outcome{}, err
	}
	outcome, err := g.scip.SolveGlobally(ctx, file, options)
	if err != nil {
		return outcome, &backends.Failure{Solver: g.scip.Name(), Err: err}
	}
	g.ledger.Count(1, 0)
	if outcome.Point == nil {
		return outcome, nil
	}
	return outcome, g.offerRough(floats.MulTo(make([]float64, len(g.units)), outcome.Point[:len(g.units)], g.units))
}

// offerRough makes an exact solution of one that is good to a solver's tolerances.
func (m *Method) offerRough(columns []float64) error {
	polished, err := m.form.Polish(m.Grace, columns, func(int) {})
	if polished != nil {
		_, err = m.ledger.Offer(m.form.Point(polished))
	}
	if err != nil {
		return err
	}
	point := m.form.Point(columns)
	reach := make([]float64, len(point))
	for v, value := range point {
		reach[v] = m.Oracle.Gauge.Play(v, value) * numeric.ProgramAnswer / numeric.Feasible
	}
	exact, err := verify.Near(m.Grace, m.Oracle, point, reach)
	if _, best := m.ledger.Best(); exact != nil && !(m.form.Objective.Value(columns) > best-m.ledger.Tolerance(best)) {
		_, err = m.ledger.Offer(exact)
	}
	return err
}
