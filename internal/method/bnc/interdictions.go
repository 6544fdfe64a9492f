package bnc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"bilc/internal/mip/tree"
)

// interdictions is the separator for a follower that links block: it proposes the cut of the answer, known or greedy,
// of which most is left at the solution.
func interdictions(f *follower, t *tree.Tree, _ bool) {
	if f.Blocking == nil {
		return
	}
	costs := f.Blocking.Costs(t.X)
	best, least := f.Blocking.Greedy(costs), math.Inf(1)
	if best != nil {
		least = floats.Dot(costs, best)
	}
	for _, a := range f.answers {
		if cost := floats.Dot(costs, a.filled); cost < least {
			best, least = a.filled, cost
		}
	}
	t.Spend(len(costs) * (200 + len(f.answers)/3))
	if best != nil {
		f.proposeInterdiction(t, best)
	}
}

func (f *follower) proposeInterdiction(t *tree.Tree, values []float64) {
	row := f.master.ValueRow("", f.index, f.Blocking.Worth(values))
	t.Propose(tree.Cut{Terms: row.Terms, Upper: row.Upper})
}
