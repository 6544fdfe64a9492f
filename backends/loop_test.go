package backends_test

import (
	"errors"
	"testing"

	"bilc/backends"
	"bilc/internal/brute"
	"bilc/internal/search"
	"bilc/models"
)

func TestEveryAlgorithmRunsOnEverySolver(t *testing.T) {
	algorithms := []search.Algorithm{search.Auto, search.A0, search.A1, search.A2}
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		for seed := range 4 {
			b := brute.Pricing(seed)
			got, err := search.Solve(t.Context(), b, search.Options{Solver: solver, Algorithm: algorithms[seed%len(algorithms)]})
			if _, refused := errors.AsType[*models.Refusal](err); refused && brute.HasCaptive(b) {
				continue
			}
			if want := brute.Solve(b); err != nil || got.Status != want.Status || want.Status == models.Optimal && !near(got.Objective, want.Objective) {
				t.Errorf("seed %d: got %+v, %v, want %+v\n%s", seed, got, err, want, brute.Dump(b))
			}
		}
	})
}
