package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/beyond"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/base/poly"
	"bilc/internal/base/spell"
	"bilc/internal/driver"
	"bilc/internal/follower/convex"
	"bilc/internal/follower/oracle"
	"bilc/internal/verify"
	"bilc/models"
)

// This file is for programs with duals, quadratic terms or games, whose followers' answers take a search.

func search(ctx context.Context, o *oracle.Oracle, b *models.Bilevel) (*models.Result, error) {
	result, err := driver.Solve(ctx, b, driver.Options{Solver: o.Solver(), Threads: o.Threads, Notices: o.Notices})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return result, nil
}

// respond gives the leader's values with some best answers, whatever its constraints say, or nil.
func respond(ctx context.Context, o *oracle.Oracle, point []float64) ([]float64, error) {
	if !o.Beyond {
		response, err := o.RespondAfresh(ctx, point)
		return response.Point, err
	}
	free := Lock(WithConstraints(o.Program, nil), point)
	for _, objective := range []models.Expr{o.Program.Leader.Objective, {}} {
		free.Leader.Objective = objective
		result, err := search(ctx, o, free)
		if err != nil {
			return nil, err
		} else if result.Status != models.Unbounded {
			return result.Point, nil
		}
	}
	return nil, nil
}

func evaluateConvex(ctx context.Context, o *oracle.Oracle, point []float64) (*Evaluation, error) {
	b := o.Program
	best, err := search(ctx, o, Lock(b, point))
	if err != nil {
		return nil, err
	}
	e := Unfinished(best.Reason)
	e.Status, e.Warnings = best.Status, best.Warnings
	switch {
	case best.Point != nil:
		if best.Status != models.Optimal {
			e.Warnings = append(e.Warnings, "other best answers may suit the leader better: "+best.Reason)
		}
		e.Status, e.Reason, e.Point, e.Answers = models.Feasible, "", best.Point, best.Point
		e.Objective, e.WorstCase, e.AtRisk = best.Objective, best.WorstCase, best.AtRisk
	case best.Status == models.Unbounded:
		e.Reason = "the followers' best answers include ones that improve the leader's objective without limit"
	case best.Status == models.Infeasible:
		return e, e.blameConvex(ctx, o, point)
	}
	return e, nil
}

func (e *Evaluation) blameConvex(ctx context.Context, o *oracle.Oracle, point []float64) (err error) {
	b := o.Program
	e.Answers, err = respond(ctx, o, point)
	if err != nil {
		return err
	} else if e.Answers == nil {
		e.Reason, err = whyNoAnswers(ctx, o, point)
		return err
	}
	e.AsDemanded = demandAt(o, e.Answers)
	e.AtFault, err = Minimal(list.Indices(len(b.Leader.Constraints)), func(kept []int) (bool, error) {
		trial, err := search(ctx, o, Lock(WithConstraints(b, kept), point))
		return err == nil && trial.Status == models.Infeasible, err
	})
	e.AtRisk = list.Union(e.AtFault, list.Map(e.AsDemanded.Broken, func(breach models.Breach) int { return breach.Constraint }))
	named := slices.Compact(list.Map(e.AtFault, func(i int) string { return b.Leader.Constraints[i].Label.String() }))
	e.Reason = "at these values, no choice among the followers' best answers keeps "
	if len(named) > 1 {
		e.Reason += "all of "
	}
	e.Reason += spell.Some(named, mostNamed)
	return err
}

func whyNoAnswers(ctx context.Context, o *oracle.Oracle, point []float64) (string, error) {
	b := o.Program
	point = plainPoint(b, point)
	for f := range b.Followers {
		if beyond.Plays(b, f) {
			continue
		}
		best, err := convex.Best(ctx, b, o.Gauge, f, point)
		switch {
		case err != nil:
		case math.IsInf(best.Value, -1):
			return fmt.Sprintf("at these values the follower %s has no best answer: it can gain without limit", b.Followers[f].Label), nil
		case best.Point == nil:
			return fmt.Sprintf("at these values the follower %s has no answer that meets its constraints", b.Followers[f].Label), nil
		}
	}
	return "at these values the followers have no best answers that go together", ctx.Err()
}

// judgeConvex sets a verdict's faults and point. Duals that the file lacks are chosen as the leader would.
func (v *Verdict) judgeConvex(ctx context.Context, o *oracle.Oracle, r rounding, options Options) (err error) {
	b := o.Program
	if err := convex.Check(b); err != nil {
		return err
	} else if options.Margin > 0 {
		return beyond.Refuse(b, "--margin")
	}
	reach := make([]float64, len(v.Point))
	for j, value := range v.Point {
		reach[j] = o.Gauge.Play(j, numeric.Finite(value))
		if !options.Exact {
			reach[j] = max(reach[j], r.play[j])
		}
	}
	if slices.ContainsFunc(v.Point, math.IsNaN) {
		if err := v.fillDuals(ctx, o, reach); err != nil || v.Faults != nil {
			return err
		}
	}
	v.Faults, err = verify.Faults(ctx, o, v.Point, 0)
	if err != nil || v.Faults == nil || options.Exact {
		return err
	}
	exact, err := verify.Near(ctx, o, pieces.Filled(b, onSteps(b, v.Point)), reach)
	if exact != nil && verify.Check(ctx, o, exact, 0) == nil {
		v.Forgiven, v.Faults, v.Point = v.Faults[0], nil, exact
	}
	return cmp.Or(err, ctx.Err())
}

func (v *Verdict) fillDuals(ctx context.Context, o *oracle.Oracle, reach []float64) (err error) {
	b, decisions := o.Program, beyond.Decisions(o.Program)
	plain, given := *b, slices.Clone(v.Point[:decisions])
	plain.Vars, plain.Helpers, plain.Leader.Objective, plain.Leader.Constraints = b.Vars[:decisions], nil, models.Expr{}, nil
	for j, value := range given {
		if math.IsNaN(value) { // a helper that rests on a dual
			given[j] = min(max(0, b.Vars[j].Lower), b.Vars[j].Upper)
		}
	}
	exact, err := verify.Near(ctx, o.For(&plain), onSteps(&plain, given), reach)
	if exact == nil && err == nil {
		v.Faults, err = verify.Faults(ctx, o.For(&plain), given, 0)
		exact = given
	}
	if err != nil || v.Faults != nil {
		return err
	}
	known := pieces.Filled(b, slices.Concat(exact, v.Point[decisions:]))
	held := Lock(b, known)
	held.Leader.Objective, held.Leader.Constraints = poly.Fix(b.Leader.Objective, known), nil
	for j := b.Leader.End; j < len(known); j++ {
		if off := numeric.Vertex * math.Abs(known[j]); !math.IsNaN(off) {
			held.Leader.Constraints = append(held.Leader.Constraints, models.Constraint{Label: b.Vars[j].Label, Expr: poly.Variable(1, j), Lower: known[j] - off, Upper: known[j] + off})
		}
	}
	pins := len(held.Leader.Constraints)
	for _, c := range b.Leader.Constraints {
		if row := substituteRow(c, known); len(row.Expr.Terms)+len(row.Expr.Monomials) > 0 {
			held.Leader.Constraints = append(held.Leader.Constraints, row)
		}
	}
	// If the leader has no best choice, any duals will do; and if none keeps its constraints, any will show that.
	for trial := range 3 {
		result, err := search(ctx, o, held)
		if err != nil {
			return err
		} else if result.Point != nil {
			v.Point = pieces.Filled(b, slices.Concat(v.Point[:decisions], result.Point[decisions:]))
			for j, value := range v.Point {
				reach[j] = max(reach[j], o.Gauge.Play(j, value))
			}
			return nil
		}
		held.Leader.Objective = models.Expr{}
		if trial > 0 {
			held.Leader.Constraints = held.Leader.Constraints[:pins]
		}
	}
	return errors.New("the file gives only some of the duals that the leader uses, and no others go with them\n  hint: give them all, or none")
}

// AddDuals gives a result that has a solution the duals of all its continuous followers, or else a warning.
func AddDuals(ctx context.Context, o *oracle.Oracle, result *models.Result) {
	if result.Point == nil {
		return
	}
	var err error
	if result.Duals, err = verify.Duals(ctx, o, result.Point); err != nil {
		result.Warnings = append(result.Warnings, "the duals could not be found: "+err.Error())
	} else if !slices.ContainsFunc(result.Duals, func(rates []float64) bool { return rates != nil }) {
		result.Warnings = append(result.Warnings, "there are no duals, since no follower is continuous")
	}
}
