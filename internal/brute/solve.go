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
// every answer that differs in a variable that the leader's objective or rows use.
func SolveWithMargin(b *models.Bilevel, margin float64) Optimum {
	e := enumeration{roles: findRoles(b), margin: margin, best: inf}
	e.run(e.declared())
	switch e.best {
	case inf:
		return Optimum{models.Infeasible, math.NaN(), nil}
	case -inf:
		return Optimum{models.Unbounded, math.NaN(), nil}
	}
	return Optimum{models.Optimal, b.Leader.Sense.Sign() * e.best, e.point}
}

// A regime is one way for a follower to be at an optimum: an answer, and the prices at which it is best.
type regime struct {
	values     []float64
	conditions []condition
}

// An enumeration tries every joint regime of the followers, and solves for the leader's variables in each.
type enumeration struct {
	roles
	margin  float64
	regimes [][]regime
	best    float64 // minimised
	point   []float64
}

func (e *enumeration) run(x box) {
	e.regimes = make([][]regime, len(e.Followers))
	for f := range e.Followers {
		e.regimes[f] = e.answerRegimes(&e.Followers[f], x)
	}
	e.descend(0, x, nil)
}

func (e *enumeration) answerRegimes(follower *models.Block, x box) []regime {
	answers := e.distinct(follower, e.answers(follower, x))
	regimes := make([]regime, len(answers))
	for i, a := range answers {
		regimes[i].values = a.values
		for _, rival := range answers {
			lead := 0.0
			if differ(follower, e.seen, a, rival) {
				lead = e.margin
			}
			regimes[i].conditions = append(regimes[i].conditions, condition{rival.cost.plus(-1, a.cost), lead, inf})
		}
	}
	return slices.DeleteFunc(regimes, func(r regime) bool { return !possible(x, r.conditions) })
}

func possible(x box, conditions []condition) bool {
	_, point := program{box: x, conditions: conditions}.relax()
	return point != nil
}

func (e *enumeration) descend(f int, x box, conditions []condition) {
	if f == len(e.Followers) {
		conditions = slices.Concat(conditions, x.conditions(e.Leader.Constraints))
		value, point := program{x, e.steps, conditions, x.linearise(e.Leader.Sense.Sign(), e.Leader.Objective)}.solve()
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
