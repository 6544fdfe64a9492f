package oracle

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/queue"
	"bilc/models"
)

// Best returns a best answer.
func (t *Task) Best(ctx context.Context) (Answer, error) {
	if answers, ok := t.byKnapsack(0, 1); ok {
		if len(answers) == 0 {
			return Answer{Cost: math.Inf(1)}, nil
		}
		return answers[0], nil
	}
	solve := func(ctx context.Context) (Answer, error) { return t.solve(ctx, nil) }
	if c := t.asChoice(); c != nil {
		solve = c.best
	}
	answer, err := solve(ctx)
	if err == nil && math.IsInf(answer.Cost, 1) && t.loosen() {
		return t.solve(ctx, nil)
	}
	return answer, err
}

// IsBest reports whether an answer is a best one, to its last digits.
func (t *Task) IsBest(ctx context.Context, values []float64) (bool, error) {
	best, err := t.Best(ctx)
	if best.Values == nil {
		return false, err
	}
	return t.tiesWith(ctx, best, values)
}

func (t *Task) tiesWith(ctx context.Context, best Answer, values []float64) (bool, error) {
	if !t.Admits(values) || t.Saving(values, best.Values) > 0 {
		return false, nil
	} else if !t.Continuous() {
		return true, nil
	}
	face, err := t.FaceNear(ctx, best, values)
	return err == nil && face.Holds(values), err
}

// Ray returns a direction in which an unbounded follower gains without end, or nil if it isn't unbounded.
func (t *Task) Ray(ctx context.Context) ([]float64, error) {
	answer, err := t.solve(ctx, nil)
	return answer.ray, err
}

// loosen widens the rows by their play, and reports whether any has some. An optimum of the leader often leaves a
// follower one feasible point, which rounding the links can take away.
func (t *Task) loosen() (loosened bool) {
	t.rows = slices.Clone(t.rows)
	for i := range t.rows {
		r := &t.rows[i]
		loosened = loosened || r.play > 0
		r.lower, r.upper, r.play = r.lower-r.play/4, r.upper+r.play/4, 0.75*r.play
	}
	return loosened
}

// native is Within for a task that needs no LP. Else it reports false.
func (t *Task) native(ctx context.Context, slack float64, limit int) ([]Answer, bool, error) {
	if answers, ok := t.byKnapsack(slack, limit); ok {
		return answers, true, nil
	}
	c := t.asChoice()
	if c == nil {
		return nil, false, nil
	}
	best, err := c.best(ctx)
	if err != nil || best.Values == nil || t.oracle.races[t.follower].lost.Load() {
		return nil, false, err
	}
	answers, err := c.ranked(ctx, best, slack, limit)
	return answers, err == nil, err
}

// Ranked lists up to limit answers, cheapest first: the best one for each choice of the discrete
// variables that are Distinct. It is empty if the follower has no best answer.
func (t *Task) Ranked(ctx context.Context, limit int) ([]Answer, error) {
	return t.Within(ctx, math.Inf(1), limit)
}

// Within is Ranked for the answers that cost at most slack more than the best.
func (t *Task) Within(ctx context.Context, slack float64, limit int) ([]Answer, error) {
	if answers, ok, err := t.native(ctx, slack, limit); ok || err != nil {
		return answers, err
	}
	// Lawler's method: after each answer, split the rest of its region into regions that lack it.
	type region struct {
		task *Task
		best Answer
	}
	var open queue.Queue[region]
	var answers []Answer
	for tasks := []*Task{t}; len(answers) < limit; {
		for _, task := range tasks {
			best, err := task.Best(ctx)
			if err != nil {
				return nil, err
			}
			if best.Values != nil {
				open.Push(best.Cost, region{task, best})
			}
		}
		if open.Len() == 0 || len(answers) > 0 && open.Least() > answers[0].Cost+slack {
			break
		}
		next := open.Pop()
		answers = append(answers, next.best)
		tasks = next.task.without(next.best.Values)
	}
	return answers, nil
}

// RunnerUp returns the best answer that differs from values in a discrete variable that is Distinct.
// Its Values are nil if there is none.
func (t *Task) RunnerUp(ctx context.Context, values []float64) (Answer, error) {
	answers, err := t.Ranked(ctx, 2)
	for _, answer := range answers {
		if t.differ(answer.Values, values) {
			return answer, nil
		}
	}
	return Answer{Cost: math.Inf(1)}, err
}

func (t *Task) differ(a, b []float64) bool {
	for j, v := range t.vars {
		if t.Distinct[j] && v.Step != 0 && a[j] != b[j] {
			return true
		}
	}
	return false
}

// without splits the task into ones that hold every answer that differs from values, once each.
// Variables at a bound share one part, in which they lie a step or more from their bounds in all.
func (t *Task) without(values []float64) []*Task {
	var parts []*Task
	same := t.clone()
	away := row{source: &models.Constraint{Label: t.block.Label}, lower: 1, upper: math.Inf(1)}
	for j, v := range t.vars {
		switch {
		case !t.Distinct[j] || v.Step == 0 || t.Lower[j] == t.Upper[j]:
		case values[j] == t.Lower[j] || values[j] == t.Upper[j]:
			inward := 1 / v.Step
			if values[j] == t.Upper[j] {
				inward = -inward
			}
			away.terms, away.lower = append(away.terms, models.Term{Var: j, Coef: inward}), away.lower+inward*values[j]
		default:
			below, above := same.clone(), same.clone()
			below.Upper[j], above.Lower[j] = numeric.Round(values[j]-v.Step, v.Step), numeric.Round(values[j]+v.Step, v.Step)
			parts = append(parts, below, above)
			same.Lower[j], same.Upper[j] = values[j], values[j]
		}
	}
	if away.terms == nil {
		return parts
	}
	away.lower = math.Round(away.lower) // a count of steps, but for round-off
	same.rows, same.extended = append(slices.Clip(same.rows), away), true
	return append(parts, same)
}
