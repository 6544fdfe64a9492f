// Package verify decides whether a point is a true bilevel solution. It reads the ground program and
// solves each follower afresh, so it shares no reformulation with the search.
//
// A point passes if, with its discrete values fixed, an exact solution lies within the tolerance of each continuous value.
// The tolerance is on the values and not on the rows, so no large coefficient can stretch it. Where floating point can't
// tell, that exact solution is sought in fractions.
package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/base/pieces"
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

	ofHelper bool
}

func (f *Fault) Error() string { return f.Message }

// Check returns nil if the point is a solution, and else a *Fault, or the error that kept it from
// deciding. With a margin, each answer must beat by that much every answer that the leader can tell from it.
func Check(ctx context.Context, o *oracle.Oracle, point []float64, margin float64) error {
	_, err := Certify(ctx, o, point, margin)
	return err
}

// Certify is Check, and also returns the exact solution, to the digits of floating point.
func Certify(ctx context.Context, o *oracle.Oracle, point []float64, margin float64) ([]float64, error) {
	const mostRepairs = 12
	if o.Beyond {
		exact, faults, err := certifyConvex(ctx, o, point)
		if faults != nil {
			return nil, faults[0]
		}
		return exact, err
	}
	b := o.Program
	point = pieces.Filled(b, point)
	for owner := models.Leader; owner < len(b.Followers); owner++ {
		if faults := blockFaults(o, owner, point); faults != nil {
			return nil, faults[0]
		}
	}
	r := repair{oracle: o, point: slices.Clone(point)}
	for v, variable := range b.Vars {
		r.point[v] = min(max(point[v], variable.Lower), variable.Upper)
	}
	rows, cancels := tightRows(o, r.point)
	inFractions := cancels || len(rows) <= affordableRows
	var first *Fault
	for at, repairs := r.point, 0; repairs < mostRepairs; repairs++ {
		hearings, err := hearAll(ctx, o, at, margin)
		if err != nil {
			return nil, err
		}
		fault, equations := nearMiss(o, rows, at), slices.Clip(rows)
		for f, h := range hearings {
			if h.fault != nil && !h.near {
				return nil, h.fault
			} else if h.byPrices {
				r.keep(&b.Followers[f], at, h.fault.Better, h.margin)
			}
			fault, equations = cmp.Or(fault, h.fault), append(equations, h.equations...)
		}
		if fault == nil && (repairs > 0 || !inFractions) {
			return at, nil
		}
		first = cmp.Or(first, fault)
		repaired, err := r.solve(ctx, equations, inFractions)
		switch {
		case err != nil:
			return nil, err
		case repaired == nil || fault != nil && slices.Equal(repaired, at):
			return nil, cmp.Or(first, closestRow(o, at))
		case fault == nil:
			return at, nil
		}
		at = repaired
	}
	return nil, first
}

// nearMiss returns a fault if one of the rows doesn't hold to its last digits.
func nearMiss(o *oracle.Oracle, rows []models.Constraint, point []float64) *Fault {
	if !slices.ContainsFunc(rows, func(c models.Constraint) bool { return o.Gauge.Activity(c.Expr, point).Excess(c.Lower, c.Upper) > 0 }) {
		return nil
	}
	return closestRow(o, point)
}

// closestRow blames the row that is broken most for its size, when they can't all be mended.
func closestRow(o *oracle.Oracle, point []float64) (fault *Fault) {
	worst := math.Inf(-1)
	eachRow(o.Program, func(owner int, c *models.Constraint) {
		activity := o.Gauge.Activity(c.Expr, point)
		activity.Slack = 0
		excess := activity.Excess(c.Lower, c.Upper)
		if share := excess / (c.Expr.Magnitude(point) + excess + math.SmallestNonzeroFloat64); share > worst {
			fault, worst = rowFault(o, owner, c, excess), share
		}
	})
	return fault
}

func eachRow(b *models.Bilevel, visit func(owner int, c *models.Constraint)) {
	for owner := models.Leader; owner < len(b.Followers); owner++ {
		for i := range blockOf(b, owner).Constraints {
			visit(owner, &blockOf(b, owner).Constraints[i])
		}
	}
}

func blockOf(b *models.Bilevel, owner int) *models.Block {
	if owner == models.Leader {
		return &b.Leader
	}
	return &b.Followers[owner]
}

// Faults is Check for a person: it lists every fault, and not just the first. A follower whose own
// values or constraints are at fault is not solved.
func Faults(ctx context.Context, o *oracle.Oracle, point []float64, margin float64) ([]*Fault, error) {
	if o.Beyond {
		_, faults, err := certifyConvex(ctx, o, point)
		return ofDeclared(faults), err
	}
	point = pieces.Filled(o.Program, point)
	first, rejected := (*Fault)(nil), Check(ctx, o, point, margin)
	if !errors.As(rejected, &first) {
		return nil, rejected
	}
	own := make([][]*Fault, len(o.Program.Followers))
	err := parallel.For(ctx, o.Threads, len(own), func(f int) error {
		own[f] = blockFaults(o, f, point)
		if own[f] != nil {
			return nil
		}
		h, err := hear(ctx, o, f, point, margin)
		if h.fault != nil && !h.near {
			own[f] = []*Fault{h.fault}
		}
		return err
	})
	if faults := append(blockFaults(o, models.Leader, point), slices.Concat(own...)...); len(faults) > 0 || err != nil {
		return faults, err
	}
	return []*Fault{first}, nil
}

// ofDeclared drops the faults of helpers' rows, which only follow from the others, and names each constraint once.
func ofDeclared(faults []*Fault) []*Fault {
	if slices.ContainsFunc(faults, func(f *Fault) bool { return !f.ofHelper }) {
		faults = slices.DeleteFunc(faults, func(f *Fault) bool { return f.ofHelper })
	}
	return slices.CompactFunc(faults, func(a, b *Fault) bool { return a.Kind == b.Kind && a.Name == b.Name })
}

// ValueFaults lists the block's variables that lie outside their bounds or off their steps.
func ValueFaults(o *oracle.Oracle, block *models.Block, point []float64) []*Fault {
	var faults []*Fault
	for v, end := block.First, pieces.DeclaredEnd(o.Program, block); v < end; v++ {
		if fault := checkValue(o, v, point[v]); fault != nil {
			faults = append(faults, fault)
		}
	}
	return faults
}

func blockFaults(o *oracle.Oracle, owner int, point []float64) []*Fault {
	block := blockOf(o.Program, owner)
	faults := ValueFaults(o, block, point)
	for i := range block.Constraints {
		if c := &block.Constraints[i]; o.Gauge.Excess(c, point) > 0 {
			faults = append(faults, rowFault(o, owner, c, o.Gauge.Excess(c, point)))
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

func rowFault(o *oracle.Oracle, owner int, c *models.Constraint, excess float64) *Fault {
	name := o.Program.Qualify(owner, c.Label)
	message := fmt.Sprintf("the constraint %s is broken by %s", name, numeric.Text(excess))
	return &Fault{Kind: BadConstraint, Name: name, Message: message, Span: c.Label.Decl.Span, Owner: owner, ofHelper: pieces.IsHelper(c.Label)}
}
