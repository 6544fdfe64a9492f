package bnc

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// findDominance lists the pairs of links in a monotone interdiction, of which the first blocks an item that is at least as good for
// the follower, and is no dearer to the leader. Some optimum blocks the second only with the first (Fischetti and others, 2019).
func (f *follower) findDominance() {
	leader := &f.master.Program.Leader
	if !f.projected || !f.monotone() || len(f.master.Followers) > 1 || len(f.Links)*len(f.Links)*(len(f.sides)+len(leader.Constraints)) > tuning.dominanceWork {
		return
	}
	// An item's traits are all that tells it from another. Less of each is better.
	var links []int
	var traits [][]float64
	for j, blocked := range f.Blocking.Blocked {
		if !f.isItem(j) || blocked.Const != 0 || blocked.Terms[0].Coef != 1 {
			continue
		}
		link := blocked.Terms[0].Var
		if k, _ := slices.BinarySearch(f.Links, link); len(f.linkEffects[k]) != 1 || f.master.Box[link].Lower != 0 || f.master.Box[link].Upper != 1 {
			continue
		}
		own := []float64{f.Cost[j].Const, coefOf(f.rest.Terms, link)}
		for _, s := range f.sides {
			if len(s.links) == 0 {
				own = append(own, coefOf(s.own, f.First+j))
			}
		}
		for _, c := range leader.Constraints {
			for side, bound := range [2]float64{c.Lower, c.Upper} {
				if !math.IsInf(bound, 0) {
					own = append(own, float64(2*side-1)*coefOf(c.Expr.Terms, link))
				}
			}
		}
		links, traits = append(links, link), append(traits, own)
	}
	for a := range links {
		for b := range links {
			if slices.EqualFunc(traits[a], traits[b], func(x, y float64) bool { return x <= y }) && (a < b || !slices.Equal(traits[a], traits[b])) {
				f.dominance = append(f.dominance, [2]int{links[a], links[b]})
			}
		}
	}
}

func coefOf(terms []models.Term, variable int) float64 {
	if _, from := linear.Split(terms, variable); len(from) > 0 && from[0].Var == variable {
		return from[0].Coef
	}
	return 0
}

// dominated is the separator for those pairs.
func dominated(f *follower, t *tree.Tree, _ bool) {
	for _, pair := range f.dominance {
		if t.X[pair[1]] > t.X[pair[0]] {
			t.Propose(tree.Cut{Terms: models.MergeTerms([]models.Term{linear.Term(1, pair[1]), linear.Term(-1, pair[0])})})
		}
	}
	t.Spend(3 * len(f.dominance))
}
