package verify

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/gauge"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/follower/convex"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// A convex follower's answer is a best one if the slope of its cost is a sum of the slopes of limits that it touches, each with a
// weight of the right sign. Those weights are a certificate, and they are the duals. LPs only help to find them, and the exact
// solution near a point. What is believed is the last step, in which every equation is worked out to the last digits.

// A proof is a point, followed by the weights of its certificates.
type proof struct {
	program *models.Bilevel
	gauge   *gauge.Gauge
	values  []float64
	sizes   []float64
	// box is where each value may move to.
	box []numeric.Interval
	// rows are the model's, and then the certificates' equations.
	rows   []models.Constraint
	limits []limit
}

// A limit is one side of a follower's row, or a bound, that the point touches or nearly does.
type limit struct {
	expr models.Expr
	side float64
	// sign is that of its weight, or 0 for an equation. Its row is -1 for a bound.
	sign        float64
	weight, row int
}

// newProof lets each value move by its reach. A fixed one may still have lost its last digits.
func newProof(b *models.Bilevel, g *gauge.Gauge, point, reach []float64) *proof {
	p := &proof{program: b, gauge: g}
	for v, variable := range b.Vars {
		value := min(max(point[v], variable.Lower), variable.Upper)
		span := numeric.Interval{Lower: max(variable.Lower, value-reach[v]), Upper: min(variable.Upper, value+reach[v])}
		if lost := min(reach[v], numeric.Vertex*math.Abs(value)); variable.Lower == variable.Upper && variable.Owner == models.Leader {
			span = numeric.Interval{Lower: value - lost, Upper: value + lost}
		}
		p.add(value, g.Size(v), span)
	}
	return p
}

func (p *proof) add(value, size float64, span numeric.Interval) int {
	p.values, p.sizes, p.box = append(p.values, value), append(p.sizes, size), append(p.box, span)
	return len(p.values) - 1
}

// measure gives an expression's value less a side, and how much of that may be round-off. Whole numbers have none.
func (p *proof) measure(e models.Expr, side float64) (excess, slack float64) {
	const floor = 1e-3 // a value this far below its size is only known to the digits of that
	var sum numeric.Sum
	add := func(coef float64, factors ...int) {
		size, last, whole := math.Abs(coef), 1.0, numeric.IsInteger(coef)
		for _, v := range factors {
			coef, last = coef*last, p.values[v]
			if v < len(p.program.Vars) && p.program.Vars[v].Step != 0 {
				size, whole = size*math.Abs(last), whole && numeric.IsInteger(last)
			} else {
				size, whole = size*max(math.Abs(last), floor*p.sizes[v]), false
			}
		}
		sum.Add(coef, last)
		if !whole {
			slack += 2 * numeric.Digits * size
		}
	}
	add(e.Const)
	add(-side)
	for _, t := range e.Terms {
		add(t.Coef, t.Var)
	}
	for _, m := range poly.Higher(e) {
		add(m.Coef, m.Factors...)
	}
	return sum.Value(), slack
}

// play is the most that moves within the box can change an expression, to the first order.
func (p *proof) play(e models.Expr) (sum float64) {
	for _, t := range poly.Gradient(e, p.values) {
		sum += math.Abs(t.Coef) * (p.box[t.Var].Upper - p.box[t.Var].Lower)
	}
	return sum
}

func (p *proof) holds(c *models.Constraint) bool {
	for k, side := range [2]float64{c.Upper, c.Lower} {
		if excess, slack := p.measure(c.Expr, numeric.Finite(side)); !math.IsInf(side, 0) && !(float64(1-2*k)*excess <= slack) {
			return false
		}
	}
	return true
}

// touched lists the sides of a follower's rows and bounds that the point is on, or could move to.
func (p *proof) touched(f int) (limits []limit) {
	block := &p.program.Followers[f]
	try := func(e models.Expr, lower, upper float64, row int) {
		if lower == upper {
			limits = append(limits, limit{expr: e, side: lower, row: row})
			return
		}
		for k, side := range []float64{lower, upper} {
			sign := float64(1 - 2*k)
			if excess, slack := p.measure(e, numeric.Finite(side)); !math.IsInf(side, 0) && sign*excess <= slack+p.play(e) {
				limits = append(limits, limit{expr: e, side: side, sign: sign, row: row})
			}
		}
	}
	for i, c := range block.Constraints {
		try(c.Expr, c.Lower, c.Upper, i)
	}
	for v := block.First; v < block.End; v++ {
		try(poly.Variable(1, v), p.program.Vars[v].Lower, p.program.Vars[v].Upper, -1)
	}
	return limits
}

// addCertificate adds a follower's equations, in which the weights must also give some of its duals, and returns its limits.
func (p *proof) addCertificate(ctx context.Context, f int, duals []int) ([]limit, error) {
	block, limits := &p.program.Followers[f], p.touched(f)
	slopes := make([]poly.Sum, block.End-block.First)
	addSlope := func(e models.Expr, factor float64, weight ...int) (size float64) {
		var parts []float64
		poly.Differentiate(e, func(v int, coef float64, _ *models.Span, others []int) {
			if v >= block.First && v < block.End {
				slopes[v-block.First].AddProduct(factor*coef, nil, append(others, weight...)...)
				for _, other := range append(others, v) {
					coef *= p.sizes[other]
				}
				parts = append(parts, math.Abs(coef))
			}
		})
		if parts == nil {
			return 1
		}
		slices.Sort(parts)
		return parts[(len(parts)-1)/2]
	}
	cost := addSlope(block.Objective, block.Sense.Sign())
	rates := make([]poly.Sum, len(block.Constraints))
	for k := range limits {
		l := &limits[k]
		span := numeric.Interval{Lower: math.Inf(-1), Upper: math.Inf(1)}
		if l.sign != 0 {
			span = numeric.Interval{Upper: math.Inf(1)}.Scale(l.sign)
		}
		l.weight = p.add(0, cost/addSlope(l.expr, -1, len(p.values)), span)
		if l.row >= 0 {
			rates[l.row].AddProduct(block.Sense.Sign(), nil, l.weight)
		}
	}
	first := len(p.rows)
	for j := range slopes {
		p.rows = append(p.rows, models.Constraint{Expr: slopes[j].Expr()})
	}
	for k, rows := range convex.RowsOfDuals(p.program, f, duals) {
		equation := poly.Variable(-1, duals[k])
		for _, row := range rows {
			equation = poly.Plus(equation, 1, rates[row].Expr())
		}
		p.rows = append(p.rows, models.Constraint{Expr: equation})
	}
	p.limits = append(p.limits, limits...)
	return limits, p.estimate(ctx, limits, p.rows[first:])
}

// estimate finds the weights that fit the equations best at the point as it is. They avoid limits that it doesn't quite touch.
func (p *proof) estimate(ctx context.Context, limits []limit, equations []models.Constraint) error {
	const aloof, rigid = 1e-3, 1e3
	if len(limits) == 0 {
		return nil
	}
	first := limits[0].weight
	var lp stepLP
	for _, l := range limits {
		cost := 0.0
		if !p.touches(l) {
			cost = l.sign * aloof
		}
		lp.addColumn(p.box[l.weight], p.sizes[l.weight], cost)
	}
	for _, c := range equations {
		moves, weights := linear.Split(poly.Gradient(c.Expr, p.values), first)
		value, cost := c.Expr.Value(p.values), 1.0
		if p.play(models.Expr{Terms: moves}) == 0 {
			cost = rigid // no move could mend it
		}
		size := math.Inf(1)
		for k := range weights {
			size = min(size, math.Abs(weights[k].Coef)*p.sizes[weights[k].Var])
			weights[k].Var -= first
		}
		for k := 0; k < 2 && len(weights) > 0; k++ {
			weights = append(weights, linear.Term(float64(1-2*k), lp.addColumn(numeric.Interval{Upper: math.Inf(1)}, size, cost)))
		}
		if len(weights) > 0 {
			lp.AddRow(models.Row{Lower: -value, Upper: -value, Terms: weights})
		}
	}
	solution, err := lp.solve(ctx)
	for k := 0; solution != nil && k < len(limits); k++ {
		p.move(first+k, solution[k])
	}
	return err
}

func (p *proof) touches(l limit) bool {
	excess, slack := p.measure(l.expr, l.side)
	return l.sign*excess <= slack
}

func (p *proof) move(v int, by float64) {
	p.values[v] = min(max(p.values[v]+by, p.box[v].Lower), p.box[v].Upper)
}

// settle returns an exact solution within the box, or nil. A limit must be touched exactly if it has a weight, and it tries a
// few choices of those.
func (p *proof) settle(ctx context.Context) ([]float64, error) {
	weighted := func(l limit) bool { return p.values[l.weight] != 0 || l.sign == 0 }
	for _, binds := range []func(limit) bool{
		func(l limit) bool { return weighted(l) || p.touches(l) }, func(limit) bool { return true }, weighted,
	} {
		trial := *p
		trial.values, trial.box, trial.rows = slices.Clone(p.values), slices.Clone(p.box), slices.Clone(p.rows)
		for _, l := range p.limits {
			switch {
			case !binds(l):
				trial.box[l.weight] = numeric.Point(0)
			case l.sign == 0:
			default:
				trial.rows = append(trial.rows, models.Constraint{Expr: l.expr, Lower: l.side, Upper: l.side})
				if v := l.expr.Terms; l.row < 0 && l.side >= p.box[v[0].Var].Lower && l.side <= p.box[v[0].Var].Upper {
					trial.values[v[0].Var], trial.box[v[0].Var] = l.side, numeric.Point(l.side)
				}
			}
		}
		if exact, err := trial.converge(ctx); exact || err != nil {
			return trial.values, err
		}
	}
	return nil, nil
}

// converge is Newton's method, with the least move that mends every row.
func (p *proof) converge(ctx context.Context) (bool, error) {
	const mostSteps, weightCost = 6, 1e-3
	for range mostSteps {
		if !slices.ContainsFunc(p.rows, func(c models.Constraint) bool { return !p.holds(&c) }) {
			return true, nil
		}
		var lp stepLP
		for v, value := range p.values {
			unit, cost := numeric.Feasible*max(math.Abs(value), p.sizes[v]/10), 1.0
			if v >= len(p.program.Vars) {
				cost = weightCost
			}
			lp.addColumn(numeric.Interval{Upper: p.box[v].Upper - value}, unit, cost)
			lp.addColumn(numeric.Interval{Upper: value - p.box[v].Lower}, unit, cost)
		}
		for i := range p.rows {
			p.addMend(&lp, &p.rows[i])
		}
		step, err := lp.solve(ctx)
		if step == nil {
			return false, err
		}
		for v := range p.values {
			p.move(v, step[2*v]-step[2*v+1])
		}
	}
	return false, nil
}

// addMend requires of a step that it leaves a row within half its round-off, or else no worse than it is.
func (p *proof) addMend(lp *stepLP, c *models.Constraint) {
	room := func(side, sign float64) float64 {
		if math.IsInf(side, 0) {
			return side
		}
		excess, slack := p.measure(c.Expr, side)
		if sign*excess <= slack {
			return sign * max(0, slack/2-sign*excess)
		}
		return sign*slack/2 - excess
	}
	row := models.Row{Lower: room(c.Lower, -1), Upper: room(c.Upper, 1)}
	for _, t := range poly.Gradient(c.Expr, p.values) {
		if p.box[t.Var].Lower < p.box[t.Var].Upper {
			row.Terms = append(row.Terms, linear.Term(t.Coef, 2*t.Var), linear.Term(-t.Coef, 2*t.Var+1))
		}
	}
	if play := p.play(c.Expr); row.Lower > -play || row.Upper < play {
		lp.AddRow(row)
	}
}

// A stepLP is an LP whose columns have known sizes.
type stepLP struct {
	models.MIP
	sizes []float64
}

// addColumn takes the cost of one size.
func (lp *stepLP) addColumn(span numeric.Interval, size, cost float64) int {
	_, exponent := math.Frexp(size)
	lp.sizes = append(lp.sizes, math.Ldexp(1, exponent))
	return lp.AddColumn(models.Column{Lower: span.Lower, Upper: span.Upper, Cost: cost / size})
}

// solve returns nil unless it finds the optimum.
func (lp *stepLP) solve(ctx context.Context) ([]float64, error) {
	const slice, patience = 500, 50
	s := simplex.New(&lp.MIP, lp.sizes)
	for pivots := 0; pivots <= patience*(len(lp.Rows)+len(lp.Columns)) && ctx.Err() == nil; pivots += slice {
		if status := s.Solve(math.Inf(1), slice); status == simplex.Optimal {
			s.Refine()
			return s.X, nil
		} else if status != simplex.Stopped {
			break
		}
	}
	return nil, ctx.Err()
}
