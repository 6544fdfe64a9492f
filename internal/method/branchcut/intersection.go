package branchcut

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/highs"
	"bilc/models"
)

const (
	// mostTight is the most rows of a basis for which the cuts, which are dense, pay their way.
	mostTight = 80
	// A cut is dropped unless it is this deep, and a coefficient if it is this small beside the largest.
	leastDepth, leastCoefficient = 1e-4, 1e-6
)

// A corner is the cone that the tight rows and bounds of a basis span. Each of them has a slack t >= 0, and every
// column is a linear function of those slacks.
type corner struct {
	*tree
	columns []highs.Place
	basics  []int
	tight   []*models.Row
	places  []highs.Place // of the tight rows
	// factors is the LU decomposition of the transposed basis, whose row k is that of the basic column order[k].
	factors [][]float64
	order   []int
}

// newCorner returns nil if the basis is too large or nearly singular.
func (t *tree) newCorner() *corner {
	columns, rows := t.basis()
	c := &corner{tree: t, columns: columns}
	position := make([]int, len(columns))
	for j, place := range columns {
		if position[j] = -1; place == highs.Basic {
			position[j], c.basics = len(c.basics), append(c.basics, j)
		}
	}
	for i, place := range rows {
		if place != highs.Basic {
			c.tight, c.places = append(c.tight, t.row(i)), append(c.places, place)
		}
	}
	k := len(c.basics)
	if k != len(c.tight) || k > mostTight {
		return nil
	}
	c.factors, c.order = slices.Collect(slices.Chunk(make([]float64, k*k), max(k, 1))), slices.Clone(c.basics)
	for i, row := range c.tight {
		for _, term := range row.Terms {
			if at := position[term.Var]; at >= 0 {
				c.factors[at][i] = term.Coef
			}
		}
	}
	if !c.factorise() {
		return nil
	}
	return c
}

func (c *corner) factorise() bool {
	a := c.factors
	for k := range a {
		pivot := k
		for i := k; i < len(a); i++ {
			if math.Abs(a[i][k]) > math.Abs(a[pivot][k]) {
				pivot = i
			}
		}
		if math.Abs(a[pivot][k]) < whole {
			return false
		}
		a[k], a[pivot], c.order[k], c.order[pivot] = a[pivot], a[k], c.order[pivot], c.order[k]
		for _, row := range a[k+1:] {
			if row[k] /= a[k][k]; row[k] != 0 {
				for j := k + 1; j < len(a); j++ {
					row[j] -= row[k] * a[k][j]
				}
			}
		}
	}
	return true
}

// express writes terms as multiples of the tight rows plus a rest, which is only round-off on the basic columns.
func (c *corner) express(terms []models.Term, multiples, rest []float64) {
	clear(rest)
	for _, t := range terms {
		rest[t.Var] = t.Coef
	}
	for i, row := range c.factors {
		sum := rest[c.order[i]]
		for k, factor := range row[:i] {
			sum -= factor * multiples[k]
		}
		multiples[i] = sum
	}
	for i, row := range slices.Backward(c.factors) {
		for k := i + 1; k < len(row); k++ {
			multiples[i] -= row[k] * multiples[k]
		}
		multiples[i] /= row[i]
	}
	for i, row := range c.tight {
		if multiple := multiples[i]; multiple != 0 {
			for _, t := range row.Terms {
				rest[t.Var] -= multiple * t.Coef
			}
		}
	}
}

// anchor gives the bound at which something nonbasic stands, and the direction in which it can move: 0 if it is fixed.
// It reports false if it stands at no bound.
func anchor(place highs.Place, lower, upper float64) (at, direction float64, ok bool) {
	switch {
	case lower == upper:
		return lower, 0, true
	case place == highs.AtLower:
		return lower, 1, !math.IsInf(lower, 0)
	case place == highs.AtUpper:
		return upper, -1, !math.IsInf(upper, 0)
	}
	return 0, 0, false
}

// A slack is the distance of a nonbasic column, or of a tight row, from its bound.
type slack struct {
	at, direction float64
	anchored      bool
	weight        float64 // in the cut
}

func (c *corner) slacks() []slack {
	all := make([]slack, len(c.columns)+len(c.tight))
	for k := range all {
		s := &all[k]
		if i := k - len(c.columns); i >= 0 {
			s.at, s.direction, s.anchored = anchor(c.places[i], c.tight[i].Lower, c.tight[i].Upper)
		} else {
			s.at, s.direction, s.anchored = anchor(c.columns[k], c.lower[k], c.upper[k])
		}
		s.weight = math.Inf(-1)
	}
	return all
}

// cut returns the intersection cut of a zone that holds the corner's apex, and its depth, or nil (Fischetti, Ljubić,
// Monaci and Sinnl, 2017). To leave through a facet, the slacks must have sum of rate * t >= distance. So every solution
// has sum of weight * t >= 1, where a weight is the greatest rate / distance over the facets.
//
// Each such inequality is derived from the rows themselves, with its round-off taken off the distance, so an inexact
// basis makes the cut weaker and not wrong.
func (c *corner) cut(zone []facet) (*models.Row, float64) {
	slacks := c.slacks()
	rates := make([]float64, len(slacks))
	for _, f := range zone {
		c.express(f.terms, rates[len(c.columns):], rates[:len(c.columns)])
		distance, size := f.bound, math.Abs(f.bound)
		for k, rate := range rates {
			switch {
			case rate == 0:
			case slacks[k].anchored:
				distance, size = distance-rate*slacks[k].at, size+math.Abs(rate*slacks[k].at)
			case k >= len(c.columns) || math.Abs(rate) > 1e-9:
				return nil, 0
			default:
				distance -= math.Abs(rate) * min(max(-c.lower[k], c.upper[k]), 1e3*(1+math.Abs(c.values[k])))
			}
		}
		if distance -= 10 * numeric.Exact * size; distance <= 1e-6*(1+size) {
			return nil, 0
		}
		for k, rate := range rates {
			slacks[k].weight = max(slacks[k].weight, rate*slacks[k].direction/distance)
		}
	}
	return c.inColumns(slacks)
}

// inColumns turns sum of weight * t >= 1 into a row.
func (c *corner) inColumns(slacks []slack) (*models.Row, float64) {
	coefs, upper, size := make([]float64, len(c.columns)), -1.0, 1.0
	for k, s := range slacks {
		factor := -s.weight * s.direction
		if s.direction == 0 || factor == 0 {
			continue
		}
		upper, size = upper+factor*s.at, size+math.Abs(factor*s.at)
		if k < len(coefs) {
			coefs[k] += factor
			continue
		}
		for _, t := range c.tight[k-len(coefs)].Terms {
			coefs[t.Var] += factor * t.Coef
		}
	}
	largest := 0.0
	for j, coef := range coefs {
		if c.lower[j] < c.upper[j] {
			largest = max(largest, math.Abs(coef))
		}
	}
	row, excess, norm := &models.Row{Lower: math.Inf(-1)}, 0.0, 0.0
	for j, coef := range coefs {
		if c.lower[j] == c.upper[j] || math.Abs(coef) <= leastCoefficient*largest {
			upper -= c.span(j).Scale(coef).Lower
			continue
		}
		row.Terms = append(row.Terms, models.Term{Var: j, Coef: coef / largest})
		excess, norm = excess+coef*c.values[j], norm+coef*coef
	}
	upper += 1e-11 * size
	if largest == 0 && upper < 0 {
		return impossible(), math.Inf(1)
	}
	row.Upper = upper / largest
	if depth := (excess - upper) / math.Sqrt(norm); depth >= leastDepth {
		return row, depth
	}
	return nil, 0
}

// impossible is a cut that nothing meets.
func impossible() *models.Row { return &models.Row{Lower: math.Inf(-1), Upper: -1} }
