// Package linear is arithmetic on sparse sums of terms, and makes rows of them.
package linear

import (
	"math"
	"slices"

	"bilc/models"
)

// Term is a coefficient times a variable.
func Term(coef float64, variable int) models.Term { return models.Term{Var: variable, Coef: coef} }

// Dot is the terms' value at a point.
func Dot(terms []models.Term, point []float64) (sum float64) {
	for _, t := range terms {
		sum += t.Coef * point[t.Var]
	}
	return sum
}

// Append adds a multiple of more terms to some.
func Append(terms, more []models.Term, factor float64) []models.Term {
	terms = slices.Grow(terms, len(more))
	for _, t := range more {
		terms = append(terms, Term(factor*t.Coef, t.Var))
	}
	return terms
}

// Times is a multiple of the terms.
func Times(terms []models.Term, factor float64) []models.Term { return Append(nil, terms, factor) }

// Split divides sorted terms into those before a variable and the rest.
func Split(terms []models.Term, variable int) (before, rest []models.Term) {
	at, _ := slices.BinarySearchFunc(terms, variable, func(t models.Term, v int) int { return t.Var - v })
	return terms[:at:at], terms[at:]
}

// AtMost is the row sum of terms <= bound. It merges the terms in place.
func AtMost(name string, bound float64, terms ...models.Term) models.Row {
	return models.Row{Name: name, Lower: math.Inf(-1), Upper: bound, Terms: models.MergeTerms(terms)}
}

// Exactly is the row sum of terms == value. It merges the terms in place.
func Exactly(name string, value float64, terms ...models.Term) models.Row {
	return models.Row{Name: name, Lower: value, Upper: value, Terms: models.MergeTerms(terms)}
}

// EachVariable visits the variables of an expression, some perhaps twice.
func EachVariable(e models.Expr, visit func(v int)) {
	for _, t := range e.Terms {
		visit(t.Var)
	}
	for _, product := range e.Products {
		visit(product.Leader)
		visit(product.Follower)
	}
	for _, monomial := range e.Monomials {
		for _, v := range monomial.Factors {
			visit(v)
		}
	}
}
