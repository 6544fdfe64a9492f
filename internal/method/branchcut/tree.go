package branchcut

import (
	"context"
	"errors"
	"math"

	"bilc/internal/base/queue"
	"bilc/internal/mip/engine"
	"bilc/internal/reform"
	"bilc/models"
)

const (
	// mostOpen is the number of open nodes from which on the search goes depth first, so that memory stays bounded.
	mostOpen = 1 << 20
	// longestDive ends a dive that integers with no bounds would let go on for ever.
	longestDive = 1000
	// spareCuts is how many cuts that no longer bind may stay loaded during a dive.
	spareCuts = 8
	// manyCuts is how many cuts may pile up within a node.
	manyCuts = 60
)

// A referee knows what a tree is looking for, beyond whole numbers and disjunctions. Values are minimised.
type referee interface {
	// cutoff is the least bound at which a node is of no use.
	cutoff() float64
	// separate returns cuts, valid at the current node, that its fractional solution breaks.
	separate(ctx context.Context, round int) ([]*models.Row, error)
	// judge looks at a solution that is whole and keeps the disjunctions. It takes it, which lowers the
	// cutoff, or else returns cuts or a column to branch on.
	judge(ctx context.Context, round int) (ruling, error)
	// unbounded returns a point far along a ray of the current node, or nil.
	unbounded(ctx context.Context) ([]float64, error)
}

type ruling struct {
	cuts   []*models.Row
	column int // -1 for none
}

// A node is a part of the problem that is yet to be searched: its parent's, within one more limit.
type node struct {
	bound float64
	depth int
	above *change
	limit reform.Limit
	start *snapshot
	// choice and side say how it was branched to, and from is the parent's objective, for the pseudocosts.
	choice *choice
	side   int
	from   float64
}

// A tree is a branch and cut over a relaxation: best bound first, with a dive from each node that it picks.
type tree struct {
	*relaxation
	*domain
	referee
	chooser
	// grain, unless it is 0, is a step of which every solution's objective, less offset, is a multiple.
	grain, offset float64

	open  queue.Queue[*node]
	stack []*node
	// settled is the least bound of the parts that are done with, and current the node being worked on.
	settled     float64
	current     *node
	nodes, cuts int
}

func newTree(r *relaxation, disjunctions []reform.Disjunction, judge referee) *tree {
	t := &tree{relaxation: r, domain: newDomain(&r.MIP), referee: judge}
	t.chooser = newChooser(r, disjunctions)
	return t
}

// plant begins a search within some limits.
func (t *tree) plant(limits *change) {
	t.open, t.stack, t.settled = queue.Queue[*node]{}, nil, math.Inf(1)
	t.reset(limits)
	for i := range t.queued {
		t.queued[i], t.pending = true, append(t.pending, i)
	}
	if t.propagate() {
		t.stack = []*node{{bound: math.Inf(-1), above: t.last, limit: reform.Limit{Interval: t.span(0)}, start: &snapshot{}}}
	}
}

// done reports whether nothing is left to search.
func (t *tree) done() bool { return t.open.Len()+len(t.stack) == 0 }

// bound is a limit on every solution's objective.
func (t *tree) bound() float64 {
	bound := t.settled
	if t.open.Len() > 0 {
		bound = min(bound, t.open.Least())
	}
	for _, n := range t.stack {
		bound = min(bound, n.bound)
	}
	return bound
}

// dive takes an open node, and goes on with a child of it for as long as there is one. After an error, the node
// that it was working on is open again.
func (t *tree) dive(ctx context.Context) error {
	var n *node
	if last := len(t.stack) - 1; last >= 0 {
		n, t.stack = t.stack[last], t.stack[:last]
	} else {
		n = t.open.Pop()
	}
	if t.useless(n.bound) {
		return nil
	}
	t.reset(n.above)
	err := t.restore(n.start)
	for last := t.nodes + longestDive; err == nil && n != nil; {
		if t.nodes == last {
			return t.surface(n)
		}
		t.current = n
		var child *node
		if child, err = t.visit(ctx, n); err == nil {
			n = child
		}
	}
	if err != nil {
		t.stack = append(t.stack, n)
	}
	return err
}

// surface leaves a long dive. If that was chasing an integer with no bound, only a MIP solver's presolve is likely to end it.
func (t *tree) surface(n *node) error {
	t.leaveOpen(n)
	if j := n.limit.Column; t.MIP.Columns[j].Integer && !t.span(j).Bounded() {
		return ErrUnsuited
	}
	return nil
}

// useless reports whether a part with this bound can be left, and if so notes its bound.
func (t *tree) useless(bound float64) bool {
	if bound < t.cutoff() {
		return false
	}
	t.settled = min(t.settled, bound)
	return true
}

// rounded raises the objective of a relaxation to the next value that a solution can have.
func (t *tree) rounded(objective float64) float64 {
	if t.grain == 0 || math.IsInf(objective, 0) {
		return objective
	}
	grains := (objective - t.offset) / t.grain
	return max(objective, t.offset+t.grain*math.Ceil(grains-1e-4-1e-8*math.Abs(grains)))
}

// visit solves a node and adds cuts to it. If it must be divided, one child is opened and the other returned.
func (t *tree) visit(ctx context.Context, n *node) (*node, error) {
	t.nodes++
	if !t.narrow(n.limit) || !t.propagate() {
		return nil, nil
	}
	for round := 0; ; round++ {
		status, err := t.solve(ctx, t.domain)
		switch {
		case err != nil || status == engine.Infeasible:
			return nil, err
		case status == engine.NoOptimum:
			return t.divideUnbounded(ctx, n)
		case round == 0 && n.choice != nil:
			n.choice.learn(n.side, t.objective-n.from)
		}
		if n.bound = max(n.bound, t.rounded(t.objective)); t.useless(n.bound) {
			return nil, nil
		}
		r, choices := ruling{column: -1}, t.choices(whole)
		if len(choices) > 0 {
			r.cuts, err = t.separate(ctx, round)
		} else {
			r, err = t.judge(ctx, round)
		}
		switch {
		case err != nil || t.useless(n.bound):
			return nil, err
		case len(r.cuts) == 0:
			return t.divide(n, choices, r.column)
		}
		t.cuts += len(r.cuts)
		if err := errors.Join(t.thin(), t.add(r.cuts)); err != nil {
			return nil, err
		}
	}
}

// thin removes the cuts that no longer bind, once they are many.
func (t *tree) thin() error {
	if len(t.relaxation.cuts) <= manyCuts {
		return nil
	}
	return t.keepOnly(t.save().cuts)
}

// divide branches on the best of the choices, or else at the value of a column, or else on whatever is inexact.
func (t *tree) divide(n *node, choices []choice, column int) (*node, error) {
	if len(choices) == 0 && column >= 0 {
		choices = []choice{t.around(column)}
	} else if len(choices) == 0 {
		choices = t.choices(0)
	}
	if len(choices) == 0 {
		return nil, ErrUnsuited
	}
	start, from := t.save(), t.objective
	t.fixByCost()
	c, gains, err := t.choose(choices, start)
	if err != nil {
		return nil, err
	}
	if len(t.relaxation.cuts) > len(start.cuts)+spareCuts {
		err = t.keepOnly(start.cuts)
	}
	var children [2]*node
	for side, limit := range c.sides {
		children[side] = &node{max(n.bound, t.rounded(from+gains[side])), n.depth + 1, t.last, limit, start, c, side, from}
	}
	first := c.likelier()
	if t.useless(children[first].bound) {
		first = 1 - first
	} else {
		t.leaveOpen(children[1-first])
	}
	if t.useless(children[first].bound) {
		return nil, err
	}
	return children[first], err
}

func (t *tree) leaveOpen(n *node) {
	switch {
	case t.useless(n.bound):
	case t.open.Len() >= mostOpen:
		t.stack = append(t.stack, n)
	default:
		t.open.Push(n.bound, n)
	}
}

// divideUnbounded branches on the disjunction that a ray breaks most.
func (t *tree) divideUnbounded(ctx context.Context, n *node) (*node, error) {
	far, err := t.unbounded(ctx)
	if far == nil {
		return nil, err
	}
	worst, violation := reform.Region(t.span).MostViolated(t.disjunctions, far)
	if violation == 0 {
		return nil, ErrUnsuited
	}
	start, sides := &snapshot{}, t.disjunctions[worst]
	t.leaveOpen(&node{bound: n.bound, depth: n.depth + 1, above: t.last, limit: sides[1], start: start})
	return &node{bound: n.bound, depth: n.depth + 1, above: t.last, limit: sides[0], start: start}, nil
}

// fixByCost narrows the integer columns whose reduced costs would carry the objective past the cutoff.
func (t *tree) fixByCost() {
	enough := t.cutoff()
	if math.IsInf(enough, 1) {
		return
	}
	room := enough - t.objective
	if t.grain > 0 {
		grains := (enough - t.offset) / t.grain
		enough = t.offset + t.grain*math.Ceil(grains)
		room = min(room, enough-t.objective-t.grain*(1-1e-3-1e-7*math.Abs(grains)))
	}
	before := t.last
	for j, cost := range t.reducedCosts {
		rate := t.MIP.Sense.Sign() * cost / t.ObjectiveFactor
		atBound := rate > 0 && t.values[j] == t.lower[j] || rate < 0 && t.values[j] == t.upper[j]
		if atBound && t.MIP.Columns[j].Integer {
			t.keepWithin(j, rate, max(0, room))
		}
	}
	if t.last != before {
		t.settled = min(t.settled, t.cutoff())
	}
}
