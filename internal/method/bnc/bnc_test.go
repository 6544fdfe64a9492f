package bnc

import (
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

func opposedPacking(seed int) *models.Bilevel {
	b := brute.Packing(seed)
	b.Leader.Objective, b.Leader.Sense = b.Followers[0].Objective, 1-b.Followers[0].Sense
	return b
}
