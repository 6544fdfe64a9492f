package explain

import (
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
)

// A Constraint says how near one of the leader's constraints is to its limit.
type Constraint struct {
	Index int
	Value float64
	// Limit is the bound that is nearest to the value, and Slack the room left to it: negative if it is broken.
	Limit, Slack float64
	// Tight is never set for a constraint that holds no variable.
	Tight bool
}

// Measure takes the measure of the leader's constraint i.
func Measure(o *oracle.Oracle, i int, point []float64) Constraint {
	c := &o.Program.Leader.Constraints[i]
	roundOff := 10 * numeric.Exact * c.Expr.Magnitude(point)
	value := numeric.Shortest(c.Expr.Value(point), roundOff)
	m := Constraint{Index: i, Value: value, Limit: c.Upper, Slack: c.Upper - value}
	if value-c.Lower < m.Slack {
		m.Limit, m.Slack = c.Lower, value-c.Lower
	}
	if m.Slack = numeric.Shortest(m.Slack, roundOff); math.Abs(m.Slack) <= o.Gauge.Slack(c.Expr, point) {
		m.Slack, m.Tight = 0, len(c.Expr.Terms)+len(c.Expr.Products) > 0
	}
	return m
}
