package compare

import (
	"math"
	"testing"

	"bilc/models"
)

func TestRefutes(t *testing.T) {
	b := &models.Bilevel{Leader: models.Block{Sense: models.Maximize, Objective: models.Expr{Terms: []models.Term{{Coef: 1}}}}}
	solved := func(status models.Status, objective, bound float64) *models.Result {
		return &models.Result{Status: status, Point: []float64{objective}, Objective: objective, Bound: bound}
	}
	optimum := func(objective float64) *models.Result { return solved(models.Optimal, objective, objective) }
	bare := func(status models.Status, bound float64) *models.Result {
		return &models.Result{Status: status, Objective: math.NaN(), Bound: bound}
	}
	for name, c := range map[string]struct {
		witness, proof *models.Result
		want           bool
	}{
		"equal but for round-off":  {optimum(8e9 + 1), optimum(8e9), false},
		"a better small optimum":   {optimum(8.1e-9), optimum(8e-9), true},
		"within the other's gap":   {optimum(85), solved(models.Optimal, 80, 88), false},
		"beyond a stopped bound":   {optimum(89), solved(models.Feasible, 80, 88), true},
		"beyond a bare bound":      {optimum(89), bare(models.Unknown, 88), true},
		"no bound":                 {optimum(89), solved(models.Feasible, 80, math.NaN()), false},
		"a point, yet infeasible":  {optimum(0), bare(models.Infeasible, math.NaN()), true},
		"unbounded, yet a bound":   {bare(models.Unbounded, math.NaN()), optimum(1), true},
		"unbounded and unfinished": {bare(models.Unbounded, math.NaN()), bare(models.Unknown, math.Inf(1)), false},
	} {
		if got := refutes(b, c.witness, c.proof); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
