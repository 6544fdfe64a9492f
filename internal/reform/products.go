package reform

import (
	"fmt"
	"math"
	"math/bits"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// addVariables gives an empty MIP a column for each of the first variables, one for each range of the box.
// A variable with a step other than 1 also gets a column that counts its steps; those are returned.
func (p *Problem) addVariables(mip *models.MIP, box []numeric.Interval) map[int]int {
	for v, span := range box {
		mip.AddColumn(models.Column{Name: p.Program.VarName(v), Lower: span.Lower, Upper: span.Upper, Integer: p.Program.Vars[v].Step == 1})
	}
	counts := map[int]int{}
	for v, span := range box {
		if step := p.Program.Vars[v].Step; step != 0 && step != 1 {
			name := "steps_" + mip.Columns[v].Name
			counts[v] = mip.AddColumn(models.Column{Name: name, Lower: math.Round(span.Lower / step), Upper: math.Round(span.Upper / step), Integer: true})
			mip.AddRow(exactly("in_"+name, 0, term(1, v), term(-step, counts[v])))
		}
	}
	return counts
}

// An expansion writes a bounded discrete variable as lower + step * (sum of 2^k digit[k]).
type expansion struct {
	lower, step float64
	digits      []int
}

// maxDigits keeps a solver's integrality tolerance, times the largest digit's weight, well below a step.
const maxDigits = 30

// digitCount is the number of binary digits that the variable needs: more than maxDigits if it can't be expanded.
func (p *Problem) digitCount(v int) int {
	box, step := p.Box[v], p.Program.Vars[v].Step
	if box.Lower == box.Upper {
		return 0
	}
	if steps := math.Round((box.Upper - box.Lower) / step); steps < 1<<maxDigits {
		return bits.Len(uint(steps))
	}
	return maxDigits + 1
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
	name, sum := m.MIP.Columns[v].Name, []models.Term{term(1, v)}
	for k := range m.digitCount(v) {
		digit := m.MIP.AddColumn(models.Column{Name: fmt.Sprintf("digit%d_%s", k, name), Upper: 1, Integer: true})
		e.digits = append(e.digits, digit)
		sum = append(sum, term(-math.Ldexp(e.step, k), digit))
	}
	m.MIP.AddRow(exactly("digits_"+name, e.lower, sum...))
	return e
}

// A linearProduct is a sum of columns that equals a product wherever the digits are whole.
type linearProduct struct {
	pair
	terms  []models.Term
	digits []int
}

// factors puts first the one with fewer digits.
func (p *Problem) factors(product models.Product) (whole, other int) {
	if p.digitCount(product.Leader) < p.digitCount(product.Follower) {
		return product.Leader, product.Follower
	}
	return product.Follower, product.Leader
}

// inexact reports whether digits can't make the product linear.
func (p *Problem) inexact(product models.Product) bool {
	whole, other := p.factors(product)
	return p.digitCount(whole) > maxDigits || p.digitCount(whole) > 0 && !p.Box[other].Bounded()
}

// linearize expands the factor that has fewer digits, and multiplies each digit by the other factor.
func (m *Master) linearize(product models.Product) (*linearProduct, error) {
	key := pair{product.Leader, product.Follower}
	if linear := m.products[key]; linear != nil {
		return linear, nil
	}
	if m.inexact(product) && m.Followers[m.Program.Vars[product.Follower].Owner].ByDuality {
		return m.relax(key), nil
	}
	if m.inexact(product) {
		return nil, m.refuseProduct(product)
	}
	whole, other := m.factors(product)
	e := m.expand(whole)
	linear := &linearProduct{pair: key, terms: []models.Term{term(e.lower, other)}, digits: e.digits}
	taken := m.Box[other] // the other factor's range where a digit is 1
	if ceiling, ok := m.ceilings[key]; ok && whole == product.Follower {
		taken.Upper = math.Min(taken.Upper, ceiling)
	}
	for k, digit := range e.digits {
		linear.terms = append(linear.terms, term(math.Ldexp(e.step, k), m.multiply(other, digit, taken)))
	}
	linear.terms = models.MergeTerms(linear.terms)
	if len(e.digits) > 1 {
		m.envelope(linear.terms, whole, other)
	}
	m.products[key], m.order = linear, append(m.order, linear)
	return linear, nil
}

// multiply adds a column w that equals v times a binary digit.
func (m *Master) multiply(v, digit int, taken numeric.Interval) int {
	box, name := m.Box[v], m.MIP.Columns[v].Name+"_x_"+m.MIP.Columns[digit].Name
	w := m.MIP.AddColumn(models.Column{Name: name, Lower: math.Min(0, taken.Lower), Upper: math.Max(0, taken.Upper)})
	m.MIP.AddRow(atMost("off_hi_"+name, 0, term(1, w), term(-taken.Upper, digit)))
	if taken.Lower != 0 {
		m.MIP.AddRow(atMost("off_lo_"+name, 0, term(-1, w), term(taken.Lower, digit)))
	}
	m.MIP.AddRow(atMost("on_hi_"+name, -box.Lower, term(1, w), term(-1, v), term(-box.Lower, digit)))
	m.MIP.AddRow(atMost("on_lo_"+name, box.Upper, term(-1, w), term(1, v), term(box.Upper, digit)))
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
			m.MIP.AddRow(atMost(name, -sign*a*b, appendScaled([]models.Term{term(-sign*b, u), term(-sign*a, v)}, product, sign)...))
		}
	}
}

// A MissingBound is a refusal that bounds on one variable would lift.
type MissingBound struct {
	*models.Refusal
	Var int
}

func (e *MissingBound) Unwrap() error { return e.Refusal }

func (p *Problem) refuseProduct(product models.Product) error {
	b := p.Program
	x, y := product.Leader, product.Follower
	span := b.Vars[x].Label.Decl.Span
	if product.Span != nil {
		span = *product.Span
	}
	if b.Vars[x].Step == 0 && b.Vars[y].Step == 0 {
		return &models.Refusal{
			Span:    span,
			Message: fmt.Sprintf("%s times %s can't be solved exactly here, because both are continuous%s", b.VarName(x), b.VarName(y), p.whyNotDuality(product)),
			Hint:    fmt.Sprintf("give %s a step, such as `step 0.01`, or make %s `integer`", b.Vars[x].Label.Decl.Name, b.Vars[y].Label.Decl.Name),
		}
	}
	for _, factors := range [][2]int{{x, y}, {y, x}} {
		if !p.Box[factors[0]].Bounded() {
			return p.AskForBound(factors[0], span, "it multiplies "+b.VarName(factors[1]))
		}
	}
	return &models.Refusal{
		Span:    span,
		Message: fmt.Sprintf("%s times %s can't be solved exactly, because each has over 2^%d values", b.VarName(x), b.VarName(y), maxDigits),
		Hint:    "give one of them tighter bounds or a larger step",
	}
}

// AskForBound refuses the model because v needs a bound, for the given reason.
func (p *Problem) AskForBound(v int, span models.Span, because string) *MissingBound {
	side, example := "an upper", "<= 100"
	if math.IsInf(p.Box[v].Lower, -1) {
		side, example = "a lower", ">= 0"
	}
	return &MissingBound{Var: v, Refusal: &models.Refusal{
		Span:    span,
		Message: fmt.Sprintf("%s needs %s bound, because %s, and none follows from the model", p.Program.VarName(v), side, because),
		Hint:    fmt.Sprintf("add a bound that you know to hold to the declaration of %s, such as `%s`", p.Program.Vars[v].Label.Decl.Name, example),
	}}
}
