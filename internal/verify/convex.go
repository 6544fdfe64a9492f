package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/beyond"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/base/poly"
	"bilc/internal/base/spell"
	"bilc/internal/follower/convex"
	"bilc/internal/follower/oracle"
	"bilc/internal/mip/quadratic"
	"bilc/models"
)

// This file judges programs with duals, quadratic terms or games, which must have passed convex.Check.

// Near returns an exact solution in which no value is further from the point's than its reach, or nil.
// Discrete followers have only their rows checked.
func Near(ctx context.Context, o *oracle.Oracle, point, reach []float64) ([]float64, error) {
	b := o.Program
	p := newProof(b, o.Gauge, point, reach)
	eachRow(b, func(_ int, c *models.Constraint) { p.rows = append(p.rows, *c) })
	for f, duals := range dualsByFollower(b) {
		if convex.Discrete(b, f) >= 0 {
			continue
		}
		// Given duals may be so large that their round-off hides anything, so the answer has a certificate without them.
		_, err := p.addCertificate(ctx, f, nil)
		if err == nil && duals != nil {
			_, err = p.addCertificate(ctx, f, duals)
		}
		if err != nil {
			return nil, err
		}
	}
	exact, err := p.settle(ctx)
	if exact == nil {
		return nil, err
	}
	for v, variable := range b.Vars {
		exact[v] = min(max(exact[v], variable.Lower), variable.Upper)
	}
	return exact[:len(b.Vars)], nil
}

func dualsByFollower(b *models.Bilevel) [][]int {
	duals := make([][]int, len(b.Followers))
	for v := beyond.Decisions(b); v < len(b.Vars); v++ {
		duals[b.Vars[v].Owner] = append(duals[b.Vars[v].Owner], v)
	}
	return duals
}

func plays(o *oracle.Oracle, point []float64) []float64 {
	reach := make([]float64, len(point))
	for v, value := range point {
		reach[v] = o.Gauge.Play(v, value)
	}
	return reach
}

// certifyConvex is Certify, with every fault.
func certifyConvex(ctx context.Context, o *oracle.Oracle, point []float64) ([]float64, []*Fault, error) {
	b := o.Program
	point = pieces.Filled(b, point)
	faults, broken := blockFaults(o, models.Leader, point), make([]bool, len(b.Followers))
	for f := range b.Followers {
		own := blockFaults(o, f, point)
		faults, broken[f] = append(faults, own...), own != nil
	}
	for v := beyond.Decisions(b); v < len(b.Vars); v++ {
		if fault := checkValue(o, v, point[v]); fault != nil {
			faults = append(faults, fault)
		}
	}
	if slices.ContainsFunc(point, func(value float64) bool { return !numeric.IsFinite(value) }) {
		return nil, faults, nil
	}
	reach := plays(o, point)
	if discrete := DiscretePart(b); discrete != nil {
		exact, err := Certify(ctx, o.For(discrete), point, 0)
		if fault, rejected := errors.AsType[*Fault](err); rejected && fault.Kind == BadAnswer || rejected && faults == nil {
			faults = append(faults, fault)
		} else if err == nil {
			point = exact
			hold(discrete, reach)
		} else if !rejected {
			return nil, nil, err
		}
	}
	if faults == nil {
		if exact, err := Near(ctx, o, point, reach); exact != nil || err != nil {
			return pieces.Filled(b, exact), nil, err
		}
	}
	for f, duals := range dualsByFollower(b) {
		if broken[f] || convex.Discrete(b, f) >= 0 {
			continue
		}
		fault, err := hearConvex(ctx, o, f, duals, point)
		if err != nil {
			return nil, nil, err
		} else if fault != nil {
			faults = append(faults, fault)
		}
	}
	if faults == nil {
		faults = []*Fault{{
			Kind: BadAnswer, Name: b.Leader.Label.String(), Owner: models.Leader, Span: b.Leader.Label.Decl.Span,
			Message: "each constraint and each answer is nearly right, but no exact solution lies near these values",
		}}
	}
	return nil, faults, nil
}

// DiscretePart is the linear program of the discrete followers alone, over the same variables, or nil if there is none.
func DiscretePart(b *models.Bilevel) *models.Bilevel {
	part, found := *b, false
	part.Leader.Objective, part.Leader.Constraints, part.Followers = models.Expr{}, nil, slices.Clone(b.Followers)
	for f := range part.Followers {
		block := &part.Followers[f]
		block.Objective.Monomials = nil // of the leader's variables alone
		if convex.Discrete(b, f) >= 0 {
			found = true
		} else {
			block.Objective, block.Constraints = models.Expr{}, nil
		}
	}
	if !found {
		return nil
	}
	// A last follower that wants nothing takes the duals.
	last := &part.Followers[len(part.Followers)-1]
	part.Followers = append(part.Followers, models.Block{Label: last.Label, First: last.End, End: len(b.Vars)})
	part.Vars = slices.Clone(b.Vars)
	for v := beyond.Decisions(b); v < len(b.Vars); v++ {
		part.Vars[v].Owner = len(b.Followers)
	}
	return &part
}

// hold keeps whatever a program's followers see from moving.
func hold(b *models.Bilevel, reach []float64) {
	stay := func(v int) { reach[v] = 0 }
	for _, block := range b.Followers {
		linear.EachVariable(block.Objective, stay)
		for _, c := range block.Constraints {
			linear.EachVariable(c.Expr, stay)
		}
	}
}

// certified returns one follower's limits and the values of an exact solution of its conditions near a point, or nil.
func certified(ctx context.Context, o *oracle.Oracle, f int, duals []int, point []float64) ([]limit, []float64, error) {
	p := newProof(o.Program, o.Gauge, point, plays(o, point))
	p.rows = slices.Clone(o.Program.Followers[f].Constraints)
	limits, err := p.addCertificate(ctx, f, duals)
	if err != nil {
		return nil, nil, err
	}
	exact, err := p.settle(ctx)
	return limits, exact, err
}

// hearConvex says what is wrong with one follower's answer or its duals, if anything.
func hearConvex(ctx context.Context, o *oracle.Oracle, f int, duals []int, point []float64) (*Fault, error) {
	const mostNamed = 3
	b, block := o.Program, &o.Program.Followers[f]
	fault := &Fault{Kind: BadAnswer, Name: block.Label.String(), Span: block.Label.Decl.Span, Owner: f}
	_, exact, err := certified(ctx, o, f, nil, point)
	if err != nil {
		return nil, err
	}
	if exact != nil {
		if _, exact, err = certified(ctx, o, f, duals, point); exact != nil || err != nil {
			return nil, err
		}
		var given []string
		for _, v := range duals {
			given = append(given, b.VarName(v)+" = "+numeric.Text(point[v]))
		}
		fault.Message = fmt.Sprintf("no optimal solution of the dual of %s has %s", block.Label, spell.Some(given, mostNamed))
		return fault, nil
	}
	best, err := convex.Best(ctx, b, o.Gauge, f, point)
	saving := block.Sense.Sign()*block.Objective.Value(point) - best.Value
	switch {
	case err != nil && !errors.Is(err, quadratic.ErrUnsettled):
		return nil, err
	case math.IsInf(best.Value, -1):
		fault.Message = fault.Name + " has no best answer: it can gain without limit"
	case best.Point == nil:
		fault.Message = fault.Name + " has no answer that meets its constraints exactly"
	default:
		fault.Better, fault.Saving = best.Point, max(saving, 0)
		fault.Message = fmt.Sprintf("%s has an answer that is better by %s", fault.Name, numeric.Text(fault.Saving))
	}
	return fault, nil
}

// Duals gives, for each constraint of each continuous follower, the rate at which its best objective rises with both sides.
// They agree with the duals that the solution has. A discrete follower has nil.
func Duals(ctx context.Context, o *oracle.Oracle, point []float64) ([][]float64, error) {
	b := o.Program
	all := make([][]float64, len(b.Followers))
	for f, duals := range dualsByFollower(b) {
		block := &b.Followers[f]
		if convex.Discrete(b, f) >= 0 {
			continue
		}
		limits, exact, err := certified(ctx, o, f, duals, point)
		if err != nil {
			return nil, err
		} else if exact == nil {
			return nil, fmt.Errorf("the duals of %s could not be verified", block.Label)
		}
		all[f] = make([]float64, len(block.Constraints))
		for _, l := range limits {
			if l.row >= 0 {
				all[f][l.row] += block.Sense.Sign() * exact[l.weight]
			}
		}
		for i, rate := range all[f] {
			all[f][i] = numeric.Shortest(rate, numeric.Exact*math.Abs(rate))
		}
	}
	return all, nil
}

// convexRay is Ray. Every row holds all the way, and the answers are best at points ever further along.
func convexRay(ctx context.Context, o *oracle.Oracle, point, direction []float64) (bool, error) {
	b, holds, unit := o.Program, true, 0.0
	for v, variable := range b.Vars {
		holds = holds && direction[v] >= numeric.Homogeneous(variable.Lower) && direction[v] <= numeric.Homogeneous(variable.Upper)
		unit = max(unit, math.Abs(direction[v])/max(math.Abs(point[v]), o.Gauge.Size(v)))
	}
	eachRow(b, func(_ int, c *models.Constraint) {
		rates := poly.Along(c.Expr, point, direction)
		for _, rate := range rates[1:] {
			holds = holds && rate >= numeric.Homogeneous(c.Lower) && rate <= numeric.Homogeneous(c.Upper)
		}
	})
	loss := poly.Along(poly.Scale(b.Leader.Sense.Sign(), b.Leader.Objective), point, direction)
	slices.Reverse(loss[:])
	if !holds || slices.Compare(loss[:len(loss)-1], make([]float64, len(loss)-1)) >= 0 {
		return false, nil
	}
	for _, far := range []float64{1, 1e3, 1e6} {
		at, length := slices.Clone(point), wholeLength(b, direction, far/unit)
		for v := range at {
			at[v] = numeric.Round(at[v]+length*direction[v], b.Vars[v].Step)
		}
		if exact, _, err := certifyConvex(ctx, o, at); exact == nil {
			return false, err
		}
	}
	return true, nil
}

// wholeLength is a multiple of a direction, of at least some length, that moves discrete variables by whole steps.
func wholeLength(b *models.Bilevel, direction []float64, least float64) float64 {
	length := 0.0
	for v, rate := range direction {
		if steps := math.Abs(rate) / b.Vars[v].Step; rate != 0 && numeric.IsFinite(steps) && length == 0 {
			length = 1 / steps
		} else if rate != 0 && numeric.IsFinite(steps) {
			length *= numeric.Denominator(length * steps)
		}
	}
	if length == 0 {
		return least
	}
	return length * math.Ceil(least/length)
}
