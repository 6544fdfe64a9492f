// Package pessimistic finds the decision with the best worst case, among those that keep the leader's constraints however ties fall.
//
// It branches on the variables that followers see. In each box an ordinary solve gives a bound and a decision, which is then judged
// against all best answers and cut out of the box. Where followers can be made to break their ties against the leader, that bound is exact.
// Inside the package the leader minimises.
package pessimistic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"bilc/internal/app/audit"
	"bilc/internal/base/beyond"
	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/base/pieces"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// Name is the algorithm's, in a result's stats.
const Name = "pessimistic"

var tuning = struct {
	// A relaxation leaves this share of the time, so that its decision can be judged. After an interruption, that gets the grace.
	judgingShare float64
	grace        time.Duration
	// marginShare of the time goes to a solve in which no tie matters, since ties may break the leader's constraints at every other decision.
	marginShare float64
	// mostScenarios limits the answers against which the variables that no follower sees are optimised.
	mostScenarios int
}{judgingShare: 0.05, grace: 750 * time.Millisecond, marginShare: 0.3, mostScenarios: 500}

type search struct {
	program *models.Bilevel
	options driver.Options
	oracle  *oracle.Oracle
	sign    float64
	seen    []int // the variables that followers see, unless they are fixed
	relaxed *relaxation

	best  float64
	point []float64
	open  []*box
	// floor is the least bound of what is neither open nor beaten, and doubt says why it is not closed.
	floor   float64
	doubt   string
	started time.Time
	result  models.Result
}

// Check refuses a program that has no pessimistic optimum, or none that Solve can find.
func Check(b *models.Bilevel, options driver.Options) error {
	if options.Margin > 0 || len(b.Followers) == 0 {
		return nil
	}
	if refusal, ok := errors.AsType[*models.Refusal](beyond.Refuse(b, "--pessimistic")); ok {
		refusal.Hint = "solve without it: the result's worst_case says what ties can cost"
		return refusal
	}
	for _, v := range seenVariables(b) {
		if variable := &b.Vars[v]; variable.Step == 0 {
			return &models.Refusal{
				Span:    variable.Label.Decl.Span,
				Message: fmt.Sprintf("with ties against the leader there may be no optimum, because followers see %s, which is continuous", b.VarName(v)),
				Hint:    "give it a step, as in step 0.01, or solve with --margin",
			}
		}
	}
	return nil
}

func seenVariables(b *models.Bilevel) (seen []int) {
	for v, isSeen := range audit.Seen(b) {
		if isSeen && b.Vars[v].Lower < b.Vars[v].Upper {
			seen = append(seen, v)
		}
	}
	return seen
}

// Solve is driver.Solve with ties against the leader. The result's point has the answers of the worst case.
func Solve(ctx context.Context, b *models.Bilevel, options driver.Options) (*models.Result, error) {
	if err := Check(b, options); err != nil {
		return nil, err
	}
	if options.Margin > 0 || len(b.Followers) == 0 { // no tie matters
		return driver.Solve(ctx, b, options)
	}
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	s := &search{
		program: b, options: options, oracle: oracle.New(b, options.Solver, options.Threads), sign: b.Leader.Sense.Sign(), seen: seenVariables(b),
		best: math.Inf(1), floor: math.Inf(1), started: time.Now(), open: []*box{{bound: math.Inf(-1)}},
	}
	s.relaxed = newRelaxation(b)
	late, cancel := parallel.Linger(ctx, tuning.grace)
	defer cancel()
	searching, stop := parallel.Share(ctx, 1-tuning.judgingShare)
	defer stop()

	err := s.seed(searching, late)
	for err == nil && len(s.open) > 0 && searching.Err() == nil && !math.IsInf(s.best, -1) {
		err = s.explore(searching, late)
		s.report()
	}
	if _, refused := errors.AsType[*models.Refusal](err); refused {
		return nil, err
	} else if searching.Err() != nil {
		err = nil
	}
	return s.summary(), err
}

// seed judges the start, and under a time limit a decision that rests on no tie.
func (s *search) seed(ctx, late context.Context) error {
	if start := s.options.Start; start != nil && audit.Settles(s.program, start) && audit.Disallowed(s.oracle, start) == "" {
		if _, err := s.judge(late, start); err != nil {
			return err
		}
	}
	margin := s.relaxed.leastDifference()
	if _, limited := ctx.Deadline(); !limited || margin == 0 || !s.relaxed.hasCoupling() {
		return nil
	}
	ctx, cancel := parallel.Share(ctx, tuning.marginShare)
	defer cancel()
	options := s.inner()
	options.Margin = margin
	if safe, _ := driver.Solve(ctx, s.program, options); safe != nil && safe.Point != nil { // many models take no margin
		_, err := s.judge(late, safe.Point)
		return err
	}
	return nil
}

func (s *search) inner() driver.Options {
	options := s.options
	options.Start, options.OnProgress, options.Gap = nil, nil, options.Gap/2
	return options
}

// explore takes the box with the best bound. That stays open unless it is dealt with.
func (s *search) explore(ctx, late context.Context) error {
	at := s.open[len(s.open)-1]
	if s.beats(at.bound) {
		s.floor, s.open = min(s.floor, at.bound), nil
		return nil
	}
	relaxed, err := s.relax(ctx, at)
	if err != nil {
		return err
	}
	s.result.Stats.Iterations++
	if relaxed.Status == models.Infeasible {
		s.result.Reason = cmp.Or(s.result.Reason, s.whyInfeasible(relaxed))
		s.replace()
		return nil
	}
	if !math.IsNaN(relaxed.Bound) {
		at.bound = max(at.bound, s.sign*relaxed.Bound)
	}
	var verdict verdict
	if relaxed.Point != nil {
		if verdict, err = s.judge(late, relaxed.Point); err != nil {
			return err
		}
	}
	switch {
	case s.beats(at.bound):
		s.floor = min(s.floor, at.bound)
		s.replace()
	case ctx.Err() != nil:
		s.replace(at)
	case relaxed.Point == nil || verdict.unsure != "":
		s.floor, s.doubt = min(s.floor, at.bound), cmp.Or(verdict.unsure, relaxed.Reason, "a part of the search ended with no proof")
		s.replace()
	case s.relaxed.tighten(relaxed.Point, verdict.breaches):
		s.replace(at)
	default:
		s.result.Stats.Cuts++
		s.replace(at.without(s.program, s.seen, relaxed.Point)...)
	}
	return nil
}

func (s *search) whyInfeasible(relaxed *models.Result) string {
	if s.result.Stats.Iterations == 1 && s.relaxed.isPlain() {
		return relaxed.Reason
	}
	return noDecision
}

const noDecision = "at every decision, some choice among the followers' best answers breaks a constraint of the leader, or makes its objective worse without limit"

// relax solves a box's relaxation. If that is unbounded, it gives any decision in the box, and no bound.
func (s *search) relax(ctx context.Context, at *box) (*models.Result, error) {
	program := at.restrict(s.relaxed.program())
	result, err := driver.Solve(ctx, program, s.inner())
	_, refused := errors.AsType[*models.Refusal](err)
	stalled := err == nil && ctx.Err() == nil && (result.Status == models.Feasible || result.Status == models.Unknown)
	if (refused || stalled) && !s.relaxed.isPlain() {
		s.relaxed.makePlain()
		return s.relax(ctx, at)
	}
	if err != nil || result.Status != models.Unbounded {
		return result, err
	}
	program.Leader.Objective = models.Expr{}
	if result, err = driver.Solve(ctx, program, s.inner()); err != nil {
		return nil, err
	}
	result.Bound = math.NaN()
	for _, v := range s.seen {
		if variable := &program.Vars[v]; math.IsInf(variable.Upper-variable.Lower, 0) && result.Point != nil {
			if _, err := s.judge(ctx, result.Point); err != nil || math.IsInf(s.best, -1) {
				return result, err
			}
			return nil, s.unbounded(v)
		}
	}
	return result, nil
}

func (s *search) unbounded(v int) error {
	return &models.Refusal{
		Span:    s.program.Vars[v].Label.Decl.Span,
		Message: "if ties go the leader's way the model is unbounded, so --pessimistic needs bounds on " + s.program.VarName(v),
		Hint:    "declare them, with >= and <=",
	}
}

// replace puts boxes in place of the last one. The last has the best bound, and of equal ones is the newest.
func (s *search) replace(boxes ...*box) {
	s.open = s.open[:len(s.open)-1]
	for _, added := range boxes {
		at, _ := slices.BinarySearchFunc(s.open, added, func(other, added *box) int { return cmp.Or(cmp.Compare(added.bound, other.bound), -1) })
		s.open = slices.Insert(s.open, at, added)
	}
}

func (s *search) tolerance(value float64) float64 {
	objective := s.program.Leader.Objective
	size := min(math.Abs(value), math.Abs(value-s.sign*objective.Const))
	return numeric.Proof*max(size, s.oracle.Gauge.Typical(objective)/100) + numeric.Exact*math.Abs(objective.Const)
}

// beats reports whether the best decision so far leaves nothing to gain above a bound.
func (s *search) beats(bound float64) bool {
	return s.point != nil && bound >= s.best-max(s.tolerance(s.best), s.options.Gap*math.Abs(s.best))
}

func (s *search) bound() float64 {
	bound := min(s.floor, s.best)
	if len(s.open) > 0 {
		bound = min(bound, s.open[len(s.open)-1].bound)
	}
	return bound
}

// own turns a value back into the leader's sense; NaN if it is infinite.
func (s *search) own(value float64) float64 {
	if math.IsInf(value, 0) {
		return math.NaN()
	}
	return s.sign*value + 0
}

func (s *search) report() {
	now := models.Progress{Seconds: time.Since(s.started).Seconds(), Objective: s.own(s.best), Bound: s.own(s.bound())}
	last := models.Progress{Objective: math.NaN(), Bound: math.NaN()}
	if n := len(s.result.Trace); n > 0 {
		last = s.result.Trace[n-1]
	}
	if cmp.Compare(now.Objective, last.Objective) == 0 && cmp.Compare(now.Bound, last.Bound) == 0 {
		return
	}
	s.result.Trace = append(s.result.Trace, now)
	if s.options.OnProgress != nil {
		s.options.OnProgress(now)
	}
}

func (s *search) summary() *models.Result {
	r, bound := &s.result, s.bound()
	r.Point, r.Objective, r.WorstCase, r.Bound = pieces.Filled(s.program, s.point), s.own(s.best), s.own(s.best), s.own(bound)
	r.Stats.Algorithm, r.Stats.Solver, r.Stats.Seconds = Name, s.options.Solver.Name(), time.Since(s.started).Seconds()
	r.Stats.Searching = r.Stats.Seconds
	switch {
	case math.IsInf(s.best, -1):
		r.Status, r.Point, r.Reason = models.Unbounded, nil, "variables that no follower sees improve even the worst case without limit"
	case math.IsInf(bound, 1):
		r.Status, r.Reason = models.Infeasible, cmp.Or(r.Reason, noDecision)
	case s.point == nil:
		r.Status, r.Reason = models.Unknown, s.doubt
	case bound >= s.best-s.tolerance(s.best):
		r.Status, r.Reason, r.Bound = models.Optimal, "", r.Objective
	case s.beats(bound):
		r.Status, r.Reason = models.Optimal, ""
	default:
		r.Status, r.Reason = models.Feasible, s.doubt
	}
	return r
}
