package bundles

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
)

// A neighbourhood is the market that is left when most of a plan is held fixed. Its free buyers choose again,
// and the items that they might take are priced again. The others who want those items are pinned to their
// bundles, and all other prices stay.
type neighbourhood struct {
	Market
	// buyers and items have the index of each in the whole market, and places the other way round.
	buyers, items []int
	places        map[int]int
	// value is what the plan earns from these buyers.
	value   float64
	outcome Outcome
	work    int
}

// carve picks a neighbourhood of the present plan at random. It has only the items and rows that its buyers need.
func (im *Improver) carve(random *rand.Rand) *neighbourhood {
	m, n := im.market, &neighbourhood{places: map[int]int{}}
	free, room := im.rivals(int(im.size), random)
	rows := map[int]int{}
	for _, c := range free {
		buyer := n.addBuyer(im, c, im.candidates(c, room, random))
		n.work += 4 * len(m.Buyers[c].Options)
		if buyer.Menu == nil {
			n.work += 3000 * len(buyer.Offers)
		}
		var offered Set
		for i := range buyer.Options {
			offered |= buyer.Options[i].Set
		}
		for k := range offered.All() {
			whole, offer := m.Buyers[c].Offers[k], &buyer.Offers[k]
			n.Items[offer.Item], offer.Uses = m.Items[whole.Item], slices.Clone(whole.Uses)
			for i, use := range whole.Uses {
				if _, known := rows[use.Row]; !known {
					rows[use.Row], n.Capacity = len(n.Capacity), append(n.Capacity, room[use.Row])
				}
				offer.Uses[i].Row = rows[use.Row]
			}
		}
	}
	var rules []int
	for place, item := range n.items {
		if n.Items[place].Low == n.Items[place].Top {
			continue
		}
		rules = append(rules, im.rules[item]...)
		for _, wanter := range im.wanters[item] {
			if c := wanter.buyer; !slices.Contains(n.buyers, c) {
				n.addBuyer(im, c, []Option{im.held(c)})
				n.pinned++
			}
		}
	}
	for _, r := range list.Union(rules) {
		rule := menu.Affine{Const: m.Rules[r].Const}
		for _, t := range m.Rules[r].Terms {
			rule.Terms = append(rule.Terms, linear.Term(t.Coef, n.place(im, t.Var)))
		}
		n.Rules = append(n.Rules, rule)
	}
	return n
}

// place is an item's index here. A new one stays at its price.
func (n *neighbourhood) place(im *Improver, item int) int {
	place, known := n.places[item]
	if price := im.plan.Prices[item]; !known {
		place = len(n.items)
		n.places[item], n.items, n.Items = place, append(n.items, item), append(n.Items, Item{Low: price, Top: price})
	}
	return place
}

// addBuyer copies a buyer, with offers that use no capacity.
func (n *neighbourhood) addBuyer(im *Improver, c int, options []Option) *Buyer {
	buyer := *im.market.Buyers[c]
	buyer.Options, buyer.Offers = options, slices.Clone(buyer.Offers)
	for k := range buyer.Offers {
		buyer.Offers[k].Item, buyer.Offers[k].Uses = n.place(im, buyer.Offers[k].Item), nil
	}
	n.buyers, n.Buyers = append(n.buyers, c), append(n.Buyers, &buyer)
	n.value += im.market.earnings(c, im.plan.Bundles[c].Set, im.plan.Prices)
	return &buyer
}

func (n *neighbourhood) search(ctx context.Context, effort int) (err error) {
	size := math.Abs(n.value)
	for _, item := range n.Items {
		size = math.Max(size, item.Top)
	}
	raise := func(value float64) float64 { return value + numeric.Feasible*size }
	n.discount()
	n.outcome, err = NewTree(&n.Market).Search(ctx, Request{Bar: raise(n.value), Raise: raise, Work: effort})
	n.work += n.outcome.Work + 2000*len(n.Buyers) + 10*(len(n.Items)+len(n.Capacity))
	if errors.Is(err, ErrTooHard) {
		return nil // no proof rests on a neighbourhood
	}
	return err
}

// discount lowers each option's worth to what it adds to the pinned buyers' earnings. Two buyers may then be
// charged for one loss, so the tree can miss a plan, but it meets far fewer conflicts.
func (n *neighbourhood) discount() {
	p := newPricer(&n.Market)
	p.rules = n.Rules
	var sales []sale
	for c, buyer := range n.choosers() {
		sales = sales[:0]
		for d := len(n.choosers()); d < len(n.Buyers); d++ {
			shares := func(o Offer) bool {
				return n.Items[o.Item].Low < n.Items[o.Item].Top && slices.ContainsFunc(buyer.Offers, func(own Offer) bool { return own.Item == o.Item })
			}
			if slices.ContainsFunc(n.Buyers[d].Offers, shares) {
				sales = append(sales, sale{d, &n.Buyers[d].Options[0]})
			}
		}
		alone := p.solve(sales, math.Inf(-1))
		sales = append(sales, sale{})
		for i := range buyer.Options {
			sales[len(sales)-1] = sale{c, &buyer.Options[i]}
			buyer.Options[i].Worth = p.solve(sales, math.Inf(-1)) - alone
		}
		buyer.Options = slices.DeleteFunc(buyer.Options, func(o Option) bool { return math.IsInf(o.Worth, 0) || math.IsNaN(o.Worth) })
		sortByWorth(buyer.Options)
	}
	n.work += 16 * p.work
}
