package explain

import (
	"cmp"
	"context"
	"slices"

	"bilc/backends"
	"bilc/internal/app/audit"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/internal/render/report"
	"bilc/models"
)

// DescribeStart lets the followers answer the solution that a report compares with.
func DescribeStart(ctx context.Context, o *oracle.Oracle, solver backends.Solver, f *report.Facts, start *solution.Solution) {
	if !audit.Settles(o.Program, start.Point) {
		return
	}
	before, err := audit.Settle(ctx, o, solver, start)
	if err != nil {
		f.Lapse = err
		return
	}
	f.StartResult = before.Result
	if before.Answers != nil {
		f.Start, f.Before = before.Answers, stateAt(o, before.Answers, nil)
	}
}

// DescribeResult measures a report's solution, or what followers demand where there is none.
func DescribeResult(o *oracle.Oracle, f *report.Facts) {
	b, point := o.Program, f.Result.Point
	if f.Result.AsDemanded != nil {
		point = f.Result.AsDemanded.Point
	}
	if point == nil {
		return
	}
	f.Now, f.Visible = stateAt(o, point, f.Result.AtRisk), make([]bool, len(b.Vars))
	f.TakesMargin = !o.Beyond && !slices.ContainsFunc(Roles(b), func(role Role) bool { return role.Linking != nil })
	for v := b.Leader.End; v < len(b.Vars); v++ {
		f.Visible[v] = o.Visible(v)
		f.TakesMargin = f.TakesMargin && (!o.Visible(v) || b.Vars[v].Step != 0)
	}
}

// AddExplanation finds the ranges and the followers' alternatives for a report.
func AddExplanation(ctx context.Context, o *oracle.Oracle, f *report.Facts) {
	if f.Now == nil || o.Beyond {
		return
	}
	focus := Everything(o.Program)
	focus.RunnersUp, focus.Constraints = 1, nil
	why, err := Explain(ctx, o, f.Now.Point, nil, focus)
	f.Why, f.Lapse = why, cmp.Or(f.Lapse, err)
}

func stateAt(o *oracle.Oracle, point []float64, atRisk []int) *report.State {
	s := &report.State{Point: point, Constraints: measure(o, point, atRisk, false)}
	if o.Beyond {
		s.Shares = sharesAt(o.Program, point)
		return s
	}
	reacting := reactingShares(o.Program)
	for f, terms := range objectiveShares(o, point) {
		s.Shares = append(s.Shares, models.Expr{Terms: terms}.Value(point[o.Program.Followers[f].First:])+reacting[f].Value(point))
	}
	return s
}
