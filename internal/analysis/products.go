package analysis

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// MaxDigits keeps a solver's integrality tolerance, times the largest digit's weight, well below a step.
const MaxDigits = 30

// DigitCount is the number of binary digits that the variable needs: more than MaxDigits if it can't be expanded.
func (p *Part) DigitCount(v int) int {
	box, step := p.Box[v], p.Program.Vars[v].Step
	if box.Lower == box.Upper {
		return 0
	}
	if steps := math.Round((box.Upper - box.Lower) / step); steps < 1<<MaxDigits {
		return bits.Len(uint(steps))
	}
	return MaxDigits + 1
}

// Factors puts first the one with fewer digits.
func (p *Part) Factors(product models.Product) (whole, other int) {
	if p.DigitCount(product.Leader) < p.DigitCount(product.Follower) {
		return product.Leader, product.Follower
	}
	return product.Follower, product.Leader
}

// Inexact reports whether digits can't make the product linear.
func (p *Part) Inexact(product models.Product) bool {
	whole, other := p.Factors(product)
	return p.DigitCount(whole) > MaxDigits || p.DigitCount(whole) > 0 && !p.Box[other].Bounded()
}

// UseDuality lets the KKT conditions enforce the optimality of LP followers, but for the linked ones that the
// caller leaves to cuts. It needs the bounds.
func (p *Part) UseDuality(byCuts func(*Follower) bool) {
	for i := range p.Followers {
		f := &p.Followers[i]
		f.ByDuality = f.Class == LPFollower && (len(f.Links) == 0 || slices.ContainsFunc(f.Objective.Products, p.Inexact) || !byCuts(f))
	}
}

// strayProduct returns a product of a leader's expression that is neither exact nor part of a multiple of an
// unlinked LP follower's inexact products, if there is one.
func (p *Part) strayProduct(e models.Expr, inexact func(models.Product) bool) (models.Product, bool) {
	exact := func(product models.Product) bool { return !inexact(product) }
	rest := slices.DeleteFunc(slices.Clone(e.Products), exact)
	for len(rest) > 0 {
		f := &p.Followers[p.Program.Vars[rest[0].Follower].Owner]
		own := slices.DeleteFunc(slices.Clone(f.Objective.Products), exact)
		count, _ := slices.BinarySearchFunc(rest, f.End, func(product models.Product, end int) int { return product.Follower - end })
		for k, product := range rest[:count] {
			if f.Class != LPFollower || len(f.Links) > 0 || k >= len(own) || own[k].Leader != product.Leader || own[k].Follower != product.Follower ||
				math.Abs(product.Coef-rest[0].Coef/own[0].Coef*own[k].Coef) > 10*numeric.Exact*math.Abs(product.Coef) {
				return product, true
			}
		}
		if count < len(own) {
			return rest[0], true
		}
		rest = rest[count:]
	}
	return models.Product{}, false
}

// CheckPayments refuses a product of the leader that neither digits nor strong duality make exact.
func (p *Part) CheckPayments() error {
	leader := &p.Program.Leader
	for _, c := range append([]models.Constraint{{Expr: leader.Objective}}, leader.Constraints...) {
		if product, ok := p.strayProduct(c.Expr, p.Inexact); ok {
			return p.RefuseProduct(product)
		}
	}
	return nil
}

// whyNotDuality says what keeps strong duality from giving a product of two continuous variables.
func (p *Part) whyNotDuality(product models.Product) string {
	switch f := &p.Followers[p.Program.Vars[product.Follower].Owner]; {
	case f.Class != LPFollower:
		return ""
	case len(f.Links) > 0:
		return fmt.Sprintf(", and the leader's %s is in a constraint of %s", p.Program.VarName(f.Links[0]), f.Label)
	case !f.ByDuality:
		return " (--algorithm auto may manage it)"
	default:
		return fmt.Sprintf(", and the leader's products with %s are not a multiple of those in its objective", f.Label)
	}
}

// A MissingBound is a refusal that bounds on one variable would lift.
type MissingBound struct {
	*models.Refusal
	Var int
}

func (e *MissingBound) Unwrap() error { return e.Refusal }

// NotLinear is the refusal of a product of two continuous variables, which a global solver may yet manage.
type NotLinear struct{ *models.Refusal }

func (e NotLinear) Unwrap() error { return e.Refusal }

// RefuseProduct says why a product is Inexact, and what would mend that.
func (p *Part) RefuseProduct(product models.Product) error {
	b := p.Program
	x, y := product.Leader, product.Follower
	span := b.Vars[x].Label.Decl.Span
	if product.Span != nil {
		span = *product.Span
	}
	if b.Vars[x].Step == 0 && b.Vars[y].Step == 0 {
		return NotLinear{&models.Refusal{
			Span:    span,
			Message: fmt.Sprintf("%s times %s can't be solved exactly here, because both are continuous%s", b.VarName(x), b.VarName(y), p.whyNotDuality(product)),
			Hint:    fmt.Sprintf("give %s a step, such as `step 0.01`, or make %s `integer`", b.Vars[x].Label.Decl.Name, b.Vars[y].Label.Decl.Name),
		}}
	}
	for _, factors := range [][2]int{{x, y}, {y, x}} {
		if !p.Box[factors[0]].Bounded() {
			return p.AskForBound(factors[0], span, "it multiplies "+b.VarName(factors[1]))
		}
	}
	return &models.Refusal{
		Span:    span,
		Message: fmt.Sprintf("%s times %s can't be solved exactly, because each has over 2^%d values", b.VarName(x), b.VarName(y), MaxDigits),
		Hint:    "give one of them tighter bounds or a larger step",
	}
}

// AskForBound refuses the model because v needs a bound, for the given reason.
func (p *Part) AskForBound(v int, span models.Span, because string) *MissingBound {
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
