package quadratic

import (
	"cmp"
	"math"

	"bilc/internal/base/poly"
	"bilc/models"
)

// Conditions describe the first-order conditions of one problem, once they are part of a program.
type Conditions struct {
	// Rates has for each row the rate at which the least cost rises as both its sides do.
	Rates []models.Expr
	// Zeros are 0 wherever the conditions hold: each column times its stationarity, and each multiplier times its slack.
	Zeros []models.Expr
	// Gap is the sum of multipliers times slacks, with stationarity put in. For a linear problem it is the duality gap.
	Gap models.Expr

	slacks      []slack
	multipliers []int // their columns
	stationary  []int // the rows that say so
}

type slack struct {
	column int
	value  models.Expr
}

// FillSlacks works out the slacks from a point's other columns.
func (c *Conditions) FillSlacks(point []float64) {
	for _, s := range c.slacks {
		point[s.column] = max(0, s.value.Value(point))
	}
}

// AddConditions adds rows, and requires that the columns from first to end are a stationary point of a cost within those
// rows and their bounds, whatever the other columns are (Karush, 1939; Kuhn and Tucker, 1951).
// The first side of each new pair is a slack, and the second its multiplier.
func (p *Program) AddConditions(cost models.Expr, rows []Row, first, end int) Conditions {
	c := conditions{Program: p, first: first, gradient: make([]poly.Sum, end-first)}
	c.scale = cmp.Or(p.Typical(c.ownPart(cost)), 1)
	c.addGradient(cost, 1)
	for _, row := range rows {
		c.Rates = append(c.Rates, c.addRow(row))
	}
	for j := first; j < end; j++ {
		column := p.Columns[j]
		if column.Lower == column.Upper {
			continue
		}
		for _, side := range sidesOf(column.Lower, column.Upper) {
			c.addMultiplier(column.Name, poly.Variable(1, j), side, &Side{j, side.value})
		}
		stationarity := c.gradient[j-first].Expr()
		c.stationary = append(c.stationary, len(p.Rows))
		p.AddRow("stationary."+column.Name, 0, stationarity, 0)
		c.Zeros = append(c.Zeros, poly.Times(stationarity, j))
		c.gap.Add(1, c.Zeros[len(c.Zeros)-1])
	}
	c.Gap = c.gap.Expr()
	return c.Conditions
}

type conditions struct {
	*Program
	Conditions
	first    int
	scale    float64 // of the cost
	gradient []poly.Sum
	gap      poly.Sum
}

// A rowSide is a limit, with the sign of its multiplier: 0 for an equation.
type rowSide struct {
	value, sign float64
	name        string
}

func sidesOf(lower, upper float64) (sides []rowSide) {
	if lower == upper {
		return []rowSide{{lower, 0, "dual."}}
	}
	if !math.IsInf(lower, 0) {
		sides = append(sides, rowSide{lower, 1, "floor."})
	}
	if !math.IsInf(upper, 0) {
		sides = append(sides, rowSide{upper, -1, "ceiling."})
	}
	return sides
}

func (c *conditions) owns(v int) bool { return v >= c.first && v < c.first+len(c.gradient) }

func (c *conditions) ownPart(e models.Expr) (own models.Expr) {
	for _, t := range e.Terms {
		if c.owns(t.Var) {
			own.Terms = append(own.Terms, t)
		}
	}
	for _, m := range e.Monomials {
		if c.owns(m.Factors[0]) || c.owns(m.Factors[1]) {
			own.Monomials = append(own.Monomials, m)
		}
	}
	return own
}

// addGradient adds to the Lagrangian's gradient that of an expression, times a number and perhaps a multiplier.
func (c *conditions) addGradient(e models.Expr, factor float64, multiplier ...int) {
	poly.Differentiate(e, func(v int, coef float64, span *models.Span, others []int) {
		if c.owns(v) {
			c.gradient[v-c.first].AddProduct(factor*coef, span, append(others, multiplier...)...)
		}
	})
}

func (c *conditions) addRow(row Row) models.Expr {
	sides := sidesOf(row.Lower, row.Upper)
	var rate poly.Sum
	switch {
	case sides == nil:
	case sides[0].sign == 0:
		c.Rows = append(c.Rows, row)
		rate.Add(1, c.addMultiplier(row.Name, row.Expr, sides[0], nil))
	default:
		// One slack serves both sides.
		first, size := sides[0], max(c.Typical(row.Expr), math.Abs(sides[0].value-row.Expr.Const)/16)
		column := c.AddColumn(models.Column{Name: "slack." + row.Name, Upper: row.Upper - row.Lower}, size)
		c.AddRow(row.Name, first.value, poly.Plus(row.Expr, -first.sign, poly.Variable(1, column)), first.value)
		c.slacks = append(c.slacks, slack{column, poly.Plus(poly.Constant(-first.sign*first.value), first.sign, row.Expr)})
		for _, side := range sides {
			rate.Add(1, c.addMultiplier(row.Name, row.Expr, side, &Side{column, math.Abs(side.value - first.value)}))
		}
	}
	return rate.Expr()
}

// addMultiplier prices one side of an expression, and returns the price. Tight is nil for an equation.
func (c *conditions) addMultiplier(name string, e models.Expr, side rowSide, tight *Side) models.Expr {
	column, sign := models.Column{Name: side.name + name, Upper: math.Inf(1)}, cmp.Or(side.sign, 1)
	if tight == nil {
		column.Lower = math.Inf(-1)
	}
	multiplier := c.AddColumn(column, c.scale/cmp.Or(c.Typical(c.ownPart(e)), c.Typical(e), 1))
	c.multipliers = append(c.multipliers, multiplier)
	if tight != nil {
		c.Pairs = append(c.Pairs, Pair{*tight, {multiplier, 0}})
	}
	c.addGradient(e, -sign, multiplier)
	c.Zeros = append(c.Zeros, poly.Times(poly.Plus(e, -1, poly.Constant(side.value)), multiplier))
	c.gap.Add(sign, c.Zeros[len(c.Zeros)-1])
	return poly.Variable(sign, multiplier)
}
