package oracle

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// A Face is the set of a follower's best answers among those with given discrete values. It is told by the bounds and
// rows whose multipliers aren't 0, so no comparison of costs can blur it.
type Face struct {
	// Best is one of them. Its Values are nil if there is none.
	Best Answer
	// task is the follower's, within the face.
	task *Task
}

// Continuous reports whether the follower has a continuous variable.
func (t *Task) Continuous() bool {
	return slices.ContainsFunc(t.vars, func(v models.Variable) bool { return v.Step == 0 })
}

// FaceNear finds the face with the discrete values of an answer, given the task's best.
func (t *Task) FaceNear(ctx context.Context, best Answer, values []float64) (Face, error) {
	if best.face != nil {
		return t.faceOf(best), nil
	}
	fixed := t.clone()
	for j, v := range t.vars {
		if v.Step != 0 {
			fixed.Lower[j], fixed.Upper[j] = values[j], values[j]
		}
	}
	best, err := fixed.Best(ctx)
	// A row in discrete variables alone is decided. If it is all but tight, a degenerate basis may still give it a multiplier.
	for i, r := range t.rows {
		if best.face != nil && !slices.ContainsFunc(r.terms, func(term models.Term) bool { return t.vars[term.Var].Step == 0 }) {
			best.face[len(t.vars)+i] = simplex.Basic
		}
	}
	return fixed.faceOf(best), err
}

// faceOf is for a task that is an LP.
func (t *Task) faceOf(best Answer) Face {
	f := Face{Best: best, task: t.clone()}
	f.task.rows = slices.Clone(t.rows)
	for v, place := range best.face {
		var lower, upper *float64
		if i := v - len(t.vars); i >= 0 {
			lower, upper = &f.task.rows[i].lower, &f.task.rows[i].upper
		} else {
			lower, upper = &f.task.Lower[v], &f.task.Upper[v]
		}
		switch place {
		case simplex.AtLower:
			*upper = *lower
		case simplex.AtUpper:
			*lower = *upper
		}
	}
	return f
}

// Holds reports whether an answer lies on the face, to its last digits.
func (f Face) Holds(values []float64) bool {
	for j, value := range values {
		if slack := numeric.Vertex * math.Abs(value); value < f.task.Lower[j]-slack || value > f.task.Upper[j]+slack {
			return false
		}
	}
	return f.Best.Values != nil && f.task.Admits(values)
}

// Equations lists what holds all over the face, in the program's variables, beyond the follower's own constraints.
func (f Face) Equations() (list []models.Constraint) {
	t := f.task
	for v, place := range f.Best.face {
		var c models.Constraint
		if i := v - len(t.vars); i >= 0 {
			c = *t.rows[i].source
		} else {
			c = models.Constraint{Label: t.vars[v].Label, Lower: t.Lower[v], Upper: t.Upper[v]}
			c.Expr.Terms = []models.Term{linear.Term(1, t.block.First+v)}
		}
		switch place {
		case simplex.AtLower:
			c.Upper = c.Lower
		case simplex.AtUpper:
			c.Lower = c.Upper
		default:
			continue
		}
		list = append(list, c)
	}
	return list
}

// WithCost is the task with another objective, whose costs have no rounding.
func (t *Task) WithCost(cost []float64) *Task {
	other := t.clone()
	other.Cost, other.weight = cost, make([]float64, len(cost))
	other.rounding = other.weight
	return other
}
