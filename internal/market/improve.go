package market

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/parallel"
)

// An Improver makes a plan better by large neighbourhood search: it frees a few buyers that compete for the
// same items and capacity, and solves that small market with the tree.
type Improver struct {
	market *Market
	seed   uint64
	// wanters has the offers of each item, and users those that take room in each row.
	wanters, users [][]offerRef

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
	im.Adopt(plan)
	return im
}

// Adopt goes on from another plan.
func (im *Improver) Adopt(plan *Plan) {
	im.plan, im.room = plan.clone(), slices.Clone(im.market.Capacity)
	for c, bundle := range plan.Bundles {
		im.market.Buyers[c].occupy(im.room, bundle.Set, 1)
	}
}

// Plan is the present plan.
func (im *Improver) Plan() *Plan { return im.plan.clone() }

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
	im.plan = before.clone()
	for _, n := range moves {
		im.steps, im.idle, work = im.steps+1, im.idle+1, work+n.work
		if im.apply(n, before) {
			im.idle = 0
		}
		im.adapt(n.outcome.Complete)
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

// apply takes over a neighbourhood's better plan, unless an earlier one of the batch has changed what it rests on.
func (im *Improver) apply(n *neighbourhood, before *Plan) bool {
	found := n.outcome.Plan
	if found == nil {
		return false
	}
	room := slices.Clone(im.room)
	for i, c := range n.buyers {
		buyer := im.market.Buyers[c]
		moved := func(o Offer) bool { return im.plan.Prices[o.Item] != before.Prices[o.Item] }
		if im.plan.Bundles[c] != before.Bundles[c] || slices.ContainsFunc(buyer.Offers, moved) {
			return false
		}
		buyer.occupy(room, before.Bundles[c].Set, -1)
		buyer.occupy(room, found.Bundles[i].Set, 1)
	}
	if overdrawn(room) {
		return false
	}
	for i, c := range n.buyers {
		im.plan.Bundles[c] = found.Bundles[i]
	}
	for _, item := range n.items {
		im.plan.Prices[item] = found.Prices[item]
	}
	im.room, im.plan.Value = room, im.plan.Value+found.Value-n.value
	return true
}
