package market

import (
	"math"

	"bilc/internal/base/numeric"
)

// Costs gives a buyer's f.
type Costs interface {
	// Of is f(set): +Inf if the buyer can't take that bundle.
	Of(set Set) (float64, error)
	// Least is a lower limit on f over the bundles that hold the set.
	Least(set Set) float64
}

// List fills in the buyer's menu, its options with their caps, and its offers' ceilings. It reports false,
// and changes nothing, if it would have to look at more than limit bundles.
//
// A bundle is left out if a part of it is cheaper, by at least the margin: prices only widen that lead.
// With dropTies it is also left out if a part costs the same, which is right where the seller gains nothing
// by giving the rest away.
func (b *Buyer) List(costs Costs, dropTies bool, limit int) (bool, error) {
	l := lister{
		buyer: b, costs: costs, dropTies: dropTies || b.Margin > 0,
		blur: b.blur(b.all()), cheapest: map[Set]float64{}, ceilings: make([]float64, len(b.Offers)),
	}
	// Bundles are visited by size, so that every part comes before the whole.
	for pending, visited := []Set{0}, 0; len(pending) > 0; pending = pending[1:] {
		set := pending[0]
		grows, err := l.visit(set)
		if err != nil {
			return false, err
		}
		visited++
		if visited > 4*limit || len(l.cheapest) > limit || len(l.menu) > limit {
			return false, nil
		}
		for k := len(b.Offers) - 1; grows && k >= 0 && !set.Has(k); k-- {
			pending = append(pending, set|1<<k)
		}
	}
	b.Menu, b.Options = append([]Bundle{}, l.menu...), l.options
	for k, ceiling := range l.ceilings {
		b.Offers[k].Ceiling = ceiling
	}
	return true, nil
}

type lister struct {
	buyer    *Buyer
	costs    Costs
	dropTies bool
	blur     float64 // that of all offers
	// cheapest holds, for each bundle that may be part of a listed one, the least f of its parts and itself.
	cheapest map[Set]float64

	menu     []Bundle
	options  []Option
	ceilings []float64
}

// visit lists the bundle if it belongs on the menu, and reports whether a larger one might.
func (l *lister) visit(set Set) (bool, error) {
	var without [MaxOffers]float64
	part := math.Inf(1)
	for k := range set.All() {
		cheapest, ok := l.cheapest[set&^(1<<k)]
		if !ok {
			return false, nil
		}
		without[k], part = cheapest, math.Min(part, cheapest)
	}
	cost, err := l.costs.Of(set)
	if err != nil {
		return false, err
	}
	if l.rivals(set, cost, part) {
		l.add(Bundle{set, cost}, &without, part)
	}
	part = math.Min(part, cost)
	if !l.rivals(set, l.costs.Least(set), part) {
		return false, nil
	}
	l.cheapest[set] = part
	return true, nil
}

// rivals reports whether a bundle of the given cost matters beside a part of it.
func (l *lister) rivals(set Set, cost, part float64) bool {
	if l.dropTies {
		return cost < part+l.buyer.Margin-roundOff(cost, part)-l.buyer.blur(set)
	}
	return cost <= part+roundOff(cost, part)+l.blur && !math.IsInf(cost, 1)
}

func (l *lister) add(bundle Bundle, without *[MaxOffers]float64, part float64) {
	l.menu = append(l.menu, bundle)
	caps := make([]float64, 0, bundle.Set.Len())
	for k := range bundle.Set.All() {
		lead := difference(without[k], bundle.Cost)
		if blur := l.buyer.blur(bundle.Set); math.Abs(lead) < blur/numeric.Tie {
			lead = numeric.Shortest(lead, blur)
		}
		l.ceilings[k] = math.Max(l.ceilings[k], lead+l.buyer.Margin)
		caps = append(caps, math.Max(0, lead-l.buyer.Margin))
	}
	if bundle.Cost+l.buyer.Margin <= part+roundOff(bundle.Cost, part)+l.buyer.blur(bundle.Set) {
		l.options = append(l.options, Option{Bundle: bundle, Caps: caps})
	}
}
