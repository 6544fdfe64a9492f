package tree

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/exact"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// solveExactly solves the node's LP in fractions, from the present basis. It returns Failed if that is too much work.
func (t *Tree) solveExactly(ctx context.Context, n *node) (simplex.Status, error) {
	lp := models.MIP{Sense: t.MIP.Sense, Columns: slices.Clone(t.MIP.Columns)}
	scale := make([]float64, len(lp.Columns))
	for j := range lp.Columns {
		lp.Columns[j].Lower, lp.Columns[j].Upper = t.Lower[j], t.Upper[j]
		scale[j] = min(max(t.lp.X[j], t.Lower[j]), t.Upper[j])
	}
	for i := range t.lp.Rows() {
		lp.AddRow(t.row(i))
	}
	// Fractions may take a share of the work, beyond an allowance that any small model is within.
	solution, err := exact.FromMIP(&lp, scale).Solve(ctx, t.lp.Basis(), tuning.exactWork+(t.Work()-2*t.wasted)/2)
	t.Spend(int(solution.Work))
	if errors.Is(err, exact.ErrTooLarge) {
		t.wasted += solution.Work
		return simplex.Failed, nil
	} else if err != nil {
		return simplex.Stopped, err
	}
	if solution.Status == simplex.Infeasible {
		n.bound = math.Inf(1)
		return simplex.Infeasible, nil
	}
	t.lp.SetBasis(solution.Places)
	t.X, t.Ray, t.Objective, t.reduced = solution.X, solution.Ray, t.offset()+solution.Objective, solution.Reduced
	n.bound = max(n.bound, t.rounded(t.Objective-numeric.OneRounding*math.Abs(t.Objective)))
	return simplex.Optimal, nil
}

// Refine makes X as exact as floating point allows.
func (t *Tree) Refine() {
	if !t.Exact {
		t.lp.Refine()
		t.solves++
	}
}

// Face says where each column, and then each of the MIP's rows, stands at every optimum of the LP: at one of its bounds,
// or Basic for anywhere. Costs that differ by less than each column's slack, for each unit that it moves, are equal.
// It reports false if the LP's solution can't be shown to be optimal so closely.
func (t *Tree) Face(slack []float64) ([]simplex.Place, bool) {
	reduced := t.reduced
	if !t.Exact {
		reduced = t.lp.ReducedCosts()
	}
	face := make([]simplex.Place, len(t.Lower)+len(t.MIP.Rows))
	for v, rate := range reduced[:len(face)] {
		if rate == 0 {
			continue
		}
		place := t.lp.Basis()[v]
		switch _, direction, anchored := t.anchor(v); {
		case anchored && direction == 0:
		case place == simplex.Basic:
			return nil, false
		case !t.lp.Firm(v, rate) && math.Abs(rate) <= t.lp.Along(v, slack):
		case rate*direction > 0:
			face[v] = place
		default:
			return nil, false
		}
	}
	return face, true
}
