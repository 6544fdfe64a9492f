package verify

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// Risks says how much a solution rests on ties: the leader's objective if followers break them against
// it, whatever that does to its constraints, and the leader's constraints that some tie would break.
func Risks(ctx context.Context, o *oracle.Oracle, point []float64) (worstCase float64, atRisk []int, err error) {
	o = o.Fork() // each row asks the followers much the same
	all, err := o.AllTies(ctx, point)
	if err != nil {
		return math.NaN(), nil, err
	}
	point = pieces.Filled(o.Program, point)
	r := risks{oracle: o, ties: all, point: point, scratch: slices.Clone(point)}
	leader := &o.Program.Leader
	worstCase, _, err = r.extreme(ctx, leader.Objective, leader.Sense.Sign())
	if err != nil {
		return math.NaN(), nil, err
	}
	for i := range leader.Constraints {
		label := leader.Constraints[i].Label
		if n := len(atRisk); pieces.IsHelper(label) || n > 0 && pieces.SameLabel(label, leader.Constraints[atRisk[n-1]].Label) {
			continue
		}
		breaks, err := r.canBreak(ctx, &leader.Constraints[i])
		if err != nil {
			return math.NaN(), nil, err
		}
		if breaks {
			atRisk = append(atRisk, i)
		}
	}
	return worstCase, atRisk, nil
}

type risks struct {
	oracle         *oracle.Oracle
	ties           []*oracle.Ties
	point, scratch []float64
}

func (r *risks) canBreak(ctx context.Context, c *models.Constraint) (bool, error) {
	for _, side := range []struct{ sign, bound float64 }{{1, c.Upper}, {-1, c.Lower}} {
		if math.IsInf(side.bound, 0) {
			continue
		}
		value, slack, err := r.extreme(ctx, c.Expr, side.sign)
		if err != nil || side.sign*(value-side.bound) > slack {
			return true, err
		}
	}
	return false, nil
}

// extreme is the expression's value at the best answers that make sign times it greatest, and its tolerance.
// At given values of the leader's variables the expression is a sum over followers, so each is taken alone.
func (r *risks) extreme(ctx context.Context, e models.Expr, sign float64) (value, slack float64, err error) {
	if pieces.Reacts(r.oracle.Program, e) {
		worst, err := r.oracle.Extreme(ctx, r.ties, r.point, e, sign)
		if err != nil || worst == nil {
			return sign * math.Inf(1), 0, err
		}
		value, slack = r.valueAt(worst, e, sign)
		return value, slack, nil
	}
	_, shares := r.oracle.Shares(e, -sign, r.point)
	followers := r.oracle.Program.Followers
	defer func() {
		for _, share := range shares {
			block := &followers[share.Follower]
			copy(r.scratch[block.First:block.End], r.point[block.First:])
		}
	}()
	for _, share := range shares {
		ties := r.ties[share.Follower]
		if ties.Best.Values == nil {
			continue
		}
		values, err := ties.Least(ctx, share.Terms)
		if err != nil || values == nil {
			return sign * math.Inf(1), 0, err
		}
		copy(r.scratch[followers[share.Follower].First:], values)
	}
	value, slack = r.valueAt(r.scratch, e, sign)
	return value, slack, nil
}

// valueAt is the expression's value at other answers, unless that is no worse than at the point.
func (r *risks) valueAt(other []float64, e models.Expr, sign float64) (value, slack float64) {
	activity := r.oracle.Gauge.Activity(e, other)
	value, slack = e.Const+activity.Value(), activity.Slack
	if own := e.Value(r.point); sign*(value-own) <= slack {
		value = own
	}
	return numeric.Shortest(value, slack/10), slack
}
