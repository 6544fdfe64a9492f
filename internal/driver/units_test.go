package driver

import (
	"math"
	"slices"
	"testing"

	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// eachPricingVariant checks that auto and A1 keep the optimum of pricing models that have been restated.
// restate returns the factor by which the optimum changes, or 0 to skip the model.
func eachPricingVariant(t *testing.T, n int, restate func(b *models.Bilevel, seed int) (*models.Bilevel, float64)) {
	t.Parallel()
	solver := testenv.Solver(t)
	for seed := range testenv.Seeds(n) {
		b := brute.Pricing(seed)
		other, factor := restate(b, seed)
		if brute.HasCaptive(b) || factor == 0 {
			continue
		}
		want := brute.Solve(b)
		for _, algorithm := range []Algorithm{Auto, A1} {
			got, err := Solve(t.Context(), other, Options{Algorithm: algorithm, Solver: solver, Threads: 1})
			if err != nil || got.Status != want.Status || want.Status == models.Optimal && !sample.Near(got.Objective/factor, want.Objective) {
				t.Errorf("%s, seed %d: got %+v, %v; want %+v times %v\n%s", algorithm, seed, got, err, want, factor, brute.Dump(other))
			}
		}
	}
}

func TestPricingIgnoresUnits(t *testing.T) { eachPricingVariant(t, 120, inOtherUnits) }

// Modellers write a huge bound where they mean none. It must not become a big-M.
func TestPricingIgnoresHugeBounds(t *testing.T) {
	eachPricingVariant(t, 200, func(b *models.Bilevel, seed int) (*models.Bilevel, float64) {
		other, factor := *b, 0.0
		other.Vars = slices.Clone(b.Vars)
		for v := range other.Leader.End {
			if math.IsInf(other.Vars[v].Upper, 1) {
				other.Vars[v].Upper, factor = math.Pow10(6+seed%10), 1
			}
		}
		return &other, factor
	})
}

// In this model, a price's ceiling is its lower bound of -2 plus 2, but for round-off.
func TestACeilingOfRoundOffIsZero(t *testing.T) {
	const seed = 1199
	b := brute.Pricing(seed)
	other, money := inOtherUnits(b, seed)
	got, err := Solve(t.Context(), other, Options{Solver: testenv.Solver(t), Threads: 1})
	if want := brute.Solve(b); err != nil || got.Status != models.Optimal || !sample.Near(got.Objective/money, want.Objective) {
		t.Errorf("got %+v, %v; want %v times %v", got, err, want.Objective, money)
	}
}
