package brute

import (
	"math"
	"slices"

	"bilc/models"
)

// An Evaluation says what happens at fixed values of the leader's variables.
type Evaluation struct {
	// Answers holds every best answer of each follower, as the values of its own variables.
	// Continuous variables have just one of their best values for each choice of the others.
	Answers [][][]float64
	// Values holds each follower's best objective, in its own sense; NaN if it has no best answer.
	Values []float64
	// Best is the leader's objective when ties go its way, within its rows, and Point is such a
	// solution. They are NaN and nil if there is none.
	Best  float64
	Point []float64
	// Worst is the leader's objective when ties go against it, whatever they do to its rows.
	// It is NaN if a follower has no best answer.
	Worst float64
	// AtRisk lists the leader's constraints that some joint best answer breaks.
	AtRisk []int
}

// Evaluate fixes the leader's variables at the first entries of point.
func Evaluate(b *models.Bilevel, point []float64) Evaluation {
	r := findRoles(b)
	x := r.declared().with(&b.Leader, point[:b.Leader.End])
	result := Evaluation{Best: math.NaN(), Worst: math.NaN()}
	optimal := program{box: x, steps: r.steps}
	for f := range b.Followers {
		follower := &b.Followers[f]
		answers, least := r.answers(follower, x), inf
		for _, a := range answers {
			least = min(least, a.cost.Const)
		}
		var best [][]float64
		for _, a := range answers {
			if a.cost.Const <= least+100*eps {
				best = append(best, a.values)
			}
		}
		if best == nil {
			least = math.NaN()
		}
		result.Answers = append(result.Answers, best)
		result.Values = append(result.Values, follower.Sense.Sign()*least)
		optimal.conditions = append(append(optimal.conditions, x.conditions(follower.Constraints)...),
			condition{x.linearise(follower.Sense.Sign(), follower.Objective), -inf, least + eps})
	}
	if !slices.ContainsFunc(result.Values, math.IsNaN) {
		result.breakTies(b, optimal)
	}
	return result
}

// breakTies fills in the leader's side. The points of optimal are the followers' joint best answers.
func (e *Evaluation) breakTies(b *models.Bilevel, optimal program) {
	least := func(p program, sign float64, expr models.Expr) (float64, []float64) {
		p.cost = p.linearise(sign, expr)
		value, point := p.solve()
		return sign * value, point
	}
	sign := b.Leader.Sense.Sign()
	e.Worst, _ = least(optimal, -sign, b.Leader.Objective)
	for i, row := range b.Leader.Constraints {
		lowest, _ := least(optimal, 1, row.Expr)
		highest, _ := least(optimal, -1, row.Expr)
		if !within(lowest, row.Lower, inf) || !within(highest, -inf, row.Upper) {
			e.AtRisk = append(e.AtRisk, i)
		}
	}
	optimal.conditions = append(optimal.conditions, optimal.box.conditions(b.Leader.Constraints)...)
	if value, point := least(optimal, sign, b.Leader.Objective); point != nil {
		e.Best, e.Point = value, point
	}
}
