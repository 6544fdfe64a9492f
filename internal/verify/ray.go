package verify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// Ray reports whether the leader gains without limit along a direction from a solution: every row holds all the way, and
// every answer stays a best one.
func Ray(ctx context.Context, o *oracle.Oracle, point, direction []float64) (bool, error) {
	if o.Beyond {
		return convexRay(ctx, o, point, direction)
	}
	b, holds := o.Program, true
	for v, variable := range b.Vars {
		holds = holds && direction[v] >= numeric.Homogeneous(variable.Lower) && direction[v] <= numeric.Homogeneous(variable.Upper)
	}
	eachRow(b, func(_ int, c *models.Constraint) {
		for _, rate := range rates(c.Expr, point, direction) {
			holds = holds && rate >= numeric.Homogeneous(c.Lower) && rate <= numeric.Homogeneous(c.Upper)
		}
	})
	loss, sign := rates(b.Leader.Objective, point, direction), b.Leader.Sense.Sign()
	holds = holds && (sign*loss[1] < 0 || loss[1] == 0 && sign*loss[0] < 0)
	for f := 0; holds && f < len(b.Followers); f++ {
		var err error
		holds, err = staysBest(ctx, o, f, point, direction)
		if err != nil {
			return false, err
		}
	}
	return holds, nil
}

// rates gives the coefficients of t and t² in an expression at point + t direction. What is only round-off is 0.
func rates(e models.Expr, point, direction []float64) (sums [2]float64) {
	var sizes [2]float64
	add := func(power int, part float64) {
		sums[power], sizes[power] = sums[power]+part, sizes[power]+math.Abs(part)
	}
	for _, t := range e.Terms {
		add(0, t.Coef*direction[t.Var])
	}
	for _, p := range e.Products {
		add(0, p.Coef*direction[p.Leader]*point[p.Follower])
		add(0, p.Coef*point[p.Leader]*direction[p.Follower])
		add(1, p.Coef*direction[p.Leader]*direction[p.Follower])
	}
	for power, sum := range sums {
		if math.Abs(sum) <= numeric.Exact*sizes[power] {
			sums[power] = 0
		}
	}
	return sums
}

// staysBest takes the follower's costs at the point, and their change along the direction, apart: an answer that is best
// for both is best for any mixture. If links stand still, it is enough that the answer's own change costs nothing.
// If an LP's links move, what the answer costs above the best is concave and never negative, so it is 0 all the way if it is 0 once on the way.
func staysBest(ctx context.Context, o *oracle.Oracle, f int, point, direction []float64) (bool, error) {
	block := &o.Program.Followers[f]
	own, linksMove, linear := direction[block.First:block.End], false, true
	for _, c := range block.Constraints {
		linksMove = linksMove || slices.ContainsFunc(c.Expr.Terms, func(t models.Term) bool { return t.Var < block.First && direction[t.Var] != 0 }) ||
			slices.ContainsFunc(c.Expr.Products, func(p models.Product) bool { return direction[p.Leader] != 0 })
		linear = linear && len(c.Expr.Products) == 0
	}
	at := slices.Clone(point)
	if linksMove {
		if !linear || slices.ContainsFunc(o.Program.Vars[block.First:block.End], func(v models.Variable) bool { return v.Step != 0 }) {
			return false, nil
		}
		floats.Add(at, direction)
	}
	change := make([]float64, len(own))
	for _, p := range block.Objective.Products {
		change[p.Follower-block.First] += block.Sense.Sign() * p.Coef * direction[p.Leader]
	}
	for _, cost := range [][]float64{o.Pose(f, point).Cost, change} {
		task := o.Pose(f, at).WithCost(cost)
		best, err := task.IsBest(ctx, at[block.First:block.End])
		if err != nil || !best || !linksMove && task.Saving(own, make([]float64, len(own))) > 0 {
			return false, err
		}
	}
	return true, nil
}
