package bundles

import (
	"math"
	"testing"

	"bilc/internal/analysis"
	"bilc/internal/base/memory"
	"bilc/internal/follower/oracle"
	"bilc/internal/load"
	"bilc/internal/method/pricing/listing"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// viewOf has knapsacks stand for all menus of over some length. It returns nil for a model with no such view.
func viewOf(t *testing.T, b *models.Bilevel, longest int) *View {
	t.Helper()
	o := oracle.New(b, testenv.Solver(t), 1)
	part, err := analysis.Analyze(b, o.Gauge, 0, analysis.Bounds)
	if err != nil {
		return nil
	}
	r, err := listing.Read(t.Context(), part, o.For(part.Program), listing.Limits{Options: 5000, Knapsack: longest, Memory: memory.GB, Threads: 1})
	if err != nil {
		return nil
	}
	v := NewView(r.Market)
	if v == nil || len(v.Limits) > 0 {
		return nil
	}
	if _, err := v.Appraise(t.Context()); err != nil {
		t.Fatal(err)
	}
	return v
}

// nest runs the dolls alone, a step at a time, and watches that their bound keeps the optimum. It reports false if they don't apply.
func nest(t *testing.T, v *View, optimum float64, threads int) bool {
	t.Helper()
	p, bar := NewProver(&v.Market, 1, memory.GB), optimum-v.Base-1-math.Abs(optimum)
	for range 2 {
		if err := p.Prepare(t.Context(), bar, 1); err != nil {
			t.Fatal(err)
		}
	}
	if p.dolls == nil {
		return false
	}
	raise := func(value float64) float64 { return value + 1e-9*(1+math.Abs(value)) }
	for complete := false; !complete; {
		outcome, err := p.dolls.advance(t.Context(), Request{Bar: bar, Raise: raise, Work: 1}, threads)
		if bound := v.Base + outcome.Bound; err != nil || bound < optimum && !sample.Near(bound, optimum) {
			t.Fatalf("the bound %v (%v) is below the optimum %v", bound, err, optimum)
		}
		if outcome.Plan != nil {
			bar = raise(outcome.Plan.Value)
		}
		complete = outcome.Complete
	}
	if !sample.Near(v.Base+bar, optimum) {
		t.Fatalf("the dolls proved %v, and the optimum is %v", v.Base+bar, optimum)
	}
	return true
}

func TestDollsEqualEnumeration(t *testing.T) {
	searched := 0
	for seed := range testenv.Seeds(500) {
		b := brute.PlainPricing(seed)
		v := viewOf(t, b, 4*(seed%2))
		if v == nil {
			continue
		}
		want := brute.Solve(b)
		t.Log("seed", seed)
		if want.Status == models.Optimal && nest(t, v, -b.Leader.Sense.Sign()*want.Objective, 1+seed%3) {
			searched++
		}
	}
	if searched < 100 {
		t.Errorf("the dolls searched only %d markets", searched)
	}
}

func TestDollsProveASmallSpotMarket(t *testing.T) {
	b := sample.Open(t, load.Request{Path: testenv.Root(t, "testdata/models/mspot.bilevel"), Data: []string{testenv.Root(t, "testdata/markets/spotS-1.json")}})
	if !nest(t, viewOf(t, b, 0), 811, 2) {
		t.Error("the dolls did not apply")
	}
}

func TestClearingFindsAPlanThatFits(t *testing.T) {
	// Below 8 both buyers want the one unit, and above 9 neither does.
	b := sample.Model(t, `leader l { var price >= 0, <= 20
			maximize revenue: price * (f[1].buy + f[2].buy)
			subject to stock: f[1].buy + f[2].buy <= 1 }
		follower f[i in 1..2] { var buy binary  maximize surplus: (7 + i - price) * buy }`)
	if plan, _ := viewOf(t, b, 100).Clear(t.Context(), 1, 0); plan == nil || !sample.Near(plan.Value, 9) {
		t.Errorf("got %+v, want the unit sold at 9", plan)
	}
}
