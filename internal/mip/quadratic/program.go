// Package quadratic solves single-level programs that have quadratic terms and complementary pairs.
//
// A convex one is searched in bilc's own tree: each square is bounded from below by tangents, and the tree branches on the
// pairs, so no column needs a bound. Tangents only come near a curved optimum, so Newton's method then finds its last digits.
package quadratic

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A Program is minimised. Its expressions have no Products, and its columns no Cost.
type Program struct {
	Columns []models.Column
	// Sizes has each column's typical value.
	Sizes     []float64
	Objective models.Expr
	Rows      []Row
	Pairs     []Pair
}

// A Row requires Lower <= Expr <= Upper.
type Row struct {
	Name         string
	Expr         models.Expr
	Lower, Upper float64
	// Implied says that every solution keeps the row, which is only there to raise bounds.
	Implied bool
}

// A Pair requires that at least one of its sides holds.
type Pair [2]Side

// A Side holds where a column has some value.
type Side struct {
	Column int
	Value  float64
}

// Limit makes the side hold.
func (s Side) Limit() tree.Limit {
	return tree.Limit{Column: s.Column, Interval: numeric.Point(s.Value)}
}

// distance is how far the side is from holding, for its column's size.
func (p *Program) distance(s Side, point []float64) float64 {
	return math.Abs(point[s.Column]-s.Value) / p.Sizes[s.Column]
}

// AddColumn appends a column and returns its index.
func (p *Program) AddColumn(c models.Column, size float64) int {
	if !(size > 0) || math.IsInf(size, 0) {
		size = 1
	}
	p.Columns, p.Sizes = append(p.Columns, c), append(p.Sizes, size)
	return len(p.Columns) - 1
}

// AddRow appends the row lower <= e <= upper.
func (p *Program) AddRow(name string, lower float64, e models.Expr, upper float64) {
	p.Rows = append(p.Rows, Row{Name: name, Expr: e, Lower: lower, Upper: upper})
}

// Clone makes a program whose lists can be changed.
func (p *Program) Clone() *Program {
	return &Program{slices.Clone(p.Columns), slices.Clone(p.Sizes), p.Objective, slices.Clone(p.Rows), slices.Clone(p.Pairs)}
}

// Rewrite changes the objective and each row's expression.
func (p *Program) Rewrite(change func(models.Expr) models.Expr) {
	p.Objective = change(p.Objective)
	for i := range p.Rows {
		p.Rows[i].Expr = change(p.Rows[i].Expr)
	}
}

// Range is a column's bounds.
func (p *Program) Range(column int) numeric.Interval {
	return numeric.Interval{Lower: p.Columns[column].Lower, Upper: p.Columns[column].Upper}
}

// Typical is the median size of an expression's parts, or 0 if it has none.
func (p *Program) Typical(e models.Expr) float64 {
	var parts []float64
	for _, t := range e.Terms {
		parts = append(parts, math.Abs(t.Coef)*p.Sizes[t.Var])
	}
	for _, m := range e.Monomials {
		parts = append(parts, models.Expr{Monomials: []models.Monomial{m}}.Magnitude(p.Sizes))
	}
	if parts == nil {
		return 0
	}
	slices.Sort(parts)
	return parts[(len(parts)-1)/2]
}

// Sign is the factor that makes a row with one side an upper limit, and 0 for any other.
func (r *Row) Sign() float64 {
	switch {
	case math.IsInf(r.Lower, -1):
		return 1
	case math.IsInf(r.Upper, 1):
		return -1
	}
	return 0
}

// Convex reports whether the points that keep the row are known to be a convex set.
func (r *Row) Convex() bool {
	return len(r.Expr.Monomials) == 0 || r.Sign() != 0 && poly.Convex(poly.Scale(r.Sign(), r.Expr).Monomials)
}

// NonConvex returns a term that keeps the program from being convex but for its pairs and whole numbers, or nil.
func (p *Program) NonConvex() *models.Monomial {
	blame := func(sign float64, e models.Expr) *models.Monomial {
		for _, group := range poly.Connected(e.Monomials) {
			if sign == 0 || !poly.Convex(poly.Scale(sign, models.Expr{Monomials: group}).Monomials) {
				guilty := func(m models.Monomial) bool { return m.Factors[0] != m.Factors[1] || sign*m.Coef < 0 }
				return &group[max(0, slices.IndexFunc(group, guilty))]
			}
		}
		return nil
	}
	for i := range p.Rows {
		if m := blame(p.Rows[i].Sign(), p.Rows[i].Expr); m != nil {
			return m
		}
	}
	return blame(1, p.Objective)
}

// Linear is the program without its monomials and pairs.
func (p *Program) Linear() *models.MIP {
	mip := &models.MIP{Offset: p.Objective.Const, Columns: slices.Clone(p.Columns)}
	for _, t := range p.Objective.Terms {
		mip.Columns[t.Var].Cost = t.Coef
	}
	for _, r := range p.Rows {
		mip.AddRow(models.Row{Name: r.Name, Lower: numeric.Add(r.Lower, -r.Expr.Const), Upper: numeric.Add(r.Upper, -r.Expr.Const), Terms: r.Expr.Terms})
	}
	return mip
}

func (p *Program) disjunctions() []tree.Disjunction {
	all := make([]tree.Disjunction, len(p.Pairs))
	for i, pair := range p.Pairs {
		all[i] = tree.Disjunction{pair[0].Limit(), pair[1].Limit()}
	}
	return all
}
