package pessimistic

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"bilc/internal/driver"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// onAGrid leaves each of the leader's variables so few values that all decisions can be tried.
func onAGrid(b *models.Bilevel) *models.Bilevel {
	small := *b
	small.Vars = slices.Clone(b.Vars)
	steps := max(1, math.Floor(math.Pow(150, 1/float64(b.Leader.End)))-1)
	for v := range small.Vars[:b.Leader.End] {
		x := &small.Vars[v]
		if x.Step == 0 {
			x.Step = 1
		}
		x.Lower = math.Ceil(max(x.Lower, -2)/x.Step) * x.Step
		x.Upper = min(math.Floor(x.Upper/x.Step)*x.Step, x.Lower+min(steps, 20)*x.Step)
	}
	return &small
}

// bestWorstCase tries every value of the leader's variables from v on. It minimises.
func bestWorstCase(b *models.Bilevel, point []float64, v int) float64 {
	best := math.Inf(1)
	if v == b.Leader.End {
		if e := brute.Evaluate(b, point); e.AtRisk == nil && !math.IsNaN(e.Worst) {
			best = b.Leader.Sense.Sign() * e.Worst
		}
		return best
	}
	x := b.Vars[v]
	for k := math.Round(x.Lower / x.Step); k <= math.Round(x.Upper/x.Step); k++ {
		point[v] = k * x.Step
		best = min(best, bestWorstCase(b, point, v+1))
	}
	return best
}

func TestTheBestWorstCaseEqualsEnumeration(t *testing.T) {
	options := driver.Options{Solver: testenv.Solver(t), Threads: 1}
	var all, refused, costly int
	for kind, generate := range []func(int) *models.Bilevel{brute.Pricing, brute.Linking, brute.LPFollower, brute.Mixed} {
		for seed := range testenv.Seeds(20) {
			all++
			b := onAGrid(generate(seed))
			ctx, cancel := context.WithCancel(t.Context())
			if seed%2 == 0 { // a limit changes the order of the work
				ctx, cancel = context.WithTimeout(t.Context(), time.Hour)
			}
			got, err := Solve(ctx, b, options)
			cancel()
			if _, is := errors.AsType[*models.Refusal](err); is {
				refused++
				continue
			} else if err != nil {
				t.Fatalf("kind %d, seed %d: %v\n%s", kind, seed, err, brute.Dump(b))
			}
			want := b.Leader.Sense.Sign() * bestWorstCase(b, make([]float64, len(b.Vars)), 0)
			if math.IsInf(want, 0) && got.Status != models.Infeasible ||
				!math.IsInf(want, 0) && (got.Status != models.Optimal || math.Abs(got.Objective-want) > 1e-5*max(1, math.Abs(want))) {
				t.Fatalf("kind %d, seed %d: got %s %v (%s), want %v\n%s", kind, seed, got.Status, got.Objective, got.Reason, want, brute.Dump(b))
			}
			if hoped, err := driver.Solve(t.Context(), b, options); err == nil && math.Abs(hoped.Objective-want) > 1e-3 {
				costly++
			}
		}
	}
	if refused > all/10 || costly < all/20 {
		t.Errorf("of %d models, %d were refused, and ties mattered in %d", all, refused, costly)
	}
}
