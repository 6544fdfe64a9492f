package explain

import (
	"context"
	"math"
	"slices"

	"bilc/internal/app/audit"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/internal/render/report"
	"bilc/models"
)

// Report works out what a report shows beyond its result: at the result's point, or else at the answers,
// and beside the start, which may be nil. What can't be worked out before the context ends is left out.
func Report(ctx context.Context, o *oracle.Oracle, f *report.Facts, answers []float64, start *solution.Solution) {
	b := o.Program
	if f.Result.Point != nil {
		answers = f.Result.Point
	}
	if answers == nil {
		return
	}
	f.Now, f.Visible = stateAt(o, answers, f.Result.AtRisk), make([]bool, len(b.Vars))
	f.TakesMargin = !slices.ContainsFunc(Roles(b), func(role Role) bool { return role.Linking != nil })
	for v := b.Leader.End; v < len(b.Vars); v++ {
		f.Visible[v] = o.Visible(v)
		f.TakesMargin = f.TakesMargin && !(o.Visible(v) && b.Vars[v].Step == 0)
	}
	if start != nil {
		f.Start = slices.Repeat([]float64{math.NaN()}, len(b.Vars))
		copy(f.Start, start.Point[:b.Leader.End])
	}
	if start != nil && start.RequireLeader() == nil {
		before, err := audit.Settle(ctx, o, start)
		if err != nil {
			f.Lapse = err
			return
		}
		f.StartResult = before.Result
		if before.Answers != nil {
			f.Start, f.Before = before.Answers, stateAt(o, before.Answers, nil)
		}
	}
	focus := Everything(b)
	focus.RunnersUp, focus.Constraints = 1, nil
	f.Why, f.Lapse = Explain(ctx, o, answers, nil, focus)
}

func stateAt(o *oracle.Oracle, point []float64, atRisk []int) *report.State {
	s := &report.State{Point: point, Constraints: measure(o, point, atRisk)}
	for f, terms := range objectiveShares(o, point) {
		s.Shares = append(s.Shares, models.Expr{Terms: terms}.Value(point[o.Program.Followers[f].First:]))
	}
	return s
}
