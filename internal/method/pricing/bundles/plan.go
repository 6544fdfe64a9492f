package bundles

import (
	"math"
	"slices"
)

// A Plan is a solution: a bundle for each buyer, and prices at which each prefers it.
type Plan struct {
	Bundles []Bundle
	Prices  []float64
	Value   float64
}

// outlay is what a bundle costs the buyer at the prices.
func (b *Buyer) outlay(bundle Bundle, prices []float64) float64 {
	outlay := bundle.Cost
	for k := range bundle.Set.All() {
		outlay += prices[b.Offers[k].Item]
	}
	return outlay
}

// prefers reports whether the menu shows that the buyer takes the bundle at the prices.
func (b *Buyer) prefers(bundle Bundle, prices []float64) bool {
	own := b.outlay(bundle, prices) + b.Margin
	return b.Menu != nil && !slices.ContainsFunc(b.Menu, func(rival Bundle) bool {
		other := b.outlay(rival, prices)
		return rival.Set != bundle.Set && other < own-roundOff(own, other) && other < own-b.blur(rival.Set^bundle.Set)
	})
}

// sparest is a cheapest bundle at a price for each offer, with as few offers as ties allow.
func (b *Buyer) sparest(prices []float64) (best Set) {
	if b.Menu == nil {
		return b.Knapsack.sparest(prices, b.blur(b.all()))
	}
	least := math.Inf(1)
	for _, bundle := range b.Menu {
		outlay := bundle.Cost
		for k := range bundle.Set.All() {
			outlay += prices[k]
		}
		if tie := roundOff(outlay, least) + b.blur(bundle.Set^best); outlay < least-tie || outlay <= least+tie && bundle.Set.Len() < best.Len() {
			best, least = bundle.Set, outlay
		}
	}
	return best
}

func overdrawn(room []float64) bool {
	return slices.ContainsFunc(room, func(left float64) bool { return left < 0 })
}

func (p *Plan) clone() *Plan {
	return &Plan{Bundles: slices.Clone(p.Bundles), Prices: slices.Clone(p.Prices), Value: p.Value}
}

// occupy takes a bundle's room, or gives it back if times is -1.
func (b *Buyer) occupy(room []float64, set Set, times float64) {
	for k := range set.All() {
		for _, use := range b.Offers[k].Uses {
			room[use.Row] -= times * use.Amount
		}
	}
}

// earnings is what the seller earns from a buyer's bundle at the prices.
func (m *Market) earnings(buyer int, set Set, prices []float64) float64 {
	b, sum := m.Buyers[buyer], 0.0
	for k := range set.All() {
		sum += b.Offers[k].Share*prices[b.Offers[k].Item] + b.Offers[k].Gain
	}
	return sum
}

// plan prices a sale for every buyer. It returns nil unless they fit the capacities and earn more than the bar.
func (p *pricer) plan(sales []sale, bar float64) *Plan {
	room := slices.Clone(p.market.Capacity)
	plan := &Plan{Bundles: make([]Bundle, len(sales)), Prices: p.market.Tops()}
	for _, s := range sales {
		plan.Bundles[s.buyer] = s.option.Bundle
		p.market.Buyers[s.buyer].occupy(room, s.option.Set, 1)
	}
	if overdrawn(room) {
		return nil
	}
	plan.Value = p.solveInSteps(sales, bar, plan.Prices)
	if plan.Value <= bar {
		return nil
	}
	return plan
}
