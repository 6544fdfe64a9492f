package analysis

import (
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// simplify removes the links that only seem to be ones: a leader's variable that its bounds fix, and a
// follower's row that limits the leader alone. It returns b itself if there are none.
func simplify(b *models.Bilevel) *models.Bilevel {
	simple := b
	for f := range b.Followers {
		block := &b.Followers[f]
		seeming := func(c models.Constraint) bool { return holdsFixed(b, c.Expr) || limitsLeader(block, c.Expr) }
		if !slices.ContainsFunc(block.Constraints, seeming) {
			continue
		}
		if simple == b {
			clone := *b
			clone.Followers, clone.Leader.Constraints = slices.Clone(b.Followers), slices.Clone(b.Leader.Constraints)
			simple = &clone
		}
		simple.Followers[f].Constraints = nil
		for _, c := range block.Constraints {
			owner := &simple.Followers[f]
			if !limitsLeader(block, c.Expr) {
				c = withoutFixed(b, c)
			}
			if limitsLeader(block, c.Expr) {
				owner = &simple.Leader
			}
			owner.Constraints = append(owner.Constraints, c)
		}
	}
	return simple
}

func isFixed(b *models.Bilevel, v int) bool {
	return b.Vars[v].Owner == models.Leader && b.Vars[v].Lower == b.Vars[v].Upper
}

func holdsFixed(b *models.Bilevel, e models.Expr) (holds bool) {
	linear.EachVariable(e, func(v int) { holds = holds || isFixed(b, v) })
	return holds
}

func limitsLeader(block *models.Block, e models.Expr) bool {
	return len(e.Products) == 0 && len(e.Terms) > 0 && e.Terms[len(e.Terms)-1].Var < block.First
}

func withoutFixed(b *models.Bilevel, c models.Constraint) models.Constraint {
	var e models.Expr
	size := 0.0
	for _, t := range c.Expr.Terms {
		if isFixed(b, t.Var) {
			e.Const += t.Coef * b.Vars[t.Var].Lower
			size = max(size, t.Coef*b.Vars[t.Var].Lower, -t.Coef*b.Vars[t.Var].Lower)
		} else {
			e.Terms = append(e.Terms, t)
		}
	}
	for _, product := range c.Expr.Products {
		if isFixed(b, product.Leader) {
			e.Terms = append(e.Terms, models.Term{Var: product.Follower, Coef: product.Coef * b.Vars[product.Leader].Lower})
		} else {
			e.Products = append(e.Products, product)
		}
	}
	c.Lower, c.Upper = numeric.Shortest(c.Lower-e.Const, numeric.Exact*size), numeric.Shortest(c.Upper-e.Const, numeric.Exact*size)
	c.Expr = models.Expr{Terms: models.MergeTerms(e.Terms), Products: e.Products}
	return c
}
