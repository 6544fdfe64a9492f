package tree

import (
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Sum is one that plug-ins ask about again and again. It keeps what its tree has worked out for as long as that holds.
type Sum struct {
	terms []models.Term
	span  numeric.Interval
	value float64
	cone  expansion
	// These are the tree's counts at the time.
	shrinks, changes, solves int64
}

// NewSum makes a sum for one tree.
func NewSum(terms []models.Term) *Sum { return &Sum{terms: terms} }

// Terms returns a sum's terms, but for columns that are 0 for the rest of the search.
func (t *Tree) Terms(s *Sum) []models.Term {
	if s.shrinks != t.shrinks {
		s.terms, s.shrinks = t.withoutZeros(s.terms), t.shrinks
	}
	return s.terms
}

// Span is a sum's range within the node's bounds.
func (t *Tree) Span(s *Sum) numeric.Interval {
	if s.changes != t.changes {
		s.span, s.changes = numeric.Interval{}, t.changes
		for _, term := range t.Terms(s) {
			least, most := term.Coef*t.Lower[term.Var], term.Coef*t.Upper[term.Var]
			if term.Coef < 0 {
				least, most = most, least
			}
			s.span.Lower, s.span.Upper = s.span.Lower+least, s.span.Upper+most
		}
		t.Spend(10 + 2*len(s.terms))
	}
	return s.span
}

// Solves counts the changes of X.
func (t *Tree) Solves() int64 { return t.solves }

// Value is a sum's value at the LP's solution.
func (t *Tree) Value(s *Sum) float64 {
	if s.solves != t.solves {
		s.value, s.solves = linear.Dot(t.Terms(s), t.X), t.solves
		t.Spend(10 + len(s.terms))
	}
	return s.value
}

func (t *Tree) withoutZeros(terms []models.Term) []models.Term {
	t.Spend(5 * len(terms))
	return slices.DeleteFunc(slices.Clone(terms), func(term models.Term) bool { return t.root[term.Var] == numeric.Point(0) })
}
