package driver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/follower/oracle"
	"bilc/internal/master/kkt"
	"bilc/internal/mip/quadratic"
	"bilc/internal/verify"
	"bilc/models"
)

// ErrHardTies says why there is no worst case.
var ErrHardTies = errors.New("ties remain among the followers' answers, and the worst of them is a problem that is not convex, or too large")

// riskWork limits each solve for a worst case.
const riskWork = 5 * second

// Risks is verify.Risks for any program. With ErrHardTies, the worst case is NaN or the constraints at risk may be more.
func Risks(ctx context.Context, o *oracle.Oracle, point []float64) (worstCase float64, atRisk []int, err error) {
	if !o.Beyond {
		return verify.Risks(ctx, o, point)
	}
	t, err := newTies(ctx, o, point)
	if err != nil {
		return math.NaN(), nil, err
	}
	leader := &o.Program.Leader
	worstCase, _, hard := t.extreme(ctx, leader.Objective, leader.Sense.Sign())
	for i, c := range leader.Constraints {
		for k, side := range []float64{c.Upper, c.Lower} {
			if sign := float64(1 - 2*k); !math.IsInf(side, 0) && !slices.Contains(atRisk, i) && ctx.Err() == nil {
				value, slack, err := t.extreme(ctx, c.Expr, sign)
				if sign*(value-side) > slack {
					atRisk = append(atRisk, i)
				}
				hard = cmp.Or(hard, err)
			}
		}
	}
	return worstCase, atRisk, cmp.Or(ctx.Err(), hard)
}

// ties are all the followers' best answers, and their duals, at the leader's values in a solution.
type ties struct {
	oracle *oracle.Oracle
	point  []float64
	form   *kkt.Form
	// none says that the leader can't tell them apart.
	none bool
}

func newTies(ctx context.Context, o *oracle.Oracle, point []float64) (*ties, error) {
	b := o.Program
	locked := *b
	locked.Vars, locked.Leader.Constraints = slices.Clone(b.Vars), nil
	for v := range b.Leader.End {
		locked.Vars[v].Lower, locked.Vars[v].Upper = point[v], point[v]
	}
	t := &ties{oracle: o, point: point, form: kkt.New(&locked, o.Gauge)}
	if err := t.form.Pin(ctx); err != nil {
		return nil, err
	}
	var visible []int
	see := func(v int) {
		if v >= b.Leader.End {
			visible = append(visible, v)
		}
	}
	linear.EachVariable(b.Leader.Objective, see)
	for _, c := range b.Leader.Constraints {
		linear.EachVariable(c.Expr, see)
	}
	slices.Sort(visible)
	solution, err := t.form.Unique(ctx, slices.Compact(visible), riskWork)
	t.none = solution != nil
	return t, err
}

// extreme is the expression's value at the answers that make sign times it greatest, and its tolerance.
func (t *ties) extreme(ctx context.Context, e models.Expr, sign float64) (value, slack float64, err error) {
	own, slack := e.Value(t.point), t.oracle.Gauge.Slack(e, t.point)
	own = numeric.Shortest(own, numeric.LongSum*e.Magnitude(t.point))
	cost := poly.Scale(-sign, t.form.Express(e))
	if t.none || len(cost.Terms)+len(cost.Monomials) == 0 {
		return own, slack, nil
	}
	form, err := t.form.WithObjective(cost).Easiest(ctx, riskWork)
	if err != nil || form.NonConvex() != nil {
		return math.NaN(), 0, cmp.Or(err, ErrHardTies)
	}
	form.Strengthen()
	worst, err := quadratic.Minimize(ctx, form.Program, riskWork)
	switch {
	case err != nil || worst.Point == nil:
		return math.NaN(), 0, cmp.Or(ctx.Err(), ErrHardTies)
	case math.IsInf(worst.Value, -1):
		return sign * math.Inf(1), 0, nil
	}
	at := form.Point(worst.Point)
	if value = e.Value(at); sign*(value-own) <= slack {
		return own, slack, nil
	}
	return numeric.Shortest(value, numeric.Vertex*e.Magnitude(at)), t.oracle.Gauge.Slack(e, at), nil
}
