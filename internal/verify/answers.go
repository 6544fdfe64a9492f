package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// A hearing is what a follower says of its answer in a point.
type hearing struct {
	// fault is nil if the answer is a best one, to the last digits.
	fault *Fault
	// near says that a move of continuous values within their tolerance might make it one. If that is a move of prices,
	// the answer must come to beat the fault's better one by the margin.
	near, byPrices bool
	margin         float64
	// equations keep the follower's continuous values at their best.
	equations []models.Constraint
}

// hearAll solves every follower afresh.
func hearAll(ctx context.Context, o *oracle.Oracle, point []float64, margin float64) ([]hearing, error) {
	all := make([]hearing, len(o.Program.Followers))
	return all, parallel.For(ctx, o.Threads, len(all), func(f int) (err error) {
		all[f], err = hear(ctx, o, f, point, margin)
		return err
	})
}

func hear(ctx context.Context, o *oracle.Oracle, f int, point []float64, margin float64) (h hearing, err error) {
	block := &o.Program.Followers[f]
	task, values := o.Pose(f, point), point[block.First:block.End]
	fault := func(format string, details ...any) *Fault {
		message := block.Label.String() + " " + fmt.Sprintf(format, details...)
		return &Fault{Kind: BadAnswer, Name: block.Label.String(), Span: block.Label.Decl.Span, Owner: f, Message: message}
	}
	task.Start = values
	best, err := task.Best(ctx)
	switch {
	case err != nil:
		return h, err
	case math.IsInf(best.Cost, -1):
		return hearing{fault: fault("has no best answer: it can gain without limit")}, nil
	case best.Values == nil:
		return hearing{fault: fault("has no answer that meets its constraints exactly"), near: true}, nil
	}
	better, onFace := best.Values, true
	if task.Continuous() {
		face, err := task.FaceNear(ctx, best, values)
		if err != nil {
			return h, err
		}
		h.equations, onFace = face.Equations(), face.Holds(values)
		if !onFace && face.Best.Values != nil && task.Saving(values, better) <= 0 {
			better = face.Best.Values
		}
		h.near = !onFace && !slices.ContainsFunc(h.equations, func(c models.Constraint) bool { return o.Gauge.Excess(&c, point) > 0 })
		if !onFace && !h.near {
			h.equations = nil
		}
	}
	if saving := task.Saving(values, better); saving > 0 || !onFace {
		saving = max(saving, task.CostOf(values)-task.CostOf(better))
		h.fault = fault("has an answer that is better by %s", numeric.Text(saving))
		h.fault.Better, h.fault.Saving = better, saving
	} else if margin > 0 {
		other, err := task.RunnerUp(ctx, values)
		if err != nil || other.Values == nil || task.Beats(values, other.Values, margin) {
			return h, err
		}
		saving, h.margin = task.Saving(values, other.Values), margin
		h.fault = fault("has another answer that is only %s worse, within the margin of %s", numeric.Text(-saving), numeric.Text(margin))
		h.fault.Better, h.fault.Saving = other.Values, saving
	}
	if h.fault != nil {
		within := task.Loosely().Beats(values, h.fault.Better, h.margin)
		h.byPrices = within && !h.near && slices.ContainsFunc(block.Objective.Products, func(p models.Product) bool { return o.Program.Vars[p.Leader].Step == 0 })
		h.near = within && (h.near || h.byPrices)
	}
	return h, nil
}
