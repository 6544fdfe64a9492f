package backends_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"bilc/backends"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func forEachSolver(t *testing.T, test func(t *testing.T, solver backends.Solver)) {
	for _, name := range []string{"highs", "highs-cli", "scip", "cbc", "glpk", "cplex", "xpress", "gurobi"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testenv.Named(t, "highs") // which the stand-ins need
			test(t, testenv.Named(t, name))
		})
	}
}

// checkPoint fails unless the solution has a feasible point, which is worth its objective and within its bound.
func checkPoint(t *testing.T, mip *models.MIP, s backends.Solution) {
	t.Helper()
	if s.Point == nil || len(s.Point) != len(mip.Columns) {
		t.Fatalf("got the point %v for %d columns", s.Point, len(mip.Columns))
	}
	for j, c := range mip.Columns {
		if x := s.Point[j]; x < c.Lower || x > c.Upper || c.Integer && x != math.Round(x) {
			t.Errorf("column %+v is %v", c, x)
		}
	}
	for _, r := range mip.Rows {
		sum := models.Expr{Terms: r.Terms}
		if value, slack := sum.Value(s.Point), 1e-6*(1+sum.Magnitude(s.Point)); value < r.Lower-slack || value > r.Upper+slack {
			t.Errorf("row %+v is %v", r, value)
		}
	}
	if s.Objective != mip.Objective(s.Point) || !(mip.Sense.Sign()*(s.Objective-s.Bound) >= 0) {
		t.Errorf("got the objective %v and the bound %v for a point worth %v", s.Objective, s.Bound, mip.Objective(s.Point))
	}
}

func TestKnownMIPs(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		for _, c := range knownMIPs() {
			t.Run(c.name, func(t *testing.T) {
				before := clone(&c.mip)
				got := solve(t, solver, &c.mip)
				if got.Status != c.status || c.status == backends.Optimal && (!near(got.Objective, c.objective) || !near(got.Bound, c.objective)) {
					t.Fatalf("got %+v, want status %d and objective %v", got, c.status, c.objective)
				}
				if c.status != backends.Infeasible {
					checkPoint(t, &c.mip, got)
				}
				if diff := cmp.Diff(before, &c.mip); diff != "" {
					t.Errorf("the MIP was changed:\n%s", diff)
				}
			})
		}
	})
}

func TestNumbersThatSolversMisread(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		tiny := maximise(0, columns{continuous("x", 0, 100, 1)}, row(-inf, 1e-9, 1e-10))
		if got := solve(t, solver, &tiny); !near(got.Objective, 10) {
			t.Errorf("1e-10 x <= 1e-9 lets x be %v", got.Objective)
		}
		lopsided := maximise(0, columns{integer("n", 0, 5, 1), integer("m", 0, inf, 1)}, row(-inf, 3, 1, 1e-25))
		lopsided.Rows[0].Name = "budget"
		for want, mip := range map[string]models.MIP{
			"row budget has the coefficient 1e-25 on column m": lopsided,
			"column n has a bound of size 1e+25":               maximise(0, columns{integer("n", 0, 1e25, 1)}),
			"row 1 has the coefficient NaN":                    maximise(0, columns{integer("n", 0, 1, 1)}, row(0, 1, math.NaN())),
		} {
			_, err := solver.Solve(t.Context(), &mip, backends.Options{})
			if _, failed := errors.AsType[*backends.Failure](err); !failed || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want a failure with %q", err, want)
			}
		}
	})
}

func TestRandomMIPsWithAnyOptions(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		reference := testenv.Named(t, "highs")
		for seed := range 8 {
			r := rand.New(rand.NewPCG(uint64(seed), 1))
			mip := randomMIP(r)
			want := solve(t, reference, mip)
			options := backends.Options{Threads: seed % 3, Seed: seed, Strict: seed%2 == 0, Lean: seed%5 == 0}
			money := 1.0
			if seed%3 == 0 {
				options.Start = want.Point
			} else {
				mip, money = inOtherUnits(r, mip)
			}
			got, err := solver.Solve(t.Context(), mip, options)
			if err != nil || got.Status != want.Status || want.Status == backends.Optimal && !near(got.Objective/money, want.Objective) {
				t.Errorf("seed %d: got %+v, %v, want %+v times %g", seed, got, err, want, money)
			}
		}
	})
}

func TestGapKeepsTheBoundValid(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		mip := knapsacks(150, 12) // far too hard to prove
		good, err := testenv.Named(t, "highs").Solve(t.Context(), mip, backends.Options{Gap: 0.02})
		if err != nil {
			t.Fatal(err)
		}
		got, err := solver.Solve(t.Context(), mip, backends.Options{Gap: 0.1})
		if err != nil || got.Status != backends.Optimal || got.Bound < good.Objective || got.Bound == got.Objective || got.Bound > got.Objective/0.9 {
			t.Fatalf("got status %d, objective %v, bound %v, %v; a point is worth %v", got.Status, got.Objective, got.Bound, err, good.Objective)
		}
		checkPoint(t, mip, got)
	})
}

// marketSplit has a planted solution that no solver can find by itself.
func marketSplit() (*models.MIP, []float64) {
	r := rand.New(rand.NewPCG(1, 1))
	mip, planted := &models.MIP{Offset: 7}, make([]float64, 70)
	for j := range planted {
		planted[j] = whole(r, 0, 1)
		mip.AddColumn(integer("", 0, 1, whole(r, 1, 2)))
	}
	for range 8 {
		split := models.Row{}
		for j, value := range planted {
			split.Terms = append(split.Terms, models.Term{Var: j, Coef: whole(r, 1, 99)})
			split.Lower += split.Terms[j].Coef * value
		}
		split.Upper = split.Lower
		mip.AddRow(split)
	}
	return mip, planted
}

func TestStartIsUsed(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		mip, planted := marketSplit()
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		got, err := solver.Solve(ctx, mip, backends.Options{Start: planted, Gap: 0.9})
		if err != nil || got.Status != backends.Optimal {
			t.Fatalf("got %+v, %v", got, err)
		}
		checkPoint(t, mip, got)
	})
}

func TestWrongStartIsHarmless(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		mip := maximise(0, columns{integer("n", 0, 9, 3), integer("m", 0, 9, 2)}, row(-inf, 7, 2, 2))
		if got, err := solver.Solve(t.Context(), &mip, backends.Options{Start: []float64{9, 9}}); err != nil || got.Objective != 9 {
			t.Errorf("got %+v, %v, want 9", got, err)
		}
	})
}

func TestStoppingIsNoError(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		mip, planted := marketSplit()
		const patience = 150 * time.Millisecond
		timed, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		interrupted, interrupt := context.WithCancel(t.Context())
		time.AfterFunc(2*patience, interrupt)
		var both sync.WaitGroup
		for _, ctx := range []context.Context{timed, interrupted} {
			both.Go(func() {
				got, err := solver.Solve(ctx, mip, backends.Options{})
				if err != nil || got.Status != backends.Stopped || got.Point != nil || !(got.Bound <= mip.Objective(planted)) || ctx.Err() == nil {
					t.Errorf("got %+v, %v, with the context at %v", got, err, ctx.Err())
				}
			})
		}
		both.Wait()
	})
}

func TestNodeLimitKeepsPointAndBound(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		if strings.HasPrefix(solver.Name(), "glpk") {
			t.Skip("GLPK has no node limit")
		}
		mip, planted := marketSplit()
		got, err := solver.Solve(t.Context(), mip, backends.Options{Start: planted, NodeLimit: 3})
		if err != nil || got.Status != backends.Stopped || math.IsInf(got.Bound, 0) || got.Bound == got.Objective {
			t.Fatalf("got %+v, %v", got, err)
		}
		checkPoint(t, mip, got)
	})
}

func TestLiveModels(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		mip := maximise(0, columns{continuous("x", 0, 10, 1)})
		live := must(backends.Load(solver, &mip))
		defer live.Close()
		expect := func(want float64) {
			t.Helper()
			if got, err := live.Solve(t.Context(), backends.Options{}); err != nil || !near(got.Objective, want) {
				t.Fatalf("got %+v, %v, want %v", got, err, want)
			}
		}
		expect(10)
		n := live.AddColumn(integer("n", 0, 10, 3))
		limit := live.AddRow(row(-inf, 7e-12, 1e-12, 2e-12))
		expect(10)
		live.SetRowBounds(limit, -inf, 9e-12)
		live.SetBounds(n, 0, 2)
		live.SetCost(0, 1e9)
		expect(9e9)
	})
}
