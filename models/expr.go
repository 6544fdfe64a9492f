package models

import (
	"cmp"
	"math"
	"slices"
)

// A Product is a coefficient times a leader's variable times a follower's variable.
type Product struct {
	Leader, Follower int
	Coef             float64
	Span             *Span // the term in the model's text; may be nil
}

// A Monomial is any other product: a coefficient times two variables, or times a leader's variable and
// two of one follower's.
type Monomial struct {
	Factors []int // in ascending order; a square has its variable twice
	Coef    float64
	Span    *Span // the term in the model's text; may be nil
}

func (m Monomial) value(point []float64) float64 {
	value := m.Coef
	for _, v := range m.Factors {
		value *= point[v]
	}
	return value
}

// An Expr is the sum of Const and its Terms, Products and Monomials. Terms are sorted by variable, Products by
// follower's variable and then leader's, and Monomials by their factors; none holds a repeat or a zero.
type Expr struct {
	Const     float64
	Terms     []Term
	Products  []Product
	Monomials []Monomial
}

// Value is the expression's value at a point, which has one entry for each variable.
func (e Expr) Value(point []float64) float64 {
	value := e.Const
	for _, t := range e.Terms {
		value += t.Coef * point[t.Var]
	}
	for _, p := range e.Products {
		value += p.Coef * point[p.Leader] * point[p.Follower]
	}
	for _, m := range e.Monomials {
		value += m.value(point)
	}
	return value
}

// Magnitude is the sum of the absolute values of the expression's parts at a point.
// Tolerances are relative to it.
func (e Expr) Magnitude(point []float64) float64 {
	size := math.Abs(e.Const)
	for _, t := range e.Terms {
		size += math.Abs(t.Coef * point[t.Var])
	}
	for _, p := range e.Products {
		size += math.Abs(p.Coef * point[p.Leader] * point[p.Follower])
	}
	for _, m := range e.Monomials {
		size += math.Abs(m.value(point))
	}
	return size
}

// cancelled is the share of its parts below which a sum is only round-off, as in 0.1 + 0.2 - 0.3.
const cancelled = 1e-14

// MergeTerms sorts terms in place, adds up those of one variable and drops the ones that cancel.
func MergeTerms(terms []Term) []Term {
	slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Compare(a.Var, b.Var) })
	merged := terms[:0]
	for i := 0; i < len(terms); {
		sum, size := Term{Var: terms[i].Var}, 0.0
		for ; i < len(terms) && terms[i].Var == sum.Var; i++ {
			sum.Coef += terms[i].Coef
			size += math.Abs(terms[i].Coef)
		}
		if !negligible(sum.Coef, size) {
			merged = append(merged, sum)
		}
	}
	return merged
}

// MergeProducts is MergeTerms for products. A merged product keeps the first one's span.
func MergeProducts(products []Product) []Product {
	order := func(a, b Product) int {
		return cmp.Or(cmp.Compare(a.Follower, b.Follower), cmp.Compare(a.Leader, b.Leader))
	}
	slices.SortStableFunc(products, order)
	merged := products[:0]
	for i := 0; i < len(products); {
		sum, size := products[i], 0.0
		sum.Coef = 0
		for ; i < len(products) && order(products[i], sum) == 0; i++ {
			sum.Coef += products[i].Coef
			size += math.Abs(products[i].Coef)
		}
		if !negligible(sum.Coef, size) {
			merged = append(merged, sum)
		}
	}
	return merged
}

// negligible keeps a sum that overflowed, so that its owner can report it.
func negligible(sum, size float64) bool {
	return math.Abs(sum) <= cancelled*size && !math.IsInf(size, 0)
}
