package explain

import (
	"context"
	"errors"
	"fmt"
	"time"

	"bilc/internal/base/beyond"
	"bilc/internal/base/pieces"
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

// A conflictSearch solves parts of an infeasible model.
type conflictSearch struct {
	program *models.Bilevel
	options driver.Options
	unsure  bool // some part could not be decided
}

// FindConflict narrows down why a model that is known to be infeasible has no solution. If the context
// ends, the conflict so far is returned.
func FindConflict(ctx context.Context, b *models.Bilevel, options driver.Options) (*summary.Conflict, error) {
	for v := range b.Vars {
		if b.Vars[v].Lower > b.Vars[v].Upper && !pieces.IsHelper(b.Vars[v].Label) {
			return &summary.Conflict{Bounds: []string{side{v, false}.spell(b), side{v, true}.spell(b)}, Minimal: true}, nil
		}
	}
	if _, limited := ctx.Deadline(); !limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, totalTime)
		defer cancel()
	}
	s := &conflictSearch{program: b, options: options}
	if beyond.Linear(b) {
		return s.amongLeadersRows(ctx)
	}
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
func (s *conflictSearch) status(ctx context.Context, part *models.Bilevel) (models.Status, error) {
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

func (s *conflictSearch) infeasible(ctx context.Context, part *models.Bilevel) (bool, error) {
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
