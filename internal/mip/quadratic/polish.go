package quadratic

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/mip/simplex"
	"bilc/internal/mip/tree"
	"bilc/models"

	"gonum.org/v1/gonum/floats"
)

// Face has the limits that settle every whole number and every pair as they nearly are at a point.
func (p *Program) Face(point []float64) (limits []tree.Limit) {
	for j, column := range p.Columns {
		if column.Integer {
			limits = append(limits, Side{j, math.Round(point[j])}.Limit())
		}
	}
	for _, pair := range p.Pairs {
		nearer := pair[0]
		if p.distance(pair[1], point) < p.distance(nearer, point) {
			nearer = pair[1]
		}
		limits = append(limits, nearer.Limit())
	}
	return limits
}

// Around has the limits that settle each pair of which just one side holds at a solution.
func (p *Program) Around(point []float64) (limits []tree.Limit) {
	for _, pair := range p.Pairs {
		for k, side := range pair {
			if !p.Columns[pair[0].Column].Integer && p.distance(pair[1-k], point) > tuning.tight {
				limits = append(limits, side.Limit())
				break
			}
		}
	}
	return limits
}

// Likelier is a pair's first side if that holds at a rough point, and else the second.
func (p *Program) Likelier(pair Pair, rough []float64) Side {
	if p.distance(pair[0], rough) <= tuning.tight {
		return pair[0]
	}
	return pair[1]
}

// Polish goes from a rough solution to a point of its face at which the first-order conditions hold, or returns nil.
// If the program is convex, that is the face's optimum. With straight rows it takes one step of Newton's method.
func (p *Program) Polish(ctx context.Context, rough []float64, spend func(work int)) ([]float64, error) {
	q, conditions := p.conditionsOn(p.Face(rough))
	point := slices.Concat(rough, q.Sizes[len(rough):]) // any multipliers will do, that aren't 0
	for j, value := range q.Fixed() {
		if !math.IsNaN(value) {
			point[j] = value
		}
	}
	curved := slices.ContainsFunc(q.Rows, func(r Row) bool { return len(r.Expr.Monomials) > 0 })
	conditions.FillSlacks(point)
	if curved {
		if err := q.fitMultipliers(ctx, conditions, point, len(rough), spend); err != nil {
			return nil, err
		}
	}
	for range tuning.newtonSteps {
		flat := q.Clone()
		flat.Rewrite(func(e models.Expr) models.Expr { return poly.Tangent(e, point) })
		next, err := flat.Complementary(ctx, point, spend)
		if next == nil {
			return nil, err
		}
		if !curved || q.keeps(next) && q.settled(point, next) {
			return next[:len(rough)], nil
		}
		point = next
	}
	if q.keeps(point) {
		return point[:len(rough)], nil
	}
	return nil, nil
}

// fitMultipliers sets the columns from first on to what makes the point most nearly stationary. Newton's method needs a good start for them too.
func (p *Program) fitMultipliers(ctx context.Context, c Conditions, point []float64, first int, spend func(work int)) error {
	fit := &Program{Columns: slices.Clone(p.Columns), Sizes: slices.Clone(p.Sizes)}
	known := slices.Concat(point[:first], slices.Repeat([]float64{math.NaN()}, len(point)-first))
	for _, pair := range p.Pairs {
		if p.Likelier(pair, point) == pair[1] {
			known[pair[1].Column] = 0
		}
	}
	for _, i := range c.stationary {
		e, size := poly.Fix(p.Rows[i].Expr, known), p.Typical(p.Rows[i].Expr)
		for _, sign := range []float64{1, -1} {
			miss := fit.AddColumn(models.Column{Upper: math.Inf(1)}, size)
			e.Terms, fit.Objective.Terms = append(e.Terms, linear.Term(sign, miss)), append(fit.Objective.Terms, linear.Term(1/fit.Sizes[miss], miss))
		}
		fit.AddRow("", 0, e, 0)
	}
	best, err := Minimize(ctx, fit, tuning.stepWork*int64(len(p.Columns)))
	spend(int(best.Work))
	for _, j := range c.multipliers {
		if err == nil && best.Point != nil && best.Point[j] != 0 {
			point[j] = best.Point[j]
		}
	}
	return ctx.Err()
}

// conditionsOn returns the first-order conditions of the program within some limits.
func (p *Program) conditionsOn(face []tree.Limit) (*Program, Conditions) {
	q := &Program{Columns: slices.Clone(p.Columns), Sizes: slices.Clone(p.Sizes)}
	for _, l := range face {
		q.Columns[l.Column].Lower, q.Columns[l.Column].Upper, q.Columns[l.Column].Integer = l.Lower, l.Upper, false
	}
	known := q.Fixed()
	var rows []Row
	for _, row := range p.Rows {
		row.Expr = poly.Fix(row.Expr, known)
		if !row.Implied && len(row.Expr.Terms)+len(row.Expr.Monomials) > 0 {
			rows = append(rows, row)
		}
	}
	return q, q.AddConditions(poly.Fix(p.Objective, known), rows, 0, len(p.Columns))
}

// Fixed has the value of each column that has only one, and else NaN.
func (p *Program) Fixed() []float64 {
	known := slices.Repeat([]float64{math.NaN()}, len(p.Columns))
	for j, column := range p.Columns {
		if column.Lower == column.Upper {
			known[j] = column.Lower
		}
	}
	return known
}

func (p *Program) keeps(point []float64) bool {
	return !slices.ContainsFunc(p.Rows, func(r Row) bool {
		value := r.Expr.Value(point)
		return max(r.Lower-value, value-r.Upper) > numeric.Noise*(r.Expr.Magnitude(point)+p.Typical(r.Expr))
	})
}

func (p *Program) settled(before, after []float64) bool {
	for j, size := range p.Sizes {
		if math.Abs(after[j]-before[j]) > numeric.Feasible*max(size, math.Abs(after[j])) {
			return false
		}
	}
	return true
}

// Complementary seeks any solution of a linear program whose pairs' sides are bounds, or returns nil if that takes long.
// It tries the likelier sides first.
func (p *Program) Complementary(ctx context.Context, rough []float64, spend func(work int)) ([]float64, error) {
	var away poly.Sum
	for _, pair := range p.Pairs {
		side := p.Likelier(pair, rough)
		away.Add(1/p.Sizes[side.Column], p.inward(side))
	}
	guided := *p
	guided.Objective = away.Expr()
	if point, err := guided.closeGap(ctx, spend); point != nil || err != nil {
		return point, err
	}
	first := &best{program: &guided, any: true}
	s := NewSearch(&guided, first)
	defer func() { spend(int(s.Work())) }()
	for s.Plant(); !s.Done() && first.Point == nil && s.Work() < tuning.stepWork*int64(len(p.Columns)); {
		if err := s.Dive(ctx); err != nil {
			return nil, err
		}
	}
	return first.Point, nil
}

// closeGap starts from the objective's optimum, and minimises the sum of the pairs' products by the method of Frank and Wolfe.
// For a convex program's conditions that sum is convex, and its tangent near a solution is least at that solution.
func (p *Program) closeGap(ctx context.Context, spend func(work int)) ([]float64, error) {
	const slice = 100 // pivots between looks at the context
	var products poly.Sum
	for _, pair := range p.Pairs {
		a, b := p.inward(pair[0]), p.inward(pair[1])
		products.Add(a.Const, b)
		products.Add(a.Terms[0].Coef, poly.Times(b, pair[0].Column))
	}
	gap, lp := products.Expr(), simplex.New(p.Linear(), nil)
	defer func() { spend(int(lp.Work())) }()
	var mean []float64
	for range tuning.gapSteps {
		status := simplex.Stopped
		for status == simplex.Stopped && ctx.Err() == nil && lp.Work() < tuning.stepWork*int64(len(p.Columns)) {
			status = lp.Solve(math.Inf(1), slice)
		}
		if status != simplex.Optimal {
			break
		}
		lp.Refine()
		if !slices.ContainsFunc(p.Pairs, func(pair Pair) bool { return min(p.distance(pair[0], lp.X), p.distance(pair[1], lp.X)) > numeric.Noise }) {
			return slices.Clone(lp.X), nil
		}
		if mean == nil {
			mean = slices.Clone(lp.X)
		} else {
			way := floats.SubTo(make([]float64, len(mean)), lp.X, mean)
			slope, bend := linear.Dot(poly.Tangent(gap, mean).Terms, way), models.Expr{Monomials: gap.Monomials}.Value(way)
			if slope >= 0 {
				break
			}
			floats.AddScaled(mean, -slope/max(2*bend, -slope), way)
		}
		costs := make([]float64, len(mean))
		for _, t := range poly.Tangent(gap, mean).Terms {
			costs[t.Var] = t.Coef
		}
		for j, cost := range costs {
			lp.SetCost(j, cost)
		}
	}
	return nil, ctx.Err()
}

// inward is the distance from a side that is a bound.
func (p *Program) inward(side Side) models.Expr {
	sign := 1.0
	if side.Value != p.Columns[side.Column].Lower {
		sign = -1
	}
	return poly.Plus(poly.Constant(-sign*side.Value), sign, poly.Variable(1, side.Column))
}
