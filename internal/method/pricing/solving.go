package pricing

import (
	"cmp"
	"context"
	"math"
	"time"

	"bilc/backends"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/internal/method/pricing/menu"
	"bilc/internal/mip/engine"
)

// mipBytes is about what a solver needs for each option.
const mipBytes = 4000

// solving is the solver at work on the menu MIP. It waits between its turns, so that it keeps its tree.
type solving struct {
	turns chan menu.Pace
	// paused is closed once err is final.
	paused chan struct{}
	err    error
	stop   context.CancelFunc
	// bound is the least that the solver has shown.
	bound float64
}

// solve gives the solver a turn.
func (m *search) solve(ctx context.Context, a allowance) error {
	if m.solving == nil {
		if m.Size() <= m.tuning.FewOptions && engine.InProcess(m.Solver) && !m.Masters {
			bound, err := m.branch(ctx, m.Market, nil)
			if err := cmp.Or(err, m.limit(bound)); err != nil || m.Ledger.Closed() {
				return err
			}
		}
		m.startSolver(a.work == endless && a.end.IsZero())
	}
	s := m.solving
	select {
	case s.turns <- m.meter(ctx, a):
	case <-s.paused:
	}
	if _, waits := <-s.paused; waits {
		return nil
	}
	return s.err
}

// startSolver starts the goroutine. Unless the solver is to have the whole search, it has one thread and begins with a relaxation.
func (m *search) startSolver(whole bool) {
	ctx, stop := context.WithCancel(m.running)
	s := &solving{turns: make(chan menu.Pace), paused: make(chan struct{}), stop: stop, bound: math.Inf(1)}
	m.solving = s
	go func() {
		defer close(s.paused)
		pace := <-s.turns
		pulse := func(work int64) error {
			progress, err := pace(work)
			if err != nil || progress < 1 {
				return err
			}
			select {
			case s.paused <- struct{}{}:
				select {
				case pace = <-s.turns:
				case <-ctx.Done():
				}
			case <-ctx.Done():
			}
			return ctx.Err()
		}
		s.err = parallel.Guarded(func() error { return m.solveAll(engine.WithPulse(ctx, pulse), whole) })
	}()
}

// end stops the solver, if there is one, and waits for it.
func (s *solving) end() {
	if s == nil {
		return
	}
	s.stop()
	for waits := true; waits; {
		_, waits = <-s.paused
	}
}

// solveAll solves the MIP, and again with more of it whole or at tighter tolerances, until the search is closed.
func (m *search) solveAll(ctx context.Context, whole bool) error {
	mip, options := menu.NewMIP(m.Market), m.SolverOptions()
	mip.Name = m.menus.Part.Program.Name
	doubt := method.Distrust(&mip.MIP)
	options.Lean = true
	if !whole {
		options.Threads = 1
		mip.Relax()
	}
	limit := func(bound float64) {
		m.solving.bound = min(m.solving.bound, bound)
		m.Ledger.Raise(-bound)
	}
	if doubt == nil {
		options.OnBound = limit
	}
	for {
		solution, err := m.solveOnce(ctx, mip, options)
		if err == nil && doubt == nil && solution.Status != backends.Infeasible {
			limit(solution.Bound)
		}
		switch {
		case err != nil || m.Ledger.Closed():
			return err
		case solution.Status == backends.Stopped:
			return cmp.Or(ctx.Err(), method.ErrStopped)
		case solution.Status == backends.Infeasible:
			return cmp.Or[error](doubt, method.ErrNoChoice)
		case solution.Point != nil && mip.Tighten(solution.Point):
			near, err := m.follow(ctx, mip.Read(solution.Point), allowance{work: m.tuning.BuyerWork * int64(len(m.Followers))})
			if _, failure := m.offer(near); err != nil || failure != nil {
				return cmp.Or(failure, err)
			}
		case doubt != nil:
			return doubt
		case options.Strict:
			return method.TooCoarse
		default:
			options.Strict = true
		}
	}
}

func (m *search) solveOnce(ctx context.Context, mip *menu.MIP, options backends.Options) (backends.Solution, error) {
	if best := m.incumbent(); best != nil {
		options.Start = mip.Lift(best)
	}
	take := func(point []float64) error {
		if s := mip.Read(point); s.Value > m.incumbent().Earns() {
			return m.offerPolished(s)
		}
		return nil
	}
	var failure error
	options.OnSolution = func(point []float64) {
		if failure == nil { // the solver's thread can't start another solve
			failure = parallel.Aside(func() error { return take(point) })
		}
	}
	began := time.Now()
	solution, err := m.Solver.Solve(ctx, &mip.MIP, options)
	if err = cmp.Or(err, failure); err == nil && solution.Point != nil {
		err = take(solution.Point)
	}
	if err == nil && m.OnRound != nil {
		m.Ledger.Count(1, 0)
		bound := -m.menus.Part.Program.Leader.Sense.Sign() * solution.Bound
		err = m.OnRound(method.Round{Master: inOwnSense(mip, m.menus.Part), Bound: bound, Seconds: time.Since(began).Seconds()})
	}
	return solution, err
}
