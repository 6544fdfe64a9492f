// Package method is the contract between the driver and each way to search, and holds what those have in common.
//
// A method can only offer points and raise a bound. Throughout, the leader minimises: a maximised objective has its sign changed.
package method

import (
	"context"
	"errors"
	"time"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/scale"
	"bilc/models"
)

// A Method is one way to find solutions or bounds. It is made for one run.
type Method interface {
	// Accepts prepares to search the part, which it must not change. If it can't, the error is ErrUnsuited, or a
	// *models.Refusal that says why to the user. It may also be a *Proof.
	Accepts(context.Context, *analysis.Part) (Plan, error)
	// Run searches until Spend returns an error, or it has done what it can. It may end with a *Proof or a Stall.
	Run(context.Context, Ledger) error
}

// A Plan says what a method is going to do.
type Plan struct {
	// Name is the one in a result's stats, and About says it in a line.
	Name, About string
	// Box holds an optimum, if there is one.
	Box []numeric.Interval
}

// A Ledger is all that methods share. Each sees the others' finds at fixed counts of work, so a run can be repeated.
type Ledger interface {
	// Offer keeps a point if it is better than the best, and the verifier accepts it. A nil point is ignored.
	Offer(point []float64) (kept bool, err error)
	// Raise records a proven limit on the optimum: +Inf if there is no solution.
	Raise(bound float64)
	// Best is the incumbent and its objective, or nil and +Inf. The point must not be changed.
	Best() (point []float64, objective float64)
	// Cutoff is the least bound that ends the search: no solution of that value or more is worth finding.
	Cutoff() float64
	// Tolerance is the distance from a value at which a bound counts as equal to it.
	Tolerance(value float64) float64
	// Closed reports whether the incumbent is proven.
	Closed() bool
	// Spend counts work, in steps of about a nanosecond. Here the driver may let another method run.
	// The work of the method's oracle is counted for it. An error ends the method.
	Spend(work int64) error
	// Count adds to the result's stats: rounds or nodes, and cuts.
	Count(iterations, cuts int)
}

// An Algorithm is what a user can ask for.
type Algorithm string

// The algorithms. A0, A1 and A2 are the baselines, from Guay (2010), chapter 4.
const (
	Auto Algorithm = "auto"
	A0   Algorithm = "a0"
	A1   Algorithm = "a1"
	A2   Algorithm = "a2"
)

// A Setting is what a method is made with.
type Setting struct {
	Algorithm Algorithm
	Solver    backends.Solver
	// Oracle answers for the part's followers. It is the method's own.
	Oracle  *oracle.Oracle
	Gap     float64
	Threads int
	Seed    int
	// Memory is the bytes that the method's tables, trees and pools may take together.
	Memory int64
	// Start is the user's point to begin from, or nil. It needn't be feasible, and NaN marks a missing value.
	Start []float64
	// Box, unless it is nil, is that of the method which this one runs beside.
	Box []numeric.Interval
	// Masters asks for a method that hands whole MIPs to the solver, where there is a choice.
	Masters bool
	// OnRound, unless it is nil, watches each solve of a master. An error ends the search.
	OnRound func(Round) error
	// Grace outlasts the search's context a little, so that a last point can be completed.
	Grace context.Context //nolint:containedctx // it spans the method's whole life
}

// GracePeriod is how long Grace outlasts the context.
const GracePeriod = 600 * time.Millisecond

// SolverOptions are those that every master starts from.
func (s *Setting) SolverOptions() backends.Options {
	return backends.Options{Gap: s.Gap, Threads: s.Threads, Seed: s.Seed}
}

// A Round is one solve of a master.
type Round struct {
	Number  int // from 1
	Master  *models.MIP
	Bound   float64 // the master's, in the leader's sense
	Cuts    int     // added after it
	Seconds float64
}

// Counted makes the solver's work under the context count, so that other methods get their turns during a long solve.
func Counted(ctx context.Context, ledger Ledger) context.Context {
	return engine.WithPulse(ctx, ledger.Spend)
}

// A Proof ends a search with a status that needs no bound.
type Proof struct {
	Status models.Status
	Reason string
}

func (p *Proof) Error() string { return p.Reason }

// A Stall says why a method can't finish its proof. Its solutions and bounds stand.
type Stall string

func (s Stall) Error() string { return string(s) }

// A Doubt is the stall of a method that has a proof from a MIP solver, on numbers that a solver can't be trusted with.
// It names them, and a remedy. Another method then gets a limited time to prove the same.
type Doubt string

func (d Doubt) Error() string { return string(d) }

// Unwrap makes it a Stall.
func (d Doubt) Unwrap() error { return Stall(d) }

// Distrust returns the Doubt of a MIP that is badly scaled, and else nil.
func Distrust(mip *models.MIP) error {
	row, lopsided := scale.Lopsided(mip)
	if !lopsided {
		return nil
	}
	name := "the objective"
	if row >= 0 {
		name = "the row " + mip.Rows[row].Name
	}
	return Doubt("the solver's proof is not to be trusted, because the terms of " + name + " differ too much in size; " +
		"give its variables tighter bounds, or bring its numbers closer")
}

// TooCoarse is the stall that hard numbers cause.
const TooCoarse Stall = "the solver's tolerances are too coarse to finish the proof; the model may be badly scaled"

var (
	// ErrUnsuited says that a method is not meant for the part.
	ErrUnsuited = errors.New("the method is not meant for this model")
	// ErrNoChoice is the proof of infeasibility that names no cause.
	ErrNoChoice = &Proof{models.Infeasible, "no choice of the leader meets its constraints once every follower gives a best answer"}
	// ErrStopped reports that a solver stopped at the time limit, which may be just before the context ends.
	ErrStopped = context.DeadlineExceeded
)

// IsStop reports whether an error only says that the search is over.
func IsStop(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}
