package driver

import (
	"context"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/mip/engine"
	"bilc/models"
)

// offerPolished offers a master's solution, of which point is the program's part. A MIP solver's continuous values
// lean on its tolerances, so a vertex with the same whole numbers is preferred if it is as good.
func (t *tree) offerPolished(ctx context.Context, n *node, solution, point []float64) error {
	vertex, err := t.vertexOf(ctx, n, solution)
	if vertex != nil {
		err = t.offerRepriced(ctx, t.oracle.Gauge.Tidy(t.master.Point(vertex)))
		if _, best := t.incumbent(); !math.IsInf(best, 1) && t.value(point) >= best-t.tolerance(best) {
			return err
		}
	}
	if err != nil {
		return err
	}
	return t.offerRepriced(ctx, point)
}

// vertexOf solves the node's master with its integer columns fixed. It returns nil if that can't help.
func (t *tree) vertexOf(ctx context.Context, n *node, solution []float64) ([]float64, error) {
	lp := t.master.MIP
	continuous := func(v models.Variable) bool { return v.Step == 0 }
	if t.Algorithm != Auto || len(solution) != len(lp.Columns) || !engine.HasIntegers(&lp) || !slices.ContainsFunc(t.problem.Program.Vars, continuous) {
		return nil, nil
	}
	lp.Columns = slices.Clone(lp.Columns)
	for _, l := range n.limits {
		lp.Columns[l.Column].Lower, lp.Columns[l.Column].Upper = l.Lower, l.Upper
	}
	for j, value := range solution {
		if column := &lp.Columns[j]; column.Integer {
			column.Lower, column.Upper, column.Integer = math.Round(value), math.Round(value), false
		}
	}
	vertex, err := t.Solver.Solve(ctx, &lp, backends.Options{Strict: true})
	if vertex.Status != backends.Optimal {
		return nil, err
	}
	return vertex.Point, err
}
