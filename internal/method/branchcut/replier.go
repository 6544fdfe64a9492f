package branchcut

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/reform"
	"bilc/models"
)

// mostReplyNodes is the size of tree from which on the solver's own cuts and presolve are likely to pay.
const mostReplyNodes = 1500

// A replier solves a small follower with no prices by a tree of its own, which starts warm and so costs a fraction of
// a call to the solver. Nothing rests on its word that an answer is best: the verifier asks again.
type replier struct {
	*tree
	follower *reform.Follower
	// variables are those of the columns: the links, and then the follower's own. A discrete one's column counts its steps.
	variables []int
	units     []float64

	found []float64
	least float64
}

func newReplier(solver backends.Solver, p *reform.Problem, f *reform.Follower) (*replier, error) {
	r := &replier{follower: f, variables: slices.Clone(f.Links)}
	for v := f.First; v < f.End; v++ {
		r.variables = append(r.variables, v)
	}
	var mip models.MIP
	for _, v := range r.variables {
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
			j, _ := slices.BinarySearch(r.variables, t.Var)
			row.Terms = append(row.Terms, models.Term{Var: j, Coef: t.Coef * r.units[j]})
		}
		mip.AddRow(row)
	}
	lp, err := newRelaxation(solver, &mip)
	if err != nil {
		return nil, err
	}
	r.tree = newTree(lp, nil, r)
	r.grain = p.Grain(f.OwnCost().Terms)
	return r, nil
}

// reply returns the best answer at the point's links, or nil if there is none. It starts from an answer of known
// cost, or from nil and +Inf. It reports false if it can't tell.
func (r *replier) reply(ctx context.Context, point, start []float64, cost float64) ([]float64, bool, error) {
	var links *change
	for j, v := range r.follower.Links {
		links = &change{reform.Limit{Column: j, Interval: numeric.Point(math.Round(point[v] / r.units[j]))}, links}
	}
	r.found, r.least, r.nodes = start, cost, 0
	for r.plant(links); !r.done(); {
		if err := r.dive(ctx); errors.Is(err, ErrUnsuited) || r.nodes > mostReplyNodes {
			return nil, false, nil
		} else if err != nil {
			return nil, false, err
		}
	}
	return r.found, true, nil
}

func (r *replier) cutoff() float64 {
	if r.found == nil {
		return r.least
	}
	return r.least - numeric.Proof*(math.Abs(r.least)+1/r.ObjectiveFactor)
}

func (r *replier) separate(context.Context, int) ([]*models.Row, error) { return nil, nil }

func (r *replier) unbounded(context.Context) ([]float64, error) { return nil, ErrUnsuited }

func (r *replier) judge(context.Context, int) (ruling, error) {
	r.found, r.least = r.Restore(slices.Clone(r.values))[len(r.follower.Links):], r.objective
	for j, unit := range r.units[len(r.follower.Links):] {
		r.found[j] = numeric.Multiple(r.found[j], unit)
	}
	return ruling{column: -1}, nil
}
