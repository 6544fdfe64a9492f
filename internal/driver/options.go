package driver

import (
	"bilc/backends"
	"bilc/models"
)

// An Algorithm is a way to search.
type Algorithm string

// The algorithms that a user can ask for. A0, A1 and A2 are those of Guay (2010), chapter 4.
const (
	Auto Algorithm = "auto"
	A0   Algorithm = "a0"
	A1   Algorithm = "a1"
	A2   Algorithm = "a2"
)

// Options steer a search. Its time limit is the context's deadline.
type Options struct {
	Algorithm Algorithm // Auto if empty
	Solver    backends.Solver
	Gap       float64
	Threads   int // all cores if 0
	Seed      int
	// Margin is the amount by which each follower's answer must beat every answer that the leader
	// can tell from it.
	Margin float64
	// Start is a point to begin from, or nil. It needn't be feasible, and NaN marks a missing value.
	Start []float64
	// OnProgress is called, by one goroutine at a time, when the best solution or the bound moves.
	OnProgress func(models.Progress)
	// OnRound is called after each solve of a master. Setting it makes auto use a method that has
	// masters, where there is a choice. An error ends the search.
	OnRound func(Round) error
}

// A Round is one solve of a master.
type Round struct {
	Number  int // from 1
	Master  *models.MIP
	Bound   float64 // the master's, in the leader's sense
	Cuts    int     // added after it
	Seconds float64
}

// A Plan says what kind of model this is, and how auto would solve it.
type Plan struct {
	Class  string // single-level, pricing, linking or lp-follower; a mixture joins them with " + "
	Method string // its name in a result's stats, such as "menu"
	About  string // the method, in a line
}
