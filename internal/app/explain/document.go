package explain

import (
	"bilc/internal/base/list"
	"bilc/internal/format/resultfile"
	"bilc/internal/render/summary"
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
	AsDemanded  *resultfile.Demand   `json:"as_demanded,omitempty"`
	Followers   []followerDocument   `json:"followers"`
	Prices      []rangeDocument      `json:"prices"`
	Constraints []constraintDocument `json:"constraints"`
	Conflict    *summary.Conflict    `json:"conflict,omitempty"`
}

type choiceDocument struct {
	Values    *resultfile.Values `json:"values"`
	Objective number             `json:"objective"`
	Extra     number             `json:"extra_cost"`
	Share     number             `json:"leader_share"`
}

type followerDocument struct {
	Name      string             `json:"name"`
	Answer    choiceDocument     `json:"answer"`
	Ties      []choiceDocument   `json:"ties"`
	MoreTies  bool               `json:"more_ties"`
	RunnersUp []choiceDocument   `json:"runners_up"`
	Outside   *choiceDocument    `json:"outside_option"`
	Captive   bool               `json:"captive"`
	Duals     *resultfile.Values `json:"duals,omitempty"`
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

// A layout writes an account in the model's names.
type layout struct{ *summary.Account }

// NewDocument lays the account out.
func NewDocument(account *summary.Account) Document {
	a := layout{account}
	d := Document{
		Format: resultfile.Format, Status: a.Result.Status, Reason: a.Result.Reason,
		Objective: number(a.Result.Objective), WorstCase: number(a.Result.WorstCase), AsDemanded: resultfile.NewDemand(a.Program, a.Result),
	}
	e := a.Explanation
	if e == nil {
		e = &summary.Explanation{}
	}
	d.Followers, d.Prices, d.Constraints = list.Map(e.Followers, a.follower), list.Map(e.Ranges, a.rangeOf), list.Map(e.Constraints, a.constraint)
	for _, f := range e.Balances {
		follower := a.follower(summary.Follower{Index: f.Index, Answer: f.Answer, MoreTies: true})
		follower.Duals = resultfile.NestDuals(f.Duals)
		d.Followers = append(d.Followers, follower)
	}
	if c := a.Conflict; c != nil {
		d.Conflict = &summary.Conflict{Constraints: append([]string{}, c.Constraints...), Bounds: append([]string{}, c.Bounds...), Followers: append([]string{}, c.Followers...), Minimal: c.Minimal}
	}
	return d
}

func (a layout) follower(f summary.Follower) followerDocument {
	choice := func(c summary.Choice) choiceDocument {
		return choiceDocument{resultfile.NewAnswer(a.Program, f.Index, c.Values), number(c.Objective), number(c.Extra), number(c.Share)}
	}
	d := followerDocument{
		Name: a.Program.Followers[f.Index].Label.String(), Answer: choice(f.Answer),
		Ties: list.Map(f.Ties, choice), MoreTies: f.MoreTies, RunnersUp: list.Map(f.RunnersUp, choice), Captive: f.Captive,
	}
	if f.Outside != nil {
		d.Outside = new(choice(*f.Outside))
	}
	return d
}

func (a layout) nameOf(l summary.Limits) string {
	return a.Program.Followers[l.Follower].Label.String()
}

func (a layout) rangeOf(r summary.Range) rangeDocument {
	limits := func(l summary.Limits) limitsDocument {
		return limitsDocument{
			a.nameOf(l), number(l.Down.At), number(l.Up.At),
			resultfile.NewAnswer(a.Program, l.Follower, l.Down.Then), resultfile.NewAnswer(a.Program, l.Follower, l.Up.Then),
		}
	}
	return rangeDocument{
		Name: a.Program.VarName(r.Variable), Value: number(a.Point[r.Variable]), Lower: number(r.Lower), Upper: number(r.Upper),
		HeldDown: list.Map(r.HeldDown(), a.nameOf), HeldUp: list.Map(r.HeldUp(), a.nameOf), Limits: list.Map(r.Limits, limits), Searched: r.Searched,
	}
}

func (a layout) constraint(m summary.Constraint) constraintDocument {
	c := &a.Program.Leader.Constraints[m.Index]
	return constraintDocument{c.Label.String(), number(m.Value), number(c.Lower), number(c.Upper), number(m.Slack), m.Tight, m.AtRisk}
}
