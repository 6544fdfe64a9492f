package branchcut

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// The rounds of cuts at the root, at another node with a fractional solution, and at one with a whole solution.
const rootRounds, nodeRounds, wholeRounds = 20, 1, 4

func (s *Search) cutoff() float64 { return s.limit }

func (s *Search) offer(point []float64) (bool, error) {
	taken, err := s.driver.Offer(point)
	s.limit = s.driver.Cutoff()
	return taken, err
}

func (s *Search) unbounded(ctx context.Context) ([]float64, error) {
	t := s.tree
	if len(t.disjunctions) == 0 {
		return nil, ErrUnsuited
	}
	far, err := s.driver.FarPoint(ctx, func(j int) numeric.Interval { return t.span(j).Scale(t.Units[j]) })
	if far == nil {
		return nil, err
	}
	return t.Point(far), err
}

func (s *Search) separate(ctx context.Context, round int) ([]*models.Row, error) {
	if err := s.consult(ctx); err != nil {
		return nil, err
	}
	rounds, rivals := nodeRounds, slices.ContainsFunc(s.followers, func(f *follower) bool { return f.rivalry > 0 })
	if s.tree.current.depth == 0 {
		rounds = rootRounds
	} else if rivals {
		rounds = wholeRounds // a rival's cuts are sparse and need no basis
	}
	stalled := round > 1 && s.tree.objective <= s.lastObjective+1e-4*math.Abs(s.lastObjective) && !rivals
	if s.lastObjective = s.tree.objective; round >= rounds || stalled {
		return nil, nil
	}
	return s.knownCuts(), nil
}

// consult asks the followers at a fractional solution, which may give a solution of the program: all of them now and
// then, or a lone follower with cuts whenever its links are whole, if it is a rival or quick to answer.
func (s *Search) consult(ctx context.Context) error {
	t := s.tree
	if t.nodes >= s.nextResponse && (len(s.followers) != 1 || len(s.master.Followers) > 1 || s.followers[0].HasPrices()) {
		s.nextResponse = t.nodes + 8 + t.nodes/2
		err := s.driver.Respond(ctx, s.tidyPoint())
		s.limit = s.driver.Cutoff()
		return err
	}
	if len(s.followers) != 1 || len(s.master.Followers) > 1 || s.followers[0].rivalry == 0 && !s.followers[0].cheap {
		return nil
	}
	f := s.followers[0]
	fractional := func(v int) bool {
		value := t.values[s.master.Counter(v)]
		return math.Abs(value-math.Round(value)) > whole
	}
	if slices.ContainsFunc(f.Links, fractional) {
		return nil
	}
	point := s.tidyPoint()
	if _, asked := f.replies[f.key(point)]; asked || slices.ContainsFunc(f.answers, func(a *answer) bool { return f.feasibleAt(a, point) && f.floor(a) >= s.limit }) {
		return nil
	}
	a, err := f.reply(ctx, s.oracle.Pose(f.index, point), point, false)
	if a != nil {
		copy(point[f.First:], a.values)
		_, err = s.offer(point)
	}
	return err
}

// tidyPoint is the current solution in the program's variables, rounded.
func (s *Search) tidyPoint() []float64 { return s.oracle.Gauge.Tidy(s.master.Point(s.tree.point())) }

func (s *Search) knownCuts() (cuts []*models.Row) {
	h := harvest{tree: s.tree, point: s.tree.point()}
	for _, f := range s.followers {
		h.addKnown(f)
		cuts = append(cuts, h.takeDeepest()...)
	}
	return cuts
}

func (s *Search) judge(ctx context.Context, round int) (ruling, error) {
	if err := s.consult(ctx); err != nil {
		return ruling{}, err
	}
	if round < wholeRounds {
		if cuts := s.knownCuts(); len(cuts) > 0 {
			return ruling{cuts: cuts}, nil
		}
	}
	point := s.tidyPoint()
	// If the verifier rejects what the quick replies accept, the followers are asked again in earnest.
	for _, sure := range []bool{false, true} {
		better, replied, err := s.betterAnswers(ctx, point, sure)
		if err != nil {
			return ruling{}, err
		}
		taken, err := s.offer(replied)
		if err != nil || slices.ContainsFunc(better, func(a *answer) bool { return a != nil }) {
			return s.overrule(better, round), err
		}
		if taken || s.tree.current.bound >= s.limit {
			break
		}
	}
	return ruling{column: -1}, nil
}

// betterAnswers gives each follower's best answer where that beats the point's, and the point with those put in.
func (s *Search) betterAnswers(ctx context.Context, point []float64, sure bool) (better []*answer, replied []float64, err error) {
	better, replied = make([]*answer, len(s.followers)), slices.Clone(point)
	for i, f := range s.followers {
		task := s.oracle.Pose(f.index, point)
		a, err := f.reply(ctx, task, point, sure)
		if err != nil {
			return nil, nil, err
		}
		if a == nil && sure {
			return nil, nil, ErrUnsuited // it is unbounded, or feasible only by a tolerance
		}
		if a != nil && task.Saving(point[f.First:f.End], a.values) > 0 {
			better[i] = a
			copy(replied[f.First:], a.values)
		}
	}
	return better, replied, nil
}

// overrule cuts the solution off by the followers' better answers. Once that has been tried often enough,
// it names a link to branch on, and adds only the cuts that are exact.
func (s *Search) overrule(better []*answer, round int) ruling {
	r, h := ruling{column: -1}, harvest{tree: s.tree}
	for i, a := range better {
		if a == nil {
			continue
		}
		f := s.followers[i]
		if round < wholeRounds || f.Blocking != nil || len(f.linkFacets(a)) == 0 {
			h.addAnswer(f, a)
			r.cuts = append(r.cuts, h.takeDeepest()...)
		}
		if r.column < 0 {
			r.column = f.linkToBranchOn(a)
		}
	}
	return r
}
