package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/render/summary"
)

// constraints lists the leader's constraints, the fullest first. Those that hold no variable are left out.
func (r *Facts) constraints() section {
	s, all := section{ID: "constraints", Title: "How full the leader's constraints are"}, r.Program.Leader.Constraints
	var measures []summary.Constraint
	tight := 0
	for i, m := range r.Now.Constraints {
		if len(all[i].Expr.Terms)+len(all[i].Expr.Products) > 0 || m.Slack < 0 {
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
	add(column{Heading: "constraint"}, func(m summary.Constraint) cell { return cell{Text: all[m.Index].Label.String()} })
	add(column{"full", "the share of the limit that is used; for a lower limit, the limit's share of the value", true}, r.fullCell)
	add(column{Heading: "value", Numeric: true}, func(m summary.Constraint) cell { return numberCell(m.Value, brief) })
	if r.Before != nil {
		add(column{"was", "the value in the start", true}, func(m summary.Constraint) cell {
			c := numberCell(r.Before.Constraints[m.Index].Value, brief)
			c.Tone = quiet
			return c
		})
	}
	add(column{Heading: "limit", Numeric: true}, func(m summary.Constraint) cell {
		c := numberCell(m.Limit, brief)
		c.Text = strings.NewReplacer("<=", "≤", ">=", "≥").Replace(summary.Requirement(&all[m.Index], brief))
		return c
	})
	add(column{Heading: "slack", Numeric: true}, func(m summary.Constraint) cell { return numberCell(m.Slack, brief) })
	add(column{Heading: "state"}, r.stateCell)
	s.Tables = []*table{t}
	return s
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
	percent := math.Round(100 * share)
	c := numberCell(share, func(float64) string { return exact(percent) + "%" })
	c.Bar = &bar{Percent: math.Min(100, percent), Tone: "info"}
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
