package driver

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/method"
	"bilc/internal/mip/engine"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// A scripted solver changes what the real one says about each master of the model "t". It leaves the other problems alone.
type scripted struct {
	backends.Solver
	change func(options backends.Options, solution *backends.Solution)
}

func (s scripted) Solve(ctx context.Context, mip *models.MIP, options backends.Options) (backends.Solution, error) {
	if mip.Name != "t" {
		return s.Solver.Solve(ctx, mip, options)
	}
	options.OnBound, options.OnSolution = nil, nil
	solution, err := s.Solver.Solve(ctx, mip, options)
	s.change(options, &solution)
	return solution, err
}

// At a price of 6 both buy, for 12.
const twoBuyers = `leader l { var price >= 0  maximize revenue: price * (f[1].buy + f[2].buy) }
	follower f[i in 1..2] { var buy binary  maximize surplus: (2 + 4 * i - price) * buy }`

func solveScripted(t *testing.T, options Options, change func(backends.Options, *backends.Solution)) (*search, *models.Result) {
	t.Helper()
	options.Solver, options.Threads = scripted{testenv.Solver(t), change}, 1
	s, err := newSearch(sample.Model(t, twoBuyers), options)
	if err != nil {
		t.Fatal(err)
	}
	result, err := s.solve(t.Context(), s.run)
	if err != nil {
		t.Fatal(err)
	}
	return s, result
}

func TestALeakyBoundIsRetriedAtTighterTolerances(t *testing.T) {
	for _, options := range []Options{{Algorithm: A0}, {Masters: true}} {
		strict := 0
		s, got := solveScripted(t, options, func(options backends.Options, solution *backends.Solution) {
			if options.Strict {
				strict++
			} else {
				solution.Bound += 0.001
			}
		})
		if got.Status != models.Optimal || got.Objective != 12 || strict != 1 || s.takeovers > 0 {
			t.Errorf("%+v: got %+v after %d strict solves and %d takeovers", options, got, strict, s.takeovers)
		}
	}
}

func TestTheNextMethodTakesOverFromOneThatStalls(t *testing.T) {
	for prover, options := range map[string]Options{"a0": {Algorithm: A0}, "branch-and-cut": {Masters: true}} {
		s, got := solveScripted(t, options, func(_ backends.Options, solution *backends.Solution) { solution.Bound += 0.001 })
		if got.Status != models.Optimal || got.Objective != 12 || s.takeovers == 0 || got.Stats.Algorithm != prover {
			t.Errorf("%+v: got %+v after %d takeovers", options, got, s.takeovers)
		}
	}
}

func TestABoundThatASolutionContradictsIsDropped(t *testing.T) {
	_, got := solveScripted(t, Options{Algorithm: A0}, func(_ backends.Options, solution *backends.Solution) { solution.Bound = 7 })
	if got.Status != models.Feasible || !math.IsNaN(got.Bound) || !strings.Contains(got.Reason, "not to be trusted") {
		t.Errorf("got %+v", got)
	}
}

// A fake is a method that follows a script.
type fake struct {
	name string
	run  func(method.Ledger) error
}

func (f fake) Accepts(_ context.Context, part *analysis.Part) (method.Plan, error) {
	return method.Plan{Name: f.name, Box: part.Box}, nil
}

func (f fake) Run(_ context.Context, ledger method.Ledger) error { return f.run(ledger) }

func (f fake) entry(beside *share) entry {
	return entry{name: f.name, make: func(method.Setting) method.Method { return f }, beside: beside}
}

func solveWith(t *testing.T, threads int, methods ...entry) *models.Result {
	t.Helper()
	s, err := newSearch(sample.Model(t, twoBuyers), Options{Solver: testenv.Solver(t), Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	s.methods = methods
	result, err := s.solve(t.Context(), s.run)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestWithNoMethodLeftTheStallIsTheReason(t *testing.T) {
	got := solveWith(t, 1, fake{"stalls", func(l method.Ledger) error {
		l.Raise(-20)
		_, err := l.Offer([]float64{10, 0, 1})
		return cmp.Or(err, error(method.TooCoarse))
	}}.entry(nil))
	if got.Status != models.Feasible || got.Objective != 10 || got.Bound != 20 || got.Reason != string(method.TooCoarse) {
		t.Errorf("got %+v", got)
	}
}

func TestTheNextMethodTakesOverFromASolverInNumericalTrouble(t *testing.T) {
	troubled := fake{"troubled", func(method.Ledger) error { return &backends.Failure{Err: engine.ErrTrouble} }}
	if got := solveWith(t, 1, troubled.entry(nil), byTree); got.Status != models.Optimal || got.Objective != 12 {
		t.Errorf("got %+v", got)
	}
}

func TestMethodsSeeEachOtherAtTheSameWorkHoweverFastTheyRun(t *testing.T) {
	for _, threads := range []int{1, 2} {
		var first []float64
		for run := range 4 {
			var seen []float64
			dawdle := func(lane int) { time.Sleep(time.Duration(run>>lane&1) * 200 * time.Microsecond) }
			prover := fake{"prover", func(l method.Ledger) (err error) {
				l.Raise(-12)
				for ; err == nil; err = l.Spend(3 * leastTurn) {
					dawdle(0)
					seen = append(seen, l.Cutoff())
				}
				return err
			}}
			finder := fake{"finder", func(l method.Ledger) (err error) {
				for step := 1; err == nil; step++ {
					dawdle(1)
					_, err = l.Offer([]float64{min(6, float64(step)/4), 1, 1})
					err = cmp.Or(err, l.Spend(leastTurn))
				}
				return err
			}}
			got := solveWith(t, threads, prover.entry(nil), finder.entry(&share{after: 5 * leastTurn, rate: 2}))
			if got.Status != models.Optimal || got.Objective != 12 || got.Stats.Algorithm != "prover" {
				t.Fatalf("got %+v", got)
			}
			if first == nil {
				first = seen
			}
			if n := min(len(first), len(seen)); n < 8 || !slices.Equal(first[:n], seen[:n]) {
				t.Errorf("on %d threads the prover saw %v, and before that %v", threads, seen, first)
			}
		}
	}
}

func TestAnEasyModelDoesNotPayForASecondMethod(t *testing.T) {
	idle := fake{"idle", func(method.Ledger) error { t.Error("the second method ran"); return nil }}
	if got := solveWith(t, 2, byMenus, idle.entry(&share{after: second, rate: 1})); got.Status != models.Optimal {
		t.Errorf("got %+v", got)
	}
}

func TestObserversChangeNothing(t *testing.T) {
	t.Parallel()
	for seed := range testenv.Seeds(30) {
		for _, b := range []*models.Bilevel{brute.Pricing(seed), brute.Mixed(seed)} {
			options := Options{Solver: testenv.Solver(t), Threads: 1}
			want, _ := Solve(t.Context(), b, options)
			options.OnProgress, options.OnRound = func(models.Progress) {}, func(Round) error { return nil }
			got, _ := Solve(t.Context(), b, options)
			if want != nil && (!slices.Equal(got.Point, want.Point) || got.Stats.Algorithm != want.Stats.Algorithm || got.Stats.Iterations != want.Stats.Iterations) {
				t.Fatalf("seed %d: watched, %+v; unwatched, %+v", seed, got, want)
			}
		}
	}
}
