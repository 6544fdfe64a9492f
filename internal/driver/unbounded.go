package driver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/master"
	"bilc/internal/method"
	"bilc/models"
)

// A search within trial bounds is limited, so that a request for a bound comes soon.
const trialWork, trialWorkPerVariable = second / 4, 100_000

// seekUnbounded is for a model with no master, because a leader's variable has no bound. It looks for a
// verified solution and a direction in which the leader gains for ever, and failing that asks for the bound.
//
// The solution is sought within trial bounds. They prove nothing, and only the solution is kept.
func (s *search) seekUnbounded(ctx context.Context, missing *analysis.MissingBound) error {
	if missing.Var >= s.part.Program.Leader.End {
		return missing
	}
	for _, reach := range []float64{1e2, 1e4} {
		trial, err := newSearch(s.withTrialBounds(reach), Options{Solver: s.Solver, Threads: s.Threads, Margin: s.Margin, Gap: 0.1})
		if err != nil {
			return err
		}
		trial.limit = trialWork + trialWorkPerVariable*int64(len(s.part.Box))
		result, err := trial.solve(ctx, trial.run)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			return err
		case result.Status == models.Unbounded:
			return &method.Proof{Status: result.Status, Reason: result.Reason}
		case result.Point == nil:
			continue
		}
		if err := s.proveEndless(ctx, result.Point); err != nil {
			return err
		}
	}
	return missing
}

// withTrialBounds gives each of the leader's variables the bounds that it lacks, at reach times its natural size.
func (s *search) withTrialBounds(reach float64) *models.Bilevel {
	trial := *s.part.Program
	trial.Vars = slices.Clone(trial.Vars)
	for v := range trial.Leader.End {
		variable, box := &trial.Vars[v], s.part.Box[v]
		far := reach * s.oracle.Gauge.Size(v)
		if math.IsInf(box.Upper, 1) {
			variable.Upper = numeric.Ceil(math.Max(0, box.Lower)+far, variable.Step)
		}
		if math.IsInf(box.Lower, -1) {
			variable.Lower = numeric.Floor(math.Min(0, box.Upper)-far, variable.Step)
		}
	}
	return &trial
}

// proveEndless returns a proof if the leader can move from the solution for ever, keep its rows and gain.
// The answers stay best along a direction if each also minimises its change in cost.
func (s *search) proveEndless(ctx context.Context, point []float64) error {
	r := master.Direction(s.part, point, s.oracle.Gauge.Size)
	completer := s.completer(s.newWorker(entry{}))
	direction, err := completer.SolveLazily(ctx, &r.MIP, func(direction []float64) ([]models.Row, bool, error) {
		var rows []models.Row
		for i := range s.part.Followers {
			f := &s.part.Followers[i]
			change := make([]float64, len(f.Cost))
			for j, cost := range f.Cost {
				change[j] = linear.Dot(cost.Terms, direction)
			}
			v, err := method.Consult(ctx, s.oracle.Pose(i, point).WithCost(change), point[f.First:f.End], 0)
			if err != nil || v.Best == nil {
				return nil, false, err
			}
			if v.Better != nil {
				rows = append(rows, models.Row{Name: "keep", Lower: math.Inf(-1), Terms: r.Extra(i, v.Better).Terms})
			}
		}
		return rows, true, nil
	})
	if direction == nil {
		return err
	}
	leading := 0
	for v, column := range r.MIP.Columns {
		if s.sign*column.Cost*direction[v] < s.sign*r.MIP.Columns[leading].Cost*direction[leading] {
			leading = v
		}
	}
	ray := s.part.Origin()
	copy(ray, direction)
	way := "raise"
	if direction[leading] < 0 {
		way = "lower"
	}
	return completer.Endless(ctx, point, ray, fmt.Sprintf("the leader can %s %s without limit, and no follower changes its answer", way, s.part.Program.VarName(leading)))
}
