// Package driver picks methods for a bilevel program, shares the work out among them, and keeps the ledger.
//
// Methods only offer points and raise the bound, and each point passes the verifier before it is kept. They take turns by
// counted work, and never by the clock, so a run can be repeated. Inside the package the leader minimises.
package driver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/beyond"
	"bilc/internal/base/memory"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/internal/method/homotopy"
	"bilc/models"
)

// An Algorithm is a way to search that a user can ask for.
type Algorithm = method.Algorithm

// The algorithms.
const (
	Auto = method.Auto
	A0   = method.A0
	A1   = method.A1
	A2   = method.A2
)

// A Round is one solve of a master.
type Round = method.Round

// Options steer a search. Its time limit is the context's deadline.
type Options struct {
	Algorithm Algorithm // Auto if empty
	Solver    backends.Solver
	Gap       float64
	Threads   int // all cores if 0
	Seed      int
	// Memory is the most that the whole process should use, in bytes, as memory.Used counts them. 0 means memory.Limit.
	Memory int64
	// Margin is the amount by which each follower's answer must beat every answer that the leader
	// can tell from it.
	Margin float64
	// Start is a point to begin from, or nil. It needn't be feasible, and NaN marks a missing value.
	Start []float64
	// Masters makes auto use a method that hands whole MIPs to the solver, where there is a choice.
	Masters bool
	// Explain asks Describe for the methods beside the lead, and for a hindrance.
	Explain bool
	// Notices, unless it is nil, is told if SCIP is installed.
	Notices io.Writer

	// These only watch. OnProgress is called, by one goroutine at a time, when the best solution or the bound moves.
	OnProgress func(models.Progress)
	// OnRound is called after each solve of a master. An error ends the search.
	OnRound func(Round) error
}

// A search is one run of the driver.
type search struct {
	Options
	*record
	part *analysis.Part
	// oracle answers on the part's own program. The record's answers on the user's.
	oracle  *oracle.Oracle
	methods []entry
	// takeovers counts the leads that stalled and had a successor.
	takeovers int
	// limit is the clock at which a stage is given up, or 0.
	limit int64
	// pause, unless it is nil, is told of all work, and may hold the search up.
	pause func(work int64)
}

// Solve searches for the leader's optimum until it is proven or the context ends. A model that can't
// be solved exactly gives a *models.Refusal. If the solver fails, the result so far comes with the error.
func Solve(ctx context.Context, b *models.Bilevel, options Options) (*models.Result, error) {
	if !beyond.Linear(b) {
		if result, err := solveLinear(ctx, b, options); !needsConditions(b, options, err) {
			return result, err
		}
	}
	return solveByConditions(ctx, b, options)
}

func solveLinear(ctx context.Context, b *models.Bilevel, options Options) (*models.Result, error) {
	s, err := newSearch(b, options)
	if err != nil {
		return nil, err
	}
	s.stats.Solver = s.Solver.Name()
	return s.solve(ctx, func(ctx context.Context) error { return s.blameLinked(ctx, s.run(ctx)) })
}

// Describe says how Solve would go about the program, or refuses it as Solve would.
func Describe(ctx context.Context, b *models.Bilevel, options Options) (Plan, error) {
	if !beyond.Linear(b) {
		if plan, err := describeLinear(ctx, b, options); !needsConditions(b, options, err) {
			return plan, err
		}
	}
	return describeConditions(ctx, b, options)
}

func describeLinear(ctx context.Context, b *models.Bilevel, options Options) (Plan, error) {
	s, err := newSearch(b, options)
	if err != nil {
		return Plan{}, err
	}
	plan := Plan{Class: s.part.ClassName()}
	_, err = s.solve(ctx, func(ctx context.Context) error {
		lead, err := s.prepare(ctx)
		if proven, ok := errors.AsType[*method.Proof](err); ok {
			plan.Method, plan.About = "none", fmt.Sprintf("the model is %s: %s", proven.Status, proven.Reason)
		} else if err == nil {
			s.describe(ctx, lead, &plan)
		}
		return err
	})
	return plan, errors.Join(err, ctx.Err())
}

// newSearch presolves a program. Baselines and exports keep every variable.
func newSearch(b *models.Bilevel, options Options) (*search, error) {
	if err := beyond.Refuse(b, "this search"); err != nil {
		return nil, err
	}
	options.Algorithm = cmp.Or(options.Algorithm, Auto)
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	options.Memory = cmp.Or(options.Memory, memory.Limit())
	record := newRecord(b, options)
	depth := analysis.Equations
	if options.Algorithm != Auto || options.Masters {
		depth = analysis.Bounds
	}
	if options.Masters && len(b.Followers) == 0 { // it is written as itself
		depth = analysis.Links
	}
	part, err := analysis.Analyze(b, record.judge.Gauge, options.Margin, depth)
	if err != nil {
		return nil, err
	}
	s := &search{Options: options, record: record, part: part, oracle: record.judge}
	s.methods = s.table()
	if part.Program != b {
		s.oracle = record.judge.For(part.Program)
	}
	return s, nil
}

// solve runs a job and turns how it ended into a result.
func (s *search) solve(ctx context.Context, job func(context.Context) error) (*models.Result, error) {
	grace, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(method.GracePeriod, end) })()
	s.grace = grace

	err := job(ctx)
	var proven *method.Proof
	var refusal *models.Refusal
	switch {
	case errors.As(err, &proven), method.IsStop(err):
		err = nil
	case errors.As(err, &refusal) && s.agreed.point == nil:
		return nil, err
	}
	return s.result(proven), err
}

// run lets one method after another lead, until one ends the search.
func (s *search) run(ctx context.Context) error {
	if err := s.open(ctx); err != nil {
		return err
	}
	s.stats.Algorithm = string(s.Algorithm)
	lead, err := s.prepare(ctx)
	if err != nil {
		return err
	}
	return s.runFrom(ctx, lead)
}

// open gives the homotopy a short run on a large model that it suits, since the other methods take seconds to prepare.
func (s *search) open(ctx context.Context) error {
	const large, workPerVariable = 10_000, 10_000
	if s.Algorithm != Auto || len(s.part.Box) < large || !homotopy.Suits(s.part) {
		return nil
	}
	w := s.newWorker(entry{make: homotopy.New, alone: true})
	s.limit = int64(workPerVariable * len(s.part.Box))
	err := s.runStage(ctx, w)
	s.limit = 0
	if _, stalled := errors.AsType[method.Stall](err); stalled || method.IsStop(err) {
		return ctx.Err()
	}
	return err
}

func (s *search) runFrom(ctx context.Context, lead *worker) (err error) {
	s.measureWithin(lead.plan.Box)
	if err := s.completer(lead).OfferStart(ctx); err != nil {
		return err
	}
	for {
		err = s.runStage(ctx, lead)
		stall, stalled := errors.AsType[method.Stall](err)
		if errors.Is(err, method.ErrNoChoice) {
			return cmp.Or(s.seekCounterexample(ctx), err)
		}
		if err != nil && !stalled || s.closes(s.agreed) {
			return err
		}
		s.stall = string(cmp.Or(stall, method.TooCoarse))
		lead, err = s.nextLead(ctx)
		if errors.Is(err, method.ErrUnsuited) {
			return nil
		} else if err != nil {
			return err
		}
		if s.limit == 0 {
			s.stall = ""
		}
		s.takeovers++
	}
}

// prepare returns the first method to lead, or a proof if the problem is settled before any search.
func (s *search) prepare(ctx context.Context) (*worker, error) {
	if err := s.checkBlocks(ctx); err != nil {
		return nil, err
	}
	lead, err := s.nextLead(ctx)
	if missing, ok := errors.AsType[*analysis.MissingBound](err); ok {
		err = s.seekUnbounded(ctx, missing)
	}
	return lead, err
}

// nextLead takes from the table the first method that accepts the part. With none left, the error is method.ErrUnsuited.
func (s *search) nextLead(ctx context.Context) (*worker, error) {
	for len(s.methods) > 0 {
		if s.methods[0].beside != nil && s.methods[0].beside.only {
			break
		}
		w := s.newWorker(s.methods[0])
		s.methods = s.methods[1:]
		if err := w.accept(ctx); !errors.Is(err, method.ErrUnsuited) {
			return w, err
		}
	}
	return nil, method.ErrUnsuited
}

// completer offers points as a method would, outside any stage.
func (s *search) completer(w *worker) *method.Completer {
	return &method.Completer{Setting: w.setting, Part: s.part, Ledger: w}
}
