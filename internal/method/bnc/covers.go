package bnc

import (
	"math"

	"bilc/internal/base/linear"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// covers is the separator for a rival: the leader must make infeasible each known answer that would hold it to no better
// than it has (Israeli and Wood, 2002).
func covers(f *follower, t *tree.Tree, _ bool) {
	if f.rivalry == 0 || f.monotone() {
		return
	}
	least := make([]float64, len(f.sides))
	for k, s := range f.sides {
		least[k] = t.Least(s.links)
	}
	for _, a := range f.answers {
		covered := 0.0
		for _, b := range a.breaches {
			if b.Coef > least[b.Var] {
				covered += (f.activity[b.Var] - least[b.Var]) / (b.Coef - least[b.Var])
			} else {
				covered++
			}
		}
		t.Spend(5 + 3*len(a.breaches))
		if covered < tuning.mostCovered && t.Useless(f.floor(t, a)) {
			proposeCover(t, f.linkFacets(t, a))
		}
	}
}

// proposeCover requires some facet to be reached, measuring each from its least value in the node.
// It reports whether the solution is far enough from that to be cut off.
func proposeCover(t *tree.Tree, facets []tree.Facet) bool {
	cut := tree.Cut{Upper: -1, Local: true}
	for _, f := range facets {
		least := t.Least(f.Terms)
		if f.Bound-least <= tree.Whole*math.Abs(f.Bound) || math.IsInf(least, 0) {
			return false
		}
		cut.Terms, cut.Upper = linear.Append(cut.Terms, f.Terms, -1/(f.Bound-least)), cut.Upper-least/(f.Bound-least)
	}
	cut.Terms = models.MergeTerms(cut.Terms)
	return linear.Dot(cut.Terms, t.X)-cut.Upper > 1-tuning.mostCovered && t.Propose(cut) > 0
}
