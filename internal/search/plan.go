package search

import (
	"context"
	"errors"
	"fmt"

	"bilc/internal/reform"
	"bilc/models"
)

// A method is a way to solve the problem at hand, ready to run.
type method struct {
	name, about string
	run         func(context.Context) error
}

// Describe says how Solve would go about the program, or refuses it as Solve would.
func Describe(ctx context.Context, b *models.Bilevel, options Options) (Plan, error) {
	s, err := newSearch(b, options)
	if err != nil {
		return Plan{}, err
	}
	plan := Plan{Class: s.problem.ClassName()}
	var chosen method
	_, err = s.solve(ctx, func(ctx context.Context) error {
		err := s.checkBlocks(ctx)
		if err == nil {
			chosen, err = s.choose(ctx)
		}
		var missing *reform.MissingBound
		if errors.As(err, &missing) {
			err = s.seekUnbounded(ctx, missing)
		}
		var proven *proof
		if errors.Is(err, reform.ErrEmpty) {
			err = errNoChoice
		}
		if errors.As(err, &proven) {
			chosen = method{name: "none", about: fmt.Sprintf("the model is %s: %s", proven.status, proven.reason)}
		}
		return err
	})
	plan.Method, plan.About = chosen.name, chosen.about
	return plan, errors.Join(err, ctx.Err())
}

// choose picks the method from the problem's structure and size, and prepares it.
func (s *search) choose(ctx context.Context) (method, error) {
	return s.chooseLoop(ctx)
}

func (s *search) chooseLoop(ctx context.Context) (method, error) {
	master, err := s.newMaster(ctx)
	if err != nil {
		return method{}, err
	}
	m := method{name: string(s.Algorithm), about: "value cuts, added round by round to a relaxation"}
	switch {
	case len(s.problem.Followers) == 0:
		m.name, m.about = "mip", "with no follower, the model goes to the solver as it is"
	case s.Algorithm == Auto:
		m.name = "cuts"
	}
	m.run = func(ctx context.Context) error {
		if err := master.AddFirstCuts(ctx, advisor{s}, s.Algorithm == Auto || s.Algorithm == A1); err != nil {
			return err
		}
		return s.newTree(master).run(ctx)
	}
	return m, nil
}

// newMaster bounds the problem and builds its relaxation, with no cuts yet.
func (s *search) newMaster(ctx context.Context) (*reform.Master, error) {
	for i := range s.problem.Followers {
		if f := &s.problem.Followers[i]; len(f.Links) > 0 {
			return nil, &models.Refusal{
				Span:    f.LinkSpan(f.Links[0]),
				Message: fmt.Sprintf("%s can't handle the leader's %s in a constraint of %s", s.Algorithm, s.problem.Program.VarName(f.Links[0]), f.Label),
				Hint:    "use --algorithm auto",
			}
		}
	}
	if err := s.problem.Bound(ctx, advisor{s}); err != nil {
		return nil, err
	}
	return reform.NewMaster(s.problem)
}
