package bundles

import "math"

// A change records a column's bounds before they were narrowed.
type change struct {
	column       int
	lower, upper float64
}

func (t *Tree) narrow(column int, lower, upper float64) {
	t.trail = append(t.trail, change{column, t.lower[column], t.upper[column]})
	t.setBounds(column, lower, upper)
}

func (t *Tree) setBounds(column int, lower, upper float64) {
	t.lower[column], t.upper[column] = lower, upper
	t.lp.SetBounds(column, lower, upper)
}

func (t *Tree) undo(mark int) {
	for len(t.trail) > mark {
		c := t.trail[len(t.trail)-1]
		t.setBounds(c.column, c.lower, c.upper)
		t.trail = t.trail[:len(t.trail)-1]
	}
}

// exclude rules an option out.
func (t *Tree) exclude(column int) {
	if t.upper[column] != 0 {
		t.narrow(column, 0, 0)
	}
}

// settle leaves a buyer only one option.
func (t *Tree) settle(buyer, column int) {
	for j := t.first[buyer]; j < t.first[buyer+1]; j++ {
		if j != column {
			t.exclude(j)
		}
	}
}

func (t *Tree) option(buyer, column int) *Option {
	return &t.market.Buyers[buyer].Options[column-t.first[buyer]]
}

// propagate narrows the sales of goods to what the capacities leave, and drops the options that no longer
// fit. It reports false if the node is empty.
func (t *Tree) propagate() bool {
	for {
		if !t.limitGoods() {
			return false
		}
		certain, ok := t.limitOptions()
		if !ok {
			return false
		}
		raised := false
		for g, count := range certain {
			if count > t.upper[g] {
				return false
			}
			if count > t.lower[g] {
				t.narrow(g, count, t.upper[g])
				raised = true
			}
		}
		if !raised {
			return true
		}
	}
}

func (t *Tree) limitGoods() bool {
	for r, row := range t.packing.rows {
		t.room[r] = row.room
	}
	for g, good := range t.packing.goods {
		for i := 0; t.lower[g] > 0 && i < len(good.uses); i++ {
			use := good.uses[i]
			t.room[use.Row] -= use.Amount * t.lower[g]
			if t.room[use.Row] < 0 {
				return false
			}
		}
	}
	for g, good := range t.packing.goods {
		more := t.upper[g] - t.lower[g]
		for _, use := range good.uses {
			if more*use.Amount > t.room[use.Row] {
				more = math.Floor(t.room[use.Row] / use.Amount)
			}
		}
		t.steps += 4 * len(good.uses)
		if t.lower[g]+more < t.upper[g] {
			t.narrow(g, t.lower[g], t.lower[g]+more)
		}
	}
	return true
}

// limitOptions drops the options that don't fit, and counts the sales of each good that are then certain.
func (t *Tree) limitOptions() (certain []float64, ok bool) {
	t.certain = append(t.certain[:0], make([]float64, len(t.packing.goods))...)
	for c, goods := range t.packing.goodOf {
		// A good that is unsold so far takes room on top of what is already spoken for.
		var barred, unsold Set
		for k, g := range goods {
			if g >= 0 && t.upper[g] == 0 {
				barred |= 1 << k
			} else if g >= 0 && t.lower[g] == 0 {
				unsold |= 1 << k
			}
		}
		common, alive := ^Set(0), false
		for j := t.first[c]; j < t.first[c+1]; j++ {
			if t.upper[j] == 0 {
				continue
			}
			if set := t.option(c, j).Set; set&barred != 0 || (set&unsold).Len() > 1 && !t.fitsRoom(goods, set&unsold) {
				t.exclude(j)
			} else {
				common, alive = common&set, true
			}
		}
		t.steps += 4 * (t.first[c+1] - t.first[c] + len(goods))
		if !alive {
			return nil, false
		}
		for k := range common.All() {
			if goods[k] >= 0 {
				t.certain[goods[k]]++
			}
		}
	}
	return t.certain, true
}

func (t *Tree) fitsRoom(goods []int, set Set) bool {
	fits := true
	for k := range set.All() {
		for _, use := range t.packing.goods[goods[k]].uses {
			t.extra[use.Row] += use.Amount
			fits = fits && t.extra[use.Row] <= t.room[use.Row]
		}
	}
	for k := range set.All() {
		for _, use := range t.packing.goods[goods[k]].uses {
			t.extra[use.Row] = 0
		}
		t.steps += 16
	}
	return fits
}

// fixByCost narrows each column whose reduced cost would use up the slack between the bound and the bar.
func (t *Tree) fixByCost(slack float64) {
	for j := range t.first[len(t.first)-1] {
		lower, upper, reduced := t.lower[j], t.upper[j], -t.lp.Reduced(j)
		switch {
		case lower == upper || math.Abs(reduced)*(upper-lower) <= slack:
		case reduced < 0:
			t.narrow(j, lower, lower+math.Floor(slack/-reduced))
		case j < len(t.packing.goods):
			t.narrow(j, upper-math.Floor(slack/reduced), upper)
		}
	}
}
