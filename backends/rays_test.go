package backends_test

import (
	"testing"

	"bilc/backends"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// atMost is a row whose coefficients follow the columns.
func atMost(upper float64, coefs ...float64) models.Row {
	row := models.Row{Lower: -inf, Upper: upper}
	for j, coef := range coefs {
		if coef != 0 {
			row.Terms = append(row.Terms, models.Term{Var: j, Coef: coef})
		}
	}
	return row
}

func TestUnboundedMIPsThatMisleadPresolve(t *testing.T) {
	for claim, mip := range map[string]*models.MIP{
		"optimal": {
			Columns: []models.Column{
				{Lower: -inf, Upper: 1, Cost: 1, Integer: true}, {Upper: inf, Cost: -1, Integer: true},
				{Upper: 1, Cost: -2}, {Lower: -inf, Upper: 1, Cost: 1, Integer: true},
			},
			Rows: []models.Row{atMost(3, -1, 4, 1, 3), atMost(-4, 2, 2, 1, -1), atMost(3, 0, 3)},
		},
		"infeasible": {
			Columns: []models.Column{
				{Upper: inf, Cost: -3}, {Upper: 1, Cost: -2}, {Lower: -inf, Upper: inf, Cost: 2}, {Upper: 1, Cost: -1, Integer: true},
			},
			Rows: []models.Row{atMost(-2, -3, -1, 3), atMost(-2, -3, -3, -2, 1), atMost(2, 1, 1, 2, -4)},
		},
	} {
		if got := solve(t, testenv.Solver(t), mip); got.Status != backends.Unbounded || got.Point == nil {
			t.Errorf("the MIP that HiGHS calls %s: got %+v", claim, got)
		}
	}
}
