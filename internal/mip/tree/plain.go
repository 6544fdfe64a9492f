package tree

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Plain tree solves a MIP that has no conditions but its own, again and again within other limits.
type Plain struct {
	*Tree
	// Best is the best solution found, or nil, and Least its value.
	Best  []float64
	Least float64
}

// NewPlain prepares the search of a MIP whose objective is a multiple of the grain, unless that is 0.
func NewPlain(mip *models.MIP, grain float64) *Plain {
	p := &Plain{}
	p.Tree = New(Problem{MIP: mip, Grain: grain, Judge: p, Rules: []Rule{Fractions{}}})
	return p
}

// Solve looks for a solution below a value, in at most so many nodes. It reports whether the search was complete.
func (p *Plain) Solve(ctx context.Context, below float64, nodes int, limits ...Limit) (bool, error) {
	p.Best, p.Least = nil, below
	p.Plant(limits...)
	for last := p.Nodes + nodes; !p.Done() && p.Nodes < last && !math.IsInf(p.Least, -1); {
		if err := p.Dive(ctx); err != nil {
			return false, err
		}
	}
	return p.Done() && !p.Abandoned && !math.IsInf(p.Least, -1), nil
}

// Cutoff implements Judge.
func (p *Plain) Cutoff() float64 {
	if math.IsInf(p.Least, 0) {
		return p.Least
	}
	return p.Least - numeric.Tie*max(math.Abs(p.Least), p.Grain)
}

// Enforce implements Judge.
func (p *Plain) Enforce(context.Context, *Tree) ([]Choice, error) {
	p.Best, p.Least = slices.Clone(p.X), p.Objective
	for j, integer := range p.integer {
		if integer {
			p.Best[j] = math.Round(p.Best[j])
		}
	}
	return nil, nil
}
