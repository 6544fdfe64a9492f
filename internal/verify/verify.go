// Package verify decides whether a point is a true bilevel solution. It reads the ground program and
// solves each follower afresh, so it shares no reformulation with the search.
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

// A Kind says what sort of thing is at fault.
type Kind string

// The kinds.
const (
	BadValue      Kind = "variable"   // outside its bounds, or off its steps
	BadConstraint Kind = "constraint" // broken
	BadAnswer     Kind = "follower"   // its answer is not a best one
)

// A Fault is the reason why a point is no solution.
type Fault struct {
	Kind    Kind
	Name    string // of the variable, the constraint or the follower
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
		faults[f] = checkRows(o, f, &b.Followers[f], point)
		if faults[f] == nil {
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

// Faults is Check for a person: it lists every fault, and not just the first. A follower whose own
// values or constraints are at fault is not solved.
func Faults(ctx context.Context, o *oracle.Oracle, point []float64, margin float64) ([]*Fault, error) {
	b := o.Program
	own := make([][]*Fault, len(b.Followers))
	err := parallel.For(ctx, o.Threads, len(own), func(f int) error {
		own[f] = blockFaults(o, f, &b.Followers[f], point)
		if own[f] != nil {
			return nil
		}
		fault, err := checkAnswer(ctx, o, f, point, margin)
		if fault != nil {
			own[f] = []*Fault{fault}
		}
		return err
	})
	return append(blockFaults(o, models.Leader, &b.Leader, point), slices.Concat(own...)...), err
}

// ValueFaults lists the block's variables that lie outside their bounds or off their steps.
func ValueFaults(o *oracle.Oracle, block *models.Block, point []float64) []*Fault {
	var faults []*Fault
	for v := block.First; v < block.End; v++ {
		if fault := checkValue(o, v, point[v]); fault != nil {
			faults = append(faults, fault)
		}
	}
	return faults
}

func blockFaults(o *oracle.Oracle, owner int, block *models.Block, point []float64) []*Fault {
	faults := ValueFaults(o, block, point)
	for i := range block.Constraints {
		if fault := checkRow(o, owner, &block.Constraints[i], point); fault != nil {
			faults = append(faults, fault)
		}
	}
	return faults
}

func checkValue(o *oracle.Oracle, v int, value float64) *Fault {
	variable := &o.Program.Vars[v]
	play := o.Gauge.Play(v, value) + numeric.LastDigit*math.Abs(value)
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
	name := o.Program.VarName(v)
	message := fmt.Sprintf("%s is %s, %s", name, numeric.Text(value), problem)
	return &Fault{Kind: BadValue, Name: name, Message: message, Span: variable.Label.Decl.Span, Owner: variable.Owner}
}

func checkRows(o *oracle.Oracle, owner int, block *models.Block, point []float64) *Fault {
	for i := range block.Constraints {
		if fault := checkRow(o, owner, &block.Constraints[i], point); fault != nil {
			return fault
		}
	}
	return nil
}

func checkRow(o *oracle.Oracle, owner int, c *models.Constraint, point []float64) *Fault {
	excess := o.Gauge.Excess(c, point)
	if excess == 0 {
		return nil
	}
	name := o.Program.Qualify(owner, c.Label)
	message := fmt.Sprintf("the constraint %s is broken by %s", name, numeric.Text(excess))
	return &Fault{Kind: BadConstraint, Name: name, Message: message, Span: c.Label.Decl.Span, Owner: owner}
}

func checkAnswer(ctx context.Context, o *oracle.Oracle, f int, point []float64, margin float64) (*Fault, error) {
	block := &o.Program.Followers[f]
	task, values := o.Pose(f, point), point[block.First:block.End]
	best, err := task.Best(ctx)
	if err != nil {
		return nil, err
	}
	fault := &Fault{Kind: BadAnswer, Name: block.Label.String(), Span: block.Label.Decl.Span, Owner: f}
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
