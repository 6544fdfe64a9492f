package highs

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"bilc/internal/mip/engine"
	"bilc/models"

	"github.com/ebitengine/purego"
)

// A watcher takes the callbacks of one run. It keeps the best point and bound, in case the run is abandoned.
type watcher struct {
	lib     *Library
	id      uintptr
	kinds   []int32
	stop    <-chan struct{}
	columns int
	sign    float64
	// pulse, unless it is nil, is told of the work: so much for each pivot since the last.
	pulse            func(work int64) error
	pivots, perPivot int64
	refused          bool

	mu       sync.Mutex
	options  engine.Options
	best     engine.Outcome
	finished bool
	panicked any // from one of the caller's callbacks, to be raised again in the caller's goroutine
}

var (
	// watchers maps ids to watchers, since C may not hold a Go pointer.
	watchers    sync.Map
	lastWatcher atomic.Uintptr
	// callback is shared by all runs: purego has few callbacks and never frees one.
	callback = sync.OnceValue(func() uintptr { return purego.NewCallback(dispatch) })
)

// dispatch is a HighsCCallbackType. The interrupt flag is the first field of its fourth argument.
func dispatch(kind int32, _, report uintptr, interrupt *int32, id uintptr) uintptr {
	if found, ok := watchers.Load(id); ok {
		found.(*watcher).handle(kind, report, interrupt)
	}
	return 0
}

func (s *Session) watch(ctx context.Context, mip *models.MIP, options engine.Options) *watcher {
	w := &watcher{
		lib: s.lib, id: lastWatcher.Add(1), kinds: []int32{onImprovingSolution, onMIPInterrupt},
		stop: ctx.Done(), columns: len(mip.Columns), sign: mip.Sense.Sign(),
		pulse: engine.Pulse(ctx), perPivot: int64(15_000 + 15*(len(s.cost)+len(s.rowLower)) + s.entries),
		options: options, best: engine.Outcome{Bound: engine.NoBound(mip.Sense)},
	}
	if s.integers == 0 {
		w.kinds = []int32{onSimplexInterrupt}
	}
	watchers.Store(w.id, w)
	s.lib.setCallback(s.highs, callback(), w.id)
	for _, kind := range w.kinds {
		s.lib.startCallback(s.highs, kind)
	}
	return w
}

// release undoes watch, once the run has ended.
func (w *watcher) release(h instance) {
	for _, kind := range w.kinds {
		w.lib.stopCallback(h, kind)
	}
	watchers.Delete(w.id)
}

// finish silences the watcher and returns what it has seen.
func (w *watcher) finish() engine.Outcome {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.finished = true
	if w.panicked != nil {
		panic(w.panicked)
	}
	return w.best
}

func (w *watcher) handle(kind int32, report uintptr, interrupt *int32) {
	if kind != onSimplexInterrupt {
		w.record(kind, report)
	}
	if kind == onImprovingSolution || interrupt == nil {
		return
	}
	*interrupt = 0 // HiGHS keeps the flag from an earlier run
	w.beat(kind, report)
	if w.mustStop() {
		*interrupt = 1
	}
}

// beat tells of the work since the last call. HiGHS counts only pivots, so the rest is reckoned in those.
func (w *watcher) beat(kind int32, report uintptr) {
	const perNode, perRootRound = 10, 400
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.pulse == nil || w.finished || w.refused {
		return
	}
	pivots := int64(1)
	if kind == onMIPInterrupt {
		total := w.count(report, "mip_total_lp_iterations\x00")
		pivots = perNode + max(0, total-w.pivots)
		if total > w.pivots && w.count(report, "mip_node_count\x00") == 0 {
			pivots += perRootRound
		}
		w.pivots = total
	}
	w.refused = w.pulse(pivots*w.perPivot) != nil
}

// count reads a whole number from a callback's report, or 0 if this version of HiGHS lacks it.
func (w *watcher) count(report uintptr, name string) int64 {
	if item := w.lib.callbackItem(report, name); item != nil {
		return *(*int64)(unsafe.Pointer(item))
	}
	return 0
}

func (w *watcher) mustStop() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	select {
	case <-w.stop:
		return true
	default:
		return w.panicked != nil || w.refused
	}
}

func (w *watcher) record(kind int32, report uintptr) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.finished || w.panicked != nil {
		return
	}
	defer func() { w.panicked = recover() }()
	if kind == onImprovingSolution {
		if values := w.lib.callbackItem(report, "mip_solution\x00"); values != nil {
			w.best.Point = slices.Clone(unsafe.Slice(values, w.columns))
			if w.options.OnSolution != nil {
				w.options.OnSolution(slices.Clone(w.best.Point))
			}
		}
		return
	}
	bound := *w.lib.callbackItem(report, "mip_dual_bound\x00")
	if w.sign*bound > w.sign*w.best.Bound && !math.IsInf(bound, 0) {
		w.best.Bound = bound
		if w.options.OnBound != nil {
			w.options.OnBound(bound)
		}
	}
}
