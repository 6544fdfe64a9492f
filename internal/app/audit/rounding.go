package audit

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/gauge"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/base/poly"
	"bilc/internal/format/solution"
	"bilc/models"
)

// fewestDigits is the coarsest rounding that is forgiven, in significant digits.
const fewestDigits = 6

// Tolerance states the rule by which Verify forgives rounding.
const Tolerance = "whole values may be off by 1e-5, and others by 1e-6 or by rounding to 6 or more digits"

// onSteps puts each discrete value that is close to a step on it.
func onSteps(b *models.Bilevel, point []float64) []float64 {
	point = slices.Clone(point)
	for v, value := range point {
		step := b.Vars[v].Step
		if rounded := numeric.Round(value, step); math.Abs(value-rounded) <= numeric.ForeignWhole*step*(1+numeric.Invisible) {
			point[v] = rounded
		}
	}
	return point
}

// A rounding says how far a file's numbers may lie from the ones that its writer meant.
type rounding struct {
	play []float64 // for each variable; 0 for a discrete one
	// own says that bilc wrote the file, and so cut no digits.
	own bool
}

// newRounding takes the file to be rounded to as many digits as its longest value has.
func newRounding(b *models.Bilevel, g *gauge.Gauge, s *solution.Solution) rounding {
	r, digits := rounding{play: make([]float64, len(s.Point)), own: s.Own}, 0
	for v, value := range s.Point {
		if b.Vars[v].Step == 0 && !pieces.IsHelper(b.Vars[v].Label) && !math.IsNaN(value) {
			digits = max(digits, significantDigits(value))
		}
	}
	for v, value := range s.Point {
		if b.Vars[v].Step == 0 && !math.IsNaN(value) {
			r.play[v] = r.playOf(value, g.Size(v), digits)
		}
	}
	return r
}

// playOf is a solver's noise, or half a unit in the last of the digits. A number that ends three
// digits sooner was hardly rounded.
func (r rounding) playOf(value, size float64, digits int) float64 {
	play := math.Min(numeric.ForeignNoise, numeric.ForeignNoiseShare*math.Max(size, math.Abs(value)))
	if r.own || digits < fewestDigits || significantDigits(value) <= digits-3 {
		return play
	}
	return math.Max(play, math.Pow(10, math.Floor(math.Log10(math.Abs(value)))-float64(digits-1))/2)
}

// playOfClaim is playOf for an objective or a let, which a solver may print with fewer digits than its variables.
func (r rounding) playOfClaim(value, size float64) float64 {
	return r.playOf(value, size, max(fewestDigits, significantDigits(value)))
}

func significantDigits(value float64) int {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', -1, 64), "e")
	return len(strings.Replace(mantissa, ".", "", 1))
}

// slack is how far the rounding can move an expression.
func (r rounding) slack(e models.Expr, point []float64) float64 {
	slack := 0.0
	for _, t := range e.Terms {
		slack += math.Abs(t.Coef) * r.play[t.Var]
	}
	for _, p := range e.Products {
		slack += math.Abs(p.Coef) * (r.play[p.Leader]*math.Abs(point[p.Follower]) + r.play[p.Follower]*math.Abs(point[p.Leader]))
	}
	for _, t := range poly.Gradient(models.Expr{Monomials: e.Monomials}, point) {
		slack += math.Abs(t.Coef) * r.play[t.Var]
	}
	return slack
}

// lead is how much of another answer's saving the rounding can account for.
func (r rounding) lead(follower *models.Block, point, other []float64) float64 {
	change := func(v int) float64 { return math.Abs(point[v] - other[v-follower.First]) }
	lead := 0.0
	for _, t := range follower.Objective.Terms {
		if t.Var >= follower.First {
			lead += math.Abs(t.Coef) * math.Min(r.play[t.Var], change(t.Var))
		}
	}
	for _, p := range follower.Objective.Products {
		moved := change(p.Follower)
		lead += math.Abs(p.Coef) * (r.play[p.Leader]*moved + math.Abs(point[p.Leader])*math.Min(r.play[p.Follower], moved))
	}
	return lead
}

// nearby is the program and the point that the writer may have meant. Values within their play of a
// bound are on it, and a constraint that is tight but for rounding is moved to be tight exactly. A
// follower's rounded optimum then has the active set of the true one, and so is an optimum too.
func (r rounding) nearby(b *models.Bilevel, point []float64) (*models.Bilevel, []float64) {
	point = slices.Clone(point)
	for v, value := range point {
		for _, bound := range []float64{b.Vars[v].Lower, b.Vars[v].Upper} {
			if math.Abs(value-bound) <= r.play[v] {
				point[v] = bound
			}
		}
	}
	point = pieces.Filled(b, point)
	near := *b
	near.Leader.Constraints = r.moved(b.Leader.Constraints, point)
	near.Followers = slices.Clone(b.Followers)
	for f := range near.Followers {
		near.Followers[f].Constraints = r.moved(b.Followers[f].Constraints, point)
	}
	return &near, point
}

func (r rounding) moved(constraints []models.Constraint, point []float64) []models.Constraint {
	constraints = slices.Clone(constraints)
	for i := range constraints {
		c := &constraints[i]
		value, slack := c.Expr.Value(point), r.slack(c.Expr, point)
		for _, bound := range []*float64{&c.Lower, &c.Upper} {
			if math.Abs(value-*bound) <= slack {
				*bound = value
			}
		}
	}
	return constraints
}
