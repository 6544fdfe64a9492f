package pairs

import (
	"context"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/follower/convex"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A discrete follower has no conditions. Its cost is held to that of each better answer that turns up, wherever that answer
// is open to it, and the tree divides the leader's discrete variables until it is (Moore and Bard, 1990).

// checkLinks refuses a continuous variable of the leader's in a discrete follower's constraint.
func checkLinks(b *models.Bilevel) (err error) {
	for f := range b.Followers {
		for _, c := range b.Followers[f].Constraints {
			linear.EachVariable(c.Expr, func(v int) {
				if link := &b.Vars[v]; err == nil && v < b.Leader.End && link.Step == 0 && link.Lower < link.Upper && convex.Discrete(b, f) >= 0 {
					err = analysis.RefuseLink(b, &b.Followers[f], v, c.Label.Decl.Span)
				}
			})
		}
	}
	return err
}

// object reports whether a discrete follower has a better answer than the LP's, and proposes a cut or a branch against that.
func (p *part) object(ctx context.Context, t *tree.Tree) (choices []tree.Choice, objects bool, err error) {
	m := p.forest.Method
	b, point := m.Oracle.Program, m.Oracle.Gauge.Tidy(m.form.Point(t.X))
	replied := slices.Clone(point)
	for f := range b.Followers {
		block := &b.Followers[f]
		if convex.Discrete(b, f) < 0 {
			continue
		}
		task := m.discrete.Pose(f, point)
		best, err := task.Best(ctx)
		if err != nil {
			return nil, false, err
		} else if best.Values == nil || !numeric.IsFinite(best.Cost) || t.Ray == nil && task.Saving(point[block.First:block.End], best.Values) <= 0 {
			continue
		}
		copy(replied[block.First:], best.Values)
		given := func(e models.Expr) models.Expr {
			return m.form.Express(poly.Substitute(e, func(v int) models.Expr {
				if v >= block.First {
					return poly.Constant(replied[v])
				}
				return poly.Variable(1, v)
			}))
		}
		if link := closingLink(t, block, given); link >= 0 {
			choices = append(choices, t.Around(link))
			continue
		}
		cost, column := m.form.Cost(f)
		excess := poly.Plus(poly.Variable(1, column), -1, given(cost))
		t.Propose(tree.Cut{Terms: excess.Terms, Upper: -excess.Const, Local: hasLinks(block)})
	}
	if len(choices) == 0 && t.Proposed() == 0 {
		return nil, false, nil
	}
	_, err = m.ledger.Offer(replied)
	return choices, true, err
}

func hasLinks(block *models.Block) bool {
	return slices.ContainsFunc(block.Constraints, func(c models.Constraint) bool {
		return len(c.Expr.Products) > 0 || len(c.Expr.Terms) > 0 && c.Expr.Terms[0].Var < block.First
	})
}

// closingLink returns a column whose range at the node may close an answer to the follower, or -1.
func closingLink(t *tree.Tree, block *models.Block, given func(models.Expr) models.Expr) int {
	for _, c := range block.Constraints {
		e := given(c.Expr)
		open := slices.IndexFunc(e.Terms, func(term models.Term) bool { return t.Lower[term.Var] < t.Upper[term.Var] })
		if open >= 0 && (e.Const+t.Most(e.Terms) > c.Upper || e.Const+t.Least(e.Terms) < c.Lower) {
			return e.Terms[open].Var
		}
	}
	return -1
}
