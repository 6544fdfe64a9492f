// Package explain says why a solution is as it is, or why a model has none, in the model's own names.
package explain

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/base/poly"
	"bilc/internal/follower/oracle"
	"bilc/internal/render/summary"
	"bilc/models"
)

// Explain looks into a point at which each follower's answer is a best one.
func Explain(ctx context.Context, o *oracle.Oracle, point []float64, atRisk []int, focus Focus) (*summary.Explanation, error) {
	if o.Beyond {
		return explainBalances(ctx, o, point, atRisk, focus)
	}
	e := &summary.Explanation{Followers: make([]summary.Follower, len(focus.Followers))}
	shares, reacting := objectiveShares(o, point), reactingShares(o.Program)
	err := parallel.For(ctx, o.Threads, len(e.Followers), func(i int) (err error) {
		f := focus.Followers[i]
		e.Followers[i], err = newAlternatives(o, f, point, shares[f], reacting[f]).explain(ctx, focus.RunnersUp)
		return err
	})
	if err != nil {
		return nil, err
	}
	if e.Ranges, err = findRanges(ctx, o, point, focus.Variables); err != nil {
		return nil, err
	}
	tight := map[int][]string{} // by variable
	for i, m := range measure(o, point, atRisk, focus.Named) {
		if c := &o.Program.Leader.Constraints[i]; m.Tight && focus.Named {
			for _, v := range variablesIn(*c) {
				tight[v] = append(tight[v], c.Label.String())
			}
		}
		if _, wanted := slices.BinarySearch(focus.Constraints, i); wanted && !m.Hidden {
			e.Constraints = append(e.Constraints, m)
		}
	}
	for i := range e.Ranges {
		e.Ranges[i].Tight = tight[e.Ranges[i].Variable]
	}
	return e, nil
}

// objectiveShares has each follower's terms in the leader's objective, over its own variables.
func objectiveShares(o *oracle.Oracle, point []float64) [][]models.Term {
	terms := make([][]models.Term, len(o.Program.Followers))
	_, shares := o.Shares(o.Program.Leader.Objective, 1, point)
	for _, share := range shares {
		terms[share.Follower] = share.Terms
	}
	return terms
}

// measure says how near each of the leader's constraints is to its limit.
func measure(o *oracle.Oracle, point []float64, atRisk []int, named bool) []summary.Constraint {
	all := make([]summary.Constraint, len(o.Program.Leader.Constraints))
	for i, c := range o.Program.Leader.Constraints {
		roundOff := numeric.LongSum * c.Expr.Magnitude(point)
		value := numeric.Shortest(c.Expr.Value(point), roundOff)
		m := summary.Constraint{Index: i, Value: value, Limit: c.Upper, Slack: c.Upper - value}
		if value-c.Lower < m.Slack {
			m.Limit, m.Slack = c.Lower, value-c.Lower
		}
		m.Slack = numeric.Shortest(m.Slack, roundOff)
		if math.Abs(m.Slack) <= o.Gauge.Slack(c.Expr, point) {
			m.Slack, m.Tight = 0, len(c.Expr.Terms)+len(poly.Higher(c.Expr)) > 0
		}
		_, m.AtRisk = slices.BinarySearch(atRisk, i)
		all[i] = m
	}
	hideHelpers(o.Program, all, named)
	return all
}
