package simplex

import (
	"math"
	"math/rand/v2"
	"testing"

	"bilc/backends"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// TestWarmSolvesAgreeWithTheSolver adds rows and moves bounds between solves, as a tree does.
func TestWarmSolvesAgreeWithTheSolver(t *testing.T) {
	solver, feasible, infeasible := testenv.Solver(t), 0, 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		mip := &models.MIP{Sense: models.Maximize}
		cost, upper := make([]float64, 3+random.IntN(12)), []float64(nil)
		for j := range cost {
			cost[j], upper = float64(random.IntN(9)-3)/4, append(upper, float64(1+random.IntN(3)))
			mip.AddColumn(models.Column{Upper: upper[j], Cost: cost[j]})
		}
		lp := New(cost, upper)
		for range 8 {
			addRandomRow(random, lp, mip)
			j := random.IntN(len(cost))
			lp.Lower[j] = float64(random.IntN(2))
			lp.Upper[j] = math.Min(upper[j], lp.Lower[j]+float64(random.IntN(3)))
			mip.Columns[j].Lower, mip.Columns[j].Upper = lp.Lower[j], lp.Upper[j]

			want, err := solver.Solve(t.Context(), mip, backends.Options{})
			early, _ := lp.Solve(want.Bound + 1)
			bound, solved := lp.Solve(math.Inf(-1))
			if err != nil || !solved || early < want.Bound-1e-9 || bound != want.Bound && math.Abs(bound-want.Bound) > 1e-7 {
				t.Fatalf("seed %d: bounds %v and %v, want %v (%v)", seed, early, bound, want.Bound, err)
			}
			if want.Status == backends.Infeasible {
				infeasible++
			} else if feasible++; math.Abs(mip.Objective(lp.X)-bound) > 1e-7 {
				t.Fatalf("seed %d: the point is worth %v, not %v", seed, mip.Objective(lp.X), bound)
			}
		}
	}
	if feasible < 100 || infeasible < 20 {
		t.Errorf("%d LPs were feasible and %d not, which is too one-sided", feasible, infeasible)
	}
}

func addRandomRow(random *rand.Rand, lp *LP, mip *models.MIP) {
	row := models.Row{Lower: math.Inf(-1), Upper: float64(random.IntN(4))}
	for j := range mip.Columns {
		if coef := random.IntN(8) - 2; coef != 0 && coef < 4 {
			row.Terms = append(row.Terms, models.Term{Var: j, Coef: float64(coef) / 2})
		}
	}
	if random.IntN(4) == 0 {
		row.Lower = row.Upper
	}
	lp.AddRow(row.Terms, row.Upper, row.Lower == row.Upper)
	mip.AddRow(row)
}
