package bundles

import (
	"math"
	"slices"
)

// A choice is a buyer's option in a whole solution of the LP.
type choice struct {
	sale
	column int
}

// resolve deals with a node whose LP solution is whole. It prices that solution, and finds a few buyers whose
// choices together lose too much for any plan with them to pass the bar. The node's children each forbid
// one of those choices, and fix the ones before it.
func (t *Tree) resolve(loss, bound float64) {
	settled := slices.Clone(t.pinned)
	var open []choice
	for c := range t.market.choosers() {
		taken, alive := t.first[c], 0
		for j := t.first[c]; j < t.first[c+1]; j++ {
			if t.upper[j] == 0 {
				continue
			}
			alive++
			if alive == 1 || t.lp.X[j] > t.lp.X[taken] {
				taken = j
			}
		}
		if s := (sale{c, t.option(c, taken)}); alive == 1 {
			settled = append(settled, s)
		} else {
			open = append(open, choice{s, taken})
		}
	}
	if plan := t.pricer.plan(withChoices(settled, open), t.bar); plan != nil {
		t.best, t.bar = plan, t.request.Raise(plan.Value)
	}
	if len(open) == 0 {
		return
	}
	loss = max(loss, t.lossOf(settled, bound))
	for i, c := range t.conflict(settled, open, bound, loss) {
		if i > 0 {
			loss = max(loss, t.lossOf(settled, bound))
		}
		if bound-loss <= t.bar {
			return
		}
		mark := len(t.trail)
		t.exclude(c.column)
		t.visit(loss, bound, nil)
		t.undo(mark)
		t.settle(c.buyer, c.column)
		settled = append(settled, c.sale)
	}
}

func withChoices(sales []sale, choices []choice) []sale {
	sales = slices.Grow(slices.Clone(sales), len(choices))
	for _, c := range choices {
		sales = append(sales, c.sale)
	}
	return sales
}

// lossOf is how much of their worth the sales lose by sharing prices. More sales never lose less. It is +Inf
// if the loss takes the bound down to the bar.
func (t *Tree) lossOf(sales []sale, bound float64) float64 {
	worth := worthOf(sales)
	return worth - t.pricer.solveInSteps(sales, worth-(bound-t.bar), nil)
}

// conflict narrows the open choices down to some that, with the settled ones, still lose too much.
// If not even all of them do, which round-off can cause, it returns them all.
func (t *Tree) conflict(settled []sale, open []choice, bound, loss float64) []choice {
	if bound-loss <= t.bar {
		return nil
	}
	// Runs of choices are dropped where the rest will do, in ever shorter runs.
	for run := (len(open) + 1) / 2; ; run = (run + 1) / 2 {
		for i := 0; i < len(open) && run < len(open) && !t.halted(); {
			rest := slices.Delete(slices.Clone(open), i, min(len(open), i+run))
			if math.IsInf(t.lossOf(withChoices(settled, rest), bound), 1) {
				open = rest
			} else {
				i += run
			}
		}
		if run == 1 {
			return open
		}
	}
}
