package driver

import (
	"context"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/base/queue"
	"bilc/internal/reform"
)

// A tree searches a master by branching, and runs the cut loop at each node. Pricing models need only
// its root, unless the solver's tolerances let a false solution through.
type tree struct {
	*search
	master *reform.Master
	live   backends.Live
	// loaded counts the master's columns and rows that the live model has.
	loaded  struct{ columns, rows int }
	applied []reform.Limit

	open queue.Queue[*node]
	// settled is the least bound of the nodes that are done with.
	settled float64
	// gap is the one to which the next master is solved.
	gap float64
	// anyPoint is set once the master has been found unbounded: any solution then proves the model so.
	anyPoint bool
	// lastRound and nodeLimit, unless they are 0, stop the search after that round, and each master after so many nodes.
	lastRound, nodeLimit int
	// discontent lists the followers that had a better answer than the last master's, or no best one.
	discontent []int
}

// A node is the part of the master that keeps some limits.
type node struct {
	limits []reform.Limit
	bound  float64
}

func (s *search) newTree(master *reform.Master) *tree {
	t := &tree{search: s, master: master, settled: math.Inf(1), gap: s.Gap}
	if s.Algorithm == A2 {
		t.gap = math.Max(s.Gap, a2FirstGap)
	}
	return t
}

func (t *tree) run(ctx context.Context) (err error) {
	if err := t.master.BoundCosts(ctx, advisor{t.search}); err != nil {
		return err
	}
	if t.live, err = backends.Load(t.Solver, &t.master.MIP); err != nil {
		return err
	}
	defer t.live.Close()
	t.loaded.columns, t.loaded.rows = len(t.master.MIP.Columns), len(t.master.MIP.Rows)
	t.push(&node{bound: math.Inf(-1)})
	for t.open.Len() > 0 {
		n := t.open.Pop()
		if n.bound >= t.cutoff() {
			t.settle(n)
			continue
		}
		err := t.loop(ctx, n)
		t.stats.Cuts = t.master.Cuts
		if err != nil {
			return err
		}
	}
	if math.IsInf(t.settled, 1) {
		return errNoChoice
	}
	t.publish(math.Inf(1))
	return nil
}

func (t *tree) push(n *node) { t.open.Push(n.bound, n) }

// settle is done with a node, whose bound then stands for good.
func (t *tree) settle(n *node) { t.settled = math.Min(t.settled, n.bound) }

// publish raises the search's bound, given that of the node being worked on.
func (t *tree) publish(bound float64) {
	if t.open.Len() > 0 {
		bound = math.Min(bound, t.open.Least())
	}
	if !t.anyPoint {
		t.raise(math.Min(bound, t.settled))
	}
}

// load brings the live model up to date with the master and with the node's limits.
func (t *tree) load(n *node) {
	mip := &t.master.MIP
	for ; t.loaded.columns < len(mip.Columns); t.loaded.columns++ {
		t.live.AddColumn(mip.Columns[t.loaded.columns])
	}
	for ; t.loaded.rows < len(mip.Rows); t.loaded.rows++ {
		t.live.AddRow(mip.Rows[t.loaded.rows])
	}
	for _, l := range t.applied {
		t.live.SetBounds(l.Column, mip.Columns[l.Column].Lower, mip.Columns[l.Column].Upper)
	}
	for _, l := range n.limits {
		t.live.SetBounds(l.Column, l.Lower, l.Upper)
	}
	t.applied = n.limits
}

// rangeAt is a column's range in a node.
func (t *tree) rangeAt(n *node, column int) numeric.Interval {
	for _, l := range slices.Backward(n.limits) {
		if l.Column == column {
			return l.Interval
		}
	}
	return numeric.Interval{Lower: t.master.MIP.Columns[column].Lower, Upper: t.master.MIP.Columns[column].Upper}
}

// branch opens a child of the node for each of a column's ranges that isn't empty.
func (t *tree) branch(n *node, column int, ranges ...numeric.Interval) {
	for _, r := range ranges {
		if r.Lower <= r.Upper {
			t.push(&node{limits: append(slices.Clip(n.limits), reform.Limit{Column: column, Interval: r}), bound: n.bound})
		}
	}
}

// isolate deals with a solution of the master that yields no cut and yet is worth less than it claims.
// It fixes one integer column to its value, which leaves no room for a tolerance, and tries the others apart.
func (t *tree) isolate(n *node, solution []float64) {
	if t.isolateLinks(n, solution) {
		return
	}
	for _, column := range t.master.Leaking(solution) {
		if t.branchAround(n, column, solution[column]) {
			return
		}
	}
	t.giveUp("the solver's tolerances are too coarse to finish the proof; the model may be badly scaled")
	t.settle(n)
}

// branchAround splits an integer column's range at a value, unless that is all it has.
func (t *tree) branchAround(n *node, column int, value float64) bool {
	r := t.rangeAt(n, column)
	if r.Lower < r.Upper {
		t.branch(n, column, numeric.Interval{Lower: r.Lower, Upper: value - 1}, numeric.Interval{Lower: value + 1, Upper: r.Upper}, numeric.Point(value))
	}
	return r.Lower < r.Upper
}
