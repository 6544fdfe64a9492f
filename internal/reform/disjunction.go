package reform

import (
	"math"

	"bilc/internal/base/numeric"
)

// A Limit narrows one column of a master.
type Limit struct {
	Column int
	numeric.Interval
}

// Distance is how far a value lies outside the limit.
func (l Limit) Distance(value float64) float64 { return max(l.Lower-value, value-l.Upper, 0) }

// A Disjunction requires that at least one of two limits holds. A search enforces it by branching.
type Disjunction [2]Limit

// Violation is 0 where the disjunction holds. For a multiplier and its slack, it is their share of the duality gap.
func (d Disjunction) Violation(solution []float64) float64 {
	return d[0].Distance(solution[d[0].Column]) * d[1].Distance(solution[d[1].Column])
}

// A Region gives each column's range in a node.
type Region func(column int) numeric.Interval

// Decides reports whether the disjunction holds all over the region.
func (r Region) Decides(d Disjunction) bool {
	within := func(l Limit) bool { return r(l.Column).Lower >= l.Lower && r(l.Column).Upper <= l.Upper }
	return within(d[0]) || within(d[1])
}

// Narrowed is the part of the limit that lies in the region. It may be empty.
func (r Region) Narrowed(l Limit) numeric.Interval {
	return numeric.Interval{Lower: math.Max(l.Lower, r(l.Column).Lower), Upper: math.Min(l.Upper, r(l.Column).Upper)}
}

// MostViolated returns the undecided disjunction that a solution breaks by the most, and by how much; -1 if all are decided.
func (r Region) MostViolated(all []Disjunction, solution []float64) (worst int, violation float64) {
	worst = -1
	for i, d := range all {
		if v := d.Violation(solution); (worst < 0 || v > violation) && !r.Decides(d) {
			worst, violation = i, v
		}
	}
	return worst, violation
}
