package pricing

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/linear"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/internal/method/pricing/anneal"
	"bilc/internal/method/pricing/bundles"
	"bilc/internal/method/pricing/menu"
)

// seeking is the state of the lane that looks for solutions. Annealing is best where followers compete by price, and
// dives with neighbourhoods where they compete for capacity. Whichever does better gets more work.
type seeking struct {
	annealers []*anneal.Annealer
	improver  *bundles.Improver
	// appraised says that the view's options are ready, and misleads that its plans break a rule which it lacks.
	appraised, misleads bool
	// annealing and following are each one's work, and annealed and followed the best that it has reached.
	annealing, following int64
	annealed, followed   float64
	// found is the lane's best solution, and pending says that it is yet to be offered.
	found   *menu.Solution
	pending bool
	// lanes is the number of its threads in this round.
	lanes int
	// idleRounds counts those since the last gain.
	idleRounds int
	// clearings counts the tâtonnements, so that each has another seed.
	clearings uint64
}

func (m *search) beginSeeking() {
	const soon = 200_000_000 // work by which even a large market should have a first solution
	sweep := anneal.SweepWork(m.Market)
	m.annealing, m.following = min(m.tuning.FirstSweeps*sweep, max(sweep, soon)), m.tuning.BuyerWork*int64(len(m.Followers))
	m.annealed, m.followed = math.Inf(-1), math.Inf(-1)
	// The neighbours of a crowd hold each price where it is.
	if len(m.Followers) > max(fewBuyers, m.tuning.Crowd*len(m.Box)) {
		m.view = nil
	}
}

// competes reports whether a value is close to the best that either way has reached.
func (m *search) competes(value float64) bool {
	const near = 0.004
	best := max(m.annealed, m.followed)
	return math.IsInf(best, -1) || value >= best-near*math.Abs(best)
}

// seekers lists a round's searches for solutions.
func (m *search) seekers(round int) (tasks []task) {
	if round == 0 && m.Start != nil && m.following > 0 { // new data may spoil its prices, but its choices are still a good guess
		tasks = append(tasks, task{m.following, func(ctx context.Context, a allowance) error {
			s, err := m.follow(ctx, m.menus.Solution(m.Start), a)
			return cmp.Or(m.keep(ctx, s), err)
		}})
	}
	if m.annealing > 0 && (m.competes(m.annealed) || round%2 == 0) {
		tasks = append(tasks, task{m.annealing, func(ctx context.Context, a allowance) error { return m.anneal(ctx, round, a) }})
	}
	if m.view == nil || m.misleads || m.following == 0 || round == 0 {
		return tasks
	}
	work := m.annealing / 8
	if m.followed > m.annealed {
		work = m.following
	}
	return append(tasks, task{work, m.improveFound})
}

func (m *search) reviewSeeking(round int, gained bool) {
	factor := int64(slow)
	if round == 0 { // that was only for a first solution
		grow(&m.annealing, fast*fast)
		return
	} else if gained {
		factor = fast
	}
	// On one thread, a search that has stopped paying makes way for a proof.
	m.idleRounds++
	if gained {
		m.idleRounds = 0
	}
	if proves := m.solving != nil || m.boxes != nil || m.tree != nil; proves && m.Threads == 1 && m.idleRounds%2 == 1 {
		return
	}
	if m.competes(m.annealed) {
		grow(&m.annealing, factor)
	}
	if m.competes(m.followed) {
		grow(&m.following, factor)
	}
}

// keep notes a solution. It is offered at once, unless that could make the run depend on the threads' timing.
func (m *search) keep(ctx context.Context, s *menu.Solution) error {
	if s.Earns() <= m.found.Earns() {
		return nil
	}
	// With time up, a last solution is only worth verifying if that can be done in the grace period.
	m.mu.Lock()
	if ctx.Err() == nil || m.verifying < method.GracePeriod/2 {
		m.found, m.pending = s, true
	}
	m.mu.Unlock()
	if _, limited := ctx.Deadline(); limited || m.Threads == 1 {
		return m.offerFound()
	}
	return nil
}

// catchUp takes over what the other lane has found, if the two take turns.
func (m *search) catchUp() {
	if best := m.incumbent(); m.Threads == 1 && best.Earns() > m.found.Earns() {
		m.found = best
	}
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
	for lane := len(m.annealers); lane < m.lanes; lane++ {
		m.annealers = append(m.annealers, anneal.New(m.Market, uint64(m.Seed)<<16+uint64(lane)))
	}
	m.catchUp()
	found := make([]*menu.Solution, m.lanes)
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
	m.annealed = max(m.annealed, best.Earns())
	if err != nil { // there is no time to polish
		return cmp.Or(m.keep(ctx, best), err)
	}
	// The polish may lean on the LP's tolerances, so the solution as it was is the second choice.
	polished, failure := m.polish(m.Market, best)
	return cmp.Or(m.keep(ctx, polished), m.keep(ctx, best), failure)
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
	if m.Allows(x) {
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

// follow makes a solution of a guess at the followers' choices, or returns nil. It changes no lane's state.
func (m *search) follow(ctx context.Context, guess *menu.Solution, a allowance) (*menu.Solution, error) {
	near, err := m.Approach(guess, m.spend)
	annealer := anneal.New(m.Market, uint64(m.Seed))
	if near == nil || !annealer.Place(near.X, near.Choices) {
		return nil, err
	}
	err = annealer.Repair(m.meter(ctx, a))
	polished, _ := m.polish(m.Market, annealer.Best())
	s := cmp.Or(polished, annealer.Best())
	if m.view == nil || !m.appraised || err != nil {
		return s, err
	}
	plan := m.view.Plan(s)
	if plan == nil {
		return s, nil
	}
	im := bundles.NewImprover(&m.view.Market, plan, m.Seed)
	err = m.improve(ctx, im, 1, a)
	if improved := m.view.Solution(im.Plan()); improved != nil && m.Keeps(improved) {
		s = improved
	}
	return s, err
}

// clear tries prices that clear the market, where there are no menus to anneal on.
func (m *search) clear(ctx context.Context, work int64) error {
	m.clearings++
	plan, done := m.view.Clear(ctx, int(work), uint64(m.Seed)<<16+m.clearings)
	if s := m.view.Solution(plan); s != nil && m.Keeps(s) {
		return cmp.Or(m.keep(ctx, s), m.spend(int64(done)))
	}
	return m.spend(int64(done))
}

// improveFound searches the neighbourhoods of the best solution, or else of the idle one.
func (m *search) improveFound(ctx context.Context, a allowance) (err error) {
	m.catchUp()
	if m.Some(isLong) {
		if err := m.clear(ctx, a.work/2); err != nil {
			return err
		}
	}
	start := m.found
	if start == nil {
		start, err = m.idle(ctx)
	}
	switch plan := m.view.Plan(start); {
	case plan == nil:
		return err
	case m.improver == nil:
		m.improver = bundles.NewImprover(&m.view.Market, plan, m.Seed)
	case m.found != nil && (m.improver.Plan() == nil || plan.Value > m.improver.Plan().Value+m.Ledger.Tolerance(plan.Value)):
		m.improver.Adopt(plan)
	}
	err = m.improve(ctx, m.improver, m.lanes, a)
	s := m.view.Solution(m.improver.Plan())
	m.misleads = s != nil && !m.Keeps(s)
	if m.misleads {
		return err
	}
	return cmp.Or(m.keep(ctx, s), err)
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
