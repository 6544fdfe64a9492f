package brute

import (
	"fmt"
	"math"
	"slices"

	"bilc/models"
)

// roles says where each variable of a model occurs.
type roles struct {
	*models.Bilevel
	seen   []bool // in the leader's objective or rows
	priced []bool // in a product in a follower's objective
	steps  []float64
}

func findRoles(b *models.Bilevel) roles {
	r := roles{b, make([]bool, len(b.Vars)), make([]bool, len(b.Vars)), make([]float64, len(b.Vars))}
	markVariables(r.seen, b.Leader.Objective)
	for _, row := range b.Leader.Constraints {
		markVariables(r.seen, row.Expr)
	}
	for _, follower := range b.Followers {
		markVariables(r.priced, models.Expr{Products: follower.Objective.Products})
	}
	for v, declared := range b.Vars {
		r.steps[v] = declared.Step
	}
	return r
}

func markVariables(marks []bool, e models.Expr) {
	for _, t := range e.Terms {
		marks[t.Var] = true
	}
	for _, p := range e.Products {
		marks[p.Leader], marks[p.Follower] = true, true
	}
}

func (r roles) declared() box {
	x := box{make([]float64, len(r.Vars)), make([]float64, len(r.Vars))}
	for v, declared := range r.Vars {
		x.lower[v], x.upper[v] = declared.Lower, declared.Upper
	}
	return x
}

// An answer is a feasible choice of a follower's variables, and its cost in terms of the prices.
type answer struct {
	values []float64
	cost   linear
}

// answers lists each feasible choice of a follower's stepped variables, with the cheapest values of the
// continuous ones. The linking variables are fixed in x. If any completion is unbounded, the
// follower has no best answer and the list is empty.
func (r roles) answers(follower *models.Block, x box) []answer {
	x = x.clone()
	rows := x.conditions(follower.Constraints)
	var stepped []int
	for v := follower.First; v < follower.End; v++ {
		if r.steps[v] > 0 {
			stepped = append(stepped, v)
			if !x.narrow(v, r.steps[v], rows) {
				return nil
			}
		}
	}
	var list []answer
	unbounded := false
	x.each(stepped, r.steps, func() {
		point := slices.Clone(x.lower)
		if len(stepped) < follower.End-follower.First {
			var value float64
			value, point = program{box: x, conditions: rows, cost: own(x.linearise(follower.Sense.Sign(), follower.Objective), follower)}.relax()
			unbounded = unbounded || value == -inf
		} else if slices.ContainsFunc(rows, func(c condition) bool { return !within(c.Value(point), c.lower, c.upper) }) {
			point = nil
		}
		if point != nil {
			values := point[follower.First:follower.End]
			list = append(list, answer{values, x.with(follower, values).linearise(follower.Sense.Sign(), follower.Objective)})
		}
	})
	if unbounded {
		return nil
	}
	return list
}

func within(value, lower, upper float64) bool {
	return value >= lower-100*eps && value <= upper+100*eps
}

// own keeps the terms in a block's own variables.
func own(l linear, block *models.Block) linear {
	foreign := func(t models.Term) bool { return t.Var < block.First || t.Var >= block.End }
	return linear{Terms: slices.DeleteFunc(slices.Clone(l.Terms), foreign)}
}

// with returns a copy of the box in which a block's variables are fixed, but for those whose value is NaN.
func (x box) with(block *models.Block, values []float64) box {
	x = x.clone()
	for k, value := range values {
		if !math.IsNaN(value) {
			x.fix(block.First+k, value)
		}
	}
	return x
}

// narrow replaces a missing bound of v by the one that the rows imply, and reports whether they can hold.
func (x box) narrow(v int, step float64, rows []condition) bool {
	for _, sign := range []float64{1, -1} {
		bound := &x.lower[v]
		if sign < 0 {
			bound = &x.upper[v]
		}
		if !math.IsInf(*bound, 0) {
			continue
		}
		least, point := program{box: x, conditions: rows, cost: variable(sign, v)}.relax()
		if point == nil {
			return false
		}
		if least == -inf {
			panic(fmt.Sprintf("brute: variable %d takes infinitely many values", v))
		}
		*bound = sign * math.Ceil(least/step-100*eps) * step
	}
	return true
}

// each calls visit with the variables fixed at each of their joint values, and then restores them.
func (x box) each(variables []int, steps []float64, visit func()) {
	if len(variables) == 0 {
		visit()
		return
	}
	v := variables[0]
	lower, upper := x.lower[v], x.upper[v]
	for k := math.Round(lower / steps[v]); k <= math.Round(upper/steps[v]); k++ {
		x.fix(v, k*steps[v])
		x.each(variables[1:], steps, visit)
	}
	x.lower[v], x.upper[v] = lower, upper
}

// differ reports whether two answers of a follower differ in a marked variable.
func differ(follower *models.Block, marks []bool, a, b answer) bool {
	for k := range a.values {
		if marks[follower.First+k] && math.Abs(a.values[k]-b.values[k]) > eps {
			return true
		}
	}
	return false
}

// distinct keeps the cheapest of those answers that differ only in variables that nobody else cares about.
func (r roles) distinct(follower *models.Block, all []answer) []answer {
	var kept []answer
	for _, a := range all {
		twin := slices.IndexFunc(kept, func(b answer) bool {
			return !differ(follower, r.seen, a, b) && !differ(follower, r.priced, a, b)
		})
		if twin < 0 {
			kept = append(kept, a)
		} else if a.cost.Const < kept[twin].cost.Const {
			kept[twin] = a
		}
	}
	return kept
}
