package brute

import (
	"slices"

	"bilc/models"
)

// Together is one model with two that share nothing. Its leader minimises the sum of what theirs do.
func Together(a, b *models.Bilevel) *models.Bilevel {
	both := &models.Bilevel{Name: a.Name, Leader: models.Block{Label: a.Leader.Label, Sense: models.Minimize, End: a.Leader.End + b.Leader.End}}
	both.Vars = slices.Concat(a.Vars[:a.Leader.End], b.Vars[:b.Leader.End], a.Vars[a.Leader.End:], b.Vars[b.Leader.End:])
	for _, part := range []struct {
		*models.Bilevel
		leaderShift, followerShift int
	}{{a, 0, b.Leader.End}, {b, a.Leader.End, len(a.Vars)}} {
		moved := func(v int) int {
			if v < part.Leader.End {
				return v + part.leaderShift
			}
			return v + part.followerShift
		}
		restate := func(e models.Expr) models.Expr {
			out := models.Expr{Const: e.Const}
			for _, t := range e.Terms {
				addTerm(&out, t.Coef, moved(t.Var))
			}
			for _, p := range e.Products {
				addProduct(&out, p.Coef, moved(p.Leader), moved(p.Follower))
			}
			return out
		}
		rows := func(block models.Block) (list []models.Constraint) {
			for _, c := range block.Constraints {
				c.Expr = restate(c.Expr)
				list = append(list, c)
			}
			return list
		}
		addScaled(&both.Leader.Objective, part.Leader.Sense.Sign(), restate(part.Leader.Objective))
		both.Leader.Constraints = append(both.Leader.Constraints, rows(part.Leader)...)
		for _, f := range part.Followers {
			f.Objective, f.Constraints, f.First, f.End = restate(f.Objective), rows(f), f.First+part.followerShift, f.End+part.followerShift
			for v := f.First; v < f.End; v++ {
				both.Vars[v].Owner = len(both.Followers)
			}
			both.Followers = append(both.Followers, f)
		}
	}
	objective := &both.Leader.Objective
	objective.Terms, objective.Products = models.MergeTerms(objective.Terms), models.MergeProducts(objective.Products)
	return both
}
