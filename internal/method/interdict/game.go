// Package interdict solves knapsack interdiction exactly, with no solver: the leader removes items within a
// budget, so that the best knapsack that the follower can still pack is worth as little as possible.
//
// The method is the branch and bound of Weninger and Fukasawa (2023), doi 10.1007/978-3-031-32726-1_31, with a table that
// keeps only the states which a better solution can reach.
package interdict

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// A game is a knapsack interdiction, restated in whole numbers wherever its data allow that.
type game struct {
	items            []item // those worth packing, by falling profit per weight
	budget, capacity float64
	// The leader minimises offset plus rate times the follower's profit, which may be whole.
	offset, rate float64
	whole        bool
	// vars are the program's, of which so many are the leader's. Presolve may have fixed some at 0.
	vars      []models.Variable
	variables int
}

type item struct {
	profit, weight, cost float64
	remover              int // the leader's variable; -1, with an infinite cost, if there is none
}

// recognise reports whether a program is a knapsack interdiction, whatever its senses, signs and units.
func recognise(b *models.Bilevel) (*game, bool) {
	notBinary := func(v models.Variable) bool { return v.Lower != 0 || v.Upper != 0 && (v.Upper != 1 || v.Step != 1) }
	if len(b.Followers) != 1 || b.Leader.End == 0 || slices.ContainsFunc(b.Vars, notBinary) {
		return nil, false
	}
	follower := &b.Followers[0]
	g := &game{items: make([]item, follower.End-follower.First), vars: b.Vars, variables: b.Leader.End}
	if !g.readProfits(&b.Leader, follower) || !g.readFollowerRows(follower) || !g.readBudget(&b.Leader) {
		return nil, false
	}
	g.items = slices.DeleteFunc(g.items, func(it item) bool { return it.profit <= 0 })
	g.recount(func(it *item) *float64 { return &it.weight }, &g.capacity)
	g.items = slices.DeleteFunc(g.items, func(it item) bool { return it.weight > g.capacity })
	g.recount(func(it *item) *float64 { return &it.cost }, &g.budget)
	g.rate *= g.recount(func(it *item) *float64 { return &it.profit }, nil)
	g.whole = !slices.ContainsFunc(g.items, func(it item) bool { return !numeric.IsInteger(it.profit) })
	slices.SortStableFunc(g.items, func(a, b item) int {
		return cmp.Or(cmp.Compare(b.profit*a.weight, a.profit*b.weight), cmp.Compare(b.profit, a.profit), cmp.Compare(a.cost, b.cost))
	})
	return g, true
}

// readProfits requires the two objectives to be opposed.
func (g *game) readProfits(leader, follower *models.Block) bool {
	own := slices.DeleteFunc(g.unfixed(follower.Objective.Terms), func(t models.Term) bool { return t.Var < follower.First })
	damage := g.unfixed(leader.Objective.Terms)
	if len(own) == 0 || len(own) != len(damage) || len(leader.Objective.Products)+len(follower.Objective.Products) > 0 {
		return false
	}
	sign := leader.Sense.Sign()
	g.offset, g.rate = sign*leader.Objective.Const, -sign*follower.Sense.Sign()*damage[0].Coef/own[0].Coef
	for k, t := range own {
		profit := -follower.Sense.Sign() * t.Coef
		if damage[k].Var != t.Var || math.Abs(sign*damage[k].Coef-g.rate*profit) > numeric.Exact*math.Abs(damage[k].Coef) {
			return false
		}
		g.items[t.Var-follower.First].profit = profit
	}
	return g.rate > 0
}

func (g *game) unfixed(terms []models.Term) []models.Term {
	return slices.DeleteFunc(slices.Clone(terms), func(t models.Term) bool { return g.vars[t.Var].Upper == 0 })
}

// packing restates a constraint as non-negative terms that add up to at most a non-negative limit. It has none if it can't bind.
func (g *game) packing(c models.Constraint) (terms []models.Term, limit float64, ok bool) {
	terms, lower, limit := g.unfixed(c.Expr.Terms), c.Lower, c.Upper
	if len(terms) > 0 && terms[0].Coef < 0 {
		lower, limit = -limit, -lower
		for k := range terms {
			terms[k].Coef = -terms[k].Coef
		}
	}
	negative := func(t models.Term) bool { return t.Coef < 0 }
	ok = lower <= 0 && limit >= 0 && len(c.Expr.Products) == 0 && !slices.ContainsFunc(terms, negative)
	if len(terms) == 1 && terms[0].Coef <= limit {
		terms = nil
	}
	return terms, limit, ok
}

// readFollowerRows accepts one knapsack row, and rows that each forbid one item together with its remover.
func (g *game) readFollowerRows(follower *models.Block) bool {
	for j := range g.items {
		g.items[j].remover, g.items[j].cost = -1, math.Inf(1)
	}
	used, loaded := make([]bool, g.variables), false
	for _, c := range follower.Constraints {
		terms, limit, ok := g.packing(c)
		switch {
		case !ok:
			return false
		case len(terms) == 0:
		case terms[0].Var >= follower.First && !loaded:
			loaded, g.capacity = true, limit
			for _, t := range terms {
				g.items[t.Var-follower.First].weight = t.Coef
			}
		case len(terms) == 2 && terms[0].Var < follower.First && terms[1].Var >= follower.First:
			x, y := terms[0], terms[1]
			it := &g.items[y.Var-follower.First]
			if used[x.Var] || it.remover >= 0 || max(x.Coef, y.Coef) > limit || x.Coef+y.Coef <= limit*(1+numeric.Feasible) {
				return false
			}
			used[x.Var], it.remover, it.cost = true, x.Var, 0
		default:
			return false
		}
	}
	return true
}

func (g *game) readBudget(leader *models.Block) bool {
	if len(leader.Constraints) != 1 {
		return len(leader.Constraints) == 0
	}
	terms, limit, ok := g.packing(leader.Constraints[0])
	costs := make([]float64, g.variables)
	for _, t := range terms {
		if t.Var >= leader.End {
			return false
		}
		costs[t.Var] = t.Coef
	}
	for j, it := range g.items {
		if it.remover >= 0 {
			g.items[j].cost = costs[it.remover]
		}
	}
	g.budget = limit
	return ok
}

// finest is what the values of a field add up to when they have no common unit.
const finest = 1 << 30

// recount restates a field of the items, and its limit, in their largest common unit, and returns that unit.
func (g *game) recount(field func(*item) *float64, limit *float64) float64 {
	var values []float64
	total := 0.0
	for j := range g.items {
		if value := *field(&g.items[j]); !math.IsInf(value, 0) {
			values, total = append(values, value), total+value
		}
	}
	unit, whole := numeric.Grain(values), true
	if unit == 0 {
		unit, whole = cmp.Or(total/finest, 1), false
	}
	for j := range g.items {
		value := field(&g.items[j])
		*value /= unit
		if whole {
			*value = math.Round(*value)
		}
	}
	if limit != nil {
		*limit = min(*limit, total) / unit * (1 + numeric.Exact)
		if whole {
			*limit = math.Floor(*limit)
		}
	}
	return unit
}
