package method

import (
	"context"
	"iter"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// Helpers join a search after soloWork. A turn lasts for a part of the work so far, from shortTurn to longTurn, or for
// shortTurn if some tree has fewNodes.
const soloWork, turnPart, shortTurn, longTurn, fewNodes = 5_000_000, 32, 1_000_000, 100_000_000, 4

// SearchTree searches to the end, with a tree on each thread, and raises the bound. It ends with a proof or a stall.
//
// Each tree is made from its own Completer, whose ledger it must use, and must spend its work there. The trees take turns of
// equal work. They share solutions, nodes and cuts only between those, so a run repeats. Share, unless it is nil, is called then.
func (c *Completer) SearchTree(ctx context.Context, newTree func(Completer) *tree.Tree, share func()) error {
	if c.Threads > 1 {
		return c.searchTogether(ctx, newTree, share)
	}
	t := newTree(*c)
	defer func() { c.Ledger.Count(t.Nodes, t.Cuts) }()
	t.Pulse = func(work int64) error {
		c.raise(t.Bound())
		return c.Ledger.Spend(work)
	}
	for t.Plant(); !t.Done(); {
		err := t.Dive(ctx)
		c.raise(t.Bound())
		if err != nil || c.Ledger.Closed() {
			return err
		}
	}
	return ending(t.Bound())
}

func (c *Completer) raise(bound float64) {
	if !math.IsInf(bound, 1) {
		c.Ledger.Raise(bound)
	}
}

func ending(bound float64) error {
	if math.IsInf(bound, 1) {
		return ErrNoChoice
	}
	return TooCoarse
}

func (c *Completer) searchTogether(ctx context.Context, newTree func(Completer) *tree.Tree, share func()) error {
	var lanes []*lane
	var trees []*tree.Tree
	defer func() {
		for _, l := range lanes {
			l.stop()
			c.Ledger.Count(l.tree.Nodes, l.tree.Cuts)
		}
	}()
	add := func() *tree.Tree {
		l := c.newLane(ctx, newTree)
		lanes, trees = append(lanes, l), append(trees, l.tree)
		return l.tree
	}
	add().Plant()
	for clock := int64(0); ; {
		turn := min(max(clock/turnPart, shortTurn), longTurn)
		if slices.ContainsFunc(trees, func(t *tree.Tree) bool { return t.Open() < fewNodes }) {
			turn = shortTurn
		}
		work, err := c.takeTurn(ctx, lanes, turn)
		bound, open := math.Inf(1), 0
		for _, t := range trees {
			bound, open = min(bound, t.Bound()), open+t.Open()
		}
		c.raise(bound)
		switch {
		case err != nil || c.Ledger.Closed():
			return err
		case !slices.ContainsFunc(trees, func(t *tree.Tree) bool { return !t.Done() }):
			return ending(bound)
		}
		if err := c.Ledger.Spend(work); err != nil {
			return err
		}
		for clock += work; clock > soloWork && len(trees) < min(c.Threads, open+1) && trees[0].Divided(); {
			add().Join(trees[0])
		}
		if len(trees) > 1 {
			tree.Deal(trees)
			if share != nil {
				share()
			}
		}
	}
}

// takeTurn returns the work of the lane that did most.
func (c *Completer) takeTurn(ctx context.Context, lanes []*lane, turn int64) (work int64, err error) {
	for _, l := range lanes {
		l.work, l.turn = 0, turn
	}
	err = parallel.For(ctx, len(lanes), len(lanes), func(k int) error {
		err, _ := lanes[k].resume()
		return err
	})
	for _, l := range lanes {
		work = max(work, l.work)
		if l.offered != nil && err == nil {
			l.kept, err = c.Ledger.Offer(l.offered)
		}
	}
	return work, err
}

// A lane is a tree that runs as a coroutine, and its ledger.
type lane struct {
	Ledger
	own  Completer
	tree *tree.Tree
	// pause ends the lane's turn. It reports false if the search is over.
	pause  func(error) bool
	resume func() (error, bool)
	stop   func()
	// work is what it has done in this turn.
	work, turn int64
	// offered is a point that it waits to hear about.
	offered []float64
	kept    bool
}

func (c *Completer) newLane(ctx context.Context, newTree func(Completer) *tree.Tree) *lane {
	l := &lane{Ledger: c.Ledger, own: *c}
	l.own.Ledger, l.own.Oracle, l.own.Threads, l.own.Memory = l, c.Oracle.Fork(), 1, c.Memory/int64(c.Threads)
	l.tree = newTree(l.own)
	l.resume, l.stop = iter.Pull(func(pause func(error) bool) {
		l.pause = pause
		for {
			var err error
			for err == nil && !l.tree.Done() {
				err = l.tree.Dive(ctx)
			}
			if !pause(err) {
				return
			}
		}
	})
	return l
}

func (l *lane) Spend(work int64) error {
	l.work += work + l.own.Oracle.Work.Swap(0)
	if l.work >= l.turn && !l.pause(nil) {
		return context.Canceled
	}
	return nil
}

// Offer waits for the end of the turn, unless it is plain that the point will be refused.
func (l *lane) Offer(point []float64) (bool, error) {
	breaks := func(c models.Constraint) bool {
		value := c.Expr.Value(point)
		excess := max(c.Lower-value, value-c.Upper)
		return excess > 0 && excess > 100*numeric.Solver*max(c.Expr.Magnitude(point), l.own.Oracle.Gauge.Typical(c.Expr))
	}
	if point == nil || !l.own.Promising(point) || slices.ContainsFunc(l.own.Part.Program.Leader.Constraints, breaks) {
		return false, nil
	}
	l.offered = point
	defer func() { l.offered = nil }()
	if !l.pause(nil) {
		return false, context.Canceled
	}
	return l.kept, nil
}
