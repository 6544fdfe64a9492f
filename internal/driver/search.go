// Package driver picks a method for a bilevel program, runs it, and passes whatever
// it finds through the verifier.
//
// Methods only offer points and raise the bound. Inside the package the leader minimises.
package driver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"bilc/backends"
	"bilc/internal/follower/oracle"
	"bilc/internal/reform"
	"bilc/models"
)

// gracePeriod is how long verifying may go on after the context has ended.
const gracePeriod = 600 * time.Millisecond

// A search is one run of the driver.
type search struct {
	Options
	*record
	problem *reform.Problem
	// oracle answers on the problem's own program. The record's answers on the user's.
	oracle *oracle.Oracle
	stats  models.Stats
	tuning tuning
	// fellBack records that the chosen method could not finish, and another took over.
	fellBack bool
	// steps counts the arithmetic of the methods that need no solver.
	steps atomic.Int64
}

// A proof ends a search with a status that needs no bound.
type proof struct {
	status models.Status
	reason string
}

func (p *proof) Error() string { return p.reason }

// Solve searches for the leader's optimum until it is proven or the context ends. A model that can't
// be solved exactly gives a *models.Refusal. If the solver fails, the result so far comes with the error.
func Solve(ctx context.Context, b *models.Bilevel, options Options) (*models.Result, error) {
	s, err := newSearch(b, options)
	if err != nil {
		return nil, err
	}
	s.stats.Solver = s.Solver.Name()
	return s.solve(ctx, func(ctx context.Context) error { return s.blameLinked(ctx, s.run(ctx)) })
}

func newSearch(b *models.Bilevel, options Options) (*search, error) {
	options.Algorithm = cmp.Or(options.Algorithm, Auto)
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	record := newRecord(b, options)
	problem, err := reform.Analyze(b, options.Margin)
	if err != nil {
		return nil, err
	}
	s := &search{Options: options, record: record, problem: problem, oracle: record.judge, tuning: usualTuning}
	if problem.Program != b {
		s.oracle = oracle.New(problem.Program, options.Solver, options.Threads)
	}
	return s, nil
}

// solve runs a method and turns how it ended into a result.
func (s *search) solve(ctx context.Context, method func(context.Context) error) (*models.Result, error) {
	grace, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(gracePeriod, end) })()
	s.grace = grace

	err := method(ctx)
	var proven *proof
	var refusal *models.Refusal
	switch {
	case errors.As(err, &proven), isStop(err):
		err = nil
	case errors.As(err, &refusal) && s.point == nil:
		return nil, refusal
	}
	result := s.result(proven)
	s.stats.Seconds, s.stats.Verifying = s.elapsed(), s.verifying.Seconds()
	s.stats.Searching = math.Max(0, s.stats.Seconds-s.stats.Verifying)
	result.Stats = s.stats
	return result, err
}

// errStopped reports that a solver stopped at the time limit, which may be just before the context ends.
var errStopped = context.DeadlineExceeded

func isStop(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

func (s *search) run(ctx context.Context) error {
	s.stats.Algorithm = string(s.Algorithm)
	method, err := s.prepare(ctx)
	if err != nil {
		return err
	}
	s.stats.Algorithm = method.name
	if err := s.offerStart(ctx); err != nil {
		return err
	}
	if err = method.run(ctx); errors.Is(err, reform.ErrEmpty) {
		return errNoChoice
	}
	if errors.Is(err, errNoChoice) {
		return cmp.Or(s.seekCounterexample(ctx), err)
	}
	return err
}

// solverOptions are the options that every master starts from.
func (s *search) solverOptions() backends.Options {
	return backends.Options{Gap: s.Gap, Threads: s.Threads, Seed: s.Seed}
}

// advisor answers the questions of a reformulation.
type advisor struct{ *search }

func (a advisor) Answer(ctx context.Context, follower int, cost, lower, upper []float64) ([]float64, float64, error) {
	task := a.poseWith(follower, cost)
	task.Lower, task.Upper = lower, upper
	answer, err := task.Best(ctx)
	if err == nil {
		err = ctx.Err()
	}
	return answer.Values, answer.Cost, err
}

func (a advisor) Minimum(ctx context.Context, mip *models.MIP) (float64, error) {
	solution, err := a.Solver.Solve(ctx, mip, backends.Options{})
	switch {
	case err != nil:
		return 0, err
	case solution.Status == backends.Stopped:
		return 0, errStopped
	case solution.Status == backends.Infeasible:
		return math.Inf(1), nil
	case solution.Status == backends.Unbounded:
		return math.Inf(-1), nil
	}
	return solution.Objective, nil
}

// poseWith is the problem of a follower with no links, at costs of the caller's choice.
func (s *search) poseWith(follower int, cost []float64) *oracle.Task {
	task := s.oracle.Pose(follower, s.origin)
	copy(task.Cost, cost)
	return task
}
