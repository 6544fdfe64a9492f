// Package gauge applies the relative tolerances to one program. A value near zero has no size of
// its own to be relative to, so each variable is given a natural size, read from the model.
package gauge

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/models"
)

// A Gauge measures points of one program.
type Gauge struct {
	vars []models.Variable
	size []float64
}

// New works out the natural size of each variable: its step, or else the value at which it weighs as
// much as the other parts of the expressions that hold it, or else its bounds.
func New(b *models.Bilevel) *Gauge {
	g := &Gauge{vars: b.Vars, size: make([]float64, len(b.Vars))}
	for v := range b.Vars {
		g.size[v] = b.Vars[v].Step
	}
	g.spread(b)
	for v, variable := range b.Vars {
		if g.size[v] == 0 {
			g.size[v] = lowMedian(appendSizes(nil, variable.Lower, variable.Upper))
		}
	}
	g.spread(b)
	for v := range g.size {
		if g.size[v] == 0 {
			g.size[v] = 1
		}
	}
	return g
}

// Size is the variable's natural size.
func (g *Gauge) Size(v int) float64 { return g.size[v] }

// Typical is the size of a typical part of the expression, penalties aside, or 0 if it has none.
func (g *Gauge) Typical(e models.Expr) float64 { return ordinary(g.appendParts(nil, e)) }

// Span gives the sizes of the expression's smallest and largest parts, or zeros if it has none.
func (g *Gauge) Span(e models.Expr) (least, most float64) {
	if parts := g.appendParts(nil, e); len(parts) > 0 {
		return slices.Min(parts), slices.Max(parts)
	}
	return 0, 0
}

// Covering returns a gauge in which no variable's size is below its value at the point, which may be nil.
func (g *Gauge) Covering(point []float64) *Gauge {
	covering := &Gauge{vars: g.vars, size: slices.Clone(g.size)}
	for v, value := range point {
		covering.size[v] = max(g.size[v], math.Abs(value))
	}
	return covering
}

// Within returns a gauge in which no variable's size is beyond its range in the box.
func (g *Gauge) Within(box []numeric.Interval) *Gauge {
	within := &Gauge{vars: g.vars, size: slices.Clone(g.size)}
	for v, span := range box {
		if reach := math.Max(-span.Lower, span.Upper); reach > 0 {
			within.size[v] = math.Min(g.size[v], reach)
		}
	}
	return within
}

// Excess is the amount by which the point breaks the constraint, or 0 if its continuous values could mend that within
// their tolerance. Its discrete ones have none, so a need missed by a cent in a billion is missed.
func (g *Gauge) Excess(c *models.Constraint, point []float64) float64 {
	if excess := g.Activity(c.Expr, point).Excess(c.Lower, c.Upper); excess > 0 && excess > g.play(c.Expr, point) {
		return excess
	}
	return 0
}

// Activity is the expression's value at a point, without its constant, and how far the last digits of its parts may put that off.
func (g *Gauge) Activity(e models.Expr, point []float64) (activity numeric.Activity) {
	for _, t := range e.Terms {
		activity.Add(t.Coef, point[t.Var], g.vars[t.Var].Step != 0)
	}
	for _, p := range e.Products {
		activity.Add(p.Coef*point[p.Leader], point[p.Follower], g.vars[p.Leader].Step != 0 && g.vars[p.Follower].Step != 0)
	}
	for _, m := range e.Monomials {
		coef, discrete := m.Coef, g.vars[m.Factors[0]].Step != 0
		for _, v := range m.Factors[1:] {
			coef, discrete = coef*point[v], discrete && g.vars[v].Step != 0
		}
		activity.Add(coef, point[m.Factors[0]], discrete)
	}
	return activity
}

// Slack is the most that the expression may be off at the point, through round-off and the tolerance of continuous values.
func (g *Gauge) Slack(e models.Expr, point []float64) float64 {
	return 4*numeric.Exact*e.Magnitude(point) + g.play(e, point)
}

func (g *Gauge) play(e models.Expr, point []float64) (slack float64) {
	for _, t := range e.Terms {
		slack += math.Abs(t.Coef) * g.Play(t.Var, point[t.Var])
	}
	for _, p := range e.Products {
		x, y := point[p.Leader], point[p.Follower]
		slack += math.Abs(p.Coef) * (g.Play(p.Leader, x)*math.Abs(y) + g.Play(p.Follower, y)*math.Abs(x))
	}
	poly.Differentiate(models.Expr{Monomials: e.Monomials}, func(v int, coef float64, _ *models.Span, others []int) {
		for _, other := range others {
			coef *= point[other]
		}
		slack += math.Abs(coef) * g.Play(v, point[v])
	})
	return slack
}

// Play is how far a variable's value may be off: not at all, if it is discrete.
func (g *Gauge) Play(v int, value float64) float64 {
	if g.vars[v].Step != 0 {
		return 0
	}
	return numeric.Feasible * math.Max(math.Abs(value), g.size[v]/10)
}

// Tidy returns the point with discrete values on their steps, and the others within their bounds and
// rid of round-off: 29.999999999999996 becomes 30.
func (g *Gauge) Tidy(point []float64) []float64 {
	tidy := make([]float64, len(point))
	for v, value := range point {
		variable := &g.vars[v]
		value = math.Max(variable.Lower, math.Min(variable.Upper, value))
		if variable.Step != 0 {
			tidy[v] = numeric.Round(value, variable.Step)
		} else {
			tidy[v] = tidyValue(value, math.Max(math.Abs(value), g.size[v]))
		}
	}
	return tidy
}

// tidyValue moves a value only to a short decimal. A third keeps all its digits, so that sums of thirds come out right.
func tidyValue(value, size float64) float64 {
	if short := numeric.Shortest(value, 10*numeric.Exact*size); short == numeric.Shortest(value, numeric.Tie/10*size) {
		return short
	}
	return numeric.Shortest(value, 2*numeric.LastDigit*size)
}

// spread passes sizes from variable to variable through the expressions that they share. A huge size may only come from a
// limit that stands for none, so it waits as long as others are found that could tell better.
func (g *Gauge) spread(b *models.Bilevel) {
	const maxPasses, huge = 8, 1e5
	for pass := 0; pass < maxPasses && slices.Contains(g.size, 0); pass++ {
		evidence := map[int][]float64{}
		g.weighBlock(&b.Leader, evidence)
		for f := range b.Followers {
			g.weighBlock(&b.Followers[f], evidence)
		}
		if len(evidence) == 0 {
			return
		}
		sizes, modest := map[int]float64{}, false
		for v, suggested := range evidence {
			sizes[v] = ordinary(suggested)
			if reach := max(-g.vars[v].Lower, g.vars[v].Upper); reach > 0 {
				sizes[v] = min(sizes[v], reach)
			}
			modest = modest || sizes[v] < huge
		}
		for v, size := range sizes {
			if size < huge || !modest || pass >= maxPasses/2 {
				g.size[v] = size
			}
		}
	}
}

func (g *Gauge) weighBlock(block *models.Block, evidence map[int][]float64) {
	g.weigh(block.Objective, nil, ordinary, evidence)
	for _, c := range block.Constraints {
		g.weigh(c.Expr, []float64{c.Lower, c.Upper}, lowMedian, evidence)
	}
}

// weigh records, for each variable of e that has no size yet, the one that e suggests.
func (g *Gauge) weigh(e models.Expr, bounds []float64, middle func([]float64) float64, evidence map[int][]float64) {
	typical := math.NaN()
	suggest := func(v int, coef float64) {
		if g.size[v] != 0 || coef == 0 {
			return
		}
		if math.IsNaN(typical) {
			typical = middle(g.appendParts(appendSizes(nil, bounds...), e))
		}
		if typical > 0 {
			evidence[v] = append(evidence[v], typical/math.Abs(coef))
		}
	}
	for _, t := range e.Terms {
		suggest(t.Var, t.Coef)
	}
	for _, p := range e.Products {
		suggest(p.Leader, p.Coef*g.size[p.Follower])
		suggest(p.Follower, p.Coef*g.size[p.Leader])
	}
	for _, m := range e.Monomials {
		u, v := m.Factors[0], m.Factors[1]
		switch at, linear := slices.BinarySearchFunc(e.Terms, v, func(t models.Term, v int) int { return t.Var - v }); {
		case len(m.Factors) > 2:
		case u != v:
			suggest(u, m.Coef*g.size[v])
			suggest(v, m.Coef*g.size[u])
		case linear && g.size[v] == 0: // the square's centre
			evidence[v] = append(evidence[v], math.Abs(e.Terms[at].Coef/m.Coef/2))
		case g.size[v] == 0:
			before := len(evidence[v])
			suggest(v, m.Coef)
			if len(evidence[v]) > before {
				evidence[v][before] = math.Sqrt(evidence[v][before])
			}
		}
	}
}

func (g *Gauge) appendParts(sizes []float64, e models.Expr) []float64 {
	for _, t := range e.Terms {
		sizes = appendSizes(sizes, t.Coef*g.size[t.Var])
	}
	for _, p := range e.Products {
		sizes = appendSizes(sizes, p.Coef*g.size[p.Leader]*g.size[p.Follower])
	}
	for i := range e.Monomials {
		sizes = appendSizes(sizes, models.Expr{Monomials: e.Monomials[i : i+1]}.Value(g.size))
	}
	return sizes
}

// appendSizes appends the absolute values of the numbers that are neither zero nor infinite.
func appendSizes(sizes []float64, numbers ...float64) []float64 {
	for _, number := range numbers {
		if number != 0 && !math.IsInf(number, 0) {
			sizes = append(sizes, math.Abs(number))
		}
	}
	return sizes
}

// ordinary is the low median of the sizes that aren't penalties: those above a wide gap. An objective may
// have more penalties than true costs, and they say nothing of the amounts at stake.
func ordinary(sizes []float64) float64 {
	const wideGap = 1e4
	slices.Sort(sizes)
	for i := 1; i < len(sizes); i++ {
		if sizes[i] > wideGap*sizes[i-1] {
			return lowMedian(sizes[:i])
		}
	}
	return lowMedian(sizes)
}

// lowMedian errs on the small side, which makes for tighter tolerances. It is 0 for no values.
func lowMedian(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}
