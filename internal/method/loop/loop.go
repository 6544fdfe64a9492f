// Package loop solves a master with a MIP solver, asks the followers, adds the cuts that their answers give, and repeats.
// With no links, that is the method of Guay (2010), chapter 4. A master that needs no cuts takes one round.
package loop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
	"bilc/internal/master"
	"bilc/internal/method"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A2's schedule for the master's gap (Guay, 2010, section 5.2.5).
var a2 = struct {
	// The gap starts at first, and is multiplied by decrease in each round until this share of followers is content.
	first, decrease, content float64
}{first: 0.1, decrease: 0.7, content: 0.75}

// A Loop is the method.
type Loop struct {
	method.Completer
	master *master.Master
	live   backends.Live
	// loaded counts the master's columns and rows that the live model has.
	loaded struct{ columns, rows int }
	// gap is the one to which the next master is solved, and strict asks for the solver's tightest tolerances.
	gap    float64
	strict bool
	// tabulated asks for a master in which the followers are written out.
	tabulated bool
	// doubt is nil while the solver can be trusted with the master. Otherwise its bound is only claimed.
	doubt   error
	claimed float64
}

// New makes the method.
func New(s method.Setting) method.Method {
	l := &Loop{Completer: method.Completer{Setting: s}, gap: s.Gap}
	if s.Algorithm == method.A2 {
		l.gap = max(s.Gap, a2.first)
	}
	return l
}

// longestTable is the most answers, or values of its links, that a follower is written out with.
const longestTable = 1000

// NewTabulated makes the loop for a master that needs no cuts, because its followers are written out.
func NewTabulated(s method.Setting) method.Method {
	return &Loop{Completer: method.Completer{Setting: s}, gap: s.Gap, tabulated: true}
}

// Accepts implements method.Method.
func (l *Loop) Accepts(ctx context.Context, part *analysis.Part) (plan method.Plan, err error) {
	if l.tabulated {
		return l.tabulate(ctx, part)
	}
	if l.Algorithm == method.Auto {
		l.master, err = master.New(ctx, part, l.Oracle, master.Search)
	} else {
		l.master, err = BaselineMaster(ctx, part, l.Oracle, l.Algorithm)
	}
	if err != nil {
		return plan, err
	}
	l.Part = l.master.Part
	plan.Name, plan.About = l.describe()
	plan.Box = l.Part.Box
	return plan, nil
}

func (l *Loop) tabulate(ctx context.Context, part *analysis.Part) (plan method.Plan, err error) {
	l.master, err = master.Tabulate(ctx, part, l.Oracle, longestTable)
	if l.master == nil {
		return plan, cmp.Or(err, method.ErrUnsuited)
	}
	l.Part = l.master.Part
	return method.Plan{Name: "tabulation", About: "one MIP, in which each follower picks from a table of its best answers", Box: l.Part.Box}, nil
}

// BaselineMaster is the master of one of the thesis's algorithms, with no cuts yet.
func BaselineMaster(ctx context.Context, part *analysis.Part, o *oracle.Oracle, algorithm method.Algorithm) (*master.Master, error) {
	for _, f := range part.Followers {
		if f.Linked() {
			return nil, &models.Refusal{
				Span:    f.LinkSpan(f.Links[0]),
				Message: fmt.Sprintf("%s can't handle the leader's %s in a constraint of %s", algorithm, part.Program.VarName(f.Links[0]), f.Label),
				Hint:    "use --algorithm auto",
			}
		}
	}
	return master.New(ctx, part, o, master.Baseline)
}

// describe names the loop after what does most to enforce the followers' optimality.
func (l *Loop) describe() (name, about string) {
	const valueCuts = "value cuts, added round by round to a relaxation"
	switch some := l.Part.Some; {
	case len(l.Part.Followers) == 0:
		return "mip", "with no follower, the model goes to the solver as it is"
	case l.Algorithm != method.Auto:
		return string(l.Algorithm), valueCuts
	case len(l.master.Disjunctions) > 0:
		return "kkt", "the optimality conditions of LP followers, with branching on complementary pairs"
	case some(func(f *analysis.Follower) bool { return f.Linked() && f.Blocking == nil }):
		return "conditional-cuts", "value cuts that hold where their answer stays feasible, added round by round"
	case some(func(f *analysis.Follower) bool { return f.Blocking != nil }):
		return "interdiction-cuts", "cuts that value what is left of each answer, added round by round"
	case !some(func(f *analysis.Follower) bool { return !f.ByDuality }):
		return "strong-duality", "one MIP, in which each follower's cost equals its dual objective"
	}
	return "cuts", valueCuts
}

// Run implements method.Method.
func (l *Loop) Run(ctx context.Context, ledger method.Ledger) (err error) {
	l.Ledger = ledger
	if err := l.master.AddFirstCuts(ctx, l.Oracle, l.Algorithm == method.Auto || l.Algorithm == method.A1); err != nil {
		return err
	}
	if !l.tabulated {
		if err := l.master.BoundCosts(ctx, l.Oracle); err != nil {
			return err
		}
	}
	l.live, err = backends.Load(l.Solver, &models.MIP{Name: l.master.MIP.Name, Sense: l.master.MIP.Sense, Offset: l.master.MIP.Offset})
	if err != nil {
		return err
	}
	defer l.live.Close()
	ledger.Count(0, l.master.Cuts)
	for err == nil && !ledger.Closed() {
		err = l.round(ctx)
	}
	return err
}

// round solves the master once, and prepares the next round.
func (l *Loop) round(ctx context.Context) error {
	began, gap, before := time.Now(), l.gap, l.master.Cuts
	solution, found, err := l.solveMaster(ctx)
	if err != nil {
		return err
	}
	solved := l.master.MIP
	err = l.learn(ctx, solution, found)
	cuts := l.master.Cuts - before
	l.Ledger.Count(1, cuts)
	if l.OnRound != nil {
		err = cmp.Or(l.OnRound(method.Round{Master: &solved, Bound: solution.Bound, Cuts: cuts, Seconds: time.Since(began).Seconds()}), err)
	}
	switch {
	case err != nil || l.Ledger.Closed():
		return err
	case solution.Status == backends.Stopped:
		return method.ErrStopped
	case solution.Status == backends.Infeasible:
		return cmp.Or(l.doubt, error(method.ErrNoChoice))
	case l.doubt != nil && l.claimed >= l.Ledger.Cutoff():
		return l.doubt
	case cuts > 0:
	case solution.Status == backends.Unbounded:
		return method.Stall("the master is unbounded, but no ray of the model was confirmed")
	case slices.ContainsFunc(l.master.Disjunctions, func(d tree.Disjunction) bool { return d.Violation(solution.Point) > 0 }):
		return method.Stall("the master needs branching on complementary pairs")
	case gap > 0:
		l.gap = 0
	case !l.strict:
		l.strict = true
	default:
		return method.TooCoarse
	}
	return l.Ledger.Spend(0)
}

// solveMaster raises the bound. For auto, it also returns the points that the solver met on the way, which give cuts too.
func (l *Loop) solveMaster(ctx context.Context) (solution backends.Solution, found [][]float64, err error) {
	mip := &l.master.MIP
	for ; l.loaded.columns < len(mip.Columns); l.loaded.columns++ {
		l.live.AddColumn(mip.Columns[l.loaded.columns])
	}
	for ; l.loaded.rows < len(mip.Rows); l.loaded.rows++ {
		l.live.AddRow(mip.Rows[l.loaded.rows])
	}
	l.doubt = method.Distrust(mip)
	options := l.SolverOptions()
	options.Gap, options.Strict = l.gap, l.strict
	options.OnBound = func(bound float64) {
		l.claimed = mip.Sense.Sign() * bound
		if l.doubt == nil {
			l.Ledger.Raise(l.claimed)
		}
	}
	var failure error
	if l.tabulated || !l.Part.Some(func(f *analysis.Follower) bool { return !f.ByDuality }) && len(l.master.Disjunctions) == 0 {
		options.OnSolution = func(solution []float64) {
			if failure == nil {
				failure = parallel.Aside(func() error { return l.offerPolished(ctx, solution) }) // the solver's thread can't start another solve
			}
		}
	} else if l.Algorithm == method.Auto {
		options.OnSolution = func(solution []float64) { found = append(found, solution) }
	}
	solution, err = l.live.Solve(method.Counted(ctx, l.Ledger), options)
	if _, failed := errors.AsType[*backends.Failure](err); failed && l.doubt != nil {
		err = l.doubt
	} else if err == nil && solution.Status != backends.Infeasible {
		options.OnBound(solution.Bound)
	}
	if method.IsStop(failure) {
		failure = nil
	}
	return solution, found, cmp.Or(err, failure)
}

// learn turns a master's points into solutions and cuts.
func (l *Loop) learn(ctx context.Context, solution backends.Solution, found [][]float64) error {
	if solution.Point == nil {
		return nil
	}
	point := l.pointOf(solution.Point)
	if solution.Status == backends.Stopped {
		return l.OfferResponse(l.Grace, point)
	}
	before := l.master.Cuts
	content, err := l.separate(ctx, point)
	if err != nil {
		return err
	}
	l.scheduleGap(content)
	if content == len(l.Part.Followers) || l.master.Cuts == before {
		err = l.offerPolished(ctx, solution.Point)
	}
	if err == nil && !l.Ledger.Closed() {
		err = l.OfferResponse(ctx, point)
	}
	for _, earlier := range found {
		if err == nil && l.master.Cuts > before && !l.Ledger.Closed() {
			_, err = l.separate(ctx, l.pointOf(earlier))
		}
	}
	return err
}

func (l *Loop) pointOf(solution []float64) []float64 {
	return l.Oracle.Gauge.Tidy(l.master.Point(solution))
}

// separate adds a cut for each follower that has a better answer than the point's, and returns how many
// have none.
func (l *Loop) separate(ctx context.Context, point []float64) (content int, err error) {
	verdicts, err := l.ConsultAll(ctx, point, true)
	if err != nil {
		return 0, err
	}
	for f, v := range verdicts {
		switch {
		case v.Ray != nil:
			l.master.AddRayCut(f, v.Ray, point)
		case v.Better != nil:
			l.master.AddAnswerCut(f, v.Better, point)
		case v.Best != nil:
			content++
		}
	}
	return content, nil
}

func (l *Loop) scheduleGap(content int) {
	if l.gap <= l.Gap {
		return
	}
	l.gap = max(l.Gap, l.gap*a2.decrease)
	if float64(content) >= a2.content*float64(len(l.Part.Followers)) {
		l.gap = l.Gap
	}
}
