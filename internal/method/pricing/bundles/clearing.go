package bundles

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/base/list"
)

// Clear looks for a plan by tâtonnement. Prices come down from their tops while there is room, and go up where a capacity is
// overdrawn. Whenever demand fits, it is given its best prices. The plan is nil if it never does.
//
// Neighbourhoods can't do this in a crowded market, where any cut in a price tempts the buyers that they hold fixed.
func (m *Market) Clear(ctx context.Context, allowance int, seed uint64) (best *Plan, work int) {
	const firstStep, lastStep, leastRounds, perOffer = 0.06, 0.004, 100, 1500
	random, p, prices, bar := rand.New(rand.NewPCG(seed, 0)), newPricer(m), m.Tops(), math.Inf(-1)
	p.rules = m.Rules
	sets := make([]Set, len(m.Buyers))
	for round := 0; ctx.Err() == nil && !p.failed; round++ {
		progress := min(float64(round)/leastRounds, float64(work+16*p.work)/float64(max(1, allowance)))
		if progress >= 1 {
			break
		}
		room := slices.Clone(m.Capacity)
		for c, buyer := range m.Buyers {
			own := list.Map(buyer.Offers, func(o Offer) float64 { return prices[o.Item] })
			sets[c], work = buyer.sparest(own), work+perOffer*len(buyer.Offers)
			buyer.occupy(room, sets[c], 1)
		}
		if !overdrawn(room) {
			if plan := p.planOf(sets, bar); plan != nil {
				best, bar = plan, plan.Value
			}
		}
		step := firstStep * math.Pow(lastStep/firstStep, progress)
		for i, direction := range m.pressures(sets, room) {
			item := m.Items[i]
			prices[i] = min(max(prices[i]+direction*step*item.Top*random.Float64(), item.Low), item.Top)
		}
	}
	return best, work + 16*p.work
}

// pressures is 1 for an item that is sold in an overdrawn capacity. If none is, it is -1 for an item that has room for another sale.
func (m *Market) pressures(sets []Set, room []float64) []float64 {
	pressures, crowded := make([]float64, len(m.Items)), overdrawn(room)
	for c, buyer := range m.Buyers {
		for k, offer := range buyer.Offers {
			if sets[c].Has(k) && slices.ContainsFunc(offer.Uses, func(use Use) bool { return room[use.Row] < 0 }) {
				pressures[offer.Item] = 1
			} else if !crowded && fits(offer.Uses, room) {
				pressures[offer.Item] = -1
			}
		}
	}
	return pressures
}

// planOf is plan for a bundle of each buyer.
func (p *pricer) planOf(sets []Set, bar float64) *Plan {
	var sales []sale
	for c, buyer := range p.market.Buyers {
		if buyer.Menu == nil {
			if option, ok := p.sketch(c, sets[c]); ok {
				sales = append(sales, sale{c, &option})
			}
		} else if i := buyer.Find(sets[c]); i >= 0 {
			sales = append(sales, sale{c, &buyer.Options[i]})
		}
	}
	if len(sales) < len(sets) {
		return nil
	}
	return p.plan(sales, bar)
}
