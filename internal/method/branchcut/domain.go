package branchcut

import (
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/reform"
	"bilc/models"
)

// whole is how far from a whole number an integer column may be, and how far from a limit any column.
const whole = 1e-7

// A change is a limit on a column, on top of earlier ones. Nodes share their ancestors' changes.
type change struct {
	reform.Limit
	earlier *change
}

// A domain holds the columns' bounds at the current node.
type domain struct {
	mip          *models.MIP
	lower, upper []float64
	last         *change

	rowsOf  [][]int // for each column
	pending []int   // rows that may imply a new bound
	queued  []bool
}

func newDomain(mip *models.MIP) *domain {
	n := len(mip.Columns)
	d := &domain{mip: mip, lower: make([]float64, n), upper: make([]float64, n), rowsOf: make([][]int, n), queued: make([]bool, len(mip.Rows))}
	for i, row := range mip.Rows {
		hasInteger := false
		for _, t := range row.Terms {
			hasInteger = hasInteger || mip.Columns[t.Var].Integer
		}
		for _, t := range row.Terms {
			if hasInteger {
				d.rowsOf[t.Var] = append(d.rowsOf[t.Var], i)
			}
		}
	}
	return d
}

func (d *domain) span(column int) numeric.Interval {
	return numeric.Interval{Lower: d.lower[column], Upper: d.upper[column]}
}

// reset goes to the bounds after a change, or to the MIP's own for nil.
func (d *domain) reset(last *change) {
	for j := range d.mip.Columns {
		d.lower[j], d.upper[j] = d.mip.Columns[j].Lower, d.mip.Columns[j].Upper
	}
	for c := last; c != nil; c = c.earlier {
		d.lower[c.Column], d.upper[c.Column] = max(d.lower[c.Column], c.Lower), min(d.upper[c.Column], c.Upper)
	}
	d.last = last
}

// narrow applies a limit, and reports whether the column still has a value.
func (d *domain) narrow(l reform.Limit) bool {
	j := l.Column
	lower, upper := max(d.lower[j], l.Lower), min(d.upper[j], l.Upper)
	if lower > upper {
		return false
	}
	if lower == d.lower[j] && upper == d.upper[j] {
		return true
	}
	d.lower[j], d.upper[j], d.last = lower, upper, &change{l, d.last}
	for _, i := range d.rowsOf[j] {
		if !d.queued[i] {
			d.queued[i], d.pending = true, append(d.pending, i)
		}
	}
	return true
}

// propagate narrows integer columns by the rows that have changed, and reports whether all still have a value.
func (d *domain) propagate() bool {
	possible := true
	for k := 0; len(d.pending) > 0; k++ {
		i := d.pending[0]
		d.queued[i], d.pending = false, d.pending[1:]
		if row := &d.mip.Rows[i]; possible && k < 4*len(d.queued) {
			possible = d.propagateSide(row.Terms, 1, row.Upper) && d.propagateSide(row.Terms, -1, -row.Lower)
		}
	}
	return possible
}

// propagateSide applies sign * terms <= bound.
func (d *domain) propagateSide(terms []models.Term, sign, bound float64) bool {
	if math.IsInf(bound, 1) {
		return true
	}
	room, size := bound, math.Abs(bound)+1
	for _, t := range terms {
		least := sign * t.Coef * d.lower[t.Var]
		if sign*t.Coef < 0 {
			least = sign * t.Coef * d.upper[t.Var]
		}
		room, size = room-least, size+math.Abs(least)
	}
	if room += numeric.Feasible * size; room < 0 {
		return false
	}
	for _, t := range terms {
		if j := t.Var; math.Abs(t.Coef)*(d.upper[j]-d.lower[j]) > room && d.mip.Columns[j].Integer {
			d.keepWithin(j, sign*t.Coef, room)
		}
	}
	return true
}

// keepWithin lets an integer column leave its cheap end only as far as rate times the distance stays within room.
func (d *domain) keepWithin(column int, rate, room float64) {
	span, reach := d.span(column), math.Floor(room/math.Abs(rate)+whole)
	if rate > 0 {
		span.Upper = span.Lower + reach
	} else {
		span.Lower = span.Upper - reach
	}
	d.narrow(reform.Limit{Column: column, Interval: span})
}

// most is the greatest value of the terms within the bounds, and least their least.
func (d *domain) most(terms []models.Term) float64  { return extreme(terms, d.upper, d.lower) }
func (d *domain) least(terms []models.Term) float64 { return extreme(terms, d.lower, d.upper) }

func extreme(terms []models.Term, ifPositive, ifNegative []float64) (sum float64) {
	for _, t := range terms {
		if t.Coef > 0 {
			sum += t.Coef * ifPositive[t.Var]
		} else {
			sum += t.Coef * ifNegative[t.Var]
		}
	}
	return sum
}
