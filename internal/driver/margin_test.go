package driver

import (
	"errors"
	"strings"
	"testing"

	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func TestMarginEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for _, algorithm := range []Algorithm{Auto, A0, A1, A2} {
		t.Run(string(algorithm), func(t *testing.T) {
			t.Parallel()
			costly := 0
			for seed := range testenv.Seeds(40) {
				b, margin := brute.Pricing(seed), []float64{1, 0.25, 3}[seed%3]
				got, err := Solve(t.Context(), b, Options{Algorithm: algorithm, Solver: solver, Threads: 1, Margin: margin})
				if refusal, ok := errors.AsType[*models.Refusal](err); ok && strings.Contains(refusal.Message, "needs whole quantities") {
					continue
				}
				agree(t, string(algorithm), seed, b, brute.SolveWithMargin(b, margin), got, err)
				if err != nil || got.Point == nil {
					continue
				}
				if !sample.Near(got.WorstCase, got.Objective) || got.AtRisk != nil {
					t.Fatalf("seed %d: with a margin, %v could fall to %v, with %v at risk\n%s", seed, got.Objective, got.WorstCase, got.AtRisk, brute.Dump(b))
				}
				if !sample.Near(got.Objective, brute.Solve(b).Objective) {
					costly++
				}
			}
			if costly < 8 {
				t.Errorf("the margin changed only %d optima", costly)
			}
		})
	}
}
