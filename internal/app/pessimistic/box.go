package pessimistic

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// A box is its parent with narrower bounds on one variable. The root has no parent.
type box struct {
	parent   *box
	variable int
	numeric.Interval
	bound float64 // on the worst case of every decision in it
}

func (x *box) restrict(b *models.Bilevel) *models.Bilevel {
	part := *b
	part.Vars = slices.Clone(b.Vars)
	for ; x.parent != nil; x = x.parent {
		v := &part.Vars[x.variable]
		v.Lower, v.Upper = max(v.Lower, x.Lower), min(v.Upper, x.Upper)
	}
	return &part
}

// without splits the box into ones that hold all its values of the variables but those of a point (Lawler, 1972).
// Values off their lower bounds are taken first: few are, in most decisions, and the boxes in which all are kept are small.
func (x *box) without(b *models.Bilevel, variables []int, point []float64) (parts []*box) {
	vars, rest := x.restrict(b).Vars, x
	for _, atLower := range []bool{false, true} {
		for _, v := range variables {
			variable, value := &vars[v], numeric.Round(point[v], vars[v].Step)
			if (value == variable.Lower) != atLower || variable.Lower == variable.Upper {
				continue
			}
			narrowed := func(lower, upper float64) *box {
				return &box{rest, v, numeric.Interval{Lower: numeric.Round(lower, variable.Step), Upper: numeric.Round(upper, variable.Step)}, x.bound}
			}
			if value < variable.Upper {
				parts = append(parts, narrowed(value+variable.Step, math.Inf(1)))
			}
			if value > variable.Lower {
				parts = append(parts, narrowed(math.Inf(-1), value-variable.Step))
			}
			rest = narrowed(value, value)
		}
	}
	return parts
}
