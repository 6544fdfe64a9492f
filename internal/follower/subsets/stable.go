package subsets

import (
	"context"
	"math/bits"
	"slices"

	"bilc/internal/base/list"
)

// Stable is the family of subsets that hold at most one item of each clique.
type Stable struct{ Cliques [][]int }

// A stableSearch numbers the items as vertices, in the order in which cliques are built.
type stableSearch struct {
	*Search
	items      []int
	gains      []float64
	neighbours []set
	levels     []*stableLevel
	// These serve the bound.
	left       []float64
	rest, open set
	clique     []int
}

// A stableLevel has the vertices that may join. No stable set of the first so many gains more than their last one's bound.
type stableLevel struct {
	candidates set
	order      []int
	bounds     []float64
}

// Each implements Family.
func (f Stable) Each(ctx context.Context, costs []float64, search *Search) error {
	n := len(costs)
	s := &stableSearch{Search: search, items: f.order(costs), neighbours: newSets(n, n)}
	vertex := make([]int, n)
	for v, item := range s.items {
		vertex[item], s.gains = v, append(s.gains, -costs[item])
	}
	for _, clique := range f.Cliques {
		for _, a := range clique {
			for _, b := range clique {
				s.neighbours[vertex[a]].add(vertex[b])
			}
		}
		s.work += 10 * len(clique) * len(clique)
	}
	for v, neighbours := range s.neighbours {
		neighbours.remove(v)
	}
	return search.run(ctx, func() error { return s.from(search, fullSet(n), 0) })
}

// from lists the sets that add some candidates to the search's chosen items.
func (s *stableSearch) from(search *Search, candidates set, cost float64) error {
	n, depth := len(s.items), len(search.chosen)
	own := &stableSearch{Search: search, items: s.items, gains: s.gains, neighbours: s.neighbours, left: make([]float64, n), rest: newSet(n), open: newSet(n)}
	own.levels = append(make([]*stableLevel, depth), &stableLevel{candidates: slices.Clone(candidates)})
	return own.extend(depth, cost)
}

// order puts last, to be branched on first, the items that gain least for what they shut out among those before them.
func (f Stable) order(costs []float64) []int {
	shutOut, cliquesOf := make([]float64, len(costs)), make([][]int, len(costs))
	count := func(item int, sign float64) {
		for _, c := range cliquesOf[item] {
			for _, other := range f.Cliques[c] {
				shutOut[other] += sign * max(0, -costs[item])
			}
		}
	}
	for c, clique := range f.Cliques {
		for _, item := range clique {
			cliquesOf[item] = append(cliquesOf[item], c)
		}
	}
	items := list.Indices(len(costs))
	for item := range items {
		count(item, 1)
	}
	for last := len(items) - 1; last > 0; last-- {
		worst := 0
		for k, item := range items[:last+1] {
			if shutOut[item] > shutOut[items[worst]] {
				worst = k
			}
		}
		items[worst], items[last] = items[last], items[worst]
		count(items[last], -1)
	}
	return items
}

func (s *stableSearch) extend(depth int, cost float64) error {
	if s.splits(depth) {
		candidates := slices.Clone(s.levels[depth].candidates)
		return s.setAside(func(search *Search) error { return s.from(search, candidates, cost) })
	}
	if cost <= s.Ceiling {
		if err := s.Visit(s.chosen, cost); err != nil {
			return err
		}
	}
	if depth+1 == len(s.levels) {
		s.levels = append(s.levels, &stableLevel{candidates: newSet(len(s.items))})
	}
	level, next := s.levels[depth], s.levels[depth+1]
	s.bound(level)
	for k, v := range slices.Backward(level.order) {
		if cost-level.bounds[k] > s.Ceiling {
			break
		}
		level.candidates.remove(v)
		next.candidates.setWithout(level.candidates, s.neighbours[v])
		s.chosen = append(s.chosen[:depth], s.items[v])
		if err := s.extend(depth+1, cost-s.gains[v]); err != nil {
			return err
		}
	}
	return s.pulse()
}

// bound covers the candidates' gains by cliques. Each clique takes from all its members what the least has left, and
// a stable set gains that at most once (Tavares, 2016).
func (s *stableSearch) bound(level *stableLevel) {
	order, bounds, total := level.order[:0], level.bounds[:0], 0.0
	rest, open, left := s.rest, s.open, s.left
	copy(rest, level.candidates)
	for v := range level.candidates.within(rest) {
		if left[v] = s.gains[v]; left[v] <= 0 {
			order, bounds = append(order, v), append(bounds, 0)
			rest.remove(v)
		}
	}
	for first := rest.first(); first >= 0; first = rest.first() {
		clique, least := s.clique[:0], left[first]
		copy(open, rest)
		for k := first >> 6; k < len(open); k++ {
			for open[k] != 0 {
				v := k<<6 + bits.TrailingZeros64(open[k])
				clique, least = append(clique, v), min(least, left[v])
				for i, neighbours := k, s.neighbours[v]; i < len(open); i++ {
					open[i] &= neighbours[i]
				}
			}
		}
		total += least
		for _, v := range clique {
			if left[v] -= least; left[v] <= 0 {
				order, bounds = append(order, v), append(bounds, total)
				rest.remove(v)
			}
		}
		s.clique, s.work = clique, s.work+15+12*len(clique)
	}
	level.order, level.bounds = order, bounds
	s.work += 40
}
