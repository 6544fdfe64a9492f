package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/base/spell"
	"bilc/internal/render/chart"
	"bilc/internal/render/summary"
)

// constraints lists the leader's constraints, the fullest first. Those that hold no variable are left out.
func (r *Facts) constraints() section {
	s, all := section{ID: "constraints", Title: "How full the limits are"}, r.Program.Leader.Constraints
	var measures []summary.Constraint
	tight := 0
	for i, m := range r.Now.Constraints {
		if !m.Hidden && (len(all[i].Expr.Terms)+len(poly.Higher(all[i].Expr)) > 0 || m.Slack < 0) {
			measures = append(measures, m)
		}
		if m.Tight {
			tight++
		}
	}
	if measures == nil {
		return s
	}
	slices.SortStableFunc(measures, func(a, b summary.Constraint) int { return cmp.Compare(r.urgency(b), r.urgency(a)) })
	s.Lead = fmt.Sprintf("Tight: %d of %s.", tight, spell.Count(len(measures), "constraint"))
	t := newTable(len(measures))
	add := func(c column, cellOf func(summary.Constraint) cell) {
		t.addColumn(c, func(row int) cell { return cellOf(measures[row]) })
	}
	add(column{Heading: "constraint"}, func(m summary.Constraint) cell { return cell{Text: summary.Phrase(all[m.Index].Label)} })
	inUnit := func(m summary.Constraint) func(float64) string {
		return func(x float64) string { return summary.Amount(brief(x), all[m.Index].Label.Decl.Caption.Unit) }
	}
	add(column{"full", "the share of the limit that is used; for a lower limit, the limit's share of the value", true}, r.fullCell)
	if r.Before != nil {
		add(column{"before", "the value in the start", true}, func(m summary.Constraint) cell {
			return numberCell(r.Before.Constraints[m.Index].Value, inUnit(m)).in("before")
		})
	}
	add(column{Heading: "now", Numeric: true}, func(m summary.Constraint) cell { return numberCell(m.Value, inUnit(m)) })
	add(column{Heading: "limit", Numeric: true}, func(m summary.Constraint) cell {
		c := numberCell(m.Limit, brief)
		c.Text = strings.NewReplacer("<=", "≤", ">=", "≥").Replace(summary.Requirement(&all[m.Index], inUnit(m)))
		return c
	})
	add(column{Heading: "slack", Numeric: true}, func(m summary.Constraint) cell { return numberCell(m.Slack, inUnit(m)) })
	add(column{Heading: "state"}, r.stateCell)
	t.foldZeros(func(row int) bool {
		m := measures[row]
		return m.Value == 0 && m.Slack >= 0 && !m.AtRisk && (r.Before == nil || r.Before.Constraints[m.Index].Value == 0)
	})
	s.Tables = []*table{t}
	s.draw(r.fullnessBars(measures))
	return s
}

func (r *Facts) fullnessBars(measures []summary.Constraint) chart.Bars {
	bars := chart.Bars{Axis: "In use (% of the limit)", Things: "Constraints", Kinds: []string{"within its limit", "over its limit"}, Rule: 100}
	if r.Before != nil {
		bars.Earlier = "before"
	}
	all := r.Program.Leader.Constraints
	alike := !slices.ContainsFunc(measures, func(m summary.Constraint) bool { return all[m.Index].Label.Decl != all[measures[0].Index].Label.Decl })
	for _, m := range measures {
		label := all[m.Index].Label
		bar := chart.Bar{Name: summary.Phrase(label), Value: 100 * r.fullness(m), Earlier: math.NaN()}
		if alike && len(label.Index) > 0 {
			bar.Name, bars.Axis = strings.Join(label.Index, ", "), summary.Word(label.Decl)+" in use (% of the limit)"
		}
		if m.Slack < 0 {
			bar.Kind = 1
		}
		if r.Before != nil && numeric.IsFinite(r.fullness(r.Before.Constraints[m.Index])) {
			bar.Earlier = 100 * r.fullness(r.Before.Constraints[m.Index])
		}
		if numeric.IsFinite(bar.Value) {
			bars.Items = append(bars.Items, bar)
		}
	}
	return bars
}

// fullness is 1 for a tight constraint, more for a broken one, and NaN where signs leave no share to speak of.
func (r *Facts) fullness(m summary.Constraint) float64 {
	isUpper := m.Limit == r.Program.Leader.Constraints[m.Index].Upper
	switch {
	case m.Limit <= 0 || m.Value < 0:
		return math.NaN()
	case m.Tight:
		return 1
	case isUpper:
		return m.Value / m.Limit
	}
	return m.Limit / m.Value
}

// urgency puts a limit of 0 that is met, which is usually a thing that isn't there, after those that are in use.
func (r *Facts) urgency(m summary.Constraint) float64 {
	if m.Slack < 0 {
		return math.Inf(1)
	}
	return r.fullness(m) // NaN compares as the least
}

func (r *Facts) fullCell(m summary.Constraint) cell {
	share := r.fullness(m)
	if math.IsNaN(share) || math.IsInf(share, 0) {
		return blank
	}
	whole := math.Round(100 * share)
	c := numberCell(share, func(float64) string { return exact(whole) + "%" })
	c.Bar = &bar{Percent: math.Min(100, whole), Tone: "info"}
	if m.Slack < 0 {
		c.Bar.Tone = bad
	} else if m.Tight {
		c.Bar.Tone = "full"
	}
	return c
}

func (r *Facts) stateCell(m summary.Constraint) cell {
	var c cell
	if m.Slack < 0 {
		return cell{Chips: []badge{{"broken", bad}}}
	}
	if m.Tight {
		c.Chips = append(c.Chips, badge{"tight", "info"})
	}
	if m.AtRisk {
		c.Chips = append(c.Chips, badge{"at risk", warn})
	}
	return c
}
