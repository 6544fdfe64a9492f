// Package verify decides whether a point is a true bilevel solution. It reads the ground program and
// solves each follower afresh, so it shares no reformulation with the search.
package verify

import (
	"context"
	"fmt"
	"math"

	"bilc/internal/numeric"
	"bilc/internal/oracle"
	"bilc/internal/parallel"
	"bilc/models"
)

// A Fault is the reason why a point is no solution.
type Fault struct {
	Message string
	Span    models.Span // of the declaration at fault
	Owner   int         // models.Leader, or the follower at fault
	// Better is that follower's better answer, over its own variables, if that is the fault.
	Better []float64
	Saving float64
}

func (f *Fault) Error() string { return f.Message }

// Check returns nil if the point is a solution, and else a *Fault, or the error that kept it from
// deciding. With a margin, each answer must beat by that much every answer that the leader can tell from it.
func Check(ctx context.Context, o *oracle.Oracle, point []float64, margin float64) error {
	b := o.Program
	for v := range b.Vars {
		if fault := checkValue(o, v, point[v]); fault != nil {
			return fault
		}
	}
	if fault := checkRows(o, models.Leader, &b.Leader, point); fault != nil {
		return fault
	}
	// Faults are kept by follower, so that the one reported doesn't depend on timing.
	faults := make([]*Fault, len(b.Followers))
	err := parallel.For(ctx, o.Threads, len(faults), func(f int) (err error) {
		if faults[f] = checkRows(o, f, &b.Followers[f], point); faults[f] == nil {
			faults[f], err = checkAnswer(ctx, o, f, point, margin)
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, fault := range faults {
		if fault != nil {
			return fault
		}
	}
	return nil
}

func checkValue(o *oracle.Oracle, v int, value float64) *Fault {
	variable := &o.Program.Vars[v]
	play := o.Gauge.Play(v, value) + 1e-15*math.Abs(value)
	var problem string
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		problem = "which is not a number"
	case value < variable.Lower-play:
		problem = "below its lower bound " + numeric.Text(variable.Lower)
	case value > variable.Upper+play:
		problem = "above its upper bound " + numeric.Text(variable.Upper)
	case variable.Step == 1 && value != math.Round(value):
		problem = "which is not a whole number"
	case math.Abs(value-numeric.Round(value, variable.Step)) > play:
		problem = "which is not a multiple of " + numeric.Text(variable.Step)
	default:
		return nil
	}
	message := fmt.Sprintf("%s is %s, %s", o.Program.VarName(v), numeric.Text(value), problem)
	return &Fault{Message: message, Span: variable.Label.Decl.Span, Owner: variable.Owner}
}

func checkRows(o *oracle.Oracle, owner int, block *models.Block, point []float64) *Fault {
	for i := range block.Constraints {
		c := &block.Constraints[i]
		if excess := o.Gauge.Excess(c, point); excess != 0 {
			message := fmt.Sprintf("the constraint %s is broken by %s", o.Program.Qualify(owner, c.Label), numeric.Text(excess))
			return &Fault{Message: message, Span: c.Label.Decl.Span, Owner: owner}
		}
	}
	return nil
}

func checkAnswer(ctx context.Context, o *oracle.Oracle, f int, point []float64, margin float64) (*Fault, error) {
	block := &o.Program.Followers[f]
	task, values := o.Pose(f, point), point[block.First:block.End]
	best, err := task.Best(ctx)
	if err != nil {
		return nil, err
	}
	fault := &Fault{Span: block.Label.Decl.Span, Owner: f}
	switch {
	case math.IsInf(best.Cost, -1):
		fault.Message = fmt.Sprintf("%s has no best answer: it can gain without limit", block.Label)
		return fault, nil
	case best.Values == nil:
		fault.Message = fmt.Sprintf("%s has no answer that meets its constraints exactly", block.Label)
		return fault, nil
	}
	if saving := task.Saving(values, best.Values); saving > 0 {
		fault.Better, fault.Saving = best.Values, saving
		fault.Message = fmt.Sprintf("%s has an answer that is better by %s", block.Label, numeric.Text(saving))
		return fault, nil
	}
	if margin == 0 {
		return nil, nil
	}
	other, err := task.RunnerUp(ctx, values)
	if err != nil || other.Values == nil || task.Beats(values, other.Values, margin) {
		return nil, err
	}
	fault.Better, fault.Saving = other.Values, task.Saving(values, other.Values)
	fault.Message = fmt.Sprintf("%s has another answer that is only %s worse, within the margin of %s",
		block.Label, numeric.Text(-fault.Saving), numeric.Text(margin))
	return fault, nil
}
