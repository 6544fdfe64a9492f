package driver

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"bilc/internal/analysis"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/internal/verify"
)

// A standing is a verified solution and a bound.
type standing struct {
	point       []float64 // nil if there is none
	best, bound float64
	// prover names the method that the bound is from.
	prover string
}

// with takes what is better in another standing.
func (s standing) with(other standing) standing {
	if other.best < s.best {
		s.point, s.best = other.point, other.best
	}
	if other.bound > s.bound {
		s.bound, s.prover = other.bound, other.prover
	}
	return s
}

// A worker is a method at work, and its ledger.
type worker struct {
	*record
	entry   entry
	pause   func(work int64)
	part    *analysis.Part
	method  method.Method
	setting method.Setting
	plan    method.Plan
	// verifier is the worker's own copy of the record's judge, so that its work can be counted.
	verifier *oracle.Oracle

	// mu guards these, since a method may offer from several goroutines.
	mu               sync.Mutex
	view             standing
	iterations, cuts int

	// work is all that was counted, and due what isn't on the clock yet. After a trial, a step may count rate times.
	work, due, trial, rate int64
	// found is the work at its last solution.
	found atomic.Int64

	// The stage's lock guards these. A worker with no stage writes straight to the record.
	stage                  *stage
	now                    moment
	waiting, running, done bool
	turn                   chan struct{}
	err                    error
	ctx                    context.Context //nolint:containedctx // it spans the worker's whole life
	cancel                 context.CancelFunc
}

// memoryParts leaves room for a method beside another, for the model and for garbage.
const memoryParts = 4

func (s *search) newWorker(e entry) *worker {
	w := &worker{record: s.record, entry: e, part: s.part, verifier: s.judge.Fork(), view: s.agreed, rate: 1, turn: make(chan struct{}, 1)}
	w.pause = func(work int64) {
		if s.pause != nil {
			s.pause(work)
		}
	}
	w.setting = method.Setting{
		Algorithm: s.Algorithm, Solver: s.Solver, Oracle: s.oracle.Fork(), Gap: s.Gap, Threads: s.Threads, Seed: s.Seed,
		Memory: s.Memory / memoryParts, Start: s.Start, Masters: s.Masters, Grace: s.grace,
	}
	if s.OnRound != nil {
		w.setting.OnRound = func(round Round) error {
			s.rounds++
			round.Number = s.rounds
			return s.OnRound(round)
		}
	}
	return w
}

func (w *worker) accept(ctx context.Context) (err error) {
	w.method = w.entry.make(w.setting)
	w.plan, err = w.method.Accepts(ctx, w.part)
	return emptyIsProof(err)
}

func (w *worker) run() error {
	if w.plan.Name == "" {
		if err := w.accept(w.ctx); err != nil {
			return err
		}
	}
	err := emptyIsProof(w.method.Run(w.ctx, w))
	if _, stalled := errors.AsType[method.Stall](err); w.Closed() && (stalled || method.IsStop(err)) {
		return nil
	}
	return err
}

func emptyIsProof(err error) error {
	if errors.Is(err, analysis.ErrEmpty) {
		return method.ErrNoChoice
	}
	return err
}

// proves reports whether the worker has ended with the search settled.
func (w *worker) proves() bool {
	_, proven := errors.AsType[*method.Proof](w.err)
	return proven || w.Closed()
}

func (w *worker) standing() standing {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.view
}

func (w *worker) adopt(other standing) standing {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.view = w.view.with(other)
	return w.view
}

// publish tells the record and the other workers of a find.
func (w *worker) publish(found standing) {
	view := w.adopt(found)
	w.report(found)
	if w.stage == nil {
		w.agreed = w.agreed.with(view)
	} else {
		w.stage.post(w, view)
	}
}

func (w *worker) Offer(point []float64) (bool, error) {
	if point == nil {
		return false, nil
	}
	point = slices.Clone(point)
	w.part.Restore(point)
	point = w.judge.Gauge.Tidy(point)
	value := w.value(point)
	if _, best := w.Best(); !math.IsInf(best, 1) && value >= best-w.Tolerance(best)/1000 {
		return false, nil
	}
	began := time.Now()
	point, err := verify.Certify(w.grace, w.verifier, point, w.margin)
	w.verifying.Add(int64(time.Since(began)))
	if _, rejected := errors.AsType[*verify.Fault](err); rejected {
		return false, nil
	}
	if err == nil {
		w.found.Store(-1)
		w.publish(standing{point: point, best: w.value(point), bound: math.Inf(-1)})
	}
	return err == nil, err
}

func (w *worker) Raise(bound float64) {
	if bound > w.standing().bound {
		w.publish(standing{best: math.Inf(1), bound: bound, prover: w.plan.Name})
	}
}

func (w *worker) Best() ([]float64, float64) {
	view := w.standing()
	return view.point, view.best
}

func (w *worker) Cutoff() float64 { return w.cutoffFor(w.standing().best) }

func (w *worker) Closed() bool { return w.closes(w.standing()) }

func (w *worker) Count(iterations, cuts int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.iterations, w.cuts = w.iterations+iterations, w.cuts+cuts
}

// A fading method's share halves once it has gone without a solution for a part of what the last took, and fadeStart. It
// never falls below one part in leastShare, so that each proof is challenged.
const fadeStart, fadeRate, leastShare = second / 200, 2, 25

func (w *worker) Spend(work int64) error {
	work += w.verifier.Work.Swap(0) + w.setting.Oracle.Work.Swap(0)
	w.work += work
	w.pause(work)
	done := work
	// The method that holds the best bound is the likeliest to close it. One that has just begun is given a chance to.
	if w.work > w.trial && w.standing().prover != w.plan.Name {
		work *= w.rate
	}
	if share := w.entry.beside; share != nil && share.fades && w.standing().point != nil {
		w.found.CompareAndSwap(-1, w.work)
		work *= min(leastShare, 1+fadeRate*(w.work-w.found.Load())/(w.found.Load()+fadeStart))
	}
	if w.stage != nil && w.now.clock < w.stage.headStart {
		work = w.stage.duringHeadStart(w, done, work)
	}
	w.due += work
	if w.stage == nil {
		return nil
	}
	if due := w.due; due >= max(leastTurn, w.now.clock/turnPart) && !w.Closed() {
		w.due = 0
		if err := w.stage.yield(w, due); err != nil {
			return err
		}
	}
	if w.Closed() {
		return context.Canceled
	}
	return w.ctx.Err()
}
