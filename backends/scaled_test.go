package backends_test

import (
	"math/rand/v2"
	"testing"

	"bilc/backends"
	"bilc/internal/testkit/testenv"
)

func TestUnitsDoNotChangeTheOptimum(t *testing.T) {
	solver := testenv.Named(t, "highs")
	seen := map[backends.Status]int{}
	for seed := range uint64(800) {
		r := rand.New(rand.NewPCG(seed, 1))
		mip := randomMIP(r)
		other, money := inOtherUnits(r, mip)
		want, got := solve(t, solver, mip), must(solver.Solve(t.Context(), other, backends.Options{Strict: seed%3 == 0, Lean: seed%2 == 0}))
		seen[want.Status]++
		if got.Status != want.Status ||
			want.Status == backends.Optimal && !(near(got.Objective/money, want.Objective) && near(got.Bound/money, want.Objective)) {
			t.Errorf("seed %d: got %+v, want %+v times %g\n%+v", seed, got, want, money, other)
		}
	}
	if len(seen) != 3 {
		t.Errorf("the models had statuses %v, want optimal, infeasible and unbounded", seen)
	}
}

func TestLiveAgreesWithSolvingAfresh(t *testing.T) {
	solver := testenv.Named(t, "highs")
	for seed := range uint64(80) {
		r := rand.New(rand.NewPCG(seed, 2))
		mip := randomMIP(r)
		live, err := backends.Load(solver, mip)
		if err != nil {
			t.Fatal(err)
		}
		for step := range 12 {
			j, c := r.IntN(len(mip.Columns)), randomColumn(r, seed%4 == 0)
			switch row := randomRow(r, len(mip.Columns)); r.IntN(5) {
			case 0:
				mip.Columns[j].Lower, mip.Columns[j].Upper = max(c.Lower, -9)+whole(r, 0, 2), min(c.Upper, 99)
				live.SetBounds(j, mip.Columns[j].Lower, mip.Columns[j].Upper)
			case 1:
				mip.Columns[j].Cost = c.Cost
				live.SetCost(j, c.Cost)
			case 2:
				mip.AddColumn(c)
				live.AddColumn(c)
			case 3:
				mip.AddRow(row)
				live.AddRow(row)
			default:
				if i := len(mip.Rows) - 1; i >= 0 {
					mip.Rows[i].Lower, mip.Rows[i].Upper = row.Lower, row.Upper
					live.SetRowBounds(i, row.Lower, row.Upper)
				}
			}
			got, err := live.Solve(t.Context(), backends.Options{})
			want := solve(t, solver, mip)
			if err != nil || got.Status != want.Status || want.Status == backends.Optimal && !near(got.Objective, want.Objective) {
				t.Fatalf("seed %d, step %d: got %+v, %v, want %+v\n%+v", seed, step, got, err, want, mip)
			}
		}
		live.Close()
	}
}
