// Package resultfile writes a result as JSON. Users keep these files and scripts read them,
// so a key may be added but never changed.
package resultfile

import (
	"encoding/json"
	"io"
	"math"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// Format is the version of the layout.
const Format = 1

// A Document is a result as it is stored.
type Document struct {
	Format     int           `json:"format"`
	Status     models.Status `json:"status"`
	Reason     string        `json:"reason,omitempty"`
	Objective  Number        `json:"objective"`
	Bound      Number        `json:"bound"`
	Gap        Number        `json:"gap"`
	Verified   bool          `json:"verified"`
	WorstCase  Number        `json:"worst_case"`
	AtRisk     []string      `json:"at_risk"`
	Warnings   []string      `json:"warnings,omitempty"`
	AsDemanded *Demand       `json:"as_demanded,omitempty"`
	Values     *Values       `json:"values"`
	Duals      *Values       `json:"duals,omitempty"`
	Stats      Stats         `json:"stats"`
}

// A Demand is what followers would ask for at values that are infeasible.
type Demand struct {
	Objective Number   `json:"objective"`
	Broken    []Breach `json:"broken"`
}

// A Breach is a constraint that a Demand breaks.
type Breach struct {
	Name   string `json:"name"`
	Excess Number `json:"excess"`
}

// NewDemand is nil unless the result has one.
func NewDemand(b *models.Bilevel, r *models.Result) *Demand {
	if r.AsDemanded == nil {
		return nil
	}
	d := &Demand{Objective: Number(r.AsDemanded.Objective), Broken: []Breach{}}
	for _, breach := range r.AsDemanded.Broken {
		d.Broken = append(d.Broken, Breach{b.Leader.Constraints[breach.Constraint].Label.String(), Number(breach.Excess)})
	}
	return d
}

// Stats says how a result was reached.
type Stats struct {
	Algorithm   string  `json:"algorithm"`
	Solver      string  `json:"solver"`
	Iterations  int     `json:"iterations"`
	Cuts        int     `json:"cuts"`
	Seconds     float64 `json:"seconds"`
	Reading     float64 `json:"reading_seconds"`
	Compiling   float64 `json:"compiling_seconds"`
	Searching   float64 `json:"searching_seconds"`
	Verifying   float64 `json:"verifying_seconds"`
	MemoryLimit int64   `json:"memory_limit,omitempty"`
}

// New lays out a result of the program b.
func New(b *models.Bilevel, r *models.Result) Document {
	unknown := Number(math.NaN())
	d := Document{
		Format: Format, Status: r.Status, Reason: r.Reason,
		Objective: unknown, Bound: Number(r.Bound), Gap: unknown, WorstCase: unknown,
		AtRisk: AtRisk(b, r), Warnings: r.Warnings, AsDemanded: NewDemand(b, r),
		Stats: newStats(r.Stats),
	}
	if r.Point != nil {
		d.Verified, d.Values, d.Duals = true, NewValues(b, r.Point), NewDuals(b, r)
		d.Objective, d.Gap, d.WorstCase = Number(r.Objective), Number(Gap(r)), Number(r.WorstCase)
	}
	return d
}

func newStats(s models.Stats) Stats {
	toMicroseconds := func(seconds float64) float64 { return math.Round(seconds*1e6) / 1e6 }
	return Stats{
		Algorithm: s.Algorithm, Solver: s.Solver, Iterations: s.Iterations, Cuts: s.Cuts, MemoryLimit: s.MemoryLimit,
		Seconds: toMicroseconds(s.Seconds),
		Reading: toMicroseconds(s.Reading), Compiling: toMicroseconds(s.Compiling),
		Searching: toMicroseconds(s.Searching), Verifying: toMicroseconds(s.Verifying),
	}
}

// Gap is the result's gap, and 0 where that is only round-off.
func Gap(r *models.Result) float64 {
	if gap := r.Gap(); gap > numeric.Invisible || math.IsNaN(gap) {
		return gap
	}
	return 0
}

// AtRisk names the leader's constraints that some tie would break.
func AtRisk(b *models.Bilevel, r *models.Result) []string {
	names := make([]string, len(r.AtRisk))
	for i, constraint := range r.AtRisk {
		names[i] = b.Leader.Constraints[constraint].Label.String()
	}
	return names
}

// Write writes a result of the program b.
func Write(w io.Writer, b *models.Bilevel, r *models.Result) error {
	return Encode(w, New(b, r))
}

// Encode writes any document in the layout of bilc's JSON output.
func Encode(w io.Writer, document any) error {
	encoder := newEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

func newEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}
