package driver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/verify"
	"bilc/models"
)

// A record holds the best verified solution and the bound, as values to minimise. It is the only way
// by which a point reaches a result. It is safe for concurrent use.
type record struct {
	judge      *oracle.Oracle
	sign       float64
	typical    float64   // the size of one term of the leader's objective
	origin     []float64 // a point of zeros
	gap        float64
	margin     float64
	onProgress func(models.Progress)
	started    time.Time
	// grace outlasts the search's context, so that a last point can still be verified.
	grace context.Context //nolint:containedctx // it spans the record's whole life

	mu          sync.Mutex
	point       []float64
	best, bound float64
	trace       []models.Progress
	verifying   time.Duration
	// doubt says why the bound is not to be trusted, and stall why the search gave up.
	doubt, stall string
	warnings     []string
}

func newRecord(b *models.Bilevel, options Options) *record {
	r := &record{
		started: time.Now(), sign: b.Leader.Sense.Sign(), origin: make([]float64, len(b.Vars)),
		gap: options.Gap, margin: options.Margin, onProgress: options.OnProgress, best: math.Inf(1), bound: math.Inf(-1),
	}
	r.judge = oracle.New(b, options.Solver, options.Threads)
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
	return r.sign * numeric.Shortest(objective.Value(point), 20*numeric.Exact*objective.Magnitude(point))
}

// incumbent is the best solution so far and its value, or nil and +Inf. The point must not be changed.
func (r *record) incumbent() ([]float64, float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.point, r.best
}

// tolerance is the distance from a value at which a bound counts as equal to it.
func (r *record) tolerance(value float64) float64 {
	constant := r.sign * r.judge.Program.Leader.Objective.Const
	return numeric.Proof*math.Max(math.Min(math.Abs(value), math.Abs(value-constant)), r.floor()) + numeric.Exact*math.Abs(constant)
}

// floor is the size that the tolerance is relative to where the objective itself is near 0. It is well below a
// typical term, because large terms may cancel, as prices and unit costs do, and leave a profit that matters.
func (r *record) floor() float64 { return r.typical / 100 }

// cutoff is the least bound that ends the search: no solution of that value or more is worth finding.
func (r *record) cutoff() float64 {
	_, best := r.incumbent()
	return r.cutoffFor(best)
}

func (r *record) cutoffFor(best float64) float64 {
	if math.IsInf(best, 1) {
		return best
	}
	return best - math.Max(r.tolerance(best), r.gap*math.Abs(best))
}

// closed reports whether the best solution is proven.
func (r *record) closed() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.point != nil && r.bound >= r.cutoffFor(r.best)
}

// offer keeps the point if it is better than the best so far and a true solution, and reports whether it did.
func (r *record) offer(point []float64) (bool, error) {
	if point == nil {
		return false, nil
	}
	point = r.judge.Gauge.Tidy(point)
	value := r.value(point)
	if _, best := r.incumbent(); !math.IsInf(best, 1) && value >= best-r.tolerance(best)/1000 {
		return false, nil
	}
	began := time.Now()
	err := verify.Check(r.grace, r.judge, point, r.margin)

	r.mu.Lock()
	defer r.mu.Unlock()
	r.verifying += time.Since(began)
	var fault *verify.Fault
	if errors.As(err, &fault) || err == nil && value >= r.best {
		return false, nil
	}
	if err == nil {
		r.point, r.best = point, value
		r.report(true)
	}
	return err == nil, err
}

// raise records a proven limit on the optimum.
func (r *record) raise(bound float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if bound > r.bound {
		r.bound = bound
		r.report(false)
	}
}

// giveUp says why the search ends with no proof although it has time left.
func (r *record) giveUp(reason string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stall = reason
}

// report tells the caller of a change. In the trace, bounds that come in quick succession replace each other.
func (r *record) report(solution bool) {
	now := models.Progress{Seconds: r.elapsed(), Objective: r.own(r.best), Bound: r.own(math.Min(r.bound, r.best))}
	if n := len(r.trace); !solution && n >= 2 && now.Seconds < 1.01*r.trace[n-2].Seconds+0.001 {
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

// result sums the search up. A proof, or a bound, that a verified solution contradicts is not believed.
func (r *record) result(proven *proof) *models.Result {
	r.checkScale()
	result := &models.Result{
		Status: models.Unknown, Objective: math.NaN(), Bound: r.own(r.bound), WorstCase: math.NaN(),
		Reason: r.stall, Trace: r.trace, Warnings: r.warnings,
	}
	if proven != nil && (proven.status == models.Unbounded || r.point == nil) {
		result.Bound = math.NaN()
		if result.Status, result.Reason = proven.status, proven.reason; r.doubt != "" {
			result.Status, result.Reason = models.Unknown, r.doubt
		}
		return result
	}
	if r.point == nil {
		return result
	}
	result.Status, result.Point, result.Objective = models.Feasible, r.point, r.own(r.best)
	if r.doubt == "" && (proven != nil || r.bound > r.best+100*r.tolerance(r.best)) {
		r.doubt = fmt.Sprintf("the solver ruled out a solution worth %s that bilc has verified, so its bound is not to be trusted; "+
			"the model may be badly scaled", numeric.Text(result.Objective))
	}
	switch {
	case r.doubt != "":
		result.Bound, result.Reason = math.NaN(), r.doubt
	case r.bound >= r.best-r.tolerance(r.best):
		result.Status, result.Bound, result.Reason = models.Optimal, result.Objective, ""
	case r.closed() || result.Gap() <= r.gap:
		result.Status, result.Reason = models.Optimal, ""
	}
	r.assess(result)
	return result
}

// assess adds what the solution risks by resting on ties, if there is time to find out.
func (r *record) assess(result *models.Result) {
	began := time.Now()
	var err error
	if result.WorstCase, result.AtRisk, err = verify.Risks(r.grace, r.judge, r.point); isStop(err) {
		result.Warnings = append(result.Warnings, "there was no time left to find the worst case; `bilc evaluate` gives it")
	} else if err != nil {
		result.Warnings = append(result.Warnings, "the worst case could not be found: "+err.Error())
	}
	r.verifying += time.Since(began)
}
