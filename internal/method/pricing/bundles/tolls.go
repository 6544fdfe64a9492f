package bundles

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

// tolls steer neighbourhoods to keep the market's limits, which the tree can't. Each sale is charged for its counts, at
// rates that rise while a limit is broken.
type tolls struct {
	// free is the market without them.
	free  *Market
	rates []float64
	// best is the best plan met that keeps the limits, or nil.
	best *Plan
}

const (
	// A rate grows or fades by these factors. It also rises by a part of what a sale earns.
	tollGrowth, tollFade, tollRise = 1.1, 0.97, 0.01
	// reviews is the number of times that rates change while each buyer is freed once.
	reviews = 4
)

// review notes the plan if it keeps the limits, and sets the rates for what follows.
func (im *Improver) review() {
	m := im.free
	sums, sizes, counts := make([]float64, len(m.Limits)), make([]float64, len(m.Limits)), make([]float64, len(m.Limits))
	value, prices, offers := 0.0, 0.0, 0.0
	for c, buyer := range m.Buyers {
		set := im.plan.Bundles[c].Set
		value += m.earnings(c, set, im.plan.Prices)
		for k, offer := range buyer.Offers {
			prices, offers = prices+offer.Share*im.plan.Prices[offer.Item]+math.Abs(offer.Gain), offers+1
			for _, use := range offer.Counts {
				sizes[use.Row], counts[use.Row] = sizes[use.Row]+math.Abs(use.Amount), counts[use.Row]+1
				if set.Has(k) {
					sums[use.Row] += use.Amount
				}
			}
		}
	}
	kept := true
	for r, limit := range m.Limits {
		if sums[r] > limit+numeric.Exact*sizes[r] {
			kept, im.rates[r] = false, min(tollGrowth*im.rates[r]+tollRise*prices/offers*counts[r]/sizes[r], prices*counts[r]/sizes[r])
		} else {
			im.rates[r] *= tollFade
		}
	}
	if kept && (im.best == nil || value > im.best.Value) {
		im.best = &Plan{Bundles: im.plan.Bundles, Prices: im.plan.Prices, Value: value}
	}
	if slices.Max(im.rates) > 0 {
		im.charge()
	}
}

func (im *Improver) charge() {
	charged := *im.free
	charged.Buyers = make([]*Buyer, len(im.free.Buyers))
	for c, whole := range im.free.Buyers {
		buyer := *whole
		buyer.Offers, charged.Buyers[c] = slices.Clone(whole.Offers), &buyer
		for k, offer := range whole.Offers {
			buyer.Offers[k].Gain -= Multipliers(im.rates).on(offer.Counts)
		}
	}
	im.market = &charged
}
