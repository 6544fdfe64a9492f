// Package subsets lists the cheap stable sets of a graph, and the cheap covers of a set. The LP of either is weak, so a
// search on bits with a bound that costs a microsecond is far faster than a MIP solver, up to a few hundred items.
package subsets

import (
	"bilc/internal/base/list"
	"cmp"
	"context"
	"iter"
	"math/bits"
	"slices"
)

// A Family is the subsets of some items that a follower may choose.
type Family interface {
	// Each visits, once each, the subsets that cost at most the search's ceiling.
	Each(ctx context.Context, costs []float64, s *Search) error
}

// One is the family of subsets with one item.
type One struct{}

// Each implements Family.
func (One) Each(ctx context.Context, costs []float64, s *Search) error {
	items := list.Indices(len(costs))
	slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	s.work += 30 * len(items)
	return s.run(ctx, func() (err error) {
		for k := 0; k < len(items) && costs[items[k]] <= s.Ceiling && err == nil; k++ {
			err = s.Visit(items[k:k+1], costs[items[k]])
		}
		return err
	})
}

// A set has a bit for each number.
type set []uint64

func newSet(size int) set { return make(set, (size+63)/64) }

func newSets(count, size int) []set {
	words := (size + 63) / 64
	all, sets := make(set, count*words), make([]set, count)
	for i := range sets {
		sets[i] = all[i*words : (i+1)*words : (i+1)*words]
	}
	return sets
}

func fullSet(size int) set {
	s := newSet(size)
	for i := range size {
		s.add(i)
	}
	return s
}

func (s set) add(i int)    { s[i>>6] |= 1 << (i & 63) }
func (s set) remove(i int) { s[i>>6] &^= 1 << (i & 63) }

// setWithout makes it a less b.
func (s set) setWithout(a, b set) {
	for k := range s {
		s[k] = a[k] &^ b[k]
	}
}

// shared counts the members that another has too.
func (s set) shared(other set) (count int) {
	for k, word := range s {
		count += bits.OnesCount64(word & other[k])
	}
	return count
}

// first is the least member, or -1.
func (s set) first() int {
	for k, word := range s {
		if word != 0 {
			return k<<6 + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// within yields the members that another has too.
func (s set) within(other set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for k, word := range s {
			for word &= other[k]; word != 0; word &= word - 1 {
				if !yield(k<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
