package driver

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/models"
)

// A record holds what a search has found, and sums it up.
type record struct {
	judge      *oracle.Oracle
	sign       float64
	typical    float64 // the size of one term of the leader's objective
	gap        float64
	margin     float64
	onProgress func(models.Progress)
	started    time.Time
	// grace outlasts the search's context, so that a last point can still be verified.
	grace context.Context //nolint:containedctx // it spans the record's whole life

	// agreed is the standing between stages, which is the same on every run.
	agreed    standing
	stats     models.Stats
	work      int64
	rounds    int
	verifying atomic.Int64
	// doubt says why the bound is not to be trusted, and stall why the search gave up.
	doubt, stall string
	warnings     []string

	// latest is the best of all that has been found, as it comes in.
	reporting sync.Mutex
	latest    standing
	trace     []models.Progress
}

func newRecord(b *models.Bilevel, options Options) *record {
	r := &record{started: time.Now(), sign: b.Leader.Sense.Sign(), gap: options.Gap, margin: options.Margin, onProgress: options.OnProgress}
	r.agreed = standing{best: math.Inf(1), bound: math.Inf(-1)}
	r.judge, r.latest = oracle.New(b, options.Solver, options.Threads), r.agreed
	r.typical = r.judge.Gauge.Typical(b.Leader.Objective)
	return r
}

// measureWithin keeps the proof's tolerance to the scale of a box, whose prices may be far below the costs beside them.
// It is called before a method starts.
func (r *record) measureWithin(box []numeric.Interval) {
	r.typical = math.Min(r.typical, r.judge.Gauge.Within(box).Typical(r.judge.Program.Leader.Objective))
}

func (r *record) elapsed() float64 { return time.Since(r.started).Seconds() }

// value is the leader's objective at a point, as one to minimise.
func (r *record) value(point []float64) float64 {
	objective := r.judge.Program.Leader.Objective
	constant := math.Abs(objective.Const)
	objective.Const = 0
	value := r.judge.Program.Leader.Objective.Value(point)
	return r.sign * numeric.Shortest(value, numeric.LongSum*objective.Magnitude(point)+numeric.RoundOff*constant)
}

// Tolerance is relative to the value, or near 0 to a size that is well below a typical term: large terms may cancel,
// as prices and unit costs do, and leave a profit that matters.
func (r *record) Tolerance(value float64) float64 {
	constant := r.sign * r.judge.Program.Leader.Objective.Const
	return numeric.Proof*math.Max(math.Min(math.Abs(value), math.Abs(value-constant)), r.typical/100) + 2*numeric.Digits*math.Abs(constant)
}

func (r *record) cutoffFor(best float64) float64 {
	if math.IsInf(best, 1) {
		return best
	}
	return best - math.Max(r.Tolerance(best), r.gap*math.Abs(best))
}

// closes reports whether a standing's solution is proven.
func (r *record) closes(s standing) bool { return s.point != nil && s.bound >= r.cutoffFor(s.best) }

// report tells the caller of a find. In the trace, bounds that come in quick succession replace each other.
func (r *record) report(found standing) {
	r.reporting.Lock()
	defer r.reporting.Unlock()
	if found.best >= r.latest.best && found.bound <= r.latest.bound {
		return
	}
	r.latest = r.latest.with(found)
	now := models.Progress{Seconds: r.elapsed(), Objective: r.own(r.latest.best), Bound: r.own(math.Min(r.latest.bound, r.latest.best))}
	if n := len(r.trace); found.point == nil && n >= 2 && now.Seconds < 1.01*r.trace[n-2].Seconds+0.001 {
		r.trace = r.trace[:n-1]
	}
	r.trace = append(r.trace, now)
	if r.onProgress != nil {
		r.onProgress(now)
	}
}

// own turns a value back into the leader's sense; NaN if it is infinite.
func (r *record) own(value float64) float64 {
	if math.IsInf(value, 0) {
		return math.NaN()
	}
	return r.sign*value + 0
}

// result sums the search up.
func (r *record) result(proven *method.Proof) *models.Result {
	result := r.verdict(proven)
	if result.Point != nil {
		r.assess(result)
	}
	result.Stats = r.stats
	result.Stats.Seconds, result.Stats.Verifying = r.elapsed(), time.Duration(r.verifying.Load()).Seconds()
	result.Stats.Searching = math.Max(0, result.Stats.Seconds-result.Stats.Verifying)
	return result
}

// verdict doesn't believe a proof, or a bound, that any verified solution contradicts.
func (r *record) verdict(proven *method.Proof) *models.Result {
	final := r.agreed
	contradicted := r.latest.point != nil && (proven != nil || final.bound > r.latest.best+100*r.Tolerance(r.latest.best))
	if contradicted {
		final = final.with(r.latest)
	}
	r.checkScale(final.point)
	result := &models.Result{
		Status: models.Unknown, Objective: math.NaN(), Bound: r.own(final.bound), WorstCase: math.NaN(),
		Reason: r.stall, Trace: r.trace, Warnings: r.warnings,
	}
	if proven != nil && (proven.Status == models.Unbounded || final.point == nil) {
		result.Status, result.Reason, result.Bound = proven.Status, proven.Reason, math.NaN()
		if r.doubt != "" {
			result.Status, result.Reason = models.Unknown, r.doubt
		}
		return result
	}
	if final.point == nil {
		return result
	}
	result.Status, result.Point, result.Objective = models.Feasible, final.point, r.own(final.best)
	if r.doubt == "" && contradicted {
		r.doubt = contradiction(result.Objective)
	}
	switch {
	case r.doubt != "":
		result.Bound, result.Reason = math.NaN(), r.doubt
	case final.bound >= final.best-r.Tolerance(final.best):
		result.Status, result.Bound, result.Reason = models.Optimal, result.Objective, ""
	case r.closes(final) || result.Gap() <= r.gap:
		result.Status, result.Reason = models.Optimal, ""
	}
	return result
}

func contradiction(objective float64) string {
	return fmt.Sprintf("the solver ruled out a solution worth %s that bilc has verified, so its bound is not to be trusted; "+
		"the model may be badly scaled", numeric.Text(objective))
}

// assess adds what the solution risks by resting on ties, if there is time to find out.
func (r *record) assess(result *models.Result) {
	began := time.Now()
	var err error
	result.WorstCase, result.AtRisk, err = Risks(r.grace, r.judge, result.Point)
	if method.IsStop(err) {
		result.Warnings = append(result.Warnings, "there was no time left to find the worst case; `bilc evaluate` gives it")
	} else if err != nil {
		result.Warnings = append(result.Warnings, "the worst case could not be found: "+err.Error())
	}
	r.verifying.Add(int64(time.Since(began)))
}
