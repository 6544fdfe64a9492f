package bundles

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
)

// An Improver makes a plan better by large neighbourhood search: it frees a few buyers that compete for the
// same items and capacity, and solves that small market with the tree.
type Improver struct {
	market *Market
	seed   uint64
	// wanters has the offers of each item, and users those that take room in each row.
	wanters, users [][]offerRef
	// rules has those that hold each item.
	rules [][]int

	tolls
	plan *Plan
	room []float64
	// size is the number of buyers to free. It follows what the tree can finish within effort.
	size   float64
	effort int
	// steps counts the neighbourhoods tried, and idle those since the last that helped.
	steps, idle int
}

// maxEffort is the most work that is spent on one neighbourhood.
const maxEffort = 50_000_000

type offerRef struct{ buyer, offer int }

// NewImprover starts from a plan, which it doesn't change.
func NewImprover(m *Market, plan *Plan, seed int) *Improver {
	im := &Improver{
		market: m, seed: uint64(seed), size: 8, effort: 200_000,
		wanters: make([][]offerRef, len(m.Items)), users: make([][]offerRef, len(m.Capacity)),
	}
	for c, buyer := range m.Buyers {
		for k, offer := range buyer.Offers {
			im.wanters[offer.Item] = append(im.wanters[offer.Item], offerRef{c, k})
			for _, use := range offer.Uses {
				im.users[use.Row] = append(im.users[use.Row], offerRef{c, k})
			}
		}
	}
	im.tolls = tolls{free: m, rates: make([]float64, len(m.Limits))}
	im.rules = make([][]int, len(m.Items))
	for r, rule := range m.Rules {
		for _, t := range rule.Terms {
			im.rules[t.Var] = append(im.rules[t.Var], r)
		}
	}
	im.Adopt(plan)
	return im
}

// Adopt goes on from another plan.
func (im *Improver) Adopt(plan *Plan) {
	im.plan, im.room = plan.clone(), slices.Clone(im.market.Capacity)
	for c, bundle := range plan.Bundles {
		im.market.Buyers[c].occupy(im.room, bundle.Set, 1)
	}
	if len(im.rates) > 0 {
		im.review()
	}
}

// Plan is the best plan so far, which must not be changed. It is nil if none has kept the limits.
func (im *Improver) Plan() *Plan {
	if len(im.rates) > 0 {
		return im.best
	}
	return im.plan
}

// Step tries a batch of neighbourhoods, side by side, and returns the work done. The outcome depends on the
// number of threads, but not on their timing.
func (im *Improver) Step(ctx context.Context, threads int) (work int, err error) {
	moves := make([]*neighbourhood, 4*threads-3)
	err = parallel.For(ctx, threads, len(moves), func(i int) (err error) {
		moves[i] = im.carve(rand.New(rand.NewPCG(im.seed, uint64(im.steps+i))))
		return moves[i].search(ctx, im.effort)
	})
	if err != nil {
		return 0, err
	}
	before := im.plan
	for _, n := range moves {
		im.steps, im.idle, work = im.steps+1, im.idle+1, work+n.work
		if im.apply(n, before) {
			im.idle = 0
		}
		im.adapt(n.outcome.Complete)
	}
	if every := 1 + len(im.market.Buyers)/reviews/int(im.size); len(im.rates) > 0 && im.steps%every < len(moves) {
		im.review()
		work += 500 * len(im.market.Buyers)
	}
	return work, nil
}

func (im *Improver) adapt(finished bool) {
	if finished {
		im.size = math.Min(im.size*1.01, float64(len(im.market.Buyers)))
	} else {
		im.size = math.Max(im.size/1.04, 1)
	}
	if float64(im.idle) > 20*float64(len(im.market.Buyers))/im.size {
		im.effort, im.idle = min(im.effort*3/2, maxEffort), 0
	}
}

// apply takes over what a neighbourhood has changed. An earlier one of the batch may have changed what that
// rests on, so the buyers concerned are asked again.
func (im *Improver) apply(n *neighbourhood, before *Plan) bool {
	found := n.outcome.Plan
	if found == nil {
		return false
	}
	plan, room := im.plan.clone(), slices.Clone(im.room)
	for place, item := range n.items {
		if found.Prices[place] != before.Prices[item] {
			plan.Prices[item] = found.Prices[place]
		}
	}
	broken := func(r int) bool {
		rule := im.market.Rules[r]
		return rule.At(plan.Prices) > numeric.Tie*rule.Size(plan.Prices)
	}
	if slices.ContainsFunc(n.items, func(item int) bool { return slices.ContainsFunc(im.rules[item], broken) }) {
		return false
	}
	gain := 0.0
	for i, c := range n.buyers {
		buyer, old := im.market.Buyers[c], im.plan.Bundles[c]
		if found.Bundles[i] != before.Bundles[c] {
			plan.Bundles[c] = found.Bundles[i]
			buyer.occupy(room, old.Set, -1)
			buyer.occupy(room, plan.Bundles[c].Set, 1)
		}
		moved := func(o Offer) bool { return im.plan.Prices[o.Item] != before.Prices[o.Item] }
		if (old != before.Bundles[c] || slices.ContainsFunc(buyer.Offers, moved)) && !buyer.prefers(plan.Bundles[c], plan.Prices) {
			return false
		}
		gain += im.market.earnings(c, plan.Bundles[c].Set, plan.Prices) - im.market.earnings(c, old.Set, im.plan.Prices)
	}
	if gain <= 0 || overdrawn(room) {
		return false
	}
	plan.Value += gain
	im.plan, im.room = plan, room
	return true
}
