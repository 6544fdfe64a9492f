package driver

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"bilc/internal/base/list"
	"bilc/internal/method/pricing"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// TestEveryMenuMethodEqualsEnumeration forces the methods for large markets onto small ones. None may lean on
// the cut loop, which would hide a fault.
func TestEveryMenuMethodEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for name, tune := range map[string]func(*pricing.Tuning){
		"tree":            func(*pricing.Tuning) {},
		"tree cut short":  func(t *pricing.Tuning) { t.FirstWork = 100 },
		"mip":             nil,
		"shortlists":      func(t *pricing.Tuning) { t.MenuLimit, t.FirstBatch, t.FirstWork = 0, 1, 10_000 },
		"some shortlists": func(t *pricing.Tuning) { t.MenuLimit, t.FirstBatch, t.FirstWork = 4, 2, 10_000 },
		"neighbourhoods":  asIfLarge,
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
				retune(s, tune)
				got, err := s.solve(t.Context(), s.run)
				agree(t, name, seed, b, optimumOf(b, margin), got, err)
				models++
				if s.stats.Algorithm == "menu" || s.stats.Algorithm == "shortlist" {
					byMenu++
				}
				if s.takeovers > 0 {
					t.Fatalf("seed %d needed a second method\n%s", seed, brute.Dump(b))
				}
			}
			if byMenu < models/3 {
				t.Errorf("only %d of %d models were solved by menus", byMenu, models)
			}
		})
	}
}

// asIfLarge leaves solutions to the neighbourhoods of the decomposition's guess.
func asIfLarge(t *pricing.Tuning) {
	t.WholeUpTo, t.FewOptions, t.FewPrices, t.FirstSweeps, t.FirstWork, t.OptionWork, t.BuyerWork = 0, 0, 0, 0, 200_000, 20_000, 100_000
}

func optimumOf(b *models.Bilevel, margin float64) brute.Optimum {
	if margin > 0 {
		return brute.SolveWithMargin(b, margin)
	}
	return brute.Solve(b)
}

func TestABuyerWithNoOptionBesideLongMenusIsInfeasible(t *testing.T) {
	t.Parallel()
	b := sample.Model(t, `set I = 1..4
		leader l { var p[I] >= 0, <= 5
			maximize r: sum(p[i] * (a[1].y[i] + a[2].y[i]) for i in I) + p[1] * captive.y
			subject to none: captive.y <= 0 }
		follower a[k in 1..2] { var y[I] binary maximize s: sum((i + k - p[i]) * y[i] for i in I) subject to few: sum(y[i] for i in I) <= 3 }
		follower captive { var y binary maximize s: (9 - p[1]) * y }`)
	s, err := newSearch(b, Options{Solver: testenv.Solver(t), Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	retune(s, func(t *pricing.Tuning) { t.MenuLimit = 4 })
	if got, err := s.solve(t.Context(), s.run); err != nil || got.Status != models.Infeasible || got.Stats.Algorithm != "shortlist" {
		t.Errorf("got %+v, %v; want infeasible, by shortlists", got, err)
	}
}

// retune changes the tuning of pricing, which then leads. With nil, it hands the solver the whole MIP.
func retune(s *search, tune func(*pricing.Tuning)) {
	tuning := pricing.Usual()
	if s.Masters = tune == nil; tune != nil {
		tune(&tuning)
	}
	s.methods[0] = byMenus
	s.methods[0].make = tuning.New
}

// TestOneBuyersClassesEqualItsMenu searches knapsacks by classes of weight, at sizes that can still be listed.
func TestOneBuyersClassesEqualItsMenu(t *testing.T) {
	t.Parallel()
	for seed := range testenv.Seeds(40) {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		draw := func(least, most int) string {
			return strings.Join(list.Map(list.Indices(16), func(int) string { return strconv.Itoa(least + random.IntN(most-least+1)) }), ",")
		}
		pick := func(from ...string) string { return from[random.IntN(len(from))] }
		text := fmt.Sprintf(`set I = 1..16  set T = 1..9  param w[I] = [%s]  param extra[I] = [%s]
			leader l { var p[T] >= 0, <= %s  maximize r: sum((%s) * b.y[i] for i in T)  %s }
			follower b { var y[I] binary  %s }`, draw(1, 30), draw(0, 25), pick("90", "20", "40, step 1"), pick("p[i]", "p[i] - i", "(1 + i %2) * p[i] + 1"),
			pick("", "subject to ladder: p[1] >= p[2] + 2", "subject to few: sum(b.y[i] for i in T) <= 4"),
			pick("maximize s: sum((w[i] + extra[i]) * y[i] for i in I) - sum(p[i] * y[i] for i in T)  subject to k: sum(0.1 * w[i] * y[i] for i in I) <= 11.3",
				"minimize c: sum((p[i] + extra[i] / 5) * y[i] for i in T) + sum((w[i] + extra[i]) * y[i] for i in 10..16)  subject to k: sum(w[i] * y[i] for i in I) >= 60"))
		b := sample.Model(t, text)
		var results []*models.Result
		for _, limit := range []int{4000, 0} {
			s, err := newSearch(b, Options{Solver: testenv.Solver(t), Threads: 1 + seed%2})
			if err != nil {
				t.Fatal(err)
			}
			retune(s, func(t *pricing.Tuning) { t.MenuLimit, t.FirstBatch, t.FirstWork = limit, 1, 1000+1000*limit })
			got, err := s.solve(t.Context(), s.run)
			if results = append(results, got); err != nil || s.takeovers > 0 || got.Status != results[0].Status || got.Point != nil && !sample.Near(got.Objective, results[0].Objective) {
				t.Fatalf("seed %d: %s %v (%v), want %s %v\n%s", seed, got.Status, got.Objective, err, results[0].Status, results[0].Objective, text)
			}
		}
	}
}
