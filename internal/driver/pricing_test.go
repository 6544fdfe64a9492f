package driver

import (
	"errors"
	"testing"

	"bilc/backends"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// agree fails the test unless the result is the true outcome, or a fair request for a bound.
func agree(t *testing.T, what string, seed int, b *models.Bilevel, want brute.Optimum, got *models.Result, err error) {
	t.Helper()
	var refusal *models.Refusal
	if errors.As(err, &refusal) && brute.HasCaptive(b) && want.Status != models.Unbounded {
		return
	}
	if err != nil {
		t.Fatalf("%s, seed %d: %v\n%s", what, seed, err, brute.Dump(b))
	}
	if got.Status != want.Status || want.Status == models.Optimal && !sample.Near(got.Objective, want.Objective) {
		t.Fatalf("%s, seed %d: %s %v at %v (%s), want %s %v at %v\n%s",
			what, seed, got.Status, got.Objective, got.Point, got.Reason, want.Status, want.Objective, want.Point, brute.Dump(b))
	}
	sign := b.Leader.Sense.Sign()
	for _, p := range got.Trace {
		if want.Status == models.Optimal && sign*p.Bound > sign*want.Objective && !sample.Near(p.Bound, want.Objective) {
			t.Fatalf("%s, seed %d: the bound %v cuts off the optimum %v\n%s", what, seed, p.Bound, want.Objective, brute.Dump(b))
		}
	}
}

func TestEveryAlgorithmEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for _, algorithm := range []Algorithm{Auto, A0, A1, A2} {
		t.Run(string(algorithm), func(t *testing.T) {
			t.Parallel()
			for seed := range testenv.Seeds(500) {
				b := brute.Pricing(seed)
				got, err := Solve(t.Context(), b, Options{Algorithm: algorithm, Solver: solver, Threads: 1})
				agree(t, string(algorithm), seed, b, brute.Solve(b), got, err)
			}
		})
	}
}

func TestExactMIPHasTheOptimum(t *testing.T) {
	t.Parallel()
	solver, exported := testenv.Solver(t), 0
	for seed := range testenv.Seeds(200) {
		b := brute.Pricing(seed)
		mip, err := Exact(t.Context(), b, Options{Solver: solver, Threads: 1})
		if refusal := (*models.Refusal)(nil); errors.As(err, &refusal) {
			continue
		} else if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		exported++
		solution, err := solver.Solve(t.Context(), mip, backends.Options{Lean: true, Strict: true})
		status := map[backends.Status]models.Status{
			backends.Optimal: models.Optimal, backends.Infeasible: models.Infeasible, backends.Unbounded: models.Unbounded,
		}[solution.Status]
		agree(t, "exact", seed, b, brute.Solve(b), &models.Result{Status: status, Objective: solution.Objective}, err)
	}
	if exported < 150 {
		t.Errorf("only %d models had an exact MIP", exported)
	}
}
