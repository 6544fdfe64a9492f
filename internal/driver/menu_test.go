package driver

import (
	"testing"

	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// TestEveryMenuMethodEqualsEnumeration forces the methods for large markets onto small ones. None may lean on
// the cut loop, which would hide a fault.
func TestEveryMenuMethodEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for name, tune := range map[string]func(*tuning){
		"tree":            func(*tuning) {},
		"tree cut short":  func(t *tuning) { t.firstWork = 100 },
		"mip":             func(t *tuning) { t.mipOnly = true },
		"shortlists":      func(t *tuning) { t.menuLimit, t.firstBatch, t.firstWork = 0, 1, 10_000 },
		"some shortlists": func(t *tuning) { t.menuLimit, t.firstBatch, t.firstWork = 4, 2, 10_000 },
		"sweeps":          func(t *tuning) { t.crowd = 0 },
		"relaxations":     func(t *tuning) { t.wholeUpTo, t.firstWork = 0, 1 },
		"neighbourhoods":  func(t *tuning) { t.wholeUpTo, t.firstWork = 0, 200_000 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			byMenu, models := 0, 0
			for seed := range testenv.Seeds(350) {
				b, margin := brute.PlainPricing(seed), []float64{0, 0, 0, 0.5}[seed%4]
				s, err := newSearch(b, Options{Solver: solver, Threads: 1 + seed%3/2, Margin: margin})
				if err != nil {
					t.Fatal(err)
				}
				tune(&s.tuning)
				got, err := s.solve(t.Context(), s.run)
				agree(t, name, seed, b, optimumOf(b, margin), got, err)
				if models++; s.stats.Algorithm == "menu" || s.stats.Algorithm == "shortlist" {
					byMenu++
				}
				if s.fellBack {
					t.Fatalf("seed %d needed a second method\n%s", seed, brute.Dump(b))
				}
			}
			if byMenu < models/3 {
				t.Errorf("only %d of %d models were solved by menus", byMenu, models)
			}
		})
	}
}

func optimumOf(b *models.Bilevel, margin float64) brute.Optimum {
	if margin > 0 {
		return brute.SolveWithMargin(b, margin)
	}
	return brute.Solve(b)
}

func TestABuyerWithNoOptionBesideLongMenusIsInfeasible(t *testing.T) {
	t.Parallel()
	b := written(t, `set I = 1..4
		leader l { var p[I] >= 0, <= 5
			maximize r: sum(p[i] * (a[1].y[i] + a[2].y[i]) for i in I) + p[1] * captive.y
			subject to none: captive.y <= 0 }
		follower a[k in 1..2] { var y[I] binary maximize s: sum((i + k - p[i]) * y[i] for i in I) }
		follower captive { var y binary maximize s: (9 - p[1]) * y }`)
	s, err := newSearch(b, Options{Solver: testenv.Solver(t), Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	s.tuning.menuLimit = 4
	if got, err := s.solve(t.Context(), s.run); err != nil || got.Status != models.Infeasible || got.Stats.Algorithm != "shortlist" {
		t.Errorf("got %+v, %v; want infeasible, by shortlists", got, err)
	}
}
