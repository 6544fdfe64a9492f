package analysis

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Breach is one way in which links make an answer infeasible: the sum of Terms is at least At.
type Breach struct {
	Terms []models.Term
	At    float64
}

// Breaches lists how links within the box can break the follower's rows at an answer, which is feasible at the point unless that is nil, or
// along a ray, which only the products in a row can break. Links are discrete, so each threshold is the first value that
// their sum can take past the row's bound.
func (p *Part) Breaches(f *Follower, values, point []float64, ray bool) (list []Breach) {
	for i := range f.Constraints {
		c := &f.Constraints[i]
		links, rest, slack := p.atAnswer(f, c.Expr, values, ray)
		if len(links) == 0 {
			continue
		}
		grain := p.Grain(links)
		for side, bound := range [2]float64{-c.Lower, c.Upper} {
			if ray {
				bound = numeric.Homogeneous(bound)
			}
			if math.IsInf(bound, 1) {
				continue
			}
			sign := float64(2*side - 1)
			sum := models.Expr{Terms: linear.Times(links, sign)}
			room, size := bound-sign*rest, math.Abs(bound)+math.Abs(rest)
			if point != nil {
				room, size = math.Max(room, sum.Value(point)), math.Abs(bound)+sum.Magnitude(point)
			}
			room += slack + 4*numeric.Exact*size
			if at := Beyond(room, grain); at <= p.Range(sum).Upper+grain/2 {
				list = append(list, Breach{sum.Terms, at})
			}
		}
	}
	return list
}

// Beyond is the least multiple of the grain above a value. A grain of 0 allows any number.
func Beyond(value, grain float64) float64 {
	if grain == 0 {
		return math.Nextafter(value, math.Inf(1))
	}
	return grain * (math.Floor(value/grain*(1+math.Copysign(numeric.Exact/10, value))) + 1)
}

// Inexactness is the relative error that a variable's term may have in a follower's answer.
func (p *Part) Inexactness(v int) float64 {
	if p.Program.Vars[v].Step == 0 {
		return numeric.Tie
	}
	return 4 * numeric.Exact
}

// atAnswer puts a follower's values into one of its rows. What is left is terms in the links, and a constant
// that is good to within slack.
func (p *Part) atAnswer(f *Follower, e models.Expr, values []float64, ray bool) (links []models.Term, rest, slack float64) {
	for _, t := range e.Terms {
		if t.Var < f.First {
			if !ray {
				links = append(links, t)
			}
			continue
		}
		part, tolerance := t.Coef*values[t.Var-f.First], p.Inexactness(t.Var)
		if ray {
			tolerance = numeric.Tie
		}
		rest, slack = rest+part, slack+tolerance*math.Abs(part)
	}
	if len(e.Products) == 0 {
		return links, rest, slack
	}
	for _, product := range e.Products {
		links = append(links, linear.Term(product.Coef*values[product.Follower-f.First], product.Leader))
	}
	return models.MergeTerms(links), rest, slack
}

// Grain is a number of which the sum of terms is always a whole multiple, or 0 if none is known.
func (p *Part) Grain(terms []models.Term) float64 {
	steps := make([]float64, len(terms))
	for k, t := range terms {
		if t.Var >= len(p.Program.Vars) || p.Program.Vars[t.Var].Step == 0 {
			return 0
		}
		steps[k] = t.Coef * p.Program.Vars[t.Var].Step
	}
	return numeric.Grain(steps)
}

// fixDominated fixes each variable that a linked follower always wants at one end of its range, and that no row holds back.
func (p *Part) fixDominated() {
	for i := range p.Followers {
		f := &p.Followers[i]
		if len(f.Links) == 0 {
			continue
		}
		held := make([][2]bool, len(f.Cost)) // on the way down, and up
		for _, c := range f.Constraints {
			for _, t := range c.Expr.Terms {
				if room := (numeric.Interval{Lower: c.Lower, Upper: c.Upper}).Scale(t.Coef); t.Var >= f.First {
					h := &held[t.Var-f.First]
					h[0], h[1] = h[0] || !math.IsInf(room.Lower, 0), h[1] || !math.IsInf(room.Upper, 0)
				}
			}
			for _, product := range c.Expr.Products {
				held[product.Follower-f.First] = [2]bool{true, true}
			}
		}
		for j, cost := range f.Cost {
			box, span := &p.Box[f.First+j], p.Range(cost)
			if span.Lower > 0 && !held[j][0] && !math.IsInf(box.Lower, 0) {
				box.Upper = box.Lower
			} else if span.Upper < 0 && !held[j][1] && !math.IsInf(box.Upper, 0) {
				box.Lower = box.Upper
			}
		}
	}
}

// CheckLinks refuses a link without bounds in a follower whose cuts need them.
func (p *Part) CheckLinks() error {
	for i := range p.Followers {
		f := &p.Followers[i]
		for _, link := range f.Links {
			if !f.ByDuality && !p.Box[link].Bounded() {
				return p.AskForBound(link, f.LinkSpan(link), fmt.Sprintf("it is in a constraint of %s", f.Label)).Refusal
			}
		}
	}
	return nil
}

// HasBinaryLinks reports whether each of the follower's links is discrete, with at most two values.
func (p *Part) HasBinaryLinks(f *Follower) bool {
	return !slices.ContainsFunc(f.Links, func(v int) bool { return p.Program.Vars[v].Step == 0 || p.DigitCount(v) > 1 })
}

// LinkValues lists the points that differ in a follower's links, but for those at which a row of the leader can't hold.
// It reports false if there are more than so many.
func (p *Part) LinkValues(f *Follower, most int) ([][]float64, bool) {
	p = p.Clone()
	breaks := func(c models.Constraint) bool {
		span := p.Range(c.Expr)
		return span.Lower > c.Upper+numeric.Feasible*math.Abs(span.Lower) || span.Upper < c.Lower-numeric.Feasible*math.Abs(span.Upper)
	}
	var points [][]float64
	point, effort, terms := p.Origin(), 100*most, 0
	for _, c := range p.Program.Leader.Constraints {
		terms += len(c.Expr.Terms)
	}
	var extend func(links []int) bool
	extend = func(links []int) bool {
		if len(links) == 0 {
			points = append(points, slices.Clone(point))
			return len(points) <= most
		}
		v, box, step := links[0], p.Box[links[0]], p.Program.Vars[links[0]].Step
		defer func() { p.Box[v] = box }()
		if step == 0 || !box.Bounded() {
			return false
		}
		for count := math.Round(box.Lower / step); count <= math.Round(box.Upper/step); count++ {
			point[v] = numeric.Multiple(count, step)
			p.Box[v] = numeric.Point(point[v])
			effort -= 1 + terms/100
			if effort < 0 || !slices.ContainsFunc(p.Program.Leader.Constraints, breaks) && !extend(links[1:]) {
				return false
			}
		}
		return true
	}
	ok := extend(f.Links)
	return points, ok
}
