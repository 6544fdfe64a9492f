package lagrange

import (
	"math/bits"
	"slices"

	"bilc/internal/method/pricing/menu"
)

// A follower picks one of its regions, and within it the cells that cost it the least in multipliers.
type follower struct {
	*menu.Follower
	// edges has one for each price, in order, and then those to other items.
	edges   []*edge
	regions []region
	// The node allows only options with all the takes that it needs, and none that it shuns.
	needs, shuns []menu.Take
	// In a dive it is held to one option. Until then, favourite is the one with the best odds.
	held, favourite *menu.Option
	odds            float64

	// The rest follows from the regions, unless it is stale. A node is the best of a run of one edge's links.
	stale bool
	// live are the first regions, whose options are allowed.
	live []region
	// The first nodes are the links in leaves, and each of the others the better of a pair of earlier ones.
	leaves []*link
	pairs  [][2]int32
	// picks has each region's node for each edge.
	picks []int32
}

// A region is an option, with a run of cells for each price. It holds all those prices in it at which the option is taken.
type region struct {
	option *menu.Option
	runs   []cells
	// worth is the most that the option can earn there.
	worth float64
	// value is that less the multipliers, and odds its chance, in the last sweep.
	value, odds float64
}

// cells is a run of an item's cells.
type cells struct{ first, last uint8 }

func (r *Relaxation) addRegions(f *follower) {
	for k := range f.Options {
		if o := &f.Options[k]; !o.Barred() {
			f.regions = append(f.regions, region{option: o, runs: make([]cells, len(f.Prices)), worth: o.Worth})
		}
	}
	f.stale = true
}

// side is 1 if an option has the edge's take, and else 0.
func (e *edge) side(o *menu.Option) int {
	if e.good != nil && slices.Contains(o.Takes, e.take) {
		return 1
	}
	return 0
}

// compile works out a follower's nodes. Runs are parted at powers of two, so that they share most of theirs.
func (r *Relaxation) compile(f *follower) {
	f.stale, f.leaves, f.pairs = false, f.leaves[:0], f.pairs[:0]
	f.live = f.regions
	if len(f.needs)+len(f.shuns) > 0 {
		f.live = f.live[:0]
		for i, g := range f.regions {
			if f.allows(g.option) {
				f.regions[i] = f.regions[len(f.live)]
				f.live = append(f.live, g)
			} else {
				f.regions[i].odds = 0
			}
		}
		r.work += int64(20 * len(f.regions))
	}
	f.picks = slices.Grow(f.picks[:0], len(f.live)*len(f.edges))[:len(f.live)*len(f.edges)]
	for j, e := range f.edges {
		n := len(e.item.cells)
		known := scratch(&r.table, 2*n*n, 0)
		for i := range e.links {
			e.links[i].open = false
		}
		// Until the leaves are counted, a pair is known by the complement of its place.
		var node func(side int, first, last uint8) int32
		node = func(side int, first, last uint8) int32 {
			entry := &known[(side*n+int(first))*n+int(last)]
			if *entry == 0 && first == last {
				leaf := &e.links[2*int(first)+side]
				leaf.open, f.leaves = true, append(f.leaves, leaf)
				*entry = float64(len(f.leaves))
			} else if *entry == 0 {
				middle := last &^ (1<<(bits.Len8(first^last)-1) - 1)
				pair := [2]int32{node(side, first, middle-1), node(side, middle, last)}
				f.pairs = append(f.pairs, pair)
				*entry = -float64(len(f.pairs))
			}
			return int32(*entry)
		}
		for i, g := range f.live {
			var run cells
			if e.place >= 0 {
				run = g.runs[e.place]
			}
			f.picks[i*len(f.edges)+j] = node(e.side(g.option), run.first, run.last)
		}
		r.work += int64(100 + n*n + 15*len(f.live))
	}
	number := func(node *int32) {
		if *node < 0 {
			*node = int32(len(f.leaves)) - *node
		}
		*node--
	}
	for i := range f.picks {
		number(&f.picks[i])
	}
	for i := range f.pairs {
		number(&f.pairs[i][0])
		number(&f.pairs[i][1])
	}
}

func (r *Relaxation) solveFollower(f *follower) float64 {
	if f.stale {
		r.compile(f)
	}
	n, leaves := len(f.edges), len(f.leaves)
	r.enter(n)
	r.work += int64(100 + 8*leaves + 12*len(f.pairs) + (6+5*n)*len(f.live))
	values := scratch(&r.values, leaves+len(f.pairs), 0)
	for i, leaf := range f.leaves {
		values[i] = -leaf.value
	}
	for i, pair := range f.pairs {
		values[leaves+i] = r.max(values[pair[0]], values[pair[1]])
	}
	best := never
	for i := range f.live {
		g := &f.live[i]
		value := g.worth
		if g.option == f.held {
			value += tuning.bonus * r.scale
		}
		for _, node := range f.picks[i*n : i*n+n] {
			value += values[node]
		}
		g.value, best = value, r.max(best, value)
	}
	if r.temperature == 0 {
		return best
	}
	// through has the best with each node.
	through := scratch(&r.outside, len(values), never)
	for i := range f.live {
		g := &f.live[i]
		g.odds = r.odds(best - g.value)
		for _, node := range f.picks[i*n : i*n+n] {
			through[node] = r.max(through[node], g.value)
		}
	}
	for i, pair := range slices.Backward(f.pairs) {
		rest := through[leaves+i] - values[leaves+i]
		for _, node := range pair {
			through[node] = r.max(through[node], rest+values[node])
		}
	}
	for i, leaf := range f.leaves {
		leaf.value -= r.regret(best - through[i])
	}
	return best
}
