package driver

import (
	"testing"

	"bilc/internal/analysis"
	"bilc/internal/base/gauge"
	"bilc/internal/follower/oracle"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/internal/verify"
	"bilc/models"
)

// Where the numbers are too hard, the search may say that it has no proof. It may never say what is false.
func TestHardNumbersEqualFractions(t *testing.T) {
	solver := testenv.Solver(t)
	for kind, generate := range brute.Hard {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			runs, unproven := 0, 0
			for seed := range testenv.Seeds(120) {
				b := generate(seed)
				want := brute.SolveInFractions(b)
				for _, variant := range []*models.Bilevel{b, brute.Loosened(b, seed)} {
					s, err := newSearch(variant, Options{Solver: solver, Threads: 1, Masters: seed%4 == 0})
					if err != nil {
						t.Fatal(err)
					}
					s.limit, runs = second/2, runs+1
					got, err := s.solve(t.Context(), s.run)
					if err == nil && (got.Status == models.Feasible || got.Status == models.Unknown) && got.Reason != "" && s.work < s.limit {
						t.Logf("seed %d: %s", seed, got.Reason)
						unproven++
						continue
					}
					agree(t, kind, seed, variant, want, got, err)
				}
			}
			if unproven > runs/50 {
				t.Errorf("%d of %d searches ended with no proof", unproven, runs)
			}
		})
	}
}

func TestLooseBoundsAndRowsChangeNoOptimum(t *testing.T) {
	solver := testenv.Solver(t)
	eachClass(t, 60, func(t *testing.T, seed int, b *models.Bilevel) {
		solveAndAgree(t, "loosened", seed, brute.Loosened(b, seed), brute.Solve(b), Options{Solver: solver})
	})
}

// The known optimum is watched through each step that may drop points, so that a fault is named where it is made.
func TestPresolveAndBoundsKeepTheOptimum(t *testing.T) {
	solver := testenv.Solver(t)
	eachClass(t, 60, func(t *testing.T, seed int, b *models.Bilevel) {
		want := brute.Solve(b)
		for _, variant := range []*models.Bilevel{b, brute.Loosened(b, seed)} {
			part, err := analysis.Analyze(variant, gauge.New(variant), 0, analysis.Bounds)
			if err != nil || want.Point == nil {
				continue
			}
			o := oracle.New(part.Program, solver, 1)
			if err := verify.Check(t.Context(), o, o.Gauge.Tidy(want.Point), 0); err != nil {
				t.Fatalf("seed %d: presolve lost the optimum: %v\n%s", seed, err, brute.Dump(variant))
			}
			if err := part.Bound(t.Context(), o); err != nil {
				t.Fatalf("seed %d: the bounds lost the optimum: %v\n%s", seed, err, brute.Dump(variant))
			}
		}
	})
}
