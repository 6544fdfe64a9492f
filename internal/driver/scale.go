package driver

import (
	"fmt"
	"math"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// widestSpan is the ratio between a row's terms from which on the smallest may drown in the largest's round-off.
const widestSpan = 1e12

// checkScale names the first constraint whose terms are too far apart. If the solution rests on such a
// constraint, there is no proof.
func (r *record) checkScale(point []float64) {
	b, warning := r.judge.Program, ""
	seen := r.judge.Gauge.Covering(point) // a size that the solution belies was a poor guess
	check := func(owner int, block *models.Block) {
		for i := range block.Constraints {
			c := &block.Constraints[i]
			least, most := r.judge.Gauge.Span(c.Expr)
			if low, high := seen.Span(c.Expr); most <= widestSpan*least || high <= widestSpan*low {
				continue
			}
			about := fmt.Sprintf("its terms range in size from %s to %s; bring them closer, or drop those that don't matter", numeric.Text(least), numeric.Text(most))
			if r.doubt == "" && r.restsOn(point, c, least) {
				r.doubt = fmt.Sprintf("the constraint %s is too badly scaled to trust: %s", b.Qualify(owner, c.Label), about)
			}
			if warning == "" {
				warning = fmt.Sprintf("the constraint %s is badly scaled: %s", b.Qualify(owner, c.Label), about)
			}
		}
	}
	check(models.Leader, &b.Leader)
	for f := range b.Followers {
		check(f, &b.Followers[f])
	}
	if warning != "" && r.doubt == "" {
		r.warnings = append(r.warnings, warning)
	}
}

// restsOn reports whether the solution meets the constraint only within a tolerance that could hide a term of that size.
func (r *record) restsOn(point []float64, c *models.Constraint, size float64) bool {
	if point == nil {
		return false
	}
	value, slack := c.Expr.Value(point), r.judge.Gauge.Slack(c.Expr, point)
	return slack >= size && math.Min(value-c.Lower, c.Upper-value) <= slack
}
