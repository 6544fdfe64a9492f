package master

import (
	"fmt"
	"math"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// AddVariables gives an empty MIP a column for each of the first variables, one for each range of the box.
// A variable with a step other than 1 also gets a column that counts its steps; those are returned.
func AddVariables(p *analysis.Part, mip *models.MIP, box []numeric.Interval) map[int]int {
	for v, span := range box {
		mip.AddColumn(models.Column{Name: p.Program.VarName(v), Lower: span.Lower, Upper: span.Upper, Integer: p.Program.Vars[v].Step == 1})
	}
	counts := map[int]int{}
	for v, span := range box {
		if step := p.Program.Vars[v].Step; step != 0 && step != 1 {
			name := "steps_" + mip.Columns[v].Name
			counts[v] = mip.AddColumn(models.Column{Name: name, Lower: math.Round(span.Lower / step), Upper: math.Round(span.Upper / step), Integer: true})
			mip.AddRow(linear.Exactly("in_"+name, 0, linear.Term(1, v), linear.Term(-step, counts[v])))
		}
	}
	return counts
}

// An expansion writes a bounded discrete variable as lower + step * (sum of 2^k digit[k]).
type expansion struct {
	lower, step float64
	digits      []int
}

func (m *Master) expand(v int) *expansion {
	if e := m.expansions[v]; e != nil {
		return e
	}
	e := &expansion{lower: m.Box[v].Lower, step: m.Program.Vars[v].Step}
	m.expansions[v] = e
	if e.step == 1 && m.Box[v] == (numeric.Interval{Upper: 1}) {
		e.digits = []int{v}
		return e
	}
	name, sum := m.MIP.Columns[v].Name, []models.Term{linear.Term(1, v)}
	for k := range m.DigitCount(v) {
		digit := m.MIP.AddColumn(models.Column{Name: fmt.Sprintf("digit%d_%s", k, name), Upper: 1, Integer: true})
		e.digits = append(e.digits, digit)
		sum = append(sum, linear.Term(-math.Ldexp(e.step, k), digit))
	}
	m.MIP.AddRow(linear.Exactly("digits_"+name, e.lower, sum...))
	return e
}

// linearize expands the factor that has fewer digits, and multiplies each digit by the other factor.
func (m *Master) linearize(product models.Product) ([]models.Term, error) {
	key := analysis.Pair{Leader: product.Leader, Follower: product.Follower}
	if terms, known := m.products[key]; known {
		return terms, nil
	}
	if m.Inexact(product) && m.Followers[m.Program.Vars[product.Follower].Owner].ByDuality {
		return m.relax(key), nil
	}
	if m.Inexact(product) {
		return nil, m.RefuseProduct(product)
	}
	whole, other := m.Factors(product)
	e := m.expand(whole)
	terms := []models.Term{linear.Term(e.lower, other)}
	taken := m.Box[other] // the other factor's range where a digit is 1
	if ceiling, ok := m.Ceilings[key]; ok && whole == product.Follower {
		taken.Upper = math.Min(taken.Upper, ceiling)
	}
	for k, digit := range e.digits {
		terms = append(terms, linear.Term(math.Ldexp(e.step, k), m.multiply(other, digit, taken)))
	}
	terms = models.MergeTerms(terms)
	if len(e.digits) > 1 {
		m.envelope(terms, whole, other)
	}
	m.products[key] = terms
	return terms, nil
}

// multiply adds a column w that equals v times a binary digit.
func (m *Master) multiply(v, digit int, taken numeric.Interval) int {
	box, name := m.Box[v], m.MIP.Columns[v].Name+"_x_"+m.MIP.Columns[digit].Name
	w := m.MIP.AddColumn(models.Column{Name: name, Lower: math.Min(0, taken.Lower), Upper: math.Max(0, taken.Upper)})
	m.MIP.AddRow(linear.AtMost("off_hi_"+name, 0, linear.Term(1, w), linear.Term(-taken.Upper, digit)))
	if taken.Lower != 0 {
		m.MIP.AddRow(linear.AtMost("off_lo_"+name, 0, linear.Term(-1, w), linear.Term(taken.Lower, digit)))
	}
	m.MIP.AddRow(linear.AtMost("on_hi_"+name, -box.Lower, linear.Term(1, w), linear.Term(-1, v), linear.Term(-box.Lower, digit)))
	m.MIP.AddRow(linear.AtMost("on_lo_"+name, box.Upper, linear.Term(-1, w), linear.Term(1, v), linear.Term(box.Upper, digit)))
	return w
}

// envelope adds McCormick's rows for the whole product, which the rows for single digits don't imply.
func (m *Master) envelope(product []models.Term, u, v int) {
	name := "envelope_" + m.MIP.Columns[v].Name + "_x_" + m.MIP.Columns[u].Name
	for i, a := range []float64{m.Box[u].Lower, m.Box[u].Upper} {
		for j, b := range []float64{m.Box[v].Lower, m.Box[v].Upper} {
			if math.IsInf(a, 0) || math.IsInf(b, 0) {
				continue
			}
			// (u - a)(v - b) has a known sign.
			sign := 1.0
			if i == j {
				sign = -1
			}
			m.MIP.AddRow(linear.AtMost(name, -sign*a*b, linear.Append([]models.Term{linear.Term(-sign*b, u), linear.Term(-sign*a, v)}, product, sign)...))
		}
	}
}
