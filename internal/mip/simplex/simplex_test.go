package simplex_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"bilc/backends"
	"bilc/internal/mip/simplex"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

var inf = math.Inf(1)

func randomBounds(random *rand.Rand, open int) (lower, upper float64) {
	lower = float64(random.IntN(5) - 4)
	upper = lower + float64(random.IntN(12))
	if random.IntN(10) < open {
		lower = -inf
	}
	if random.IntN(10) < open {
		upper = inf
	}
	return lower, upper
}

func randomRow(random *rand.Rand, columns int) models.Row {
	var row models.Row
	row.Lower, row.Upper = randomBounds(random, 5)
	for j := range columns {
		if random.IntN(columns) < 4 {
			row.Terms = append(row.Terms, models.Term{Var: j, Coef: float64(random.IntN(9)-4) / float64(1+random.IntN(3))})
		}
	}
	return row
}

func randomLP(random *rand.Rand) *models.MIP {
	mip, open := &models.MIP{}, random.IntN(4)
	for range 1 + random.IntN(40) {
		lower, upper := randomBounds(random, open)
		mip.AddColumn(models.Column{Lower: lower, Upper: upper, Cost: float64(random.IntN(7) - 3)})
	}
	for range random.IntN(30) {
		mip.AddRow(randomRow(random, len(mip.Columns)))
	}
	return mip
}

// Each LP is changed a little and solved again, as in a tree.
func TestWarmSolvesAgreeWithTheSolver(t *testing.T) {
	solver, seen := testenv.Solver(t), map[simplex.Status]int{}
	for seed := range testenv.Seeds(400) {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		mip := randomLP(random)
		lp, first := simplex.New(mip, nil), len(mip.Rows)
		for change := range 12 {
			want, err := solver.Solve(t.Context(), mip, backends.Options{Strict: true})
			if err != nil {
				t.Fatal(err)
			}
			status := lp.Solve(inf, 10_000)
			seen[status]++
			right := want.Status == backends.Infeasible && (status == simplex.Infeasible || status == simplex.Unbounded) ||
				want.Status == backends.Unbounded && status == simplex.Unbounded && mip.Objective(lp.X) < 0 ||
				want.Status == backends.Optimal && status == simplex.Optimal && near(lp.Objective, want.Objective) && near(lp.Bound, want.Objective)
			if !right {
				t.Fatalf("seed %d, change %d: status %d, objective %v, bound %v; want %+v", seed, change, status, lp.Objective, lp.Bound, want)
			}
			switch j := random.IntN(len(mip.Columns)); random.IntN(4) {
			case 0:
				mip.Columns[j].Lower, mip.Columns[j].Upper = randomBounds(random, 2)
				lp.SetBounds(j, mip.Columns[j].Lower, mip.Columns[j].Upper)
			case 1:
				mip.Columns[j].Cost = float64(random.IntN(7) - 3)
				lp.SetCost(j, mip.Columns[j].Cost)
			case 2:
				lp.AddRow(mip.Rows[mip.AddRow(randomRow(random, len(mip.Columns)))])
			default:
				mip.Rows = slices.Delete(mip.Rows, first, min(first+1, len(mip.Rows)))
				lp.KeepRows(func(added int) bool { return added > 0 })
			}
		}
	}
	if seen[simplex.Optimal] < 500 || seen[simplex.Infeasible] < 100 || seen[simplex.Unbounded] < 100 {
		t.Errorf("the statuses were %v", seen)
	}
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*(1+math.Abs(b)) }

// twoProducts earns 3 x + 5 y within x <= 4, 2 y <= 12 and 3 x + 2 y <= 18. Its optimum is 36, at (2, 6).
func twoProducts() *simplex.LP {
	return simplex.New(&models.MIP{
		Sense:   models.Maximize,
		Columns: []models.Column{{Upper: 4, Cost: 3}, {Upper: inf, Cost: 5}},
		Rows: []models.Row{
			{Lower: -inf, Upper: 12, Terms: []models.Term{{Var: 1, Coef: 2}}},
			{Lower: -inf, Upper: 18, Terms: []models.Term{{Var: 0, Coef: 3}, {Var: 1, Coef: 2}}},
		},
	}, nil)
}

func TestDualsAndTheTableau(t *testing.T) {
	lp := twoProducts()
	if status := lp.Solve(inf, 100); status != simplex.Optimal || !near(lp.Objective, -36) || lp.Bound > -36 || !near(lp.Dual(0), -1.5) || !near(lp.Dual(1), -1) {
		t.Fatalf("status %d, objective %v, bound %v, duals %v and %v", status, lp.Objective, lp.Bound, lp.Dual(0), lp.Dual(1))
	}
	rates := make([]float64, 4)
	lp.Express([]models.Term{{Var: 0, Coef: 3}}, rates)
	if !slices.EqualFunc(rates, []float64{0, 0, -1, 1}, near) {
		t.Errorf("3 x has the rates %v; it is the second row less the first", rates)
	}
}

func TestATrialIsCutOffAndTakenBack(t *testing.T) {
	lp := twoProducts()
	lp.Solve(inf, 100)
	lp.Save()
	lp.SetBounds(1, 0, 1)
	if status := lp.Solve(-30, 100); status != simplex.CutOff || lp.Bound < -30 || lp.Bound > -17 {
		t.Errorf("with y <= 1: status %d, bound %v", status, lp.Bound)
	}
	lp.SetBounds(1, 0, inf)
	lp.Restore()
	if status := lp.Solve(inf, 0); status != simplex.Optimal || !near(lp.Objective, -36) {
		t.Errorf("afterwards, with no pivot: status %d, objective %v", status, lp.Objective)
	}
}

// The rows meet at 1e9, which the tolerances can't see. That may end a solve, but must not give a false bound.
func TestNearlyParallelRowsGiveNoFalseBound(t *testing.T) {
	lp := simplex.New(&models.MIP{
		Columns: []models.Column{{Upper: inf, Cost: -1e-12}, {Upper: inf}, {Upper: 1, Cost: 1}},
		Rows: []models.Row{
			{Lower: 0, Upper: inf, Terms: []models.Term{{Var: 0, Coef: -1}, {Var: 1, Coef: 1}}},
			{Lower: -inf, Upper: 1, Terms: []models.Term{{Var: 0, Coef: -0.999999999}, {Var: 1, Coef: 1}}},
		},
	}, nil)
	if status := lp.Solve(inf, 100); status == simplex.Infeasible || lp.Bound > -0.999e-3 {
		t.Errorf("status %d and bound %v, but the optimum is -0.001", status, lp.Bound)
	}
}
