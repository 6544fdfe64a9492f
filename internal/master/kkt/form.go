// Package kkt turns a bilevel program with convex followers into one single-level program: the leader's problem, and each
// follower's optimality conditions side by side. That also holds for a game, and gives followers' duals their columns.
// No multiplier is given a bound.
package kkt

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/beyond"
	"bilc/internal/base/gauge"
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/follower/convex"
	"bilc/internal/mip/quadratic"
	"bilc/models"
)

// A Form is the single-level program, in which the leader minimises. Its first columns are the variables; one with a step
// counts its steps. A discrete follower has only its rows here, and a column for its cost.
type Form struct {
	*quadratic.Program
	source *models.Bilevel
	gauge  *gauge.Gauge
	// images has each variable in terms of the columns.
	images    []models.Expr
	followers []follower
	// seen marks the variables that bear on the answer of a follower that doesn't own them.
	seen []bool
	// leaderRows is the first of the leader's rows, which come last when the form is made.
	leaderRows int
}

// A follower has its conditions, and the stretches of the form that they take up.
type follower struct {
	quadratic.Conditions
	rows, pairs, columns stretch
	// others are the columns of others that bear on its answer.
	others []int
	// cost is the column of a discrete follower's cost.
	cost int
}

type stretch struct{ first, end int }

// New writes the conditions of a program that has passed convex.Check.
func New(b *models.Bilevel, g *gauge.Gauge) *Form {
	f := &Form{Program: &quadratic.Program{}, source: b, gauge: g, followers: make([]follower, len(b.Followers)), seen: make([]bool, len(b.Vars))}
	for v, variable := range b.Vars {
		unit := f.unit(v)
		f.AddColumn(convex.Column(b.VarName(v), &variable), g.Size(v)/unit)
		if variable.Lower == variable.Upper {
			f.images = append(f.images, poly.Constant(variable.Lower))
		} else {
			f.images = append(f.images, poly.Variable(unit, v))
		}
	}
	duals := make([][]int, len(b.Followers))
	for v := beyond.Decisions(b); v < len(b.Vars); v++ {
		duals[b.Vars[v].Owner] = append(duals[b.Vars[v].Owner], v)
	}
	for i := range b.Followers {
		f.addFollower(i, duals[i])
	}
	f.leaderRows = len(f.Rows)
	f.Rows = append(f.Rows, f.rowsOf(models.Leader, &b.Leader)...)
	f.Objective = poly.Scale(b.Leader.Sense.Sign(), f.Express(b.Leader.Objective))
	return f
}

func (f *Form) unit(v int) float64 { return cmp.Or(f.source.Vars[v].Step, 1) }

// Express writes an expression of the bilevel program in the form's columns.
func (f *Form) Express(e models.Expr) models.Expr {
	return poly.Substitute(e, func(v int) models.Expr { return f.images[v] })
}

// Point gives the variables' values at a point of the form.
func (f *Form) Point(columns []float64) []float64 {
	point := f.Direction(columns)
	for v, variable := range f.source.Vars {
		point[v] = numeric.Round(point[v], variable.Step)
	}
	return point
}

// Column is the value of a variable's column that is nearest to a value of the variable.
func (f *Form) Column(v int, value float64) float64 {
	if f.Columns[v].Integer {
		value = math.Round(value / f.unit(v))
	}
	return min(max(value, f.Columns[v].Lower), f.Columns[v].Upper)
}

// Origin has each column as near to 0 as it may be.
func (f *Form) Origin() []float64 {
	return list.Map(f.Columns, func(c models.Column) float64 { return min(max(0, c.Lower), c.Upper) })
}

// Direction is Point for a ray.
func (f *Form) Direction(columns []float64) []float64 {
	direction := slices.Clone(columns[:len(f.source.Vars)])
	for v := range direction {
		direction[v] *= f.unit(v)
	}
	return direction
}

// rowsOf forgives a row of fixed variables the last digits of their values.
func (f *Form) rowsOf(owner int, block *models.Block) []quadratic.Row {
	rows := make([]quadratic.Row, len(block.Constraints))
	for i, c := range block.Constraints {
		e := f.Express(c.Expr)
		rows[i] = quadratic.Row{Name: f.source.Qualify(owner, c.Label), Expr: e, Lower: c.Lower, Upper: c.Upper}
		if nearest := min(max(e.Const, c.Lower), c.Upper); len(e.Terms)+len(e.Monomials) == 0 && math.Abs(nearest-e.Const) <= numeric.Vertex*f.fixedSize(c.Expr) {
			rows[i].Expr.Const = nearest
		}
	}
	return rows
}

func (f *Form) fixedSize(e models.Expr) (size float64) {
	poly.Differentiate(e, func(v int, coef float64, _ *models.Span, others []int) {
		for _, factor := range append(others, v) {
			coef *= f.images[factor].Const
		}
		if f.source.Vars[v].Step == 0 {
			size += math.Abs(coef)
		}
	})
	return size
}

func (f *Form) addFollower(i int, duals []int) {
	b := f.source
	block, own := &b.Followers[i], &f.followers[i]
	rows := f.rowsOf(i, block)
	own.rows.first, own.pairs.first, own.columns.first = len(f.Rows), len(f.Pairs), len(f.Columns)
	if convex.Discrete(b, i) >= 0 {
		f.Rows = append(f.Rows, rows...)
		own.cost = f.AddColumn(models.Column{Name: "cost." + block.Label.String(), Lower: math.Inf(-1), Upper: math.Inf(1)}, f.gauge.Typical(block.Objective))
		cost, _ := f.Cost(i)
		f.AddRow(f.Columns[own.cost].Name, 0, poly.Plus(f.Express(cost), -1, poly.Variable(1, own.cost)), 0)
	} else {
		own.Conditions = f.AddConditions(poly.Scale(block.Sense.Sign(), f.Express(block.Objective)), rows, block.First, block.End)
	}
	own.rows.end, own.pairs.end, own.columns.end = len(f.Rows), len(f.Pairs), len(f.Columns)
	for _, row := range f.Rows[own.rows.first:] {
		linear.EachVariable(row.Expr, func(v int) {
			if v < len(b.Vars) && (v < block.First || v >= block.End) {
				own.others, f.seen[v] = append(own.others, v), true
			}
		})
	}
	slices.Sort(own.others)
	own.others = slices.Compact(own.others)

	rowsOf := convex.RowsOfDuals(b, i, duals)
	for k, v := range duals {
		var rate poly.Sum
		for _, row := range rowsOf[k] {
			rate.Add(block.Sense.Sign(), own.Rates[row])
		}
		dual := rate.Expr()
		f.Sizes[v] = cmp.Or(f.Typical(dual), 1)
		f.AddRow(b.VarName(v), 0, poly.Plus(dual, -1, f.images[v]), 0)
		if len(f.images[v].Terms) > 0 {
			f.images[v] = dual
		}
	}
}

// Cost gives what a discrete follower minimises, without the parts that it has no say in, and the column that holds that.
func (f *Form) Cost(i int) (models.Expr, int) {
	block := &f.source.Followers[i]
	_, own := linear.Split(block.Objective.Terms, block.First)
	return poly.Scale(block.Sense.Sign(), models.Expr{Terms: own, Products: block.Objective.Products}), f.followers[i].cost
}

// isDecision reports whether a column is a follower's own variable.
func (f *Form) isDecision(column int) bool {
	return column >= f.source.Leader.End && column < beyond.Decisions(f.source)
}
