package reform

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Breach is one way in which links make an answer infeasible: the sum of Terms is at least At.
type Breach struct {
	Terms []models.Term
	At    float64
}

// Breaches lists how links within the box can break the follower's rows at an answer that is feasible at the
// point. Links are discrete, so each threshold is the first value that their sum can take past the row's bound.
func (p *Problem) Breaches(follower int, answer, point []float64) []Breach {
	return p.breaches(&p.Followers[follower], answer, point, false)
}

// breaches also serves for a ray, which only the products in a row can break.
func (p *Problem) breaches(f *Follower, values, point []float64, ray bool) (list []Breach) {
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
			sum := models.Expr{Terms: appendScaled(nil, links, sign)}
			room := math.Max(bound-sign*rest, sum.Value(point)) + slack + 4*numeric.Exact*(math.Abs(bound)+sum.Magnitude(point))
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
func (p *Problem) Inexactness(v int) float64 {
	if p.Program.Vars[v].Step == 0 {
		return numeric.Tie
	}
	return 4 * numeric.Exact
}

// atAnswer puts a follower's values into one of its rows. What is left is terms in the links, and a constant
// that is good to within slack.
func (p *Problem) atAnswer(f *Follower, e models.Expr, values []float64, ray bool) (links []models.Term, rest, slack float64) {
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
		links = append(links, term(product.Coef*values[product.Follower-f.First], product.Leader))
	}
	return models.MergeTerms(links), rest, slack
}

// Grain is a number of which the sum of terms is always a whole multiple, or 0 if none is known.
func (p *Problem) Grain(terms []models.Term) float64 {
	steps := make([]float64, len(terms))
	for k, t := range terms {
		if t.Var >= len(p.Program.Vars) || p.Program.Vars[t.Var].Step == 0 {
			return 0
		}
		steps[k] = t.Coef * p.Program.Vars[t.Var].Step
	}
	return numeric.Grain(steps)
}

// A flag is a binary column that can be 1 only where its breach occurs.
type flag struct {
	Breach
	follower, column int
}

// AddAnswerCut adds the cut that a follower's answer at the point gives, of whatever kind suits the follower.
// It reports false if there is none that the master lacks.
func (m *Master) AddAnswerCut(follower int, answer, point []float64) bool {
	f := &m.Followers[follower]
	switch {
	case f.ByDuality:
		return false
	case len(f.Links) == 0:
		return m.AddValueCut(follower, answer)
	case f.Blocking != nil:
		answer = f.Blocking.Fill(answer)
	}
	if !m.isNew('v', follower, answer) {
		return false
	}
	name := m.cutName("value", follower)
	if f.Blocking != nil {
		m.MIP.AddRow(m.ValueRow(name, follower, f.Blocking.Worth(answer)))
		return true
	}
	cost := f.CostOf(answer)
	excess := f.OwnCost()
	excess.Terms, excess.Const = appendScaled(excess.Terms, cost.Terms, -1), -cost.Const
	most := math.Min(m.Range(excess).Upper, f.Dearest-m.Range(cost).Lower)
	m.addUnless(m.Breaches(follower, answer, point), follower, m.ValueRow(name, follower, cost), most)
	return true
}

// ValueRow requires that the follower's cost is at most an expression in the leader's variables.
func (m *Master) ValueRow(name string, follower int, most models.Expr) models.Row {
	return atMost(name, most.Const, appendScaled(slices.Clone(m.costs[follower]), most.Terms, -1)...)
}

// AddRayCut rules out the leader's values at which a follower gains without end along a ray found at the point:
// c(x)·ray >= 0 wherever it is a ray. It reports false if there is no cut that the master lacks.
func (m *Master) AddRayCut(follower int, ray, point []float64) bool {
	f := &m.Followers[follower]
	if f.ByDuality || !m.isNew('r', follower, ray) {
		return false
	}
	cost := f.CostOf(ray)
	row := atMost(m.cutName("ray", follower), cost.Const, appendScaled(nil, cost.Terms, -1)...)
	m.addUnless(m.breaches(f, ray, point, true), follower, row, -m.Range(cost).Lower)
	return true
}

// addUnless adds a row that any of the breaches releases (Lozano and Smith, 2017). Nowhere is it broken by more
// than most. If that is infinite, no big-M exists, and a disjunction takes its place.
func (m *Master) addUnless(breaches []Breach, follower int, row models.Row, most float64) {
	var count models.Expr
	for _, breach := range breaches {
		indicator := m.indicator(follower, breach)
		count.Const, count.Terms = count.Const+indicator.Const, append(count.Terms, indicator.Terms...)
	}
	switch {
	case len(breaches) == 0:
	case !math.IsInf(most, 1):
		most = math.Max(0, most)
		row.Terms, row.Upper = appendScaled(row.Terms, count.Terms, -most), row.Upper+most*count.Const
	default:
		release := m.MIP.AddColumn(models.Column{Name: "release_" + row.Name, Upper: math.Inf(1)})
		broken := m.MIP.AddColumn(models.Column{Name: "breaches_" + row.Name, Upper: float64(len(breaches))})
		m.MIP.AddRow(exactly("count_"+row.Name, -count.Const, append(count.Terms, term(-1, broken))...))
		row.Terms = append(row.Terms, term(-1, release))
		m.Disjunctions = append(m.Disjunctions, Disjunction{{release, numeric.Point(0)}, {broken, numeric.Interval{Lower: 1, Upper: math.Inf(1)}}})
	}
	m.MIP.AddRow(atMost(row.Name, row.Upper, row.Terms...))
}

// indicator is an expression that is 0 or 1, and may be 1 just where the breach occurs.
func (m *Master) indicator(follower int, breach Breach) models.Expr {
	span := m.Range(models.Expr{Terms: breach.Terms})
	if t := breach.Terms[0]; len(breach.Terms) == 1 && m.digitCount(t.Var) == 1 {
		width := span.Upper - span.Lower
		return models.Expr{Const: -span.Lower / width, Terms: []models.Term{term(t.Coef/width, t.Var)}}
	}
	key := fmt.Sprint(follower, breach)
	at, known := m.flagIndex[key]
	if !known {
		name := fmt.Sprintf("%s.breach%d", m.Followers[follower].Label, len(m.flags)+1)
		column := m.MIP.AddColumn(models.Column{Name: name, Upper: 1, Integer: true})
		m.MIP.AddRow(atMost("if_"+name, -span.Lower, append(appendScaled(nil, breach.Terms, -1), term(breach.At-span.Lower, column))...))
		at = len(m.flags)
		m.flags, m.flagIndex[key] = append(m.flags, flag{breach, follower, column}), at
	}
	return models.Expr{Terms: []models.Term{term(1, m.flags[at].column)}}
}

// FalseFlags lists the columns that a solution sets, to release the follower's cuts, although their breaches don't
// occur. Only a solver's tolerance allows that.
func (m *Master) FalseFlags(follower int, solution []float64) (columns []int) {
	for _, f := range m.flags {
		sum := models.Expr{Terms: f.Terms}
		if f.follower == follower && solution[f.column] > 0 && sum.Value(solution) < f.At-m.Grain(f.Terms)/2 {
			columns = append(columns, f.column)
		}
	}
	return columns
}

// fixDominated fixes each variable that a linked follower always wants at one end of its range, and that no row holds back.
func (p *Problem) fixDominated() {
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

// BoundCosts finds the most that each follower with conditional cuts can pay, which makes their big-M smaller.
func (m *Master) BoundCosts(ctx context.Context, oracle Oracle) error {
	for i := range m.Followers {
		f := &m.Followers[i]
		if len(f.Links) == 0 || f.ByDuality || f.Blocking != nil {
			continue
		}
		most, err := m.most(ctx, oracle, m.costs[i])
		if err != nil {
			return err
		}
		f.Dearest = most
	}
	return nil
}

// most bounds a sum of columns from above, over the master's linear relaxation.
func (m *Master) most(ctx context.Context, oracle Oracle, terms []models.Term) (float64, error) {
	lp := models.MIP{Columns: slices.Clone(m.MIP.Columns), Rows: m.MIP.Rows}
	for j := range lp.Columns {
		lp.Columns[j].Cost, lp.Columns[j].Integer = 0, false
	}
	for _, t := range terms {
		lp.Columns[t.Var].Cost = -t.Coef
	}
	least, err := oracle.Minimum(ctx, &lp)
	if err == nil && math.IsInf(least, 1) {
		err = ErrEmpty
	}
	return -least + 1e-6*math.Abs(least), err // the solver's answer is only good to its tolerance
}

// checkLinks refuses a link without bounds in a follower whose cuts need them.
func (p *Problem) checkLinks() error {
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
