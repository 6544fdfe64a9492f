package interdict

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

const (
	// firstCells and mostCells are the sizes of the first table for each item, and of the last table in all.
	firstCells, mostCells = 256, 1 << 26
	// mostPackings limits the lists of one path. Only weights of many digits that are nearly proportional to profits reach it.
	mostPackings = 1 << 24
)

// A State is how far a search has come. Its numbers are in the leader's sense and units.
type State struct {
	Removed          []float64 // the best values found for the leader's variables, or nil
	Objective, Bound float64
	Finished         bool
}

// Solve searches until it has a proof within the relative gap, or the context ends, or the follower's knapsack proves too
// hard to tabulate. It reports each better solution and bound.
//
// A fine table costs more than most searches need. So each search may do about as much work as its table took,
// and then begins again with a finer one.
func (g *Game) Solve(ctx context.Context, gap float64, report func(State)) State {
	s := &search{Game: g, ctx: ctx, gap: gap, report: report, best: math.Inf(1)}
	s.removed, s.lists = make([]bool, len(g.items)), make([][]packed, len(g.items))
	largest := mostCells / (len(g.items) + 1)
	for cells := min(firstCells, largest); ; cells = min(4*cells, largest) {
		budgets, rooms := g.grids(cells)
		s.table = g.newTable(ctx, budgets, rooms)
		if s.table == nil {
			return s.state(false)
		}
		last := budgets.step == 1 && rooms.step == 1 || cells == largest
		s.allowance = len(s.values)
		if last {
			s.allowance = math.MaxInt
		}
		root := []packed{{}}
		s.proven, s.pruned = max(s.proven, s.bound(0, g.budget, root)), math.Inf(1)
		report(s.state(false))
		if s.visit(0, g.budget, root, 0) {
			s.proven = max(s.proven, min(s.best, s.pruned))
			return s.state(true)
		}
		if last || ctx.Err() != nil {
			return s.state(false)
		}
	}
}

// A packed is a packing of the items decided so far. Lists of them rise in both weight and profit.
type packed struct{ weight, profit float64 }

type search struct {
	*Game
	*table
	ctx    context.Context
	gap    float64
	report func(State)

	removed   []bool     // on the current path
	lists     [][]packed // a buffer for each depth
	allowance int        // of work
	nodes     int

	bestRemoved []bool
	best        float64
	// proven is a bound on the game, and pruned the least bound of a node that was dropped.
	proven, pruned float64
}

func (s *search) state(finished bool) State {
	state := State{Objective: s.offset + s.rate*s.best, Bound: s.offset + s.rate*min(s.proven, s.best), Finished: finished}
	if !math.IsInf(s.best, 0) {
		state.Removed = make([]float64, s.variables)
		for i, removed := range s.bestRemoved {
			if removed {
				state.Removed[s.items[i].remover] = 1
			}
		}
	}
	return state
}

// bound lets the follower pack the first i items with hindsight, and the rest by the table.
func (s *search) bound(i int, budget float64, list []packed) float64 {
	row, best := s.row(i, int(budget/s.budgets.step)), 0.0
	for _, p := range list {
		best = max(best, p.profit+s.profitStep*float64(row[int((s.capacity-p.weight)/s.rooms.step)]))
	}
	s.allowance -= 2 * len(list)
	return best
}

// hopeless reports whether a node with this bound can be dropped.
func (s *search) hopeless(bound float64) bool {
	if math.IsInf(s.best, 0) || bound < s.best*(1-numeric.Exact)-s.gap*math.Abs(s.best+s.offset/s.rate) {
		return false
	}
	s.pruned = min(s.pruned, bound)
	return true
}

// visit decides the items from i on, given the packings of those before. It reports false if it was cut short.
func (s *search) visit(i int, budget float64, list []packed, stored int) bool {
	if i == len(s.items) {
		s.best, s.bestRemoved = list[len(list)-1].profit, slices.Clone(s.removed)
		s.report(s.state(false))
		return true
	}
	s.nodes++
	if s.allowance < 0 && s.bestRemoved != nil || stored > mostPackings || (s.nodes%64 == 0 || len(list) > 1000) && s.ctx.Err() != nil {
		return false
	}
	it := s.items[i]
	s.lists[i] = extend(s.lists[i][:0], list, it, s.capacity)
	kept, without := s.bound(i+1, budget, s.lists[i]), math.Inf(1)
	if it.cost <= budget && !s.outdone(i) {
		without = s.bound(i+1, budget-it.cost, list)
	}
	keep := func() bool {
		s.removed[i] = false
		return s.hopeless(kept) || s.visit(i+1, budget, s.lists[i], stored+len(s.lists[i]))
	}
	remove := func() bool {
		s.removed[i] = true
		return math.IsInf(without, 1) || s.hopeless(without) || s.visit(i+1, budget-it.cost, list, stored)
	}
	if kept <= without {
		return keep() && remove()
	}
	return remove() && keep()
}

// outdone reports whether an earlier item was kept that is as good for the follower and as cheap to remove.
// Removing that one instead would do no worse.
func (s *search) outdone(i int) bool {
	it := s.items[i]
	for k, other := range s.items[:i] {
		if !s.removed[k] && other.cost <= it.cost && other.profit >= it.profit && other.weight <= it.weight {
			return true
		}
	}
	return false
}

// extend appends to out the packings that may also use one more item, without those that another beats.
func extend(out, list []packed, it item, capacity float64) []packed {
	add := func(p packed) {
		if len(out) == 0 || p.profit > out[len(out)-1].profit {
			out = append(out, p)
		}
	}
	k := 0
	for _, p := range list {
		with := packed{p.weight + it.weight, p.profit + it.profit}
		if with.weight > capacity {
			break
		}
		for ; k < len(list) && (list[k].weight < with.weight || list[k].weight == with.weight && list[k].profit >= with.profit); k++ {
			add(list[k])
		}
		add(with)
	}
	for _, p := range list[k:] {
		add(p)
	}
	return out
}
