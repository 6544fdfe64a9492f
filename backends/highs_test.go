package backends_test

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"bilc/backends"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func TestDualsAreInTheModelsUnits(t *testing.T) {
	for _, sense := range []models.Sense{models.Maximize, models.Minimize} {
		// The row holds x to 5e6, and each unit more of its side lets x gain 500.
		gain := -sense.Sign()
		mip := models.MIP{Sense: sense, Columns: columns{continuous("x", 0, inf, 3e4*gain)}, Rows: []models.Row{row(-inf, 1e4, 2e-3), row(-inf, 1e9, 1)}}
		if got := solve(t, testenv.Named(t, "highs"), &mip); len(got.Duals) != 2 || !near(got.Duals[0], 1.5e7*gain) || got.Duals[1] != 0 {
			t.Errorf("sense %d: got the duals %v", sense, got.Duals)
		}
	}
}

func TestCallbacksAreInTheModelsUnits(t *testing.T) {
	mip := knapsacks(25, 3)
	total := mip.AddColumn(continuous("total", 0, inf, 1e3))
	sum := models.Row{Terms: []models.Term{{Var: total, Coef: -1}}}
	for j := range total {
		sum.Terms = append(sum.Terms, models.Term{Var: j, Coef: 1e6 * mip.Columns[j].Cost})
		mip.Columns[j].Cost = 0
	}
	mip.AddRow(sum)
	var points [][]float64
	var bounds []float64
	got := must(testenv.Named(t, "highs").Solve(t.Context(), mip, backends.Options{
		OnSolution: func(point []float64) { points = append(points, point) },
		OnBound:    func(bound float64) { bounds = append(bounds, bound) },
	}))
	if len(points) == 0 || len(bounds) == 0 || !near(mip.Objective(points[len(points)-1]), got.Objective) || bounds[len(bounds)-1] > 1.2*got.Objective {
		t.Fatalf("got %d points and the bounds %v for the optimum %v", len(points), bounds, got.Objective)
	}
	for _, point := range points {
		checkPoint(t, mip, backends.Solution{Point: point, Objective: mip.Objective(point), Bound: bounds[len(bounds)-1] * (1 + 1e-9)})
	}
}

func TestCancellingKeepsThePointAndTheLiveModel(t *testing.T) {
	mip := knapsacks(150, 12)
	live := must(backends.Load(testenv.Named(t, "highs"), mip))
	defer live.Close()
	// A callback that dawdles stands for a phase in which HiGHS notices no interrupt.
	for _, delay := range []time.Duration{0, 300 * time.Millisecond} {
		ctx, cancel := context.WithCancel(t.Context())
		var returned atomic.Bool
		got := must(live.Solve(ctx, backends.Options{OnSolution: func([]float64) {
			if returned.Load() {
				t.Error("a callback came after Solve had returned")
			}
			cancel()
			time.Sleep(delay)
		}}))
		returned.Store(true)
		if got.Status != backends.Stopped {
			t.Errorf("got status %d", got.Status)
		}
		checkPoint(t, mip, got)
		if again := must(live.Solve(t.Context(), backends.Options{Gap: 0.2})); again.Status != backends.Optimal {
			t.Errorf("the next solve gave status %d", again.Status)
		}
	}
}

func TestAPanicInACallbackReachesTheCaller(t *testing.T) {
	solver := testenv.Named(t, "highs")
	defer func() {
		if got := recover(); got != "bug" {
			t.Errorf("recovered %v", got)
		}
	}()
	must(solver.Solve(t.Context(), knapsacks(150, 12), backends.Options{OnSolution: func([]float64) { panic("bug") }}))
}

func TestConcurrentSolvesWithAnyThreads(t *testing.T) {
	solver, mip := testenv.Named(t, "highs"), knapsacks(8, 2)
	want := solve(t, solver, mip).Objective
	var all sync.WaitGroup
	for worker := range 4 {
		all.Go(func() {
			for round := range 6 {
				got, err := solver.Solve(t.Context(), mip, backends.Options{Threads: (worker + round) % 4})
				if err != nil || !near(got.Objective, want) {
					t.Errorf("got %+v, %v, want %v", got, err, want)
				}
			}
		})
	}
	all.Wait()
}

func TestALargeLPIsSolvedWarm(t *testing.T) {
	mip := knapsacks(400, 60)
	for j := range mip.Columns {
		mip.Columns[j].Integer = false
	}
	solver, r := testenv.Named(t, "highs"), rand.New(rand.NewPCG(1, 4))
	live := must(backends.Load(solver, mip))
	defer live.Close()
	for range 3 {
		if got, want := must(live.Solve(t.Context(), backends.Options{})), solve(t, solver, mip); !near(got.Objective, want.Objective) || got.Duals == nil {
			t.Fatalf("got %v, want %v", got.Objective, want.Objective)
		}
		j := r.IntN(len(mip.Columns))
		mip.Columns[j].Lower, mip.Columns[j].Upper = 0.5, 0.5
		live.SetBounds(j, 0.5, 0.5)
	}
}
