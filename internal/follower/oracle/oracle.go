// Package oracle answers for followers: given the leader's values, what does each one do?
// It works on the ground program alone, and knows none of the search's reformulations.
package oracle

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"bilc/backends"
	"bilc/internal/base/beyond"
	"bilc/internal/base/gauge"
	"bilc/internal/base/linear"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// An Oracle answers for the followers of one program. It is safe for concurrent use.
type Oracle struct {
	Program *models.Bilevel
	Gauge   *gauge.Gauge
	// Threads is how many followers may be solved at once.
	Threads int

	// Beyond says that the program has duals, quadratic terms or a game, so that only its Gauge is of use here.
	Beyond bool
	// Notices, unless it is nil, is told if a search for answers installs a solver.
	Notices io.Writer
	// Work counts steps of about a nanosecond.
	Work *atomic.Int64

	solver  backends.Solver
	visible []bool
	origin  []float64 // a point of zeros
	// own gives each of a follower's rows in its own variables, numbered from 0.
	own     []func() [][]models.Term
	entries []transpose
	// warm, unless it is nil, keeps each follower's tree from one solve to the next.
	warm  []searcher
	races []race
}

// New makes an oracle. Knapsacks, stable sets and covers go to native code, and other followers to bilc's tree or the solver.
func New(b *models.Bilevel, solver backends.Solver, threads int) *Oracle {
	o := &Oracle{Program: b, Gauge: gauge.New(b), Threads: threads, Work: new(atomic.Int64), solver: solver, visible: make([]bool, len(b.Vars)), origin: make([]float64, len(b.Vars))}
	o.Beyond = beyond.Linear(b)
	o.entries, o.races = make([]transpose, len(b.Followers)), make([]race, len(b.Followers))
	for f := range b.Followers {
		o.own = append(o.own, sync.OnceValue(func() [][]models.Term { return ownTerms(&b.Followers[f]) }))
	}
	see := func(e models.Expr) {
		for _, t := range e.Terms {
			o.visible[t.Var] = true
		}
		for _, p := range e.Products {
			o.visible[p.Follower] = true
		}
		linear.EachVariable(models.Expr{Monomials: e.Monomials}, func(v int) { o.visible[v] = true })
	}
	see(b.Leader.Objective)
	for _, c := range b.Leader.Constraints {
		see(c.Expr)
	}
	return o
}

// For makes an oracle for a variant of the program that has the same variables. It keeps the tolerances.
func (o *Oracle) For(variant *models.Bilevel) *Oracle {
	other := New(variant, o.solver, o.Threads)
	other.Gauge = o.Gauge
	return other
}

// Fork returns the same oracle for one search. It counts its own work, and starts each follower from its last solve,
// so which of several best answers it gives depends on what it was asked before.
func (o *Oracle) Fork() *Oracle {
	fork := *o
	fork.Work, fork.warm, fork.races = new(atomic.Int64), make([]searcher, len(o.own)), make([]race, len(o.own))
	return &fork
}

// Solver is the one that the oracle was made with.
func (o *Oracle) Solver() backends.Solver { return o.solver }

// Visible reports whether the leader's objective or constraints use a follower's variable.
func (o *Oracle) Visible(v int) bool { return o.visible[v] }

// PoseWith is the problem of a follower with no links, at costs of the caller's choice.
func (o *Oracle) PoseWith(follower int, cost []float64) *Task {
	task := o.Pose(follower, o.origin)
	copy(task.Cost, cost)
	return task
}

// Answer minimises a cost over the rows of a follower with no links, within some bounds.
func (o *Oracle) Answer(ctx context.Context, follower int, cost, lower, upper []float64) (values []float64, value float64, err error) {
	task := o.PoseWith(follower, cost)
	task.Lower, task.Upper = lower, upper
	answer, err := task.Best(ctx)
	return answer.Values, answer.Cost, cmp.Or(err, ctx.Err())
}

// Minimum is a proven lower limit on an LP's optimum, and close to it: +Inf if it is infeasible, and -Inf if it is unbounded.
func (o *Oracle) Minimum(ctx context.Context, lp *tree.Plain) (float64, error) {
	s := searcher{Plain: lp}
	err := o.search(ctx, &s, nil)
	if errors.Is(err, errUnsure) {
		err = nil
	}
	return min(lp.Least, lp.Bound()), err
}

func ownTerms(block *models.Block) [][]models.Term {
	rows := make([][]models.Term, len(block.Constraints))
	for i, c := range block.Constraints {
		_, own := linear.Split(c.Expr.Terms, block.First)
		rows[i] = shifted(own, -block.First)
	}
	return rows
}
