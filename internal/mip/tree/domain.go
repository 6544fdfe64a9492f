package tree

import (
	"math"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// Whole is how far from a whole number an integer column may be, and how far from a limit any column, for its size.
const Whole = numeric.Whole

// A Limit narrows one column.
type Limit struct {
	Column int
	numeric.Interval
}

// Distance is how far a value lies outside the limit.
func (l Limit) Distance(value float64) float64 { return max(l.Lower-value, value-l.Upper, 0) }

// A Disjunction requires that at least one of two limits holds.
type Disjunction [2]Limit

// Violation is 0 where the disjunction holds. For a multiplier and its slack, it is their share of the duality gap.
func (d Disjunction) Violation(point []float64) float64 {
	return d[0].Distance(point[d[0].Column]) * d[1].Distance(point[d[1].Column])
}

// A change is a limit on top of earlier ones. Nodes share their ancestors' changes.
type change struct {
	Limit
	earlier *change
}

// A Domain holds the columns' bounds at a node.
type Domain struct {
	Lower, Upper []float64

	mip     *models.MIP
	integer []bool
	// root has the bounds before any change. changes counts all that were made.
	root    []numeric.Interval
	last    *change
	changes int64
	rowsOf  [][]int32 // for each column, its rows that hold an integer
	pending []int32   // rows that may imply a new bound
	queued  []bool
	// idle turns propagation off, so that each bound is the MIP's own.
	idle bool
	work int64
}

func newDomain(mip *models.MIP) Domain {
	n := len(mip.Columns)
	d := Domain{
		mip: mip, root: make([]numeric.Interval, n), changes: 1, Lower: make([]float64, n), Upper: make([]float64, n), integer: make([]bool, n), rowsOf: make([][]int32, n),
		queued: make([]bool, len(mip.Rows)),
	}
	for j, column := range mip.Columns {
		d.integer[j] = column.Integer
	}
	for i, row := range mip.Rows {
		hasInteger := false
		for _, t := range row.Terms {
			hasInteger = hasInteger || d.integer[t.Var]
		}
		for k := 0; hasInteger && k < len(row.Terms); k++ {
			d.rowsOf[row.Terms[k].Var] = append(d.rowsOf[row.Terms[k].Var], int32(i))
		}
	}
	return d
}

// Range is a column's range.
func (d *Domain) Range(column int) numeric.Interval {
	return numeric.Interval{Lower: d.Lower[column], Upper: d.Upper[column]}
}

// Decides reports whether the disjunction holds all over the domain.
func (d *Domain) Decides(dis Disjunction) bool {
	within := func(l Limit) bool { return d.Lower[l.Column] >= l.Lower && d.Upper[l.Column] <= l.Upper }
	return within(dis[0]) || within(dis[1])
}

// Most is the greatest value of the terms within the bounds.
func (d *Domain) Most(terms []models.Term) float64 { return d.extreme(terms, d.Upper, d.Lower) }

// Least is the least value of the terms within the bounds.
func (d *Domain) Least(terms []models.Term) float64 { return d.extreme(terms, d.Lower, d.Upper) }

func (d *Domain) extreme(terms []models.Term, ifPositive, ifNegative []float64) (sum float64) {
	for _, t := range terms {
		if t.Coef > 0 {
			sum += t.Coef * ifPositive[t.Var]
		} else if t.Coef < 0 {
			sum += t.Coef * ifNegative[t.Var]
		}
	}
	d.work += int64(2 * len(terms))
	return sum
}

// settle makes the present bounds the root's.
func (d *Domain) settle() {
	for j := range d.root {
		d.root[j] = d.Range(j)
	}
	d.last = nil
}

// reset goes to the bounds after a change, or to the root's for nil. It reports whether every column has a value.
func (d *Domain) reset(last *change) (possible bool) {
	for j, span := range d.root {
		d.Lower[j], d.Upper[j] = span.Lower, span.Upper
	}
	possible = true
	for c := last; c != nil; c = c.earlier {
		d.Lower[c.Column], d.Upper[c.Column] = max(d.Lower[c.Column], c.Lower), min(d.Upper[c.Column], c.Upper)
		possible = possible && d.Lower[c.Column] <= d.Upper[c.Column]
		d.work += 12
	}
	d.last, d.changes = last, d.changes+1
	d.work += int64(2 * len(d.Lower))
	return possible
}

// restart goes to the MIP's own bounds within some limits, and reports whether every column has a value.
func (d *Domain) restart(limits []Limit) bool {
	for j := range d.root {
		d.root[j] = numeric.Interval{Lower: d.mip.Columns[j].Lower, Upper: d.mip.Columns[j].Upper}
	}
	d.reset(nil)
	possible := true
	for j, integer := range d.integer {
		span := d.Range(j)
		if integer {
			span.Lower, span.Upper = numeric.Ceil(span.Lower, 1), numeric.Floor(span.Upper, 1)
		}
		possible = d.narrow(Limit{j, span}) && possible
	}
	for _, l := range limits {
		possible = d.narrow(l) && possible
	}
	for i := range d.queued {
		d.enqueue(int32(i))
	}
	return d.propagate() && possible
}

func (d *Domain) enqueue(row int32) {
	if !d.queued[row] && !d.idle {
		d.queued[row], d.pending = true, append(d.pending, row)
	}
}

// narrow applies a limit, and reports whether the column still has a value.
func (d *Domain) narrow(l Limit) bool {
	j := l.Column
	lower, upper := max(d.Lower[j], l.Lower), min(d.Upper[j], l.Upper)
	if lower > upper {
		return false
	}
	if lower != d.Lower[j] || upper != d.Upper[j] {
		d.Lower[j], d.Upper[j], d.last, d.changes = lower, upper, &change{l, d.last}, d.changes+1
		for _, i := range d.rowsOf[j] {
			d.enqueue(i)
		}
		d.work += int64(40 + len(d.rowsOf[j]))
	}
	return true
}

// propagate narrows integer columns by the rows that have changed, and reports whether all still have a value.
func (d *Domain) propagate() bool {
	possible := true
	for k := 0; k != len(d.pending); k++ { // the list grows on the way
		i := d.pending[k]
		d.queued[i] = false
		if row := &d.mip.Rows[i]; possible && k < 4*len(d.queued) {
			possible = d.propagateSide(row.Terms, 1, row.Upper) && d.propagateSide(row.Terms, -1, -row.Lower)
		}
	}
	d.pending = d.pending[:0]
	return possible
}

// propagateSide applies sign * terms <= bound.
func (d *Domain) propagateSide(terms []models.Term, sign, bound float64) bool {
	if math.IsInf(bound, 1) {
		return true
	}
	room, size, widest := bound, math.Abs(bound), 0.0
	for _, t := range terms {
		coef := sign * t.Coef
		least, most := coef*d.Lower[t.Var], coef*d.Upper[t.Var]
		if coef < 0 {
			least, most = most, least
		}
		room, size = room-least, size+math.Abs(least)
		if most-least > widest {
			widest = most - least
		}
	}
	d.work += int64(10 + 3*len(terms))
	room += numeric.Exact * size
	for k := 0; room >= 0 && widest > room && k < len(terms); k++ {
		if t := terms[k]; d.integer[t.Var] && math.Abs(t.Coef)*(d.Upper[t.Var]-d.Lower[t.Var]) > room {
			d.keepWithin(t.Var, sign*t.Coef, room)
		}
	}
	if room >= 0 || math.IsNaN(room) {
		d.followInteger(terms, sign, bound)
	}
	return !(room < 0)
}

// followInteger narrows a continuous column that shares a row with just one integer. That makes a closed switch exactly
// closed, and a value follow the count of its steps.
func (d *Domain) followInteger(terms []models.Term, sign, bound float64) {
	if len(terms) != 2 || d.integer[terms[0].Var] == d.integer[terms[1].Var] {
		return
	}
	whole, other := terms[0], terms[1]
	if d.integer[other.Var] {
		whole, other = other, whole
	}
	most := numeric.Add(bound, -d.Range(whole.Var).Scale(sign*whole.Coef).Lower)
	span, limit := d.Range(other.Var), most/(sign*other.Coef)
	if sign*other.Coef > 0 {
		span.Upper = max(span.Lower, limit)
	} else {
		span.Lower = min(span.Upper, limit)
	}
	d.narrow(Limit{other.Var, span})
}

// keepWithin lets an integer column leave its cheap end only as far as rate times the distance stays within room.
func (d *Domain) keepWithin(column int, rate, room float64) {
	d.narrow(Limit{column, within(d.Range(column), rate, room)})
}

func within(span numeric.Interval, rate, room float64) numeric.Interval {
	reach := math.Floor(room / math.Abs(rate) * (1 + numeric.Exact))
	if rate > 0 {
		span.Upper = span.Lower + reach
	} else {
		span.Lower = span.Upper - reach
	}
	return span
}
