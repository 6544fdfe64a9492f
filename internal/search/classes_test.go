package search

import (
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
			for seed := range seeds(150) {
				b := generate(seed)
				want := brute.Solve(b)
				for what, onRound := range map[string]func(Round) error{"auto": nil, "the plain loop": withMasters} {
					got, err := Solve(t.Context(), b, Options{Solver: solver, Threads: 1, OnRound: onRound})
					if err != nil {
						t.Fatalf("%s, seed %d: %v\n%s", what, seed, err, brute.Dump(b))
					}
					agree(t, what, seed, b, want, got, err)
				}
			}
		})
	}
}
