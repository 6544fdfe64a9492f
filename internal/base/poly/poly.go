// Package poly is algebra on expressions as polynomials. It reads Products and Monomials alike, and writes only Monomials.
package poly

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// Constant is an expression with no variable.
func Constant(value float64) models.Expr { return models.Expr{Const: value} }

// Variable is a coefficient times a variable.
func Variable(coef float64, v int) models.Expr {
	return models.Expr{Terms: []models.Term{{Var: v, Coef: coef}}}
}

// Higher lists an expression's parts of degree two or more. The caller must not change them.
func Higher(e models.Expr) []models.Monomial {
	if len(e.Products) == 0 {
		return e.Monomials
	}
	all := make([]models.Monomial, 0, len(e.Products)+len(e.Monomials))
	for _, p := range e.Products {
		all = append(all, models.Monomial{Factors: []int{p.Leader, p.Follower}, Coef: p.Coef, Span: p.Span})
	}
	return append(all, e.Monomials...)
}

// A Sum collects parts in any order.
type Sum struct{ parts models.Expr }

// Add adds a multiple of an expression.
func (s *Sum) Add(factor float64, e models.Expr) {
	s.AddProduct(factor*e.Const, nil)
	for _, t := range e.Terms {
		s.AddProduct(factor*t.Coef, nil, t.Var)
	}
	for _, m := range Higher(e) {
		s.AddProduct(factor*m.Coef, m.Span, m.Factors...)
	}
}

// AddProduct adds a coefficient times any number of variables.
func (s *Sum) AddProduct(coef float64, span *models.Span, factors ...int) {
	switch {
	case coef == 0:
	case len(factors) == 0:
		s.parts.Const = numeric.Add(s.parts.Const, coef)
	case len(factors) == 1:
		s.parts.Terms = append(s.parts.Terms, models.Term{Var: factors[0], Coef: coef})
	default:
		sorted := slices.Clone(factors)
		slices.Sort(sorted)
		s.parts.Monomials = append(s.parts.Monomials, models.Monomial{Factors: sorted, Coef: coef, Span: span})
	}
}

// Expr adds up like parts, drops those that cancel, and empties the sum.
func (s *Sum) Expr() models.Expr {
	e, all := models.Expr{Const: s.parts.Const, Terms: slices.Clip(models.MergeTerms(s.parts.Terms))}, s.parts.Monomials
	slices.SortStableFunc(all, func(a, b models.Monomial) int { return slices.Compare(a.Factors, b.Factors) })
	for i := 0; i < len(all); {
		sum, size := all[i], math.Abs(all[i].Coef)
		for i++; i < len(all) && slices.Equal(all[i].Factors, sum.Factors); i++ {
			sum.Coef, size = sum.Coef+all[i].Coef, size+math.Abs(all[i].Coef)
		}
		if !numeric.Tied(sum.Coef, size) {
			e.Monomials = append(e.Monomials, sum)
		}
	}
	s.parts = models.Expr{}
	return e
}

// Plus is a + factor * b.
func Plus(a models.Expr, factor float64, b models.Expr) models.Expr {
	var s Sum
	s.Add(1, a)
	s.Add(factor, b)
	return s.Expr()
}

// Scale is a multiple of an expression.
func Scale(factor float64, e models.Expr) models.Expr { return Plus(models.Expr{}, factor, e) }

// Times is an expression times a variable.
func Times(e models.Expr, v int) models.Expr {
	var s Sum
	s.AddProduct(e.Const, nil, v)
	for _, t := range e.Terms {
		s.AddProduct(t.Coef, nil, t.Var, v)
	}
	for _, m := range Higher(e) {
		s.AddProduct(m.Coef, m.Span, append(slices.Clip(m.Factors), v)...)
	}
	return s.Expr()
}

// Substitute puts a linear expression in place of each variable.
func Substitute(e models.Expr, image func(v int) models.Expr) models.Expr {
	var s Sum
	var expand func(coef float64, span *models.Span, done, rest []int)
	expand = func(coef float64, span *models.Span, done, rest []int) {
		if len(rest) == 0 {
			s.AddProduct(coef, span, done...)
			return
		}
		value := image(rest[0])
		if value.Const != 0 {
			expand(coef*value.Const, span, done, rest[1:])
		}
		for _, t := range value.Terms {
			expand(coef*t.Coef, span, append(done, t.Var), rest[1:])
		}
	}
	s.AddProduct(e.Const, nil)
	room := make([]int, 0, 4)
	for _, t := range e.Terms {
		expand(t.Coef, nil, room, []int{t.Var})
	}
	for _, m := range Higher(e) {
		expand(m.Coef, m.Span, room, m.Factors)
	}
	return s.Expr()
}

// Fix puts in the values that are known, which are those that aren't NaN.
func Fix(e models.Expr, known []float64) models.Expr {
	return Substitute(e, func(v int) models.Expr {
		if math.IsNaN(known[v]) {
			return Variable(1, v)
		}
		return Constant(known[v])
	})
}

// Differentiate visits each part of each partial derivative: the variable, and a coefficient times the other factors.
func Differentiate(e models.Expr, visit func(v int, coef float64, span *models.Span, others []int)) {
	for _, t := range e.Terms {
		visit(t.Var, t.Coef, nil, nil)
	}
	others := make([]int, 0, 4)
	for _, m := range Higher(e) {
		for i, v := range m.Factors {
			visit(v, m.Coef, m.Span, append(append(others, m.Factors[:i]...), m.Factors[i+1:]...))
		}
	}
}

// Gradient has the partial derivatives at a point.
func Gradient(e models.Expr, point []float64) (terms []models.Term) {
	Differentiate(e, func(v int, coef float64, _ *models.Span, others []int) {
		for _, other := range others {
			coef *= point[other]
		}
		terms = append(terms, models.Term{Var: v, Coef: coef})
	})
	return models.MergeTerms(terms)
}

// Tangent is the linear expression that has the same value and gradient at a point.
func Tangent(e models.Expr, point []float64) models.Expr {
	tangent := models.Expr{Const: e.Const, Terms: Gradient(e, point)}
	for _, m := range Higher(e) {
		tangent.Const -= float64(len(m.Factors)-1) * models.Expr{Monomials: []models.Monomial{m}}.Value(point)
	}
	return tangent
}

// Along gives an expression at point + t * direction as a polynomial in t, the constant first. What is only round-off is 0.
func Along(e models.Expr, point, direction []float64) (sums [4]float64) {
	var sizes [4]float64
	var expand func(coef float64, power int, rest []int)
	expand = func(coef float64, power int, rest []int) {
		if len(rest) == 0 {
			sums[power], sizes[power] = sums[power]+coef, sizes[power]+math.Abs(coef)
			return
		}
		expand(coef*point[rest[0]], power, rest[1:])
		expand(coef*direction[rest[0]], power+1, rest[1:])
	}
	expand(e.Const, 0, nil)
	for _, t := range e.Terms {
		expand(t.Coef, 0, []int{t.Var})
	}
	for _, m := range Higher(e) {
		expand(m.Coef, 0, m.Factors)
	}
	for power, sum := range sums {
		if math.Abs(sum) <= numeric.Exact*sizes[power] {
			sums[power] = 0
		}
	}
	return sums
}
