package bnc

import (
	"math"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
)

// covers is the separator for a rival: the leader must make infeasible each known answer that would hold it to no better
// than it has (Israeli and Wood, 2002).
func covers(f *follower, t *tree.Tree, found bool) {
	if f.rivalry == 0 || f.monotone() || f.projected && found {
		return
	}
	for _, a := range f.answers {
		if f.floor(t, a) < t.Judge.Cutoff()-max(t.Grain, 0) {
			continue
		}
		covered := 0.0
		for k := 0; k < len(a.breaches) && covered < tuning.mostCovered; k++ {
			b := a.breaches[k]
			covered += reached(t, tree.Facet{Sum: f.sides[b.Var].linkSum, Bound: b.Coef})
		}
		t.Spend(20 + 4*len(a.breaches))
		if covered < tuning.mostCovered && t.Useless(f.floor(t, a)) {
			proposeCover(t, f.linkFacets(t, a))
		}
	}
}

// reached is how far the solution has come towards a facet from its least value in the node, or 1 if that is no measure.
func reached(t *tree.Tree, f tree.Facet) float64 {
	least := t.Span(f.Sum).Lower
	if f.Bound-least <= tree.Whole*math.Abs(f.Bound) || math.IsInf(least, 0) {
		return 1
	}
	return (t.Value(f.Sum) - least) / (f.Bound - least)
}

// proposeCover requires some facet to be reached. It reports whether the solution is far enough from that to be cut off.
func proposeCover(t *tree.Tree, facets []tree.Facet) bool {
	covered := 0.0
	for _, f := range facets {
		covered += reached(t, f)
		if covered >= tuning.mostCovered {
			return false
		}
	}
	cut, coefs, size := tree.Cut{Upper: -1, Local: true}, make([]float64, len(t.X)), 1.0
	for _, f := range facets {
		distance := f.Bound - t.Span(f.Sum).Lower
		for _, term := range t.Terms(f.Sum) {
			if t.Lower[term.Var] < t.Upper[term.Var] {
				coefs[term.Var] -= term.Coef / distance
				least := t.Range(term.Var).Scale(term.Coef).Lower / distance
				cut.Upper, size = cut.Upper-least, size+math.Abs(least)
			}
		}
		t.Spend(20 + 6*len(t.Terms(f.Sum)))
	}
	// Beside a huge bound the parts all but cancel, and their round-off would cut a tie off.
	cut.Upper += numeric.Digits * size
	for j, coef := range coefs {
		if coef != 0 {
			cut.Terms = append(cut.Terms, linear.Term(coef, j))
		}
	}
	t.Spend(200 + 2*len(coefs) + 10*len(cut.Terms))
	return t.Propose(cut) > 0
}
