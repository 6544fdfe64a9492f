package tree

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/simplex"
)

// A Choice is a way to divide a node.
type Choice struct {
	Sides    Disjunction
	distance [2]float64 // from the node's solution to each side
	history  int
	// violation orders choices of equal promise.
	violation, promise float64
}

// A step is one side of a choice. Its history is -1 if there is none.
type step struct {
	history, side int
	distance      float64
}

func (c Choice) step(side int) step { return step{c.history, side, c.distance[side]} }

// A history has the objective's gains from branching on something, for each unit of distance: its pseudocosts.
type history struct{ sum, count [2]float64 }

type branching struct {
	histories      []history // of the columns, and then of the disjunctions
	columns, pairs history
	// agreed has the histories that helpers know of too, or is nil if there are no helpers.
	agreed []history
	// tried is the work of all trials.
	tried int64
}

func newBranching(p *Problem) branching {
	return branching{histories: make([]history, len(p.MIP.Columns)+len(p.Disjunctions))}
}

// historiesOf returns a step's own history, and that of all its kind.
func (t *Tree) historiesOf(s step) [2]*history {
	if s.history < len(t.Lower) {
		return [2]*history{&t.histories[s.history], &t.columns}
	}
	return [2]*history{&t.histories[s.history], &t.pairs}
}

func (t *Tree) learn(s step, gain float64) {
	if s.history >= 0 && s.distance > 1e3*Whole && numeric.IsFinite(gain) {
		for _, h := range t.historiesOf(s) {
			h.sum[s.side], h.count[s.side] = h.sum[s.side]+max(0, gain)/s.distance, h.count[s.side]+1
		}
	}
}

func (t *Tree) expected(s step) float64 {
	for _, h := range t.historiesOf(s) {
		if h.count[s.side] > 0 {
			return s.distance * h.sum[s.side] / h.count[s.side]
		}
	}
	return s.distance
}

// likelier is the side to dive into.
func (t *Tree) likelier(c Choice) int {
	if !t.Hasty && t.expected(c.step(0)) < t.expected(c.step(1)) {
		return 0
	}
	return 1
}

// choose returns the choice that promises to raise the bound most, with bounds for its sides. A choice is tried out
// until its history can be trusted (Achterberg, Koch and Martin, 2005).
func (t *Tree) choose(choices []Choice, bound float64) (best Choice, bounds [2]float64) {
	floor := numeric.Tie*math.Abs(t.Objective) + math.SmallestNonzeroFloat32
	score := func(a, b float64) float64 { return max(a, floor) * max(b, floor) }
	for k, c := range choices {
		choices[k].promise = score(t.expected(c.step(0)), t.expected(c.step(1)))
		if t.Hasty {
			choices[k].promise = c.distance[0]
		}
	}
	slices.SortStableFunc(choices, func(a, b Choice) int {
		return cmp.Or(cmp.Compare(b.promise, a.promise), cmp.Compare(b.violation, a.violation))
	})
	t.Spend(100 * len(choices))
	top, trials, futile := -1.0, 0, 0
	afford := !t.Hasty && float64(t.tried) < tuning.trialShare*float64(t.Work()-t.tried)+tuning.trialWork
	for _, c := range choices {
		proven, own := [2]float64{bound, bound}, t.histories[c.history]
		if min(own.count[0], own.count[1]) < float64(tuning.reliable) && len(choices) > 1 && trials < tuning.mostTrials && futile < tuning.lookAhead && afford {
			if trials == 0 {
				t.lp.Save()
			}
			trials, futile = trials+1, futile+1
			var gains [2]float64
			for side := range gains {
				gains[side], proven[side] = t.try(c, side, bound)
			}
			c.promise = score(gains[0], gains[1])
			if t.rounded(max(proven[0], proven[1])) >= t.Judge.Cutoff() {
				return c, proven
			}
		}
		if c.promise > top {
			best, top, bounds, futile = c, c.promise, proven, 0
		}
	}
	return best, bounds
}

// try solves one side of a choice for a while, and returns its gain and its bound.
func (t *Tree) try(c Choice, side int, bound float64) (gain, proven float64) {
	l, began := c.Sides[side], t.Work()
	t.lp.SetBounds(l.Column, max(t.Lower[l.Column], l.Lower), min(t.Upper[l.Column], l.Upper))
	status := t.lp.Solve(t.enough(), tuning.trialPivots)
	proven = max(bound, t.lp.Bound)
	gain = proven - t.Objective
	if status == simplex.Optimal || status == simplex.Stopped {
		gain = t.lp.Objective - t.Objective
	}
	t.learn(c.step(side), gain)
	t.lp.SetBounds(l.Column, t.Lower[l.Column], t.Upper[l.Column])
	t.lp.Restore()
	t.tried += t.Work() - began
	return gain, proven
}
