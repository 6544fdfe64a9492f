package solve

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"bilc/internal/app/audit"
	"bilc/internal/base/numeric"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/load"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/internal/verify"
	"bilc/models"
)

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-5*max(1, math.Abs(b)) }

// draw gives about that share of the leader's variables a value.
func draw(b *models.Bilevel, random *rand.Rand, share float64) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(b.Vars))
	for v, variable := range b.Vars[:b.Leader.End] {
		if lower := max(variable.Lower, -5); random.Float64() < share {
			drawn := lower + random.Float64()*(min(variable.Upper, lower+15)-lower)
			values[v] = max(variable.Lower, min(variable.Upper, numeric.Round(numeric.Round(drawn, 0.5), variable.Step)))
		}
	}
	return values
}

// bounded is b with the values as both bounds, and nothing else changed.
func bounded(b *models.Bilevel, values []float64) *models.Bilevel {
	same := *b
	same.Vars = slices.Clone(b.Vars)
	for v, value := range values {
		if !math.IsNaN(value) {
			same.Vars[v].Lower, same.Vars[v].Upper = value, value
		}
	}
	return &same
}

func TestFixedValuesGiveTheOptimumOfEnumeration(t *testing.T) {
	options := driver.Options{Solver: testenv.Solver(t), Threads: 1}
	var solved, infeasible, filled int
	for _, generate := range []func(int) *models.Bilevel{brute.Pricing, brute.Linking, brute.LPFollower, brute.Mixed} {
		for seed := range testenv.Seeds(25) {
			b, random := generate(seed), rand.New(rand.NewPCG(uint64(seed), 2))
			fix, card := draw(b, random, 0.5), draw(b, random, 1)
			got, err := decide(t.Context(), b, fix, options, driver.Solve)
			if _, refused := errors.AsType[*models.Refusal](err); refused {
				continue
			}
			want := brute.Solve(bounded(b, fix))
			if err != nil || got.Status != want.Status || got.Point != nil && !near(got.Objective, want.Objective) {
				t.Fatalf("seed %d with %v: got %+v, %v; want %+v\n%s", seed, fix, got, err, want, brute.Dump(b))
			}
			if got.Point == nil {
				infeasible++
			} else {
				solved++
			}

			seen := audit.Seen(b)
			if !slices.Contains(seen[:b.Leader.End], false) {
				continue
			}
			for v := range card {
				if !seen[v] {
					card[v] = math.NaN()
				}
			}
			filled++
			completed, err := audit.Complete(t.Context(), oracle.New(b, options.Solver, 1), options.Solver, card)
			want = brute.Solve(bounded(b, card))
			if err != nil || (completed.Point == nil) != (want.Point == nil) || want.Point != nil && !near(completed.Objective, want.Objective) {
				t.Fatalf("seed %d, filling in %v: got %+v, %v; want %+v\n%s", seed, card, completed, err, want, brute.Dump(b))
			}
		}
	}
	if min(solved, infeasible, filled) < 3 {
		t.Errorf("too few cases of one kind: %d solved, %d infeasible, %d filled in", solved, infeasible, filled)
	}
}

// No price that makes no difference could, by itself, be much nearer to the start.
func TestPricesKeepNearTheStartAtNoCost(t *testing.T) {
	options := driver.Options{Solver: testenv.Solver(t), Threads: 1}
	moved := 0
	for _, generate := range []func(int) *models.Bilevel{brute.Pricing, brute.LPFollower, brute.Mixed} {
		for seed := range testenv.Seeds(40) {
			b := generate(seed)
			own, _ := driver.Solve(t.Context(), b, options)
			if own == nil || own.Point == nil {
				continue
			}
			o, start, got := oracle.New(b, options.Solver, 1), draw(b, rand.New(rand.NewPCG(uint64(seed), 3)), 1), *own
			if err := keepNear(t.Context(), o, b, options, start, &got); err != nil {
				t.Fatalf("seed %d from %v: %v\n%s", seed, start, err, brute.Dump(b))
			}
			isSafe := func(point []float64) bool {
				judged := brute.Evaluate(b, point)
				worse := b.Leader.Sense.Sign()*(judged.Worst-own.WorstCase) > 0 && !near(judged.Worst, own.WorstCase)
				return verify.Check(t.Context(), o, point, 0) == nil && near(b.Leader.Objective.Value(point), own.Objective) && !worse &&
					!slices.ContainsFunc(judged.AtRisk, func(i int) bool { return !slices.Contains(own.AtRisk, i) })
			}
			if !isSafe(got.Point) {
				t.Fatalf("seed %d: %v is not as good as %v\n%s", seed, got.Point, own.Point, brute.Dump(b))
			}
			for _, v := range newNearness(o, b, own.Point, start).free {
				stride, nearer := max(b.Vars[v].Step, 0.05), slices.Clone(got.Point)
				nearer[v] += math.Copysign(stride, start[v]-nearer[v])
				if math.Abs(start[v]-got.Point[v]) >= stride && isSafe(nearer) {
					t.Errorf("seed %d: %s is %v, but could be %v, toward %v\n%s", seed, b.VarName(v), got.Point[v], nearer[v], start[v], brute.Dump(b))
				}
			}
			if !slices.Equal(got.Point, own.Point) {
				moved++
			}
		}
	}
	if moved < 10 {
		t.Errorf("prices moved in only %d models", moved)
	}
}

// The buyer takes a at 20, with a surplus of 10. It would do as well with b at 5, or with c at 2.
func TestAPriceStopsShortOfAHarmfulTieOnly(t *testing.T) {
	const model = `
set Items = {"a", "b", "c"}
param worth[Items] = [30, 15, 12]
leader shop {
  var price[Items] >= 0 %s
  maximize revenue: sum(price[i] * buyer.buy[i] for i in Items) %s
}
follower buyer {
  var buy[Items] binary
  maximize surplus: sum((worth[i] - price[i]) * buy[i] for i in Items)
  subject to one: sum(buy[i] for i in Items) <= 1
}`
	solver := testenv.Solver(t)
	for name, c := range map[string]struct {
		attribute, more string
		start, want     []float64
	}{
		"clear of ties":  {"", "", []float64{9, 7, 600}, []float64{20, 7, 600}},
		"continuous":     {"", "", []float64{9, 1, 1}, []float64{20, 5.001, 2.001}},
		"steps":          {"step 0.5", "", []float64{9, 5, 1}, []float64{20, 5.5, 2.5}},
		"a harmless tie": {"step 1", `+ 15 * buyer.buy["b"]`, []float64{9, 1, 1}, []float64{20, 5, 3}},
		"a ladder":       {"", `subject to ladder: price["b"] == 2 * price["c"]`, []float64{9, 8, 4}, []float64{20, 8, 4}},
		"no start":       {"", "", []float64{9, 7, math.NaN()}, []float64{20, 7, 500}},
	} {
		loaded, err := load.Open(t.Context(), load.Request{Path: "m", Source: fmt.Appendf(nil, model, c.attribute, c.more)})
		if err != nil {
			t.Fatal(err)
		}
		b := loaded.Program
		result := &models.Result{Point: []float64{20, 1000, 500, 1, 0, 0}, Objective: 20, WorstCase: 20}
		err = keepNear(t.Context(), oracle.New(b, solver, 1), b, driver.Options{Solver: solver}, c.start, result)
		if err != nil || !slices.Equal(result.Point[:3], c.want) || result.WorstCase != 20 {
			t.Errorf("%s: got %v with the worst case %v, %v; want %v", name, result.Point[:3], result.WorstCase, err, c.want)
		}
	}
}
