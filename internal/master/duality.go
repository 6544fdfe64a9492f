package master

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A multiplier is the dual variable of one side of a follower's row or bound, or of both sides of an equation.
type multiplier struct {
	follower, column int
	own              []models.Term // the follower's part of the row, signed so that the side is a lower one
	free             bool
}

// dualBuilder adds one follower's KKT conditions.
type dualBuilder struct {
	*Master
	follower  int
	gradients [][]models.Term // for each variable, the multipliers' combination of its coefficients
	// objective is at least the dual objective, and equal to it if the follower has no links.
	objective []models.Term
	unlimited bool // the links give the dual objective no such bound
	// branching is false where strong duality alone is exact.
	branching bool
}

// addDuality adds a follower's dual variables, the rows that make them feasible, and a disjunction for each
// complementary pair. No bound on a multiplier is needed. firstRow is the master's copy of its first constraint.
//
// At an optimum the cost equals the dual objective. With links, that is bilinear, and each link is put where the
// dual objective is greatest (Kleinert, Labbé, Plein and Schmidt, 2021).
func (m *Master) addDuality(follower, firstRow int) {
	f := &m.Followers[follower]
	d := dualBuilder{Master: m, follower: follower, gradients: make([][]models.Term, len(f.Cost))}
	d.branching = len(f.Links) > 0 || slices.ContainsFunc(f.Objective.Products, m.Inexact)
	for i, c := range f.Constraints {
		c, column := m.reachable(c), -1
		if d.branching && c.Lower != c.Upper && (numeric.IsFinite(c.Lower) || numeric.IsFinite(c.Upper)) {
			column = m.giveColumn(firstRow + i)
		}
		d.addSides(m.Program.Qualify(follower, c.Label), c, column)
	}
	for v := f.First; v < f.End; v++ {
		variable := m.Program.Vars[v]
		bounds := m.reachable(models.Constraint{Expr: models.Expr{Terms: []models.Term{linear.Term(1, v)}}, Lower: variable.Lower, Upper: variable.Upper})
		// The box may exclude such a bound by round-off alone, and would then rule out the side of a pair.
		if column := &m.MIP.Columns[v]; d.branching && !column.Integer {
			column.Lower, column.Upper = declaredOr(bounds.Lower, column.Lower), declaredOr(bounds.Upper, column.Upper)
		}
		d.addSides(m.Program.VarName(v), bounds, v)
	}
	for j, cost := range f.Cost {
		m.MIP.AddRow(linear.Exactly("balance_"+m.Program.VarName(f.First+j), cost.Const, linear.Append(d.gradients[j], cost.Terms, -1)...))
	}
	if d.unlimited {
		return
	}
	row := linear.AtMost(fmt.Sprintf("%s.strong_duality", f.Label), 0, linear.Append(slices.Clone(m.costs[follower]), d.objective, -1)...)
	if len(f.Links) == 0 && d.branching {
		row.Lower = 0
	}
	m.MIP.AddRow(row)
}

// reachable drops the sides of a row that are tight nowhere in the box. Their multipliers are 0.
func (m *Master) reachable(c models.Constraint) models.Constraint {
	span := m.Range(c.Expr)
	reach := numeric.Solver * m.reach(c.Expr.Terms)
	if span.Lower > c.Lower+reach && c.Lower < c.Upper {
		c.Lower = math.Inf(-1)
	}
	if span.Upper < c.Upper-reach && c.Lower < c.Upper {
		c.Upper = math.Inf(1)
	}
	return c
}

func declaredOr(declared, implied float64) float64 {
	if math.IsInf(declared, 0) {
		return implied
	}
	return declared
}

// giveColumn moves a row's bounds to a new column that equals its sum, so that a limit can make the row tight.
func (m *Master) giveColumn(index int) int {
	row := &m.MIP.Rows[index]
	column := m.MIP.AddColumn(models.Column{Name: "level_" + row.Name, Lower: row.Lower, Upper: row.Upper})
	row.Lower, row.Upper, row.Terms = 0, 0, append(slices.Clip(row.Terms), linear.Term(-1, column))
	return column
}

// addSides adds the multipliers of a row or of a variable's bounds. The column holds its value.
func (d *dualBuilder) addSides(name string, c models.Constraint, column int) {
	first := d.Followers[d.follower].First
	at := len(c.Expr.Terms) - len(d.Followers[d.follower].Own(c.Expr))
	links, own := models.Expr{Terms: c.Expr.Terms[:at]}, models.Expr{Terms: c.Expr.Terms[at:]}
	free := c.Lower == c.Upper
	for side, bound := range [2]float64{c.Lower, c.Upper} {
		if math.IsInf(bound, 0) || len(own.Terms) == 0 || free && side == 1 {
			continue
		}
		sign, dual := float64(1-2*side), models.Column{Name: [2]string{"dual_lo_", "dual_hi_"}[side] + name, Upper: math.Inf(1)}
		if free {
			dual.Name, dual.Lower = "dual_"+name, math.Inf(-1)
		}
		mu := multiplier{d.follower, d.MIP.AddColumn(dual), linear.Times(own.Terms, sign), free}
		d.multipliers = append(d.multipliers, mu)
		for _, t := range mu.own {
			d.gradients[t.Var-first] = append(d.gradients[t.Var-first], linear.Term(t.Coef, mu.column))
		}
		// Where the multiplier counts, the side is tight, and the follower's part of it is the bound less the links.
		level := sign * bound
		if at > 0 {
			level = math.Min(level-d.Range(links).Scale(sign).Lower, d.Range(own).Scale(sign).Upper)
			if math.Abs(level) <= numeric.Exact*(math.Abs(bound)+d.reach(c.Expr.Terms)) {
				level = 0
			}
			d.unlimited = d.unlimited || free || math.IsInf(level, 0)
		}
		d.objective = append(d.objective, linear.Term(level, mu.column))
		if d.branching && !free {
			d.Disjunctions = append(d.Disjunctions, tree.Disjunction{{Column: mu.column, Interval: numeric.Point(0)}, {Column: column, Interval: numeric.Point(bound)}})
		}
	}
}

// reach is the sum of the terms' sizes at the finite ends of the box, which round-off is relative to.
func (m *Master) reach(terms []models.Term) (size float64) {
	for _, t := range terms {
		size += math.Abs(t.Coef) * math.Max(math.Abs(numeric.Finite(m.Box[t.Var].Lower)), math.Abs(numeric.Finite(m.Box[t.Var].Upper)))
	}
	return size
}

// relax stands a column in for a product in the cost of a follower with KKT conditions. Only McCormick's rows
// tie it to its factors, but strong duality makes the sum of all such columns of an unlinked follower exact.
func (m *Master) relax(key analysis.Pair) []models.Term {
	span := m.Box[key.Leader].Times(m.Box[key.Follower])
	name := m.MIP.Columns[key.Leader].Name + "_x_" + m.MIP.Columns[key.Follower].Name
	terms := []models.Term{linear.Term(1, m.MIP.AddColumn(models.Column{Name: name, Lower: span.Lower, Upper: span.Upper}))}
	m.envelope(terms, key.Follower, key.Leader)
	m.products[key] = terms
	return terms
}
