package explain

import (
	"context"
	"fmt"
	"slices"

	"bilc/internal/app/audit"
	"bilc/internal/base/beyond"
	"bilc/internal/base/list"
	"bilc/internal/base/poly"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/resultfile"
	"bilc/internal/render/summary"
	"bilc/internal/verify"
	"bilc/models"
)

// explainBalances is Explain for a program with duals, quadratic terms or games. Its answers move with every change of the
// leader's, so they have no runners-up and no ranges, and their duals say what holds them.
func explainBalances(ctx context.Context, o *oracle.Oracle, point []float64, atRisk []int, focus Focus) (*summary.Explanation, error) {
	b := o.Program
	if focus.Named && len(focus.Followers)+len(focus.Constraints) == 0 {
		return nil, beyond.Refuse(b, fmt.Sprintf("the range of %s", b.VarName(focus.Variables[0])))
	}
	rates, err := verify.Duals(ctx, o, point)
	if err != nil {
		return nil, err
	}
	duals := make([][]resultfile.Dual, len(b.Followers))
	for _, d := range resultfile.Duals(b, &models.Result{Point: point, Duals: rates}) {
		duals[d.Follower] = append(duals[d.Follower], d)
	}
	e, shares := &summary.Explanation{}, sharesAt(b, point)
	for _, f := range focus.Followers {
		block := &b.Followers[f]
		answer := summary.Choice{Values: point[block.First:block.End], Objective: block.Objective.Value(point), Share: shares[f]}
		e.Balances = append(e.Balances, summary.Balance{Index: f, Answer: answer, Duals: duals[f]})
	}
	e.Constraints = slices.DeleteFunc(measure(o, point, atRisk, focus.Named), func(m summary.Constraint) bool {
		_, wanted := slices.BinarySearch(focus.Constraints, m.Index)
		return !wanted || m.Hidden
	})
	return e, nil
}

// sharesAt has what each follower adds to the leader's objective. Followers that share a product share its value equally.
func sharesAt(b *models.Bilevel, point []float64) []float64 {
	shares := make([]float64, len(b.Followers))
	for f, reacting := range reactingShares(b) {
		shares[f] = reacting.Value(point)
	}
	parts := list.Map(b.Leader.Objective.Terms, func(t models.Term) models.Monomial { return models.Monomial{Factors: []int{t.Var}, Coef: t.Coef} })
	for _, m := range append(parts, poly.Higher(b.Leader.Objective)...) {
		theirs := slices.DeleteFunc(slices.Clone(m.Factors), func(v int) bool { return v < b.Leader.End })
		for _, v := range theirs {
			shares[b.Vars[v].Owner] += models.Expr{Monomials: []models.Monomial{m}}.Value(point) / float64(len(theirs))
		}
	}
	return shares
}

// amongLeadersRows is FindConflict for such a program. It keeps every follower.
func (s *conflictSearch) amongLeadersRows(ctx context.Context) (*summary.Conflict, error) {
	b, conflict := s.program, &summary.Conflict{}
	kept, err := audit.Minimal(list.Indices(len(b.Leader.Constraints)), func(kept []int) (bool, error) {
		return s.infeasible(ctx, audit.WithConstraints(b, kept))
	})
	conflict.Constraints = s.namesOf(list.Map(kept, func(i int) row { return row{models.Leader, &b.Leader.Constraints[i]} }))
	for f := range b.Followers {
		conflict.Followers = append(conflict.Followers, b.Followers[f].Label.String())
	}
	if ctx.Err() != nil {
		err = nil
	}
	return conflict, err
}
