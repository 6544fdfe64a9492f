package bnc

import (
	"math"
	"slices"
	"sort"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// knownAnswers is the separator that tries the cheapest known answers which are feasible at the solution and beat it.
func knownAnswers(f *follower, t *tree.Tree, found bool) {
	if f.Blocking != nil || f.projected || found {
		return
	}
	cost := models.Expr{Terms: f.cost}
	paid := cost.Value(t.X) - 10*numeric.Proof*cost.Magnitude(t.X)
	f.measure(t)
	var cheapest []*answer
	for _, a := range f.answers {
		if value := a.costAt(t.X); value < paid && f.feasible(a) {
			at := sort.Search(len(cheapest), func(k int) bool { return cheapest[k].costAt(t.X) >= value })
			cheapest = slices.Insert(cheapest, at, a)
			if len(cheapest) >= tuning.answersTried {
				cheapest = cheapest[:tuning.answersTried]
				paid = cheapest[len(cheapest)-1].costAt(t.X)
			}
		}
		t.Spend(15 + len(a.cost.Terms))
	}
	for _, a := range cheapest {
		f.proposeAnswer(t, a)
	}
}

// proposeAnswer proposes the strongest kinds of cut that an answer gives.
func (f *follower) proposeAnswer(t *tree.Tree, a *answer) {
	if a.worth != nil {
		f.proposeWorth(t, a.worth)
	}
	switch {
	case f.monotone() && a.worth != nil:
	case t.Useless(f.floor(t, a)):
		proposeFree(t, f.linkFacets(t, a))
	case len(a.breaches) == 0:
		t.Propose(a.cut)
	case f.Blocking == nil || a.worth == nil:
		// Where the answer is feasible, it must not be cheaper.
		proposeFree(t, append(f.linkFacets(t, a), tree.Facet{Sum: f.savingOver(a), Bound: -a.cut.Upper}))
	}
}

// savingOver is minus the terms of an answer's value cut. With no prices, those are the same for all.
func (f *follower) savingOver(a *answer) *tree.Sum {
	if f.saving == nil || f.HasPrices() {
		f.saving = tree.NewSum(linear.Times(a.cut.Terms, -1))
	}
	return f.saving
}

// proposeFree proposes the intersection cut of a bilevel-free set, unless there is a sparse one that needs no basis.
func proposeFree(t *tree.Tree, set []tree.Facet) {
	switch {
	case len(set) == 0:
		t.Propose(tree.Impossible())
	case len(set) == 1:
		t.Propose(tree.Cut{Terms: linear.Times(t.Terms(set[0].Sum), -1), Upper: -set[0].Bound, Local: true})
	case !proposeCover(t, set) && t.TightRows() <= tuning.mostTight:
		t.Intersect(set)
	}
}

// linkFacets bound the links at which an answer is feasible. Those that the node can't reach are left out.
func (f *follower) linkFacets(t *tree.Tree, a *answer) (facets []tree.Facet) {
	for _, b := range a.breaches {
		if s := &f.sides[b.Var]; t.Span(s.linkSum).Upper >= b.Coef-s.linkGrain/2 {
			facets = append(facets, tree.Facet{Sum: s.linkSum, Bound: b.Coef})
		}
	}
	return facets
}

// floor is the least objective of a rival leader wherever the answer is feasible in the node.
func (f *follower) floor(t *tree.Tree, a *answer) float64 {
	if f.rivalry == 0 || a.values == nil {
		return math.Inf(-1)
	}
	return f.rest.Const + t.Least(f.rest.Terms) - f.rivalry*a.cost.Const
}
