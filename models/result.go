package models

import "math"

// Status says how a solve of a bilevel program ended.
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"    // verified, and proven within the gap asked for
	Feasible   Status = "feasible"   // verified, with no proof that it is the best
	Infeasible Status = "infeasible" // proven for the bilevel program
	Unbounded  Status = "unbounded"  // proven for the bilevel program
	Unknown    Status = "unknown"    // stopped with no verified solution
)

// A Result is the outcome of a solve. Objectives and bounds are in the leader's own sense and
// units. A number that isn't known is NaN.
type Result struct {
	Status Status
	// Reason says why the status is Infeasible or Unbounded, or why a search ended unproven
	// before its time was up.
	Reason string
	// Point is the verified solution, or nil.
	Point            []float64
	Objective, Bound float64
	// WorstCase is the leader's objective if followers break their ties against it.
	WorstCase float64
	// AtRisk lists the leader's constraints, by index, that some tie would break.
	AtRisk   []int
	Warnings []string
	// Duals is nil unless it was asked for. It then has, for each continuous follower, a dual for each of its Constraints.
	Duals [][]float64
	// AsDemanded is set where given values are Infeasible because followers ask for too much or too little.
	AsDemanded *Demand
	Stats      Stats
	// Trace has an entry for each time that the best solution or the bound moved.
	Trace []Progress
}

// A Demand is what followers would ask for, whatever the leader's constraints say. It is no solution.
type Demand struct {
	Point     []float64
	Objective float64
	Broken    []Breach
}

// A Breach is by how much one of the leader's constraints, by index, is broken.
type Breach struct {
	Constraint int
	Excess     float64
}

// Gap is the relative distance from the objective to the bound.
func (r *Result) Gap() float64 { return gap(r.Objective, r.Bound) }

// Stats says how a result was reached.
type Stats struct {
	Algorithm  string
	Solver     string
	Iterations int
	Cuts       int
	// MemoryLimit is what the process was allowed, in bytes.
	MemoryLimit int64
	// Seconds is the wall time from reading the model to the verified result.
	Seconds float64
	// Its parts, in seconds.
	Reading, Compiling, Searching, Verifying float64
}

// Progress is the state of a search at one moment. A number that isn't known yet is NaN.
type Progress struct {
	Seconds          float64
	Objective, Bound float64
}

// Gap is the relative distance from the best solution to the bound.
func (p Progress) Gap() float64 { return gap(p.Objective, p.Bound) }

func gap(objective, bound float64) float64 {
	if objective == bound {
		return 0
	}
	return math.Abs(bound-objective) / math.Max(math.Abs(bound), math.Abs(objective))
}
