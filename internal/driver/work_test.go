package driver

import (
	"context"
	"sync/atomic"
	"testing"

	"bilc/backends"
	"bilc/internal/load"
	"bilc/internal/mip/engine"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// A tally counts the calls of a solver.
type tally struct {
	engine.Engine
	solver backends.Solver
	calls  atomic.Int64
}

func (c *tally) Solve(ctx context.Context, mip *models.MIP, options backends.Options) (backends.Solution, error) {
	c.calls.Add(1)
	return c.solver.Solve(ctx, mip, options)
}

// TestWorkStaysWithinBudget fails where a change loses speed. Each budget is about 1.5 times what was counted.
func TestWorkStaysWithinBudget(t *testing.T) {
	type work struct{ nodes, solves, followers, megasteps int64 }
	for _, c := range []struct {
		model, data string
		algorithm   Algorithm
		gap         float64
		method      string
		budget      work
	}{
		{"testdata/models/mpatron.bilevel", "testdata/markets/base-1.json", Auto, 0, "menu", work{3, 0, 69, 1}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/prime-4.json", Auto, 0, "menu", work{3, 0, 114, 11}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/annexB-1.json", Auto, 0, "menu", work{3, 0, 114, 7}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/open-1.json", Auto, 0, "menu", work{5, 0, 65, 77}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/day-1.json", Auto, 0.07, "menu", work{5, 3, 1532, 350}},
		{"testdata/models/mspot.bilevel", "testdata/markets/spotS-1.json", Auto, 0, "menu", work{3, 0, 24, 2}},
		{"testdata/models/mspot.bilevel", "testdata/markets/spot-2.json", Auto, 0.05, "shortlist", work{6, 0, 99, 155}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/tiny-1.json", A1, 0, "a1", work{5, 17, 128, 1}},
		{"testdata/models/interdiction.bilevel", "", Auto, 0, "knapsack-interdiction", work{0, 0, 6, 1}},
		{"testdata/models/tolls.bilevel", "", Auto, 0, "strong-duality", work{3, 128, 114, 1}},
		{"testdata/work/bundles.bilevel", "", Auto, 0, "cuts", work{6, 24, 164, 1}},
		{"testdata/work/packing.bilevel", "", Auto, 0, "branch-and-cut", work{392, 23, 42, 1}},
		{"testdata/work/two-knapsacks.bilevel", "", Auto, 0, "branch-and-cut", work{1262, 26, 60, 1}},
		{"testdata/work/continuous.bilevel", "", Auto, 0, "kkt", work{86, 20, 12, 1}},
	} {
		t.Run(c.model+" "+c.data, func(t *testing.T) {
			t.Parallel()
			request := load.Request{Path: testenv.Root(t, c.model)}
			if c.data != "" {
				request.Data = []string{testenv.Root(t, c.data)}
			}
			solver := testenv.Solver(t)
			library, inProcess := solver.(engine.Engine)
			if !inProcess {
				testenv.Lacks(t, "the budgets are for HiGHS in-process")
			}
			counted := &tally{Engine: library, solver: solver}
			s, err := newSearch(opened(t, request), Options{Solver: counted, Algorithm: c.algorithm, Gap: c.gap, Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			result, err := s.solve(t.Context(), s.run)
			if err != nil || result.Status != models.Optimal || result.Stats.Algorithm != c.method {
				t.Fatalf("got %s by %s, %v; want a proof by %s", result.Status, result.Stats.Algorithm, err, c.method)
			}
			got := work{int64(result.Stats.Iterations), counted.calls.Load(), s.oracle.Posed.Load(), s.steps.Load() / 1e6}
			if got.nodes > c.budget.nodes || got.solves > c.budget.solves || got.followers > c.budget.followers || got.megasteps > c.budget.megasteps {
				t.Errorf("the work was %+v, and the budget is %+v", got, c.budget)
			}
		})
	}
}
