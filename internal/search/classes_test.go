package search

import (
	"errors"
	"testing"

	"bilc/internal/brute"
	"bilc/internal/testenv"
	"bilc/models"
)

var generators = map[string]func(int) *models.Bilevel{"linking": brute.Linking, "lp-follower": brute.LPFollower, "mixed": brute.Mixed}

// withMasters makes auto use the plain loop, as it does with a solver's program.
func withMasters(Round) error { return nil }

func TestEveryClassEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for class, generate := range generators {
		t.Run(class, func(t *testing.T) {
			t.Parallel()
			refused, total := 0, 0
			for seed := range seeds(150) {
				b := generate(seed)
				want := brute.Solve(b)
				for what, onRound := range map[string]func(Round) error{"auto": nil, "the plain loop": withMasters} {
					got, err := Solve(t.Context(), b, Options{Solver: solver, Threads: 1, OnRound: onRound})
					if total++; errors.As(err, new(*models.Refusal)) {
						t.Log(seed, err)
						refused++
						continue
					}
					agree(t, what, seed, b, want, got, err)
				}
			}
			if refused > 0 {
				t.Errorf("%d of %d models were refused", refused, total)
			}
		})
	}
}
