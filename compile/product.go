package compile

import (
	"slices"

	"bilc/internal/base/pieces"
	"bilc/lang"
	"bilc/models"
)

// cross multiplies the two expressions on top of the stack, which both hold variables. The second was written as last.
func (f *frame) cross(e, last lang.Expr, first, second mark, a, b float64) float64 {
	right := f.sum.merged(second, b)
	right.Terms, right.Products, right.Monomials = extend(make([]models.Term, 0, 4), right.Terms...), slices.Clone(right.Products), slices.Clone(right.Monomials)
	f.sum.cut(second)
	left := f.sum.merged(first, a)
	left.Terms, left.Products, left.Monomials = extend(make([]models.Term, 0, 4), left.Terms...), slices.Clone(left.Products), slices.Clone(left.Monomials)
	f.checkProduct(e, last, left, right)
	f.countTerms(max(sizeOf(left)*sizeOf(right)-sizeOf(left)-sizeOf(right), 0))

	constant := f.rescale(e, first, a, multiply, b)
	second = f.sum.mark()
	f.sum.terms, f.sum.products, f.sum.monomials = extend(f.sum.terms, right.Terms...), extend(f.sum.products, right.Products...), extend(f.sum.monomials, right.Monomials...)
	f.rescale(e, second, 0, multiply, a)
	span := f.spanOf(e)
	if sizeOf(left) > len(left.Terms) || sizeOf(right) > len(right.Terms) {
		f.emitMonomials(e, monomialsOf(left), monomialsOf(right))
		return constant
	}
	for _, x := range left.Terms {
		for _, y := range right.Terms {
			coef, low, high := f.finite(e, multiply(x.Coef, y.Coef)), min(x.Var, y.Var), max(x.Var, y.Var)
			if pieces.IsProduct(low, high, f.leaderEnd) {
				f.sum.products = extend(f.sum.products, models.Product{Leader: low, Follower: high, Coef: coef, Span: span})
			} else {
				f.sum.monomials, f.nonlinear = extend(f.sum.monomials, models.Monomial{Factors: []int{low, high}, Coef: coef, Span: span}), true
			}
		}
	}
	return constant
}

// emitMonomials multiplies two sums, one of which holds products.
func (f *frame) emitMonomials(e lang.Expr, left, right []models.Monomial) {
	for _, x := range left {
		for _, y := range right {
			f.step()
			factors, coef := slices.Concat(x.Factors, y.Factors), f.finite(e, multiply(x.Coef, y.Coef))
			slices.Sort(factors)
			if len(factors) == 2 && pieces.IsProduct(factors[0], factors[1], f.leaderEnd) {
				f.sum.products = extend(f.sum.products, models.Product{Leader: factors[0], Follower: factors[1], Coef: coef, Span: f.spanOf(e)})
			} else {
				f.sum.monomials, f.nonlinear = extend(f.sum.monomials, models.Monomial{Factors: factors, Coef: coef, Span: f.spanOf(e)}), true
			}
		}
	}
}

// monomialsOf lists all of an expression but its constant.
func monomialsOf(e models.Expr) []models.Monomial {
	all := slices.Clone(e.Monomials)
	for _, t := range e.Terms {
		all = append(all, models.Monomial{Factors: []int{t.Var}, Coef: t.Coef})
	}
	for _, p := range e.Products {
		all = append(all, models.Monomial{Factors: []int{p.Leader, p.Follower}, Coef: p.Coef})
	}
	return all
}

func degreeOf(e models.Expr) int {
	degree := max(min(len(e.Terms), 1), 2*min(len(e.Products), 1))
	for _, m := range e.Monomials {
		degree = max(degree, len(m.Factors))
	}
	return degree
}

// checkProduct rejects what the program can't hold. Terms are sorted, so a factor's first and last tell whose variables it holds.
func (f *frame) checkProduct(e, last lang.Expr, left, right models.Expr) {
	at := func(fault lang.Diagnostic) lang.Diagnostic {
		if chain, ok := e.(*lang.Chain); ok {
			fault.Span = chain.Operands[0].Span().To(last.Span())
		}
		return fault
	}
	pair := func(x, y int) string { return " are multiplied: " + f.variableName(x) + " * " + f.variableName(y) }
	switch {
	case sizeOf(left) == 0 || sizeOf(right) == 0:
		return
	case degreeOf(left)+degreeOf(right) > maxDegree:
		panic(at(f.fault(e, "over %d variables are multiplied", maxDegree)).WithHint("for a product of binaries, write min(...) of them"))
	case !f.bilinearOnly:
		return
	case len(left.Products)+len(right.Products) > 0:
		panic(at(f.notBilinear(e, "three variables are multiplied")))
	}
	if x, y := left.Terms[0].Var, right.Terms[0].Var; max(x, y) < f.leaderEnd {
		panic(at(f.notBilinear(e, "two of the leader's variables"+pair(x, y))))
	}
	if x, y := left.Terms[len(left.Terms)-1].Var, right.Terms[len(right.Terms)-1].Var; min(x, y) >= f.leaderEnd {
		panic(at(f.notBilinear(e, "two follower variables"+pair(x, y))))
	}
}

const onlyBilinear = "compile.Ground gives linear terms, and a leader's variable times a follower's; compile.GroundAny takes any model"

func (f *frame) notBilinear(e lang.Expr, message string) lang.Diagnostic {
	return f.fault(e, "%s", message).WithHint(onlyBilinear)
}

// emitTimes multiplies what stands since a mark, and its constant, by an expression. It returns the new constant.
func (f *frame) emitTimes(e lang.Expr, m mark, constant float64, factor models.Expr) float64 {
	second := f.sum.mark()
	return f.cross(e, lastOperand(e), m, second, constant, f.emitExpr(factor))
}

func lastOperand(e lang.Expr) lang.Expr {
	if chain, ok := e.(*lang.Chain); ok {
		return chain.Operands[len(chain.Ops)]
	}
	return e
}

func (f *frame) emitPower(e *lang.Chain) float64 {
	base, exponent := f.expression(e.Operands[0]), snap(f.number(e.Operands[1]))
	if !isWhole(exponent) || exponent < 0 || exponent > maxDegree {
		panic(f.fault(e, "an expression with variables can be squared, but not raised to the power %s", formatNumber(exponent)).
			WithHint("approximate the curve with piecewise"))
	}
	m, constant := f.sum.mark(), 1.0
	for range int(exponent) {
		constant = f.emitTimes(e, m, constant, base)
	}
	return constant
}
