package driver

import (
	"testing"

	"bilc/internal/method/pricing"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// TestEveryProverOfMenusEqualsEnumeration forces each way to bound a market with rules onto small ones.
// With no annealing, a bound that cuts the optimum off can't hide behind a good solution.
func TestEveryProverOfMenusEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	kinds := []func(int) *models.Bilevel{brute.RuledPricing, brute.Pricing, brute.RuledPricing, brute.Tolls, brute.RuledPricing, brute.Mixed, brute.Linking}
	for name, tune := range map[string]func(*pricing.Tuning){
		"usual":         func(*pricing.Tuning) {},
		"annealing":     func(t *pricing.Tuning) { t.WholeUpTo = 0 },
		"tree":          func(t *pricing.Tuning) { t.WholeUpTo, t.FewPrices, t.FirstSweeps = 0, 0, 0 },
		"lazy tree":     func(t *pricing.Tuning) { t.WholeUpTo, t.FewPrices, t.FirstSweeps, t.FewOptions = 0, 0, 0, 0 },
		"boxes":         func(t *pricing.Tuning) { t.WholeUpTo, t.Crowd, t.FirstSweeps = 0, 0, 0 },
		"decomposition": asIfLarge,
		"shortlists":    func(t *pricing.Tuning) { t.MenuLimit, t.FirstBatch, t.FirstWork = 2, 1, 10_000 },
		"solver": func(t *pricing.Tuning) {
			t.WholeUpTo, t.FewPrices, t.FirstSweeps, t.FewOptions, t.OptionWork = 0, 0, 0, 0, 0
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			byMenu, models := 0, 0
			for seed := range testenv.Seeds(280) {
				b, margin := kinds[seed%len(kinds)](seed), 0.0
				if seed%len(kinds) == 1 && seed%3 == 0 {
					margin = 0.5
				}
				s, err := newSearch(b, Options{Solver: solver, Threads: 1 + seed%3/2, Margin: margin})
				if err != nil {
					continue
				}
				retune(s, tune)
				got, err := s.solve(t.Context(), s.run)
				agree(t, name, seed, b, optimumOf(b, margin), got, err)
				models++
				// A trip that may split itself under a capacity is left to another method, as are long menus under some rules.
				if s.takeovers > 0 && name != "shortlists" && b.Vars[len(b.Vars)-1].Step != 0 {
					t.Errorf("seed %d needed a second method\n%s", seed, brute.Dump(b))
				}
				if s.stats.Algorithm == "menu" || s.stats.Algorithm == "shortlist" {
					byMenu++
				}
			}
			if byMenu < models/2 && name != "shortlists" || byMenu < models/4 {
				t.Errorf("only %d of %d models were solved by menus", byMenu, models)
			}
		})
	}
}
