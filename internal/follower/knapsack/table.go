// Package knapsack solves, exactly, integer programs with one row: take copies of items so that
// their weight reaches a need at the least cost. Weights and costs are decimals of any sign and
// size, so a packing row is a cover row with its signs changed.
package knapsack

import (
	"math"
	"slices"
	"sort"
)

// An Item may be taken from 0 to Count times.
type Item struct {
	Weight, Cost float64
	Count        int
	// Distinct makes two answers that differ in this item count as two.
	Distinct bool
}

// A step is the weight and the cost of one choice of items.
type step struct{ weight, cost float64 }

// A Table is the Pareto list of a set of items: the choices than which no other is both heavier
// and cheaper, by rising weight and cost. Its size doesn't depend on the units of weight.
type Table []step

// maxSteps bounds the steps that one problem may hold, and so its time and memory.
const maxSteps = 1 << 21

// Empty is the table of no items.
func Empty() Table { return Table{{}} }

// NewTable tabulates the items for every need from least to most. It fails if the table would be
// too long, as it can be where costs are nearly proportional to weights with many digits.
func NewTable(items []Item, least, most float64) (Table, bool) {
	windows := weightWindows(items, least, most)
	table, spare := Empty(), Table(nil)
	for i, item := range items {
		for _, lot := range lots(item) {
			table, spare = table.merge(spare[:0], lot), table
			if len(table) > maxSteps/16 {
				return nil, false
			}
		}
		table = table.trim(windows[i])
	}
	return table, true
}

// With returns the table that also has the item, for needs up to most. It fails as NewTable does.
func (t Table) With(item Item, most float64) (Table, bool) {
	for _, lot := range lots(item) {
		t = t.merge(make(Table, 0, 2*len(t)), lot)
	}
	return slices.Clone(t.trim(window{math.Inf(-1), most})), len(t) <= maxSteps/16
}

// MostSaved is the most that some free weight saves on any need up to most.
func (t Table) MostSaved(weight, most float64) float64 {
	saved := 0.0
	for _, s := range t {
		// Of the needs whose remainder this step meets, the greatest saves the most.
		saved = math.Max(saved, t.Cheapest(math.Min(most, s.weight+weight))-s.cost)
	}
	return saved
}

// Lightest is the weight of the cheapest choice. The table must not be empty.
func (t Table) Lightest() float64 { return t[0].weight }

// Heaviest is the weight of the dearest choice. The table must not be empty.
func (t Table) Heaviest() float64 { return t[len(t)-1].weight }

// Cheapest is the least cost of reaching the need, or infinity if nothing reaches it.
func (t Table) Cheapest(need float64) float64 {
	if i := t.reaching(need); i < len(t) {
		return t[i].cost
	}
	return math.Inf(1)
}

// reaching is the index of the first step whose weight is at least need.
func (t Table) reaching(need float64) int {
	return sort.Search(len(t), func(i int) bool { return t[i].weight >= need })
}

// lots splits an item into lots of 1, 2, 4... copies, which add up to every count.
func lots(item Item) []step {
	split := make([]step, 0, 1)
	for size, left := 1, item.Count; left > 0; size *= 2 {
		copies := min(size, left)
		split = append(split, step{float64(copies) * item.Weight, float64(copies) * item.Cost})
		left -= copies
	}
	return split
}

// merge appends to an empty table the Pareto list of t with and without the lot.
func (t Table) merge(into Table, lot step) Table {
	for without, with := 0, 0; without < len(t) || with < len(t); {
		var next step
		if with < len(t) {
			next = step{t[with].weight + lot.weight, t[with].cost + lot.cost}
		}
		if with == len(t) || without < len(t) && t[without].cost <= next.cost {
			next = t[without]
			without++
		} else {
			with++
		}
		switch last := len(into) - 1; {
		case last >= 0 && next.weight <= into[last].weight:
		case last >= 0 && next.cost == into[last].cost:
			into[last] = next
		default:
			into = append(into, next)
		}
	}
	return into
}

// A window holds the weights that matter: a lighter choice can't reach any need with the items to
// come, and one that is heavier reaches every need whatever they take away.
type window struct{ least, enough float64 }

// weightWindows gives the window that applies after each item.
func weightWindows(items []Item, least, most float64) []window {
	windows := make([]window, len(items))
	for i, item := range slices.Backward(items) {
		windows[i] = window{least, most}
		if weight := item.Weight * float64(item.Count); weight > 0 {
			least -= weight
		} else {
			most -= weight
		}
	}
	return windows
}

func (t Table) trim(w window) Table {
	t = t[:min(len(t), t.reaching(w.enough)+1)]
	return t[t.reaching(w.least):]
}

// Over is the table with its costs divided by a positive number.
func (t Table) Over(divisor float64) Table {
	scaled := make(Table, len(t))
	for i, s := range t {
		scaled[i] = step{s.weight, s.cost / divisor}
	}
	return scaled
}
