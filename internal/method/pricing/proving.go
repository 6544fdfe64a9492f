package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/internal/method/pricing/boxes"
	"bilc/internal/method/pricing/menu"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// prove works on the bound for one round.
func (m *menuSearch) prove(ctx context.Context, round int, a allowance) error {
	if round == 0 && m.suitsBoxes() {
		m.boxes = boxes.New(m.Market)
	}
	mixes := m.Some(func(f *menu.Follower) bool { return f.Mixes })
	small := m.Size() <= m.tuning.FewOptions
	switch {
	case m.Ledger.Closed():
		return nil
	case m.boxes != nil && (m.packed || round < 2 || len(m.Rules) == 0):
		return m.divide(ctx, a)
	case !m.packed && (mixes || !small):
		if round == 0 {
			return nil // a first solution comes first
		}
		m.packed = true
		return m.pack(ctx)
	case mixes:
		return nil
	}
	if m.mip == nil {
		m.mip, m.packed = menu.NewMIP(m.Market), true
		if small && engine.InProcess(m.Solver) {
			bound, err := m.branch(ctx, m.Market, m.mip, func(s *menu.Solution) *menu.Solution { return s })
			if err := cmp.Or(err, m.limit(bound)); err != nil || m.Ledger.Closed() {
				return err
			}
		}
	}
	return m.solve(ctx, a)
}

// suitsBoxes reports whether there are few variables, and more followers than that.
func (m *menuSearch) suitsBoxes() bool {
	free := 0
	for _, span := range m.Box {
		if !span.Bounded() {
			return false
		} else if span.Lower < span.Upper {
			free++
		}
	}
	const mostFixed = 100
	return free <= m.tuning.FewPrices && len(m.Box) <= mostFixed && len(m.Followers) > m.tuning.Crowd*free &&
		!m.Some(func(f *menu.Follower) bool { return f.Mixes || f.Margin > 0 })
}

// divide goes on with the boxes. Once they are done with or fill the memory, the MIPs take over.
func (m *menuSearch) divide(ctx context.Context, a allowance) error {
	const slice = 1_000_000
	pace, search := m.meter(ctx, a), m.boxes
	for progress := 0.0; progress < 1; {
		for bar := -m.Ledger.Cutoff(); search.Work < slice && !search.Done(); {
			leaf := search.Step(bar)
			if leaf == nil {
				continue
			}
			bound := leaf.Bound
			var err error
			if bound > bar {
				bound, err = m.branch(ctx, leaf.Market, menu.NewMIP(leaf.Market), leaf.Extend)
			}
			if err != nil {
				return err
			}
			search.Settle(min(bound, leaf.Bound))
			search.Work += slice / 4
			bar = -m.Ledger.Cutoff()
		}
		err := m.limit(search.Bound())
		if err == nil {
			progress, err = pace(search.Work)
		}
		if search.Work = 0; err != nil {
			return err
		}
		if search.Done() || search.Bytes() > m.Memory/2 {
			m.boxes = nil
			break
		}
	}
	return nil
}

// A menuJudge offers the solutions that a tree finds of a menu MIP.
type menuJudge struct {
	*menuSearch
	market *menu.Market
	mip    *menu.MIP
	extend func(*menu.Solution) *menu.Solution
}

func (j *menuJudge) Cutoff() float64 { return j.Ledger.Cutoff() }

func (j *menuJudge) Enforce(_ context.Context, t *tree.Tree) ([]tree.Choice, error) {
	if t.Ray != nil {
		return nil, nil
	}
	polished, err := j.polish(j.market, j.mip.Read(t.X))
	if polished != nil {
		_, err = j.offer(j.extend(polished))
	}
	return nil, err
}

// treeWork is the most that bilc's own tree spends on a menu MIP.
const treeWork = 100_000_000

// branch searches a small MIP with bilc's own tree, and returns its bound.
func (m *menuSearch) branch(ctx context.Context, market *menu.Market, mip *menu.MIP, extend func(*menu.Solution) *menu.Solution) (float64, error) {
	own := mip.MIP
	own.Columns, own.Rows = slices.Clone(own.Columns), slices.Clone(own.Rows)
	t := tree.New(tree.Problem{MIP: &own, Judge: &menuJudge{m, market, mip, extend}, Rules: []tree.Rule{tree.Fractions{}}, Pulse: m.spend})
	for t.Plant(); !t.Done() && t.Work() < treeWork; {
		if err := t.Dive(ctx); err != nil {
			return math.Inf(1), err
		}
	}
	return -t.Bound(), nil
}

// pack bounds the market by the root of its packing problem.
func (m *menuSearch) pack(ctx context.Context) error {
	packing := menu.NewPacking(m.Market)
	if method.Distrust(&packing.MIP) != nil {
		return nil
	}
	ctx, stop := withShareOfTime(ctx, 0.15)
	defer stop()
	solution, err := m.Solver.Solve(ctx, &packing.MIP, backends.Options{Seed: m.Seed, NodeLimit: 1, Lean: true})
	if err != nil || solution.Status == backends.Infeasible {
		return cmp.Or[error](err, method.ErrNoChoice)
	}
	return m.limit(solution.Bound)
}

// solve gives the exact MIP to the solver.
func (m *menuSearch) solve(ctx context.Context, a allowance) error {
	options, doubt := m.SolverOptions(), method.Distrust(&m.mip.MIP)
	options.Threads, options.Lean, options.Strict = 1, true, m.strict
	if best := m.incumbent(); best != nil {
		options.Start = m.mip.Lift(best)
	}
	solving, stop := context.WithCancel(ctx)
	defer stop()
	pace := m.meter(ctx, a)
	solving = engine.WithPulse(solving, func(work int64) error {
		if progress, err := pace(work); err != nil || progress >= 1 {
			stop()
		}
		return nil
	})
	if doubt == nil {
		options.OnBound = func(bound float64) { m.Ledger.Raise(-bound) }
	}
	var failure error
	take := func(point []float64) error {
		if s := m.mip.Read(point); s.Value > m.incumbent().Earns() {
			return m.offerPolished(s)
		}
		return nil
	}
	options.OnSolution = func(point []float64) {
		if failure == nil { // the solver's thread can't start another solve
			failure = parallel.Aside(func() error { return take(point) })
		}
	}
	solution, err := m.Solver.Solve(solving, &m.mip.MIP, options)
	if err = cmp.Or(err, failure); err == nil && solution.Point != nil {
		err = take(solution.Point)
	}
	switch {
	case err != nil:
		return err
	case doubt != nil && solution.Status != backends.Stopped:
		return doubt
	case solution.Status == backends.Infeasible:
		return method.ErrNoChoice
	case doubt == nil:
		m.Ledger.Raise(-solution.Bound)
	}
	if solution.Status == backends.Stopped || m.Ledger.Closed() {
		return ctx.Err()
	} else if m.strict {
		return method.TooCoarse
	}
	m.strict = true
	return nil
}

// corner is a point that keeps the rules in x alone, with prices as high as they allow, or as low if direction is negative.
// It is nil if none is found.
func (m *menuSearch) corner(ctx context.Context, direction float64) ([]float64, error) {
	rules := &menu.Market{Box: m.Box, Steps: m.Steps, Names: m.Names}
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
