package highs

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"bilc/internal/mip/engine"
	"bilc/models"
)

// A Session is one instance of HiGHS and the model in it.
type Session struct {
	lib   *Library
	highs instance // 0 before the first solve, and after one that had to be abandoned
	loaded
	settings settings
	changes  batch
}

// grace is how long HiGHS is given to notice an interrupt. Presolve and the root LP notice none.
const grace = 100 * time.Millisecond

// Close frees the instance.
func (s *Session) Close() {
	if s.highs != 0 {
		s.lib.destroy(s.highs)
		s.highs = 0
	}
}

// Solve brings the instance up to date and runs it.
func (s *Session) Solve(ctx context.Context, mip *models.MIP, options engine.Options) (engine.Outcome, error) {
	pass := s.update
	if s.highs == 0 {
		pass = s.load
	}
	if err := pass(mip); err != nil {
		s.Close()
		return engine.Outcome{}, err
	}
	want := s.settingsFor(options)
	if want.brief {
		// A tree solves small LPs by the thousand, and can't afford a goroutine and callbacks for each.
		s.configure(want)
		s.lib.run(s.highs)
		if outcome, err := s.outcome(mip); err == nil && outcome.Status != engine.Stopped {
			return outcome, nil
		}
		want.brief = false
	}
	outcome, err := s.solveWatched(ctx, mip, options, want)
	if err == nil {
		return outcome, nil
	}
	// Numerical trouble seldom comes back on another path to the answer.
	s.lib.clearSolver(s.highs)
	want.noPresolve = !want.noPresolve
	return s.solveWatched(ctx, mip, options, want)
}

// solveWatched runs HiGHS in a goroutine, so that it can be left behind if the context ends.
func (s *Session) solveWatched(ctx context.Context, mip *models.MIP, options engine.Options, want settings) (engine.Outcome, error) {
	s.configure(want)
	if options.Start != nil && s.integers > 0 && isWhole(mip, options.Start) {
		s.lib.setSolution(s.highs, options.Start, nil, nil, nil)
	}
	if deadline, ok := ctx.Deadline(); ok {
		// The context stops the solve. This only keeps an abandoned one from running on.
		s.lib.setDouble(s.highs, "time_limit", s.lib.runTime(s.highs)+max(time.Until(deadline), 0).Seconds()+grace.Seconds()/2)
	}
	w := s.watch(ctx, mip, options)
	// Presolve makes no callback. Its work is told ahead, so that whatever runs beside it needn't wait.
	const presolvePerEntry = 3000
	if w.pulse != nil && s.integers > 0 {
		w.refused = w.pulse(int64(presolvePerEntry*s.entries)) != nil
	}
	lib, highs, done := s.lib, s.highs, make(chan struct{})
	go func() {
		lib.runOn(highs, want.threads)
		close(done)
	}()
	if !finishes(ctx, done) {
		s.highs = 0
		go func() {
			<-done
			w.release(highs)
			lib.destroy(highs)
		}()
		return w.finish(), nil
	}
	w.release(highs)
	s.lib.setDouble(highs, "time_limit", math.Inf(1))
	seen := w.finish()
	outcome, err := s.outcome(mip)
	if outcome.Status == engine.Stopped {
		outcome.Bound = seen.Bound // HiGHS's own figure is 0 if it stopped before the search
	}
	return outcome, err
}

// isWhole is false of a start that HiGHS would complete with a smaller MIP, whose bounds it would report as the model's.
func isWhole(mip *models.MIP, start []float64) bool {
	for j, c := range mip.Columns {
		if x := start[j]; math.IsNaN(x) || c.Integer && (math.Abs(x-math.Round(x)) > strictTolerance || x < c.Lower || x > c.Upper) {
			return false
		}
	}
	return true
}

func finishes(ctx context.Context, done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	case <-ctx.Done():
	}
	select {
	case <-done:
		return true
	case <-time.After(grace):
		return false
	}
}

// runOn solves with a number of threads. HiGHS gives each OS thread a pool whose size is fixed by its
// first solve, so every thread is left with a pool of one, or none.
func (l *Library) runOn(h instance, threads int) {
	if threads > 1 {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		l.resetScheduler(1)
		defer l.resetScheduler(1)
	}
	l.run(h)
}

// outcome reads the result of the last run.
func (s *Session) outcome(mip *models.MIP) (engine.Outcome, error) {
	out := engine.Outcome{Bound: engine.NoBound(mip.Sense)}
	switch status := s.lib.modelStatus(s.highs); status {
	case statusOptimal:
		out.Status = engine.Optimal
	case statusInfeasible:
		out.Status = engine.Infeasible
		return out, nil
	case statusUnbounded, statusNoOptimum:
		out.Status = engine.NoOptimum
		if status == statusUnbounded && s.integers == 0 && s.hasPoint() {
			out.Status, out.Point = engine.Unbounded, s.point(nil)
		}
		return out, nil
	case statusTimeLimit, statusIterationLimit, statusSolutionLimit, statusInterrupt:
		out.Status = engine.Stopped
	default:
		return out, fmt.Errorf("the solve ended with model status %d, which usually means %w", status, engine.ErrTrouble)
	}
	if s.integers == 0 && out.Status == engine.Optimal {
		out.Duals = make([]float64, len(s.rowLower))
		out.Point = s.point(out.Duals)
		out.Bound = mip.Objective(out.Point)
		return out, nil
	}
	if out.Status == engine.Optimal || s.hasPoint() {
		out.Point = s.point(nil)
	}
	if s.integers > 0 {
		bound := out.Bound
		if s.lib.doubleInfo(s.highs, "mip_dual_bound", &bound) == 0 && !math.IsInf(bound, 0) {
			out.Bound = bound
		}
	}
	return out, nil
}

func (s *Session) hasPoint() bool {
	var status int32
	s.lib.intInfo(s.highs, "primal_solution_status", &status)
	return status == pointFeasible
}

// point returns the columns' values, and fills in the rows' duals unless they are nil.
func (s *Session) point(duals []float64) []float64 {
	point := make([]float64, len(s.cost))
	s.lib.getSolution(s.highs, point, nil, nil, duals)
	return point
}
