package driver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"bilc/internal/analysis"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/internal/mip/engine"
)

// A stage is a leading method and those beside it, each on a goroutine.
//
// Each worker has a clock, which is its counted work. It sees what the others had found by a somewhat earlier time, and
// waits until their clocks have passed that. So what it sees doesn't depend on how fast they run, or on the threads.
type stage struct {
	mu      sync.Mutex
	workers []*worker
	// free counts the threads that are not in use.
	free int
	// lagged lets clocks differ, so that several threads seldom wait for each other.
	lagged bool
	// Until the clock headStart, the lead's work counts at par, and the others' at least handicap times.
	headStart, handicap int64
	finds               []find
	// limit is the clock at which the stage is given up, or 0, and doubt the cause.
	limit int64
	doubt error
	// ender is the worker that ended the stage at the earliest time, or nil.
	ender *worker
	wg    sync.WaitGroup
}

// A find is a worker's standing at some time.
type find struct {
	at   moment
	view standing
}

// A moment orders the events of a stage: by the clock, and then by the worker.
type moment struct {
	clock  int64
	worker int
}

func (m moment) compare(other moment) int {
	return cmp.Or(cmp.Compare(m.clock, other.clock), cmp.Compare(m.worker, other.worker))
}

const (
	// A turn lasts for leastTurn, or for a part of the work so far. Clocks may differ by another part.
	leastTurn, turnPart, lagPart = 2_000_000, 32, 4
	// Once a method has a proof that it doubts, others get this allowance, and a multiple of its work, to prove the same.
	doubtAllowance, doubtFactor = 10 * second, 10
	// Where all followers are discrete and linked, the tree is nearly always first, however weak its early bounds. It has a
	// head start, and the others begin later.
	headStart, handicap, headStartDelay = 4 * second, 12, 3
	// After a proof, a method that is behind gets at least this long to show that it has an earlier one.
	leastCatchUp = 200 * time.Millisecond
)

// runStage runs the lead and whatever the table puts beside it, until the search is closed or the lead has ended.
func (s *search) runStage(ctx context.Context, lead *worker) error {
	st := &stage{workers: []*worker{lead}, free: s.Threads, lagged: s.Threads > 1, limit: s.limit}
	if lead.entry.name == byTree.name && !s.part.Some(func(f *analysis.Follower) bool { return f.Class != analysis.Linking }) {
		st.headStart, st.handicap = headStart/int64(s.Threads), max(1, handicap/int64(s.Threads))
	}
	for _, w := range s.besides(lead) {
		if st.headStart > 0 {
			w.now.clock *= headStartDelay
		}
		if share := w.entry.beside; share.rate > 0 {
			// The lead's clock is that of one of its threads. With several, it goes on at full speed whoever has the bound.
			w.trial, w.rate = share.after, max(1, share.rate/int64(s.Threads))
			if s.Threads == 1 {
				lead.rate = share.rate
			}
		}
		st.workers = append(st.workers, w)
	}
	for i, w := range st.workers {
		w.stage, w.now.worker, w.view, w.waiting = st, i, s.agreed, true
		w.ctx, w.cancel = context.WithCancel(ctx)
		defer w.cancel()
	}
	for _, w := range st.workers {
		st.wg.Go(func() { st.work(w) })
	}
	st.mu.Lock()
	st.dispatch()
	st.mu.Unlock()
	st.wg.Wait()

	end := st.ender.now
	if ctx.Err() != nil {
		end.clock = math.MaxInt64
	}
	s.agreed = st.merge(s.agreed, end)
	switch {
	case s.Algorithm != Auto && s.takeovers > 0: // a baseline keeps its name through a rescue
	case s.closes(s.agreed):
		s.stats.Algorithm = s.agreed.prover
	default:
		s.stats.Algorithm = cmp.Or(st.ender.plan.Name, lead.plan.Name)
	}
	for _, w := range st.workers {
		s.stats.Iterations, s.stats.Cuts, s.work = s.stats.Iterations+w.iterations, s.stats.Cuts+w.cuts, s.work+w.work
	}
	s.limit = st.limit
	if st.doubt != nil {
		s.stall = st.doubt.Error()
	}
	return st.ender.err
}

// work is a worker's goroutine. Whatever ends the lead ends the stage, but another method only does so by a proof.
func (st *stage) work(w *worker) {
	err := st.await(w)
	if err == nil {
		err = parallel.Guarded(w.run)
	}
	if errors.Is(err, engine.ErrTrouble) {
		err = method.TooCoarse
	}
	st.mu.Lock()
	defer st.mu.Unlock()
	w.err, w.done = err, true
	if _, doubts := errors.AsType[method.Doubt](err); doubts && st.limit == 0 {
		st.limit, st.doubt = doubtAllowance+doubtFactor*w.now.clock, err
	}
	if w.now.worker == 0 || w.proves() {
		st.end(w)
	}
	st.release(w)
}

// end notes that the stage is over by the worker's time. Those that are behind go on, since one may end it earlier.
func (st *stage) end(w *worker) {
	if st.ender != nil && st.ender.now.compare(w.now) <= 0 {
		return
	}
	st.ender = w
	for _, other := range st.workers {
		if other.now.compare(w.now) > 0 {
			other.cancel()
		} else if other != w {
			time.AfterFunc(max(leastCatchUp, time.Since(w.started)/lagPart), other.cancel)
		}
	}
}

// yield moves a worker's clock on, waits for its next turn, and shows it what the others have found.
func (st *stage) yield(w *worker, by int64) error {
	st.mu.Lock()
	w.now.clock, w.waiting = w.now.clock+by, true
	if st.ender != nil && w.now.compare(st.ender.now) > 0 || st.spent(w) {
		w.cancel()
	}
	st.release(w)
	st.mu.Unlock()
	return st.await(w)
}

// duringHeadStart is what a worker's work counts for, given what it would otherwise.
func (st *stage) duringHeadStart(w *worker, done, weighted int64) int64 {
	if w.now.worker == 0 {
		return done
	}
	return max(weighted, done*st.handicap)
}

func (st *stage) spent(w *worker) bool { return st.limit > 0 && w.now.clock > st.limit }

func (st *stage) await(w *worker) error {
	select {
	case <-w.turn:
	case <-w.ctx.Done():
	}
	st.mu.Lock()
	w.waiting = false
	view := st.merge(w.view, st.horizon(w))
	st.mu.Unlock()
	w.adopt(view)
	return w.ctx.Err()
}

// horizon is the time up to which a worker sees the others' finds.
func (st *stage) horizon(w *worker) moment {
	if st.lagged {
		return moment{w.now.clock - w.now.clock/lagPart - leastTurn, -1}
	}
	return w.now
}

func (st *stage) release(w *worker) {
	if w.running {
		w.running = false
		st.free++
	}
	st.dispatch()
}

// dispatch gives the free threads to the earliest workers whose horizons all others have passed.
func (st *stage) dispatch() {
	for _, w := range slices.SortedFunc(slices.Values(st.workers), func(a, b *worker) int { return a.now.compare(b.now) }) {
		behind := func(other *worker) bool { return other != w && !other.done && other.now.compare(st.horizon(w)) <= 0 }
		if st.free > 0 && w.waiting && !w.done && w.ctx.Err() == nil && !slices.ContainsFunc(st.workers, behind) {
			w.waiting, w.running = false, true
			st.free--
			w.turn <- struct{}{}
		}
	}
}

// post publishes a worker's standing. Of those at one moment, the last covers the others.
func (st *stage) post(w *worker, view standing) {
	st.mu.Lock()
	defer st.mu.Unlock()
	at, replaces := slices.BinarySearchFunc(st.finds, w.now, func(f find, m moment) int { return f.at.compare(m) })
	if replaces {
		st.finds[at].view = view
	} else {
		st.finds = slices.Insert(st.finds, at, find{w.now, view})
	}
	// Every worker has seen the finds before the earliest horizon, so one standing can stand for them.
	for len(st.finds) > 2 && !slices.ContainsFunc(st.workers, func(w *worker) bool { return !w.done && st.finds[1].at.compare(st.horizon(w)) >= 0 }) &&
		(st.ender == nil || st.finds[1].at.compare(st.ender.now) <= 0) {
		st.finds[1].view, st.finds = st.finds[0].view.with(st.finds[1].view), st.finds[1:]
	}
}

// merge adds to a standing the finds up to some time.
func (st *stage) merge(view standing, until moment) standing {
	for _, f := range st.finds {
		if f.at.compare(until) <= 0 {
			view = view.with(f.view)
		}
	}
	return view
}
