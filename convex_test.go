package bilc_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"bilc"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// least finds the minimum of a convex function by golden sections.
func least(low, high float64, f func(float64) float64) (at, value float64) {
	for range 70 {
		left, right := high-(high-low)/math.Phi, low+(high-low)/math.Phi
		if f(left) < f(right) {
			high = right
		} else {
			low = left
		}
	}
	return low, f(low)
}

// expectBest solves a model whose leader has a from 0 to 3 and a whole b from 0 to 2, and compares it with what each decision gains.
// If a is not whole, the solution must gain what it claims, and no less than any on a grid.
func expectBest(t *testing.T, whole bool, gain, rest string, outcome func(a, b float64) (best, worst float64)) {
	t.Helper()
	kind, step := "integer, ", 1.0
	if !whole {
		kind, step = "", 0.25
		testenv.Named(t, "scip")
	}
	text := "leader l {\n  var a " + kind + ">= 0, <= 3\n  var b integer, >= 0, <= 2\n  maximize gain: " + gain + "\n}\n" + rest
	model, err := bilc.LoadString(t.Context(), text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	want := math.Inf(-1)
	for a := 0.0; a <= 3; a += step {
		for b := 0.0; b <= 2; b++ {
			best, _ := outcome(a, b)
			want = max(want, best)
		}
	}
	got, err := model.Solve(t.Context(), bilc.Options{Threads: 1})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	best, worst := outcome(got.Values["a"], got.Values["b"])
	expectOptimum(t, got, err, max(want, best), text)
	expectOptimum(t, got, err, best, text)
	if excused := math.IsNaN(got.WorstCase) && len(got.Warnings) > 0; !excused && !near(got.WorstCase, worst) {
		t.Errorf("at %v, the worst case is %v, want %v\n%s", got.Values, got.WorstCase, worst, text)
	}
	if verdict, err := model.Verify(t.Context(), got.Values); err != nil || !verdict.Verified {
		t.Errorf("the solution %v is rejected: %+v, %v\n%s", got.Values, verdict, err, text)
	}
	best, _ = outcome(1, 2)
	if other, err := model.Evaluate(t.Context(), bilc.Values{"a": 1, "b": 2}); err != nil || !near(other.Objective, best) {
		t.Errorf("a = 1 and b = 2 give %v, %v; want %v\n%s", other, err, best, text)
	}
}

func eachSeed(t *testing.T, n int, test func(*testing.T, writer)) {
	t.Helper()
	testenv.Solver(t)
	for seed := range testenv.Seeds(n) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, newWriter(seed)) })
	}
}

func square(e expression) expression {
	return expression{e.text + "^2", func(x values) float64 { return e.at(x) * e.at(x) }}
}

// quadraticGain is concave in the followers' variables, or for one seed in eight convex, which needs SCIP.
func (w writer) quadraticGain(t *testing.T) expression {
	t.Helper()
	curve := -w.between(0, 1)
	if w.IntN(8) == 0 {
		curve = 1
		testenv.Named(t, "scip")
	}
	return plus(plus(w.linear(), 1, times(w.leaders().linear(), w.linear())), curve, square(w.linear()))
}

func TestConvexFollowersEqualASearchWithoutDerivatives(t *testing.T) {
	eachSeed(t, 24, func(t *testing.T, w writer) {
		w.names = [4]string{"a", "b", "f.y", "f.z"}
		gain := w.quadraticGain(t)
		w.names = [4]string{"a", "b", "y", "z"}
		weight, room := w.between(0, 1), w.between(1, 6)
		cost := plus(plus(square(w.linear()), 1, times(w.leaders().linear(), w.linear())), w.between(0, 2), w.convex(w.linear(), w.linear()))
		sense := []string{"minimize cost: ", "maximize worth: -"}[w.IntN(2)]
		expectBest(t, w.IntN(3) > 0, gain.text, fmt.Sprintf(`follower f {
  var y >= 0, <= 4
  var z >= -1
  %s(%s + (y - 3)^2 + (1 + %v * a) * z^2 - 4 * z)
  subject to room: b * y + z <= %v - a
}`, sense, cost.text, weight, room+2), func(a, b float64) (best, worst float64) {
			inner := func(y float64) (z, value float64) {
				return least(-1, room+2-a-b*y, func(z float64) float64 { return cost.at(values{a, b, y, z}) + (y-3)*(y-3) + (1+weight*a)*z*z - 4*z })
			}
			y, _ := least(0, min(4, (room+3-a)/b), func(y float64) float64 { _, value := inner(y); return value })
			z, _ := inner(y)
			return gain.at(values{a, b, y, z}), gain.at(values{a, b, y, z})
		})
	})
}

func TestGamesEqualRepeatedBestAnswers(t *testing.T) {
	eachSeed(t, 24, func(t *testing.T, w writer) {
		w.names = [4]string{"a", "b", "f.y", "g.z"}
		gain := w.quadraticGain(t)
		// Each answer moves by less than the other's does, so the one equilibrium attracts.
		first, second, onFirst, onSecond := w.leaders().linear(), w.leaders().linear(), w.between(-3, 3), w.between(-3, 3)
		expectBest(t, w.IntN(3) > 0, gain.text, fmt.Sprintf(`equilibrium f, g
follower f {
  var y >= 0, <= 1 + a
  maximize profit: (5 + %s + %v * g.z - 2 * y) * y
}
follower g {
  var z >= -1
  minimize cost: 2 * z^2 - (%s + %v * f.y) * z
  subject to cap: z <= b + 0.5 * f.y
}`, first.text, onFirst, second.text, onSecond), func(a, b float64) (best, worst float64) {
			x := values{a, b}
			for range 200 {
				x[2] = max(0, min(1+a, (5+first.at(x)+onFirst*x[3])/4))
				x[3] = max(-1, min(b+x[2]/2, (second.at(x)+onSecond*x[2])/4))
			}
			return gain.at(x), gain.at(x)
		})
	})
}

// The leader offers b + 1 units at a bid of 2a. By the merit order, a price clears the market if the cheaper offers don't exceed the load, and
// those that are no dearer cover it.
func TestDualsEqualTheMeritOrder(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, w writer) {
		costs, sizes := []float64{w.between(0, 4), w.between(2, 7), 9}, []float64{w.between(1, 3), w.between(1, 3), 20}
		load, ownCost, weight := w.between(1, 7), w.between(0, 5), w.between(-2, 2)
		objective, balance, price := "minimize cost: ", fmt.Sprint("own + p + q + r == ", load), "dual(m.balance)"
		if w.IntN(2) == 0 {
			objective, price = "maximize saving: -", "-"+price
		}
		if w.IntN(2) == 0 {
			balance, price = fmt.Sprint(load, " == own + p + q + r"), "-"+price
		}
		if w.IntN(2) == 0 && !strings.HasPrefix(balance, "own") {
			balance = strings.Replace(balance, "==", "<=", 1)
		}
		expectBest(t, true, fmt.Sprintf("(%s - %v) * m.own + %v * %[1]s", price, ownCost, weight), fmt.Sprintf(`follower m {
  var own >= 0, <= b + 1
  var p >= 0, <= %v
  var q >= 0, <= %v
  var r >= 0, <= 20
  %s((2 * a + 1) * own + %v * p + %v * q + 10 * r)
  subject to balance: %s
}`, sizes[0], sizes[1], objective, costs[0]+1, costs[1]+1, balance), func(a, b float64) (best, worst float64) {
			var gains []float64
			for _, bid := range append([]float64{2 * a}, costs...) {
				supply := func(cost, size float64) (must, may float64) {
					return size * max(0, min(1, bid-cost)), size * max(0, min(1, bid-cost+1))
				}
				low, high := load, load
				for i := range costs {
					must, may := supply(costs[i], sizes[i])
					low, high = low-may, high-must
				}
				if must, may := supply(2*a, b+1); max(low, must) <= min(high, may) {
					gains = append(gains, (bid+1-ownCost)*max(low, must)+weight*(bid+1), (bid+1-ownCost)*min(high, may)+weight*(bid+1))
				}
			}
			return slices.Max(gains), slices.Min(gains)
		})
	})
}

// With orthogonal features each weight is a closed formula of the penalty. The model is too large for SCIP's first look, and no weight has a bound.
func TestARidgePenaltyIsFoundBeforeSCIPStarts(t *testing.T) {
	testenv.Named(t, "scip")
	const text = `set P = 1..40
leader l { var penalty >= 0, <= 50  maximize fit: -sum((f.w[p] - 2)^2 for p in P) }
follower f { var w[P]  minimize loss: sum((w[p] - 3 - p % 4)^2 + penalty * w[p]^2 for p in P) }`
	_, want := least(0, 50, func(penalty float64) (sum float64) {
		for p := range 40 {
			miss := float64(3+p%4)/(1+penalty) - 2
			sum += miss * miss
		}
		return sum
	})
	model, err := bilc.LoadString(t.Context(), text)
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	got, err := model.Solve(ctx, bilc.Options{Threads: 1, OnProgress: func(p models.Progress) {
		if near(p.Objective, -want) {
			stop()
		}
	}})
	if err != nil || !near(got.Objective, -want) || !math.IsNaN(got.Bound) {
		t.Errorf("got %v, %v; want %v and no bound yet", got, err, -want)
	}
}
