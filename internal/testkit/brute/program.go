package brute

import (
	"math"
	"slices"

	"bilc/internal/base/list"
	"bilc/models"
)

var inf = math.Inf(1)

// far limits the search for stepped variables that have no bound. No vertex of a generated model lies near it.
const far = 500

// A linear is an expression with no products, in which a variable may occur twice.
type linear = models.Expr

// plus returns l + factor * other.
func plus(l linear, factor float64, other linear) linear {
	l.Terms = slices.Grow(slices.Clone(l.Terms), len(other.Terms))
	addScaled(&l, factor, other)
	return l
}

func variable(coef float64, v int) linear { return linear{Terms: []models.Term{{Var: v, Coef: coef}}} }

// A condition requires lower <= linear <= upper.
type condition struct {
	linear
	lower, upper float64
}

// A box holds bounds for every variable. One whose bounds are equal is fixed.
type box struct{ lower, upper []float64 }

func (x box) clone() box { return box{slices.Clone(x.lower), slices.Clone(x.upper)} }

func (x box) fix(v int, value float64) { x.lower[v], x.upper[v] = value, value }

func (x box) fixed(v int) bool { return x.lower[v] == x.upper[v] }

// linearise writes factor * e without the fixed variables. One factor of each product must be fixed.
func (x box) linearise(factor float64, e models.Expr) linear {
	l := linear{Const: factor * e.Const}
	add := func(v int, coef float64) {
		if x.fixed(v) {
			l.Const += coef * x.lower[v]
		} else if coef != 0 {
			l.Terms = append(l.Terms, models.Term{Var: v, Coef: coef})
		}
	}
	for _, t := range e.Terms {
		add(t.Var, factor*t.Coef)
	}
	for _, p := range e.Products {
		switch {
		case x.fixed(p.Follower):
			add(p.Leader, factor*p.Coef*x.lower[p.Follower])
		case x.fixed(p.Leader):
			add(p.Follower, factor*p.Coef*x.lower[p.Leader])
		default:
			panic("brute: a product has no fixed factor")
		}
	}
	return l
}

func (x box) conditions(rows []models.Constraint) []condition {
	return list.Map(rows, func(row models.Constraint) condition {
		return condition{x.linearise(1, row.Expr), row.Lower, row.Upper}
	})
}

// A program minimises cost. A variable is continuous unless it has a positive entry in steps.
type program struct {
	box
	steps      []float64
	conditions []condition
	cost       linear
}

// solve returns the least cost and a point that has it: +Inf and nil if there is no point, -Inf if none is best.
func (p program) solve() (float64, []float64) {
	value, point := p.relax()
	if point == nil || p.fractional(point) < 0 {
		return value, point
	}
	p.box = p.clone()
	for v, step := range p.steps {
		if step > 0 {
			p.lower[v], p.upper[v] = max(p.lower[v], -far*step), min(p.upper[v], far*step)
		}
	}
	if value > -inf {
		return p.branch(inf)
	}
	// With rational data, a ray of the relaxation is a ray from any of the program's points.
	p.cost = linear{}
	_, point = p.branch(inf)
	if point == nil {
		return inf, nil
	}
	return -inf, point
}

// branch returns the best point that costs less than cutoff.
func (p program) branch(cutoff float64) (float64, []float64) {
	value, point := p.relax()
	if value >= cutoff-eps {
		return inf, nil
	}
	v := p.fractional(point)
	if v < 0 {
		return value, point
	}
	down, up := p, p
	down.box, up.box = p.clone(), p.clone()
	down.upper[v] = math.Floor(point[v]/p.steps[v]) * p.steps[v]
	up.lower[v] = math.Ceil(point[v]/p.steps[v]) * p.steps[v]
	value, point = down.branch(cutoff)
	if better, other := up.branch(min(cutoff, value)); other != nil {
		return better, other
	}
	return value, point
}

// fractional returns a variable that is off its step, or -1.
func (p program) fractional(point []float64) int {
	for v, step := range p.steps {
		if step > 0 && math.Abs(point[v]/step-math.Round(point[v]/step)) > 100*eps {
			return v
		}
	}
	return -1
}

// relax is solve without the steps.
func (p program) relax() (float64, []float64) {
	for v := range p.lower {
		if p.lower[v] > p.upper[v]+eps {
			return inf, nil
		}
	}
	form := newStandardForm(p)
	for _, c := range p.conditions {
		form.require(c)
	}
	gains, _ := form.dense(-1, p.cost)
	x, unbounded := simplex(form.a, form.b, gains)
	if x == nil {
		return inf, nil
	}
	point := form.origin
	for v, columns := range form.columns {
		for _, c := range columns {
			point[v] += c.Coef * x[c.Var]
		}
	}
	if unbounded {
		return -inf, point
	}
	return p.cost.Value(point), point
}

// A standardForm writes each variable as its origin plus or minus non-negative columns.
type standardForm struct {
	origin  []float64
	columns [][]models.Term
	width   int
	a       [][]float64
	b       []float64
}

func newStandardForm(p program) *standardForm {
	f := &standardForm{origin: make([]float64, len(p.lower)), columns: make([][]models.Term, len(p.lower))}
	used := make([]bool, len(p.lower))
	markVariables(used, p.cost)
	for _, c := range p.conditions {
		markVariables(used, c.linear)
	}
	for v := range p.lower {
		signs := []float64{1, -1}
		if p.lower[v] > -inf {
			f.origin[v], signs = p.lower[v], signs[:1]
		} else if p.upper[v] < inf {
			f.origin[v], signs = p.upper[v], signs[1:]
		}
		if !used[v] || p.fixed(v) {
			continue
		}
		for _, sign := range signs {
			f.columns[v] = append(f.columns[v], models.Term{Var: f.width, Coef: sign})
			f.width++
		}
	}
	for v, columns := range f.columns {
		if len(columns) == 1 && p.lower[v] > -inf {
			f.require(condition{variable(1, v), -inf, p.upper[v]})
		}
	}
	return f
}

// dense writes factor * l over the columns.
func (f *standardForm) dense(factor float64, l linear) (row []float64, constant float64) {
	row = make([]float64, f.width)
	for _, t := range l.Terms {
		for _, c := range f.columns[t.Var] {
			row[c.Var] += factor * t.Coef * c.Coef
		}
	}
	return row, factor * l.Value(f.origin)
}

func (f *standardForm) require(c condition) {
	if c.upper < inf {
		row, constant := f.dense(1, c.linear)
		f.a, f.b = append(f.a, row), append(f.b, c.upper-constant)
	}
	if c.lower > -inf {
		row, constant := f.dense(-1, c.linear)
		f.a, f.b = append(f.a, row), append(f.b, -c.lower-constant)
	}
}
