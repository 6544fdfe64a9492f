package bundles

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/base/numeric"
)

// rivals picks about size buyers that compete in the present plan, and gives the room that there is without
// them. Again and again it takes an offer that touches those picked so far, and adds its buyer along with
// enough others to make room for it.
func (im *Improver) rivals(size int, random *rand.Rand) (picked []int, room []float64) {
	buyers, room := im.market.Buyers, slices.Clone(im.room)
	add := func(c int) {
		if !slices.Contains(picked, c) {
			picked = append(picked, c)
			buyers[c].occupy(room, im.plan.Bundles[c].Set, -1)
		}
	}
	add(random.IntN(len(buyers)))
	for tries := 0; len(picked) < size && tries < 20*size; tries++ {
		c := pick(random, picked)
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
			for i, start := 0, random.IntN(len(users)); i < len(users) && room[use.Row] < use.Amount; i++ {
				if user := users[(start+i)%len(users)]; im.plan.Bundles[user.buyer].Set.Has(user.offer) {
					add(user.buyer)
				}
			}
		}
	}
	return picked, room
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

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
	option.Worth = im.market.earnings(c, bundle.Set, tops)
	return option
}

// maxCandidates is the most options that a buyer is given in a neighbourhood.
const maxCandidates = 64

// candidates are the options that a free buyer may choose from: the one that it holds, and others that fit.
// Of a long menu, they are the ones that come cheapest at some blend of the present prices.
func (im *Improver) candidates(c int, room []float64, random *rand.Rand) []Option {
	buyer, held := im.market.Buyers[c], im.held(c)
	from := buyer.Options
	if buyer.Menu == nil {
		from = im.nearby(c, room, random)
	}
	// Of a long list, each option that fits has a chance that falls with its rank.
	var options []Option
	for i, rank := 0, 0; i < len(from) && len(options) < maxCandidates; i++ {
		if from[i].Set == held.Set || !fits(from[i].Uses, room) {
			continue
		}
		rank++
		if len(from) <= maxCandidates || random.IntN(rank) < maxCandidates/4 {
			options = append(options, from[i])
		}
	}
	return append(options, held)
}

func (im *Improver) nearby(c int, room []float64, random *rand.Rand) []Option {
	buyer := im.market.Buyers[c]
	r := ranking{buyer: buyer, capacity: room, after: Bundle{Cost: math.Inf(-1)}, ceiling: math.Inf(1)}
	blend, unsold := random.Float64(), random.Float64()
	for _, offer := range buyer.Offers {
		price := im.plan.Prices[offer.Item]
		r.grain = max(r.grain, numeric.Tie*price, math.SmallestNonzeroFloat32)
		if price == im.market.Items[offer.Item].Top {
			price *= unsold + (1-unsold)*random.Float64()
		}
		r.surcharge = append(r.surcharge, blend*price-offer.Gain/cmp.Or(offer.Share, 1))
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
