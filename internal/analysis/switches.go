package analysis

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// largeSwitch is how many times larger than it need be a coefficient must be for presolve to change a user's row.
const largeSwitch = 100

// TightenRow lowers the coefficients of a row's two-valued variables to what the box needs, where they are over some
// factor times that, and reports whether it did. At whole values within the box, the row means the same.
//
// In rest + a z <= b, let the value of z that makes the row harder leave the room r. If the rest is at most R,
// the other value only has to add R - r to that.
func (p *Part) TightenRow(c *models.Constraint, factor float64) (changed bool) {
	sign, bound := 1.0, &c.Upper
	if math.IsInf(c.Upper, 1) {
		sign, bound = -1, &c.Lower
	}
	if len(c.Expr.Products) > 0 || math.IsInf(c.Lower, -1) == math.IsInf(c.Upper, 1) {
		return false
	}
	var most numeric.Sum
	for _, t := range c.Expr.Terms {
		most.Add(p.Box[t.Var].Scale(sign*t.Coef).Upper, 1)
	}
	most.Add(-sign, *bound)
	for k, t := range c.Expr.Terms {
		box, step, excess := p.Box[t.Var], p.Program.Vars[t.Var].Step, most.Value()
		if step == 0 || math.Round((box.Upper-box.Lower)/step) != 1 || !(excess > numeric.Exact*math.Abs(*bound) && math.Abs(t.Coef)*step > factor*excess) {
			continue
		}
		harder := box.Lower
		if sign*t.Coef > 0 {
			harder = box.Upper
		}
		room := numeric.Less(*bound, t.Coef*harder)
		// Rounded up, the swing leaves the easier value a little more room than it needs.
		reach := numeric.Feasible*(excess+math.Abs(room)) + numeric.RoundOff*math.Abs(t.Coef*step)
		swing := numeric.Shortest(excess, reach/100)
		if !numeric.HasDigits(swing, 6) {
			swing = numeric.Shortest(excess+2*reach, reach)
		}
		if !changed {
			c.Expr.Terms, changed = slices.Clone(c.Expr.Terms), true
		}
		coef := math.Copysign(swing/step, t.Coef)
		c.Expr.Terms[k].Coef, *bound = coef, numeric.Less(room, -coef*harder)
	}
	return changed
}
