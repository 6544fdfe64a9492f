package driver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/reform"
	"bilc/models"
)

// maxLinkValues is the most joint values of its links for which a follower is solved, to write an exact MIP.
const maxLinkValues = 5000

// linkValues lists the points that differ in a follower's links, but for those at which a row of the leader can't hold.
// It reports false if they are too many.
func (s *search) linkValues(f *reform.Follower) ([][]float64, bool) {
	p := *s.problem
	p.Box = slices.Clone(p.Box)
	breaks := func(c models.Constraint) bool {
		span := p.Range(c.Expr)
		return span.Lower > c.Upper+numeric.Feasible*math.Abs(span.Lower) || span.Upper < c.Lower-numeric.Feasible*math.Abs(span.Upper)
	}
	var points [][]float64
	point, effort := slices.Clone(s.origin), 100*maxLinkValues
	var extend func(links []int) bool
	extend = func(links []int) bool {
		if len(links) == 0 {
			points = append(points, slices.Clone(point))
			return len(points) <= maxLinkValues
		}
		v, box, step := links[0], p.Box[links[0]], p.Program.Vars[links[0]].Step
		defer func() { p.Box[v] = box }()
		if step == 0 || !box.Bounded() {
			return false
		}
		for count := math.Round(box.Lower / step); count <= math.Round(box.Upper/step); count++ {
			point[v] = numeric.Multiple(count, step)
			p.Box[v] = numeric.Point(point[v])
			if effort--; effort < 0 || !slices.ContainsFunc(p.Program.Leader.Constraints, breaks) && !extend(links[1:]) {
				return false
			}
		}
		return true
	}
	ok := extend(f.Links)
	return points, ok
}

// addLinkedCuts adds the conditional cut of every answer that is best at some value of the follower's links and prices.
func (s *search) addLinkedCuts(ctx context.Context, master *reform.Master, follower int) error {
	f := &s.problem.Followers[follower]
	points, ok := s.linkValues(f)
	if !ok {
		return noExactMIP(f, fmt.Sprintf("sees over %d choices of the leader in its constraints, and each needs a row", maxLinkValues))
	}
	answers := make([][][]float64, len(points))
	count, dearest := 0, math.Inf(-1)
	for k, point := range points {
		var err error
		if answers[k], err = s.candidates(ctx, follower, point); err != nil {
			return err
		}
		if count += len(answers[k]); count > maxExactCuts {
			return noExactMIP(f, fmt.Sprintf("has over %d answers that may be best, and each needs a row", maxExactCuts))
		}
		for _, answer := range answers[k] {
			dearest = math.Max(dearest, s.problem.Range(f.CostOf(answer)).Upper)
		}
	}
	if count == 0 {
		return reform.ErrEmpty
	}
	f.Dearest = dearest
	for k, point := range points {
		for _, answer := range answers[k] {
			master.AddAnswerCut(follower, answer, point)
		}
	}
	return nil
}

// candidates lists, at the point's links, the follower's best answer for each choice of its priced variables.
func (s *search) candidates(ctx context.Context, follower int, point []float64) ([][]float64, error) {
	f := &s.problem.Followers[follower]
	task := s.oracle.Pose(follower, point)
	for j, v := range s.problem.Program.Vars[f.First:f.End] {
		unlinked := func(t models.Term) bool { return !slices.Contains(f.Links, t.Var) }
		if task.Distinct[j] = slices.ContainsFunc(f.Cost[j].Terms, unlinked); task.Distinct[j] && v.Step == 0 {
			return nil, noExactMIP(f, "pays for the continuous "+v.Label.String())
		}
	}
	best, err := task.Best(ctx)
	switch {
	case err != nil || math.IsInf(best.Cost, 1):
		return nil, err
	case best.Values == nil:
		return nil, noExactMIP(f, "may gain without limit")
	case !slices.Contains(task.Distinct, true):
		return [][]float64{best.Values}, ctx.Err()
	}
	ranked, err := task.Ranked(ctx, maxExactCuts+1)
	answers := make([][]float64, len(ranked))
	for k, answer := range ranked {
		answers[k] = answer.Values
	}
	return answers, err
}

func noExactMIP(f *reform.Follower, why string) error {
	return &models.Refusal{Span: f.Label.Decl.Span, Message: fmt.Sprintf("there is no exact MIP to write, because %s %s", f.Label, why)}
}
