package subsets

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Cover is the family of subsets that hold at least one item of each need. No cost may be negative.
type Cover struct{ Needs [][]int }

type coverSearch struct {
	*Search
	costs []float64
	// meets has each item's needs, and metBy each need's items.
	meets, metBy []set
	levels       []*coverLevel
	// These serve the bound.
	rates    []rate
	shares   []float64
	unshared set
}

type coverLevel struct {
	unmet, allowed set
	children       []rate
}

// A rate is an item with a number to sort it by.
type rate struct {
	item  int
	value float64
}

// Each implements Family.
func (f Cover) Each(ctx context.Context, costs []float64, search *Search) error {
	n, m := len(costs), len(f.Needs)
	s := &coverSearch{Search: search, costs: costs, meets: newSets(n, m), metBy: newSets(m, n)}
	for need, items := range f.Needs {
		for _, item := range items {
			s.meets[item].add(need)
			s.metBy[need].add(item)
		}
		s.work += 5 * len(items)
	}
	return search.run(ctx, func() error { return s.from(search, fullSet(m), fullSet(n), 0) })
}

// from lists the covers that add some allowed items to the search's chosen ones.
func (s *coverSearch) from(search *Search, unmet, allowed set, cost float64) error {
	m, depth := len(s.metBy), len(search.chosen)
	own := &coverSearch{Search: search, costs: s.costs, meets: s.meets, metBy: s.metBy, shares: make([]float64, m), unshared: newSet(m)}
	own.levels = append(make([]*coverLevel, depth), &coverLevel{unmet: unmet, allowed: slices.Clone(allowed)})
	return own.extend(depth, cost)
}

// extend branches on the first of the allowed items that meets the scarcest need or, in a cover, on the first that it adds.
func (s *coverSearch) extend(depth int, cost float64) error {
	if s.splits(depth) {
		unmet, allowed := slices.Clone(s.levels[depth].unmet), slices.Clone(s.levels[depth].allowed)
		return s.setAside(func(search *Search) error { return s.from(search, unmet, allowed, cost) })
	}
	if depth+1 == len(s.levels) {
		s.levels = append(s.levels, &coverLevel{unmet: newSet(len(s.metBy)), allowed: newSet(len(s.costs))})
	}
	level, next := s.levels[depth], s.levels[depth+1]
	level.children = level.children[:0]
	if level.unmet.first() >= 0 {
		s.branch(level, s.Ceiling-cost)
	} else if cost <= s.Ceiling {
		if err := s.Visit(s.chosen, cost); err != nil {
			return err
		}
		for item := range level.allowed.within(level.allowed) {
			level.children = append(level.children, rate{item, s.costs[item]})
		}
	}
	for _, child := range level.children {
		if cost+child.value > s.Ceiling {
			continue
		}
		level.allowed.remove(child.item)
		copy(next.allowed, level.allowed)
		next.unmet.setWithout(level.unmet, s.meets[child.item])
		s.chosen = append(s.chosen[:depth], child.item)
		if err := s.extend(depth+1, cost+s.costs[child.item]); err != nil {
			return err
		}
	}
	return s.pulse()
}

// branch lists the children, each with the least that it and the rest of a cover cost.
func (s *coverSearch) branch(level *coverLevel, room float64) {
	bound := s.share(level, room)
	if bound > room || math.IsInf(bound, 1) {
		return
	}
	scarcest, fewest := 0, math.MaxInt
	for need := range level.unmet.within(level.unmet) {
		if count := s.metBy[need].shared(level.allowed); count < fewest {
			scarcest, fewest = need, count
		}
		s.work += 5
	}
	for item := range s.metBy[scarcest].within(level.allowed) {
		least := bound + s.costs[item]
		for need := range s.meets[item].within(level.unmet) {
			least -= s.shares[need]
			s.work += 2
		}
		if least <= room {
			level.children = append(level.children, rate{item, least})
		} else {
			level.allowed.remove(item)
		}
	}
	slices.SortFunc(level.children, func(a, b rate) int { return cmp.Compare(a.value, b.value) })
}

// share gives each unmet need the least cost per unmet need of an item that meets it. No item then costs less than its
// needs' shares, so no cover costs less than their sum, which it returns. It stops once that must exceed the room.
func (s *coverSearch) share(level *coverLevel, room float64) (sum float64) {
	rates := s.rates[:0]
	for item := range level.allowed.within(level.allowed) {
		if s.costs[item] > room {
			level.allowed.remove(item)
		} else if count := s.meets[item].shared(level.unmet); count > 0 {
			rates = append(rates, rate{item, s.costs[item] / float64(count)})
		}
	}
	s.rates, s.work = rates, s.work+60+7*len(rates)
	copy(s.unshared, level.unmet)
	for left := s.unshared.shared(s.unshared); left > 0; {
		if len(rates) == 0 {
			return math.Inf(1)
		}
		k, best := 0, rates[0]
		for i, r := range rates {
			if r.value < best.value {
				k, best = i, r
			}
		}
		if least := sum + best.value*float64(left); least > room {
			return least
		}
		for need := range s.meets[best.item].within(s.unshared) {
			s.shares[need], sum, left = best.value, sum+best.value, left-1
		}
		s.unshared.setWithout(s.unshared, s.meets[best.item])
		rates[k], rates = rates[len(rates)-1], rates[:len(rates)-1]
		s.work += 25 + len(rates)
	}
	return sum
}
