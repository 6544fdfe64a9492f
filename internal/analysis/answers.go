package analysis

import (
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// Discrete reports whether each of the follower's variables has a step.
func (f *Follower) Discrete(b *models.Bilevel) bool {
	return !slices.ContainsFunc(b.Vars[f.First:f.End], func(v models.Variable) bool { return v.Step == 0 })
}

// Answers lists the answers of a discrete follower at which each row holds for some values of the links in the box.
// It reports false if there are more than so many, or they are hard to find.
func (p *Part) Answers(f *Follower, most int) ([][]float64, bool) {
	lower, upper := p.Declared(f)
	if f.Bilinear() || slices.ContainsFunc(f.Links, func(v int) bool { return !p.Box[v].Bounded() }) || !numeric.IsFinite(slices.Max(upper)-slices.Min(lower)) {
		return nil, false
	}
	// spans has each row's range, given the values so far. They are kept up over many changes, so they only prune.
	own := p.Clone()
	copy(own.Box[f.First:f.End], declaredBox(&models.Bilevel{Vars: p.Program.Vars[f.First:f.End]}))
	spans, slacks, entries := make([]numeric.Interval, len(f.Constraints)), make([]float64, len(f.Constraints)), make([][]models.Term, len(lower))
	for i, c := range f.Constraints {
		spans[i] = own.Range(c.Expr)
		slacks[i] = numeric.Solver * (max(-spans[i].Lower, spans[i].Upper))
		for _, t := range f.Own(c.Expr) {
			entries[t.Var-f.First] = append(entries[t.Var-f.First], linear.Term(t.Coef, i))
		}
	}
	values, effort := make([]float64, len(lower)), 20*most*len(lower)
	narrow := func(j int, sign float64) (possible bool) {
		possible = true
		for _, e := range entries[j] {
			whole, span, c := numeric.Interval{Lower: lower[j], Upper: upper[j]}.Scale(e.Coef), &spans[e.Var], &f.Constraints[e.Var]
			span.Lower, span.Upper = span.Lower+sign*(e.Coef*values[j]-whole.Lower), span.Upper+sign*(e.Coef*values[j]-whole.Upper)
			possible = possible && span.Lower <= c.Upper+slacks[e.Var] && span.Upper >= c.Lower-slacks[e.Var]
		}
		return possible
	}
	var answers [][]float64
	var from func(j int) bool
	from = func(j int) bool {
		if j == len(values) {
			if p.allows(f, values) {
				answers = append(answers, slices.Clone(values))
			}
			return len(answers) <= most
		}
		step := p.Program.Vars[f.First+j].Step
		for values[j] = numeric.Ceil(lower[j], step); values[j] <= upper[j]; values[j] = numeric.Round(values[j]+step, step) {
			effort--
			if effort < 0 || narrow(j, 1) && !from(j+1) {
				return false
			}
			narrow(j, -1)
		}
		return true
	}
	if !from(0) || answers == nil {
		return nil, false
	}
	return answers, true
}

// allows reports whether an answer keeps, to their last digits, the follower's rows that hold no link.
func (p *Part) allows(f *Follower, values []float64) bool {
	return !slices.ContainsFunc(f.Constraints, func(c models.Constraint) bool {
		var activity numeric.Activity
		for _, t := range c.Expr.Terms {
			if t.Var < f.First {
				return false
			}
			activity.Add(t.Coef, values[t.Var-f.First], true)
		}
		return activity.Excess(c.Lower, c.Upper) > 0
	})
}
