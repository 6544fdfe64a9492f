package backends

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/engine"
	"bilc/models"
)

// settle decides a solver's "no optimum". The MIP is infeasible if it has no point at all, and
// unbounded if it has a point and a ray along which the objective improves.
func (s *scaledSession) settle(ctx context.Context, options engine.Options) (engine.Outcome, error) {
	mip := &s.model.MIP
	stopped := engine.Outcome{Bound: engine.NoBound(mip.Sense)}
	options = engine.Options{Threads: options.Threads, Seed: options.Seed, Strict: options.Strict, NodeLimit: options.NodeLimit}
	found, err := s.session.Solve(ctx, withoutCosts(mip), options)
	switch {
	case err != nil, found.Point == nil && found.Status == engine.Stopped:
		return stopped, err
	case found.Point == nil:
		return engine.Outcome{Status: engine.Infeasible}, nil
	}
	session, cone := s.engine.Start(), rays(mip)
	defer session.Close()
	ray, err := session.Solve(ctx, cone, options)
	switch {
	case err != nil, ray.Status == engine.Stopped:
		return stopped, err
	case ray.Status != engine.Optimal || mip.Sense.Sign()*cone.Objective(ray.Point) >= 0:
		return stopped, errors.New("the solver found no optimum, yet the model is feasible and bounded; this usually means numerical trouble")
	}
	return engine.Outcome{Status: engine.Unbounded, Point: found.Point}, nil
}

func withoutCosts(mip *models.MIP) *models.MIP {
	plain := *mip
	plain.Columns = slices.Clone(mip.Columns)
	for j := range plain.Columns {
		plain.Columns[j].Cost = 0
	}
	return &plain
}

// rays is the LP over the directions, within a box, in which a MIP's points can move for ever.
func rays(mip *models.MIP) *models.MIP {
	const box = 1024
	cone := &models.MIP{Sense: mip.Sense}
	for _, c := range mip.Columns {
		cone.AddColumn(models.Column{Cost: c.Cost, Lower: max(recede(c.Lower), -box), Upper: min(recede(c.Upper), box)})
	}
	for _, r := range mip.Rows {
		cone.AddRow(models.Row{Lower: recede(r.Lower), Upper: recede(r.Upper), Terms: r.Terms})
	}
	return cone
}

func recede(bound float64) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	return 0
}
