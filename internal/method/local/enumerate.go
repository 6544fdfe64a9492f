package local

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
)

// An Enumeration visits every value of the leader's variables that followers see, where those are few. That is a proof.
type Enumeration struct {
	setting method.Setting
	ledger  method.Ledger
	*state
	// ahead has, for each pure row, the range of what the variables not yet set can add to it.
	ahead []numeric.Interval
	sizes []float64 // of the rows
	count int
}

// NewEnumeration makes the method.
func NewEnumeration(s method.Setting) method.Method {
	return &Enumeration{setting: s}
}

var errTooMany = errors.New("too many values")

// Accepts implements method.Method.
func (e *Enumeration) Accepts(_ context.Context, part *analysis.Part) (method.Plan, error) {
	e.state = newState(part, e.setting.Box)
	part = e.Part
	if part.Margin > 0 || len(e.seen) == 0 || slices.ContainsFunc(e.seen, func(v int) bool { return part.Program.Vars[v].Step == 0 || !part.Box[v].Bounded() }) {
		return method.Plan{}, method.ErrUnsuited
	}
	if e.each(func() error { e.count++; return nil }, tuning.countingWork) != nil || e.count > tuning.mostValues {
		return method.Plan{}, method.ErrUnsuited
	}
	return method.Plan{Name: "enumeration", About: fmt.Sprintf("the followers' answers to each of the leader's %d choices", e.count), Box: part.Box}, nil
}

// each visits the values that the pure rows may allow, for at most so much work.
func (e *Enumeration) each(visit func() error, work int64) error {
	lowest := slices.Clone(e.point)
	for _, v := range e.seen {
		lowest[v] = e.Box[v].Lower
	}
	e.load(lowest)
	e.ahead = make([]numeric.Interval, len(e.rows))
	for _, v := range e.seen {
		e.reserve(v, 1)
	}
	e.sizes = make([]float64, len(e.rows))
	for i, ahead := range e.ahead {
		e.sizes[i] = e.rows[i].Expr.Magnitude(e.point) + ahead.Upper - ahead.Lower
	}
	var from func(k int) error
	from = func(k int) (err error) {
		if k == len(e.seen) {
			return visit()
		}
		v := e.seen[k]
		e.reserve(v, -1)
		step := e.Program.Vars[v].Step
		for value := e.Box[v].Lower; value <= e.Box[v].Upper && err == nil; value = numeric.Round(value+step, step) {
			e.shift(v, value)
			if e.work > work {
				err = errTooMany
			} else if !slices.ContainsFunc(e.entries[v], e.hopeless) {
				err = from(k + 1)
			}
		}
		e.shift(v, e.Box[v].Lower)
		e.reserve(v, 1)
		return err
	}
	return from(0)
}

// reserve adds to the rows, or takes from them, what a variable can add above its lower bound.
func (e *Enumeration) reserve(v int, sign float64) {
	for _, entry := range e.entries[v] {
		swing, ahead := entry.coef*(e.Box[v].Upper-e.Box[v].Lower), &e.ahead[entry.row]
		ahead.Lower, ahead.Upper = ahead.Lower+sign*min(0, swing), ahead.Upper+sign*max(0, swing)
	}
}

// hopeless errs on the side of visiting: the sums that it reads are kept up over many changes.
func (e *Enumeration) hopeless(entry entry) bool {
	value, c, ahead := e.activity[entry.row], &e.rows[entry.row], e.ahead[entry.row]
	slack := numeric.Solver * e.sizes[entry.row]
	return e.pure[entry.row] && (value+ahead.Lower > c.Upper+slack || value+ahead.Upper < c.Lower-slack)
}

// Run implements method.Method. The nearer the end, the more of the work it asks for. It gives up if all would take too long.
func (e *Enumeration) Run(ctx context.Context, ledger method.Ledger) error {
	e.ledger = ledger
	least, visited, spent := math.Inf(1), 0, 0.0
	rivals := newRivals(newState(e.Part, nil), e.setting.Oracle)
	err := e.each(func() error {
		bound, err := e.visit(ctx, rivals)
		work := float64(e.work + e.setting.Oracle.Work.Swap(0))
		least, visited, spent, e.work = min(least, bound), visited+1, spent+work, 0
		ledger.Count(1, 0)
		left := spent / float64(visited) * float64(e.count-visited)
		if err == nil && visited > tuning.sample && left > tuning.mostWork {
			return method.Stall("the leader has too many choices to try them all")
		}
		weight := min(max(left/(tuning.horizon*(spent+tuning.firstWork)), 1/tuning.mostWeight), tuning.mostWeight)
		return cmp.Or(err, ledger.Spend(int64(weight*work)))
	}, math.MaxInt64)
	if err != nil || math.IsInf(least, 1) {
		return cmp.Or(err, error(method.ErrNoChoice))
	}
	ledger.Raise(least)
	return method.TooCoarse
}

// visit returns a limit on the objective at the leader's values.
func (e *Enumeration) visit(ctx context.Context, r *rivals) (float64, error) {
	if _, best := e.ledger.Best(); r != nil {
		r.load(e.point)
		if refuted, _ := r.refute(e.everyone(), best-e.ledger.Tolerance(numeric.Finite(best))/2); refuted {
			return r.objective(), nil
		}
	}
	response, err := e.setting.Oracle.RespondAndChoose(ctx, e.point, e.private)
	switch {
	case err != nil:
		return 0, err
	case response.Unbounded || response.Unsure:
		return 0, method.TooCoarse
	case !response.Kept:
		return math.Inf(1), nil
	}
	for f := 0; r != nil && f < len(e.Followers); f++ {
		r.remember(f, response.Ties[f].Best.Values)
	}
	_, err = e.ledger.Offer(response.Point)
	leader := &e.Program.Leader
	return leader.Sense.Sign() * leader.Objective.Value(response.Point), err
}
