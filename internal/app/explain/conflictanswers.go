package explain

import (
	"context"
	"math"
	"slices"

	"bilc/internal/app/audit"
	"bilc/internal/base/list"
	"bilc/internal/base/pieces"
	"bilc/internal/render/summary"
	"bilc/models"
)

// amongAnswers looks for constraints of the leader that conflict with followers' best answers.
// A follower is left out by taking its objective away, which makes any of its answers a best one.
func (s *conflictSearch) amongAnswers(ctx context.Context) (*summary.Conflict, error) {
	b := s.program
	kept, err := audit.Minimal(list.Indices(len(b.Leader.Constraints)), func(kept []int) (bool, error) {
		return s.infeasible(ctx, audit.WithConstraints(b, kept))
	})
	part, followers, conflict := audit.WithConstraints(b, kept), list.Indices(len(b.Followers)), &summary.Conflict{}
	if err == nil {
		followers, err = s.fewestFollowers(ctx, part)
	}
	for _, i := range kept {
		conflict.Constraints = append(conflict.Constraints, b.Leader.Constraints[i].Label.String())
	}
	for _, f := range followers {
		conflict.Followers = append(conflict.Followers, b.Followers[f].Label.String())
	}
	if err == nil && len(followers) == 0 {
		conflict.Constraints = append(conflict.Constraints, productRows(b)...)
	}
	if err == nil {
		conflict.Bounds, err = s.waysOut(ctx, withObjectives(part, followers), followers)
	}
	return conflict, err
}

// fewestFollowers first tries those that the leader's constraints use, which nearly always suffice.
func (s *conflictSearch) fewestFollowers(ctx context.Context, part *models.Bilevel) ([]int, error) {
	holds := func(kept []int) (bool, error) { return s.infeasible(ctx, withObjectives(part, kept)) }
	owners := list.Map(variablesIn(part.Leader.Constraints...), func(v int) int { return part.Vars[v].Owner })
	used := slices.DeleteFunc(list.Union(owners), func(owner int) bool { return owner == models.Leader })
	suffice, err := holds(used)
	if !suffice {
		used = list.Indices(len(part.Followers))
	}
	if err != nil {
		return used, err
	}
	return audit.Minimal(used, holds)
}

// productRows names the followers' constraints that amongRows can't look at.
func productRows(b *models.Bilevel) []string {
	var names []string
	for f := range b.Followers {
		for _, c := range b.Followers[f].Constraints {
			if len(c.Expr.Products) > 0 && !pieces.IsHelper(c.Label) {
				names = append(names, b.Qualify(f, c.Label))
			}
		}
	}
	return names
}

func withObjectives(b *models.Bilevel, kept []int) *models.Bilevel {
	part := *b
	part.Followers = slices.Clone(b.Followers)
	for f := range part.Followers {
		if _, found := slices.BinarySearch(kept, f); !found {
			part.Followers[f].Objective = models.Expr{}
		}
	}
	return &part
}

// waysOut lists the leader's bounds whose removal alone gives the part a solution.
func (s *conflictSearch) waysOut(ctx context.Context, part *models.Bilevel, followers []int) ([]string, error) {
	variables := slices.DeleteFunc(variablesIn(part.Leader.Constraints...), func(v int) bool { return v >= part.Leader.End })
	for v, role := range Roles(part) {
		if slices.ContainsFunc(role.Followers(), func(f int) bool { return slices.Contains(followers, f) }) {
			variables = append(variables, v)
		}
	}
	var bounds []string
	sides := s.sidesOf(list.Union(variables))
	for _, bound := range sides[:min(len(sides), mostBoundTrials)] {
		freed := *part
		freed.Vars = slices.Clone(part.Vars)
		*bound.in(&freed.Vars[bound.variable]) = *bound.in(&models.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)})
		status, err := s.status(ctx, &freed)
		if err != nil {
			return bounds, err
		}
		if status == models.Optimal || status == models.Feasible {
			bounds = append(bounds, bound.spell(part))
		}
	}
	return bounds, nil
}
