package interdict

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/parallel"
)

// search looks for choices that beat the target, until there are none or its work reaches the allowance. The table may be nil.
//
// Each thread has a walker. They take turns of equal work, and share solutions and branches only between those, so a run repeats.
func (m *Method) search(ctx context.Context, t *table, allowance int64) error {
	walkers := m.newWalkers(t)
	for turn := min(tuning.turn, allowance); allowance > 0 && m.proven < m.target(); {
		target, busy := m.target(), slices.DeleteFunc(slices.Clone(walkers), (*walker).idle)
		if len(busy) == 0 {
			m.raise(target)
			break
		}
		walk := func(k int) error {
			busy[k].walk(target, turn)
			return nil
		}
		if err := parallel.For(ctx, len(busy), len(busy), walk); err != nil {
			return err
		}
		for _, w := range busy {
			allowance -= w.work
			m.Ledger.Count(w.nodes, 0)
			err := m.Ledger.Spend(w.work)
			if err == nil && w.depth > len(m.items) {
				w.depth--
				err = m.try(ctx, w.game, w.removed)
			}
			if err != nil {
				return err
			}
		}
		for k, w := range walkers {
			for other := k + 1; w.idle() && other < k+len(walkers); other++ {
				w.takeFrom(walkers[other%len(walkers)])
			}
		}
	}
	return nil
}

// newWalkers makes one for each thread. The first is at the root.
func (m *Method) newWalkers(t *table) []*walker {
	walkers := make([]*walker, max(1, m.Threads))
	g := m.game
	if t != nil {
		g = t.game
	}
	ratios := make([]float64, len(g.items)+1)
	for i := range slices.Backward(g.items) {
		ratios[i] = max(ratios[i+1], g.ratio(i))
	}
	for k := range walkers {
		walkers[k] = &walker{
			game: g, ratios: ratios, table: t, floor: m.proven, removed: make([]bool, len(m.items)), path: make([]node, len(m.items)+1),
			longest: int(max(16, min(int64(tuning.mostPackings), m.Memory/int64(128*len(walkers)*(len(m.items)+1))))),
		}
	}
	walkers[0].enter(state{budget: g.budget, packings: []packed{{}}})
	return walkers
}

// A packed is a packing of the items decided so far. Lists of them rise in both weight and profit.
type packed struct{ weight, profit float64 }

// A state is where some decisions have led.
type state struct {
	budget   float64
	packings []packed
	// greedy has the room, the profit and the cost, on the table's grid, of taking every item that is kept.
	greedy rounded
}

// A node is the state before an item, with its branches.
type node struct {
	state
	// kept has the packings that may use the item.
	kept []packed
	// open lists whether to remove the item, for the first so many branches that are still to be searched, the next one last.
	open  [2]bool
	count int
	// target is the one at which the branches were last bounded.
	target float64
}

// A walker searches depth first.
type walker struct {
	*game
	table *table
	// ratios has the most profit for each unit of weight, from each item on.
	ratios []float64
	// A list holds no packing that can't lead to a profit of floor, and at most longest.
	floor   float64
	longest int

	path    []node
	removed []bool
	// depth is the length of the path. If that has decided every item, it is a choice to be tried.
	depth int
	// work and nodes are those of the last turn.
	work  int64
	nodes int
}

func (w *walker) idle() bool { return w.depth == 0 }

// takeFrom takes over the highest branch that another walker has yet to begin, if it has one beside its next.
func (w *walker) takeFrom(other *walker) {
	at := slices.IndexFunc(other.path[:max(0, other.depth-1)], func(n node) bool { return n.count > 0 })
	if at < 0 {
		return
	}
	copy(w.removed, other.removed)
	n, from := &w.path[at], &other.path[at]
	for k := range at {
		w.path[k].count = 0
	}
	*n, from.count, w.depth = *from, 0, at+1
	n.packings, n.kept = slices.Clone(n.packings), slices.Clone(n.kept)
}

// walk goes on for so much work, or until it has a choice to be tried.
func (w *walker) walk(target float64, work int64) {
	for w.work, w.nodes = 0, 0; !w.idle() && w.depth <= len(w.items) && w.work < work; {
		i := w.depth - 1
		n := &w.path[i]
		if n.count > 0 && n.target != target {
			w.bound(i, target)
		}
		if n.count == 0 {
			w.depth--
			continue
		}
		n.count--
		w.removed[i] = n.open[n.count]
		w.enter(w.after(i, w.removed[i]))
	}
}

func (w *walker) enter(s state) {
	i := w.depth
	n := &w.path[i]
	n.state, n.open, n.count, n.target = s, [2]bool{false, true}, 1, math.NaN()
	w.depth++
	w.nodes++
	if i == len(w.items) {
		return
	}
	n.kept = w.extend(n.kept[:0], s.packings, i)
	if w.items[i].cost <= s.budget && !w.outdone(i) {
		n.count++
	}
	w.work += int64(100 + 2*i + 8*len(n.kept))
}

func (w *walker) after(i int, remove bool) state {
	s, it := w.path[i].state, rounded{}
	if w.table != nil {
		it = w.table.items[i]
	}
	if remove {
		s.budget, s.greedy.cost = s.budget-w.items[i].cost, s.greedy.cost+it.cost
	} else {
		s.packings, s.greedy.weight, s.greedy.profit = w.path[i].kept, s.greedy.weight+it.weight, s.greedy.profit+it.profit
	}
	return s
}

// bound drops a node's hopeless branches, and puts next the one with more budget to spare.
func (w *walker) bound(i int, target float64) {
	n, kept := &w.path[i], 0
	var spares [2]int
	for _, remove := range n.open[:n.count] {
		if spare := w.spare(i+1, w.after(i, remove), target); spare >= 0 {
			n.open[kept], spares[kept] = remove, spare
			kept++
		}
	}
	if kept == 2 && spares[0] > spares[1] {
		n.open[0], n.open[1] = n.open[1], n.open[0]
	}
	n.count, n.target = kept, target
}

// spare is at least the budget that is left after the follower has been held below the target, on the table's grid.
// The follower packs the first i items with hindsight, and the rest by the table.
func (w *walker) spare(i int, s state, target float64) int {
	t := w.table
	if len(s.packings) > 0 && s.packings[len(s.packings)-1].profit >= target {
		return -1
	} else if t == nil {
		return 0
	}
	budget, most := t.budget-s.greedy.cost, 0
	if room := t.capacity - s.greedy.weight; room > t.free {
		most = t.row(i, room).at(int(math.Ceil(target/t.profitStep)) - 1 - s.greedy.profit)
	}
	for k := len(s.packings) - 1; k >= 0 && most <= budget; k-- {
		p := s.packings[k]
		room := int((w.capacity - p.weight) / t.weightStep)
		if room > t.free {
			break
		}
		most = max(most, t.row(i, room).at(int(math.Ceil((target-p.profit)/t.profitStep))-1))
		w.work += 12
	}
	return budget - most
}

// outdone reports whether an earlier item was kept that is as good for the follower and as cheap to remove.
// Removing that one instead would do no worse.
func (w *walker) outdone(i int) bool {
	it := w.items[i]
	for k := range i {
		if other := &w.items[k]; other.cost <= it.cost && other.profit >= it.profit && other.weight <= it.weight && !w.removed[k] {
			return true
		}
	}
	return false
}

// extend appends to out the packings that may also use one more item, without those that another beats or that can't matter.
// To leave out any only weakens a bound.
func (w *walker) extend(out, list []packed, i int) []packed {
	it, ratio, best := w.items[i], w.ratios[i+1], -1.0
	least := w.floor - 1 - ratio*w.capacity
	add := func(p packed) {
		if p.profit > best && !(p.profit-ratio*p.weight < least) {
			out, best = append(out, p), p.profit
		}
	}
	k := 0
	for _, p := range list {
		with := packed{p.weight + it.weight, p.profit + it.profit}
		if with.weight > w.capacity {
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
	if len(out) <= w.longest {
		return out
	}
	thinned := out[:0]
	for k := (len(out) - 1) % 2; k < len(out); k += 2 {
		thinned = append(thinned, out[k])
	}
	return thinned
}
