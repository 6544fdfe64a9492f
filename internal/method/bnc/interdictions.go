package bnc

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A worth bounds a follower's cost at all values of its links. Its rates follow those.
type worth struct {
	base  float64
	rates []float64
}

// worthOf returns nil if the follower's structure gives none.
func (f *follower) worthOf(values []float64) *worth {
	var bound models.Expr
	ok := f.Blocking != nil
	if ok {
		bound = f.Blocking.Worth(f.Blocking.Fill(values))
	} else if f.closure != nil {
		bound, ok = f.closureWorth(values)
	}
	if !ok {
		return nil
	}
	w := &worth{bound.Const, make([]float64, len(f.Links))}
	for _, term := range bound.Terms {
		k, _ := slices.BinarySearch(f.Links, term.Var)
		w.rates[k] = term.Coef
	}
	return w
}

// interdictions is the separator for a follower that links block: it proposes the cut of the answer, known or greedy,
// of which most is left at the solution.
func interdictions(f *follower, t *tree.Tree, _ bool) {
	if f.Blocking == nil && f.closure == nil {
		return
	}
	var links []models.Term
	for k, v := range f.Links {
		if t.X[v] != 0 {
			links = append(links, linear.Term(t.X[v], k))
		}
	}
	var best *worth
	least := math.Inf(1)
	for _, a := range f.answers {
		if w := a.worth; w != nil {
			if cost := w.base + linear.Dot(links, w.rates); cost < least {
				best, least = w, cost
			}
		}
	}
	t.Spend(len(f.answers) * (10 + len(links)))
	if best != nil {
		f.proposeWorth(t, best)
	}
	if f.monotone() {
		t.Spend(300 * len(f.Cost))
		if greedy := f.Blocking.Greedy(f.Blocking.Costs(t.X)); greedy != nil {
			t.Propose(f.atMost(f.lifted(t, greedy)))
		}
	}
}

func (f *follower) proposeWorth(t *tree.Tree, w *worth) {
	bound := models.Expr{Const: w.base}
	for k, rate := range w.rates {
		if rate != 0 {
			bound.Terms = append(bound.Terms, linear.Term(rate, f.Links[k]))
		}
	}
	t.Spend(30 * len(w.rates))
	t.Propose(f.atMost(bound))
}

// atMost is the cut that holds the follower's cost to an expression in the leader's variables.
func (f *follower) atMost(bound models.Expr) tree.Cut {
	return tree.Cut{Terms: models.MergeTerms(append(linear.Times(bound.Terms, -1), f.cost...)), Upper: bound.Const}
}
