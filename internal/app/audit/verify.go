// Package audit judges values that come from outside the search: is this a solution, and what
// would the followers do at these values of the leader's?
package audit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/internal/render/summary"
	"bilc/internal/verify"
	"bilc/models"
)

// BadClaim is the kind of fault of an objective or a let that is not what the file says.
const BadClaim verify.Kind = "value"

// Options steer Verify.
type Options struct {
	// Margin is the amount by which each answer must beat those that the leader can tell from it.
	Margin float64
	// Exact forgives no rounding: only the tolerances of bilc's own results apply.
	Exact bool
}

// A Verdict says whether a file holds a solution, and what that is worth.
type Verdict struct {
	// Faults is empty for a solution.
	Faults []*verify.Fault
	// Forgiven is the first fault that only rounding explains, or nil if the values hold as written.
	Forgiven *verify.Fault
	// Point is the file's, with its rounding mended where that is plain.
	Point     []float64
	Objective float64
	// WorstCase and AtRisk are as in a result. They are NaN and nil where there are faults.
	WorstCase float64
	AtRisk    []int
	Warnings  []string
}

// Verify decides whether s, which must give every value, is a solution of the oracle's program.
// It works out afresh each objective and let that s states.
func Verify(ctx context.Context, o *oracle.Oracle, s *solution.Solution, options Options) (*Verdict, error) {
	filled := *s
	filled.Point, s = pieces.Filled(o.Program, s.Point), &filled
	v := &Verdict{Point: s.Point, WorstCase: math.NaN()}
	r := newRounding(o.Program, o.Gauge, s)
	o, err := v.judge(ctx, o, r, options)
	if err != nil {
		return nil, err
	}
	for _, fault := range v.Faults {
		if fault.Better != nil {
			fault.Message += ": " + strings.Join(summary.AnswerItems(o.Program, fault.Owner, fault.Better), ", ")
		}
	}
	if !slices.ContainsFunc(v.Point, math.IsNaN) { // faulty answers have no duals
		v.checkClaims(o, s, r, options.Exact)
	}
	v.Objective = objectiveAt(o.Program, v.Point)
	if len(v.Faults) > 0 {
		v.Forgiven = nil
		return v, nil
	}
	v.WorstCase, v.AtRisk, err = driver.Risks(ctx, o, v.Point)
	if errors.Is(err, driver.ErrHardTies) {
		v.Warnings, err = []string{"the worst case could not be found: " + err.Error()}, nil
	}
	if sign := o.Program.Leader.Sense.Sign(); sign*v.WorstCase < sign*v.Objective {
		v.WorstCase = v.Objective // the file's answers count as ties
	}
	return v, err
}

// judge finds the faults, and returns the oracle that judged them.
func (v *Verdict) judge(ctx context.Context, o *oracle.Oracle, r rounding, options Options) (_ *oracle.Oracle, err error) {
	if o.Beyond {
		return o, v.judgeConvex(ctx, o, r, options)
	}
	v.Faults, err = verify.Faults(ctx, o, v.Point, options.Margin)
	if err != nil || len(v.Faults) == 0 || options.Exact {
		return o, err
	}
	return v.forgive(ctx, o, r, options.Margin)
}

// forgive keeps only the faults that rounding can't explain, and returns the oracle that judged them.
func (v *Verdict) forgive(ctx context.Context, o *oracle.Oracle, r rounding, margin float64) (*oracle.Oracle, error) {
	near, point := r.nearby(o.Program, pieces.Filled(o.Program, onSteps(o.Program, v.Point)))
	o = o.For(near)
	faults, err := verify.Faults(ctx, o, point, margin)
	v.Forgiven, v.Point = v.Faults[0], point
	v.Faults = slices.DeleteFunc(faults, func(fault *verify.Fault) bool {
		if fault.Better == nil {
			return false
		}
		return fault.Saving+margin <= r.lead(&near.Followers[fault.Owner], point, fault.Better)
	})
	return o, err
}

func (v *Verdict) checkClaims(o *oracle.Oracle, s *solution.Solution, r rounding, exact bool) {
	claims := s.Claims
	if !math.IsNaN(s.Objective) {
		leader := &o.Program.Leader
		objective := solution.Claim{Name: "the objective", Expr: leader.Objective, Value: s.Objective}
		named := func(c solution.Claim) bool { return c.Name == summary.ObjectiveName(leader) && c.Value == s.Objective }
		if !slices.ContainsFunc(claims, named) {
			claims = append([]solution.Claim{objective}, claims...)
		}
	}
	for _, claim := range claims {
		if claim.Formula != nil {
			claim.Expr = pieces.Tangent(claim.Formula, v.Point)
		}
		value, size := claim.Expr.Value(v.Point), claim.Expr.Magnitude(v.Point)
		off, slack := math.Abs(claim.Value-value), numeric.Tie*size+o.Gauge.Slack(claim.Expr, v.Point)
		if off <= slack {
			continue
		}
		fault := &verify.Fault{Kind: BadClaim, Name: claim.Name, Owner: models.Leader,
			Message: fmt.Sprintf("the file gives %s as %s, but its values make it %s", claim.Name, numeric.Text(claim.Value), numeric.Text(value))}
		slack += r.slack(claim.Expr, v.Point) + r.playOfClaim(claim.Value, math.Max(size, o.Gauge.Typical(claim.Expr)))
		if written := claim.Expr.Value(s.Point); !math.IsNaN(written) {
			slack += math.Abs(written - value)
		}
		if exact || !(off <= slack) {
			v.Faults = append(v.Faults, fault)
		} else if v.Forgiven == nil {
			v.Forgiven = fault
		}
	}
}

// objectiveAt is the leader's objective, rid of round-off.
func objectiveAt(b *models.Bilevel, point []float64) float64 {
	return numeric.Shortest(b.Leader.Objective.Value(point), numeric.LongSum*b.Leader.Objective.Magnitude(point))
}
