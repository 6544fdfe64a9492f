package master

import (
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// Dualise returns one MIP for a program whose followers are all linear and opposed by the leader, or nil if that can't be
// exact. The leader minimises what such a follower maximises, so it may as well choose the follower's multipliers
// (Wood, 1993). The MIP's first columns are the leader's variables, and the followers' columns hold no best answers.
//
// A follower with no links must be feasible. One with links keeps a copy of its rows, unless it can always idle.
func Dualise(part *analysis.Part) *models.MIP {
	b, inRows := part.Program, part.InLeaderRows()
	rates := make([]float64, len(part.Followers))
	for i := range rates {
		f := &part.Followers[i]
		rate, opposed := part.Opposition(f)
		rates[i] = rate
		expandable := func(v int) bool { return b.Vars[v].Step != 0 && part.DigitCount(v) <= analysis.MaxDigits }
		if !opposed || slices.Contains(inRows[f.First:f.End], true) || slices.ContainsFunc(f.Links, func(v int) bool { return !expandable(v) }) || !part.IsLinear(f) {
			return nil
		}
	}
	if !slices.ContainsFunc(rates, func(rate float64) bool { return rate > 0 }) {
		return nil
	}
	m := &Master{Part: part, MIP: models.MIP{Name: b.Name, Sense: b.Leader.Sense, Offset: b.Leader.Objective.Const}, expansions: map[int]*expansion{}}
	m.counts = AddVariables(part, &m.MIP, part.Box[:b.Leader.End])
	own, _ := linear.Split(b.Leader.Objective.Terms, b.Leader.End)
	for _, t := range own {
		m.MIP.Columns[t.Var].Cost = t.Coef
	}
	for _, c := range b.Leader.Constraints {
		m.MIP.AddRow(models.Row{Name: c.Label.String(), Lower: c.Lower, Upper: c.Upper, Terms: c.Expr.Terms})
	}
	for i, rate := range rates {
		if !m.addDual(i, -rate*b.Leader.Sense.Sign()) {
			return nil
		}
		if f := &part.Followers[i]; f.Linked() && !part.CanIdle(f) {
			m.addCopy(i)
		}
	}
	return &m.MIP
}

// addDual adds a follower's dual, with its objective at some weight. It reports false if a multiplier lacks a bound that it needs.
func (m *Master) addDual(follower int, weight float64) bool {
	f := &m.Followers[follower]
	most, gradients := m.MostMultipliers(f), make([][]models.Term, len(f.Cost))
	rows := slices.Clip(f.Constraints)
	for v := f.First; v < f.End; v++ {
		variable := &m.Program.Vars[v]
		rows = append(rows, models.Constraint{Label: variable.Label, Expr: models.Expr{Terms: []models.Term{linear.Term(1, v)}}, Lower: variable.Lower, Upper: variable.Upper})
	}
	for i, c := range rows {
		links, own := linear.Split(c.Expr.Terms, f.First)
		reach := math.Inf(1)
		if len(links) > 0 && weight != 0 {
			if most == nil || math.IsInf(most[i], 1) {
				return false
			}
			reach = most[i]
		}
		for side, bound := range [2]float64{c.Lower, c.Upper} {
			if math.IsInf(bound, 0) || c.Lower == c.Upper && side == 1 {
				continue
			}
			sign, span := float64(1-2*side), numeric.Interval{Upper: reach}
			if c.Lower == c.Upper {
				span.Lower = -reach
			}
			dual := m.MIP.AddColumn(models.Column{Name: "dual_" + m.Program.Qualify(follower, c.Label), Lower: span.Lower, Upper: span.Upper, Cost: weight * sign * bound})
			for _, t := range own {
				gradients[t.Var-f.First] = append(gradients[t.Var-f.First], linear.Term(sign*t.Coef, dual))
			}
			for k := 0; weight != 0 && k < len(links); k++ {
				m.charge(links[k].Var, dual, -weight*sign*links[k].Coef)
			}
		}
	}
	for j, cost := range f.Cost {
		m.MIP.AddRow(linear.Exactly("balance_"+m.Program.VarName(f.First+j), cost.Const, linear.Append(gradients[j], cost.Terms, -1)...))
	}
	return true
}

// charge adds a multiple of a link times a multiplier to the objective. Each product with a digit needs only the two rows
// that the objective presses on.
func (m *Master) charge(link, dual int, coef float64) {
	e, span := m.expand(link), numeric.Interval{Lower: m.MIP.Columns[dual].Lower, Upper: m.MIP.Columns[dual].Upper}
	m.MIP.Columns[dual].Cost += coef * e.lower
	sign, pressed, other := -1.0, span.Lower, span.Upper
	if m.MIP.Sense.Sign()*coef < 0 {
		sign, pressed, other = 1, span.Upper, span.Lower
	}
	for k, digit := range e.digits {
		name := m.MIP.Columns[dual].Name + "_x_" + m.MIP.Columns[digit].Name
		w := m.MIP.AddColumn(models.Column{Name: name, Lower: span.Lower, Upper: span.Upper, Cost: coef * math.Ldexp(e.step, k)})
		m.MIP.AddRow(linear.AtMost("off_"+name, 0, linear.Term(sign, w), linear.Term(-sign*pressed, digit)))
		m.MIP.AddRow(linear.AtMost("on_"+name, -sign*other, linear.Term(sign, w), linear.Term(-sign, dual), linear.Term(-sign*other, digit)))
	}
}

// addCopy keeps the leader to values at which a follower has an answer.
func (m *Master) addCopy(follower int) {
	f := &m.Followers[follower]
	shift := len(m.MIP.Columns) - f.First
	for v := f.First; v < f.End; v++ {
		m.MIP.AddColumn(models.Column{Name: m.Program.VarName(v), Lower: m.Program.Vars[v].Lower, Upper: m.Program.Vars[v].Upper})
	}
	for _, c := range f.Constraints {
		terms := slices.Clone(c.Expr.Terms)
		for k := len(terms) - len(f.Own(c.Expr)); k < len(terms); k++ {
			terms[k].Var += shift
		}
		m.MIP.AddRow(models.Row{Name: m.Program.Qualify(follower, c.Label), Lower: c.Lower, Upper: c.Upper, Terms: terms})
	}
}
