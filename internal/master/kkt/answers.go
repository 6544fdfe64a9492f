package kkt

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/follower/convex"
	"bilc/internal/mip/quadratic"
	"bilc/models"
)

// Respond replaces some followers' values in a point of the form by their best answers, and works out their slacks.
// The players of a game answer in turn, for some rounds, which need not reach an equilibrium. It reports whether all had an answer.
func (f *Form) Respond(ctx context.Context, columns []float64, followers []int, spend func(work int)) (bool, error) {
	const mostRounds = 20
	point := f.Point(columns)
	for round, moved := 0, true; moved && round < mostRounds; round++ {
		moved = false
		for _, i := range followers {
			block, plays := &f.source.Followers[i], slices.ContainsFunc(f.followers[i].others, f.isDecision)
			if round > 0 && !plays {
				continue
			}
			best, err := convex.Best(ctx, f.source, f.gauge, i, point)
			spend(int(best.Work))
			if err != nil && !errors.Is(err, quadratic.ErrUnsettled) || best.Point == nil || math.IsInf(best.Value, 0) {
				return false, ctx.Err()
			}
			for j, value := range best.Point {
				moved = moved || plays && math.Abs(value-point[block.First+j]) > f.gauge.Play(block.First+j, value)
			}
			copy(point[block.First:], best.Point)
		}
	}
	for v, value := range point {
		columns[v] = f.Column(v, value)
	}
	for _, i := range followers {
		f.followers[i].FillSlacks(columns)
	}
	return true, nil
}

// FollowersIn lists the continuous followers that have a variable among some columns, which are in order.
func (f *Form) FollowersIn(columns []int) (followers []int) {
	for _, j := range columns {
		if f.isDecision(j) && f.Columns[j].Lower < f.Columns[j].Upper && f.followers[f.source.Vars[j].Owner].cost == 0 {
			followers = append(followers, f.source.Vars[j].Owner)
		}
	}
	return slices.Compact(followers)
}

// Sees reports whether a column bears on some follower's answer.
func (f *Form) Sees(column int) bool { return f.seen[column] }

// Settled reports whether no follower sees a variable of the leader's that can move.
func (f *Form) Settled() bool {
	return !slices.Contains(f.seen[:f.source.Leader.End], true)
}

// Pin decides most pairs of each follower that sees only fixed variables. A convex problem's optimal answers and its optimal
// multipliers go together in any combination, so what one solution has of a pair above 0, all have the other side of.
func (f *Form) Pin(ctx context.Context) error {
	point := make([]float64, len(f.Columns))
	copy(point, f.Point(f.Origin()))
	for i := range f.followers {
		own := &f.followers[i]
		if len(own.others) > 0 || own.pairs.first == own.pairs.end {
			continue
		}
		solution, err := f.solveAlone(ctx, i, point)
		if err != nil {
			return err
		}
		for k := own.pairs.first; solution != nil && k < own.pairs.end; k++ {
			for s, side := range f.Pairs[k] {
				if math.Abs(solution(side.Column)-side.Value) > numeric.Solver*f.Sizes[side.Column] {
					other := f.Pairs[k][1-s]
					f.Columns[other.Column].Lower, f.Columns[other.Column].Upper = other.Value, other.Value
					break
				}
			}
		}
	}
	return nil
}

// solveAlone gives the values of one follower's columns at some solution of its conditions, or nil. The point has the
// fixed variables' values, and room for the rest.
func (f *Form) solveAlone(ctx context.Context, i int, point []float64) (func(column int) float64, error) {
	own, block := &f.followers[i], &f.source.Followers[i]
	local := func(column int) int {
		if column < block.End {
			return column - block.First
		}
		return block.End - block.First + column - own.columns.first
	}
	alone := &quadratic.Program{
		Columns: slices.Concat(f.Columns[block.First:block.End], f.Columns[own.columns.first:own.columns.end]),
		Sizes:   slices.Concat(f.Sizes[block.First:block.End], f.Sizes[own.columns.first:own.columns.end]),
		Rows:    slices.Clone(f.Rows[own.rows.first:own.rows.end]),
	}
	alone.Rewrite(func(e models.Expr) models.Expr {
		return poly.Substitute(e, func(v int) models.Expr { return poly.Variable(1, local(v)) })
	})
	for _, pair := range f.Pairs[own.pairs.first:own.pairs.end] {
		pair[0].Column, pair[1].Column = local(pair[0].Column), local(pair[1].Column)
		alone.Pairs = append(alone.Pairs, pair)
	}
	best, err := convex.Best(ctx, f.source, f.gauge, i, point)
	if err != nil || !numeric.IsFinite(best.Value) {
		return nil, ctx.Err()
	}
	copy(point[block.First:], best.Point)
	own.FillSlacks(point)
	solution, err := alone.Complementary(ctx, slices.Concat(best.Point, point[own.columns.first:own.columns.end]), func(int) {})
	if solution == nil {
		return nil, err
	}
	return func(column int) float64 { return solution[local(column)] }, nil
}

// conditions is the form without the leader's rows and objective. It is for a form that hasn't been simplified.
func (f *Form) conditions() *quadratic.Program {
	p := f.Clone()
	p.Rows, p.Objective = p.Rows[:f.leaderRows], models.Expr{}
	return p
}

// Unique reports whether some columns have only one value among the followers' best answers. It tries one sum of them, with
// weights that no tie is likely to cancel, and then also returns a solution. The form must not have been simplified.
func (f *Form) Unique(ctx context.Context, columns []int, work int64) ([]float64, error) {
	p := f.conditions()
	if p.NonConvex() != nil {
		return nil, nil
	}
	var mixture poly.Sum
	for k, j := range columns {
		_, fraction := math.Modf(math.Sqrt(float64(2+k)) * math.Phi)
		mixture.AddProduct((1+fraction)/f.Sizes[j], nil, j)
	}
	p.Objective = mixture.Expr()
	var ends [2]quadratic.Optimum
	for side := range ends {
		var err error
		ends[side], err = quadratic.Minimize(ctx, p, work)
		if err != nil || !numeric.IsFinite(ends[side].Value) {
			return nil, ctx.Err()
		}
		p.Objective = poly.Scale(-1, p.Objective)
	}
	for _, j := range columns {
		if math.Abs(ends[0].Point[j]-ends[1].Point[j]) > numeric.Tie*max(f.Sizes[j], math.Abs(ends[0].Point[j])) {
			return nil, nil
		}
	}
	return ends[0].Point, nil
}

// putInUnique replaces those factors of the leader's products that have only one value among the followers' best answers.
func (f *Form) putInUnique(ctx context.Context, work int64) error {
	const mostTried = 200
	var factors []int
	note := func(e models.Expr, sign float64) {
		for _, m := range bent(e, sign) {
			factors = append(factors, m.Factors...)
		}
	}
	note(f.Objective, 1)
	for _, row := range f.Rows[f.leaderRows:] {
		note(row.Expr, row.Sign())
	}
	slices.Sort(factors)
	factors = slices.DeleteFunc(slices.Compact(factors), func(v int) bool { return v < f.source.Leader.End })
	known, tried := slices.Repeat([]float64{math.NaN()}, len(f.Columns)), 0
	for lists := [][]int{factors}; len(factors) > 0 && len(lists) > 0 && tried < mostTried; lists, tried = lists[1:], tried+1 {
		solution, err := f.Unique(ctx, lists[0], work)
		switch half := len(lists[0]) / 2; {
		case err != nil:
			return err
		case solution != nil:
			for _, j := range lists[0] {
				known[j] = solution[j]
			}
		case half > 0:
			lists = append(lists, lists[0][:half], lists[0][half:])
		}
	}
	f.Objective = poly.Fix(f.Objective, known)
	for i := f.leaderRows; i < len(f.Rows); i++ {
		if len(f.Rows[i].Expr.Monomials) > 0 {
			f.Rows[i] = fixRow(f.Rows[i], known)
		}
	}
	return nil
}

// fixRow forgives a row the error in the values that are put in.
func fixRow(row quadratic.Row, known []float64) quadratic.Row {
	values := slices.Clone(known)
	for j := range values {
		if math.IsNaN(values[j]) {
			values[j] = 0
		}
	}
	slack := numeric.Vertex * row.Expr.Magnitude(values)
	row.Expr, row.Lower, row.Upper = poly.Fix(row.Expr, known), row.Lower-slack, row.Upper+slack
	return row
}

// WithObjective is a copy of a form that hasn't been simplified, with another objective, in the columns, and none of the leader's rows.
func (f *Form) WithObjective(e models.Expr) *Form {
	other := *f
	other.Program = f.conditions()
	other.Objective = e
	return &other
}

// Easiest gives the form's simplest equivalent. The work limits each solve on the way.
func (f *Form) Easiest(ctx context.Context, work int64) (*Form, error) {
	simple := *f
	simple.Program = f.Clone()
	simple.Simplify()
	if simple.NonConvex() != nil && f.Settled() {
		simple.Program = f.Clone()
		if err := simple.putInUnique(ctx, work); err != nil {
			return nil, err
		}
		simple.Simplify()
	}
	return &simple, nil
}
