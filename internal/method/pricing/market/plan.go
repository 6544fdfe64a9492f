package market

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

// NewPlan makes a plan of bundles that the buyers are known to prefer at the prices. It returns nil if they
// break a capacity.
func (m *Market) NewPlan(sets []Set, prices []float64) *Plan {
	plan, room := &Plan{Prices: prices}, slices.Clone(m.Capacity)
	for c, buyer := range m.Buyers {
		bundle := Bundle{Set: sets[c]}
		if buyer.Menu == nil {
			bundle.Cost = buyer.Knapsack.cost(bundle.Set)
		} else {
			bundle = buyer.bestPart(bundle.Set, prices)
		}
		if bundle.Set&^sets[c] != 0 {
			return nil
		}
		buyer.occupy(room, bundle.Set, 1)
		plan.Bundles, plan.Value = append(plan.Bundles, bundle), plan.Value+m.earnings(c, bundle.Set, prices)
	}
	if overdrawn(room) {
		return nil
	}
	return plan
}

// bestPart is the bundle itself if it is on the menu. If it isn't, it ties with a part that is.
func (b *Buyer) bestPart(set Set, prices []float64) Bundle {
	best, least := Bundle{Set: ^Set(0)}, math.Inf(1)
	for _, bundle := range b.Menu {
		if bundle.Set == set {
			return bundle
		}
		if outlay := b.outlay(bundle, prices); bundle.Set&^set == 0 && outlay < least {
			best, least = bundle, outlay
		}
	}
	return best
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
	if m.unshared {
		if i := b.Find(set); i >= 0 {
			return b.Options[i].Worth
		}
	}
	for k := range set.All() {
		sum += b.Offers[k].Share*prices[b.Offers[k].Item] + b.Offers[k].Gain
	}
	return sum
}

// Price makes a plan of listed options at their best prices. It returns nil if there is none.
func (m *Market) Price(sets []Set) *Plan {
	sales := make([]sale, len(sets))
	for c, buyer := range m.Buyers {
		i := buyer.Find(sets[c])
		if i < 0 {
			return nil
		}
		sales[c] = sale{c, &buyer.Options[i]}
	}
	return newPricer(m).plan(sales, math.Inf(-1))
}

// plan prices a sale for every buyer. It returns nil unless they fit the capacities and earn more than the bar.
func (p *pricer) plan(sales []sale, bar float64) *Plan {
	room := slices.Clone(p.market.Capacity)
	plan := &Plan{Bundles: make([]Bundle, len(sales)), Prices: p.market.Tops()}
	for _, s := range sales {
		plan.Bundles[s.buyer] = s.option.Bundle
		for _, use := range s.option.Uses {
			room[use.Row] -= use.Amount
			if room[use.Row] < 0 {
				return nil
			}
		}
	}
	plan.Value = p.solveInSteps(sales, bar, plan.Prices)
	if plan.Value <= bar {
		return nil
	}
	return plan
}
