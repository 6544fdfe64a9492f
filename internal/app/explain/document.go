package explain

import (
	"math"
	"slices"

	"bilc/internal/format/resultfile"
	"bilc/models"
)

type number = resultfile.Number

// A Document is an explanation as JSON. Scripts read it, so a key may be added but never changed.
type Document struct {
	Format      int                  `json:"format"`
	Status      models.Status        `json:"status"`
	Reason      string               `json:"reason,omitempty"`
	Objective   number               `json:"objective"`
	WorstCase   number               `json:"worst_case"`
	Followers   []followerDocument   `json:"followers"`
	Prices      []rangeDocument      `json:"prices"`
	Constraints []constraintDocument `json:"constraints"`
	Conflict    *conflictDocument    `json:"conflict,omitempty"`
}

type choiceDocument struct {
	Values    *resultfile.Values `json:"values"`
	Objective number             `json:"objective"`
	Extra     number             `json:"extra_cost"`
	Share     number             `json:"leader_share"`
}

type followerDocument struct {
	Name      string           `json:"name"`
	Answer    choiceDocument   `json:"answer"`
	Ties      []choiceDocument `json:"ties"`
	MoreTies  bool             `json:"more_ties"`
	RunnersUp []choiceDocument `json:"runners_up"`
	Outside   *choiceDocument  `json:"outside_option"`
	Captive   bool             `json:"captive"`
}

type rangeDocument struct {
	Name     string           `json:"name"`
	Value    number           `json:"value"`
	Lower    number           `json:"lower"`
	Upper    number           `json:"upper"`
	HeldDown []string         `json:"held_down_by"`
	HeldUp   []string         `json:"held_up_by"`
	Limits   []limitsDocument `json:"limits"`
	Searched bool             `json:"searched"`
}

type limitsDocument struct {
	Follower string             `json:"follower"`
	Lower    number             `json:"lower"`
	Upper    number             `json:"upper"`
	Below    *resultfile.Values `json:"below"`
	Above    *resultfile.Values `json:"above"`
}

type constraintDocument struct {
	Name   string `json:"name"`
	Value  number `json:"value"`
	Lower  number `json:"lower"`
	Upper  number `json:"upper"`
	Slack  number `json:"slack"`
	Tight  bool   `json:"tight"`
	AtRisk bool   `json:"at_risk"`
}

type conflictDocument struct {
	Constraints []string `json:"constraints"`
	Bounds      []string `json:"bounds"`
	Followers   []string `json:"followers"`
	Minimal     bool     `json:"minimal"`
}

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

// Document lays the account out.
func (a *Account) Document() Document {
	d := Document{
		Format: resultfile.Format, Status: a.Result.Status, Reason: a.Result.Reason,
		Objective: number(a.Result.Objective), WorstCase: number(a.Result.WorstCase),
	}
	e := a.Explanation
	if e == nil {
		e = &Explanation{}
	}
	d.Followers, d.Prices, d.Constraints = each(e.Followers, a.follower), each(e.Ranges, a.rangeOf), each(e.Constraints, a.constraint)
	if c := a.Conflict; c != nil {
		d.Conflict = &conflictDocument{append([]string{}, c.Constraints...), append([]string{}, c.Bounds...), append([]string{}, c.Followers...), c.Minimal}
	}
	return d
}

// each never returns nil, which JSON would write as null.
func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func (a *Account) follower(f Follower) followerDocument {
	choice := func(c Choice) choiceDocument {
		return choiceDocument{resultfile.NewAnswer(a.Program, f.Index, c.Values), number(c.Objective), number(c.Extra), number(c.Share)}
	}
	d := followerDocument{
		Name: a.Program.Followers[f.Index].Label.String(), Answer: choice(f.Answer),
		Ties: each(f.Ties, choice), MoreTies: f.MoreTies, RunnersUp: each(f.RunnersUp, choice), Captive: f.Captive,
	}
	if f.Outside != nil {
		d.Outside = new(choice(*f.Outside))
	}
	return d
}

func (a *Account) nameOf(l Limits) string { return a.Program.Followers[l.Follower].Label.String() }

func (a *Account) rangeOf(r Range) rangeDocument {
	limits := func(l Limits) limitsDocument {
		return limitsDocument{
			a.nameOf(l), number(l.Down.At), number(l.Up.At),
			resultfile.NewAnswer(a.Program, l.Follower, l.Down.Then), resultfile.NewAnswer(a.Program, l.Follower, l.Up.Then),
		}
	}
	return rangeDocument{
		Name: a.Program.VarName(r.Variable), Value: number(a.Point[r.Variable]), Lower: number(r.Lower), Upper: number(r.Upper),
		HeldDown: each(r.HeldDown(), a.nameOf), HeldUp: each(r.HeldUp(), a.nameOf), Limits: each(r.Limits, limits), Searched: r.Searched,
	}
}

func (a *Account) constraint(m Constraint) constraintDocument {
	c := &a.Program.Leader.Constraints[m.Index]
	return constraintDocument{c.Label.String(), number(m.Value), number(c.Lower), number(c.Upper), number(m.Slack), m.Tight, a.atRisk(m)}
}

func (a *Account) atRisk(m Constraint) bool {
	_, found := slices.BinarySearch(a.Result.AtRisk, m.Index)
	return found
}

func isInf(x float64) bool { return math.IsInf(x, 0) }
