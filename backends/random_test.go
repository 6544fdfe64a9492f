package backends_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"bilc/backends"
	"bilc/models"
)

var inf = math.Inf(1)

func solve(t testing.TB, solver backends.Solver, mip *models.MIP) backends.Solution {
	t.Helper()
	solution, err := solver.Solve(t.Context(), mip, backends.Options{})
	if err != nil {
		t.Fatalf("%v\n%+v", err, mip)
	}
	return solution
}

func near(a, b float64) bool { return math.Abs(a-b) <= 2e-6*max(1, math.Abs(a), math.Abs(b)) }

func whole(r *rand.Rand, least, most int) float64 { return float64(least + r.IntN(most-least+1)) }

func randomColumn(r *rand.Rand, integer bool) models.Column {
	c := models.Column{Integer: integer, Cost: whole(r, -9, 9), Lower: whole(r, -3, 0) * whole(r, 0, 1), Upper: whole(r, 1, 6)}
	if !integer {
		c.Upper = []float64{c.Upper, c.Upper, 10 * c.Upper, inf}[r.IntN(4)]
		if r.IntN(8) == 0 {
			c.Lower = -inf
		}
	}
	return c
}

func randomRow(r *rand.Rand, columns int) models.Row {
	row := models.Row{Lower: -inf, Upper: whole(r, -2, 25) * min(whole(r, 0, 4), 1)}
	for j := range columns {
		if coef := whole(r, -5, 9); coef != 0 && r.IntN(3) > 0 {
			row.Terms = append(row.Terms, models.Term{Var: j, Coef: coef})
		}
	}
	switch r.IntN(8) {
	case 0:
		row.Lower = row.Upper
	case 1:
		row.Lower = row.Upper - whole(r, 1, 20)
	case 2:
		row.Lower, row.Upper = row.Upper-10, inf
	}
	return row
}

// randomMIP has small whole numbers, which no solver gets wrong. It may have any status.
func randomMIP(r *rand.Rand) *models.MIP {
	mip := &models.MIP{Sense: models.Sense(r.IntN(2)), Offset: whole(r, -5, 5)}
	integers := r.IntN(4)
	for range 1 + r.IntN(6) {
		mip.AddColumn(randomColumn(r, r.IntN(3) < integers))
	}
	for range r.IntN(6) {
		mip.AddRow(randomRow(r, len(mip.Columns)))
	}
	return mip
}

func clone(mip *models.MIP) *models.MIP {
	c := *mip
	c.Columns, c.Rows = slices.Clone(mip.Columns), slices.Clone(mip.Rows)
	for i := range c.Rows {
		c.Rows[i].Terms = slices.Clone(c.Rows[i].Terms)
	}
	return &c
}

// inOtherUnits multiplies some rows, continuous columns and the objective by 1e-8 to 1e8.
// It returns the objective's factor too.
func inOtherUnits(r *rand.Rand, original *models.MIP) (*models.MIP, float64) {
	factor := func() float64 { return math.Pow(10, whole(r, -8, 8)*whole(r, 0, 1)) }
	mip, money := clone(original), factor()
	mip.Offset *= money
	units := make([]float64, len(mip.Columns))
	for j := range mip.Columns {
		c := &mip.Columns[j]
		units[j] = 1
		if !c.Integer {
			units[j] = factor()
		}
		c.Lower, c.Upper, c.Cost = c.Lower*units[j], c.Upper*units[j], c.Cost*money/units[j]
	}
	for i := range mip.Rows {
		row, by := &mip.Rows[i], factor()
		row.Lower, row.Upper = row.Lower*by, row.Upper*by
		for k, t := range row.Terms {
			row.Terms[k].Coef *= by / units[t.Var]
		}
	}
	return mip, money
}
