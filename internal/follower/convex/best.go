package convex

import (
	"cmp"
	"context"
	"math"
	"strings"

	"bilc/internal/base/gauge"
	"bilc/internal/base/poly"
	"bilc/internal/mip/quadratic"
	"bilc/models"
)

// Column stands for a variable. If that has a step, it counts the steps.
func Column(name string, v *models.Variable) models.Column {
	if v.Step == 0 {
		return models.Column{Name: name, Lower: v.Lower, Upper: v.Upper}
	}
	return models.Column{Name: name, Lower: math.Round(v.Lower / v.Step), Upper: math.Round(v.Upper / v.Step), Integer: true}
}

// Problem is a follower's own problem, to be minimised, with everything else as at a point. Its columns are the follower's variables.
// A row with none of them is left out.
func Problem(b *models.Bilevel, g *gauge.Gauge, f int, point []float64) *quadratic.Program {
	block, p := &b.Followers[f], &quadratic.Program{}
	for v := block.First; v < block.End; v++ {
		p.AddColumn(Column(b.Vars[v].Label.String(), &b.Vars[v]), g.Size(v)/cmp.Or(b.Vars[v].Step, 1))
	}
	own := func(v int) models.Expr {
		if v >= block.First && v < block.End {
			return poly.Variable(cmp.Or(b.Vars[v].Step, 1), v-block.First)
		}
		return poly.Constant(point[v])
	}
	p.Objective = poly.Scale(block.Sense.Sign(), poly.Substitute(block.Objective, own))
	for i := range block.Constraints {
		c := &block.Constraints[i]
		if e := poly.Substitute(c.Expr, own); len(e.Terms) > 0 || g.Excess(c, point) > 0 {
			p.AddRow(c.Label.String(), c.Lower, e, c.Upper)
		}
	}
	return p
}

// Best solves a follower afresh, with everything else as at a point.
func Best(ctx context.Context, b *models.Bilevel, g *gauge.Gauge, f int, point []float64) (quadratic.Optimum, error) {
	return quadratic.Minimize(ctx, Problem(b, g, f, point), math.MaxInt64)
}

// RowsOfDuals lists, for each of some duals of a follower, the constraints that it prices: a two-sided one may be two.
func RowsOfDuals(b *models.Bilevel, f int, duals []int) [][]int {
	type key struct {
		decl  *models.Decl
		index string
	}
	keyOf := func(label models.Label) key { return key{label.Decl, strings.Join(label.Index, "\x00")} }
	place, rows := map[key]int{}, make([][]int, len(duals))
	for k, v := range duals {
		place[keyOf(b.Vars[v].Label)] = k
	}
	for i := 0; len(duals) > 0 && i < len(b.Followers[f].Constraints); i++ {
		if k, used := place[keyOf(b.Followers[f].Constraints[i].Label)]; used {
			rows[k] = append(rows[k], i)
		}
	}
	return rows
}
