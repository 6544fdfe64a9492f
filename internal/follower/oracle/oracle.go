// Package oracle answers for followers: given the leader's values, what does each one do?
// It works on the ground program alone, and knows none of the search's reformulations.
package oracle

import (
	"cmp"
	"context"
	"math"
	"sync/atomic"

	"bilc/backends"
	"bilc/internal/base/gauge"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// An Oracle answers for the followers of one program. It is safe for concurrent use.
type Oracle struct {
	Program *models.Bilevel
	Gauge   *gauge.Gauge
	// Threads is how many followers may be solved at once.
	Threads int

	// Work counts steps of about a nanosecond.
	Work *atomic.Int64

	solver  backends.Solver
	visible []bool
	origin  []float64 // a point of zeros
}

// New makes an oracle. Followers with one row go to native knapsack code, and others to the solver.
func New(b *models.Bilevel, solver backends.Solver, threads int) *Oracle {
	o := &Oracle{Program: b, Gauge: gauge.New(b), Threads: threads, Work: new(atomic.Int64), solver: solver, visible: make([]bool, len(b.Vars)), origin: make([]float64, len(b.Vars))}
	see := func(e models.Expr) {
		for _, t := range e.Terms {
			o.visible[t.Var] = true
		}
		for _, p := range e.Products {
			o.visible[p.Follower] = true
		}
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

// Fork returns the same oracle with a count of work of its own.
func (o *Oracle) Fork() *Oracle {
	fork := *o
	fork.Work = new(atomic.Int64)
	return &fork
}

// Visible reports whether the leader's objective or constraints use a follower's variable.
func (o *Oracle) Visible(v int) bool { return o.visible[v] }

// An Answer is a follower's reply.
type Answer struct {
	// Values has one entry for each of the follower's own variables. It is nil if there is no best reply.
	Values []float64
	// Cost is the objective as one to minimise, without the terms that no reply changes.
	// It is +Inf if the follower is infeasible, and -Inf if it is unbounded.
	Cost float64
}

// A Task is one follower's problem at given values of the leader's variables. Its slices follow the
// follower's own variables, and a caller may change them to ask another question.
type Task struct {
	Cost         []float64 // to be minimised
	Lower, Upper []float64
	// Distinct marks the variables that tell answers apart: at first, those that the leader uses.
	Distinct []bool

	oracle *Oracle
	block  *models.Block
	vars   []models.Variable
	weight []float64 // for each cost, the size of its parts, which the tie tolerance is relative to
	rows   []row
	broken bool // a row with none of the follower's variables is false
}

// A row is a constraint of the follower with the leader's values put in.
type row struct {
	source       *models.Constraint
	lower, upper float64
	terms        []models.Term
	play         float64 // how far the bounds may be off, through the rounding of continuous links
}

// Pose returns a follower's problem at the leader's values in the point.
func (o *Oracle) Pose(follower int, point []float64) *Task {
	block := &o.Program.Followers[follower]
	n := block.End - block.First
	numbers := make([]float64, 4*n)
	t := &Task{
		Cost: numbers[:n:n], Lower: numbers[n : 2*n : 2*n], Upper: numbers[2*n : 3*n : 3*n], weight: numbers[3*n:],
		Distinct: append([]bool(nil), o.visible[block.First:block.End]...),
		oracle:   o, block: block, vars: o.Program.Vars[block.First:block.End],
	}
	for j := range t.vars {
		t.Lower[j], t.Upper[j] = t.vars[j].Lower, t.vars[j].Upper
	}
	o.Work.Add(int64(500 + 40*n + 100*len(block.Constraints)))
	t.poseCosts(point)
	for i := range block.Constraints {
		t.poseRow(&block.Constraints[i], point)
	}
	return t
}

func (t *Task) poseCosts(point []float64) {
	sign, first := t.block.Sense.Sign(), t.block.First
	add := func(v int, part float64) {
		t.Cost[v-first] += sign * part
		t.weight[v-first] += math.Abs(part)
	}
	for _, term := range t.block.Objective.Terms {
		if term.Var >= first {
			add(term.Var, term.Coef)
		}
	}
	for _, p := range t.block.Objective.Products {
		add(p.Follower, p.Coef*point[p.Leader])
	}
	for j, cost := range t.Cost {
		if math.Abs(cost) <= numeric.Tie/10*t.weight[j] {
			t.Cost[j] = 0
		}
	}
}

func (t *Task) poseRow(c *models.Constraint, point []float64) {
	r := row{source: c, lower: c.Lower, upper: c.Upper, terms: make([]models.Term, 0, len(c.Expr.Terms))}
	var fixed models.Expr
	for i, term := range c.Expr.Terms {
		if term.Var < t.block.First {
			fixed.Terms = c.Expr.Terms[:i+1]
		} else {
			r.terms = append(r.terms, models.Term{Var: term.Var - t.block.First, Coef: term.Coef})
		}
	}
	if len(c.Expr.Products) > 0 {
		for _, p := range c.Expr.Products {
			r.terms = append(r.terms, models.Term{Var: p.Follower - t.block.First, Coef: p.Coef * point[p.Leader]})
		}
		r.terms = models.MergeTerms(r.terms)
	}
	if len(r.terms) == 0 {
		t.broken = t.broken || t.oracle.Gauge.Excess(&models.Constraint{Expr: fixed, Lower: c.Lower, Upper: c.Upper}, point) > 0
		return
	}
	if len(fixed.Terms) > 0 {
		value, roundOff := fixed.Value(point), numeric.Exact/100*fixed.Magnitude(point)
		// What continuous links leave of a bound may be all noise, which a solver would take for the row's scale.
		noise := t.oracle.Gauge.Slack(fixed, point) / 10
		for _, link := range fixed.Terms {
			r.play += math.Abs(link.Coef) * t.oracle.Gauge.Play(link.Var, point[link.Var]) / 100
		}
		for _, bound := range []*float64{&r.lower, &r.upper} {
			*bound = numeric.Shortest(*bound-value, roundOff)
			if math.Abs(*bound) <= noise {
				*bound = 0
			}
		}
	}
	t.rows = append(t.rows, r)
}

// CostOf is the cost of a reply.
func (t *Task) CostOf(values []float64) float64 {
	cost := 0.0
	for j, value := range values {
		cost += t.Cost[j] * value
	}
	return cost
}

// Saving is how much cheaper other is than values, or 0 if they tie. It is negative if other is dearer.
// Only the variables in which they differ count towards the tolerance, so a large cost that both
// bear hides nothing.
func (t *Task) Saving(values, other []float64) float64 { return t.savingBeyond(values, other, 0) }

// Beats reports whether values is cheaper than other by at least the margin.
func (t *Task) Beats(values, other []float64, margin float64) bool {
	return t.savingBeyond(values, other, margin) <= 0
}

func (t *Task) savingBeyond(values, other []float64, margin float64) float64 {
	saving, tolerance := margin, numeric.Tie*margin
	for j := range values {
		if change := values[j] - other[j]; change != 0 {
			saving += t.Cost[j] * change
			play := t.oracle.Gauge.Play(t.block.First+j, math.Max(math.Abs(values[j]), math.Abs(other[j])))
			tolerance += t.weight[j] * (numeric.Tie*math.Abs(change) + play)
		}
	}
	if math.Abs(saving) <= tolerance {
		return 0
	}
	return saving
}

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

// Minimum is a MIP's optimum: +Inf if it is infeasible, and -Inf if it is unbounded.
func (o *Oracle) Minimum(ctx context.Context, mip *models.MIP) (float64, error) {
	solution, err := o.solver.Solve(ctx, mip, backends.Options{})
	if err == nil && solution.Status == backends.Stopped {
		err = stopped(ctx)
	}
	return solution.Bound, err
}
