package bundles

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

// A branching splits a node at a column's fractional value.
type branching struct {
	column int
	value  float64
	up     bool
}

// A score records how far the bound has fallen, for each unit moved, on a column's branches down and up.
type score struct{ sum, count [2]float64 }

func side(up bool) int {
	if up {
		return 1
	}
	return 0
}

// reach is how far a branch moves its column. For a good that is measured in capacity, so that bulky ones are tried first.
func (t *Tree) reach(b *branching) float64 {
	const leastBulk = 0.5
	distance := b.value - math.Floor(b.value)
	if b.up {
		distance = math.Ceil(b.value) - b.value
	}
	if b.column < len(t.packing.goods) {
		distance *= leastBulk + t.packing.goods[b.column].bulk
	}
	return distance
}

func (t *Tree) learn(b *branching, fall float64) {
	if math.IsInf(fall, 0) || math.IsNaN(fall) {
		return
	}
	for _, s := range []*score{&t.scores[b.column], &t.average} {
		s.sum[side(b.up)] += max(0, fall) / t.reach(b)
		s.count[side(b.up)]++
	}
}

// expected is the fall of the bound that a branch is likely to bring.
func (t *Tree) expected(b branching) float64 {
	i, s := side(b.up), &t.scores[b.column]
	usual := (t.average.sum[i] + t.unit/10) / (t.average.count[i] + 1)
	return t.reach(&b) * (s.sum[i] + usual) / (s.count[i] + 1)
}

// fractional picks the good, or else the option, to branch on. It returns nil if the LP's solution is whole.
func (t *Tree) fractional() *branching {
	goods := len(t.packing.goods)
	for _, columns := range [][2]int{{0, goods}, {goods, t.first[len(t.first)-1]}} {
		var chosen *branching
		best := -1.0
		for j := columns[0]; j < columns[1]; j++ {
			x := t.lp.X[j]
			if math.Abs(x-math.Round(x)) <= 10*numeric.Solver || x < t.lower[j] || x > t.upper[j] {
				continue
			}
			down, up := t.expected(branching{j, x, false}), t.expected(branching{j, x, true})
			if down*up > best { // fewer sales leave more plans, so that side goes first unless it looks much worse
				chosen, best = &branching{j, x, 2*up < down}, down*up
			}
		}
		if chosen != nil {
			return chosen
		}
	}
	return nil
}

func (t *Tree) buyerOf(column int) int {
	next, _ := slices.BinarySearch(t.first, column+1)
	return next - 1
}

func (t *Tree) branch(b *branching, loss, bound float64) {
	for range 2 {
		mark, j := len(t.trail), b.column
		switch {
		case !b.up:
			t.narrow(j, t.lower[j], math.Floor(b.value))
		case j < len(t.packing.goods):
			t.narrow(j, math.Ceil(b.value), t.upper[j])
		default:
			t.settle(t.buyerOf(j), j)
		}
		if bound-loss > t.bar {
			t.visit(loss, bound, b)
		}
		t.undo(mark)
		b.up = !b.up
	}
}
