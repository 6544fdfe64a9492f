package branchcut

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/engine"
	"bilc/internal/reform"
)

// Reliability branching (Achterberg, Koch and Martin, 2005): a choice is tried out until its history can be trusted.
const (
	reliable        = 2  // observations of each side
	mostTrials      = 12 // at one node
	trialIterations = 100
)

// A history has the objective's gains from branching on one column or disjunction, for each unit of distance.
type history struct{ sum, count [2]float64 }

// A choice is a way to divide a node.
type choice struct {
	sides    reform.Disjunction
	distance [2]float64 // from the node's solution to each side
	own, all *history
	score    float64
}

func (c *choice) learn(side int, gain float64) {
	if c.distance[side] > 1e3*whole {
		for _, h := range [2]*history{c.own, c.all} {
			h.sum[side], h.count[side] = h.sum[side]+max(0, gain)/c.distance[side], h.count[side]+1
		}
	}
}

// expected estimates the gain on one side.
func (c *choice) expected(side int) float64 {
	for _, h := range [2]*history{c.own, c.all} {
		if h.count[side] > 0 {
			return c.distance[side] * h.sum[side] / h.count[side]
		}
	}
	return c.distance[side]
}

// likelier is the side to dive into.
func (c *choice) likelier() int {
	if c.expected(0) < c.expected(1) {
		return 0
	}
	return 1
}

// A chooser keeps what is known of the ways to branch. Its disjunctions are in scaled units.
type chooser struct {
	disjunctions   []reform.Disjunction
	histories      []history // of the columns, and then of the disjunctions
	columns, pairs history
	// preferred marks columns that are branched on before any other.
	preferred []bool
}

func newChooser(r *relaxation, disjunctions []reform.Disjunction) chooser {
	c := chooser{disjunctions: slices.Clone(disjunctions), histories: make([]history, len(r.values)+len(disjunctions)), preferred: make([]bool, len(r.values))}
	for i, d := range c.disjunctions {
		for side, l := range d {
			c.disjunctions[i][side].Interval = l.Scale(1 / r.Units[l.Column])
		}
	}
	return c
}

// choices lists the disjunctions that the solution misses by more than the tolerance, or else the integer columns:
// the preferred ones, if any are fractional.
func (t *tree) choices(tolerance float64) (list []choice) {
	for i, d := range t.disjunctions {
		if min(d[0].Distance(t.values[d[0].Column]), d[1].Distance(t.values[d[1].Column])) > tolerance && !reform.Region(t.span).Decides(d) {
			list = append(list, choice{sides: d, distance: [2]float64{1, 1}, own: &t.histories[len(t.values)+i], all: &t.pairs, score: d.Violation(t.values)})
		}
	}
	if len(list) > 0 {
		return list
	}
	for j, value := range t.values {
		if t.MIP.Columns[j].Integer && math.Abs(value-math.Round(value)) > tolerance && t.lower[j] < value && value < t.upper[j] {
			list = append(list, t.split(j, math.Floor(value)))
		}
	}
	if slices.ContainsFunc(list, func(c choice) bool { return t.preferred[c.sides[0].Column] }) {
		return slices.DeleteFunc(list, func(c choice) bool { return !t.preferred[c.sides[0].Column] })
	}
	return list
}

// split divides an integer column's range after a whole number.
func (t *tree) split(column int, after float64) choice {
	value := t.values[column]
	return choice{
		sides: reform.Disjunction{
			{Column: column, Interval: numeric.Interval{Lower: math.Inf(-1), Upper: after}},
			{Column: column, Interval: numeric.Interval{Lower: after + 1, Upper: math.Inf(1)}},
		},
		distance: [2]float64{value - after, after + 1 - value}, own: &t.histories[column], all: &t.columns,
	}
}

// around splits a column at its whole value, which joins the shorter part.
func (t *tree) around(column int) choice {
	value := math.Round(t.values[column])
	if value-t.lower[column] <= t.upper[column]-value {
		return t.split(column, value)
	}
	return t.split(column, value-1)
}

// choose returns the choice that promises to raise the bound most, with the gains that a trial has proven for its sides.
func (t *tree) choose(choices []choice, start *snapshot) (best *choice, gains [2]float64, err error) {
	from := t.objective
	floor := 1e-9 * (math.Abs(from) + 1/t.ObjectiveFactor)
	score := func(a, b float64) float64 { return max(a, floor) * max(b, floor) }
	// Of disjunctions with equal promise, the most violated comes first.
	slices.SortStableFunc(choices, func(a, b choice) int {
		return cmp.Or(cmp.Compare(score(b.expected(0), b.expected(1)), score(a.expected(0), a.expected(1))), cmp.Compare(b.score, a.score))
	})
	top, trials := -1.0, 0
	for k := range choices {
		c, proven := &choices[k], [2]float64{}
		c.score = score(c.expected(0), c.expected(1))
		if min(c.own.count[0], c.own.count[1]) < reliable && len(choices) > 1 && trials < mostTrials {
			trials++
			if proven, err = t.try(c, start, from); err != nil {
				return nil, gains, err
			}
			c.score = score(proven[0], proven[1])
			if t.rounded(from+max(proven[0], proven[1])) >= t.cutoff() {
				c.score = math.Inf(1)
			}
		}
		if c.score > top {
			chosen := *c
			best, top, gains = &chosen, c.score, proven
		}
		if math.IsInf(top, 1) {
			break
		}
	}
	return best, gains, nil
}

// try solves both sides of a choice, and returns what each is proven to gain.
func (t *tree) try(c *choice, start *snapshot, from float64) (gains [2]float64, err error) {
	for side, l := range c.sides {
		j, status := l.Column, engine.Infeasible
		old := t.span(j)
		if t.lower[j], t.upper[j] = max(old.Lower, l.Lower), min(old.Upper, l.Upper); t.lower[j] <= t.upper[j] {
			status, err = t.step(t.domain, trialIterations)
			t.rewind(start)
		}
		t.lower[j], t.upper[j] = old.Lower, old.Upper
		switch {
		case err != nil:
			return gains, err
		case status == engine.Infeasible:
			gains[side] = math.Inf(1)
		case status == engine.Optimal:
			gains[side] = max(0, t.objective-from)
			c.learn(side, gains[side])
		default:
			c.learn(side, c.expected(side))
		}
	}
	return gains, nil
}
