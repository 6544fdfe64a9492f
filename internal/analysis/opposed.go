package analysis

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/network"
	"bilc/models"
)

// Opposition returns the rate at which the leader's objective, to be minimised, falls as a follower's cost rises.
// It reports false unless that is all that the objective holds of the follower's variables, and the rate isn't negative.
func (p *Part) Opposition(f *Follower) (rate float64, opposed bool) {
	leader := &p.Program.Leader
	_, terms := linear.Split(leader.Objective.Terms, f.First)
	terms, _ = linear.Split(terms, f.End)
	from := func(v int) int {
		return sort.Search(len(leader.Objective.Products), func(k int) bool { return leader.Objective.Products[k].Follower >= v })
	}
	products, cost := leader.Objective.Products[from(f.First):from(f.End)], f.OwnCost()
	if len(terms)+len(products) == 0 {
		return 0, true
	}
	same := func(held, own float64) bool {
		held *= -leader.Sense.Sign()
		rate = cmp.Or(rate, held/own)
		return numeric.Tied(held-rate*own, math.Abs(held))
	}
	opposed = slices.EqualFunc(terms, cost.Terms, func(a, b models.Term) bool { return a.Var == b.Var && same(a.Coef, b.Coef) }) &&
		slices.EqualFunc(products, cost.Products, func(a, b models.Product) bool {
			return a.Leader == b.Leader && a.Follower == b.Follower && same(a.Coef, b.Coef)
		})
	return rate, opposed && rate > 0
}

// InLeaderRows marks the variables that the leader's constraints hold.
func (p *Part) InLeaderRows() []bool {
	held := make([]bool, len(p.Box))
	for _, c := range p.Program.Leader.Constraints {
		linear.EachVariable(c.Expr, func(v int) { held[v] = true })
	}
	return held
}

// IsLinear reports whether a follower's optimum is that of its LP at all values of the links: it is continuous, or a
// network in which every number is a whole count of its variables' one step.
func (p *Part) IsLinear(f *Follower) bool {
	if f.Class == LPFollower || f.End == f.First || f.Bilinear() {
		return f.Class == LPFollower
	}
	vars := p.Program.Vars
	step := vars[f.First].Step
	if step == 0 || slices.ContainsFunc(vars[f.First:f.End], func(v models.Variable) bool { return v.Step != step }) {
		return false
	}
	for _, c := range f.Constraints {
		links, own := linear.Split(c.Expr.Terms, f.First)
		numbers := []float64{numeric.Finite(c.Lower), numeric.Finite(c.Upper)}
		for _, t := range links {
			numbers = append(numbers, t.Coef*vars[t.Var].Step)
		}
		offGrid := func(number float64) bool {
			count := number / (own[0].Coef * step)
			return !numeric.Tied(count-math.Round(count), math.Abs(count))
		}
		if len(own) > 0 && slices.ContainsFunc(numbers, offGrid) {
			return false
		}
	}
	return network.Orient(f.nodes(func(*models.Constraint) bool { return true })) != nil
}

// nodes lists the own parts of the follower's rows that hold several of its variables and pass a test.
func (f *Follower) nodes(test func(*models.Constraint) bool) (nodes []models.Constraint) {
	for i := range f.Constraints {
		if c := &f.Constraints[i]; len(f.Own(c.Expr)) > 1 && test(c) {
			nodes = append(nodes, models.Constraint{Expr: models.Expr{Terms: f.Own(c.Expr)}})
		}
	}
	return nodes
}

// CanIdle reports whether each of a follower's variables starts at 0, and each row is a balance with no links, or else a
// capacity: one that any answer still keeps with less of everything, at all values of the links.
func (p *Part) CanIdle(f *Follower) bool {
	if slices.ContainsFunc(p.Program.Vars[f.First:f.End], func(v models.Variable) bool { return v.Lower != 0 || v.Upper < 0 }) {
		return false
	}
	return !slices.ContainsFunc(f.Constraints, func(c models.Constraint) bool {
		links, own := linear.Split(c.Expr.Terms, f.First)
		span := p.Range(models.Expr{Terms: links})
		mixed := slices.ContainsFunc(own, func(t models.Term) bool { return t.Coef*own[0].Coef < 0 })
		return !f.isBalance(&c) && (mixed || numeric.Less(span.Lower, c.Lower) < 0 || numeric.Less(span.Upper, c.Upper) > 0)
	})
}

func (f *Follower) isBalance(c *models.Constraint) bool {
	return c.Lower == 0 && c.Upper == 0 && len(f.Own(c.Expr)) == len(c.Expr.Terms)
}

// MostMultipliers returns a limit for each row of an LP follower, or nil. Whatever the leader does, some optimum of the
// follower's dual keeps the multipliers of all the rows with links within them.
//
// If the follower can idle and its balances form a network, an answer is a sum of cycles, and a capacity is met by taking
// some away. So a unit of it is worth no more than the best cycle. If all its rows form a network, a multiplier at a vertex
// is the cost of a path or a cycle, which may take arcs backwards.
func (p *Part) MostMultipliers(f *Follower) []float64 {
	gains := p.cycleGains(f, f.nodes(f.isBalance), false)
	if gains == nil || !p.CanIdle(f) {
		gains = p.cycleGains(f, f.nodes(func(*models.Constraint) bool { return true }), true)
	}
	if gains == nil {
		return nil
	}
	most := make([]float64, len(f.Constraints))
	for i, c := range f.Constraints {
		for _, t := range f.Own(c.Expr) {
			most[i] = max(most[i], numeric.Above(gains[t.Var-f.First]/math.Abs(t.Coef)))
		}
	}
	return most
}

// cycleGains limits, for each of the follower's variables, what a simple cycle through it can save: the cycle passes each
// node at most once, and the outside too. It returns nil if the rows are no network.
func (p *Part) cycleGains(f *Follower, nodes []models.Constraint, backwards bool) []float64 {
	signs := network.Orient(nodes)
	if signs == nil {
		return nil
	}
	const outside = -1
	ends, pieces := slices.Repeat([][2]int{{outside, outside}}, len(f.Cost)), newUnion(len(f.Cost))
	for i, c := range nodes {
		for _, t := range c.Expr.Terms {
			ends[t.Var-f.First][int(1+math.Copysign(1, signs[i]*t.Coef))/2] = i
			pieces.join(t.Var-f.First, c.Expr.Terms[0].Var-f.First)
		}
	}
	gains := slices.Repeat([]float64{math.Inf(1)}, len(f.Cost))
	for end := range 2 { // each arc counts at its head, or else each at its tail
		atNode, ofPiece := make([]float64, len(nodes)), make([]float64, len(f.Cost))
		count := func(j, node int, gain float64) {
			if node == outside {
				ofPiece[pieces.find(j)] = max(ofPiece[pieces.find(j)], gain)
			} else {
				atNode[node] = max(atNode[node], gain)
			}
		}
		for j, cost := range f.Cost {
			count(j, ends[j][end], -p.Range(cost).Lower)
			if backwards {
				count(j, ends[j][1-end], p.Range(cost).Upper)
			}
		}
		for i, c := range nodes {
			ofPiece[pieces.find(c.Expr.Terms[0].Var-f.First)] += atNode[i]
		}
		for j := range gains {
			gains[j] = min(gains[j], ofPiece[pieces.find(j)])
		}
	}
	return gains
}
