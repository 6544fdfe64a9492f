package backends

import (
	"context"
	"errors"
	"slices"

	"bilc/internal/mip/engine"
	"bilc/models"
)

// settle decides a MIP that has no optimum. It is infeasible if it has no point at all, and unbounded if it
// has a point and a ray along which the objective improves. endless says that such a ray is known.
func (s *scaledSession) settle(ctx context.Context, options engine.Options, endless bool) (engine.Outcome, error) {
	mip := &s.model.MIP
	stopped := engine.Outcome{Bound: engine.NoBound(mip.Sense)}
	options = engine.Options{Threads: options.Threads, Seed: options.Seed, Strict: options.Strict, NodeLimit: options.NodeLimit}
	found, err := s.session.Solve(ctx, withoutCosts(mip), options)
	switch {
	case err != nil, found.Point == nil && found.Status == engine.Stopped:
		return stopped, err
	case found.Point == nil:
		return engine.Outcome{Status: engine.Infeasible}, nil
	case endless:
		return engine.Outcome{Status: engine.Unbounded, Point: found.Point}, nil
	}
	cone := rays(mip)
	ray, err := s.solveApart(ctx, cone, options)
	switch {
	case err != nil, ray.Status == engine.Stopped:
		return stopped, err
	case ray.Status != engine.Optimal || mip.Sense.Sign()*cone.Objective(ray.Point) >= 0:
		return stopped, errors.New("the solver found no optimum, yet the model is feasible and bounded; this usually means numerical trouble")
	}
	return engine.Outcome{Status: engine.Unbounded, Point: found.Point}, nil
}

// solveApart solves another model, and leaves the session's own loaded.
func (s *scaledSession) solveApart(ctx context.Context, mip *models.MIP, options engine.Options) (engine.Outcome, error) {
	session := s.engine.Start()
	defer session.Close()
	return session.Solve(ctx, mip, options)
}

func withoutCosts(mip *models.MIP) *models.MIP {
	plain := *mip
	plain.Columns = slices.Clone(mip.Columns)
	for j := range plain.Columns {
		plain.Columns[j].Cost = 0
	}
	return &plain
}
