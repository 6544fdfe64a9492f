package tree

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// ProposeGomory proposes the mixed-integer cuts of the integer columns that are furthest from whole (Gomory, 1960).
// Each is the intersection cut of the gap between two whole values, of the column less whole multiples of other whole numbers.
func (t *Tree) ProposeGomory() {
	const leastFraction = 0.02
	choices := t.fractions(leastFraction)
	if t.Exact || t.Ray != nil || len(choices) == 0 {
		return
	}
	slices.SortStableFunc(choices, func(a, b Choice) int { return cmp.Compare(b.distance[0]*b.distance[1], a.distance[0]*a.distance[1]) })
	c := t.openCone()
	whole, weights := make([]bool, len(c.movers)), make([]float64, len(c.movers))
	for k, v := range c.movers {
		whole[k] = numeric.IsInteger(c.at[v]) && t.isWhole(int(v))
	}
	for _, choice := range choices[:min(len(choices), tuning.gomoryTried)] {
		e, floor := t.expand(NewSum([]models.Term{{Var: choice.history, Coef: 1}})), choice.Sides[0].Upper
		up, down := e.room(1, floor+1), e.room(-1, -floor)
		if up == 0 || down == 0 {
			continue
		}
		for k, rate := range e.rates {
			weights[k] = max(rate/up, -rate/down)
			if part := rate - math.Floor(rate); whole[k] && rate != 0 {
				weights[k] = min(weights[k], part/up, (1-part)/down)
			}
		}
		t.Spend(10 * len(weights))
		t.proposeWeights(weights, tuning.gomoryTerms+len(t.Lower)/10)
	}
}

// isWhole reports whether a variable of the LP is a whole number at every solution.
func (t *Tree) isWhole(v int) bool {
	if v < len(t.Lower) {
		return t.integer[v]
	}
	return !slices.ContainsFunc(t.row(v-len(t.Lower)).Terms, func(term models.Term) bool {
		return !t.integer[term.Var] || !numeric.IsInteger(term.Coef)
	})
}
