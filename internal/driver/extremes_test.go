package driver

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"bilc/internal/method"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// buyers is a model in which each of n followers takes the leader's y or else one of its other variables.
func buyers(n int, leader, cost string) string {
	return fmt.Sprintf(`set B = 1..%d
		leader seller { %s }
		follower b[i in B] {
			var y binary var rival binary var late binary var none binary
			minimize cost: %s
			subject to need: y + rival + late + none == 1
		}`, n, leader, cost)
}

func TestNumbersOfVeryDifferentSizes(t *testing.T) {
	t.Parallel()
	const revenue = "maximize r: sum(p * b[i].y for i in B)"
	solver := testenv.Solver(t)
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"followers' penalties": {buyers(3, "var p >= 0 "+revenue, "p*y + 3*i*rival + 1e12*(late + none)"), 12},
		"leader's penalties": {buyers(3, "var p >= 0 "+revenue+" - 1e9*sum(b[i].late + b[i].none for i in B)",
			"p*y + 3*i*rival + 50*(late + none)"), 12},
		"a cost on every choice": {buyers(3, "var p >= 0 "+revenue, "p*y + 3*i*rival + 50*(late + none) + 1e9*(y + rival + late + none)"), 12},
		"a cost that blurs a step": {`leader seller { var p >= 0 step 0.01 maximize r: p * b.y }
			follower b { var y binary var rival binary var rent binary
			minimize cost: p*y + 10.37*rival + 1e10*rent subject to need: y + rival + 5*rent >= 6 }`, 10.37},
		"prices that just cover a huge cost": {buyers(3, "var p >= 0 maximize r: sum((p - 1e8) * b[i].y for i in B)",
			"p*y + (1e8 + 3*i)*rival + 2e8*(late + none)"), 12},
		"a switch with a big M": {`leader plant { var x >= 0 var open binary minimize cost: open
			subject to switch: x <= 1e10*open subject to demand: x >= 1 }`, 1},
	} {
		for _, algorithm := range []Algorithm{Auto, A0, A1, A2} {
			got, err := Solve(t.Context(), sample.Model(t, c.text), Options{Algorithm: algorithm, Solver: solver, Threads: 1})
			if err != nil || got.Status != models.Optimal || !sample.Near(got.Objective, c.want) {
				t.Errorf("%s, %s: got %+v, %v; want %v", name, algorithm, got, err, c.want)
			}
		}
	}
}

func TestAFalseClaimOfInfeasibilityIsCaught(t *testing.T) {
	t.Parallel()
	b := sample.Model(t, buyers(1, "var p >= 0 maximize r: p * b[1].y", "p*y + 3*rival + 50*(late + none)"))
	s, err := newSearch(b, Options{Solver: testenv.Solver(t)})
	if err != nil {
		t.Fatal(err)
	}
	s.grace = t.Context()
	if err := s.seekCounterexample(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got := s.result(method.ErrNoChoice); got.Status != models.Feasible {
		t.Errorf("got %+v; want a solution", got)
	}
}

// With one price, the optimum is at some buyer's limit, or a step below it.
func TestOnePriceForACrowdEqualsEnumeration(t *testing.T) {
	t.Parallel()
	solver := testenv.Solver(t)
	for seed := range testenv.Seeds(40) {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		limits := make([]int, 40)
		for i := range limits {
			limits[i] = random.IntN(25)
		}
		step, unitCost, stock := 1+random.IntN(3), random.IntN(12)-4, 1+random.IntN(50)
		want := 0
		for price := 0; price < 25; price += step {
			keen, willing := 0, 0
			for _, limit := range limits {
				keen, willing = keen+min(1, max(0, limit-price)), willing+min(1, max(0, limit-price+1))
			}
			if keen <= stock {
				want = max(want, (price-unitCost)*min(willing, stock))
			}
		}
		text := "param limit[B] = " + strings.ReplaceAll(fmt.Sprint(limits), " ", ",") + "\n" + buyers(len(limits),
			fmt.Sprintf(`var p >= 0 step %d maximize r: sum((p - %d) * b[i].y for i in B)
				subject to stock: sum(b[i].y for i in B) <= %d`, step, unitCost, stock),
			"p*y + limit[i]*rival + 50*late + 60*none")
		text = strings.Replace(text, "none == 1", "none >= 1", 1)
		got, err := Solve(t.Context(), sample.Model(t, text), Options{Solver: solver, Threads: 1})
		if err != nil || got.Status != models.Optimal || !sample.Near(got.Objective, float64(want)) || got.Stats.Iterations > 1 {
			t.Errorf("seed %d: got %+v, %v; want %d in one round\n%s", seed, got, err, want, text)
		}
	}
}

func TestABadlyScaledRowIsNamed(t *testing.T) {
	t.Parallel()
	for limit, want := range map[string]models.Status{"1e9": models.Feasible, "2e9": models.Optimal} {
		b := sample.Model(t, `leader l { var p >= 0 maximize r: p * f.big }
			follower f { var big binary var small binary maximize worth: (5 - p)*big + small
			subject to room: 1e9*big + 1e-6*small <= `+limit+` }`)
		got, err := Solve(t.Context(), b, Options{Solver: testenv.Solver(t), Threads: 1})
		if err != nil || got.Status != want || !strings.Contains(got.Reason+strings.Join(got.Warnings, ""), "f.room") {
			t.Errorf("with room for %s: got %+v, %v; want %s, and the row named", limit, got, err, want)
		}
	}
}
