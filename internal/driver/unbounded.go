package driver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/numeric"
	"bilc/internal/master"
	"bilc/internal/method"
	"bilc/models"
)

// seekUnbounded is for a model with no master, because a leader's variable has no bound. It looks for a
// verified solution and a direction in which the leader gains for ever, and failing that asks for the bound.
//
// The solution is sought within trial bounds. They prove nothing, and only the solution is kept.
func (s *search) seekUnbounded(ctx context.Context, missing *analysis.MissingBound) error {
	if missing.Var >= s.part.Program.Leader.End {
		return missing
	}
	for _, reach := range []float64{1e2, 1e4} {
		trial := s.withTrialBounds(reach)
		options := Options{Solver: s.Solver, Threads: s.Threads, Margin: s.Margin, Gap: 0.1}
		result, err := Solve(ctx, trial, options)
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
	var direction []float64
	solved, err := s.completer(s.newWorker(entry{})).SolveLazily(ctx, &r.MIP, func(solution []float64) ([]models.Row, bool, error) {
		direction = solution
		var rows []models.Row
		for i := range s.part.Followers {
			f := &s.part.Followers[i]
			task := s.oracle.Pose(i, point)
			for j, cost := range f.Cost {
				task.Cost[j] = cost.Value(direction) - cost.Const
			}
			v, err := method.Consult(ctx, task, point[f.First:f.End], 0)
			if err != nil || v.Best == nil {
				return nil, false, err
			}
			if v.Better != nil {
				rows = append(rows, models.Row{Name: "keep", Lower: math.Inf(-1), Terms: r.Extra(i, v.Better).Terms})
			}
		}
		return rows, true, nil
	})
	if !solved {
		return err
	}
	gain, size, leading := 0.0, 0.0, 0
	for v, column := range r.MIP.Columns {
		part := -s.sign * column.Cost * direction[v]
		if part > -s.sign*r.MIP.Columns[leading].Cost*direction[leading] {
			leading = v
		}
		gain, size = gain+part, size+math.Abs(column.Cost)*s.oracle.Gauge.Size(v)
	}
	if gain <= numeric.Solver*size {
		return nil
	}
	way := "raise"
	if direction[leading] < 0 {
		way = "lower"
	}
	return &method.Proof{Status: models.Unbounded, Reason: fmt.Sprintf("the leader can %s %s without limit, and no follower changes its answer", way, s.part.Program.VarName(leading))}
}
