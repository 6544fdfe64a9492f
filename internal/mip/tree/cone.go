package tree

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

const (
	// A cut from the basis is dropped unless it is this deep, and a coefficient if it is this small beside the largest.
	leastDepth, leastCoefficient = 1e-4, 1e-6
	// leastDistance is how far inside a facet the solution must lie, relative to the sizes of the parts.
	leastDistance = 1e-6
)

// A Facet is Terms <= Bound.
type Facet struct {
	Terms []models.Term
	Bound float64
}

// TightRows is the number of rows that aren't basic, which a cut from the basis may mix.
func (t *Tree) TightRows() (count int) {
	for _, place := range t.lp.Basis()[len(t.Lower):] {
		if place != simplex.Basic {
			count++
		}
	}
	return count
}

// row is one of the LP's rows.
func (t *Tree) row(i int) models.Row {
	if i < len(t.MIP.Rows) {
		return t.MIP.Rows[i]
	}
	cut := t.loaded[i-len(t.MIP.Rows)]
	return models.Row{Lower: math.Inf(-1), Upper: cut.Upper, Terms: cut.Terms}
}

// anchor gives the bound at which a variable of the LP stands, and the direction in which it can move: 0 if it is fixed.
// It reports false if it stands at no bound.
func (t *Tree) anchor(v int) (at, direction float64, ok bool) {
	var span numeric.Interval
	if v < len(t.Lower) {
		span = t.Range(v)
	} else {
		row := t.row(v - len(t.Lower))
		span = numeric.Interval{Lower: row.Lower, Upper: row.Upper}
	}
	switch place := t.lp.Basis()[v]; {
	case span.Lower == span.Upper:
		return span.Lower, 0, true
	case place == simplex.AtLower:
		return span.Lower, 1, true
	case place == simplex.AtUpper:
		return span.Upper, -1, true
	}
	return 0, 0, false
}

// inCone writes a sum of columns as a value plus rates times the distances d >= 0 of the LP's variables from their anchors.
// It comes from the rows themselves, and holds to within the error, so an inexact basis makes a cut weaker and not wrong.
func (t *Tree) inCone(terms []models.Term, rates []float64) (value, size float64, ok bool) {
	t.lp.Express(terms, rates)
	largest, noise := 0.0, 0.0
	for _, term := range terms {
		largest = max(largest, math.Abs(term.Coef*t.Sizes[term.Var]))
	}
	for v, rate := range rates {
		if rate == 0 {
			continue
		}
		at, direction, anchored := t.anchor(v)
		rates[v], value, size = rate*direction, value+rate*at, size+math.Abs(rate*at)
		if anchored {
			continue
		}
		if v >= len(t.Lower) || math.Abs(rate*t.Sizes[v]) > numeric.Tie*largest {
			return 0, 0, false
		}
		noise += math.Abs(rate) * min(max(-t.Lower[v], t.Upper[v]), 1e3*(t.Sizes[v]+math.Abs(t.X[v])))
	}
	t.Spend(6 * len(rates))
	return value, size + largest, noise <= numeric.Tie*(size+largest)
}

// Intersect proposes the intersection cut of a convex set that holds the LP's solution, and has no solution worth
// finding in its interior (Balas, 1971). To leave through a facet, the distances must have sum of rate * d >= room.
// So every solution has sum of weight * d >= 1, where a weight is the greatest rate / room over the facets.
func (t *Tree) Intersect(set []Facet) {
	if t.Exact || t.Ray != nil {
		return
	}
	rates := make([]float64, len(t.lp.Basis()))
	weights := slices.Repeat([]float64{math.Inf(-1)}, len(rates))
	for _, f := range set {
		value, size, ok := t.inCone(f.Terms, rates)
		size += math.Abs(f.Bound)
		room := f.Bound - value - 2*numeric.Tie*size
		if !ok || room <= leastDistance*size {
			return
		}
		for v, rate := range rates {
			weights[v] = max(weights[v], rate/room)
		}
	}
	t.proposeWeights(weights)
}

// proposeWeights turns sum of weight * d >= 1 into a cut in the columns.
func (t *Tree) proposeWeights(weights []float64) {
	coefs, upper, size := make([]float64, len(t.Lower)), -1.0, 1.0
	for v, weight := range weights {
		if weight == 0 {
			continue
		}
		at, direction, _ := t.anchor(v)
		factor := -weight * direction
		upper, size = upper+factor*at, size+math.Abs(factor*at)
		if v < len(coefs) {
			coefs[v] += factor
			continue
		}
		terms := t.row(v - len(coefs)).Terms
		for _, term := range terms {
			coefs[term.Var] += factor * term.Coef
		}
		t.Spend(len(terms))
	}
	largest := 0.0
	for j, coef := range coefs {
		if t.Lower[j] < t.Upper[j] {
			largest = max(largest, math.Abs(coef*t.Sizes[j]))
		}
	}
	cut := Cut{Local: true}
	for j, coef := range coefs {
		if t.Lower[j] == t.Upper[j] || math.Abs(coef*t.Sizes[j]) <= leastCoefficient*largest {
			upper -= t.Range(j).Scale(coef).Lower
		} else {
			cut.Terms = append(cut.Terms, models.Term{Var: j, Coef: coef})
		}
	}
	t.Spend(10 * len(weights))
	cut.Upper = upper + 100*numeric.Exact*size
	if depth := t.Propose(cut); depth > 0 && depth < leastDepth {
		t.proposed = t.proposed[:len(t.proposed)-1]
	}
}
