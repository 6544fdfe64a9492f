// Package backends solves single-level MIPs, with HiGHS in-process or with a solver's program, and
// reads and writes the files that solvers use.
package backends

import (
	"context"

	"bilc/models"
)

// A Solver solves one MIP at a time for each caller, and is safe for concurrent use.
type Solver interface {
	// Name is the solver's name and version, such as "highs 1.15.1".
	Name() string
	// Solve leaves the MIP unchanged. When the context ends, it returns promptly with status Stopped,
	// whatever point and bound it has, and no error. An error means that the solver failed.
	Solve(ctx context.Context, mip *models.MIP, options Options) (Solution, error)
}

// Options steer one solve. The zero value asks for a proof, on one thread, with the solver's own defaults.
type Options struct {
	Gap     float64 // relative
	Threads int
	Seed    int
	// Start is a feasible point to begin from, or nil.
	Start []float64

	// The rest are hints: a solver that ignores them still gives a right answer.

	// Lean turns off the solver's own heuristics, restarts and strong branching.
	Lean bool
	// Strict asks for the tightest feasibility and integrality tolerances that the solver can keep.
	Strict bool
	// NodeLimit, if positive, lets the solver stop after that many nodes, with status Stopped.
	NodeLimit int
	// OnSolution is given each better point, and OnBound each better bound, while the solve runs.
	// They are called one at a time and never after Solve has returned. OnSolution may keep the point.
	OnSolution func(point []float64)
	OnBound    func(bound float64)
}

// Status says why a solve ended.
type Status int8

// The statuses. A solver's "infeasible or unbounded" is settled before it is returned.
const (
	Stopped    Status = iota // by the context or a limit; there may be a point
	Optimal                  // within Options.Gap
	Infeasible               // no point exists
	Unbounded                // points exist, and none is best
)

// A Solution is the outcome of a solve. Its numbers are in the MIP's own sense, with its offset.
type Solution struct {
	Status Status
	// Point is nil if none was found. Its integer columns are whole.
	Point     []float64
	Objective float64
	// Bound is a proven limit on the optimum, and infinite where none is known.
	Bound float64
	// Duals has, for an LP solved in-process, the objective's rate of change with each row's bound.
	Duals []float64
}

// A Live model is changed and solved again: warm where the solver can, else from scratch.
// It serves one goroutine at a time.
type Live interface {
	SetBounds(column int, lower, upper float64)
	SetRowBounds(row int, lower, upper float64)
	SetCost(column int, cost float64)
	// AddColumn and AddRow return the new index. A new column is in no earlier row.
	AddColumn(column models.Column) int
	AddRow(row models.Row) int
	Solve(ctx context.Context, options Options) (Solution, error)
	Close()
}
