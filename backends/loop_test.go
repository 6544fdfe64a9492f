package backends_test

import (
	"errors"
	"testing"

	"bilc/backends"
	"bilc/internal/driver"
	"bilc/internal/testkit/brute"
	"bilc/models"
)

func TestEveryAlgorithmRunsOnEverySolver(t *testing.T) {
	algorithms := []driver.Algorithm{driver.Auto, driver.A0, driver.A1, driver.A2}
	forEachSolver(t, func(t *testing.T, solver backends.Solver) {
		for seed := range 4 {
			b := brute.Pricing(seed)
			got, err := driver.Solve(t.Context(), b, driver.Options{Solver: solver, Algorithm: algorithms[seed%len(algorithms)]})
			if _, refused := errors.AsType[*models.Refusal](err); refused && brute.HasCaptive(b) {
				continue
			}
			if want := brute.Solve(b); err != nil || got.Status != want.Status || want.Status == models.Optimal && !near(got.Objective, want.Objective) {
				t.Errorf("seed %d: got %+v, %v, want %+v\n%s", seed, got, err, want, brute.Dump(b))
			}
		}
	})
}
