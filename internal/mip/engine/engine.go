// Package engine is the contract between package backends and the code that drives one solver.
//
// An engine is handed a MIP that is scaled, has a column, and has no crossed bounds. It reports
// what its solver said, and leaves the rest to backends.
package engine

import (
	"context"
	"errors"
	"math"
	"strings"

	"bilc/models"
)

// ErrTrouble is the failure of a solver that works, but can't cope with one problem's numbers.
var ErrTrouble = errors.New("numerical trouble")

// An Engine is one solver. It is safe for concurrent use.
type Engine interface {
	Name() string
	// Start returns a session that holds no model yet.
	Start() Session
}

// A Session solves a series of MIPs. Each may differ from the one before in its bounds and costs,
// and in columns and rows added at the end.
type Session interface {
	Solve(ctx context.Context, mip *models.MIP, options Options) (Outcome, error)
	Close()
}

// Options mirror backends.Options, which documents them.
type Options struct {
	Gap        float64
	Threads    int
	Seed       int
	Start      []float64
	Lean       bool
	Strict     bool
	NodeLimit  int
	OnSolution func(point []float64)
	OnBound    func(bound float64)
}

// AbsoluteGap is negligible beside a scaled objective, whose terms are 1 or more.
const AbsoluteGap = 1e-9

// Status says why a solve ended.
type Status int8

// The statuses.
const (
	Stopped Status = iota
	Optimal
	Infeasible
	Unbounded // proven, with a point
	NoOptimum // infeasible or unbounded
)

// An Outcome is a solver's answer, in the MIP's own sense and with its offset.
type Outcome struct {
	Status Status
	Point  []float64 // nil if there is none
	Bound  float64
	Duals  []float64
}

// NoBound is the bound of which nothing is known.
func NoBound(sense models.Sense) float64 {
	return math.Inf(-1) * sense.Sign()
}

// HasIntegers tells a MIP proper from an LP.
func HasIntegers(mip *models.MIP) bool {
	for j := range mip.Columns {
		if mip.Columns[j].Integer {
			return true
		}
	}
	return false
}

// InProcess reports whether a solver runs in this process, so that a call of it is cheap.
func InProcess(solver interface{ Name() string }) bool {
	return strings.HasPrefix(solver.Name(), "highs ")
}

type pulseKey struct{}

// WithPulse asks an engine to tell of its work, in steps of about a nanosecond, as a solve goes on. The call may block.
// If it returns an error, the solve stops.
func WithPulse(ctx context.Context, pulse func(work int64) error) context.Context {
	return context.WithValue(ctx, pulseKey{}, pulse)
}

// Pulse returns what WithPulse was given, or nil.
func Pulse(ctx context.Context) func(work int64) error {
	pulse, _ := ctx.Value(pulseKey{}).(func(int64) error)
	return pulse
}
