package oracle

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/knapsack"
	"bilc/models"
)

// A Knapsack is a task restated as items that must reach a need. Item j counts the steps by which
// variable j lies above Lower[j].
type Knapsack struct {
	Items []knapsack.Item
	// Need already allows for round-off. It is +Inf if the task has no answer at all.
	Need  float64
	Lower []float64
}

// maxCount is the widest range of a variable that the knapsack code is given.
const maxCount = 1 << 20

// Knapsack restates the task, if its variables are discrete and bounded and at most one side of one row
// binds. A row with one variable counts as a bound.
func (t *Task) Knapsack() (Knapsack, bool) {
	if t.Continuous() {
		return Knapsack{}, false
	}
	lower, upper := t.impliedBounds()
	k := Knapsack{Items: make([]knapsack.Item, len(t.vars)), Lower: lower}
	for j, v := range t.vars {
		count := math.Round((upper[j] - lower[j]) / v.Step)
		if count < 0 || t.broken {
			return Knapsack{Need: math.Inf(1)}, true
		}
		if !(count <= maxCount) {
			return Knapsack{}, false
		}
		k.Items[j] = knapsack.Item{Cost: t.Cost[j] * v.Step, Count: int(count), Distinct: t.Distinct[j]}
	}
	if t.broken {
		return Knapsack{Need: math.Inf(1)}, true
	}
	binding, sure := 0, true
	for _, r := range t.rows {
		activity := numeric.Point(0)
		for _, term := range r.terms {
			activity = activity.Plus(numeric.Interval{Lower: lower[term.Var], Upper: upper[term.Var]}.Scale(term.Coef))
		}
		if len(r.terms) > 1 && activity.Lower < r.lower {
			binding++
			sure = t.weigh(&k, r.terms, 1, r.lower)
		}
		if len(r.terms) > 1 && activity.Upper > r.upper {
			binding++
			sure = t.weigh(&k, r.terms, -1, r.upper)
		}
		if binding > 1 {
			break
		}
	}
	return k, binding <= 1 && sure
}

// weigh sets the weights and the need from the row sign * terms >= sign * bound. It reports false if round-off could hide a weight.
func (t *Task) weigh(k *Knapsack, terms []models.Term, sign, bound float64) bool {
	k.Need = sign * bound
	size, gains, losses, least, whole := math.Abs(bound), 0.0, 0.0, math.Inf(1), true
	for _, term := range terms {
		item := &k.Items[term.Var]
		item.Weight = sign * term.Coef * t.vars[term.Var].Step
		k.Need -= sign * term.Coef * k.Lower[term.Var]
		size += math.Abs(term.Coef * k.Lower[term.Var])
		gains += math.Max(0, item.Weight) * float64(item.Count)
		losses += math.Max(0, -item.Weight) * float64(item.Count)
		least, whole = min(least, math.Abs(item.Weight)), whole && numeric.IsInteger(item.Weight)
	}
	if whole && numeric.IsInteger(k.Need) && numeric.IsInteger(math.Round(size+gains+losses)) {
		return true
	}
	// An answer that only just meets the row has parts no larger than these.
	roundOff := numeric.Digits * (size + math.Min(gains, losses))
	k.Need -= roundOff
	return roundOff < least/1000
}

// impliedBounds applies the rows with one variable, and bounds by its row a variable with no bound of its own.
func (t *Task) impliedBounds() (lower, upper []float64) {
	lower, upper = slices.Clone(t.Lower), slices.Clone(t.Upper)
	limit := func(term models.Term, room numeric.Interval, exact bool) {
		j, step := term.Var, t.vars[term.Var].Step
		room = room.Scale(1 / term.Coef)
		least, most := numeric.Ceil(room.Lower, step), numeric.Floor(room.Upper, step)
		if exact && least < room.Lower-numeric.Digits*math.Abs(least) {
			least = numeric.Round(least+step, step)
		}
		if exact && most > room.Upper+numeric.Digits*math.Abs(most) {
			most = numeric.Round(most-step, step)
		}
		lower[j], upper[j] = math.Max(lower[j], least), math.Min(upper[j], most)
	}
	for _, r := range t.rows {
		if len(r.terms) == 1 {
			limit(r.terms[0], numeric.Interval{Lower: r.lower, Upper: r.upper}, true)
		}
	}
	for _, r := range t.rows {
		for _, term := range r.terms {
			if upper[term.Var]-lower[term.Var] <= maxCount*t.vars[term.Var].Step {
				continue
			}
			room := numeric.Interval{Lower: r.lower, Upper: r.upper}
			for _, other := range r.terms {
				if other.Var != term.Var {
					room = room.Plus(numeric.Interval{Lower: lower[other.Var], Upper: upper[other.Var]}.Scale(-other.Coef))
				}
			}
			limit(term, room, false)
			if upper[term.Var]-lower[term.Var] > maxCount*t.vars[term.Var].Step {
				break // the task is no knapsack, unless another row helps
			}
		}
	}
	return lower, upper
}

// byKnapsack lists answers as knapsack.Solve does. It reports false if the task is none for that.
func (t *Task) byKnapsack(slack float64, limit int) ([]Answer, bool) {
	const longest = 1 << 12 // tables grow with a variable's range, and a tree only with its logarithm
	k, ok := t.Knapsack()
	if !ok || slices.ContainsFunc(k.Items, func(item knapsack.Item) bool { return item.Count > longest }) {
		return nil, false
	}
	t.oracle.Work.Add(int64(500 * len(k.Items)))
	found, ok := knapsack.Solve(k.Items, k.Need, slack, limit)
	answers := make([]Answer, len(found))
	for i, answer := range found {
		values := slices.Clone(k.Lower)
		for j, count := range answer.Counts {
			if step := t.vars[j].Step; count != 0 {
				values[j] = numeric.Round(values[j]+float64(count)*step, step)
			}
		}
		answers[i] = Answer{Values: values, Cost: t.CostOf(values)}
	}
	return answers, ok
}
