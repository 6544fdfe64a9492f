package backends

import (
	"context"
	"fmt"
	"math"

	"bilc/internal/mip/engine"
	"bilc/internal/mip/scale"
	"bilc/models"
)

// A scaledSolver makes a Solver of an engine.
type scaledSolver struct{ engine.Engine }

func (s scaledSolver) Solve(ctx context.Context, mip *models.MIP, options Options) (Solution, error) {
	session := scaledSession{engine: s.Engine}
	defer session.close()
	return session.solve(ctx, mip, options)
}

// A scaledSession solves a MIP, and its later versions, in units that suit the engine.
type scaledSession struct {
	engine  engine.Engine
	session engine.Session // nil until it is needed
	model   scale.Model
}

func (s *scaledSession) close() {
	if s.session != nil {
		s.session.Close()
		s.session = nil
	}
}

func (s *scaledSession) solve(ctx context.Context, mip *models.MIP, options Options) (Solution, error) {
	if options.Start != nil && len(options.Start) != len(mip.Columns) {
		return Solution{}, fmt.Errorf("the start has %d values for %d columns", len(options.Start), len(mip.Columns))
	}
	if ctx.Err() != nil {
		return Solution{Bound: engine.NoBound(mip.Sense)}, nil //nolint:nilerr // an ended context is no failure
	}
	remade, err := s.model.Update(mip)
	if remade {
		s.close()
	}
	var outcome engine.Outcome
	if err == nil {
		outcome, err = s.outcome(ctx, s.scaleOptions(options))
	}
	if err != nil {
		return Solution{Bound: engine.NoBound(mip.Sense)}, &Failure{Solver: s.engine.Name(), Err: err}
	}
	return s.restore(mip, outcome), nil
}

func (s *scaledSession) outcome(ctx context.Context, options engine.Options) (engine.Outcome, error) {
	mip := &s.model.MIP
	switch {
	case s.model.Contradictory:
		return engine.Outcome{Status: engine.Infeasible}, nil
	case len(mip.Columns) == 0:
		return engine.Outcome{Status: engine.Optimal, Point: []float64{}, Bound: mip.Offset, Duals: make([]float64, len(mip.Rows))}, nil
	case s.session == nil:
		s.session = s.engine.Start()
	}
	if endless, err := s.hasRay(ctx); err != nil {
		return engine.Outcome{}, err
	} else if endless {
		return s.settle(ctx, options, true)
	}
	outcome, err := s.session.Solve(ctx, mip, options)
	if err != nil || outcome.Status != engine.NoOptimum {
		return outcome, err
	}
	return s.settle(ctx, options, false)
}

func (s *scaledSession) scaleOptions(options Options) engine.Options {
	scaled := engine.Options(options)
	if options.Start != nil {
		scaled.Start = s.model.Point(options.Start)
	}
	if report := options.OnSolution; report != nil {
		scaled.OnSolution = func(point []float64) { report(s.model.Restore(point)) }
	}
	if report := options.OnBound; report != nil {
		scaled.OnBound = func(bound float64) { report(bound / s.model.ObjectiveFactor) }
	}
	return scaled
}

func (s *scaledSession) restore(mip *models.MIP, outcome engine.Outcome) Solution {
	solution := Solution{Bound: outcome.Bound / s.model.ObjectiveFactor}
	switch outcome.Status {
	case engine.Infeasible:
		return Solution{Status: Infeasible, Bound: -engine.NoBound(mip.Sense)}
	case engine.Unbounded:
		solution = Solution{Status: Unbounded, Bound: engine.NoBound(mip.Sense)}
	case engine.Optimal:
		solution.Status, solution.Duals = Optimal, s.model.RestoreDuals(outcome.Duals)
	}
	if outcome.Point != nil {
		solution.Point = s.model.Restore(outcome.Point)
		solution.Objective = mip.Objective(solution.Point)
		sign := mip.Sense.Sign()
		solution.Bound = sign*math.Min(sign*solution.Bound, sign*solution.Objective) + 0
	}
	return solution
}
