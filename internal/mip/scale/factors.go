package scale

import (
	"math"

	"bilc/models"
)

// Sizes, as base-2 logarithms. A size from 0 to wellScaled is left alone, and any other is moved to target.
const (
	target     = 8
	wellScaled = 14

	smallCoefficient = -10 // a smaller one is lifted, unless that makes another term large
	largeTerm        = 22
	leastCoefficient = -29 // solvers drop an entry of 1e-9 or less
	greatestTerm     = 36  // beyond which a solver's tolerances are far below round-off
	greatestBound    = 62  // solvers take 1e20 for infinity
)

// shiftFor is the power of two by which to multiply something of this size.
func shiftFor(size float64) float64 {
	if math.IsNaN(size) || 0 <= size && size <= wellScaled {
		return 0
	}
	return math.Round(target - size)
}

// limitShift keeps a shift from making a finite bound look infinite.
func limitShift(shift, lower, upper float64) float64 {
	if room := math.Floor(greatestBound - log2(largestFinite(lower, upper))); shift > room {
		return max(room, min(shift, 0))
	}
	return shift
}

func power(shift float64) float64 { return math.Ldexp(1, int(shift)) }

// unitOf is the value of one scaled unit of a column.
func unitOf(c models.Column, size float64) float64 {
	if c.Integer {
		return 1
	}
	return power(-limitShift(shiftFor(size), c.Lower, c.Upper))
}

// A spread is the range of a sum's entries, once its columns are scaled.
type spread struct{ leastCoefficient, greatestTerm float64 }

func (m *Model) spreadOf(terms []models.Term) spread {
	s := spread{math.Inf(1), math.Inf(-1)}
	for _, t := range terms {
		coefficient := log2(t.Coef * m.Units[t.Var])
		s.leastCoefficient = min(s.leastCoefficient, coefficient)
		s.greatestTerm = max(s.greatestTerm, coefficient, log2(t.Coef)+m.sizes.column[t.Var])
	}
	return s
}

// shift is the power of two for a sum of this size and spread.
func (s spread) shift(size float64) float64 {
	shift := max(shiftFor(size), math.Ceil(smallCoefficient-s.leastCoefficient))
	return min(shift, math.Floor(largeTerm-s.greatestTerm))
}

// rowFactor is the number by which to multiply a row that has terms.
func (m *Model) rowFactor(r models.Row) float64 {
	s := m.spreadOf(r.Terms)
	shift := s.shift(m.sizes.ofRow(r))
	if needed := math.Ceil(leastCoefficient - s.leastCoefficient); needed > shift {
		shift = min(needed, math.Floor(greatestTerm-s.greatestTerm))
	}
	return power(limitShift(shift, r.Lower, r.Upper))
}

func (m *Model) objectiveFactor(mip *models.MIP) float64 {
	var terms []models.Term
	for j := range mip.Columns {
		if cost := mip.Columns[j].Cost; cost != 0 {
			terms = append(terms, models.Term{Var: j, Coef: cost})
		}
	}
	if len(terms) == 0 {
		return 1
	}
	return power(m.spreadOf(terms).shift(m.sizes.ofObjective()))
}
