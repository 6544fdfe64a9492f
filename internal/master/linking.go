package master

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/mip/tree"
	"bilc/models"
)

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
	excess.Terms, excess.Const = linear.Append(excess.Terms, cost.Terms, -1), -cost.Const
	most := math.Min(m.Range(excess).Upper, f.Dearest-m.Range(cost).Lower)
	m.addUnless(m.Breaches(f, answer, point, false), follower, m.ValueRow(name, follower, cost), most)
	return true
}

// ValueRow requires that the follower's cost is at most an expression in the leader's variables.
func (m *Master) ValueRow(name string, follower int, most models.Expr) models.Row {
	return linear.AtMost(name, most.Const, linear.Append(slices.Clone(m.costs[follower]), most.Terms, -1)...)
}

// AddRayCut rules out the leader's values at which a follower gains without end along a ray found at the point:
// c(x)·ray >= 0 wherever it is a ray. It reports false if there is no cut that the master lacks.
func (m *Master) AddRayCut(follower int, ray, point []float64) bool {
	f := &m.Followers[follower]
	if f.ByDuality || !m.isNew('r', follower, ray) {
		return false
	}
	cost := f.CostOf(ray)
	row := linear.AtMost(m.cutName("ray", follower), cost.Const, linear.Times(cost.Terms, -1)...)
	m.addUnless(m.Breaches(f, ray, point, true), follower, row, -m.Range(cost).Lower)
	return true
}

// addUnless adds a row that any of the breaches releases (Lozano and Smith, 2017). Nowhere is it broken by more
// than most. If that is infinite, no big-M exists, and a disjunction takes its place.
func (m *Master) addUnless(breaches []analysis.Breach, follower int, row models.Row, most float64) {
	var count models.Expr
	for _, breach := range breaches {
		indicator := m.indicator(follower, breach)
		count.Const, count.Terms = count.Const+indicator.Const, append(count.Terms, indicator.Terms...)
	}
	switch {
	case len(breaches) == 0:
	case !math.IsInf(most, 1):
		most = math.Max(0, most)
		row.Terms, row.Upper = linear.Append(row.Terms, count.Terms, -most), row.Upper+most*count.Const
	default:
		release := m.MIP.AddColumn(models.Column{Name: "release_" + row.Name, Upper: math.Inf(1)})
		broken := m.MIP.AddColumn(models.Column{Name: "breaches_" + row.Name, Upper: float64(len(breaches))})
		m.MIP.AddRow(linear.Exactly("count_"+row.Name, -count.Const, append(count.Terms, linear.Term(-1, broken))...))
		row.Terms = append(row.Terms, linear.Term(-1, release))
		m.Disjunctions = append(m.Disjunctions, tree.Disjunction{{Column: release, Interval: numeric.Point(0)}, {Column: broken, Interval: numeric.Interval{Lower: 1, Upper: math.Inf(1)}}})
	}
	m.MIP.AddRow(linear.AtMost(row.Name, row.Upper, row.Terms...))
}

// indicator is an expression that is 0 or 1, and may be 1 just where the breach occurs.
func (m *Master) indicator(follower int, breach analysis.Breach) models.Expr {
	span := m.Range(models.Expr{Terms: breach.Terms})
	if t := breach.Terms[0]; len(breach.Terms) == 1 && m.DigitCount(t.Var) == 1 {
		width := span.Upper - span.Lower
		return models.Expr{Const: -span.Lower / width, Terms: []models.Term{linear.Term(t.Coef/width, t.Var)}}
	}
	key := fmt.Sprint(follower, breach)
	column, known := m.flags[key]
	if !known {
		name := fmt.Sprintf("%s.breach%d", m.Followers[follower].Label, len(m.flags)+1)
		column = m.MIP.AddColumn(models.Column{Name: name, Upper: 1, Integer: true})
		m.MIP.AddRow(linear.AtMost("if_"+name, -span.Lower, append(linear.Times(breach.Terms, -1), linear.Term(breach.At-span.Lower, column))...))
		m.flags[key] = column
	}
	return models.Expr{Terms: []models.Term{linear.Term(1, column)}}
}

// BoundCosts finds the most that each follower with conditional cuts can pay, which makes their big-M smaller.
func (m *Master) BoundCosts(ctx context.Context, o *oracle.Oracle) error {
	for i := range m.Followers {
		f := &m.Followers[i]
		if len(f.Links) == 0 || f.ByDuality || f.Blocking != nil {
			continue
		}
		most, err := m.most(ctx, o, m.costs[i])
		if err != nil {
			return err
		}
		f.Dearest = most
	}
	return nil
}

// most bounds a sum of columns from above, over the master's linear relaxation.
func (m *Master) most(ctx context.Context, o *oracle.Oracle, terms []models.Term) (float64, error) {
	lp := models.MIP{Columns: slices.Clone(m.MIP.Columns), Rows: m.MIP.Rows}
	for j := range lp.Columns {
		lp.Columns[j].Cost, lp.Columns[j].Integer = 0, false
	}
	for _, t := range terms {
		lp.Columns[t.Var].Cost = -t.Coef
	}
	least, err := o.Minimum(ctx, tree.NewPlain(&lp))
	if err == nil && math.IsInf(least, 1) {
		err = analysis.ErrEmpty
	}
	return numeric.Above(-least), err
}
