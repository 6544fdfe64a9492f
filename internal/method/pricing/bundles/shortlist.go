package bundles

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

// These are about the bytes that an option takes, with its column in the tree, and a bundle while it is ranked.
const optionBytes, bundleBytes = 3000, 100

// mostOptions is the length beyond which a shortlist only slows the tree.
const mostOptions = 1 << 14

// A Shortlist keeps the best options of a buyer whose menu is too long to list.
//
// The buyer never pays more than its outlay R at the highest prices, so a bundle earns at most
// share * (R - f) plus its gains. Bundles are appraised in the order of that promise, a batch at a time.
// Promises, floors and the other limits here are all net of multipliers.
type Shortlist struct {
	market      *Market
	buyer       int
	multipliers Multipliers
	// The list keeps up to maxOptions, and ranks up to maxBatch at once.
	maxOptions, maxBatch int
	// A bundle's promise is share * (reserve - its cost at these surcharges).
	share, reserve float64
	surcharge      []float64
	grain          float64
	// last is the latest bundle appraised, with its surcharged cost.
	last      Bundle
	exhausted bool
	// spilled is the greatest worth of an option for which there was no room.
	spilled float64
}

// NewShortlist starts an empty shortlist.
func NewShortlist(m *Market, buyer int, memory int64) (*Shortlist, error) {
	b := m.Buyers[buyer]
	s := &Shortlist{market: m, buyer: buyer, last: Bundle{Cost: math.Inf(-1)}, spilled: math.Inf(-1)}
	s.maxOptions = int(max(1, min(mostOptions, memory/2/optionBytes)))
	s.maxBatch = int(max(1, min(8*mostOptions, memory/2/bundleBytes)))
	tops, highest := make([]float64, len(b.Offers)), 0.0
	for k, offer := range b.Offers {
		tops[k], s.share = m.Items[offer.Item].Top, max(s.share, offer.Share)
		highest = max(highest, tops[k])
	}
	s.share = cmp.Or(s.share, 1)
	s.Charge(make(Multipliers, len(m.Capacity)))
	dearest, ok := b.Knapsack.tabulate(tops)
	if !ok {
		return nil, ErrTooHard
	}
	s.reserve = dearest[len(tops)].Cheapest(b.Knapsack.need)
	// A power of two, so that whole costs stay as they are.
	s.grain = math.Exp2(math.Ceil(math.Log2(numeric.Tie/10*highest + 10*roundOff(s.reserve, 0) + math.SmallestNonzeroFloat32)))
	return s, nil
}

// Charge sets the multipliers. They can't be changed once the list has been extended.
func (s *Shortlist) Charge(multipliers Multipliers) {
	s.multipliers, s.surcharge = multipliers, s.surcharge[:0]
	for _, offer := range s.market.Buyers[s.buyer].Offers {
		s.surcharge = append(s.surcharge, (multipliers.on(offer.Uses)-offer.Gain)/s.share)
	}
}

// next ranks the first n bundles that aren't appraised yet, and promise more than the floor.
func (s *Shortlist) next(ctx context.Context, n int, floor float64) ([]Bundle, error) {
	return s.above(floor).cheapest(ctx, n)
}

// each visits every bundle that promises more than the floor, appraised or not, until it is told to stop.
func (s *Shortlist) each(ctx context.Context, floor float64, visit func(Set) bool) error {
	r := s.above(floor)
	r.visit = visit
	_, err := r.cheapest(ctx, 1)
	return err
}

func (s *Shortlist) above(floor float64) *ranking {
	return &ranking{
		buyer: s.market.Buyers[s.buyer], surcharge: s.surcharge, capacity: s.market.Capacity,
		after: s.last, ceiling: s.reserve - floor/s.share, grain: s.grain,
	}
}

// Rest limits the worth of the bundles that aren't listed, but for those below an earlier floor.
func (s *Shortlist) Rest() float64 {
	if s.exhausted {
		return s.spilled
	}
	return max(s.spilled, s.promise(s.last.Cost))
}

func (s *Shortlist) promise(cost float64) float64 {
	return s.share * (s.reserve - cost + s.grain)
}

// Extend appraises the next n bundles, and keeps those worth more than the floor. Where the buyer is alone in
// its market, which has no multipliers, and prices have no steps, each option raises the floor to its own worth.
func (s *Shortlist) Extend(ctx context.Context, n int, floor float64) error {
	b := s.market.Buyers[s.buyer]
	p := newPricer(s.market)
	b.Options = slices.DeleteFunc(b.Options, func(o Option) bool { return s.multipliers.net(&o) <= floor })
	alone := len(s.market.Buyers) == 1 && len(s.market.Rules) == 0 && !slices.ContainsFunc(s.market.Items, func(i Item) bool { return i.Step != 0 })
	for ; n > 0 && !s.exhausted && s.promise(s.last.Cost) > max(floor, s.spilled); n -= s.maxBatch {
		batch, err := s.next(ctx, min(n, s.maxBatch), floor)
		if err != nil {
			return err
		}
		for i, bundle := range batch {
			if i%64 == 0 && ctx.Err() != nil {
				s.tidy()
				return ctx.Err()
			}
			if s.promise(bundle.Cost) <= floor {
				break
			}
			if option, ok := p.appraiseUnlisted(s.buyer, bundle.Set, max(floor, s.spilled)+s.chargeOn(bundle.Set)); ok {
				b.Options = append(b.Options, option)
				if alone {
					floor = option.Worth
				}
			}
			if p.failed {
				return ErrTooHard
			}
			s.last = bundle
		}
		s.exhausted = len(batch) < min(n, s.maxBatch) || s.last != batch[len(batch)-1]
		s.tidy()
	}
	return nil
}

func (s *Shortlist) tidy() {
	b := s.market.Buyers[s.buyer]
	if len(b.Options) > s.maxOptions {
		slices.SortStableFunc(b.Options, func(x, y Option) int { return cmp.Compare(s.multipliers.net(&y), s.multipliers.net(&x)) })
		s.spilled, b.Options = max(s.spilled, s.multipliers.net(&b.Options[s.maxOptions])), b.Options[:s.maxOptions]
	}
	sortByWorth(b.Options)
}

func (s *Shortlist) chargeOn(set Set) float64 {
	charge := 0.0
	for k := range set.All() {
		charge += s.multipliers.on(s.market.Buyers[s.buyer].Offers[k].Uses)
	}
	return charge
}

// sketch makes an option of an unlisted bundle, with the caps that dropping one offer gives, and the worth
// that those allow. It reports false if the buyer would never take the bundle.
func (p *pricer) sketch(buyer int, set Set) (Option, bool) {
	b := p.market.Buyers[buyer]
	var caps [MaxOffers]float64
	option, n := Option{Bundle: Bundle{set, b.Knapsack.cost(set)}}, 0
	for k := range set.All() {
		without := b.Knapsack.cost(set &^ (1 << k))
		if without < option.Cost-roundOff(without, option.Cost)-b.blur(b.all()) {
			return Option{}, false
		}
		caps[n] = min(max(0, difference(without, option.Cost)), p.items[b.Offers[k].Item].Top)
		option.Worth += b.Offers[k].Share*caps[n] + b.Offers[k].Gain
		n++
	}
	option.Caps = slices.Clone(caps[:n])
	return option, !math.IsInf(option.Cost, 1)
}

// appraiseUnlisted makes an option of a bundle, if it is worth more than the floor.
func (p *pricer) appraiseUnlisted(buyer int, set Set, floor float64) (Option, bool) {
	option, ok := p.sketch(buyer, set)
	if !ok || option.Worth <= floor {
		return Option{}, false
	}
	option.Worth = p.solve([]sale{{buyer, &option}}, floor)
	if option.Worth <= floor {
		return Option{}, false
	}
	option.Uses = p.market.Buyers[buyer].uses(set)
	return option, true
}
