package pairs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/internal/mip/engine"
	"bilc/internal/verify"
	"bilc/models"
)

// searchGlobally hands the form to SCIP. If what it finds can't be made exact at its value, it tries again with tighter tolerances.
func (m *Method) searchGlobally(ctx context.Context, term *models.Monomial) error {
	scip, err := m.OpenSCIP(ctx, m.spell(term))
	if err != nil {
		return err
	}
	tamed, err := m.form.WithoutFarPairs(ctx, tuning.probeWork)
	if err != nil {
		return err
	}
	scaled, units, unit := tamed.Scaled()
	size := len(units) + len(scaled.Objective.Monomials)
	for _, row := range scaled.Rows {
		size += len(row.Expr.Monomials)
	}
	attempts := []engine.Options{{NodeLimit: tuning.glanceNodes}, {}, {Strict: true}}
	far, doubted := tamed.FarPair()
	if size > tuning.glanceSize || doubted {
		attempts = attempts[1:]
	}
	for k, options := range attempts {
		if options.NodeLimit == 0 && !options.Strict {
			if err := m.compass(ctx); err != nil {
				return err
			}
			// This row keeps the best solution so far, and may bound variables that nothing else does.
			if point, best := m.ledger.Best(); point != nil {
				scaled.AddRow("", math.Inf(-1), scaled.Objective, best/unit+tuning.cutoffRoom*(1+math.Abs(best/unit)))
			}
			if err := scaled.BoundFactors(ctx, 3*tuning.probeWork); err != nil {
				return err
			}
		}
		file, err := scaled.File("", models.Minimize)
		if err != nil {
			return err
		}
		options.Gap, options.Threads, options.Seed = max(m.Gap, numeric.Proof/10), m.Threads, m.Seed+k
		outcome, err := scip.SolveGlobally(ctx, file, options)
		if err != nil {
			return &backends.Failure{Solver: scip.Name(), Err: err}
		}
		m.ledger.Count(1, 0)
		if outcome.Point != nil {
			columns := slices.Clone(outcome.Point[:len(units)])
			for j := range columns {
				columns[j] *= units[j]
			}
			if err := m.offerRough(columns); err != nil {
				return err
			}
		}
		if doubted {
			return method.Stall(fmt.Sprintf("the limit of %s on %s is too large for SCIP's proof to be trusted; make it smaller, or leave it out",
				numeric.Text(far.Value), tamed.Columns[far.Column].Name))
		}
		_, best := m.ledger.Best()
		switch bound := outcome.Bound * unit; {
		case outcome.Status == engine.Infeasible && options.Strict && math.IsInf(best, 1):
			return method.ErrNoChoice
		case outcome.Status == engine.Infeasible: // nothing can verify that, so every attempt must agree
			continue
		case outcome.Status == engine.NoOptimum:
			return method.Stall("SCIP finds that the model is unbounded or infeasible, which bilc can't verify; give the variables of " + m.spell(term) + " bounds")
		case options.Strict && math.Abs(bound-best) <= numeric.Solver*max(unit, m.ledger.Tolerance(best)/numeric.Proof):
			m.ledger.Raise(best)
		default:
			m.ledger.Raise(bound)
		}
		if m.ledger.Closed() || ctx.Err() != nil || outcome.Status == engine.Stopped && options.NodeLimit == 0 {
			return ctx.Err()
		}
	}
	return method.TooCoarse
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
