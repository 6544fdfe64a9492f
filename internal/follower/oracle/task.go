package oracle

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// An Answer is a follower's reply.
type Answer struct {
	// Values has one entry for each of the follower's own variables. It is nil if there is no best reply.
	Values []float64
	// Cost is the objective as one to minimise, without the terms that no reply changes.
	// It is +Inf if the follower is infeasible, and -Inf if it is unbounded.
	Cost float64

	ray []float64
	// face is that of a task whose discrete variables are all fixed.
	face []simplex.Place
}

// A Task is one follower's problem at given values of the leader's variables. Its slices follow the
// follower's own variables, and a caller may change them to ask another question.
type Task struct {
	Cost         []float64 // to be minimised
	Lower, Upper []float64
	// Distinct marks the variables that tell answers apart: at first, those that the leader uses.
	Distinct []bool
	// Start, unless it is nil, is an answer that a search may begin from.
	Start []float64

	oracle   *Oracle
	follower int
	block    *models.Block
	vars     []models.Variable
	// For each cost, weight is the size of its parts, and rounding how far it may be off through continuous prices.
	weight, rounding []float64
	// loose allows each continuous value the whole of its tolerance.
	loose bool
	// patience, unless it is 0, is the work at which a solve is given up.
	patience int64
	rows     []row
	// broken says that a row with none of the follower's variables is false, reshaped that the rows' terms depend on the leader,
	// and extended that there are more rows than its own.
	broken, reshaped, extended bool
	// kept, unless it is nil, has the tree of earlier tasks with the same rows.
	kept *searcher
}

// A row is a constraint of the follower with the leader's values put in.
type row struct {
	source       *models.Constraint
	lower, upper float64
	terms        []models.Term
	play         float64 // how far the bounds may be off, through the rounding of the links
}

// Pose returns a follower's problem at the leader's values in the point.
func (o *Oracle) Pose(follower int, point []float64) *Task {
	block := &o.Program.Followers[follower]
	n := block.End - block.First
	numbers := make([]float64, 5*n)
	t := &Task{
		Cost: numbers[:n:n], Lower: numbers[n : 2*n : 2*n], Upper: numbers[2*n : 3*n : 3*n], weight: numbers[3*n : 4*n], rounding: numbers[4*n:],
		Distinct: slices.Clone(o.visible[block.First:block.End]), rows: make([]row, 0, len(block.Constraints)),
		oracle: o, follower: follower, block: block, vars: o.Program.Vars[block.First:block.End],
	}
	for j := range t.vars {
		t.Lower[j], t.Upper[j] = t.vars[j].Lower, t.vars[j].Upper
	}
	t.poseCosts(point)
	own, links := o.own[follower](), 0
	for i := range block.Constraints {
		t.poseRow(&block.Constraints[i], own[i], point)
		links += len(block.Constraints[i].Expr.Terms) - len(own[i])
	}
	o.Work.Add(int64(500 + 40*n + 100*len(block.Constraints) + 5*links))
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
		if t.oracle.Program.Vars[p.Leader].Step == 0 {
			t.rounding[p.Follower-first] += math.Abs(p.Coef) * numeric.Rounding(point[p.Leader])
		}
	}
	for j, cost := range t.Cost {
		if tied(cost, t.weight[j], t.rounding[j]) {
			t.Cost[j] = 0
		}
	}
}

// tied is numeric.Tied for a difference that the rounding of continuous values may have added to.
func tied(difference, size, rounding float64) bool {
	return numeric.Tied(max(0, math.Abs(difference)-rounding), size)
}

// poseRow is given the row's terms in the follower's own variables, numbered from 0.
func (t *Task) poseRow(c *models.Constraint, own []models.Term, point []float64) {
	r := row{source: c, lower: c.Lower, upper: c.Upper, terms: own}
	links := models.Expr{Terms: c.Expr.Terms[:len(c.Expr.Terms)-len(own)]}
	if len(c.Expr.Products) > 0 {
		r.terms, t.reshaped = slices.Clone(own), true
		for _, p := range c.Expr.Products {
			r.terms = append(r.terms, linear.Term(p.Coef*point[p.Leader], p.Follower-t.block.First))
		}
		r.terms = models.MergeTerms(r.terms)
	}
	if len(r.terms) == 0 {
		t.broken = t.broken || t.oracle.Gauge.Excess(&models.Constraint{Expr: links, Lower: c.Lower, Upper: c.Upper}, point) > 0
		return
	}
	if len(links.Terms) > 0 {
		activity := t.oracle.Gauge.Activity(links, point)
		for _, bound := range []*float64{&r.lower, &r.upper} {
			if left := activity; numeric.IsFinite(*bound) {
				left.Add(-1, *bound, true)
				*bound, r.play = -activity.Beyond(*bound), max(r.play, left.Slack)
				if left.Slack > 0 {
					*bound = numeric.Shortest(*bound, min(left.Slack/10, numeric.OneRounding*(links.Magnitude(point)+math.Abs(*bound))))
				}
			}
		}
		// Discrete variables can't lean on a wider row.
		if !slices.ContainsFunc(r.terms, func(term models.Term) bool { return t.vars[term.Var].Step == 0 }) {
			r.lower, r.upper, r.play = r.lower-r.play, r.upper+r.play, 0
		}
	}
	t.rows = append(t.rows, r)
}

func (t *Task) clone() *Task {
	clone := *t
	clone.Lower, clone.Upper, clone.Start, clone.kept = slices.Clone(t.Lower), slices.Clone(t.Upper), nil, nil
	return &clone
}

// activity is a row's value at an answer.
func (t *Task) activity(r *row, values []float64) numeric.Activity {
	activity := numeric.Activity{Slack: r.play}
	for _, term := range r.terms {
		activity.Add(term.Coef, values[term.Var], t.vars[term.Var].Step != 0)
	}
	return activity
}

// Admits reports whether values that keep their bounds and steps also keep the rows, to their last digits.
func (t *Task) Admits(values []float64) bool {
	for i := range t.rows {
		if r := &t.rows[i]; t.activity(r, values).Excess(r.lower, r.upper) > 0 {
			return false
		}
	}
	return !t.broken
}

// CostOf is the cost of a reply.
func (t *Task) CostOf(values []float64) float64 {
	cost := 0.0
	for j, value := range values {
		cost += t.Cost[j] * value
	}
	return cost
}

// Loosely is the task for comparing answers from a point whose continuous values may be off by all of their tolerance,
// as a MIP solver's are. No verdict rests on it.
func (t *Task) Loosely() *Task {
	loose := *t
	loose.loose, loose.rounding = true, slices.Clone(t.rounding)
	for _, p := range t.block.Objective.Products {
		j := p.Follower - t.block.First
		loose.rounding[j] += math.Abs(p.Coef) * t.oracle.Gauge.Play(p.Leader, 0)
		if t.oracle.Program.Vars[p.Leader].Step == 0 {
			loose.rounding[j] = max(loose.rounding[j], numeric.Feasible*t.weight[j])
		}
	}
	return &loose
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
	saving, size, rounding := margin, margin, 0.0
	for j := range values {
		change, play := values[j]-other[j], 0.0
		if larger := max(math.Abs(values[j]), math.Abs(other[j])); t.loose {
			play = t.oracle.Gauge.Play(t.block.First+j, larger)
		} else if t.vars[j].Step == 0 {
			play = numeric.Vertex * larger
		}
		if math.Abs(change) > play {
			saving += t.Cost[j] * change
			size += max(t.weight[j], math.Abs(t.Cost[j])) * math.Abs(change)
			rounding += t.rounding[j]*math.Abs(change) + math.Abs(t.Cost[j])*play
		} else if change != 0 {
			rounding += math.Abs(t.Cost[j] * change)
		}
	}
	if tied(saving, size, rounding) {
		return 0
	}
	return saving
}

// within reports whether values keep their bounds and steps.
func (t *Task) within(values []float64) bool {
	for j, value := range values {
		if !(value >= t.Lower[j] && value <= t.Upper[j]) || value != numeric.Round(value, t.vars[j].Step) {
			return false
		}
	}
	return true
}
