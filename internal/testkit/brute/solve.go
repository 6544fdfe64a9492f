// Package brute is a reference for tests: it generates small random bilevel programs from seeds, and
// solves them by enumeration. It shares no code with the solver, and has a simplex of its own.
//
// It suits models of a few variables with numbers of a few digits, and panics on one that it can't enumerate.
package brute

import (
	"math"
	"slices"

	"bilc/models"
)

// An Optimum is the true outcome of a model.
type Optimum struct {
	Status    models.Status // Optimal, Infeasible or Unbounded
	Objective float64       // in the leader's sense; NaN unless Optimal
	Point     []float64     // one of the best solutions; nil unless Optimal
}

// Solve finds the optimistic optimum.
func Solve(b *models.Bilevel) Optimum { return SolveWithMargin(b, 0) }

// SolveWithMargin finds the best solution in which each follower's answer beats, by at least the margin,
// every answer that differs in a variable that the leader's objective or rows use. A margin suits the pricing class only.
func SolveWithMargin(b *models.Bilevel, margin float64) Optimum {
	e := enumeration{roles: findRoles(b), margin: margin, best: inf}
	x := e.withMultipliers(e.declared())
	if listed, ok := e.listed(x); ok {
		x.each(listed, e.steps, func() { e.run(x) })
	}
	switch e.best {
	case inf:
		return Optimum{models.Infeasible, math.NaN(), nil}
	case -inf:
		return Optimum{models.Unbounded, math.NaN(), nil}
	}
	return Optimum{models.Optimal, b.Leader.Sense.Sign() * e.best, e.point[:len(b.Vars)]}
}

// A regime is one way for a follower to be at an optimum: values for some of its variables, with NaN for
// the others, and the conditions under which they are best.
type regime struct {
	values     []float64
	conditions []condition
}

// An enumeration tries every value of the listed variables and every joint regime of the followers, and solves
// for the remaining variables in each.
type enumeration struct {
	roles
	margin float64
	// leader is the leader's block, with a variable in place of each continuous follower's payments.
	leader models.Block
	// extra is, for each continuous follower, that variable. Its multipliers come next.
	extra   []int
	regimes [][]regime
	best    float64 // minimised
	point   []float64
}

// listed returns the leader's stepped variables that link, or that multiply a continuous variable, and narrows
// their ranges. It reports false if the rows can't hold.
func (e *enumeration) listed(x box) ([]int, bool) {
	marks := make([]bool, len(x.lower))
	var rows []condition
	for f, block := range append([]models.Block{e.leader}, e.Followers...) {
		products := block.Objective.Products
		for _, row := range block.Constraints {
			if f > 0 {
				markVariables(marks, row.Expr)
			}
			products = slices.Concat(products, row.Expr.Products)
			if len(row.Expr.Products) == 0 {
				rows = append(rows, x.conditions([]models.Constraint{row})...)
			}
		}
		for _, p := range products {
			marks[p.Leader] = marks[p.Leader] || e.steps[p.Follower] == 0 && x.upper[p.Leader] < inf
		}
	}
	var listed []int
	for v := range e.Leader.End {
		if marks[v] && e.steps[v] > 0 {
			listed = append(listed, v)
			if !x.narrow(v, e.steps[v], rows) {
				return nil, false
			}
		}
	}
	return listed, true
}

func (e *enumeration) run(x box) {
	e.regimes = make([][]regime, len(e.Followers))
	for f := range e.Followers {
		if e.extra[f] > 0 && !x.settles(&e.Followers[f]) {
			e.regimes[f] = activeSets(&e.Followers[f], x, e.extra[f])
		} else {
			e.regimes[f] = e.answerRegimes(&e.Followers[f], x)
		}
		e.regimes[f] = slices.DeleteFunc(e.regimes[f], func(r regime) bool { return !possible(x, r.conditions) })
	}
	e.descend(0, x, nil)
}

// settles reports whether the follower's problem is the same all over the box.
func (x box) settles(follower *models.Block) bool {
	varies := func(t models.Term) bool { return t.Var < follower.First && !x.fixed(t.Var) }
	return len(follower.Objective.Products) == 0 &&
		!slices.ContainsFunc(follower.Constraints, func(c models.Constraint) bool { return slices.ContainsFunc(c.Expr.Terms, varies) })
}

func (e *enumeration) answerRegimes(follower *models.Block, x box) []regime {
	answers, shown := e.answers(follower, x), false
	for v := follower.First; v < follower.End; v++ {
		shown = shown || e.seen[v] && e.steps[v] == 0
	}
	if !shown {
		answers = e.distinct(follower, answers)
	}
	regimes := make([]regime, len(answers))
	for i, a := range answers {
		regimes[i].values = a.values
		if shown {
			regimes[i] = e.completions(follower, x, a)
		}
		for _, rival := range answers {
			lead := 0.0
			if differ(follower, e.seen, a, rival) {
				lead = e.margin
			}
			regimes[i].conditions = append(regimes[i].conditions, condition{plus(rival.cost, -1, a.cost), lead, inf})
		}
	}
	return regimes
}

// completions frees an answer's continuous variables to take any values that cost no more.
func (e *enumeration) completions(follower *models.Block, x box, a answer) regime {
	values := slices.Clone(a.values)
	for k := range values {
		if e.steps[follower.First+k] == 0 {
			values[k] = math.NaN()
		}
	}
	x = x.with(follower, values)
	extra := plus(x.linearise(follower.Sense.Sign(), follower.Objective), -1, a.cost)
	return regime{values, append(x.conditions(follower.Constraints), condition{extra, -inf, 0})}
}

func possible(x box, conditions []condition) bool {
	_, point := program{box: x, conditions: conditions}.relax()
	return point != nil
}

func (e *enumeration) descend(f int, x box, conditions []condition) {
	if f == len(e.Followers) {
		conditions = slices.Concat(conditions, x.conditions(e.leader.Constraints))
		value, point := program{x, e.steps, conditions, x.linearise(e.leader.Sense.Sign(), e.leader.Objective)}.solve()
		if value < e.best {
			e.best, e.point = value, point
		}
		return
	}
	for _, r := range e.regimes[f] {
		all := slices.Concat(conditions, r.conditions)
		if last := f == len(e.Followers)-1; e.best > -inf && (f == 0 || last || possible(x, all)) {
			e.descend(f+1, x.with(&e.Followers[f], r.values), all)
		}
	}
}
