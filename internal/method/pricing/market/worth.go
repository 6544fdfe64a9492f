package market

import (
	"cmp"
	"math"
	"slices"
)

// Cap is the most that the buyer would pay for offer k in this bundle: 0 if the bundle lacks it.
func (o *Option) Cap(k int) float64 {
	if !o.Set.Has(k) {
		return 0
	}
	return o.Caps[(o.Set & (1<<k - 1)).Len()]
}

// Find is the index of the option with that bundle, or -1.
func (b *Buyer) Find(set Set) int {
	return slices.IndexFunc(b.Options, func(o Option) bool { return o.Set == set })
}

// An Appraiser works out what options are worth, once the market's items have their tops. It serves one goroutine.
type Appraiser struct{ pricer *pricer }

// NewAppraiser makes an appraiser for the market.
func NewAppraiser(m *Market) Appraiser { return Appraiser{newPricer(m)} }

// Appraise drops a buyer's options that break a packing row alone. With worths, it also drops those that no
// prices would sell, and sorts the others by falling worth.
func (a Appraiser) Appraise(buyer int, worths bool) error {
	m := a.pricer.market
	b := m.Buyers[buyer]
	for i := range b.Options {
		option := &b.Options[i]
		option.Uses = b.uses(option.Set)
		if !fits(option.Uses, m.Capacity) {
			option.Worth = math.Inf(-1)
		} else if worths {
			option.Worth = a.pricer.solve([]sale{{buyer, option}}, math.Inf(-1))
		}
	}
	b.Options = slices.DeleteFunc(b.Options, func(o Option) bool { return math.IsInf(o.Worth, -1) })
	sortByWorth(b.Options)
	if a.pricer.failed {
		return ErrTooHard
	}
	return nil
}

func sortByWorth(options []Option) {
	slices.SortStableFunc(options, func(a, b Option) int { return cmp.Compare(b.Worth, a.Worth) })
}
