package listing

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/knapsack"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// A cover is a row in which private variables make up what the offers leave of a need.
type cover struct {
	need float64
	// places has each offer's place among the follower's variables, weights its weight, and lowest its cost at the lowest prices.
	places          []int
	weights, lowest []float64
	// base is the cost with each private variable at its lower bound, and cancels the size of the parts that may cancel.
	base, cancels float64
	private       knapsack.Table
	// tables[k] also has the offers from k on, at their lowest costs. It is nil unless a part of an option that is cheaper
	// at the lowest prices always rules it out.
	tables []knapsack.Table
	size   float64
}

// newCover returns nil if the table would be too long, or the row's numbers too far apart.
func (p *piece) newCover(row *models.Constraint, private []int) *cover {
	const mostCount = 1 << 20
	c, sign := &cover{need: row.Lower}, 1.0
	if math.IsInf(row.Lower, 0) {
		c.need, sign = -row.Upper, -1
	}
	var items []knapsack.Item
	offered, size, lightest := numeric.Point(0), math.Abs(c.need), math.Inf(1)
	for _, t := range row.Expr.Terms {
		span, step, weight, cost := p.own[t.Var], p.Part.Program.Vars[t.Var].Step, sign*t.Coef, p.cost(t.Var).Const
		if !(span.Lower <= span.Upper && span.Upper-span.Lower <= mostCount*step) {
			return nil
		}
		size, lightest = size+math.Abs(weight)*max(-span.Lower, span.Upper), min(lightest, math.Abs(weight*step))
		if !slices.Contains(private, t.Var) {
			offered = offered.Plus(span.Scale(weight))
			continue
		}
		items = append(items, knapsack.Item{Weight: weight * step, Cost: cost * step, Count: int(math.Round((span.Upper - span.Lower) / step))})
		c.need, c.base = c.need-weight*span.Lower, c.base+cost*span.Lower
		c.cancels += math.Abs(cost*span.Lower) - 2*min(0, span.Scale(cost).Lower)
	}
	c.need -= numeric.Digits * size
	most := c.need - offered.Lower
	table, ok := knapsack.NewTable(items, c.need-offered.Upper, most)
	p.oracle.Work.Add(int64(10 * len(items) * len(table)))
	if !ok || len(table) == 0 || numeric.Digits*size > lightest*numeric.Solver {
		return nil
	}
	c.private = table
	for _, offer := range p.Offers {
		lowest, size := offer.Cost.Least(p.Box)
		c.places, c.lowest, c.size = append(c.places, offer.Var-p.first()), append(c.lowest, lowest), c.size+size
		c.weights = append(c.weights, sign*menu.Affine{Terms: row.Expr.Terms}.Coef(offer.Var))
	}
	if p.Margin == 0 && p.partsAreFeasible(row) && numeric.IsFinite(c.size) {
		c.tabulate(most)
	}
	return c
}

// partsAreFeasible reports whether the offers are binary, cost more as prices rise, and only ever hurt in the other rows.
func (p *piece) partsAreFeasible(except *models.Constraint) bool {
	for _, offer := range p.Offers {
		if p.own[offer.Var] != (numeric.Interval{Upper: 1}) || p.Part.Program.Vars[offer.Var].Step != 1 ||
			slices.ContainsFunc(offer.Cost.Terms, func(t models.Term) bool { return t.Coef < 0 }) {
			return false
		}
	}
	for _, c := range slices.Concat(p.rows, p.links) {
		helps := func(part numeric.Interval) bool {
			return part.Lower < 0 && !math.IsInf(c.Upper, 0) || part.Upper > 0 && !math.IsInf(c.Lower, 0)
		}
		if c != except && (slices.ContainsFunc(p.follower.Own(c.Expr), func(t models.Term) bool { return helps(numeric.Point(t.Coef)) }) ||
			slices.ContainsFunc(c.Expr.Products, func(q models.Product) bool { return helps(p.Box[q.Leader].Scale(q.Coef)) })) {
			return false
		}
	}
	return true
}

func (c *cover) tabulate(most float64) {
	tables := make([]knapsack.Table, len(c.places)+1)
	tables[len(c.places)] = c.private
	for k := range slices.Backward(c.places) {
		table, ok := tables[k+1].With(knapsack.Item{Weight: c.weights[k], Cost: c.lowest[k], Count: 1}, most)
		if !ok {
			return
		}
		tables[k] = table
	}
	c.tables = tables
}

// left is the need that some values of the offers leave, and what they cost at the lowest prices.
func (c *cover) left(values []float64) (need, cost float64) {
	need = c.need
	for k, j := range c.places {
		if values[j] != 0 {
			need, cost = need-c.weights[k]*values[j], cost+c.lowest[k]*values[j]
		}
	}
	return need, cost
}

// cost is the private variables' least, and the size of its parts.
func (c *cover) cost(values []float64) (cost, size float64) {
	need, _ := c.left(values)
	cost = c.base + c.private.Cheapest(need)
	return cost, math.Abs(cost) + c.cancels
}

// matters reports whether any option with these values of the offers up to k can beat all parts of it. It also
// lowers cheapest, the least cost of such a part at the lowest prices.
func (c *cover) matters(k int, values []float64, cheapest float64) (float64, bool) {
	if c.tables == nil || values[c.places[k]] == 0 {
		return cheapest, true
	}
	need, cost := c.left(values)
	for i, j := range c.places[:k+1] {
		if values[j] != 0 {
			cheapest = min(cheapest, cost-c.lowest[i]+c.private.Cheapest(need+c.weights[i]))
		}
	}
	least := cost + c.tables[k+1].Cheapest(need)
	return cheapest, !math.IsInf(least, 1) && !menu.Exceeds(least-cheapest, math.Abs(least)+c.size+c.cancels)
}
