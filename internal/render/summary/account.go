package summary

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/models"
)

// mostDetailed is the most followers, or variables, that each get a table of their own, unless all is asked for.
const mostDetailed = 4

type accountPrinter struct {
	*Account
	*printer
}

// Write lays the account out for a person. It leaves the reason to the caller.
// What was asked for by name is given in full.
func (a *Account) Write(w io.Writer, named bool, options Options) error {
	p := &accountPrinter{a, newPrinter(w, options)}
	p.headline()
	if a.Conflict != nil {
		p.conflict()
	}
	if e := a.Explanation; e != nil {
		p.followers(e.Followers)
		p.balances(e.Balances)
		p.ranges(e.Ranges, named)
		if !named || len(e.Constraints) > 0 {
			p.constraints(e.Constraints, named)
		}
	}
	return p.finish()
}

func (p *accountPrinter) heading(format string, args ...any) {
	p.line("\n%s", p.Bold(Printable(fmt.Sprintf(format, args...))))
}

func (p *accountPrinter) some(items []string, few int) string {
	if p.All {
		few = len(items)
	}
	p.cut = p.cut || len(items) > few+1
	return spell.Some(items, few)
}

// answer spells a follower's answer, cut to its first few entries.
func (p *accountPrinter) answer(follower int, values []float64, few int) string {
	if values == nil {
		return "no best answer"
	}
	return p.some(AnswerItems(p.Program, follower, values), few)
}

func (p *accountPrinter) headline() {
	r := p.Result
	if r.Point == nil {
		p.line("status: %s", p.Bold(string(r.Status)))
		if r.AsDemanded != nil {
			p.line("As demanded, %s would be %s.", objectiveName(p.Program), Number(r.AsDemanded.Objective))
		}
		return
	}
	line := Printable(ObjectiveName(&p.Program.Leader)) + " = " + p.Bold(Number(r.Objective))
	if worst := Number(r.WorstCase); worst != Number(r.Objective) && !math.IsNaN(r.WorstCase) {
		line += ", or " + worst + " if followers break their ties against the leader"
	}
	p.line("%s", line)
}

func (p *accountPrinter) conflict() {
	c := p.Conflict
	p.line("\nThese can't all hold:")
	for _, group := range []struct {
		label string
		names []string
	}{{"constraints", c.Constraints}, {"bounds", c.Bounds}, {"best answers of", c.Followers}} {
		if len(group.names) > 0 {
			p.line("  %-16s %s", group.label, Printable(p.some(group.names, 12)))
		}
	}
	switch {
	case len(c.Followers) > 0 && len(c.Constraints) > 0:
		p.line("\nThe constraints could be met if followers did as they were told, but no value open to the leader makes that their best answer.")
	case len(c.Followers) > 0:
		p.line("\nNo value open to the leader leaves each of these followers with a best answer.")
	}
	if !c.Minimal {
		p.line("A smaller set may conflict too: not every part of the model could be decided.")
	}
}

func (p *accountPrinter) followers(followers []Follower) {
	if len(followers) <= mostDetailed || p.All {
		for i := range followers {
			p.followerInFull(&followers[i])
		}
		return
	}
	var rows [][]string
	for _, f := range followers {
		next, outside := "-", "-"
		if c := f.Next(); c != nil {
			next = extra(c)
		}
		switch {
		case f.Captive:
			outside = "none"
		case f.TakesOutside():
			outside = "taken"
		case f.Outside != nil:
			outside = extra(f.Outside)
		}
		rows = append(rows, []string{
			p.Program.Followers[f.Index].Label.String(), Number(f.Answer.Objective), Number(f.Answer.Share),
			next, outside, p.answer(f.Index, f.Answer.Values, 3),
		})
	}
	p.heading("Followers, and how much worse off their next best answer and their outside option leave them")
	p.tabulate([]column{text("follower"), figure("objective"), figure(ShareHeading(p.Program, followers[0].Index)), figure("next best"), figure("outside"), text("answer")}, rows)
	p.cut = true
}

func extra(c *Choice) string {
	if c.Extra == 0 {
		return "tie"
	}
	return Number(c.Extra)
}

func (p *accountPrinter) followerInFull(f *Follower) {
	block := &p.Program.Followers[f.Index]
	objective := ObjectiveName(block)
	count := fmt.Sprint(len(f.Ties) + 1)
	if f.MoreTies {
		count = "more than " + count
	}
	if len(f.Ties) > 0 {
		p.heading("%s has %s tied answers at %s %s", block.Label, count, objective, Number(f.Answer.Objective))
	} else {
		p.heading("%s has its best answer at %s %s", block.Label, objective, Number(f.Answer.Objective))
	}
	var rows [][]string
	add := func(role string, choices ...Choice) {
		for _, c := range choices {
			rows = append(rows, []string{role, Number(c.Objective), Number(c.Extra), Number(c.Share), p.answer(f.Index, c.Values, 8)})
		}
	}
	add("answer", f.Answer)
	add("tie", f.Ties...)
	add("runner-up", f.RunnersUp...)
	if f.Outside != nil {
		add("outside option", *f.Outside)
	}
	p.tabulate([]column{text("choice"), figure(objective), figure("worse by"), figure(ShareHeading(p.Program, f.Index)), text("values")}, rows)
	if f.Captive {
		p.line("It has no outside option: it can't do without a priced item.")
	}
}

func (p *accountPrinter) ranges(ranges []Range, named bool) {
	if named && (len(ranges) <= mostDetailed || p.All) {
		for i := range ranges {
			p.rangeInFull(&ranges[i])
		}
		return
	}
	var rows [][]string
	for _, r := range ranges {
		rows = append(rows, []string{
			p.Program.VarName(r.Variable), Number(p.Point[r.Variable]), Number(r.Lower), Number(r.Upper), p.holders(&r, 3),
		})
	}
	if rows != nil {
		p.heading("How far each can move alone before an answer changes")
		p.tabulate([]column{text("variable"), figure("value"), figure("from"), figure("to"), text("held down by")}, rows)
	}
}

func (p *accountPrinter) holders(r *Range, few int) string {
	var holders []string
	for _, l := range r.HeldDown() {
		holders = append(holders, p.Program.Followers[l.Follower].Label.String())
	}
	switch {
	case len(holders) > 0:
		return p.some(holders, few)
	case math.IsInf(r.Upper, 0):
		return "no one"
	}
	return "its upper bound"
}

func (p *accountPrinter) rangeInFull(r *Range) {
	p.heading("%s is %s, and is held down by %s", p.Program.VarName(r.Variable), Number(p.Point[r.Variable]), p.holders(r, 6))
	switch {
	case r.Lower == r.Upper:
		p.line("With the leader's other values held, it has no room to move before an answer changes.")
	case math.IsInf(r.Upper, 0):
		p.line("With the leader's other values held, no answer changes from %s upward.", Number(r.Lower))
	default:
		p.line("With the leader's other values held, no answer changes from %s to %s.", Number(r.Lower), Number(r.Upper))
	}
	if r.Tight != nil {
		p.line("It is also in %s, with no slack.", Printable(p.some(r.Tight, 6)))
	}
	var rows [][]string
	add := func(word string, limitOf func(Limits) Limit, sign float64) {
		nearestFirst := func(a, b Limits) int { return cmp.Compare(sign*limitOf(a).At, sign*limitOf(b).At) }
		for _, l := range slices.SortedStableFunc(slices.Values(r.Limits), nearestFirst) {
			if limit := limitOf(l); !math.IsInf(limit.At, 0) {
				rows = append(rows, []string{word + " " + Number(limit.At), p.Program.Followers[l.Follower].Label.String(), p.answer(l.Follower, limit.Then, 8)})
			}
		}
	}
	add("above", func(l Limits) Limit { return l.Up }, 1)
	add("below", func(l Limits) Limit { return l.Down }, -1)
	if rows != nil {
		p.tabulate([]column{text("if it goes"), text("follower"), text("turns to")}, rows)
	}
}

// constraints leaves out of a long list those that are neither tight nor in danger.
func (p *accountPrinter) constraints(constraints []Constraint, named bool) {
	if len(constraints) == 0 {
		p.heading("The leader has no constraints")
		return
	}
	var broken, others [][]string
	tight := 0
	for _, m := range constraints {
		c, state := &p.Program.Leader.Constraints[m.Index], p.state(m)
		row := []string{c.Label.String(), Number(m.Value), Requirement(c, Number), Number(m.Slack), state}
		if m.Tight {
			tight++
		}
		if m.Slack < 0 {
			broken = append(broken, row)
		} else if state != "" || named || p.All || len(constraints) <= mostDetailed {
			others = append(others, row)
		}
	}
	p.heading("The leader's constraints: %d of %d tight", tight, len(constraints))
	if rows := slices.Concat(broken, others); len(rows) > 0 {
		p.tabulate([]column{text("constraint"), figure("value"), text("must be"), figure("slack"), text("state")}, rows)
	}
}

func (p *accountPrinter) state(m Constraint) string {
	if m.Slack < 0 {
		return "broken"
	}
	var notes []string
	if m.Tight {
		notes = append(notes, "tight")
	}
	if m.AtRisk {
		notes = append(notes, "a tie could break it")
	}
	return strings.Join(notes, "; ")
}

// Requirement spells a constraint's bounds.
func Requirement(c *models.Constraint, spell func(float64) string) string {
	switch {
	case c.Lower == c.Upper:
		return "= " + spell(c.Upper)
	case math.IsInf(c.Lower, 0):
		return "<= " + spell(c.Upper)
	case math.IsInf(c.Upper, 0):
		return ">= " + spell(c.Lower)
	}
	return spell(c.Lower) + " to " + spell(c.Upper)
}
