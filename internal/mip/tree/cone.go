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

// A Facet is Sum <= Bound.
type Facet struct {
	Sum   *Sum
	Bound float64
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

// A cone is the LP's solution and the directions in which its variables that aren't basic can leave their bounds.
type cone struct {
	solves int64
	// at and direction are the variables' anchors, with NaN for none. movers lists those with a direction.
	at, direction []float64
	movers        []int32
	// rates is scratch for all variables, and store holds the expansions' rates.
	rates, store []float64
	tight        int
}

// An expansion writes a sum of columns as a value plus rates times the movers' distances d >= 0 from their anchors.
// It comes from the rows themselves, and holds to within a tiny part of its size, so an inexact basis makes a cut weaker and not wrong.
type expansion struct {
	solves      int64
	value, size float64
	rates       []float64 // nil if there is none
}

func (t *Tree) openCone() *cone {
	c := &t.cone
	if c.solves == t.solves {
		return c
	}
	c.solves, c.at, c.direction, c.movers, c.store, c.tight = t.solves, c.at[:0], c.direction[:0], c.movers[:0], c.store[:0], 0
	for v, place := range t.lp.Basis() {
		at, direction, ok := t.anchor(v)
		if !ok {
			at = math.NaN()
		}
		c.at, c.direction = append(c.at, at), append(c.direction, direction)
		if direction != 0 {
			c.movers = append(c.movers, int32(v))
		}
		if v >= len(t.Lower) && place != simplex.Basic {
			c.tight++
		}
	}
	c.rates = slices.Grow(c.rates[:0], len(c.at))[:len(c.at)]
	t.Spend(12 * len(c.at))
	return c
}

// TightRows is the number of rows that aren't basic, which a cut from the basis may mix.
func (t *Tree) TightRows() int { return t.openCone().tight }

// expand returns a sum's expansion, whose rates last until the next call.
func (t *Tree) expand(s *Sum) expansion {
	const mostStored = 1 << 20
	c := t.openCone()
	if s.cone.solves == t.solves {
		return s.cone
	}
	terms := t.Terms(s)
	t.lp.Express(terms, c.rates)
	e, largest, noise := expansion{solves: t.solves}, 0.0, 0.0
	for _, term := range terms {
		if size := math.Abs(term.Coef * t.Sizes[term.Var]); size > largest {
			largest = size
		}
	}
	for v, rate := range c.rates {
		switch at := c.at[v]; {
		case rate == 0:
		case !math.IsNaN(at):
			e.value, e.size = e.value+rate*at, e.size+math.Abs(rate*at)
		case v >= len(t.Lower) || math.Abs(rate*t.Sizes[v]) > numeric.Tie*largest:
			noise = math.Inf(1)
		default:
			noise += math.Abs(rate) * min(max(-t.Lower[v], t.Upper[v]), 1e3*(t.Sizes[v]+math.Abs(t.X[v])))
		}
	}
	e.size += largest
	t.Spend(150 + 4*len(c.rates) + 3*len(terms))
	if noise > numeric.Tie*e.size {
		return e
	}
	first := len(c.store)
	c.store = slices.Grow(c.store, len(c.movers)+1)[:first+len(c.movers)]
	e.rates = c.store[first:]
	for k, v := range c.movers {
		e.rates[k] = c.rates[v] * c.direction[v]
	}
	if first < mostStored {
		s.cone = e
	} else {
		c.store = c.store[:first]
	}
	return e
}

// room is how far sign times the sum may rise before it reaches a bound, or 0 if that is too little to tell.
func (e *expansion) room(sign, bound float64) float64 {
	size := e.size + math.Abs(bound)
	if room := bound - sign*e.value - 2*numeric.Tie*size; e.rates != nil && room > leastDistance*size {
		return room
	}
	return 0
}

// Intersect proposes the intersection cut of a convex set that holds the LP's solution, and has no solution worth
// finding in its interior (Balas, 1971). To leave through a facet, the distances must have sum of rate * d >= room.
// So every solution has sum of weight * d >= 1, where a weight is the greatest rate / room over the facets.
func (t *Tree) Intersect(set []Facet) {
	if t.Exact || t.Ray != nil {
		return
	}
	weights := slices.Repeat([]float64{math.Inf(-1)}, len(t.openCone().movers))
	for _, f := range set {
		e := t.expand(f.Sum)
		room := e.room(1, f.Bound)
		if room == 0 {
			return
		}
		inverse := 1 / room
		for k, rate := range e.rates {
			if weight := rate * inverse; weight > weights[k] {
				weights[k] = weight
			}
		}
		t.Spend(30 + 2*len(weights))
	}
	t.proposeWeights(weights, math.MaxInt)
}

// proposeWeights turns sum of weight * d >= 1 into a cut in the columns, unless that has too many terms.
func (t *Tree) proposeWeights(weights []float64, mostTerms int) {
	coefs, upper, size := t.cone.rates[:len(t.Lower)], -1.0, 1.0
	clear(coefs)
	for k, weight := range weights {
		if weight == 0 {
			continue
		}
		v := int(t.cone.movers[k])
		at, factor := t.cone.at[v], -weight*t.cone.direction[v]
		upper, size = upper+factor*at, size+math.Abs(factor*at)
		if v < len(coefs) {
			coefs[v] += factor
			continue
		}
		terms := t.row(v - len(coefs)).Terms
		for _, term := range terms {
			coefs[term.Var] += factor * term.Coef
		}
		t.Spend(10 + 2*len(terms))
	}
	largest, count := 0.0, 0
	for j, coef := range coefs {
		if t.Lower[j] < t.Upper[j] && coef != 0 {
			largest, count = max(largest, math.Abs(coef*t.Sizes[j])), count+1
		}
	}
	cut := Cut{Terms: make([]models.Term, 0, count), Local: true}
	for j, coef := range coefs {
		switch {
		case coef == 0:
		case t.Lower[j] == t.Upper[j] || math.Abs(coef*t.Sizes[j]) <= leastCoefficient*largest:
			upper -= t.Range(j).Scale(coef).Lower
		default:
			cut.Terms = append(cut.Terms, models.Term{Var: j, Coef: coef})
		}
	}
	t.Spend(300 + 4*len(coefs) + 12*len(weights))
	cut.Upper = upper + 100*numeric.Exact*size
	if len(cut.Terms) > mostTerms {
		return
	}
	if depth := t.Propose(cut); depth > 0 && depth < leastDepth {
		t.proposed = t.proposed[:len(t.proposed)-1]
	}
}
