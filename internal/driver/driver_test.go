package driver

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"bilc/backends"
	"bilc/internal/load"
	"bilc/internal/method/pricing"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func openMarket(t testing.TB, model, market string) *models.Bilevel {
	t.Helper()
	return sample.Open(t, load.Request{
		Path: testenv.Root(t, "testdata/models/"+model+".bilevel"),
		Data: []string{testenv.Root(t, "testdata/markets/"+market+".json")},
	})
}

// A meddler changes what a real solver says about each master. It leaves the other problems alone.
type meddler struct {
	backends.Solver
	change func(solution *backends.Solution) error
}

func (m *meddler) Solve(ctx context.Context, mip *models.MIP, options backends.Options) (backends.Solution, error) {
	if !strings.HasPrefix(mip.Name, "mpatron") {
		return m.Solver.Solve(ctx, mip, options)
	}
	options.OnBound, options.OnSolution = nil, nil
	solution, err := m.Solver.Solve(ctx, mip, options)
	if err == nil && m.change != nil {
		err = m.change(&solution)
	}
	return solution, err
}

func TestAMisbehavingSolverNeverYieldsAnOptimum(t *testing.T) {
	t.Parallel()
	b, crash := openMarket(t, "mpatron", "tiny-1"), errors.New("crashed")
	for name, c := range map[string]struct {
		change func(*backends.Solution) error
		err    error
	}{
		"crashes": {func(*backends.Solution) error { return crash }, crash},
		"stops":   {func(s *backends.Solution) error { s.Status = backends.Stopped; return nil }, nil},
		"says infeasible": {func(s *backends.Solution) error {
			*s = backends.Solution{Status: backends.Infeasible, Bound: math.Inf(-1)}
			return nil
		}, nil},
		"bounds too low": {func(s *backends.Solution) error { s.Bound = 1; return nil }, nil},
	} {
		solver := &meddler{Solver: testenv.Solver(t)}
		afterASolution := func(p models.Progress) {
			if p.Objective > 0 {
				solver.change = c.change
			}
		}
		got, err := Solve(t.Context(), b, Options{Algorithm: A0, Solver: solver, Threads: 1, OnProgress: afterASolution})
		if !errors.Is(err, c.err) || got.Status != models.Feasible || got.Point == nil || got.Objective > 1362 || got.Bound < 1362 {
			t.Errorf("%s: %s, objective %v, bound %v, error %v", name, got.Status, got.Objective, got.Bound, err)
		}
	}
}

func TestAnyStartLeadsToTheOptimum(t *testing.T) {
	t.Parallel()
	solver := testenv.Solver(t)
	for seed := range testenv.Seeds(150) {
		b, random := brute.Pricing(seed), rand.New(rand.NewPCG(uint64(seed), 2))
		want := brute.Solve(b)
		start := make([]float64, len(b.Vars))
		copy(start, want.Point)
		for range seed % 3 {
			start[random.IntN(len(start))] = []float64{math.NaN(), 1, -3.5, 1e9}[random.IntN(4)]
		}
		got, err := Solve(t.Context(), b, Options{Solver: solver, Threads: 1, Start: start})
		agree(t, "started", seed, b, want, got, err)
	}
}

func TestAGapEndsTheSearchWithAValidBound(t *testing.T) {
	t.Parallel()
	const optimum, gap = 4748, 0.05
	b := openMarket(t, "mpatron", "prime-3")
	for _, wholeUpTo := range []int{pricing.Usual().WholeUpTo, 0} {
		s, err := newSearch(b, Options{Solver: testenv.Solver(t), Gap: gap, Threads: 2})
		if err != nil {
			t.Fatal(err)
		}
		retune(s, func(t *pricing.Tuning) { t.WholeUpTo = wholeUpTo })
		got, err := s.solve(t.Context(), s.run)
		if err != nil || got.Status != models.Optimal || got.Gap() > gap || got.Objective > optimum || got.Bound < optimum {
			t.Errorf("whole up to %d: %s, objective %v, bound %v, error %v", wholeUpTo, got.Status, got.Objective, got.Bound, err)
		}
	}
}

func TestASearchOnSeveralThreadsRepeatsItself(t *testing.T) {
	t.Parallel()
	b := openMarket(t, "mpatron", "day-1")
	var first *models.Result
	for range 2 {
		got, err := Solve(t.Context(), b, Options{Solver: testenv.Solver(t), Gap: 0.1, Threads: 2})
		if err != nil {
			t.Fatal(err)
		}
		if first != nil && (!slices.Equal(got.Point, first.Point) || got.Bound != first.Bound) {
			t.Errorf("objective %v and bound %v, after %v and %v", got.Objective, got.Bound, first.Objective, first.Bound)
		}
		first = got
	}
}

func TestACancelledSearchKeepsItsBestSolution(t *testing.T) {
	t.Parallel()
	for market, model := range map[string]string{"day-1": "mpatron", "spot-1": "mspot"} {
		ctx, cancel := context.WithCancel(t.Context())
		got, err := Solve(ctx, openMarket(t, model, market), Options{Solver: testenv.Solver(t), OnProgress: func(p models.Progress) {
			if p.Objective > 0 {
				cancel()
			}
		}})
		cancel()
		if err != nil || got.Status != models.Feasible || !(got.Objective > 0 && got.Bound > got.Objective) {
			t.Errorf("%s: %s, objective %v, bound %v, error %v", market, got.Status, got.Objective, got.Bound, err)
		}
	}
}

func TestBoundsAreDerivedOrAskedFor(t *testing.T) {
	t.Parallel()
	const twoBuyers = `
		follower thrifty { var buy binary  maximize surplus: (3 - a) * buy }
		follower keen { var buy binary  maximize surplus: (11 - b) * buy }`
	const sellsBoth = "var a >= 0  var b >= 0  maximize revenue: a * thrifty.buy + b * keen.buy"
	for name, c := range map[string]struct {
		model   string
		status  models.Status
		optimum float64
		refusal string
	}{
		"equal prices": {model: "leader l {" + sellsBoth + " subject to same: a == b }" + twoBuyers, status: models.Optimal, optimum: 11},
		"price ladder": {model: "leader l {" + sellsBoth + " subject to up: a >= 2 * b + 1 }" + twoBuyers, status: models.Optimal, optimum: 11},
		"least sum":    {model: "leader l {" + sellsBoth + " subject to high: a + b >= 100 }" + twoBuyers, status: models.Optimal, optimum: 11},
		"price for its own sake": {
			model: "leader l { var a >= 0  var b >= 0  maximize revenue: a + b * keen.buy }" + twoBuyers, status: models.Unbounded,
		},
		"free price": {
			model:   "leader l { var a  var b >= 0  maximize revenue: a * thrifty.buy + b * keen.buy }" + twoBuyers,
			refusal: "a needs a lower bound",
		},
		"quantity bounded by its need": {
			model: `leader l { var price >= 0  maximize revenue: price * f.units }
				follower f { var units integer, >= 0  var other integer, >= 0
				  minimize cost: price * units + 7 * other  subject to need: 2 * units + other >= 5 }`,
			status: models.Optimal, optimum: 28,
		},
		"quantity bounded by the leader alone": {
			model: `leader l { var price >= 0, <= 9  maximize revenue: price * f.units  subject to stock: f.units <= 10 }
				follower f { var units integer, >= 0  maximize surplus: (5 - price) * units }`,
			status: models.Optimal, optimum: 50,
		},
		"need missed by a hair": {
			model: `leader l { var price >= 0  maximize revenue: price * f.own }
				follower f { var own binary  var cheap binary  var dear binary
				  minimize cost: price * own + 1 * cheap + 50 * dear
				  subject to need: 4000000001 * own + 4000000000 * cheap + 5000000000 * dear >= 4000000001 }`,
			status: models.Optimal, optimum: 50,
		},
	} {
		b := sample.Model(t, c.model)
		for _, algorithm := range []Algorithm{Auto, A0, A1, A2} {
			got, err := Solve(t.Context(), b, Options{Algorithm: algorithm, Solver: testenv.Solver(t), Threads: 1})
			switch {
			case c.refusal != "":
				if err == nil || !strings.Contains(err.Error(), c.refusal) {
					t.Errorf("%s, %s: error %v, want %q", name, algorithm, err, c.refusal)
				}
			case err != nil || got.Status != c.status || c.status == models.Optimal && !sample.Near(got.Objective, c.optimum):
				t.Errorf("%s, %s: %+v, %v; want %s %v", name, algorithm, got, err, c.status, c.optimum)
			}
		}
	}
}

func TestALargeMarketFollowsTheSalesOfASpoiltStart(t *testing.T) {
	t.Parallel()
	b, solver := openMarket(t, "mpatron", "day-1"), testenv.Solver(t)
	good, err := Solve(t.Context(), b, Options{Solver: solver, Gap: 0.07, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	start := slices.Clone(good.Point)
	clear(start[:b.Leader.End])
	// With a gap this wide, the search ends in its first round, before any solver is asked for quotas.
	s, err := newSearch(b, Options{Solver: solver, Start: start, Gap: 0.85, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	got, err := s.solve(t.Context(), func(ctx context.Context) error {
		lead, err := s.prepare(ctx)
		if err != nil {
			return err
		}
		return s.runStage(ctx, lead)
	})
	if err != nil || got.Stats.Iterations != 1 || got.Objective < 0.97*good.Objective {
		t.Errorf("objective %v after %d rounds (%v), from a start whose sales are worth %v", got.Objective, got.Stats.Iterations, err, good.Objective)
	}
}
