package driver

import (
	"testing"

	"bilc/internal/load"
	"bilc/internal/mip/engine"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// TestWorkStaysWithinBudget fails where a change loses speed. Each budget is about 1.5 times what was counted.
func TestWorkStaysWithinBudget(t *testing.T) {
	type work struct{ nodes, megasteps int64 }
	for _, c := range []struct {
		model, data string
		algorithm   Algorithm
		gap         float64
		method      string
		budget      work
	}{
		{"testdata/models/mpatron.bilevel", "testdata/markets/base-1.json", Auto, 0, "menu", work{3, 3}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/prime-4.json", Auto, 0, "menu", work{3, 10}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/annexB-1.json", Auto, 0, "menu", work{3, 15}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/open-1.json", Auto, 0, "menu", work{3, 50}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/day-1.json", Auto, 0.07, "menu", work{5, 659}},
		{"testdata/models/mspot.bilevel", "testdata/markets/spotS-1.json", Auto, 0, "menu", work{3, 12}},
		{"testdata/models/mspot.bilevel", "testdata/markets/spot-2.json", Auto, 0.05, "shortlist", work{6, 280}},
		{"testdata/models/mpatron.bilevel", "testdata/markets/tiny-1.json", A1, 0, "a1", work{5, 2001}},
		{"testdata/models/interdiction.bilevel", "", Auto, 0, "knapsack-interdiction", work{12, 1}},
		{"testdata/models/tolls.bilevel", "", Auto, 0, "menu", work{2, 2}},
		{"testdata/work/bundles.bilevel", "", Auto, 0, "menu", work{2, 3}},
		{"testdata/work/packing.bilevel", "", Auto, 0, "branch-and-cut", work{744, 20}},
		{"testdata/work/two-knapsacks.bilevel", "", Auto, 0, "branch-and-cut", work{430, 36}},
		{"testdata/work/continuous.bilevel", "", Auto, 0, "kkt", work{77, 30}},
	} {
		t.Run(c.model+" "+c.data, func(t *testing.T) {
			t.Parallel()
			request := load.Request{Path: testenv.Root(t, c.model)}
			if c.data != "" {
				request.Data = []string{testenv.Root(t, c.data)}
			}
			solver := testenv.Solver(t)
			if !engine.InProcess(solver) {
				testenv.Lacks(t, "the budgets are for HiGHS in-process")
			}
			s, err := newSearch(sample.Open(t, request), Options{Solver: solver, Algorithm: c.algorithm, Gap: c.gap, Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			result, err := s.solve(t.Context(), s.run)
			if err != nil || result.Status != models.Optimal || result.Stats.Algorithm != c.method {
				t.Fatalf("got %s by %s, %v; want a proof by %s", result.Status, result.Stats.Algorithm, err, c.method)
			}
			got := work{int64(result.Stats.Iterations), s.work / 1e6}
			if got.nodes > c.budget.nodes || got.megasteps > c.budget.megasteps {
				t.Errorf("the work was %+v, and the budget is %+v", got, c.budget)
			}
		})
	}
}
