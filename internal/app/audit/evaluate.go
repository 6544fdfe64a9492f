package audit

import (
	"context"
	"fmt"
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/base/spell"
	"bilc/internal/follower/oracle"
	"bilc/internal/verify"
	"bilc/models"
)

// mostNamed is how many faults a reason spells out.
const mostNamed = 10

// An Evaluation says what happens at given values of the leader's variables.
type Evaluation struct {
	// Result is Feasible, with ties broken for the leader, or else Infeasible or Unbounded. It has no bound.
	*models.Result
	// Answers has the leader's values and a best answer of each follower, even where they break the
	// leader's constraints. It is nil if a follower has no best answer, or a value is not allowed.
	Answers []float64
	// AtFault lists the leader's constraints, by index, that make the result Infeasible.
	AtFault []int
}

// Unfinished is an evaluation of which nothing is known.
func Unfinished(reason string) *Evaluation {
	unknown := math.NaN()
	return &Evaluation{Result: &models.Result{
		Status: models.Unknown, Reason: reason, Objective: unknown, Bound: unknown, WorstCase: unknown, Stats: models.Stats{Algorithm: "evaluate"},
	}}
}

// Rejected is an evaluation of values that are infeasible.
func Rejected(reason string) *Evaluation {
	e := Unfinished(reason)
	e.Status = models.Infeasible
	return e
}

// Evaluate lets the followers answer the leader's values, which are the first entries of values.
// It takes them as written, but for a discrete value that misses its step by a solver's tolerance.
func Evaluate(ctx context.Context, o *oracle.Oracle, values []float64) (*Evaluation, error) {
	b, e := o.Program, Rejected(Disallowed(o, values)) // until shown otherwise
	if e.Reason != "" {
		return e, nil
	}
	if o.Beyond {
		return evaluateConvex(ctx, o, leaderPoint(b, values))
	}
	response, err := o.RespondAfresh(ctx, leaderPoint(b, values))
	if err == nil && response.Point == nil { // a solver's 1e-14 for 0 may be all that leaves a follower no answer
		response, err = o.RespondAfresh(ctx, o.Gauge.Tidy(leaderPoint(b, values)))
	}
	if err != nil {
		return nil, err
	}
	if response.Point == nil {
		e.Reason = whyStuck(b, response)
		return e, nil
	}
	worstCase, atRisk, err := verify.Risks(ctx, o, response.Point)
	e.Answers, e.AtRisk = response.Point, atRisk
	switch {
	case err != nil:
		return nil, err
	case !response.Kept:
		e.AsDemanded = demandAt(o, response.Point)
		return e, e.blame(ctx, o, response)
	case response.Unbounded:
		e.Status, e.Reason = models.Unbounded, "the followers' best answers include ones that improve the leader's objective without limit"
		return e, nil
	}
	if err := verify.Check(ctx, o, response.Point, 0); err != nil {
		return nil, fmt.Errorf("the followers' answers could not be verified: %w", err)
	}
	e.Status, e.Point, e.Objective, e.WorstCase = models.Feasible, response.Point, objectiveAt(b, response.Point), worstCase
	return e, nil
}

func demandAt(o *oracle.Oracle, point []float64) *models.Demand {
	demand := &models.Demand{Point: point, Objective: objectiveAt(o.Program, point)}
	for i := range o.Program.Leader.Constraints {
		c := &o.Program.Leader.Constraints[i]
		if excess := o.Gauge.Excess(c, point); excess > 0 && !pieces.IsHelper(c.Label) {
			demand.Broken = append(demand.Broken, models.Breach{Constraint: i, Excess: numeric.Shortest(excess, numeric.LongSum*c.Expr.Magnitude(point))})
		}
	}
	return demand
}

func messages(faults []*verify.Fault) []string {
	texts := make([]string, len(faults))
	for i, fault := range faults {
		texts[i] = fault.Message
	}
	return texts
}

func whyStuck(b *models.Bilevel, response oracle.Response) string {
	name := b.Followers[response.Stuck].Label
	if math.IsInf(response.Ties[response.Stuck].Best.Cost, -1) {
		return fmt.Sprintf("at these values the follower %s has no best answer: it can gain without limit", name)
	}
	return fmt.Sprintf("at these values the follower %s has no answer that meets its constraints", name)
}

// blame names the constraints that break however ties fall, or else a few that can't be kept together.
func (e *Evaluation) blame(ctx context.Context, o *oracle.Oracle, response oracle.Response) error {
	constraints := o.Program.Leader.Constraints
	var named []string
	for _, i := range e.AtRisk {
		excess, err := leastExcess(ctx, o, response, &constraints[i])
		if err != nil {
			return err
		}
		if excess > 0 {
			e.AtFault = append(e.AtFault, i)
			named = append(named, fmt.Sprintf("%s by %s", constraints[i].Label, numeric.Text(excess)))
		}
	}
	if named != nil {
		e.Reason = "at these values, even the best answers that suit the leader most break " + spell.Some(named, mostNamed)
		return nil
	}
	var err error
	e.AtFault, err = Minimal(e.AtRisk, func(kept []int) (bool, error) {
		trial, err := o.For(WithConstraints(o.Program, kept)).RespondAfresh(ctx, response.Point)
		return !trial.Kept, err
	})
	for _, i := range e.AtFault {
		named = append(named, constraints[i].Label.String())
	}
	e.Reason = "at these values, no choice among the followers' best answers keeps "
	if len(named) > 1 {
		e.Reason += "all of "
	}
	e.Reason += spell.Some(named, mostNamed)
	return err
}

// leastExcess is the amount by which a constraint is broken on one side even if every tie falls its way.
func leastExcess(ctx context.Context, o *oracle.Oracle, response oracle.Response, c *models.Constraint) (float64, error) {
	if o.Gauge.Excess(c, response.Point) == 0 || pieces.Reacts(o.Program, c.Expr) && pieces.IsRule(c.Label) {
		return 0, nil
	}
	side, sign := *c, 1.0
	if c.Expr.Value(response.Point) > c.Upper {
		side.Lower = math.Inf(-1)
	} else {
		side.Upper, sign = math.Inf(1), -1
	}
	point, err := o.Extreme(ctx, response.Ties, response.Point, c.Expr, -sign)
	if point == nil {
		return 0, err
	}
	return o.Gauge.Excess(&side, point), nil
}

// WithConstraints is b with only some of the leader's constraints, and no objective for the leader.
func WithConstraints(b *models.Bilevel, kept []int) *models.Bilevel {
	part := *b
	part.Leader.Objective, part.Leader.Constraints = models.Expr{}, nil
	for _, i := range kept {
		part.Leader.Constraints = append(part.Leader.Constraints, b.Leader.Constraints[i])
	}
	part.Leader.Constraints = pieces.Whole(b, &b.Leader, part.Leader.Constraints)
	return &part
}
