// Package explain says why a solution is as it is, or why a model has none, in the model's own names.
package explain

import (
	"context"
	"slices"

	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// An Explanation covers what a Focus asks for, at one point.
type Explanation struct {
	Followers   []Follower
	Ranges      []Range
	Constraints []Constraint
	// tight lists all the leader's tight constraints, in or out of focus.
	tight []int
}

// Explain looks into a point at which each follower's answer is a best one.
func Explain(ctx context.Context, o *oracle.Oracle, point []float64, focus Focus) (*Explanation, error) {
	e := &Explanation{Followers: make([]Follower, len(focus.Followers))}
	shares := objectiveShares(o, point)
	err := parallel.For(ctx, o.Threads, len(e.Followers), func(i int) (err error) {
		f := focus.Followers[i]
		e.Followers[i], err = newInquiry(o, f, point, shares[f]).explain(ctx, focus.RunnersUp)
		return err
	})
	if err != nil {
		return nil, err
	}
	if e.Ranges, err = findRanges(ctx, o, point, focus.Variables); err != nil {
		return nil, err
	}
	for i := range o.Program.Leader.Constraints {
		m := Measure(o, i, point)
		if m.Tight {
			e.tight = append(e.tight, i)
		}
		if _, wanted := slices.BinarySearch(focus.Constraints, i); wanted {
			e.Constraints = append(e.Constraints, m)
		}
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
