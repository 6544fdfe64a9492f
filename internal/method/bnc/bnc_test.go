package bnc

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"bilc/internal/load"
	"bilc/internal/method"
	"bilc/internal/mip/tree"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/solo"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// Each separator is run alone, so that no other can hide a cut that it should not have made.
func TestEachSeparatorCutsAndKeepsTheOptimum(t *testing.T) {
	all := separators
	defer func() { separators = all }()
	for name, c := range map[string]struct {
		separator
		generate func(int) *models.Bilevel
	}{
		"covers": {covers, opposedPacking}, "interdictions": {interdictions, brute.Interdiction},
		"known answers": {knownAnswers, brute.Packing}, "directions": {directions, brute.Packing},
		"known directions": {knownDirections, brute.Packing}, "closures": {interdictions, drawn(t, spreading)},
		"dominance": {dominated, drawn(t, twoLoads)},
	} {
		proposed := 0
		separators = []separator{func(f *follower, at *tree.Tree, found bool) {
			before := at.Proposed()
			c.separator(f, at, found)
			proposed += at.Proposed() - before
		}}
		for seed := range testenv.Seeds(20) {
			b := c.generate(seed)
			got, want := solo.Run(t, New, method.Setting{}, b), brute.Solve(b)
			if want.Status == models.Optimal && !got.Proves(want.Objective) || want.Status == models.Infeasible && got.Point != nil {
				t.Fatalf("%s, seed %d: got %+v, want %+v\n%s", name, seed, got, want, brute.Dump(b))
			}
		}
		if proposed == 0 {
			t.Errorf("%s proposed no cut", name)
		}
	}
}

// Threads join only once a search has taken a while, so these models are larger, and one thread gives the optimum.
func TestThreadsRepeatThemselves(t *testing.T) {
	for _, file := range []string{"packing", "two-knapsacks", "continuous"} {
		b := sample.Open(t, load.Request{Path: testenv.Root(t, "testdata/work/"+file+".bilevel")})
		alone, got, again := solo.Run(t, New, method.Setting{}, b), solo.Run(t, New, method.Setting{Threads: 3}, b), solo.Run(t, New, method.Setting{Threads: 3}, b)
		if !got.Proves(b.Leader.Sense.Sign()*alone.Objective) || got.Iterations != again.Iterations || !slices.Equal(got.Point, again.Point) {
			t.Errorf("%s: got %+v and %+v; want %v", file, got, again, alone.Objective)
		}
	}
}

func TestEachKindOfFollower(t *testing.T) {
	for _, c := range []struct {
		text, method string
		want         float64
	}{
		{`leader l { var price >= 0  maximize revenue: price * (f[1].buy + f[2].buy) }
		  follower f[i in 1..2] { var buy binary  maximize surplus: (2 + 4 * i - price) * buy }`, "branch-and-cut", 12},
		{`leader l { var x integer, >= 0, <= 3  minimize loss: x + f.y  subject to most: f.y <= 100 }
		  follower f { var y integer, >= 0  maximize worth: y  subject to a: x * y <= 7 }`, "branch-and-cut", 5},
		{`leader l { var x >= 0, <= 4  maximize gain: f.y - x / 2 }
		  follower f { var y >= 0  minimize cost: y  subject to a: y >= 2 * x - 3 }`, "kkt", 3},
	} {
		if got := solo.Run(t, New, method.Setting{}, sample.Model(t, c.text)); !got.Proves(c.want) || got.Plan.Name != c.method {
			t.Errorf("got %+v; want %v by %s\n%s", got, c.want, c.method, c.text)
		}
	}
}

// spreading is a fire that the leader lights, and the follower fights.
const spreading = `
		leader l { var lit[1..n] binary  minimize saved: sum(worth[v] * f.safe[v] for v in 1..n)  subject to few: sum(lit[v] for v in 1..n) <= 2 }
		follower f {
		  var safe[1..n] binary  var guard[1..n] binary
		  maximize saved: sum(worth[v] * safe[v] for v in 1..n)
		  subject to few: sum(guard[v] for v in 1..n) <= 1
		  subject to burnt[v in 1..n]: safe[v] + lit[v] <= 1
		  subject to spread[u in 1..n, v in 1..n]: (if u != v and weight[u] * worth[v] % 3 == 0 then 1 else 0) * (safe[v] - safe[u] - guard[v]) <= 0
		}`

// twoLoads is an interdiction of a knapsack with two rows.
const twoLoads = `
		leader l { var cut[1..n] binary  minimize left: sum(worth[v] * f.take[v] for v in 1..n)  subject to few: sum((3 + v) * cut[v] for v in 1..n) <= 13 }
		follower f {
		  var take[1..n] binary
		  maximize left: sum(worth[v] * take[v] for v in 1..n)
		  subject to one: sum(weight[v] * take[v] for v in 1..n) <= 14
		  subject to two: sum(weight[n + 1 - v] * take[v] for v in 1..n) <= 16
		  subject to open[v in 1..n]: take[v] + cut[v] <= 1
		}`

func drawn(t *testing.T, text string) func(int) *models.Bilevel {
	return func(seed int) *models.Bilevel {
		return sample.Model(t, fmt.Sprintf(`param n = 5
		param worth[v in 1..n] = 1 + (%[1]d * v * v + 5 * v) %% 11
		param weight[v in 1..n] = 1 + (%[1]d * (v + 2) + 3 * v * v) %% 7`, seed)+text)
	}
}

// At every choice of the leader, a worth must be no less than what the follower pays.
func TestWorthsHoldEverywhere(t *testing.T) {
	for name, text := range map[string]string{"closures": spreading, "lifting": twoLoads} {
		for seed := range testenv.Seeds(12) {
			b, random := drawn(t, text)(seed), rand.New(rand.NewPCG(uint64(seed), 0))
			var m *Method
			solo.Run(t, func(s method.Setting) method.Method { m = New(s).(*Method); return m }, method.Setting{}, b)
			f, points, paid, bounds := newFollower(m.master, 0), [][]float64{}, []float64{}, []models.Expr{}
			for code := range 1 << b.Leader.End {
				point, at := make([]float64, len(b.Vars)), &tree.Tree{}
				for v := range b.Leader.End {
					point[v], at.X = float64(code>>v&1), append(at.X, random.Float64())
				}
				answer := brute.Evaluate(b, point).Answers[0][0]
				points, paid = append(points, point), append(paid, f.CostOf(answer).Const)
				if f.monotone() {
					bounds = append(bounds, f.lifted(at, answer))
				} else {
					bound, _ := f.closureWorth(answer)
					bounds = append(bounds, bound)
				}
			}
			for k, point := range points {
				if at := slices.IndexFunc(bounds, func(bound models.Expr) bool { return bound.Value(point) < paid[k] }); at >= 0 {
					t.Fatalf("%s, seed %d: %+v is below %v at %v", name, seed, bounds[at], paid[k], point)
				}
			}
		}
	}
}

func opposedPacking(seed int) *models.Bilevel {
	b := brute.Packing(seed)
	b.Leader.Objective, b.Leader.Sense = b.Followers[0].Objective, 1-b.Followers[0].Sense
	return b
}
