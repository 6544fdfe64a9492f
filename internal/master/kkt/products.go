package kkt

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/mip/quadratic"
	"bilc/models"
)

const (
	// mostSteps keeps the tolerance on whole numbers, times the largest digit's weight, well below a step.
	mostSteps = 1 << 20
	// farthest is the multiple of a column's size beyond which its bound is too large to be a coefficient.
	farthest = 1e5
)

// Simplify removes what products it can: by the conditions' identities, and then by the digits of discrete factors.
// What is left has degree two.
func (f *Form) Simplify() {
	box := f.box()
	s := f.identities(box)
	f.Objective = s.straighten(f.Objective, 1)
	for i := f.leaderRows; i < len(f.Rows); i++ {
		f.Rows[i].Expr = s.straighten(f.Rows[i].Expr, f.Rows[i].Sign())
	}
	d := digits{Form: f, box: box, of: map[int][]int{}, products: map[[2]int]models.Expr{}}
	f.Objective = d.expand(f.Objective, 1)
	for i := range len(f.Rows) {
		e := d.expand(f.Rows[i].Expr, f.Rows[i].Sign())
		f.Rows[i].Expr = e
	}
}

// wholeFactor is the place of the bounded discrete factor with the fewest values, or -1.
func (f *Form) wholeFactor(m models.Monomial, box []numeric.Interval) int {
	best, least := -1, float64(mostSteps)
	for k, v := range m.Factors {
		if steps := box[v].Upper - box[v].Lower; len(m.Factors) == 2 && f.Columns[v].Integer && steps < least {
			best, least = k, steps
		}
	}
	return best
}

// digits writes discrete factors in binary.
type digits struct {
	*Form
	box      []numeric.Interval
	of       map[int][]int
	products map[[2]int]models.Expr
}

func (d *digits) expand(e models.Expr, sign float64) models.Expr {
	if len(e.Monomials) == 0 {
		return e
	}
	var sum poly.Sum
	sum.Add(1, e)
	for _, m := range bent(e, sign) {
		if k := d.wholeFactor(m, d.box); k >= 0 {
			sum.Add(m.Coef, d.product(m.Factors[k], m.Factors[1-k]))
		} else if len(m.Factors) > 2 {
			sum.AddProduct(m.Coef, m.Span, m.Factors[0], d.name(m))
		} else {
			continue
		}
		sum.AddProduct(-m.Coef, nil, m.Factors...)
	}
	return sum.Expr()
}

// name makes a column for the last two of three factors.
func (d *digits) name(m models.Monomial) int {
	u, v := m.Factors[1], m.Factors[2]
	column := d.AddColumn(models.Column{Name: d.Columns[u].Name + "*" + d.Columns[v].Name, Lower: math.Inf(-1), Upper: math.Inf(1)}, d.Sizes[u]*d.Sizes[v])
	definition := poly.Variable(-1, column)
	definition.Monomials = []models.Monomial{{Factors: []int{u, v}, Coef: 1, Span: m.Span}}
	d.AddRow(d.Columns[column].Name, 0, definition, 0)
	return column
}

func (d *digits) product(whole, other int) models.Expr {
	if known, has := d.products[[2]int{whole, other}]; has {
		return known
	}
	var sum poly.Sum
	sum.AddProduct(d.box[whole].Lower, nil, other)
	for k, digit := range d.digitsOf(whole) {
		sum.AddProduct(math.Ldexp(1, k), nil, d.switched(digit, other))
	}
	d.products[[2]int{whole, other}] = sum.Expr()
	return d.products[[2]int{whole, other}]
}

// digitsOf has binary columns for the steps that a column is above its least value, the units first.
func (d *digits) digitsOf(whole int) []int {
	if known, has := d.of[whole]; has {
		return known
	}
	span, name := d.box[whole], d.Columns[whole].Name
	if span == (numeric.Interval{Upper: 1}) {
		return []int{whole}
	}
	total := poly.Variable(1, whole)
	for k := range bits.Len(uint(max(0, span.Upper-span.Lower))) {
		digit := d.AddColumn(models.Column{Name: fmt.Sprintf("digit%d.%s", k, name), Upper: 1, Integer: true}, 1)
		d.of[whole], total.Terms = append(d.of[whole], digit), append(total.Terms, models.Term{Var: digit, Coef: -math.Ldexp(1, k)})
	}
	d.AddRow("digits."+name, span.Lower, total, span.Lower)
	return d.of[whole]
}

// switched is a column that equals another if a digit is 1, and else 0. The other is split in two parts, one for each value
// of the digit. Its bounds close the part that is not in use, and where it has none a pair does.
func (d *digits) switched(digit, other int) int {
	span, size, name := d.box[other], d.Sizes[other], d.Columns[digit].Name+"*"+d.Columns[other].Name
	var parts [2]int
	for value := range parts {
		part := models.Column{Name: [2]string{"off.", "on."}[value] + name, Lower: math.Inf(-1), Upper: math.Inf(1)}
		if span.Lower >= 0 {
			part.Lower = 0
		} else if span.Upper <= 0 {
			part.Upper = 0
		}
		parts[value] = d.AddColumn(part, size)
		inUse, closed := [2]models.Expr{poly.Plus(poly.Constant(1), -1, poly.Variable(1, digit)), poly.Variable(1, digit)}[value], true
		for side, bound := range []float64{span.Lower, span.Upper} {
			if math.Abs(bound) > farthest*size {
				closed = false
			} else if bound != 0 {
				d.AddRow(part.Name, [2]float64{0, math.Inf(-1)}[side], poly.Plus(poly.Variable(1, parts[value]), -bound, inUse), [2]float64{math.Inf(1), 0}[side])
			}
		}
		if !closed {
			d.Pairs = append(d.Pairs, quadratic.Pair{{Column: digit, Value: float64(value)}, {Column: parts[value]}})
		}
	}
	d.AddRow(name, 0, models.Expr{Terms: []models.Term{{Var: other, Coef: -1}, {Var: parts[0], Coef: 1}, {Var: parts[1], Coef: 1}}}, 0)
	return parts[1]
}

// box has bounds that hold for every solution: the columns' own, and where those are missing, any that linear rows imply.
func (f *Form) box() []numeric.Interval {
	const passes = 4
	box := make([]numeric.Interval, len(f.Columns))
	for j := range box {
		box[j] = f.Range(j)
	}
	for range passes {
		for _, row := range f.Rows {
			if len(row.Expr.Monomials) == 0 && slices.ContainsFunc(row.Expr.Terms, func(t models.Term) bool { return !box[t.Var].Bounded() }) {
				f.narrow(box, row.Expr.Terms, 1, row.Upper-row.Expr.Const)
				f.narrow(box, row.Expr.Terms, -1, row.Expr.Const-row.Lower)
			}
		}
	}
	return box
}

// narrow applies sign * terms <= limit.
func (f *Form) narrow(box []numeric.Interval, terms []models.Term, sign, limit float64) {
	least, size, open := 0.0, math.Abs(limit), 0
	for _, t := range terms {
		if part := box[t.Var].Scale(sign * t.Coef).Lower; math.IsInf(part, 0) {
			open++
		} else {
			least, size = least+part, size+math.Abs(part)
		}
	}
	for _, t := range terms {
		part, span := box[t.Var].Scale(sign*t.Coef).Lower, &box[t.Var]
		if math.IsInf(limit, 0) || open > 1 || open == 1 && !math.IsInf(part, 0) {
			continue
		}
		room, step := numeric.Shortest(limit-least+numeric.Finite(part)+numeric.Exact*size, numeric.Exact/2*size), 0.0
		if f.Columns[t.Var].Integer {
			step = 1
		}
		if bound := room / (sign * t.Coef); sign*t.Coef > 0 && math.IsInf(span.Upper, 0) {
			span.Upper = max(span.Lower, numeric.Floor(bound, step))
		} else if sign*t.Coef < 0 && math.IsInf(span.Lower, 0) {
			span.Lower = min(span.Upper, numeric.Ceil(bound, step))
		}
	}
}
