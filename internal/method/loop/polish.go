package loop

import (
	"context"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/method"
	"bilc/internal/mip/engine"
	"bilc/models"
)

// offerPolished offers a master's solution. A MIP solver's continuous values lean on its tolerances, so a vertex with the
// same whole numbers is preferred if it is as good.
func (l *Loop) offerPolished(ctx context.Context, solution []float64) error {
	vertex, err := l.vertexOf(ctx, solution)
	if vertex != nil {
		err = l.OfferRepriced(ctx, l.pointOf(vertex))
	}
	if point := l.pointOf(solution); err == nil && (vertex == nil || l.Promising(point)) {
		return l.OfferRepriced(ctx, point)
	}
	return err
}

// vertexOf solves the master with its integer columns fixed. It returns nil if that can't help.
func (l *Loop) vertexOf(ctx context.Context, solution []float64) ([]float64, error) {
	lp := l.master.MIP
	continuous := func(v models.Variable) bool { return v.Step == 0 }
	if l.Algorithm != method.Auto || len(solution) != len(lp.Columns) || !engine.HasIntegers(&lp) || !slices.ContainsFunc(l.Part.Program.Vars, continuous) {
		return nil, nil
	}
	lp.Columns = slices.Clone(lp.Columns)
	for j, value := range solution {
		if column := &lp.Columns[j]; column.Integer {
			column.Lower, column.Upper, column.Integer = math.Round(value), math.Round(value), false
		}
	}
	vertex, err := l.Solver.Solve(ctx, &lp, backends.Options{Strict: true})
	if vertex.Status != backends.Optimal {
		return nil, err
	}
	return vertex.Point, err
}
