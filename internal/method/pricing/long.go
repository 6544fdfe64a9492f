package pricing

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/parallel"
	"bilc/internal/method/pricing/market"
)

// A longPart has buyers whose menus are too long to list. Each round lengthens their shortlists, and has the
// tree search those. A bundle that isn't listed is only ruled out by its bound.
type longPart struct {
	*marketSearch
	part        *part
	lists       []*market.Shortlist // nil for a buyer with a menu
	multipliers market.Multipliers
	batch       int
	// reach is the share of the gap that the next search tries to close.
	reach float64
}

func (l *longPart) advance(ctx context.Context, work, threads int) error {
	if slices.ContainsFunc(l.part.Buyers, func(b *market.Buyer) bool { return b.Menu != nil && len(b.Options) == 0 }) {
		l.limit(l.part, math.Inf(-1))
		return nil
	}
	if l.lists == nil {
		if err := l.open(ctx); err != nil {
			return err
		}
	}
	if err := l.extend(ctx, threads); err != nil {
		return err
	}
	if err := l.prove(ctx, work); err != nil || l.finished(l.part) || len(l.lists) == 1 && l.planOf(l.part) != nil {
		return err
	}
	return l.polish(ctx, l.part, threads, l.upTo(l.part, l.part.bound, work*threads))
}

func (l *longPart) open(ctx context.Context) (err error) {
	l.lists, l.batch, l.reach = make([]*market.Shortlist, len(l.part.Buyers)), l.tuning.FirstBatch, 1
	for c, buyer := range l.part.Buyers {
		if buyer.Menu == nil && err == nil {
			l.lists[c], err = market.NewShortlist(l.part.Market, c)
		}
	}
	if err == nil {
		l.multipliers, err = l.part.SetMultipliers(ctx, l.lists)
	}
	return err
}

// others gives, for each buyer, a limit on what a plan earns besides that buyer's bundle, net of its multipliers.
// It doesn't cover the bundles that were ruled out.
func (l *longPart) others() []float64 {
	best := make([]float64, len(l.lists))
	for c, list := range l.lists {
		_, best[c] = l.multipliers.Favourite(l.part.Buyers[c].Options)
		if list != nil {
			best[c] = math.Max(best[c], list.Rest())
		}
	}
	others := make([]float64, len(best))
	for c := range others {
		others[c] = l.multipliers.Total(l.part.Capacity)
		for d, worth := range best {
			if d != c {
				others[c] += worth
			}
		}
	}
	return others
}

func (l *longPart) extend(ctx context.Context, threads int) error {
	others, bar := l.others(), l.barOf(l.part)
	defer func() { l.batch = min(2*l.batch, math.MaxInt/4) }()
	return parallel.For(ctx, threads, len(l.lists), func(c int) error {
		if l.lists[c] == nil || math.IsInf(others[c], -1) {
			return nil
		}
		return l.lists[c].Extend(ctx, l.batch, bar-others[c])
	})
}

// prove searches the shortlists for a plan above a target. If there is none, the target is a bound, as long as
// no unlisted bundle could pass it. Targets come down in steps that the tree can finish.
func (l *longPart) prove(ctx context.Context, work int) error {
	unlisted := math.Inf(-1)
	for c, others := range l.others() {
		if l.lists[c] != nil && !math.IsInf(others, -1) {
			unlisted = math.Max(unlisted, l.lists[c].Rest()+others)
		}
	}
	tree := market.NewTree(l.part.Market)
	for work > 0 && !l.finished(l.part) {
		target := l.barOf(l.part)
		whole := l.reach >= 1 || math.IsInf(target, -1)
		if !whole {
			target = math.Max(unlisted, l.part.bound-l.reach*(l.part.bound-target))
		}
		if target >= l.part.bound {
			return nil
		}
		outcome, err := tree.Search(ctx, market.Request{Bar: target, Raise: l.bar, Work: work})
		if err != nil {
			return err
		}
		l.steps.Add(int64(outcome.Work))
		l.limit(l.part, math.Max(outcome.Bound, unlisted))
		if err := l.keep(l.part, outcome.Plan); err != nil {
			return err
		}
		if !outcome.Complete {
			l.reach /= 4
		} else if 4*outcome.Work < work {
			l.reach = math.Min(1, 2*l.reach)
		}
		work -= outcome.Work
		if whole || !outcome.Complete {
			break
		}
	}
	return nil
}
