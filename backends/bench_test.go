package backends_test

import (
	"math/rand/v2"
	"testing"

	"bilc/backends"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// knapsacks is a multidimensional knapsack: easy to find points for, and soon hard to prove.
func knapsacks(items, rows int) *models.MIP {
	r := rand.New(rand.NewPCG(1, 1))
	mip := &models.MIP{Sense: models.Maximize}
	for range items {
		mip.AddColumn(models.Column{Upper: 1, Cost: whole(r, 1, 500), Integer: true})
	}
	for range rows {
		row := models.Row{Lower: -inf, Upper: float64(200 * items)}
		for j := range items {
			weight := whole(r, 1, 1000)
			row.Terms = append(row.Terms, models.Term{Var: j, Coef: weight})
			mip.Columns[j].Cost += weight / float64(rows)
		}
		mip.AddRow(row)
	}
	return mip
}

func BenchmarkTinyMIP(b *testing.B) {
	solver, mip := testenv.Named(b, "highs"), knapsacks(6, 2)
	for b.Loop() {
		solve(b, solver, mip)
	}
}

func BenchmarkWarmLP(b *testing.B) {
	mip := knapsacks(40, 20)
	for j := range mip.Columns {
		mip.Columns[j].Integer = false
	}
	live, err := backends.Load(testenv.Named(b, "highs"), mip)
	if err != nil {
		b.Fatal(err)
	}
	defer live.Close()
	for j := 0; b.Loop(); j = (j + 1) % len(mip.Columns) {
		live.SetBounds(j, 0, 0)
		if _, err := live.Solve(b.Context(), backends.Options{}); err != nil {
			b.Fatal(err)
		}
		live.SetBounds(j, 0, 1)
	}
}
