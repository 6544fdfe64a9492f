package compile

import (
	"math"
	"slices"

	"bilc/lang"
	"bilc/models"
)

// An accumulator is a stack of terms and products. The value of an expression is what it pushed
// since a mark, and a constant.
type accumulator struct {
	terms    []models.Term
	products []models.Product
}

type mark struct{ terms, products int }

func (a *accumulator) mark() mark { return mark{len(a.terms), len(a.products)} }

func (a *accumulator) cut(m mark) { a.terms, a.products = a.terms[:m.terms], a.products[:m.products] }

// apply changes each coefficient since a mark, and reports whether all stay finite.
func (a *accumulator) apply(m mark, operation func(coef, k float64) float64, k float64) bool {
	finite := true
	for i := m.terms; i < len(a.terms); i++ {
		a.terms[i].Coef = operation(a.terms[i].Coef, k)
		finite = finite && isFinite(a.terms[i].Coef)
	}
	for i := m.products; i < len(a.products); i++ {
		a.products[i].Coef = operation(a.products[i].Coef, k)
		finite = finite && isFinite(a.products[i].Coef)
	}
	return finite
}

func (a *accumulator) negate(m mark) { a.apply(m, func(coef, _ float64) float64 { return -coef }, 0) }

// merged adds up the like terms since a mark, and gives a view of the result.
func (a *accumulator) merged(m mark, constant float64) models.Expr {
	e := models.Expr{Const: constant, Terms: a.terms[m.terms:], Products: a.products[m.products:]}
	before := len(e.Terms) + len(e.Products)
	if before < 2 {
		return e
	}
	e.Terms, e.Products = models.MergeTerms(e.Terms), models.MergeProducts(e.Products)
	a.cut(mark{m.terms + len(e.Terms), m.products + len(e.Products)})
	if len(e.Terms)+len(e.Products) < before {
		a.apply(m, func(coef, _ float64) float64 { return tidy(coef, math.Abs(coef)) }, 0)
	}
	return e
}

// expression evaluates a number that may hold variables.
func (f *frame) expression(e lang.Expr) models.Expr {
	m := f.sum.mark()
	return f.take(e, m, f.emit(e))
}

// take pops an expression off the stack.
func (f *frame) take(written lang.Expr, m mark, constant float64) models.Expr {
	view := f.sum.merged(m, f.finite(written, constant)+0)
	e := models.Expr{Const: view.Const}
	for _, term := range view.Terms {
		f.finite(written, term.Coef)
	}
	for _, product := range view.Products {
		f.finite(written, product.Coef)
	}
	e.Terms = withoutZeros(view.Terms, func(t models.Term) bool { return t.Coef == 0 })
	e.Products = withoutZeros(view.Products, func(p models.Product) bool { return p.Coef == 0 })
	f.sum.cut(m)
	return e
}

// withoutZeros copies a list, less the coefficients that underflowed.
func withoutZeros[T any](list []T, isZero func(T) bool) []T {
	if list = slices.DeleteFunc(list, isZero); len(list) == 0 {
		return nil
	}
	return slices.Clip(slices.Clone(list))
}

// emit pushes the terms of an expression, and returns its constant.
func (f *frame) emit(e lang.Expr) float64 {
	if e.Type().Kind == lang.ScalarKind {
		return f.number(e)
	}
	switch e := e.(type) {
	case *lang.Ref:
		return f.emitEntry(e)
	case *lang.If:
		return f.emit(f.branch(e))
	case *lang.Unary:
		return f.emitSigned(e.Op, e.Operand)
	case *lang.Call:
		total := 0.0
		f.run(f.loopOver(e.For, e.Args[0]), func() { total = add(total, f.emit(e.Args[0])) })
		return f.finite(e, total)
	}
	chain := e.(*lang.Chain)
	if isProduct(chain) {
		return f.emitProduct(chain)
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
		f.spendTerms(1)
		f.sum.terms = append(f.sum.terms, models.Term{Var: position + t.shift[f.instanceAt(t, position)], Coef: 1})
		return 0
	}
	e := t.exprs[position]
	f.spendTerms(len(e.Terms) + len(e.Products))
	f.sum.terms = append(f.sum.terms, e.Terms...)
	f.sum.products = append(f.sum.products, e.Products...)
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
				constant = f.cross(e, i+1, m, right, constant, factor)
			}
		}
	}
	return constant
}

// rescale multiplies or divides what stands since a mark, and returns its new constant.
func (f *frame) rescale(e lang.Expr, m mark, constant float64, operation func(a, b float64) float64, k float64) float64 {
	if k == 0 {
		f.table.terms -= len(f.sum.terms) - m.terms + len(f.sum.products) - m.products
		f.sum.cut(m)
	} else if k != 1 && !f.sum.apply(m, operation, k) {
		f.finite(e, math.Inf(1))
	}
	return f.finite(e, operation(constant, k))
}

// cross multiplies the two expressions on top of the stack, which both hold variables.
func (f *frame) cross(e *lang.Chain, operand int, first, second mark, a, b float64) float64 {
	right := f.sum.merged(second, b)
	right.Terms, right.Products = append(make([]models.Term, 0, 4), right.Terms...), slices.Clone(right.Products)
	f.sum.cut(second)
	left := f.sum.merged(first, a)
	left.Terms = append(make([]models.Term, 0, 4), left.Terms...)
	f.requireBilinear(e, operand, left, right)
	f.spendTerms(max(len(left.Terms)*len(right.Terms)-len(left.Terms)-len(right.Terms), 0))

	constant := f.rescale(e, first, a, multiply, b)
	second = f.sum.mark()
	f.sum.terms, f.sum.products = append(f.sum.terms, right.Terms...), append(f.sum.products, right.Products...)
	f.rescale(e, second, 0, multiply, a)
	span := f.spanOf(e)
	for _, x := range left.Terms {
		for _, y := range right.Terms {
			coef := f.finite(e, multiply(x.Coef, y.Coef))
			f.sum.products = append(f.sum.products, models.Product{Leader: min(x.Var, y.Var), Follower: max(x.Var, y.Var), Coef: coef, Span: span})
		}
	}
	return constant
}

// requireBilinear rejects any product but a leader's variable times a follower's.
// Terms are sorted, so a factor's first and last tell whose variables it holds.
func (f *frame) requireBilinear(e *lang.Chain, operand int, left, right models.Expr) {
	if len(left.Terms)+len(left.Products) == 0 || len(right.Terms)+len(right.Products) == 0 {
		return
	}
	what, x, y := "", 0, 0
	if len(left.Products)+len(right.Products) > 0 {
		panic(f.notLinear(e, operand, "three variables are multiplied"))
	} else if x, y = left.Terms[0].Var, right.Terms[0].Var; max(x, y) < f.leaderEnd {
		what = "two of the leader's variables"
	} else if x, y = left.Terms[len(left.Terms)-1].Var, right.Terms[len(right.Terms)-1].Var; min(x, y) >= f.leaderEnd {
		what = "two follower variables"
	} else {
		return
	}
	panic(f.notLinear(e, operand, what+" are multiplied: "+f.variableName(x)+" * "+f.variableName(y)))
}

func (f *frame) notLinear(e *lang.Chain, operand int, message string) lang.Diagnostic {
	fault := f.fault(e, "%s", message)
	fault.Span = e.Operands[0].Span().To(e.Operands[operand].Span())
	return fault.WithHint("only a leader's variable may multiply a follower's; where one factor is binary, " +
		"add a variable for the product and tie it to both with linear constraints")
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

// A row is a constraint, with the instance of its block.
type row struct {
	instance int
	models.Constraint
}

// constrain adds the rows of a comparison, for the entry at hand.
func (f *frame) constrain(e lang.Expr) {
	if choice, ok := e.(*lang.If); ok {
		f.constrain(f.branch(choice))
		return
	}
	chain := e.(*lang.Chain)
	sides, op := chain.Operands, chain.Ops[0].Text
	first := f.comparison(chain, sides[0], op, sides[1])
	if len(sides) == 2 {
		f.addRow(first)
		return
	}
	// a <= b <= c is one row if the outer sides are constant, and else two.
	second := f.comparison(chain, sides[1], op, sides[2])
	if isOpposite(first.Expr, second.Expr) {
		second.Lower, second.Upper = max(second.Lower, 0-first.Upper), min(second.Upper, 0-first.Lower)
	} else {
		f.addRow(first)
	}
	f.addRow(second)
}

func isOpposite(a, b models.Expr) bool {
	return slices.EqualFunc(a.Terms, b.Terms, func(x, y models.Term) bool { return x.Var == y.Var && x.Coef == -y.Coef }) &&
		slices.EqualFunc(a.Products, b.Products, func(x, y models.Product) bool {
			return x.Leader == y.Leader && x.Follower == y.Follower && x.Coef == -y.Coef
		})
}

// comparison moves the variables to the left and the constants to the right.
func (f *frame) comparison(e, left lang.Expr, op string, right lang.Expr) models.Constraint {
	m := f.sum.mark()
	constant := f.emit(left)
	c := models.Constraint{Expr: f.take(e, m, add(constant, f.emitSigned("-", right))), Lower: math.Inf(-1), Upper: math.Inf(1)}
	bound := 0 - c.Expr.Const
	c.Expr.Const = 0
	if op != "<=" {
		c.Lower = bound
	}
	if op != ">=" {
		c.Upper = bound
	}
	return c
}

func (f *frame) addRow(c models.Constraint) {
	t := f.table
	block := f.tables[t.decl.Block.ID]
	c.Label.Index = f.all(f.key()[block.arity:])
	t.rows = append(t.rows, row{block.keys.find(f.key()[:block.arity]), c})
}
