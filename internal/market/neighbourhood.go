package market

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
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
	n := &neighbourhood{Market: Market{Items: make([]Item, len(m.Items)), Capacity: slices.Clone(im.room)}}
	for item, price := range im.plan.Prices {
		n.Items[item] = Item{Low: price, Top: price}
	}
	im.free(n, random)
	free := len(n.buyers)
	for _, c := range n.buyers[:free] {
		buyer := *m.Buyers[c]
		buyer.Options = im.candidates(c, n.Capacity, random)
		var offered Set
		for i := range buyer.Options {
			offered |= buyer.Options[i].Set
		}
		n.Buyers = append(n.Buyers, &buyer)
		for k := range offered.All() {
			if item := buyer.Offers[k].Item; !slices.Contains(n.items, item) {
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
		n.value += m.Buyers[c].Earnings(im.plan.Bundles[c].Set, im.plan.Prices)
	}
	return n
}

// held is the option that a buyer has in the plan. Its worth is only a bound if it isn't listed.
func (im *Improver) held(c int) Option {
	buyer, bundle := im.market.Buyers[c], im.plan.Bundles[c]
	if buyer.Menu != nil {
		if i := buyer.Find(bundle.Set); i >= 0 {
			return buyer.Options[i]
		}
	}
	option, tops := Option{Bundle: bundle, Uses: buyer.uses(bundle.Set)}, im.market.Tops()
	for k := range bundle.Set.All() {
		option.Caps = append(option.Caps, tops[buyer.Offers[k].Item])
	}
	option.Worth = buyer.Earnings(bundle.Set, tops)
	return option
}

// maxCandidates is the most options that a buyer is given in a neighbourhood.
const maxCandidates = 64

// candidates are the options that a free buyer may choose from: the one that it holds, and others that fit.
// Of a long menu, they are the ones that come cheapest at some blend of the present prices.
func (im *Improver) candidates(c int, room []float64, random *rand.Rand) []Option {
	buyer, held := im.market.Buyers[c], im.held(c)
	var options []Option
	if buyer.Menu == nil {
		options = im.nearby(c, room, random)
	} else {
		for _, option := range buyer.Options {
			if fits(option.Uses, room) {
				options = append(options, option)
			}
		}
	}
	options = slices.DeleteFunc(options, func(o Option) bool { return o.Set == held.Set })
	for len(options) > maxCandidates {
		// Of two options, the one that is worth less goes.
		i := max(random.IntN(len(options)), random.IntN(len(options)))
		options = slices.Delete(options, i, i+1)
	}
	return append(options, held)
}

func (im *Improver) nearby(c int, room []float64, random *rand.Rand) []Option {
	buyer := im.market.Buyers[c]
	r := ranking{buyer: buyer, capacity: room, after: Bundle{Cost: math.Inf(-1)}, ceiling: math.Inf(1)}
	blend, unsold := random.Float64(), random.Float64()
	for _, offer := range buyer.Offers {
		price := im.plan.Prices[offer.Item]
		if r.grain = max(r.grain, 1e-9*price, 1e-300); price == im.market.Items[offer.Item].Top {
			price *= unsold + (1-unsold)*random.Float64()
		}
		r.surcharge = append(r.surcharge, blend*price)
	}
	bundles, _ := r.cheapest(context.Background(), maxCandidates) // on a failure there are just no candidates
	p := newPricer(im.market)
	var options []Option
	for _, bundle := range bundles {
		if option, ok := p.sketch(c, bundle.Set); ok {
			option.Uses = buyer.uses(bundle.Set)
			options = append(options, option)
		}
	}
	return options
}

// free picks the free buyers. Again and again it takes an offer that touches those picked so far, and frees
// its buyer along with enough others to make room for it.
func (im *Improver) free(n *neighbourhood, random *rand.Rand) {
	buyers := im.market.Buyers
	add := func(c int) {
		if !slices.Contains(n.buyers, c) {
			n.buyers = append(n.buyers, c)
			buyers[c].occupy(n.Capacity, im.plan.Bundles[c].Set, -1)
		}
	}
	add(random.IntN(len(buyers)))
	for tries := 0; len(n.buyers) < int(im.size) && tries < 20*int(im.size); tries++ {
		c := pick(random, n.buyers)
		if len(buyers[c].Offers) == 0 {
			continue
		}
		next, held := offerRef{c, random.IntN(len(buyers[c].Offers))}, im.plan.Bundles[c].Set
		if offer := buyers[c].Offers[next.offer]; random.IntN(5) == 0 {
			next = pick(random, im.wanters[offer.Item])
		} else if held.Has(next.offer) && len(offer.Uses) > 0 {
			next = pick(random, im.users[pick(random, offer.Uses).Row])
		}
		add(next.buyer)
		for _, use := range buyers[next.buyer].Offers[next.offer].Uses {
			users := im.users[use.Row]
			for i, start := 0, random.IntN(len(users)); i < len(users) && n.Capacity[use.Row] < use.Amount; i++ {
				if user := users[(start+i)%len(users)]; im.plan.Bundles[user.buyer].Set.Has(user.offer) {
					add(user.buyer)
				}
			}
		}
	}
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func (n *neighbourhood) search(ctx context.Context, effort int) (err error) {
	size := math.Abs(n.value)
	for _, item := range n.items {
		size = math.Max(size, n.Items[item].Top)
	}
	raise := func(value float64) float64 { return value + 1e-8*size }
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
