package driver

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"bilc/internal/load"
	"bilc/internal/method/pricing"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
	"bilc/models/media"
)

// variant loads a generated market into its model, with some of the model's text replaced.
func variant(t *testing.T, class string, seed int, replacements ...string) *models.Bilevel {
	t.Helper()
	recipe, err := media.NewRecipe(class)
	if err != nil {
		t.Fatal(err)
	}
	var market bytes.Buffer
	if err := recipe.Write(&market, int64(seed)); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(testenv.Root(t, "testdata/models/"+recipe.Model()+".bilevel"))
	if err != nil {
		t.Fatal(err)
	}
	changed := strings.NewReplacer(replacements...).Replace(string(text))
	if len(replacements) > 0 && changed == string(text) {
		t.Fatalf("the model has no %q", replacements[0])
	}
	return sample.Open(t, load.Request{Path: "market.bilevel", Source: []byte(changed), Data: []string{"market.json"}, Contents: map[string][]byte{"market.json": market.Bytes()}})
}

// TestMenuMethodsAgreeOnRealMarkets covers sizes at which trees are deep, but enumeration is out of reach.
func TestMenuMethodsAgreeOnRealMarkets(t *testing.T) {
	const price, revenue = "var price[Patterns] >= 0", "price[p] * sold[p]"
	for name, replacements := range map[string][]string{
		"as it is":     nil,
		"steps":        {price, price + ", step 7"},
		"mixed steps":  {price, "var price[p in Patterns] >= 0, step 2 + ord(p, Patterns) % 3"},
		"price range":  {price, "var price[Patterns] >= 40.5, <= 2000"},
		"unit costs":   {revenue, "(price[p] - 13.3 * (ord(p, Patterns) % 5 - 1)) * sold[p]"},
		"commissions":  {revenue, "(1 + ord(p, Patterns) % 4) / 3 * price[p] * sold[p]"},
		"price ladder": {price, price + " subject to ladder[p in Patterns if ord(p, Patterns) % 4 == 0]: price[p] >= price[prev(p, Patterns)]"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range testenv.Seeds(2) {
				compareMethods(t, seed, variant(t, "base", seed+len(name), replacements...), float64(seed%2)*3)
			}
		})
	}
}

func compareMethods(t *testing.T, seed int, b *models.Bilevel, margin float64) {
	t.Helper()
	var want *models.Result
	for i, tune := range []func(*pricing.Tuning){
		nil,
		func(*pricing.Tuning) {},
		asIfLarge,
		func(t *pricing.Tuning) { t.MenuLimit, t.FirstBatch, t.FirstWork = 8, 4, 2_000_000 },
	} {
		s, err := newSearch(b, Options{Solver: testenv.Solver(t), Threads: 1, Margin: margin})
		if err != nil {
			t.Fatal(err)
		}
		retune(s, tune)
		if i == 3 && margin > 0 {
			continue // shortlists take no margins
		}
		got, err := s.solve(t.Context(), s.run)
		if want == nil {
			want = got
		}
		if err != nil || s.takeovers > 0 || got.Status != want.Status || got.Status == models.Optimal && !sample.Near(got.Objective, want.Objective) {
			t.Errorf("seed %d, method %d: %s %v (%v, fell back: %v), want %s %v", seed, i, got.Status, got.Objective, err, s.takeovers > 0, want.Status, want.Objective)
		}
	}
}
