package tree

import (
	"math"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// rootCosts are the root's bound and reduced costs, which narrow more columns each time that the cutoff falls.
type rootCosts struct {
	bound  float64
	rates  []float64
	ranges []numeric.Interval
}

// leaveRoot makes the root's bounds those that every node starts from.
func (t *Tree) leaveRoot() {
	t.settle()
	if !t.Once || t.Ray != nil || t.Exact {
		return
	}
	t.costs = &rootCosts{t.lp.Bound, make([]float64, len(t.root)), slices.Clone(t.root)}
	for j := range t.root {
		t.costs.rates[j] = t.leaving(j)
	}
}

// leaving is the rate at which the bound rises with an integer column, if that is a reason to keep it at its bound, or else 0.
func (t *Tree) leaving(j int) float64 {
	if place := t.lp.Basis()[j]; t.integer[j] && t.Lower[j] < t.Upper[j] && (place == simplex.AtLower || place == simplex.AtUpper) {
		if rate := t.lp.Reduced(j); float64(place)*rate > 0 {
			return rate
		}
	}
	return 0
}

// narrowRoot applies the root's reduced costs to a new cutoff.
func (t *Tree) narrowRoot() {
	enough := t.enough()
	if t.costs == nil || enough == t.narrowedFor || math.IsInf(enough, 0) {
		return
	}
	t.narrowedFor, t.settled = enough, min(t.settled, t.Judge.Cutoff())
	for j, rate := range t.costs.rates {
		if rate != 0 {
			span := within(t.costs.ranges[j], rate, max(0, enough-t.costs.bound))
			t.root[j].Lower, t.root[j].Upper = max(t.root[j].Lower, span.Lower), min(t.root[j].Upper, span.Upper)
		}
	}
	t.shrink()
}

// shrink takes the columns that are fixed at 0 out of the rows, if they are many.
func (t *Tree) shrink() {
	left := len(t.root) - list.Count(t.root, numeric.Point(0))
	t.Spend(10 * len(t.root))
	if float64(left) > tuning.shrinkAt*float64(t.inRows) {
		return
	}
	t.keepOnly(nil)
	smaller := &models.MIP{Sense: t.MIP.Sense, Offset: t.MIP.Offset, Columns: t.MIP.Columns, Rows: slices.Clone(t.MIP.Rows)}
	for i := range smaller.Rows {
		smaller.Rows[i].Terms = t.withoutZeros(smaller.Rows[i].Terms)
	}
	t.work += t.lp.Work()
	t.MIP, t.mip, t.lp, t.inRows = smaller, smaller, simplex.New(smaller, t.Sizes), left
	t.shrinks++
}
