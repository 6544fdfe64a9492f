package pricing

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/method/pricing/anneal"
	"bilc/internal/method/pricing/bundles"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// seeking is the state of the lane that looks for solutions. Annealing is best where followers compete by price, and
// neighbourhoods of the decomposition's guess where they compete for capacity. Whichever does better gets more work.
type seeking struct {
	annealers []*anneal.Annealer
	improver  *bundles.Improver
	// appraised says that the view's options are ready.
	appraised bool
	// annealing and following are each one's work, and annealed and followed what it reached in its last run.
	annealing, following int64
	annealed, followed   float64
	// found is the lane's best solution, and pending says that it is yet to be offered.
	found   *menu.Solution
	pending bool
}

func (m *search) beginSeeking() {
	m.annealing, m.following = m.tuning.FirstSweeps*anneal.SweepWork(m.Market), m.tuning.BuyerWork*int64(len(m.Followers))
	m.annealed, m.followed = math.Inf(-1), math.Inf(-1)
	// The neighbours of a crowd hold each price where it is.
	if len(m.Followers) > m.tuning.Crowd*len(m.Box) && m.tuning.Crowd > 0 {
		m.view = nil
	}
}

// seekers lists a round's searches for solutions.
func (m *search) seekers(round int, incumbent *menu.Solution) (tasks []task) {
	m.found = incumbent
	guess, improves := m.guess, m.view != nil && m.following > 0
	if m.guess = nil; round == 0 && m.Start != nil {
		guess = m.menus.Solution(m.Start) // new data may spoil its prices, but its sales are still good quotas
	}
	if guess != nil && improves {
		tasks = append(tasks, task{m.following, func(ctx context.Context, a allowance) error { return m.follow(ctx, round, guess.Choices, a) }})
	}
	if m.annealing > 0 {
		tasks = append(tasks, task{m.annealing, func(ctx context.Context, a allowance) error { return m.anneal(ctx, round, a) }})
	}
	if !improves || round == 0 {
		return tasks
	}
	work := m.annealing / 8
	if m.followed > m.annealed {
		work = m.following
	}
	return append(tasks, task{work, func(ctx context.Context, a allowance) error { return m.improveFound(ctx, m.lanes(), a) }})
}

func (m *search) reviewSeeking(gained bool) {
	const close = 0.003
	factor, bar := int64(slow), max(m.annealed, m.followed)
	if bar -= close * math.Abs(bar); gained {
		factor = fast
	}
	if m.annealed >= bar {
		grow(&m.annealing, factor)
	}
	if m.followed >= bar && !math.IsInf(bar, 0) {
		grow(&m.following, factor)
	}
}

// lanes is the number of threads that seek.
func (m *search) lanes() int { return max(1, m.Threads-1) }

// keep notes a solution. It is offered at once, unless that could make the run depend on the threads' timing.
func (m *search) keep(ctx context.Context, s *menu.Solution) error {
	if s.Earns() <= m.found.Earns() {
		return nil
	}
	m.found, m.pending = s, true
	if _, limited := ctx.Deadline(); limited || m.Threads == 1 {
		return m.offerFound()
	}
	return nil
}

func (m *search) offerFound() error {
	if !m.pending || m.Ledger.Closed() {
		return nil
	}
	m.pending = false
	kept, err := m.offer(m.found)
	if _, best := m.Ledger.Best(); !kept && m.found.Value > -best+m.Ledger.Tolerance(best) {
		m.found = m.incumbent()
	}
	return err
}

func (m *search) anneal(ctx context.Context, round int, a allowance) error {
	for lane := len(m.annealers); lane < m.lanes(); lane++ {
		m.annealers = append(m.annealers, anneal.New(m.Market, uint64(m.Seed)<<16+uint64(lane)))
	}
	found := make([]*menu.Solution, len(m.annealers))
	err := parallel.For(ctx, len(found), len(found), func(lane int) (err error) {
		annealer := m.annealers[lane]
		placed := m.found != nil && annealer.Place(m.found.X, m.found.Choices)
		if !placed {
			placed, err = m.place(ctx, annealer, round)
		}
		if placed {
			err = annealer.Run(m.meter(ctx, a))
			found[lane] = annealer.Best()
		}
		return err
	})
	best := slices.MaxFunc(found, func(a, b *menu.Solution) int { return cmp.Compare(a.Earns(), b.Earns()) })
	if m.Ledger.Closed() {
		return err
	}
	if m.followed <= m.annealed || best.Earns() > m.found.Earns() {
		m.annealed = best.Earns()
	}
	// The polish may lean on the LP's tolerances, so the solution as it was is the second choice.
	polished, failure := m.polish(m.Market, best)
	return cmp.Or(m.keep(ctx, polished), m.keep(ctx, best), err, failure)
}

// place gives an annealer a first point: with prices high, where followers take little, or else low.
func (m *search) place(ctx context.Context, annealer *anneal.Annealer, round int) (bool, error) {
	for _, direction := range []float64{1, -1} {
		x, err := m.corner(ctx, direction*float64(1-2*(round%2)))
		if x == nil || annealer.Place(x, nil) {
			return x != nil, err
		}
	}
	return false, nil
}

// corner is a point that keeps the rules in x alone, with prices as high as they allow, or as low if direction is negative.
// It is nil if none is found.
func (m *search) corner(ctx context.Context, direction float64) ([]float64, error) {
	rules := &menu.Market{Box: m.Box, Steps: m.Steps, Name: m.Name}
	x := make([]float64, len(m.Box))
	for v, priced := range m.Priced() {
		span := m.Box[v]
		x[v] = max(span.Lower, min(span.Upper, 0))
		if priced && span.Lower < span.Upper {
			x[v] = menu.End(span, direction)
			rules.Gain.Terms = append(rules.Gain.Terms, linear.Term(direction/(span.Upper-span.Lower), v))
		}
	}
	rules.Rules = slices.DeleteFunc(slices.Clone(m.Rules), func(rule menu.Rule) bool { return rule.OnSales })
	if !slices.ContainsFunc(rules.Rules, func(rule menu.Rule) bool {
		sum := models.Expr{Terms: rule.Terms}
		return sum.Value(x)-rule.Limit > numeric.Exact*sum.Magnitude(x)
	}) {
		return x, nil
	}
	const nearEnough = 0.2
	mip := menu.NewMIP(rules)
	solution, err := m.Solver.Solve(ctx, &mip.MIP, backends.Options{Seed: m.Seed, Gap: nearEnough, NodeLimit: 1000})
	if solution.Point == nil {
		return nil, err
	}
	corner := mip.Read(solution.Point)
	polished, err := m.polish(rules, corner)
	return cmp.Or(polished, corner).X, err
}

// idle is the solution at the highest prices, where followers take as little as they can. It may break a rule on sales.
func (m *search) idle(ctx context.Context) (*menu.Solution, error) {
	x, err := m.corner(ctx, 1)
	if x == nil || m.menus.Part.Margin > 0 {
		return nil, err
	}
	choices := make([]int, len(m.Followers))
	for i := range choices {
		choices[i] = m.view.Sparest(i, x)
	}
	return m.Evaluate(x, choices), nil
}

// readyView appraises the view's options, once. It reports false if there is no view to search.
func (m *search) readyView(ctx context.Context) (bool, error) {
	if m.view == nil || m.appraised {
		return m.view != nil, nil
	}
	work, err := m.view.Appraise(ctx)
	if errors.Is(err, bundles.ErrTooHard) {
		m.view = nil
		return false, nil
	}
	m.appraised = true
	return err == nil, cmp.Or(err, m.spend(int64(work)))
}

// follow finds a good plan within the sales of some choices, then lifts those quotas and goes on from it.
func (m *search) follow(ctx context.Context, round int, choices []int, a allowance) error {
	if ready, err := m.readyView(ctx); !ready {
		return err
	}
	idle, err := m.idle(ctx)
	within := m.view.Within(choices)
	plan := m.view.Plan(idle, within)
	if plan == nil {
		return err
	}
	guided := bundles.NewImprover(within, plan, m.Seed+round)
	err = m.improve(ctx, guided, m.lanes(), a.part(0.4))
	free := bundles.NewImprover(&m.view.Market, guided.Plan(), m.Seed+round)
	if a.work -= a.part(0.4).work; err == nil {
		err = m.improve(ctx, free, m.lanes(), a)
	}
	s := m.view.Solution(free.Plan())
	if s.Value > m.found.Earns() {
		m.improver = free
	}
	m.followed = max(m.followed, s.Value)
	return cmp.Or(m.keepPlan(ctx, s), err)
}

// improveFound searches the neighbourhoods of the best solution, or else of the idle one.
func (m *search) improveFound(ctx context.Context, threads int, a allowance) error {
	ready, err := m.readyView(ctx)
	if !ready {
		return err
	}
	start := m.found
	if start == nil {
		start, err = m.idle(ctx)
	}
	switch plan := m.view.Plan(start, &m.view.Market); {
	case plan == nil:
		return err
	case m.improver == nil:
		m.improver = bundles.NewImprover(&m.view.Market, plan, m.Seed)
	case plan.Value > m.improver.Plan().Value:
		m.improver.Adopt(plan)
	}
	err = m.improve(ctx, m.improver, threads, a)
	return cmp.Or(m.keepPlan(ctx, m.view.Solution(m.improver.Plan())), err)
}

// keepPlan keeps a solution of the view, or gives up its neighbourhoods if that breaks a rule which the view lacks.
func (m *search) keepPlan(ctx context.Context, s *menu.Solution) error {
	if m.Keeps(s) {
		return m.keep(ctx, s)
	}
	m.following, m.followed, m.improver = 0, math.Inf(-1), nil
	return nil
}

func (m *search) improve(ctx context.Context, im *bundles.Improver, threads int, a allowance) error {
	pace := m.meter(ctx, a)
	for progress := 0.0; progress < 1; {
		work, err := im.Step(ctx, threads)
		if err == nil {
			progress, err = pace(int64(work / threads))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
