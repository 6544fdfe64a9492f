package bundles

import (
	"cmp"
	"math"
	"slices"
)

// Find is the index of the option with that bundle, or -1.
func (b *Buyer) Find(set Set) int {
	return slices.IndexFunc(b.Options, func(o Option) bool { return o.Set == set })
}

// appraise drops a buyer's options that break a packing row alone, or that no prices would sell, and sorts the others by falling worth.
func (p *pricer) appraise(buyer int) {
	b := p.market.Buyers[buyer]
	for i := range b.Options {
		option := &b.Options[i]
		option.Uses, option.Worth = b.uses(option.Set), math.Inf(-1)
		if fits(option.Uses, p.market.Capacity) {
			option.Worth = p.solve([]sale{{buyer, option}}, math.Inf(-1))
		}
	}
	b.Options = slices.DeleteFunc(b.Options, func(o Option) bool { return math.IsInf(o.Worth, -1) })
	sortByWorth(b.Options)
}

func sortByWorth(options []Option) {
	slices.SortStableFunc(options, func(a, b Option) int { return cmp.Compare(b.Worth, a.Worth) })
}
