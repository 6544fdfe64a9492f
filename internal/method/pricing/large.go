package pricing

import (
	"context"
	"math"

	"bilc/backends"
	"bilc/internal/base/parallel"
	"bilc/internal/method/pricing/market"
	"bilc/models"
)

// A largePart has too many buyers for the tree. The solver bounds it with relaxations in which only the
// quotas are whole: first the packing, then the menu MIP, made whole buyer by buyer until it is exact. Their
// quotas guide the neighbourhood search, which finds the plans.
type largePart struct {
	*marketSearch
	part    *part
	round   int
	relaxed *RelaxedMenu
	// nodes limits the next solve of the relaxed menu.
	nodes   int
	scouted bool
	strict  bool
}

const (
	// workPerBuyer is about what the neighbourhood search needs to settle, from a good start.
	workPerBuyer = 2_000_000
	// firstNodes, over the number of buyers, limits the first solve of the relaxed menu.
	firstNodes = 4_000_000
	// Splitting buyers pays only if the solver's tree can end. Past mostToSplit buyers it can't, and what counts
	// is its cuts, which are stronger if they are whole.
	mostToSplit = 150
)

func (l *largePart) advance(ctx context.Context, _, threads int) error {
	work := len(l.part.Buyers) * workPerBuyer * l.tuning.FirstWork / usualTuning.FirstWork
	l.round++
	switch l.round {
	case 1:
		return l.open(ctx, work, threads)
	case 2:
		return l.pack(ctx, backends.Options{NodeLimit: 1}, work, threads)
	case 3:
		if len(l.part.Buyers) <= mostToSplit {
			return l.pack(ctx, backends.Options{Lean: true, NodeLimit: 1 + firstNodes/4/len(l.part.Buyers)}, work/4, threads)
		}
	}
	return l.tighten(ctx, work, threads)
}

// open gives a first bound and a first plan, quickly.
func (l *largePart) open(ctx context.Context, work, threads int) error {
	bound := 0.0
	for _, buyer := range l.part.Buyers {
		if len(buyer.Options) == 0 {
			bound = math.Inf(-1)
			break
		}
		bound += buyer.Options[0].Worth
	}
	l.limit(l.part, bound)
	if math.IsInf(bound, -1) {
		return nil
	}
	if err := l.polish(ctx, l.part, threads, l.upTo(l.part, bound, work/64)); err != nil || l.Start == nil {
		return err
	}
	// New data may spoil the start's prices, but its sales are still good quotas.
	if start := l.plansAt(l.Start, l.part)[0]; start != nil {
		return l.follow(ctx, l.part.WithinSalesOf(start), bound, work/2, threads)
	}
	return nil
}

// pack bounds the part by the packing problem, and follows its quotas.
func (l *largePart) pack(ctx context.Context, options backends.Options, work, threads int) error {
	mip, quotas := l.part.PackingMIP()
	solution, err := l.relax(ctx, mip, options, 0.6, work, threads)
	if err != nil || solution.Point == nil || l.finished(l.part) {
		return err
	}
	return l.follow(ctx, quotas.Within(solution.Point), l.part.bound, 2*work, threads)
}

// tighten solves the relaxed menu, and prepares a tighter one or a longer solve for the next round.
func (l *largePart) tighten(ctx context.Context, work, threads int) error {
	if l.relaxed == nil {
		l.relaxed, l.nodes = NewRelaxedMenu(l.reading, l.part.Part), 1+firstNodes/len(l.part.Buyers)
		for i := 0; len(l.part.Members) > mostToSplit && i < len(l.part.Members); i++ {
			l.relaxed.MakeWhole(l.part.Members[i])
		}
	}
	options := backends.Options{Lean: true, NodeLimit: l.nodes, Strict: l.strict}
	if plan := l.planOf(l.part); plan != nil {
		options.Start = l.relaxed.Lift(plan)
	}
	solution, err := l.relax(ctx, &l.relaxed.MIP, options, 0.9, work, threads)
	if err != nil || l.finished(l.part) {
		return err
	}
	if solution.Status != backends.Optimal {
		l.nodes = min(4*l.nodes, math.MaxInt32)
	} else if !l.relaxed.Tighten(solution.Point) {
		// The solution is a plan, as good as the bound but for the solver's tolerances.
		if err := l.keep(l.part, l.part.Price(l.relaxed.Bundles(solution.Point))); err != nil || l.finished(l.part) {
			return err
		}
		if l.strict {
			return market.ErrTooHard
		}
		l.strict = true
		return nil
	}
	if solution.Point != nil && solution.Objective > l.barOf(l.part) {
		return l.follow(ctx, l.relaxed.Quotas.Within(solution.Point), l.part.bound, work, threads)
	}
	return l.polish(ctx, l.part, threads, l.upTo(l.part, l.part.bound, work*l.round))
}

// relax solves a relaxation for its bound, in a share of the time that is left, while any other threads improve the plan.
func (l *largePart) relax(ctx context.Context, mip *models.MIP, options backends.Options, share float64, work, threads int) (backends.Solution, error) {
	solving, stop := withShareOfTime(ctx, share)
	defer stop()
	// The two lanes don't look at each other, so that their timing can't change the outcome.
	known, before := l.part.bound, l.barOf(l.part)
	more, enough := l.upTo(l.part, known, work), func(bound float64) bool { return bound <= before }
	// A time limit changes that: the solver leaves time for plans, and those go on for as long as it runs.
	if _, ok := ctx.Deadline(); ok || threads == 1 {
		enough = func(bound float64) bool { return bound <= l.barOf(l.part) }
		more = func(int) bool {
			if l.finished(l.part) {
				stop()
			}
			return solving.Err() == nil
		}
	}
	options.Seed = l.Seed
	options.OnBound = func(bound float64) {
		if solving.Err() == nil {
			l.limit(l.part, bound)
		}
		if enough(bound) {
			stop()
		}
	}
	var solution backends.Solution
	err := parallel.For(ctx, threads, 2, func(lane int) (err error) {
		if lane == 0 {
			if err := l.scout(ctx, known, work, max(1, threads-1)); err != nil || threads == 1 {
				return err
			}
			return l.polish(ctx, l.part, threads-1, more)
		}
		defer stop()
		if solution, err = l.Solver.Solve(solving, mip, options); err == nil {
			options.OnBound(solution.Bound)
		}
		return err
	})
	return solution, err
}

// scout finds a fair plan long before the solver has quotas to follow. It packs options at their worths, which
// is quick with no prices to hold buyers back, and follows those sales. It does so once.
func (l *largePart) scout(ctx context.Context, bound float64, work, threads int) error {
	start := l.planOf(l.part)
	if l.scouted || start == nil {
		return nil
	}
	l.scouted = true
	unshared, sets := l.part.Unshared(), make([]market.Set, len(start.Bundles))
	for c, bundle := range start.Bundles {
		sets[c] = bundle.Set
	}
	start = unshared.NewPlan(sets, start.Prices)
	if start == nil {
		return nil
	}
	im := market.NewImprover(unshared, start, l.Seed)
	for done := 0; done < work/3; {
		step, err := im.Step(ctx, threads)
		done += step
		if err != nil {
			return err
		}
	}
	return l.follow(ctx, l.part.WithinSalesOf(im.Plan()), bound, work/3, threads)
}

// follow finds a good plan within a relaxation's quotas, then lifts the quotas and goes on from it.
func (l *largePart) follow(ctx context.Context, within *market.Market, bound float64, work, threads int) error {
	guided := &part{Part: market.Part{Market: within, Members: l.part.Members}, bound: math.Inf(1)}
	start, err := l.idle(ctx, guided)
	if start == nil {
		return err
	}
	im := market.NewImprover(within, start, l.Seed+l.round)
	if err := l.improve(ctx, l.part, im, threads, l.upTo(l.part, bound, work/2)); err != nil {
		return err
	}
	return l.improve(ctx, l.part, market.NewImprover(l.part.Market, im.Plan(), l.Seed+l.round), threads, l.upTo(l.part, bound, work))
}
