package analysis

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// saturate bounds a priced quantity that only common sense bounds, such as the units that cover a need.
//
// Past the amount that meets the follower's rows whatever else it takes, more is a best answer only
// where the item is free. If the leader gains nothing from it there, the smaller amount does as well.
func (p *Part) saturate() {
	for i := range p.Followers {
		f := &p.Followers[i]
		for j, cost := range f.Cost {
			v := f.First + j
			if len(f.Links) > 0 || !f.Priced(j) || !p.loose(v) || p.Range(cost).Lower < 0 {
				continue
			}
			if p.Range(cost).Lower == 0 && !p.leaderCanSpare(v, cost) {
				continue
			}
			p.Box[v].Upper = min(p.Box[v].Upper, p.ample(f.Block, v))
		}
	}
}

// ample is the value from which on more of a follower's variable helps none of its rows, or +Inf.
func (p *Part) ample(block *models.Block, v int) float64 {
	enough := p.Box[v].Lower
	for k := range block.Constraints {
		c := &block.Constraints[k]
		if slices.ContainsFunc(c.Expr.Products, func(product models.Product) bool { return product.Follower == v }) {
			return math.Inf(1)
		}
		at, holds := slices.BinarySearchFunc(c.Expr.Terms, v, func(t models.Term, v int) int { return t.Var - v })
		if holds {
			enough = math.Max(enough, p.enough(c, c.Expr.Terms[at]))
		}
	}
	if math.IsInf(enough, 0) {
		return math.Inf(1)
	}
	return numeric.Reach(enough, p.Program.Vars[v].Step)
}

// dropWaste lowers the loose upper bound of a follower's discrete variable that always has a cost to the ample amount.
// No best answer has more, so the follower's problem may be changed.
func (p *presolver) dropWaste(declared *Part, block *models.Block) {
	var f Follower
	for v := block.First; v < block.End; v++ {
		variable := &p.Vars[v]
		if variable.Step == 0 || math.IsInf(variable.Upper, 1) || !isLoose(declared.Box[v], variable.Step) {
			continue
		}
		if f.Block == nil {
			f = newFollower(block)
		}
		cost := f.Cost[v-block.First]
		if least := declared.Range(cost).Lower; least <= numeric.Tie*math.Abs(cost.Const) {
			continue
		}
		if ample := declared.ample(block, v); ample < variable.Upper/2 {
			variable.Upper, declared.Box[v].Upper, p.changed = ample, ample, true
		}
	}
}

// leaderCanSpare reports whether less of v never hurts the leader where its cost is at its lowest.
func (p *Part) leaderCanSpare(v int, cost models.Expr) bool {
	cheapest := func(price int) numeric.Interval {
		for _, t := range cost.Terms {
			if t.Var == price && t.Coef > 0 {
				return numeric.Point(p.Box[price].Lower)
			} else if t.Var == price {
				return numeric.Point(p.Box[price].Upper)
			}
		}
		return p.Box[price]
	}
	slope := func(e models.Expr) numeric.Interval {
		sum := numeric.Point(0)
		for _, t := range e.Terms {
			if t.Var == v {
				sum = sum.Plus(numeric.Point(t.Coef))
			}
		}
		for _, product := range e.Products {
			if product.Follower == v {
				sum = sum.Plus(cheapest(product.Leader).Scale(product.Coef))
			}
		}
		return sum
	}
	leader := &p.Program.Leader
	for _, c := range leader.Constraints {
		if s := slope(c.Expr); s.Upper > 0 && !math.IsInf(c.Lower, -1) || s.Lower < 0 && !math.IsInf(c.Upper, 1) {
			return false
		}
	}
	return slope(leader.Objective).Scale(leader.Sense.Sign()).Lower >= 0
}
