package audit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/beyond"
	"bilc/internal/base/pieces"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/models"
)

// Complete is Evaluate for values that may leave open what no follower sees. That is filled in at its best.
func Complete(ctx context.Context, o *oracle.Oracle, solver backends.Solver, given []float64) (*Evaluation, error) {
	b, options := o.Program, driver.Options{Solver: solver, Threads: o.Threads, Notices: o.Notices}
	given = given[:b.Leader.End]
	if !slices.ContainsFunc(given[:pieces.DeclaredEnd(b, &b.Leader)], math.IsNaN) {
		return Evaluate(ctx, o, given)
	}
	if reason := Disallowed(o, given); reason != "" {
		return Rejected(reason), nil
	}
	best, err := driver.Solve(ctx, Lock(b, given), options)
	switch {
	case err != nil || ctx.Err() != nil:
		return nil, cmp.Or(ctx.Err(), err)
	case best.Point != nil:
		e, err := Evaluate(ctx, o, best.Point)
		if err == nil && best.Status != models.Optimal {
			e.Warnings = append(e.Warnings, "the values that were filled in are not proven to be the best: "+best.Reason)
		}
		return e, err
	case best.Status != models.Infeasible:
		e := Unfinished(best.Reason)
		e.Status = best.Status
		return e, nil
	}
	values, err := leastBroken(ctx, o, options, given)
	if err != nil {
		return nil, err
	}
	return Evaluate(ctx, o, values)
}

// leastBroken fills in what is open so as to break the leader's constraints least, and then to suit its objective.
func leastBroken(ctx context.Context, o *oracle.Oracle, options driver.Options, given []float64) ([]float64, error) {
	b := o.Program
	point := plainPoint(b, given)
	known, err := respond(ctx, o, point)
	if err != nil || known == nil {
		return point, err
	}
	copy(known, leaderPoint(b, given)[:b.Leader.End])
	alone := LeaderAlone(b, known)
	for row, c := range alone.Leader.Constraints {
		if !pieces.IsHelper(c.Label) {
			AddShortfall(alone, row)
		}
	}
	least, err := driver.Solve(ctx, alone, options)
	if err != nil || least.Point == nil {
		return point, cmp.Or(ctx.Err(), err)
	}
	suited := *alone
	suited.Leader.Constraints = append(suited.Leader.Constraints,
		models.Constraint{Label: b.Leader.Label, Expr: alone.Leader.Objective, Lower: math.Inf(-1), Upper: least.Objective})
	suited.Leader.Objective, suited.Leader.Sense = Substitute(b.Leader.Objective, known), b.Leader.Sense
	best, err := driver.Solve(ctx, &suited, options)
	if err != nil || best.Point == nil {
		return least.Point, cmp.Or(ctx.Err(), err)
	}
	return best.Point, nil
}

// Settle is Complete for a file. If it gives a whole solution, its answers stand, however they break ties.
func Settle(ctx context.Context, o *oracle.Oracle, solver backends.Solver, s *solution.Solution) (*Evaluation, error) {
	if !slices.ContainsFunc(pieces.Filled(o.Program, s.Point)[o.Program.Leader.End:beyond.Decisions(o.Program)], math.IsNaN) &&
		!slices.ContainsFunc(s.Point[:pieces.DeclaredEnd(o.Program, &o.Program.Leader)], math.IsNaN) {
		verdict, err := Verify(ctx, o, &solution.Solution{Point: s.Point, Objective: math.NaN(), Own: s.Own}, Options{})
		if err != nil {
			return nil, err
		}
		if len(verdict.Faults) == 0 {
			return &Evaluation{Result: verdict.Result(), Answers: verdict.Point}, nil
		}
	}
	return Complete(ctx, o, solver, s.Point)
}
