package market

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

// Crowded reports whether there are more than crowd buyers for each price, who keep no margin. A neighbourhood
// can hardly move such a price, since the buyers outside it hold the price where it is.
func (m *Market) Crowded(crowd int) bool {
	return len(m.Buyers) > crowd*len(m.takers()) && !slices.ContainsFunc(m.Buyers, func(b *Buyer) bool { return b.Margin > 0 })
}

// A taker is one buyer's view of one price, with all others held.
type taker struct {
	buyer, offer  int
	with, without Bundle
	// limit is the price at which the two bundles tie.
	limit float64
}

// takers lists, for each price that can move, the buyers that it is offered to.
func (m *Market) takers() [][]taker {
	var all [][]taker
	index := map[int]int{}
	for c, buyer := range m.Buyers {
		for k, offer := range buyer.Offers {
			if item := m.Items[offer.Item]; item.Low == item.Top {
				continue
			}
			if _, ok := index[offer.Item]; !ok {
				index[offer.Item], all = len(all), append(all, nil)
			}
			all[index[offer.Item]] = append(all[index[offer.Item]], taker{buyer: c, offer: k})
		}
	}
	return all
}

// Sweep improves a plan of a listed market by moving one price at a time to its best value, for as long as that
// helps. It reports whether the plan is then known to be the best.
func (m *Market) Sweep(ctx context.Context, plan *Plan) (_ *Plan, optimal bool) {
	const mostPasses = 50
	all := m.takers()
	for pass, before := 0, math.Inf(-1); pass < mostPasses && plan.Value > before; pass++ {
		before = plan.Value
		for _, takers := range all {
			if ctx.Err() != nil {
				return plan, false
			}
			plan = m.sweepPrice(plan, takers)
		}
	}
	return plan, len(all) == 1 && m.tiesAreHarmless()
}

// tiesAreHarmless reports whether each buyer has just the one offer, and it can't matter which of those that tie come first:
// all sales are alike, or all are welcome.
func (m *Market) tiesAreHarmless() bool {
	alike, welcome := true, true
	for _, buyer := range m.Buyers {
		if len(buyer.Offers) != 1 {
			return false
		}
		offer, first := buyer.Offers[0], m.Buyers[0].Offers[0]
		if offer.Item != first.Item {
			return false
		}
		alike = alike && offer.Share == first.Share && offer.Gain == first.Gain && slices.Equal(offer.Uses, first.Uses)
		welcome = welcome && offer.Gain >= 0 && len(offer.Uses) == 0
	}
	return alike || welcome
}

// sweepPrice lowers one price from its top through its takers' limits, and returns the best plan that it meets.
func (m *Market) sweepPrice(plan *Plan, takers []taker) *Plan {
	index := m.Buyers[takers[0].buyer].Offers[takers[0].offer].Item
	item, trial := m.Items[index], plan.clone()
	trial.Prices[index] = 0
	for i := range takers {
		t := &takers[i]
		t.weigh(m, trial.Prices)
		trial.Bundles[t.buyer] = t.without
	}
	slices.SortStableFunc(takers, func(a, b taker) int { return cmp.Compare(b.limit, a.limit) })

	// With the first n takers buying, the seller earns rest + share * price.
	room, rest, share := slices.Clone(m.Capacity), 0.0, 0.0
	for c, buyer := range m.Buyers {
		buyer.occupy(room, trial.Bundles[c].Set, 1)
		rest += m.earnings(c, trial.Bundles[c].Set, trial.Prices)
	}
	buying, best, bestPrice := -1, plan.Value+roundOff(plan.Value, 0), 0.0
	for n, price := 0, item.Top; price >= item.Low; n++ {
		content := n == len(takers) || takers[n].limit <= price*(1+numeric.Tie/10)
		if value := rest + share*price; content && value > best && !overdrawn(room) {
			buying, best, bestPrice = n, value, price
		}
		if n == len(takers) || math.IsInf(takers[n].limit, -1) {
			break
		}
		t, buyer := takers[n], m.Buyers[takers[n].buyer]
		buyer.occupy(room, t.without.Set, -1)
		buyer.occupy(room, t.with.Set, 1)
		rest += m.earnings(t.buyer, t.with.Set, trial.Prices) - m.earnings(t.buyer, t.without.Set, trial.Prices)
		share, price = share+buyer.Offers[t.offer].Share, floorTo(min(t.limit, item.Top), item.Step)
	}
	if buying < 0 {
		return plan
	}
	for _, t := range takers[:buying] {
		trial.Bundles[t.buyer] = t.with
	}
	trial.Prices[index], trial.Value = bestPrice, best
	return trial
}

// weigh finds the buyer's best bundles with and without the offer, at prices in which the offer's is 0.
func (t *taker) weigh(m *Market, prices []float64) {
	b := m.Buyers[t.buyer]
	cheapest := func(holding bool) (best Bundle, least float64) {
		least = math.Inf(1)
		for _, bundle := range b.Menu {
			if bundle.Set.Has(t.offer) != holding {
				continue
			}
			outlay := b.outlay(bundle, prices)
			if tie := roundOff(outlay, least) + b.blur(bundle.Set^best.Set); outlay < least-tie || outlay <= least+tie && m.earnings(t.buyer, bundle.Set, prices) > m.earnings(t.buyer, best.Set, prices) {
				best, least = bundle, outlay
			}
		}
		return best, least
	}
	var with, without float64
	t.with, with = cheapest(true)
	t.without, without = cheapest(false)
	t.limit = difference(without, with)
	if math.Abs(t.limit) <= roundOff(without, with)+b.blur(t.with.Set^t.without.Set) {
		t.limit = 0
	}
}
