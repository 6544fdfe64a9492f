package bnc

import (
	"context"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/internal/mip/tree"
)

// The judge holds a whole solution of the LP to the followers' own answers.
type judge struct{ *search }

func (j judge) Cutoff() float64 { return j.Ledger.Cutoff() }

func (j judge) Enforce(ctx context.Context, t *tree.Tree) ([]tree.Choice, error) {
	if t.Ray == nil && (t.Round < tuning.wholeRounds || j.projected) {
		j.proposeKnown(t)
		if t.Proposed() > 0 {
			return nil, nil
		}
	}
	t.Refine()
	point := j.point(t)
	objections, replied, err := j.objections(ctx, t, point)
	if err == nil {
		_, err = j.Ledger.Offer(replied)
	}
	if err == nil && len(objections) > 0 && j.Part.Some((*analysis.Follower).HasPrices) {
		err = j.OfferRepriced(ctx, replied)
	}
	if err != nil || len(objections) > 0 {
		return j.overrule(t, objections), err
	}
	if t.Ray != nil {
		return nil, j.Endless(ctx, replied, j.master.Point(t.Ray), "the leader can improve without limit while every follower keeps a best answer")
	}
	return nil, nil
}

// An objection is an answer, or a ray, whose cut the LP's solution breaks.
type objection struct {
	*follower
	*answer
}

// objections also returns the point with the followers' better answers put in.
func (j judge) objections(ctx context.Context, t *tree.Tree, point []float64) (list []objection, replied []float64, err error) {
	replied = slices.Clone(point)
	for _, f := range j.followers {
		task, given := j.Oracle.Pose(f.index, point), point[f.First:f.End]
		a, err := j.reply(ctx, t, f, task, point)
		if err == nil && (a == nil || j.Part.Margin > 0) {
			var v method.Verdict
			v, err = method.Consult(ctx, task, given, j.Part.Margin)
			if v.Ray != nil {
				list = append(list, objection{f, f.newRay(v.Ray, point)})
			} else if v.Better != nil && task.Saving(given, v.Better) <= 0 {
				list = append(list, objection{f, f.remember(v.Better, point)})
			}
		}
		switch {
		case err != nil:
			return nil, nil, err
		case a == nil:
		case f.projected:
			copy(replied[f.First:], a.values)
			if paid := t.X[f.cost[0].Var]; paid > a.cost.Const+numeric.Tie*math.Abs(paid) {
				list = append(list, objection{f, a})
			}
		case task.Saving(given, a.values) > 0:
			list = append(list, objection{f, a})
			f.learnDirection(given, a.values)
			copy(replied[f.First:], a.values)
		case t.Ray != nil && linear.Dot(a.cut.Terms, t.Ray) > 0:
			list = append(list, objection{f, a})
		}
	}
	return list, replied, nil
}

// overrule cuts the solution off by the objections, and names a column to branch on in case that fails. Once cuts
// have been tried often enough, it adds only those that are exact.
func (j judge) overrule(t *tree.Tree, objections []objection) (choices []tree.Choice) {
	for _, o := range objections {
		before, column := t.Proposed(), o.linkToBranchOn(t, o.answer)
		if j.Part.Margin > 0 && o.values != nil {
			column = o.keepMargin(t, o.answer)
		}
		if t.Round < tuning.wholeRounds && t.Ray == nil || o.Blocking != nil || o.projected || len(o.linkFacets(t, o.answer)) == 0 {
			o.proposeAnswer(t, o.answer)
			knownDirections(o.follower, t, false)
			t.KeepDeepest(before, tuning.cutsKept)
		}
		if column >= 0 && choices == nil {
			choices = []tree.Choice{t.Around(column)}
		}
	}
	return choices
}
