package knapsack

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

// A core is what is left of a problem once its LP relaxation has fixed the clear cases.
//
// With the row priced at rate, an item's reduced cost is cost - rate * weight. Any answer costs at
// least the LP bound plus its regret: for each item, |reduced cost| times the distance from the
// count that the LP prefers. So answers worth listing have a regret within budget.
type core struct {
	items  []Item // those still free; the distinct ones come last
	source []int  // each one's index in the problem
	base   []int  // for each item of the problem, the count that is taken for certain
	need   float64
	cost   float64 // of base
	rate   float64
	budget float64
}

// A relaxation is the LP's view of a problem: its optimum lies from bound to greedy.
type relaxation struct{ rate, bound, greedy, roundOff float64 }

// newRelaxation fails if no answer reaches the need.
func newRelaxation(items []Item, need float64) (relaxation, bool) {
	rate, greedy, ok := relax(items, need)
	bound, size := rate*need, math.Abs(rate*need)+math.Abs(greedy)
	for _, item := range items {
		if reduced := item.Cost - rate*item.Weight; reduced < 0 {
			bound += reduced * float64(item.Count)
			size += (math.Abs(item.Cost) + math.Abs(rate*item.Weight)) * float64(item.Count)
		}
	}
	return relaxation{rate, bound, greedy, numeric.Noise * size}, ok
}

// newCore keeps every answer that costs at most ceiling.
func newCore(items []Item, need float64, lp relaxation, ceiling float64) core {
	c := core{base: make([]int, len(items)), need: need, rate: lp.rate, budget: ceiling - lp.bound + lp.roundOff}
	free := make([]int, len(items))
	for i, item := range items {
		free[i] = item.Count
		reduced := c.reduced(item)
		if math.Abs(reduced)*float64(item.Count) > c.budget {
			free[i] = int(c.budget / math.Abs(reduced))
		}
		if reduced < 0 {
			c.base[i] = item.Count - free[i]
			c.need -= float64(c.base[i]) * item.Weight
			c.cost += float64(c.base[i]) * item.Cost
		}
		if free[i] > 0 {
			c.source = append(c.source, i)
		}
	}
	// Items with a clear preference go first, which keeps the early tables short.
	slices.SortStableFunc(c.source, func(a, b int) int {
		if items[a].Distinct != items[b].Distinct {
			if items[a].Distinct {
				return 1
			}
			return -1
		}
		return cmp.Compare(math.Abs(c.reduced(items[b])), math.Abs(c.reduced(items[a])))
	})
	for _, i := range c.source {
		item := items[i]
		item.Count = free[i]
		c.items = append(c.items, item)
	}
	return c
}

func (c *core) reduced(item Item) float64 { return item.Cost - c.rate*item.Weight }

// relax solves the LP relaxation greedily. It returns the row's price and the cost of a whole answer.
func relax(items []Item, need float64) (rate, cost float64, feasible bool) {
	// A move gains weight at a cost: it takes a dear item, or gives up a profitable one.
	moves := make([]Item, 0, len(items))
	most := 0.0
	for _, item := range items {
		count := float64(item.Count)
		most += math.Max(0, item.Weight) * count
		if item.Weight != 0 && item.Cost != 0 && (item.Weight > 0) == (item.Cost > 0) && item.Count > 0 {
			moves = append(moves, Item{Weight: math.Abs(item.Weight), Cost: math.Abs(item.Cost), Count: item.Count})
		}
	}
	if most < need {
		return 0, 0, false
	}
	for _, item := range items {
		if item.Cost < 0 || item.Cost == 0 && item.Weight > 0 {
			need -= item.Weight * float64(item.Count)
			cost += item.Cost * float64(item.Count)
		}
	}
	slices.SortFunc(moves, func(a, b Item) int { return cmp.Compare(a.Cost/a.Weight, b.Cost/b.Weight) })
	for i, move := range moves {
		if need <= 0 {
			break
		}
		rate = move.Cost / move.Weight
		if all := move.Weight * float64(move.Count); all < need {
			need -= all
			cost += move.Cost * float64(move.Count)
			continue
		}
		finish := math.Inf(1)
		for _, last := range moves[i:] {
			if copies := math.Ceil(need / last.Weight); last.Weight*float64(last.Count) >= need {
				finish = math.Min(finish, copies*last.Cost)
			}
		}
		return rate, cost + finish, true
	}
	return rate, cost, true
}

// tables returns, for each k, the Pareto list of the first k items, without the choices whose
// regret is over budget.
func (c *core) tables() ([]Table, bool) {
	windows := weightWindows(c.items, c.need, c.need)
	tables := append(make([]Table, 0, len(c.items)+1), Empty())
	allowed, steps, scratch := c.budget, 0, Table(nil)
	for i, item := range c.items {
		table := tables[i]
		for _, lot := range lots(item) {
			scratch = table.merge(scratch[:0], lot)
			steps += len(scratch)
			if steps > maxSteps {
				return nil, false
			}
			allowed += math.Min(0, lot.cost-c.rate*lot.weight)
			table = slices.Clone(slices.DeleteFunc(scratch, func(s step) bool { return s.cost-c.rate*s.weight > allowed }))
		}
		tables = append(tables, table.trim(windows[i]))
	}
	return tables, true
}
