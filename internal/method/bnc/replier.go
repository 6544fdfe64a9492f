package bnc

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A replier solves a small follower with no prices by a tree of its own, which starts warm and so costs a fraction of
// a call to the solver. Nothing rests on its word that an answer is best: the verifier asks again.
type replier struct {
	*tree.Plain
	links []int
	// The columns are the links, and then the follower's own variables. A discrete one's counts its steps, which are its unit.
	units []float64
}

func newReplier(p *analysis.Part, f *analysis.Follower) *replier {
	r, variables := &replier{links: f.Links}, slices.Clone(f.Links)
	for v := f.First; v < f.End; v++ {
		variables = append(variables, v)
	}
	var mip models.MIP
	for _, v := range variables {
		variable := p.Program.Vars[v]
		span, unit := numeric.Interval{Lower: variable.Lower, Upper: variable.Upper}, cmp.Or(variable.Step, 1)
		column := models.Column{Integer: variable.Step != 0}
		if v < f.First {
			span = p.Box[v]
		} else {
			column.Cost = unit * f.Cost[v-f.First].Const
		}
		column.Lower, column.Upper, r.units = span.Lower/unit, span.Upper/unit, append(r.units, unit)
		mip.AddColumn(column)
	}
	for _, c := range f.Constraints {
		row := models.Row{Lower: c.Lower, Upper: c.Upper}
		for _, t := range c.Expr.Terms {
			j, _ := slices.BinarySearch(variables, t.Var)
			row.Terms = append(row.Terms, linear.Term(t.Coef*r.units[j], j))
		}
		mip.AddRow(row)
	}
	r.Plain = tree.NewPlain(&mip, p.Grain(f.OwnCost().Terms))
	return r
}

// reply returns the best answer at the point's links, or nil if there is none. It starts from a known one, whose cost
// may be +Inf. It reports false if it can't tell.
func (r *replier) reply(ctx context.Context, point []float64, known *answer) ([]float64, bool, error) {
	limits := make([]tree.Limit, len(r.links))
	for j, v := range r.links {
		limits[j] = tree.Limit{Column: j, Interval: numeric.Point(math.Round(point[v] / r.units[j]))}
	}
	solved, err := r.Solve(ctx, known.cost.Const, tuning.replyNodes, limits...)
	if r.Best == nil {
		return known.values, solved, err
	}
	values := r.Best[len(r.links):]
	for j, unit := range r.units[len(r.links):] {
		values[j] = numeric.Multiple(values[j], unit)
	}
	return values, solved, err
}
