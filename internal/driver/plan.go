package driver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"bilc/internal/method/branchcut"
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
	_, err = s.solve(ctx, func(ctx context.Context) (err error) {
		chosen, err = s.prepare(ctx)
		var proven *proof
		if errors.As(err, &proven) {
			chosen = method{name: "none", about: fmt.Sprintf("the model is %s: %s", proven.status, proven.reason)}
		}
		return err
	})
	plan.Method, plan.About = chosen.name, chosen.about
	return plan, errors.Join(err, ctx.Err())
}

// prepare returns the method to run, or a proof if the problem is settled before any search.
func (s *search) prepare(ctx context.Context) (method, error) {
	if err := s.checkBlocks(ctx); err != nil {
		return method{}, err
	}
	chosen, err := s.choose(ctx)
	var missing *reform.MissingBound
	switch {
	case errors.As(err, &missing):
		err = s.seekUnbounded(ctx, missing)
	case errors.Is(err, reform.ErrEmpty):
		err = errNoChoice
	}
	return chosen, err
}

// choose picks the method from the problem's structure and size, and prepares it.
func (s *search) choose(ctx context.Context) (method, error) {
	if m, ok, err := s.chooseMenu(ctx); ok || err != nil {
		return m, err
	}
	if m, ok := s.chooseInterdiction(); ok {
		return m, nil
	}
	return s.chooseLoop(ctx)
}

func (s *search) chooseLoop(ctx context.Context) (method, error) {
	master, err := s.newMaster(ctx, false)
	if err != nil {
		return method{}, err
	}
	s.measureWithin(master.Box)
	m := method{name: string(s.Algorithm), about: "value cuts, added round by round to a relaxation"}
	switch {
	case len(s.problem.Followers) == 0:
		m.name, m.about = "mip", "with no follower, the model goes to the solver as it is"
	case s.Algorithm == Auto:
		m.name, m.about = nameLoop(master)
	}
	ownTree := s.Algorithm == Auto && s.OnRound == nil && branchcut.Suits(master)
	if ownTree && len(master.Disjunctions) == 0 {
		m.name, m.about = "branch-and-cut", "one tree with cuts from the followers' answers; with any solver but HiGHS in-process, "+m.about
	}
	m.run = func(ctx context.Context) error {
		if err := master.AddFirstCuts(ctx, advisor{s}, s.Algorithm == Auto || s.Algorithm == A1); err != nil {
			return err
		}
		if ownTree {
			if err := s.branchAndCut(ctx, master); !errors.Is(err, branchcut.ErrUnsuited) {
				return err
			}
			s.stats.Algorithm, _ = nameLoop(master)
		}
		return s.newTree(master).run(ctx)
	}
	return m, nil
}

// nameLoop names auto's loop after what does most to enforce the followers' optimality.
func nameLoop(master *reform.Master) (name, about string) {
	some := func(test func(reform.Follower) bool) bool { return slices.ContainsFunc(master.Followers, test) }
	switch {
	case len(master.Disjunctions) > 0:
		return "kkt", "the optimality conditions of LP followers, with branching on complementary pairs"
	case some(func(f reform.Follower) bool { return len(f.Links) > 0 && f.Blocking == nil }):
		return "conditional-cuts", "value cuts that hold where their answer stays feasible, added round by round"
	case some(func(f reform.Follower) bool { return f.Blocking != nil }):
		return "interdiction-cuts", "cuts that value what is left of each answer, added round by round"
	case !some(func(f reform.Follower) bool { return !f.ByDuality }):
		return "strong-duality", "one MIP, in which each follower's cost equals its dual objective"
	}
	return "cuts", "value cuts, added round by round to a relaxation"
}

// newMaster bounds the problem and builds its relaxation, with no cuts yet. An exact one is meant to become
// a single MIP, and so avoids branching wherever it can.
func (s *search) newMaster(ctx context.Context, exact bool) (*reform.Master, error) {
	for i := range s.problem.Followers {
		if f := &s.problem.Followers[i]; len(f.Links) > 0 && s.Algorithm != Auto {
			return nil, &models.Refusal{
				Span:    f.LinkSpan(f.Links[0]),
				Message: fmt.Sprintf("%s can't handle the leader's %s in a constraint of %s", s.Algorithm, s.problem.Program.VarName(f.Links[0]), f.Label),
				Hint:    "use --algorithm auto",
			}
		}
	}
	mostSteps := float64(reform.FewSteps)
	if exact || s.Algorithm != Auto {
		mostSteps = reform.ManySteps
	}
	s.problem.Discretize(mostSteps)
	if err := s.problem.Bound(ctx, advisor{s}); err != nil {
		return nil, err
	}
	if s.Algorithm == Auto {
		s.problem.UseDuality(func(f *reform.Follower) bool {
			if !exact {
				return s.problem.HasBinaryLinks(f) // cuts are stronger there
			}
			_, few := s.linkValues(f)
			return few && !f.HasPrices()
		})
	}
	return reform.NewMaster(s.problem)
}
