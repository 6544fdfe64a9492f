package brute

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"bilc/models"
)

// withMultipliers adds, for each follower that has only continuous variables, a variable for its payments
// and a multiplier for each side of its rows and bounds.
func (e *enumeration) withMultipliers(x box) box {
	e.leader, e.extra = e.Leader, make([]int, len(e.Followers))
	e.leader.Constraints = slices.Clone(e.leader.Constraints)
	for f := range e.Followers {
		follower := &e.Followers[f]
		if slices.Max(e.steps[follower.First:follower.End]) > 0 {
			continue
		}
		e.extra[f] = len(x.lower)
		x.lower, x.upper = append(x.lower, -inf), append(x.upper, inf)
		for range 2 * (len(follower.Constraints) + follower.End - follower.First) {
			x.lower, x.upper = append(x.lower, 0), append(x.upper, inf)
		}
		e.leader.Objective = e.withPayments(e.leader.Objective, f)
		for i := range e.leader.Constraints {
			e.leader.Constraints[i].Expr = e.withPayments(e.leader.Constraints[i].Expr, f)
		}
	}
	return x
}

// withPayments replaces a multiple of the products in a follower's objective by its variable for payments.
func (e *enumeration) withPayments(expr models.Expr, f int) models.Expr {
	follower := &e.Followers[f]
	payments := models.Expr{Products: follower.Objective.Products}
	first := slices.IndexFunc(expr.Products, func(p models.Product) bool { return e.Vars[p.Follower].Owner == f })
	if first < 0 || len(payments.Products) == 0 {
		return expr
	}
	share, rest := expr.Products[first].Coef/payments.Products[0].Coef, scaled(1, expr)
	addScaled(&rest, -share, payments)
	addTerm(&rest, share*follower.Sense.Sign(), e.extra[f])
	rest = scaled(1, rest)
	if len(rest.Products) == len(expr.Products)-len(payments.Products) {
		return rest
	}
	return expr
}

// A side is a row or a bound of a continuous follower, as value >= 0.
type side struct {
	value    linear
	equation bool // it is one half of an equation
}

func sidesOf(follower *models.Block, x box) (sides []side) {
	rows := x.conditions(follower.Constraints)
	for v := follower.First; v < follower.End; v++ {
		if !x.fixed(v) {
			rows = append(rows, condition{variable(1, v), x.lower[v], x.upper[v]})
		}
	}
	for _, c := range rows {
		if c.lower > -inf {
			sides = append(sides, side{plus(linear{Const: -c.lower}, 1, c.linear), c.lower == c.upper})
		}
		if c.upper < inf {
			sides = append(sides, side{plus(linear{Const: c.upper}, -1, c.linear), c.lower == c.upper})
		}
	}
	return sides
}

// activeSets lists the regimes of a continuous follower. At an optimum its costs are a non-negative combination
// of sides that are tight, and by Carathéodory's theorem no more are needed than the equations leave it dimensions.
func activeSets(follower *models.Block, x box, payments int) (regimes []regime) {
	sides := sidesOf(follower, x)
	var equations []int
	var feasible []condition
	for i, s := range sides {
		feasible = append(feasible, condition{s.value, 0, inf})
		if s.equation {
			equations = append(equations, i)
		}
	}
	freedom := follower.End - follower.First - rank(follower, sides, equations)
	var extend func(active []int, from int, tight []condition)
	extend = func(active []int, from int, tight []condition) {
		if !possible(x, tight) {
			return
		}
		regimes = append(regimes, regime{conditions: slices.Concat(tight, stationary(follower, x, sides, active, payments))})
		for i := from; i < len(sides) && len(active)-len(equations) < freedom; i++ {
			if !sides[i].equation {
				extend(append(slices.Clip(active), i), i+1, append(slices.Clip(tight), condition{sides[i].value, -inf, 0}))
			}
		}
	}
	extend(equations, 0, feasible)
	return regimes
}

// rank is the dimension that some sides span in the follower's variables.
func rank(follower *models.Block, sides []side, chosen []int) int {
	rows := mat.NewDense(len(chosen)+1, follower.End, nil) // a matrix can't be empty
	for k, i := range chosen {
		for _, t := range own(sides[i].value, follower).Terms {
			rows.RawRowView(k)[t.Var] += t.Coef
		}
	}
	var svd mat.SVD
	svd.Factorize(rows, mat.SVDNone)
	return svd.Rank(eps)
}

// stationary requires the costs to be a combination of the active sides. Where those have no free linking
// variable, multiplying the conditions by the answer also gives the payments.
func stationary(follower *models.Block, x box, sides []side, active []int, payments int) []condition {
	sign := follower.Sense.Sign()
	gradients := make([]models.Expr, follower.End-follower.First)
	var balance models.Expr
	addTerm(&balance, 1, payments)
	for _, t := range follower.Objective.Terms {
		if t.Var >= follower.First {
			gradients[t.Var-follower.First].Const += sign * t.Coef
			addTerm(&balance, sign*t.Coef, t.Var)
		}
	}
	for _, p := range follower.Objective.Products {
		addTerm(&gradients[p.Follower-follower.First], sign*p.Coef, p.Leader)
	}
	for _, i := range active {
		addTerm(&balance, sides[i].value.Const, payments+1+i)
		for _, t := range own(sides[i].value, follower).Terms {
			addTerm(&gradients[t.Var-follower.First], -t.Coef, payments+1+i)
		}
	}
	conditions := []condition{{linear: x.linearise(1, balance)}}
	for _, gradient := range gradients {
		conditions = append(conditions, condition{linear: x.linearise(1, gradient)})
	}
	return conditions
}
