package compile

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/lang"
	"bilc/models"
)

// An accumulator is a stack of terms and products. The value of an expression is what it pushed
// since a mark, and a constant.
type accumulator struct {
	terms     []models.Term
	products  []models.Product
	monomials []models.Monomial
}

type mark struct{ terms, products, monomials int }

func (a *accumulator) mark() mark { return mark{len(a.terms), len(a.products), len(a.monomials)} }

func (a *accumulator) cut(m mark) {
	a.terms, a.products, a.monomials = a.terms[:m.terms], a.products[:m.products], a.monomials[:m.monomials]
}

func sizeOf(e models.Expr) int { return len(e.Terms) + len(e.Products) + len(e.Monomials) }

// apply changes each coefficient since a mark, and reports whether all stay finite.
func (a *accumulator) apply(m mark, operation func(coef, k float64) float64, k float64) bool {
	finite := true
	for i := m.terms; i < len(a.terms); i++ {
		a.terms[i].Coef = operation(a.terms[i].Coef, k)
		finite = finite && numeric.IsFinite(a.terms[i].Coef)
	}
	for i := m.products; i < len(a.products); i++ {
		a.products[i].Coef = operation(a.products[i].Coef, k)
		finite = finite && numeric.IsFinite(a.products[i].Coef)
	}
	for i := m.monomials; i < len(a.monomials); i++ {
		a.monomials[i].Coef = operation(a.monomials[i].Coef, k)
		finite = finite && numeric.IsFinite(a.monomials[i].Coef)
	}
	return finite
}

func (a *accumulator) negate(m mark) { a.apply(m, func(coef, _ float64) float64 { return -coef }, 0) }

// merged adds up the like terms since a mark, and gives a view of the result.
func (a *accumulator) merged(m mark, constant float64) models.Expr {
	e := models.Expr{Const: constant}
	e.Terms = merge(a.terms[m.terms:], func(t *models.Term) *float64 { return &t.Coef },
		func(x, y models.Term) int { return cmp.Compare(x.Var, y.Var) })
	e.Products = merge(a.products[m.products:], func(p *models.Product) *float64 { return &p.Coef },
		func(x, y models.Product) int {
			return cmp.Or(cmp.Compare(x.Follower, y.Follower), cmp.Compare(x.Leader, y.Leader))
		})
	if len(a.monomials) > m.monomials {
		e.Monomials = merge(a.monomials[m.monomials:], func(p *models.Monomial) *float64 { return &p.Coef },
			func(x, y models.Monomial) int { return slices.Compare(x.Factors, y.Factors) })
	}
	a.cut(mark{m.terms + len(e.Terms), m.products + len(e.Products), m.monomials + len(e.Monomials)})
	return e
}

// merge differs from models.MergeTerms in that it adds as decimals do: 1.1 x - x is 0.1 x.
func merge[T any](list []T, coef func(*T) *float64, compare func(x, y T) int) []T {
	if !slices.IsSortedFunc(list, compare) {
		slices.SortStableFunc(list, compare)
	}
	kept := 0
	for i := 0; i < len(list); {
		list[kept] = list[i]
		sum := coef(&list[kept])
		for i++; i < len(list) && compare(list[kept], list[i]) == 0; i++ {
			*sum = add(*sum, *coef(&list[i]))
		}
		if *sum != 0 {
			kept++
		}
	}
	return list[:kept]
}

// expression evaluates a number that may hold variables.
func (f *frame) expression(e lang.Expr) models.Expr {
	m := f.sum.mark()
	return f.take(e, m, f.emit(e))
}

// take pops an expression off the stack.
func (f *frame) take(written lang.Expr, m mark, constant float64) models.Expr {
	view := f.sum.merged(m, f.finite(written, constant)+0)
	for _, term := range view.Terms {
		f.finite(written, term.Coef)
	}
	for _, product := range view.Products {
		f.finite(written, product.Coef)
	}
	for _, monomial := range view.Monomials {
		f.finite(written, monomial.Coef)
	}
	f.sum.cut(m)
	return models.Expr{Const: view.Const, Terms: copyOf(view.Terms), Products: copyOf(view.Products), Monomials: copyOf(view.Monomials)}
}

// copyOf has no spare capacity, so that those who share the program may append to it.
func copyOf[T any](list []T) []T { return slices.Clip(extend(nil, list...)) }

// emit pushes the terms of an expression, and returns its constant.
func (f *frame) emit(e lang.Expr) float64 {
	if e.Type().Kind == lang.ScalarKind {
		return f.number(e)
	}
	switch e := e.(type) {
	case *lang.Ref:
		return f.emitEntry(e)
	case *lang.If:
		if e.Condition.Type().HasVariables() {
			return f.emitChoice(e, pieces.Condition{})
		}
		return f.emit(f.branch(e))
	case *lang.Unary:
		return f.emitSigned(e.Op, e.Operand)
	case *lang.Call:
		if e.Func.Text != "sum" {
			return f.emitFunction(e)
		}
		total := 0.0
		f.run(f.loopOver(e.For, e.Args[0]), func() { total = add(total, f.emit(e.Args[0])) })
		return f.finite(e, total)
	}
	chain := e.(*lang.Chain)
	if isProduct(chain) {
		return f.emitProduct(chain)
	}
	if chain.Ops[0].Text == "^" {
		return f.emitPower(chain)
	}
	total := f.emit(chain.Operands[0])
	for i, operand := range chain.Operands[1:] {
		total = f.finite(e, add(total, f.emitSigned(chain.Ops[i].Text, operand)))
	}
	return total
}

func (f *frame) emitSigned(sign string, e lang.Expr) float64 {
	m := f.sum.mark()
	constant := f.emit(e)
	if sign == "-" {
		f.sum.negate(m)
		return -constant
	}
	return constant
}

func (f *frame) emitEntry(ref *lang.Ref) float64 {
	t, position := f.locate(ref)
	switch {
	case position < 0:
		return 0
	case t.decl.Kind == lang.VarDecl:
		f.emitVariable(position + t.shift[f.instanceAt(t, position)])
		return 0
	}
	return f.emitExpr(t.exprs[position])
}

func (f *frame) emitVariable(column int) {
	f.countTerms(1)
	f.sum.terms = append(grow(f.sum.terms, 1), models.Term{Var: column, Coef: 1})
}

func (f *frame) negated(written lang.Expr, e models.Expr) models.Expr {
	m := f.sum.mark()
	constant := f.emitExpr(e)
	f.sum.negate(m)
	return f.take(written, m, -constant)
}

func (f *frame) emitExpr(e models.Expr) float64 {
	f.countTerms(sizeOf(e))
	f.sum.monomials = extend(f.sum.monomials, e.Monomials...)
	f.sum.terms = extend(f.sum.terms, e.Terms...)
	f.sum.products = extend(f.sum.products, e.Products...)
	return e.Const
}

func (f *frame) emitProduct(e *lang.Chain) float64 {
	m := f.sum.mark()
	constant := f.emit(e.Operands[0])
	for i, operand := range e.Operands[1:] {
		switch op, right := e.Ops[i].Text, f.sum.mark(); op {
		case "/":
			constant = f.rescale(e, m, constant, divide, f.divisor(operand))
		case "%":
			constant = remainder(constant, f.divisor(operand))
		default:
			if factor := f.emit(operand); f.sum.mark() == right {
				constant = f.rescale(e, m, constant, multiply, factor)
			} else if m == right {
				constant = f.rescale(e, m, factor, multiply, constant)
			} else {
				constant = f.cross(e, operand, m, right, constant, factor)
			}
		}
	}
	return constant
}

// rescale multiplies or divides what stands since a mark, and returns its new constant.
func (f *frame) rescale(e lang.Expr, m mark, constant float64, operation func(a, b float64) float64, k float64) float64 {
	if k == 0 {
		f.table.terms -= len(f.sum.terms) - m.terms + len(f.sum.products) - m.products + len(f.sum.monomials) - m.monomials
		f.sum.cut(m)
	} else if k != 1 && !f.sum.apply(m, operation, k) {
		f.finite(e, math.Inf(1))
	}
	return f.finite(e, operation(constant, k))
}

// spanOf gives the one span that all the products of a term share.
func (g *grounder) spanOf(e lang.Expr) *models.Span {
	span := g.spans[e]
	if span == nil {
		span = new(modelSpan(e.Span()))
		g.spans[e] = span
	}
	return span
}

func modelSpan(s lang.Span) models.Span {
	return models.Span{File: s.Source.File, Line: s.Line, Column: s.Column, EndLine: s.EndLine, EndColumn: s.EndColumn}
}
