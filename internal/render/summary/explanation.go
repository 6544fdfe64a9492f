package summary

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// An Account is all that there is to tell about a result.
type Account struct {
	Program *models.Bilevel
	Result  *models.Result
	// Point is the one that the Explanation is about. Both are nil if there is no answer to explain.
	Point       []float64
	Explanation *Explanation
	// Conflict is nil unless the model is infeasible.
	Conflict *Conflict
}

// An Explanation covers some followers, variables and constraints, at one point.
type Explanation struct {
	Followers   []Follower
	Balances    []Balance // in place of Followers, where the program has duals, quadratic terms or a game
	Ranges      []Range
	Constraints []Constraint
}

// A Choice is one answer that is open to a follower.
type Choice struct {
	Values []float64 // of its own variables
	// Objective is the follower's, and Extra is how much worse that is than its best.
	Objective, Extra float64
	// Share is what the answer adds to the leader's objective.
	Share float64
	// Matters says that it differs from the follower's answer in a variable that the leader uses.
	Matters bool
}

// A Follower says why one follower answers as it does.
type Follower struct {
	Index  int
	Answer Choice
	// Ties are other answers that are just as good, with those that matter first.
	Ties []Choice
	// MoreTies says that there may be others.
	MoreTies bool
	// RunnersUp are the best of the answers that are worse and that matter.
	RunnersUp []Choice
	// Outside is the best answer with no priced item. It is nil if the follower is Captive, or meets no price.
	Outside *Choice
	Captive bool
}

// Next is the best other answer that matters, or nil if none is known.
func (f *Follower) Next() *Choice {
	switch {
	case len(f.Ties) > 0 && f.Ties[0].Matters:
		return &f.Ties[0]
	case len(f.RunnersUp) > 0:
		return &f.RunnersUp[0]
	}
	return nil
}

// TakesOutside reports whether the answer is the outside option, as far as the leader can tell.
func (f *Follower) TakesOutside() bool {
	return f.Outside != nil && f.Outside.Extra == 0 && !f.Outside.Matters
}

// A Range says how far one of the leader's variables can move, with the others held, while every
// follower's answer stays a best one.
type Range struct {
	Variable int
	// Lower and Upper are values that the variable may take, or infinite.
	Lower, Upper float64
	// Limits has an entry for each follower that the variable bears on.
	Limits []Limits
	// Searched says that the variable is in a follower's constraints, so the ends were found by trial.
	Searched bool
	// Tight names the leader's tight constraints that hold the variable.
	Tight []string
}

// Limits are the ends of one follower's own range.
type Limits struct {
	Follower int
	Down, Up Limit
}

// A Limit is the last value at which a follower keeps its answer. It is infinite if the follower does
// so all the way to the variable's bound.
type Limit struct {
	At float64
	// Then is what it turns to: nil if it then has no best answer.
	Then []float64
}

// HeldDown lists the followers whose limit is the range's upper end.
func (r *Range) HeldDown() []Limits {
	return slices.DeleteFunc(slices.Clone(r.Limits), func(l Limits) bool { return !sameEnd(l.Up.At, r.Upper) })
}

// HeldUp lists the followers whose limit is the range's lower end.
func (r *Range) HeldUp() []Limits {
	return slices.DeleteFunc(slices.Clone(r.Limits), func(l Limits) bool { return !sameEnd(l.Down.At, r.Lower) })
}

func sameEnd(limit, end float64) bool {
	return !math.IsInf(limit, 0) && math.Abs(limit-end) <= numeric.Tie*math.Abs(end)
}

// A Constraint says how near one of the leader's constraints is to its limit.
type Constraint struct {
	Index int
	Value float64
	// Limit is the bound that is nearest to the value, and Slack the room left to it: negative if it is broken.
	Limit, Slack float64
	// Tight is never set for a constraint that holds no variable.
	Tight bool
	// AtRisk says that some tie would break it.
	AtRisk bool
	// Hidden marks a row that only restates logic or a function.
	Hidden bool
}

// A Conflict is a few parts of a model that leave it with no solution.
type Conflict struct {
	// Constraints are named as the leader would name them, and Bounds are spelled out: price <= 4.
	Constraints []string `json:"constraints"`
	Bounds      []string `json:"bounds"`
	// Followers lists those whose giving a best answer is part of the conflict.
	Followers []string `json:"followers"`
	// Minimal says that the conflict was shown to vanish without any one of its constraints and followers.
	Minimal bool `json:"minimal"`
}
