package quadratic

import (
	"context"
	"errors"
	"math"

	"bilc/internal/base/numeric"
)

// An Optimum is the outcome of Minimize. Its value is +Inf if there is no point, and -Inf if there is no least.
type Optimum struct {
	Point []float64
	Value float64
	Work  int64
}

// ErrUnsettled says that the work ran out, or that the numbers were too hard.
var ErrUnsettled = errors.New("the problem is too large, or too badly scaled, to settle")

// Minimize solves a convex program within so much work, to the LP's tolerances.
func Minimize(ctx context.Context, p *Program, work int64) (Optimum, error) {
	found := &best{program: p, Optimum: Optimum{Value: math.Inf(1)}}
	s := NewSearch(p, found)
	for s.Plant(); !s.Done() && s.Work() < work; {
		if err := s.Dive(ctx); err != nil {
			return found.Optimum, err
		}
	}
	found.Work = s.Work()
	if s.Bound() < found.Cutoff() {
		return found.Optimum, ErrUnsettled
	}
	return found.Optimum, nil
}

// best is a Keeper that believes what it is given. With any, the first solution will do.
type best struct {
	Optimum
	program *Program
	any     bool
}

func (b *best) Cutoff() float64 {
	switch {
	case b.Point == nil:
		return math.Inf(1)
	case b.any || math.IsInf(b.Value, -1):
		return math.Inf(-1)
	}
	objective := b.program.Objective
	return b.Value - numeric.Tie*(objective.Magnitude(b.Point)-math.Abs(objective.Const)+b.program.Typical(objective)) - numeric.Exact*math.Abs(b.Value)
}

func (b *best) Offer(point []float64) error {
	if value := b.program.Objective.Value(point); b.Point == nil || value < b.Value {
		b.Point, b.Value = point, value
	}
	return nil
}

func (b *best) Endless(point, _ []float64) error {
	b.Point, b.Value = point, math.Inf(-1)
	return nil
}
