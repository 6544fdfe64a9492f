package driver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/base/poly"
	"bilc/internal/follower/convex"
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
	point = pieces.Filled(o.Program, point)
	t, err := newTies(ctx, o, point)
	if err != nil {
		return math.NaN(), nil, err
	}
	leader := &o.Program.Leader
	worstCase, _, hard := t.extreme(ctx, leader.Objective, leader.Sense.Sign())
	for i, c := range leader.Constraints {
		if n := len(atRisk); pieces.IsHelper(c.Label) || n > 0 && pieces.SameLabel(c.Label, leader.Constraints[atRisk[n-1]].Label) {
			continue
		}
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
	locked.Followers = slices.Clone(b.Followers)
	for f := range locked.Followers {
		if block := &locked.Followers[f]; convex.Discrete(b, f) >= 0 {
			cost := poly.Scale(block.Sense.Sign(), block.Objective)
			tied := models.Constraint{Label: block.Label, Expr: cost, Lower: math.Inf(-1), Upper: cost.Value(point) + numeric.Digits*cost.Magnitude(point)}
			block.Constraints = append(slices.Clip(block.Constraints), tied)
		}
	}
	t := &ties{oracle: o, point: point, form: kkt.New(&locked, o.Gauge)}
	if err := t.form.Pin(ctx); err != nil {
		return nil, err
	}
	var visible []int
	see := func(v int) {
		pieces.EachSource(b, v, func(source int) {
			if source >= b.Leader.End {
				visible = append(visible, source)
			}
		})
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
	if t.none {
		return own, slack, nil
	}
	var at []float64
	if pieces.Reacts(t.oracle.Program, e) {
		at, err = t.worstAfresh(ctx, e, sign)
	} else {
		at, err = t.least(ctx, t.form.WithObjective(poly.Scale(-sign, t.form.Express(e))))
	}
	switch {
	case err != nil:
		return math.NaN(), 0, cmp.Or(ctx.Err(), ErrHardTies)
	case at == nil:
		return sign * math.Inf(1), 0, nil
	case sign*(e.Value(at)-own) <= slack:
		return own, slack, nil
	}
	return numeric.Shortest(e.Value(at), numeric.Vertex*e.Magnitude(at)), t.oracle.Gauge.Slack(e, at), nil
}

// least gives the answers at which a form's objective is least, or nil if there is no least.
func (t *ties) least(ctx context.Context, form *kkt.Form) ([]float64, error) {
	if len(form.Objective.Terms)+len(form.Objective.Monomials) == 0 {
		return t.point, nil
	}
	form, err := form.Easiest(ctx, riskWork)
	if err != nil || form.NonConvex() != nil {
		return nil, ErrHardTies
	}
	form.Strengthen()
	least, err := quadratic.Minimize(ctx, form.Program, riskWork)
	if err != nil || least.Point == nil {
		return nil, ErrHardTies
	} else if math.IsInf(least.Value, -1) {
		return nil, nil
	}
	return pieces.Filled(t.oracle.Program, form.Point(least.Point)), nil
}

// worstAfresh is for an expression with helpers that follow the answers. It is restated for the ranges that the ties leave.
func (t *ties) worstAfresh(ctx context.Context, e models.Expr, sign float64) ([]float64, error) {
	b := t.oracle.Program
	search, err := pieces.Adverse(b, e, sign, t.point, func(terms []models.Term) (span numeric.Interval, err error) {
		var low, high error
		span.Lower, _, low = t.extreme(ctx, models.Expr{Terms: terms}, -1)
		span.Upper, _, high = t.extreme(ctx, models.Expr{Terms: terms}, 1)
		return span, cmp.Or(low, high)
	})
	if err != nil || search == nil {
		return t.point, err
	}
	form := t.form.WithObjective(models.Expr{})
	images := list.Map(search.Vars, func(v models.Variable) models.Expr {
		column := convex.Column("", &v)
		return poly.Variable(cmp.Or(v.Step, 1), form.AddColumn(column, numeric.Finite(max(-column.Lower, column.Upper))))
	})
	express := func(e models.Expr) models.Expr {
		return poly.Substitute(e, func(v int) models.Expr {
			if v >= len(b.Vars) {
				return images[v-len(b.Vars)]
			}
			return form.Express(poly.Variable(1, v))
		})
	}
	for _, c := range search.Rows {
		form.AddRow("", c.Lower, express(c.Expr), c.Upper)
	}
	form.Objective = express(search.Objective)
	return t.least(ctx, form)
}
