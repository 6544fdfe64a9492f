package driver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/models"
)

// checkBlocks looks for a cause of infeasibility that has a name: an empty range, a constraint that is
// plainly false, or a follower that has no best answer whatever the leader does.
func (s *search) checkBlocks(ctx context.Context) error {
	b := s.part.Program
	for v := range b.Vars {
		if b.Vars[v].Lower > b.Vars[v].Upper {
			return &method.Proof{Status: models.Infeasible, Reason: fmt.Sprintf("%s has no value within its bounds", b.VarName(v))}
		}
	}
	for i := range b.Leader.Constraints {
		c := &b.Leader.Constraints[i]
		if len(c.Expr.Terms)+len(c.Expr.Products) == 0 && s.oracle.Gauge.Excess(c, nil) > 0 {
			return &method.Proof{Status: models.Infeasible, Reason: fmt.Sprintf("the constraint %s is false whatever anyone chooses", c.Label)}
		}
	}
	reasons := make([]string, len(b.Followers))
	err := parallel.For(ctx, s.Threads, len(reasons), func(f int) (err error) {
		reasons[f], err = s.whyNoAnswer(ctx, f)
		return err
	})
	for _, reason := range reasons {
		if err == nil && reason != "" {
			return &method.Proof{Status: models.Infeasible, Reason: reason}
		}
	}
	return err
}

func (s *search) whyNoAnswer(ctx context.Context, follower int) (string, error) {
	f := &s.part.Followers[follower]
	if len(f.Links) > 0 {
		return "", nil
	}
	task := s.oracle.PoseWith(follower, nil)
	if f.HasPrices() {
		clear(task.Cost) // whether it is unbounded depends on the prices
	}
	answer, err := task.Best(ctx)
	switch {
	case math.IsInf(answer.Cost, 1):
		return fmt.Sprintf("the follower %s has no answer that meets its constraints, whatever the leader does", f.Label), err
	case math.IsInf(answer.Cost, -1):
		return fmt.Sprintf("the follower %s has no best answer: it can gain without limit, whatever the leader does", f.Label), err
	}
	return "", err
}

// seekCounterexample tests a solver's claim that a pricing model has no solution, at the lowest and the highest
// prices. If one is verified there, the record doesn't believe the claim.
func (s *search) seekCounterexample(ctx context.Context) error {
	if s.part.Some((*analysis.Follower).Linked) {
		return nil
	}
	for _, side := range []float64{math.Inf(-1), math.Inf(1)} {
		point := s.part.Origin()
		for v, box := range s.part.Box[:s.part.Program.Leader.End] {
			if end := math.Max(box.Lower, math.Min(box.Upper, side)); !math.IsInf(end, 0) {
				point[v] = end
			}
		}
		response, err := s.oracle.Respond(ctx, s.oracle.Gauge.Tidy(point))
		if err == nil && response.Kept {
			_, err = s.newWorker(entry{}).Offer(response.Point)
		}
		if err != nil && !method.IsStop(err) {
			return err
		}
	}
	return nil
}

// blameLinked sharpens a proof that the leader has no choice, if some linked follower has no best answer even when
// it is alone with a leader that has no constraints. Any other error passes through.
func (s *search) blameLinked(ctx context.Context, err error) error {
	for f := range s.part.Followers {
		if !errors.Is(err, method.ErrNoChoice) || len(s.part.Followers[f].Links) == 0 || ctx.Err() != nil {
			continue
		}
		alone := *s.judge.Program
		alone.Leader.Objective, alone.Leader.Constraints, alone.Followers = models.Expr{}, nil, slices.Clone(alone.Followers)
		for other := range alone.Followers {
			if other != f {
				alone.Followers[other].Objective, alone.Followers[other].Constraints = models.Expr{}, nil
			}
		}
		trial, failure := newSearch(&alone, Options{Solver: s.Solver, Threads: s.Threads})
		if failure != nil {
			continue
		}
		trial.grace = ctx
		if errors.Is(trial.run(ctx), method.ErrNoChoice) {
			return &method.Proof{Status: models.Infeasible, Reason: fmt.Sprintf("the follower %s has no best answer, whatever the leader does: "+
				"its constraints can't be met, or it can gain without limit", alone.Followers[f].Label)}
		}
	}
	return err
}
