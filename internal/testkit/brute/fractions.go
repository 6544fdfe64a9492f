package brute

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/combin"

	"bilc/internal/base/list"
	"bilc/models"
)

// SolveInFractions finds the optimistic optimum and has no tolerance. Each number counts as its decimal to 15 digits.
//
// It suits a model in which every variable is bounded, the leader's rows hold only its own variables, and at most one of
// those is continuous: a price, which is in no row.
func SolveInFractions(b *models.Bilevel) Optimum {
	var best *big.Rat
	point := make([]*big.Rat, len(b.Vars))
	eachWhole(b, &b.Leader, point, func() {
		if !holdExactly(b.Leader.Constraints, point) {
			return
		}
		vertices := make([][][]*big.Rat, len(b.Followers))
		for f := range vertices {
			vertices[f] = verticesOf(b, &b.Followers[f], point)
		}
		eachPrice(b, point, vertices, func() {
			if value := respondExactly(b, point, vertices); value != nil && (best == nil || value.Cmp(best) < 0) {
				best = value
			}
		})
	})
	if best == nil {
		return Optimum{Status: models.Infeasible, Objective: math.NaN()}
	}
	value, _ := best.Float64()
	return Optimum{Status: models.Optimal, Objective: b.Leader.Sense.Sign() * value}
}

func fraction(v float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'e', 14, 64))
	return r
}

// valueExactly takes a missing value for 0.
func valueExactly(e models.Expr, point []*big.Rat) *big.Rat {
	sum := fraction(e.Const)
	for _, t := range e.Terms {
		if part := fraction(t.Coef); point[t.Var] != nil {
			sum.Add(sum, part.Mul(part, point[t.Var]))
		}
	}
	for _, p := range e.Products {
		if part := fraction(p.Coef); point[p.Leader] != nil && point[p.Follower] != nil {
			sum.Add(sum, part.Mul(part.Mul(part, point[p.Leader]), point[p.Follower]))
		}
	}
	return sum
}

func costExactly(block *models.Block, point []*big.Rat) *big.Rat {
	value := valueExactly(block.Objective, point)
	return value.Mul(value, fraction(block.Sense.Sign()))
}

func holdExactly(rows []models.Constraint, point []*big.Rat) bool {
	return !slices.ContainsFunc(rows, func(c models.Constraint) bool {
		value := valueExactly(c.Expr, point)
		return c.Lower > -inf && value.Cmp(fraction(c.Lower)) < 0 || c.Upper < inf && value.Cmp(fraction(c.Upper)) > 0
	})
}

// eachWhole visits every choice of a block's discrete variables.
func eachWhole(b *models.Bilevel, block *models.Block, point []*big.Rat, visit func()) {
	var from func(v int)
	from = func(v int) {
		switch {
		case v == block.End:
			visit()
		case b.Vars[v].Step == 0:
			from(v + 1)
		default:
			step, last := fraction(b.Vars[v].Step), fraction(b.Vars[v].Upper)
			for point[v] = fraction(b.Vars[v].Lower); point[v].Cmp(last) <= 0; point[v] = new(big.Rat).Add(point[v], step) {
				from(v + 1)
			}
		}
	}
	from(block.First)
}

// verticesOf lists, for each choice of a follower's discrete variables, the vertices that its continuous ones have.
func verticesOf(b *models.Bilevel, follower *models.Block, point []*big.Rat) (vertices [][]*big.Rat) {
	var free []int
	rows := slices.Clone(follower.Constraints)
	for v := follower.First; v < follower.End; v++ {
		if b.Vars[v].Step == 0 {
			free, rows = append(free, v), append(rows, models.Constraint{Expr: variable(1, v), Lower: b.Vars[v].Lower, Upper: b.Vars[v].Upper})
		}
	}
	eachWhole(b, follower, point, func() {
		planes := planesOf(rows, free, point)
		for _, chosen := range combin.Combinations(len(planes), len(free)) {
			if meet(planes, chosen, free, point) && holdExactly(rows, point) {
				vertices = append(vertices, slices.Clone(point[follower.First:follower.End]))
			}
		}
	})
	return vertices
}

// planesOf gives each side of each row as the coefficients of the free variables, and then what they must add up to.
func planesOf(rows []models.Constraint, free []int, point []*big.Rat) (planes [][]*big.Rat) {
	for _, v := range free {
		point[v] = nil
	}
	for _, c := range rows {
		var slopes []*big.Rat
		rest := valueExactly(c.Expr, point)
		for _, v := range free {
			point[v] = fraction(1)
			slopes, point[v] = append(slopes, new(big.Rat).Sub(valueExactly(c.Expr, point), rest)), nil
		}
		for _, bound := range []float64{c.Lower, c.Upper} {
			if !math.IsInf(bound, 0) {
				planes = append(planes, append(slices.Clip(slopes), new(big.Rat).Sub(fraction(bound), rest)))
			}
		}
	}
	return planes
}

// meet puts the free variables where the chosen planes meet, and reports whether that is one point.
func meet(planes [][]*big.Rat, chosen, free []int, point []*big.Rat) bool {
	rows := list.Map(chosen, func(i int) []*big.Rat { return slices.Clone(planes[i]) })
	for k := range rows {
		at := slices.IndexFunc(rows[k:], func(row []*big.Rat) bool { return row[k].Sign() != 0 })
		if at < 0 {
			return false
		}
		rows[k], rows[k+at] = rows[k+at], rows[k]
		for i, row := range rows {
			factor := new(big.Rat).Quo(row[k], rows[k][k])
			for j := 0; i != k && j < len(row); j++ {
				row[j] = new(big.Rat).Sub(row[j], new(big.Rat).Mul(factor, rows[k][j]))
			}
		}
	}
	for k, v := range free {
		point[v] = new(big.Rat).Quo(rows[k][len(free)], rows[k][k])
	}
	return true
}

// eachPrice visits the bounds of the continuous price, if there is one, and each value between them at which two vertices tie.
func eachPrice(b *models.Bilevel, point []*big.Rat, vertices [][][]*big.Rat, visit func()) {
	price := slices.IndexFunc(b.Vars[:b.Leader.End], func(v models.Variable) bool { return v.Step == 0 })
	if price < 0 {
		visit()
		return
	}
	lower, upper := fraction(b.Vars[price].Lower), fraction(b.Vars[price].Upper)
	values := []*big.Rat{lower, upper}
	for f := range vertices {
		type line struct{ base, slope *big.Rat }
		var lines []line
		for _, vertex := range vertices[f] {
			copy(point[b.Followers[f].First:], vertex)
			point[price] = nil
			l := line{base: costExactly(&b.Followers[f], point)}
			point[price] = fraction(1)
			l.slope = new(big.Rat).Sub(costExactly(&b.Followers[f], point), l.base)
			for _, other := range lines {
				if gap := new(big.Rat).Sub(l.slope, other.slope); gap.Sign() != 0 {
					values = append(values, gap.Quo(new(big.Rat).Sub(other.base, l.base), gap))
				}
			}
			lines = append(lines, l)
		}
	}
	slices.SortFunc(values, (*big.Rat).Cmp)
	for _, point[price] = range slices.CompactFunc(values, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 }) {
		if point[price].Cmp(lower) >= 0 && point[price].Cmp(upper) <= 0 {
			visit()
		}
	}
}

// respondExactly is the leader's cost when each follower takes the best vertex that suits the leader most, or nil if one has none.
func respondExactly(b *models.Bilevel, point []*big.Rat, vertices [][][]*big.Rat) *big.Rat {
	for f := range vertices {
		follower := &b.Followers[f]
		if len(vertices[f]) == 0 {
			return nil
		}
		var best []*big.Rat
		var own, leader *big.Rat
		for _, vertex := range vertices[f] {
			copy(point[follower.First:], vertex)
			if cost := costExactly(follower, point); best == nil || cost.Cmp(own) < 0 || cost.Cmp(own) == 0 && costExactly(&b.Leader, point).Cmp(leader) < 0 {
				best, own, leader = vertex, cost, costExactly(&b.Leader, point)
			}
		}
		copy(point[follower.First:], best)
	}
	return costExactly(&b.Leader, point)
}
