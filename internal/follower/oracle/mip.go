package oracle

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/engine"
	"bilc/models"
)

// Problem is a follower's own problem at the leader's values in the point, with the model's names,
// sense and constant. Its first columns are the follower's variables.
func Problem(b *models.Bilevel, follower int, point []float64) *models.MIP {
	t := New(b, nil, 1).Pose(follower, point)
	mip := t.mip()
	mip.Name, mip.Sense = t.block.Label.String(), t.block.Sense
	atZero := slices.Clone(point)
	clear(atZero[t.block.First:t.block.End])
	mip.Offset = t.block.Objective.Value(atZero)
	for j := range t.vars {
		mip.Columns[j].Cost *= mip.Sense.Sign()
	}
	return mip
}

// mip states the task for a solver. A variable with a step other than 1 gets a second column, which
// counts its steps.
func (t *Task) mip() *models.MIP {
	mip := &models.MIP{}
	for j, v := range t.vars {
		mip.AddColumn(models.Column{Name: v.Label.String(), Lower: t.Lower[j], Upper: t.Upper[j], Cost: t.Cost[j], Integer: v.Step == 1})
	}
	for _, r := range t.rows {
		mip.AddRow(models.Row{Name: r.source.Label.String(), Lower: r.lower, Upper: r.upper, Terms: r.terms})
	}
	for j, v := range t.vars {
		if v.Step != 0 && v.Step != 1 {
			name := "steps_" + v.Label.String()
			count := mip.AddColumn(models.Column{Name: name, Lower: math.Round(t.Lower[j] / v.Step), Upper: math.Round(t.Upper[j] / v.Step), Integer: true})
			mip.AddRow(models.Row{Name: "in_" + name, Terms: []models.Term{{Var: j, Coef: 1}, {Var: count, Coef: -v.Step}}})
		}
	}
	if t.broken {
		mip.AddRow(models.Row{Name: "broken", Lower: 1, Upper: math.Inf(1)})
	}
	return mip
}

// solve returns the MIP's optimum in the task's variables; accept may reject it as too inexact.
// The answer's cost is set only where there are no values.
func (t *Task) solve(ctx context.Context, mip *models.MIP, accept func(values []float64) error) (Answer, error) {
	t.oracle.Work.Add(int64(500_000 + 5000*(len(mip.Columns)+len(mip.Rows))))
	if values := t.solveRelaxed(ctx, mip); values != nil && accept(values) == nil {
		return Answer{Values: values}, nil
	}
	var fault error
	for _, strict := range []bool{false, true} {
		solution, err := t.oracle.solver.Solve(ctx, mip, backends.Options{Lean: true, Strict: strict})
		switch {
		case err != nil:
			return Answer{}, err
		case solution.Status == backends.Infeasible:
			return Answer{Cost: math.Inf(1)}, nil
		case solution.Status == backends.Unbounded:
			return Answer{Cost: math.Inf(-1)}, nil
		case solution.Status == backends.Stopped:
			return Answer{}, stopped(ctx)
		}
		values := t.tidy(solution.Point)
		fault = accept(values)
		if fault == nil {
			return Answer{Values: values}, nil
		}
	}
	return Answer{}, fault
}

// solveRelaxed returns the optimum of a small MIP's relaxation if that is whole, as it is for choices and routes.
// In-process, the LP takes a tenth of the time.
func (t *Task) solveRelaxed(ctx context.Context, mip *models.MIP) []float64 {
	const mostColumns = 60
	if len(mip.Columns) > mostColumns || !engine.HasIntegers(mip) || !engine.InProcess(t.oracle.solver) {
		return nil
	}
	lp := models.MIP{Columns: slices.Clone(mip.Columns), Rows: mip.Rows}
	for j := range lp.Columns {
		lp.Columns[j].Integer = false
	}
	solution, err := t.oracle.solver.Solve(ctx, &lp, backends.Options{Strict: true})
	if err != nil || solution.Status != backends.Optimal {
		return nil
	}
	for j, value := range solution.Point {
		if mip.Columns[j].Integer && math.Abs(value-math.Round(value)) > 100*numeric.Exact {
			return nil
		}
	}
	return t.tidy(solution.Point)
}

func stopped(ctx context.Context) error {
	if deadline, ok := ctx.Deadline(); ctx.Err() == nil && ok && !deadline.IsZero() {
		return context.DeadlineExceeded // the solver's own clock ran out first
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return errors.New("the solver stopped on a follower's problem, with no limit set")
}

func (t *Task) tidy(point []float64) []float64 {
	values := make([]float64, len(t.vars))
	for j, v := range t.vars {
		value := math.Max(t.Lower[j], math.Min(t.Upper[j], point[j]))
		if v.Step == 0 {
			values[j] = numeric.Shortest(value, numeric.Exact*math.Max(math.Abs(value), t.oracle.Gauge.Size(t.block.First+j)))
		} else {
			values[j] = numeric.Round(value, v.Step)
		}
	}
	return values
}

// Admits reports whether values that keep their bounds and steps also keep the rows.
func (t *Task) Admits(values []float64) bool { return !t.broken && t.feasible(values) == nil }

// feasible checks a solver's answer against the rows, at bilc's tolerances and not the solver's.
func (t *Task) feasible(values []float64) error {
	for _, r := range t.rows {
		value, slack := 0.0, 0.0
		for _, term := range r.terms {
			part := term.Coef * values[term.Var]
			value += part
			slack += 2*numeric.Exact*math.Abs(part) + math.Abs(term.Coef)*t.oracle.Gauge.Play(t.block.First+term.Var, values[term.Var])
		}
		if excess := math.Max(r.lower-value, value-r.upper); excess > slack {
			return &models.Refusal{
				Span: r.source.Label.Decl.Span,
				Message: fmt.Sprintf("%s.%s is too badly scaled to trust: the solver accepts an answer that misses it by %s",
					t.block.Label, r.source.Label, numeric.Text(excess)),
				Hint: "round the numbers in this constraint to fewer digits, or bring them closer in size",
			}
		}
	}
	return nil
}

// Ray returns a direction in which an unbounded follower gains without end, or nil if there is none.
func (t *Task) Ray(ctx context.Context) ([]float64, error) {
	// With rational data, an integer program has the rays of its relaxation.
	cone := &models.MIP{}
	for j := range t.vars {
		size, column := t.oracle.Gauge.Size(t.block.First+j), models.Column{Cost: t.Cost[j]}
		if math.IsInf(t.Lower[j], -1) {
			column.Lower = -size
		}
		if math.IsInf(t.Upper[j], 1) {
			column.Upper = size
		}
		cone.AddColumn(column)
	}
	for _, r := range t.rows {
		cone.AddRow(models.Row{Lower: numeric.Homogeneous(r.lower), Upper: numeric.Homogeneous(r.upper), Terms: r.terms})
	}
	solution, err := t.oracle.solver.Solve(ctx, cone, backends.Options{Strict: true})
	switch {
	case err != nil:
		return nil, err
	case solution.Status == backends.Stopped:
		return nil, stopped(ctx)
	case solution.Status != backends.Optimal || solution.Objective >= 0:
		return nil, nil
	}
	return solution.Point, nil
}
