package lagrange

import (
	"math"
	"testing"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/memory"
	"bilc/internal/follower/oracle"
	"bilc/internal/method/pricing/listing"
	"bilc/internal/method/pricing/menu"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func TestNoBoundCutsTheOptimumOff(t *testing.T) {
	usual := tuning
	defer func() { tuning = usual }()
	kinds := []func(int) *models.Bilevel{brute.RuledPricing, brute.PlainPricing, brute.RuledPricing, brute.Pricing, brute.Tolls}
	solved, tight := 0, 0
	for seed := range testenv.Seeds(300) {
		b := kinds[seed%len(kinds)](seed)
		m := menusOf(t, b)
		if m == nil {
			continue
		}
		want := brute.Solve(b)
		if want.Status != models.Optimal {
			continue
		}
		// Rules get diagrams, or else tolls on goods that are counted or not.
		tuning.mostArcs, tuning.mostCounts = []int{usual.mostArcs, 0}[seed%2], []int{usual.mostCounts, usual.mostCounts, -1}[seed%3]
		r, _ := New(m, memory.GB, upTo(1))
		optimum, least := -b.Leader.Sense.Sign()*want.Objective, math.Inf(1)
		for range 2 { // the second run follows a dive
			err := r.Run(upTo(1_000_000), func(bound float64) error {
				least = min(least, bound)
				return nil
			})
			if err != nil || least < optimum && !sample.Near(least, optimum) {
				t.Fatalf("seed %d: the bound %v (%v) is below the optimum %v\n%s", seed, least, err, optimum, brute.Dump(b))
			}
			if _, err := r.Dive(upTo(100_000), 0); err != nil {
				t.Fatal(err)
			}
		}
		solved++
		if least <= optimum+0.01*m.TypicalGain() {
			tight++
		}
	}
	if solved < 150 || tight < solved*5/6 {
		t.Errorf("%d of %d bounds were tight", tight, solved)
	}
}

// A watcher is the judge of a tree whose bar stays just short of the optimum, so that the tree must come upon it.
type watcher struct {
	*testing.T
	bar, found float64
}

func (w *watcher) Bar() float64 { return w.bar }

func (*watcher) Follow([]int) error { return nil }

func (w *watcher) Search(few *menu.Market) (float64, error) {
	solution, err := testenv.Solver(w).Solve(w.Context(), &menu.NewMIP(few).MIP, backends.Options{Strict: true})
	if solution.Status == backends.Infeasible {
		return math.Inf(-1), err
	}
	w.found = max(w.found, solution.Bound)
	return w.bar, err
}

func TestTheTreeComesUponTheOptimum(t *testing.T) {
	usual := tuning
	defer func() { tuning = usual }()
	kinds := []func(int) *models.Bilevel{brute.RuledPricing, brute.PlainPricing, brute.RuledPricing, brute.Pricing}
	var splits [2]float64
	for seed := range testenv.Seeds(400) {
		b := kinds[seed%len(kinds)](seed)
		m := menusOf(t, b)
		if m == nil || m.Some(func(f *menu.Follower) bool { return f.Mixes }) {
			continue
		}
		want := brute.Solve(b)
		if want.Status != models.Optimal {
			continue
		}
		// So soft a relaxation is in doubt even on a small market.
		tuning.nodeHot, tuning.nodeCold, tuning.close, tuning.nodeSweeps, tuning.fewSpares = 0.2, 0.1, 1e-9, tuning.sweeps, seed%2
		tuning.mostArcs = []int{usual.mostArcs, usual.mostArcs, 0}[seed%3]
		r, _ := New(m, memory.GB, upTo(1))
		optimum := -b.Leader.Sense.Sign() * want.Objective
		judge, tree := &watcher{t, optimum - 0.01*m.TypicalGain(), math.Inf(-1)}, NewTree(r, m.Bound())
		for !tree.Done() {
			if err := tree.Step(upTo(1), judge); err != nil {
				t.Fatal(err)
			}
		}
		if most := max(judge.found, tree.Bound()); most < optimum && !sample.Near(most, optimum) {
			t.Fatalf("seed %d: the tree found %v and left %v, but the optimum is %v\n%s", seed, judge.found, tree.Bound(), optimum, brute.Dump(b))
		}
		for kind, h := range tree.usual {
			splits[kind] += h.count[0] - 1
		}
	}
	if min(splits[0], splits[1]) < 30 {
		t.Errorf("there were only %v splits on takes and on sales", splits)
	}
}

// menusOf returns nil for a model that has none.
func menusOf(t *testing.T, b *models.Bilevel) *menu.Market {
	t.Helper()
	o := oracle.New(b, testenv.Solver(t), 1)
	part, err := analysis.Analyze(b, o.Gauge, 0, analysis.Bounds)
	if err != nil {
		return nil
	}
	r, err := listing.Read(t.Context(), part, o.For(part.Program), listing.Limits{Options: 1000, Knapsack: 1000, Memory: memory.GB, Threads: 1})
	if err != nil || r.Appraise(t.Context()) != nil {
		return nil
	}
	return r.Market
}

func upTo(limit float64) menu.Pace {
	done := 0.0
	return func(work int64) (float64, error) {
		done += float64(work)
		return done / limit, nil
	}
}
