package tree

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// An item is a column with two values in a row, as a weight that is taken to some degree.
type item struct {
	column        int
	weight, taken float64
	// sign is negative if the item is taken at the column's lower bound.
	sign float64
}

// ProposeCovers proposes a lifted cover inequality for each row that is a knapsack in the columns with two values.
func (t *Tree) ProposeCovers() {
	for _, row := range t.MIP.Rows {
		t.proposeCover(row.Terms, 1, row.Upper)
		t.proposeCover(row.Terms, -1, -row.Lower)
	}
}

func (t *Tree) proposeCover(terms []models.Term, sign, room float64) {
	if math.IsInf(room, 1) {
		return
	}
	var items []item
	size, fractional, unequal := math.Abs(room), false, false
	for _, term := range terms {
		j, least := term.Var, t.Range(term.Var).Scale(sign*term.Coef).Lower
		room, size = room-least, size+math.Abs(least)+math.Abs(term.Coef)
		if t.integer[j] && t.Upper[j] == t.Lower[j]+1 {
			it := item{j, math.Abs(term.Coef), t.X[j] - t.Lower[j], math.Copysign(1, sign*term.Coef)}
			if it.sign < 0 {
				it.taken = 1 - it.taken
			}
			items = append(items, it)
			fractional, unequal = fractional || t.fractional(j, Whole), unequal || it.weight != items[0].weight
		}
	}
	t.Spend(20 * len(terms))
	if !fractional || !unequal || math.IsInf(room, 0) {
		return
	}
	room += numeric.Noise * size
	slices.SortStableFunc(items, func(a, b item) int {
		return cmp.Or(cmp.Compare((1-a.taken)/a.weight, (1-b.taken)/b.weight), cmp.Compare(b.weight, a.weight))
	})
	t.Spend(100 * len(items))
	count, excess := 0, -room
	for ; count < len(items) && excess <= 0; count++ {
		excess += items[count].weight
	}
	if excess <= 0 || room <= 0 {
		return
	}
	// The cover is made minimal, by dropping the items that are least taken.
	slices.SortStableFunc(items[:count], func(a, b item) int { return cmp.Or(cmp.Compare(b.taken, a.taken), cmp.Compare(b.weight, a.weight)) })
	for k := count - 1; k >= 0; k-- {
		if items[k].weight < excess {
			count, excess = count-1, excess-items[k].weight
			items[k], items[count] = items[count], items[k]
		}
	}
	t.liftCover(items, count, excess, numeric.Noise*size)
}

// liftCover proposes that fewer than all of the first items are taken, which overfill the row by some excess. Their weights are
// cut down to one level, at which they just fill it. Any other item then counts once more for each of the heaviest that
// it outweighs (Letchford and Souli, 2019).
func (t *Tree) liftCover(items []item, count int, excess, roundOff float64) {
	slices.SortStableFunc(items[:count], func(a, b item) int { return cmp.Compare(b.weight, a.weight) })
	level, heavy := 0.0, 0.0
	for k, it := range items[:count] {
		heavy += it.weight
		level = (heavy - excess) / float64(k+1)
		if k+1 == count || level >= items[k+1].weight {
			break
		}
	}
	sums := make([]float64, count+1)
	for k, it := range items[:count] {
		sums[k+1] = sums[k] + min(it.weight, level)
	}
	cut := Cut{Upper: float64(count - 1), Local: true}
	for k, it := range items {
		coef := float64(sort.SearchFloat64s(sums[1:], it.weight-roundOff))
		if k < count {
			coef = max(coef, 1)
		}
		if coef == 0 {
			continue
		}
		cut.Terms = append(cut.Terms, models.Term{Var: it.column, Coef: it.sign * coef})
		cut.Upper += t.Range(it.column).Scale(it.sign * coef).Lower
	}
	t.Propose(cut)
}
