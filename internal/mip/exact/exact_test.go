package exact_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"bilc/internal/mip/exact"
	"bilc/internal/mip/simplex"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

var inf = math.Inf(1)

func TestFractions(t *testing.T) {
	tenth, one := 0.1, 1.0
	for v, want := range map[float64]string{3 * tenth: "3/10", one / 3: "1/3", -5 * one / 7: "-5/7", 1e9: "1000000000/1", 0.999999999: "999999999/1000000000"} {
		if got, meant := exact.Fraction(v); !meant || got.String() != want {
			t.Errorf("%v is %v (%v), want %s", v, got, meant, want)
		}
	}
	if _, meant := exact.Fraction(math.Pi); meant {
		t.Error("pi is taken to be as meant")
	}
}

func TestFromAnyBasisItAgreesWithTheSimplex(t *testing.T) {
	seen := map[simplex.Status]int{}
	for seed := range testenv.Seeds(600) {
		random, mip := rand.New(rand.NewPCG(uint64(seed), 0)), &models.MIP{}
		span := func() (float64, float64) {
			return []float64{-inf, -3, 0, 0, 1}[random.IntN(5)], []float64{1, 2.5, 4, 7, inf}[random.IntN(5)]
		}
		for range 1 + random.IntN(7) {
			lower, upper := span()
			mip.AddColumn(models.Column{Lower: lower, Upper: upper, Cost: float64(random.IntN(7) - 3)})
		}
		for range random.IntN(7) {
			var row models.Row
			row.Lower, row.Upper = span()
			for j := range mip.Columns {
				row.Terms = append(row.Terms, models.Term{Var: j, Coef: float64(random.IntN(2)*(random.IntN(9)-4)) / 3})
			}
			mip.AddRow(row)
		}
		start := make([]simplex.Place, len(mip.Columns)+len(mip.Rows))
		for v := range start {
			start[v] = simplex.Place(random.IntN(3) - 1)
		}
		got, err := exact.FromMIP(mip, make([]float64, len(mip.Columns))).Solve(t.Context(), start, 1e10)
		lp := simplex.New(mip, nil)
		want := lp.Solve(inf, 1000)
		seen[got.Status]++
		if err != nil || got.Status != want && (got.Status != simplex.Infeasible || want != simplex.Unbounded) ||
			want == simplex.Optimal && !sample.Near(got.Objective, lp.Objective) || got.Ray != nil && mip.Objective(got.Ray) >= 0 {
			t.Fatalf("seed %d: got %+v, %v; want status %d and %v\n%+v", seed, got, err, want, lp.Objective, mip)
		}
	}
	if len(seen) < 3 {
		t.Errorf("the statuses were %v", seen)
	}
}

func TestNearlyParallelRowsMeet(t *testing.T) {
	mip := &models.MIP{
		Columns: []models.Column{{Upper: inf, Cost: -1}, {Upper: inf}},
		Rows: []models.Row{
			{Lower: 0, Upper: inf, Terms: []models.Term{{Var: 0, Coef: -1}, {Var: 1, Coef: 1}}},
			{Lower: -inf, Upper: 1, Terms: []models.Term{{Var: 0, Coef: -0.999999999}, {Var: 1, Coef: 1}}},
		},
	}
	lp := exact.FromMIP(mip, []float64{0, 0})
	if got, err := lp.Solve(t.Context(), nil, 1e9); err != nil || got.Objective != -1e9 {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := lp.Solve(t.Context(), nil, 10); !errors.Is(err, exact.ErrTooLarge) {
		t.Errorf("with no work to spend: %v", err)
	}
}
