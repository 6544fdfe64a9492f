package explain

import (
	"context"
	"errors"
	"fmt"
	"time"

	"bilc/internal/driver"
	"bilc/internal/render/summary"
	"bilc/models"
)

const (
	// trialTime limits each solve of a part of the model. A part that takes longer counts as having no conflict.
	trialTime = 5 * time.Second
	// totalTime limits them all, unless the context has a deadline of its own.
	totalTime = time.Minute
	// mostBoundTrials limits the bounds of the leader that are each tried as a way out.
	mostBoundTrials = 24
)

// A Conflict is a few parts of a model that leave it with no solution.
type Conflict struct {
	// Constraints are named as the leader would name them, and Bounds are spelled out: price <= 4.
	Constraints, Bounds []string
	// Followers lists those whose giving a best answer is part of the conflict.
	Followers []string
	// Minimal says that the conflict was shown to vanish without any one of its constraints and followers.
	Minimal bool
}

// A row is a constraint of the leader or of a follower.
type row struct {
	owner int
	*models.Constraint
}

// A side is a variable's lower bound or its upper one.
type side struct {
	variable int
	upper    bool
}

// A sleuth solves parts of an infeasible model.
type sleuth struct {
	program *models.Bilevel
	options driver.Options
	unsure  bool // some part could not be decided
}

// FindConflict narrows down why a model that is known to be infeasible has no solution. If the context
// ends, the conflict so far is returned.
func FindConflict(ctx context.Context, b *models.Bilevel, options driver.Options) (*Conflict, error) {
	for v := range b.Vars {
		if b.Vars[v].Lower > b.Vars[v].Upper {
			return &Conflict{Bounds: []string{side{v, false}.spell(b), side{v, true}.spell(b)}, Minimal: true}, nil
		}
	}
	if _, limited := ctx.Deadline(); !limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, totalTime)
		defer cancel()
	}
	s := &sleuth{program: b, options: options}
	conflict, err := s.amongRows(ctx)
	if conflict == nil && (err == nil || ctx.Err() != nil) {
		conflict, err = s.amongAnswers(ctx)
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	conflict.Minimal = err == nil && !s.unsure
	return conflict, nil
}

// status is Unknown for a part that takes too long, or that bilc can't solve.
func (s *sleuth) status(ctx context.Context, part *models.Bilevel) (models.Status, error) {
	trial, cancel := context.WithTimeout(ctx, trialTime)
	defer cancel()
	result, err := driver.Solve(trial, part, s.options)
	if _, refused := errors.AsType[*models.Refusal](err); refused || trial.Err() != nil {
		return models.Unknown, ctx.Err()
	}
	if err != nil {
		return models.Unknown, err
	}
	return result.Status, nil
}

func (s *sleuth) infeasible(ctx context.Context, part *models.Bilevel) (bool, error) {
	status, err := s.status(ctx, part)
	s.unsure = s.unsure || status == models.Unknown
	return status == models.Infeasible, err
}

func (s side) in(v *models.Variable) *float64 {
	if s.upper {
		return &v.Upper
	}
	return &v.Lower
}

func (s side) spell(b *models.Bilevel) string {
	relation := ">="
	if s.upper {
		relation = "<="
	}
	return fmt.Sprintf("%s %s %s", b.VarName(s.variable), relation, summary.Number(*s.in(&b.Vars[s.variable])))
}
