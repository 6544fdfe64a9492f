// Package bundles searches markets whose followers take or leave items, each at its own price. There a tree on the packing of
// bundles is far faster than a MIP, and a knapsack can stand for a menu that is too long to list.
//
// A buyer's bundle B is the set of offers that it takes, and f(B) its cost at the lowest prices, with
// everything else that it decides chosen as cheaply as possible. Prices t are measured from their lowest
// values, so the buyer picks a bundle with the least f(B) + t(B). The seller maximises.
package bundles

import (
	"errors"
	"iter"
	"math"
	"math/bits"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
)

// A Market is a seller's items and capacities, and its buyers.
type Market struct {
	Items  []Item
	Buyers []*Buyer
	// Capacity is the room in each of the seller's packing rows.
	Capacity []float64

	// Limits are those of its other rows on sales, such as floors. Only neighbourhoods heed them.
	Limits []float64
	// Rules limit the prices: each one's value must not be positive.
	Rules []menu.Affine

	// pinned counts the last buyers, in a neighbourhood, which have one option whose capacity is already set aside.
	pinned int
}

// choosers are the buyers that aren't pinned.
func (m *Market) choosers() []*Buyer { return m.Buyers[:len(m.Buyers)-m.pinned] }

// Tops lists the items' highest prices.
func (m *Market) Tops() []float64 {
	tops := make([]float64, len(m.Items))
	for i, item := range m.Items {
		tops[i] = item.Top
	}
	return tops
}

// An Item has one price for all buyers, from Low to Top: a multiple of Step, unless that is 0.
type Item struct{ Low, Top, Step float64 }

// An Offer is an item as one buyer may take it.
type Offer struct {
	Item int
	// A sale earns the seller Share * price + Gain. Share is never negative.
	Share, Gain float64
	// Uses has its amounts of the packing rows, and Counts those of the other rows on sales, which may be negative.
	Uses, Counts []Use
	// Ceiling is a price from which on the offer doesn't tempt this buyer, whatever the other prices.
	Ceiling float64
	// Size is the sum of the sizes of the parts of its cost to the buyer, which may cancel.
	Size float64
}

// A Use is an amount of a row.
type Use struct {
	Row    int
	Amount float64
}

// MaxOffers is the most offers that one buyer may have.
const MaxOffers = 64

// A Set is a bundle: bit k stands for a buyer's offer k.
type Set uint64

// Has reports whether offer k is in the set.
func (s Set) Has(k int) bool { return s>>k&1 != 0 }

// Len is the number of offers in the set.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// All yields the set's offers in order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0; rest &= rest - 1 {
			if !yield(rest.first()) {
				return
			}
		}
	}
}

func (s Set) first() int { return bits.TrailingZeros64(uint64(s)) & (MaxOffers - 1) }

// A Bundle is a set of offers with its f.
type Bundle struct {
	Set  Set
	Cost float64
}

// An Option is a bundle that its buyer might be brought to take.
type Option struct {
	Bundle
	// Caps has, for each offer of the bundle in turn, the most that the buyer would pay for it there.
	Caps []float64
	// Worth is the most that the seller could earn from the bundle if the buyer had prices of its own.
	Worth float64
	// Uses sums up those of its offers.
	Uses []Use
}

// A Buyer is a follower.
type Buyer struct {
	Offers []Offer
	// Margin is the amount by which the bundle taken must beat every other.
	Margin float64
	// Cancels is the most by which the parts of the private variables' cost may cancel.
	Cancels float64
	// Menu lists every bundle that a taken one has to be compared with. It is nil if it would be too long:
	// the knapsack then stands in for it, and Options is a shortlist.
	Menu     []Bundle
	Options  []Option
	Knapsack *Knapsack
}

// ErrTooHard reports that this package's own methods can't handle the market's numbers.
var ErrTooHard = errors.New("the market is too hard for the native method")

func (b *Buyer) all() Set { return 1<<len(b.Offers) - 1 }

// blur is the difference in cost that numeric.Tied takes for a tie because parts cancel, between bundles of these offers.
func (b *Buyer) blur(set Set) float64 {
	size := b.Cancels
	for k := range set.All() {
		size += b.Offers[k].Size
	}
	return numeric.TieWidth(size)
}

// roundOff is the difference up to which two sums of costs are the same, if their parts don't cancel.
func roundOff(a, b float64) float64 {
	if math.IsInf(a, 0) || math.IsInf(b, 0) {
		return 0
	}
	return 4 * numeric.Exact * (math.Abs(a) + math.Abs(b))
}

// difference is a - b. Where a large part that both share leaves few digits of it, it is rid of their
// round-off, which could cost a price a whole step.
func difference(a, b float64) float64 {
	if math.Abs(a-b) >= numeric.LastDigit/(numeric.Tie/10)*math.Abs(a) || a == b {
		return a - b
	}
	return numeric.Shortest(a-b, numeric.LastDigit*math.Abs(a))
}

// uses adds up what a bundle takes of the packing rows.
func (b *Buyer) uses(set Set) []Use {
	var all []Use
	for k := range set.All() {
		all = append(all, b.Offers[k].Uses...)
	}
	slices.SortFunc(all, func(a, b Use) int { return a.Row - b.Row })
	sums := all[:0]
	for _, use := range all {
		if last := len(sums) - 1; last >= 0 && sums[last].Row == use.Row {
			sums[last].Amount += use.Amount
		} else {
			sums = append(sums, use)
		}
	}
	return sums
}

func fits(uses []Use, room []float64) bool {
	for _, use := range uses {
		if use.Amount > room[use.Row] {
			return false
		}
	}
	return true
}
