package market

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/base/numeric"
)

// A neighbourhood is the market that is left when most of a plan is held fixed. Its free buyers choose again,
// and the items that they might take are priced again. The others who want those items are pinned to their
// bundles, and all other prices stay.
type neighbourhood struct {
	Market
	// buyers has the index of each buyer in the whole market, and items are the ones priced again.
	buyers, items []int
	// value is what the plan earns from these buyers.
	value   float64
	outcome Outcome
	work    int
}

// carve picks a neighbourhood of the present plan at random.
func (im *Improver) carve(random *rand.Rand) *neighbourhood {
	m := im.market
	n := &neighbourhood{Market: Market{Items: make([]Item, len(m.Items)), unshared: m.unshared}}
	n.buyers, n.Capacity = im.Rivals(int(im.size), random)
	for item, price := range im.plan.Prices {
		n.Items[item] = Item{Low: price, Top: price}
	}
	for _, c := range n.buyers {
		buyer := *m.Buyers[c]
		buyer.Options = im.candidates(c, n.Capacity, random)
		n.work += 4 * len(m.Buyers[c].Options)
		if buyer.Menu == nil {
			n.work += 3000 * len(buyer.Offers)
		}
		var offered Set
		for i := range buyer.Options {
			offered |= buyer.Options[i].Set
		}
		n.Buyers = append(n.Buyers, &buyer)
		for k := range offered.All() {
			if item := buyer.Offers[k].Item; !m.unshared && !slices.Contains(n.items, item) {
				n.items, n.Items[item] = append(n.items, item), m.Items[item]
			}
		}
	}
	for _, item := range n.items {
		for _, wanter := range im.wanters[item] {
			if c := wanter.buyer; !slices.Contains(n.buyers, c) {
				buyer := *m.Buyers[c]
				buyer.Options = []Option{im.held(c)}
				buyer.Options[0].Uses = nil
				n.buyers, n.Buyers, n.pinned = append(n.buyers, c), append(n.Buyers, &buyer), n.pinned+1
			}
		}
	}
	for _, c := range n.buyers {
		n.value += m.earnings(c, im.plan.Bundles[c].Set, im.plan.Prices)
	}
	return n
}

func (n *neighbourhood) search(ctx context.Context, effort int) (err error) {
	size := math.Abs(n.value)
	for _, item := range n.items {
		size = math.Max(size, n.Items[item].Top)
	}
	raise := func(value float64) float64 { return value + numeric.Feasible*size }
	if n.unshared {
		for _, buyer := range n.Buyers {
			sortByWorth(buyer.Options)
		}
	} else {
		n.discount()
	}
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
