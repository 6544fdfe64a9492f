package bundles

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/parallel"
)

// A Prover searches a market whole, a round at a time. If some menus are too long to list, each round lengthens their
// shortlists, and has the tree search those. A bundle that isn't listed is only ruled out by its bound.
type Prover struct {
	market *Market
	tree   *Tree
	// solo takes over from the shortlists if those don't end the search in its first rounds, and its bound is lower.
	solo *solo
	// dolls join in once there is a plan. Where menus are long, they have the search to themselves while their bound is the lower.
	dolls       *dolls
	rounds      int
	lists       []*Shortlist // nil for a buyer with a menu
	multipliers Multipliers
	batch       int
	memory      int64
	bound       float64
	// reach is the share of the gap that the next search tries to close.
	reach float64
}

// NewProver starts shortlists with so many bundles.
func NewProver(m *Market, batch int, memory int64) *Prover {
	return &Prover{market: m, batch: batch, memory: memory, bound: math.Inf(1), reach: 1}
}

func (p *Prover) long() bool {
	return slices.ContainsFunc(p.market.Buyers, func(b *Buyer) bool { return b.Menu == nil })
}

// Seeking is the work that neighbourhoods deserve for each step of the prover's.
func (p *Prover) Seeking() float64 {
	if len(p.market.Buyers) == 1 {
		return 0
	} else if p.long() && !p.Nested() {
		return 0.5
	}
	return 0.25
}

// Prepare begins a round. It may change the buyers' options, which Search doesn't.
func (p *Prover) Prepare(ctx context.Context, bar float64, threads int) error {
	const firstRounds = 2
	if p.solo != nil || p.Nested() || p.hopeless() {
		return nil
	}
	p.rounds++
	if !p.long() {
		if p.rounds > 1 && p.dolls == nil && !math.IsInf(bar, -1) {
			p.dolls = newDolls(p.market, make([]*Shortlist, len(p.market.Buyers)), make(Multipliers, len(p.market.Capacity)), p.memory/2)
		}
		return nil
	}
	if p.rounds == firstRounds+1 {
		if s := newSolo(ctx, p.market, p.memory/int64(8*threads)); s != nil && s.bound() < p.bound {
			p.solo = s
			return nil
		}
	}
	if p.lists == nil {
		if err := p.open(ctx); err != nil {
			return err
		}
	} else if p.dolls == nil && !math.IsInf(bar, -1) {
		p.dolls = newDolls(p.market, p.lists, p.multipliers, p.memory/2)
	}
	return p.extend(ctx, bar, threads)
}

// Nested reports whether the Russian doll search leads, which can use every thread. On menus it never does: there the
// tree's bound says nothing of how soon that will end.
func (p *Prover) Nested() bool { return p.long() && p.dolls != nil && p.dolls.bound() < p.bound }

func (p *Prover) hopeless() bool {
	return slices.ContainsFunc(p.market.Buyers, func(b *Buyer) bool { return b.Menu != nil && len(b.Options) == 0 })
}

// Search ends a round. Its outcome's bound holds for every plan, and it is complete once that is down to the bar.
func (p *Prover) Search(ctx context.Context, request Request, threads int) (Outcome, error) {
	switch {
	case p.hopeless():
		return Outcome{Bound: math.Inf(-1), Complete: true}, nil
	case p.solo != nil:
		return p.solo.advance(ctx, request, threads)
	case p.dolls != nil:
		return p.nest(ctx, request, threads)
	}
	return p.searchTree(ctx, request)
}

func (p *Prover) searchTree(ctx context.Context, request Request) (Outcome, error) {
	if p.long() {
		return p.prove(ctx, request)
	} else if p.tree == nil {
		p.tree = NewTree(p.market)
	}
	return p.tree.Search(ctx, request)
}

// nest gives the dolls a turn, and then the tree unless they lead.
func (p *Prover) nest(ctx context.Context, request Request, threads int) (Outcome, error) {
	nested, err := p.dolls.advance(ctx, request, threads)
	if err != nil || nested.Complete || p.Nested() {
		return nested, err
	}
	if nested.Plan != nil {
		request.Bar = request.Raise(nested.Plan.Value)
	}
	outcome, err := p.searchTree(ctx, request)
	outcome.Bound = min(outcome.Bound, max(nested.Bound, request.Bar))
	outcome.Plan, outcome.Work = cmp.Or(outcome.Plan, nested.Plan), outcome.Work+nested.Work
	return outcome, err
}

func (p *Prover) open(ctx context.Context) (err error) {
	p.lists = make([]*Shortlist, len(p.market.Buyers))
	for c, buyer := range p.market.Buyers {
		if buyer.Menu == nil && err == nil {
			p.lists[c], err = NewShortlist(p.market, c, p.memory/int64(len(p.lists)))
		}
	}
	if err == nil {
		p.multipliers, err = p.market.SetMultipliers(ctx, p.lists)
	}
	return err
}

// others gives, for each buyer, a limit on what a plan earns besides that buyer's bundle, net of its multipliers.
// It doesn't cover the bundles that were ruled out.
func (p *Prover) others() []float64 {
	best := make([]float64, len(p.lists))
	for c, list := range p.lists {
		_, best[c] = p.multipliers.Favourite(p.market.Buyers[c].Options)
		if list != nil {
			best[c] = math.Max(best[c], list.Rest())
		}
	}
	others := make([]float64, len(best))
	for c := range others {
		others[c] = p.multipliers.Total(p.market.Capacity)
		for d, worth := range best {
			if d != c {
				others[c] += worth
			}
		}
	}
	return others
}

func (p *Prover) extend(ctx context.Context, bar float64, threads int) error {
	others := p.others()
	defer func() { p.batch = min(2*p.batch, math.MaxInt/4) }()
	return parallel.For(ctx, threads, len(p.lists), func(c int) error {
		if p.lists[c] == nil || math.IsInf(others[c], -1) {
			return nil
		}
		return p.lists[c].Extend(ctx, p.batch, bar-others[c])
	})
}

// prove searches the shortlists for a plan above a target. If there is none, the target is a bound, as long as
// no unlisted bundle could pass it. Targets come down in steps that the tree can finish.
func (p *Prover) prove(ctx context.Context, request Request) (all Outcome, err error) {
	unlisted := math.Inf(-1)
	for c, others := range p.others() {
		if p.lists[c] != nil && !math.IsInf(others, -1) {
			unlisted = math.Max(unlisted, p.lists[c].Rest()+others)
		}
	}
	tree, bar := NewTree(p.market), request.Bar
	for all.Work < request.Work && p.bound > bar {
		target := bar
		whole := p.reach >= 1 || math.IsInf(target, -1)
		if !whole {
			target = math.Max(unlisted, p.bound-p.reach*(p.bound-target))
		}
		if target >= p.bound {
			break
		}
		work := request.Work - all.Work
		outcome, err := tree.Search(ctx, Request{Bar: target, Raise: request.Raise, Work: work})
		if err != nil {
			return all, err
		}
		all.Work, p.bound = all.Work+outcome.Work, min(p.bound, max(outcome.Bound, unlisted))
		if outcome.Plan != nil {
			all.Plan, bar = outcome.Plan, request.Raise(outcome.Plan.Value)
		}
		if !outcome.Complete {
			p.reach /= 4
		} else if 4*outcome.Work < work {
			p.reach = math.Min(1, 2*p.reach)
		}
		if whole || !outcome.Complete {
			break
		}
	}
	if p.bound <= unlisted { // the lists hold the tree up
		p.batch = min(2*p.batch, math.MaxInt/4)
	}
	all.Bound, all.Complete = p.bound, p.bound <= bar
	return all, nil
}
