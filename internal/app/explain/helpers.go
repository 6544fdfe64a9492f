package explain

import (
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/pieces"
	"bilc/internal/render/summary"
	"bilc/models"
)

// This file keeps the compiler's helpers out of an explanation.

// passToSources gives the roles of the leader's helpers to the variables behind them. Those count as links,
// since what they change is not linear in them.
func passToSources(b *models.Bilevel, roles []Role) {
	for v := pieces.DeclaredEnd(b, &b.Leader); v < b.Leader.End; v++ {
		role := roles[v]
		roles[v] = Role{}
		if role.Pricing == nil && role.Linking == nil {
			continue
		}
		pieces.EachSource(b, v, func(source int) {
			roles[source] = Role{list.Union(roles[source].Pricing, role.Pricing), list.Union(roles[source].Linking, role.Followers())}
		})
	}
}

// reactingShares has, for each follower, the terms of the leader's objective whose helpers depend on it and on no other.
func reactingShares(b *models.Bilevel) []models.Expr {
	shares := make([]models.Expr, len(b.Followers))
	for _, t := range b.Leader.Objective.Terms {
		if t.Var >= b.Leader.End || !pieces.IsHelper(b.Vars[t.Var].Label) {
			continue
		}
		var owners []int
		pieces.EachSource(b, t.Var, func(v int) { owners = append(owners, b.Vars[v].Owner) })
		if owners = slices.DeleteFunc(list.Union(owners), func(owner int) bool { return owner == models.Leader }); len(owners) == 1 {
			shares[owners[0]].Terms = append(shares[owners[0]].Terms, t)
		}
	}
	return shares
}

// hideHelpers marks the rows that define helpers, and of each constraint that has become several rows all but the most telling.
// The figures of a constraint with logic say little, so that one is kept only if it is broken or at risk, or was asked for.
func hideHelpers(b *models.Bilevel, all []summary.Constraint, named bool) {
	for first := 0; first < len(all); {
		label, end, shown := b.Leader.Constraints[first].Label, first+1, first
		for ; end < len(all) && pieces.IsRule(label) && pieces.SameLabel(label, b.Leader.Constraints[end].Label); end++ {
			if all[end].AtRisk || !all[shown].AtRisk && all[end].Slack < all[shown].Slack {
				shown = end
			}
		}
		for i := first; i < end; i++ {
			m := &all[i]
			m.Hidden = pieces.IsHelper(label) || pieces.IsRule(label) && (i != shown || !named && !m.AtRisk && m.Slack >= 0)
			m.Tight = m.Tight && !pieces.IsHelper(label) && !pieces.IsRule(label)
		}
		first = end
	}
}

// namesOf spells the constraints that some rows belong to, once each.
func (s *conflictSearch) namesOf(rows []row) (names []string) {
	for _, r := range rows {
		name := s.program.Qualify(r.owner, r.Label)
		if !pieces.IsHelper(r.Label) && (s.program.Helpers == nil || !slices.Contains(names, name)) {
			names = append(names, name)
		}
		// Such a row may rest on bounds that the conflict doesn't list.
		s.unsure = s.unsure || pieces.IsHelper(r.Label) || pieces.IsRule(r.Label)
	}
	return names
}
