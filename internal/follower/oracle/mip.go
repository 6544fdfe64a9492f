package oracle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/scale"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// Problem is a follower's own problem at the leader's values in the point, with the model's names,
// sense and constant. Its first columns are the follower's variables.
func Problem(b *models.Bilevel, follower int, point []float64) *models.MIP {
	t := New(b, nil, 1).Pose(follower, point)
	atZero := slices.Clone(point)
	clear(atZero[t.block.First:t.block.End])
	mip := &models.MIP{Name: t.block.Label.String(), Sense: t.block.Sense, Offset: t.block.Objective.Value(atZero)}
	for j, v := range t.vars {
		mip.AddColumn(models.Column{Name: v.Label.String(), Lower: t.Lower[j], Upper: t.Upper[j], Cost: mip.Sense.Sign() * t.Cost[j], Integer: v.Step == 1})
	}
	short := func(bound float64) float64 { return numeric.Shortest(bound, numeric.Exact*math.Abs(bound)) }
	for _, r := range t.rows {
		mip.AddRow(models.Row{Name: r.source.Label.String(), Lower: short(r.lower), Upper: short(r.upper), Terms: r.terms})
	}
	for j, v := range t.vars {
		if v.Step != 0 && v.Step != 1 {
			name, steps := "steps_"+v.Label.String(), t.column(j)
			count := mip.AddColumn(models.Column{Name: name, Lower: steps.Lower, Upper: steps.Upper, Integer: true})
			mip.AddRow(linear.Exactly("in_"+name, 0, linear.Term(1, j), linear.Term(-v.Step, count)))
		}
	}
	if t.broken {
		mip.AddRow(models.Row{Name: "broken", Lower: 1, Upper: math.Inf(1)})
	}
	return mip
}

// unit is the value of one unit of a variable's column: a discrete one counts its steps.
func (t *Task) unit(j int) float64 { return cmp.Or(t.vars[j].Step, 1) }

func (t *Task) column(j int) models.Column {
	return counting(t.Lower[j], t.Upper[j], t.Cost[j], t.vars[j].Step)
}

// counting is the column of a variable, which counts its steps if it has any.
func counting(lower, upper, cost, step float64) models.Column {
	if step != 0 {
		return models.Column{Lower: numeric.Ceil(lower/step, 1), Upper: numeric.Floor(upper/step, 1), Cost: cost * step, Integer: true}
	}
	return models.Column{Lower: lower, Upper: upper, Cost: cost}
}

// inColumns restates terms in the task's columns, which start at some index.
func (t *Task) inColumns(terms []models.Term, first int) []models.Term {
	columns := make([]models.Term, len(terms))
	for k, term := range terms {
		columns[k] = linear.Term(term.Coef*t.unit(term.Var), first+term.Var)
	}
	return columns
}

// addTo adds the task's columns and rows to a MIP.
func (t *Task) addTo(mip *models.MIP) {
	first := len(mip.Columns)
	for j := range t.vars {
		mip.AddColumn(t.column(j))
	}
	for _, r := range t.rows {
		mip.AddRow(models.Row{Lower: r.lower, Upper: r.upper, Terms: t.inColumns(r.terms, first)})
	}
}

func (t *Task) valuesOf(columns []float64) []float64 {
	values := slices.Clone(columns[:len(t.vars)])
	for j, v := range t.vars {
		if v.Step != 0 {
			values[j] = numeric.Multiple(math.Round(values[j]), v.Step)
		} else if short := numeric.Shortest(values[j], 2*numeric.OneRounding*math.Abs(values[j])); numeric.HasDigits(short, 12) {
			values[j] = short + 0
		}
	}
	return values
}

func (t *Task) columnsOf(values []float64) []float64 {
	columns := slices.Clone(values)
	for j, v := range t.vars {
		if v.Step != 0 {
			columns[j] = math.Round(columns[j] / v.Step)
		}
	}
	return columns
}

// solve returns the task's optimum. Settle, which may be nil, is that of a tree.Plain.
func (t *Task) solve(ctx context.Context, settle func(context.Context, []float64) ([]float64, float64, error)) (Answer, error) {
	if t.broken {
		return Answer{Cost: math.Inf(1)}, nil
	}
	s, release := t.searcher()
	defer release()
	s.Settle, s.Slack, s.limit = settle, nil, t.patience
	if t.isLP() && settle == nil {
		s.Slack = make([]float64, len(t.vars))
		for j := range t.vars {
			s.Slack[j] = t.rounding[j] + 2*numeric.Digits*max(t.weight[j], math.Abs(t.Cost[j]))
		}
	}
	var start []float64
	if t.Start != nil && s.Slack == nil && t.within(t.Start) && t.Admits(t.Start) {
		start = t.columnsOf(t.Start)
	}
	err := t.oracle.search(ctx, s, start)
	switch {
	case errors.Is(err, errUnsure):
		return Answer{}, t.tooHard()
	case err != nil || math.IsInf(s.Least, 1):
		return Answer{Cost: math.Inf(1)}, err
	case math.IsInf(s.Least, -1):
		ray := slices.Clone(s.BestRay)
		for j := range ray {
			ray[j] *= t.unit(j)
		}
		return Answer{Cost: s.Least, ray: ray}, nil
	}
	values := t.valuesOf(s.Best)
	return Answer{Values: values, Cost: t.CostOf(values), face: s.BestFace}, nil
}

// isLP reports whether every discrete variable is fixed.
func (t *Task) isLP() bool {
	for j, v := range t.vars {
		if v.Step != 0 && t.Lower[j] < t.Upper[j] {
			return false
		}
	}
	return true
}

// searcher returns a tree that holds the task. It is the follower's own, which starts warm, if the oracle keeps those and it is free.
func (t *Task) searcher() (s *searcher, release func()) {
	s, release = &searcher{}, func() {}
	kept := t.kept
	if kept == nil && t.oracle.warm != nil && !t.extended {
		kept = &t.oracle.warm[t.follower]
	}
	if kept != nil && kept.TryLock() {
		s, release = kept, kept.Unlock
	}
	sameTerms := func(a, b row) bool { return slices.Equal(a.terms, b.terms) }
	if s.Plain == nil || t.reshaped && !slices.EqualFunc(s.rows, t.rows, sameTerms) {
		mip, earlier := &models.MIP{}, s.Plain
		t.addTo(mip)
		s.Plain, s.rows = tree.NewPlain(mip), t.rows
		s.Inherit(earlier)
		t.oracle.Work.Add(int64(5000 + 600*(len(t.vars)+len(t.rows))))
		return s, release
	}
	for j := range t.vars {
		column := t.column(j)
		s.SetColumn(j, column.Cost, column.Lower, column.Upper)
	}
	for i, r := range t.rows {
		s.SetRow(i, r.lower, r.upper)
	}
	return s, release
}

func (t *Task) tooHard() error {
	refusal := &models.Refusal{
		Span:    t.block.Label.Decl.Span,
		Message: fmt.Sprintf("%s is too badly scaled to trust: its best answer can't be told for sure", t.block.Label),
		Hint:    "round its numbers to fewer digits, or bring them closer in size",
	}
	mip := &models.MIP{}
	t.addTo(mip)
	if row, lopsided := scale.Lopsided(mip); lopsided && row >= 0 {
		refusal.Span = t.rows[row].source.Label.Decl.Span
	}
	return refusal
}
