package master

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// maxLinkValues is the most joint values of its links for which a follower is solved, to write an exact MIP.
const maxLinkValues = 5000

// maxExactCuts is the most value cuts that an exact MIP is given for one follower.
const maxExactCuts = 20000

// Complete adds every cut that a follower may need, and closes the disjunctions. The MIP's optimum is then the program's.
func (m *Master) Complete(ctx context.Context, o *oracle.Oracle) error {
	for f := range m.Followers {
		if err := m.addAllCuts(ctx, o, f); err != nil {
			return err
		}
	}
	return m.closeDisjunctions(ctx, o)
}

// addAllCuts adds the value cut of every bundle that the follower might prefer.
func (m *Master) addAllCuts(ctx context.Context, o *oracle.Oracle, follower int) error {
	f := &m.Followers[follower]
	refuse := func(why string) error { return noExactMIP(f, why) }
	if f.ByDuality {
		return nil
	}
	if len(f.Links) > 0 {
		return m.addLinkedCuts(ctx, o, follower)
	}
	cost, ceiling := m.AllCuts(follower)
	task := o.PoseWith(follower, cost)
	for j, v := range m.Program.Vars[f.First:f.End] {
		task.Distinct[j] = f.Priced(j)
		if f.Priced(j) && v.Step == 0 {
			return refuse("pays for the continuous " + v.Label.String())
		}
	}
	best, err := task.Best(ctx)
	switch {
	case err != nil:
		return err
	case math.IsInf(best.Cost, 1) || best.Values == nil && !f.HasPrices():
		return analysis.ErrEmpty
	case best.Values == nil:
		return refuse("may buy without limit")
	}
	answers, err := task.Within(ctx, ceiling-best.Cost+numeric.Tie*math.Abs(ceiling), maxExactCuts+1)
	if len(answers) > maxExactCuts {
		return refuse(fmt.Sprintf("has over %d choices of priced items, and each needs a row", maxExactCuts))
	}
	if f.Reserve != nil {
		m.AddValueCut(follower, f.Reserve)
	}
	for _, answer := range answers {
		m.AddValueCut(follower, answer.Values)
	}
	return err
}

// addLinkedCuts adds the conditional cut of every answer that is best at some value of the follower's links and prices.
func (m *Master) addLinkedCuts(ctx context.Context, o *oracle.Oracle, follower int) error {
	f := &m.Followers[follower]
	points, ok := m.LinkValues(f, maxLinkValues)
	if !ok {
		return noExactMIP(f, fmt.Sprintf("sees over %d choices of the leader in its constraints, and each needs a row", maxLinkValues))
	}
	answers := make([][][]float64, len(points))
	count, dearest := 0, math.Inf(-1)
	for k, point := range points {
		var err error
		answers[k], err = m.candidates(ctx, o, follower, point)
		if err != nil {
			return err
		}
		count += len(answers[k])
		if count > maxExactCuts {
			return noExactMIP(f, fmt.Sprintf("has over %d answers that may be best, and each needs a row", maxExactCuts))
		}
		for _, answer := range answers[k] {
			dearest = math.Max(dearest, m.Range(f.CostOf(answer)).Upper)
		}
	}
	if count == 0 {
		return analysis.ErrEmpty
	}
	f.Dearest = dearest
	for k, point := range points {
		for _, answer := range answers[k] {
			m.AddAnswerCut(follower, answer, point)
		}
	}
	return nil
}

// candidates lists, at the point's links, the follower's best answer for each choice of its priced variables.
func (m *Master) candidates(ctx context.Context, o *oracle.Oracle, follower int, point []float64) ([][]float64, error) {
	f := &m.Followers[follower]
	task := o.Pose(follower, point)
	for j, v := range m.Program.Vars[f.First:f.End] {
		unlinked := func(t models.Term) bool { return !slices.Contains(f.Links, t.Var) }
		task.Distinct[j] = slices.ContainsFunc(f.Cost[j].Terms, unlinked)
		if task.Distinct[j] && v.Step == 0 {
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

func noExactMIP(f *analysis.Follower, why string) error {
	return &models.Refusal{Span: f.Label.Decl.Span, Message: fmt.Sprintf("there is no exact MIP to write, because %s %s", f.Label, why)}
}
