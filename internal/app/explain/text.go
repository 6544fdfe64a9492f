package explain

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"bilc/internal/render/summary"
	"bilc/models"
)

// mostDetailed is the most followers, or variables, that each get a table of their own, unless all is asked for.
const mostDetailed = 4

type printer struct {
	*Account
	options summary.Options
	out     *bufio.Writer
	cut     bool
}

// Write lays the account out for a person. It leaves the reason to the caller.
func (a *Account) Write(w io.Writer, focus Focus, options summary.Options) error {
	p := &printer{Account: a, options: options, out: bufio.NewWriter(w)}
	if options.Bold == nil {
		p.options.Bold = func(text string) string { return text }
	}
	p.headline()
	if a.Conflict != nil {
		p.conflict()
	}
	if e := a.Explanation; e != nil {
		p.followers(e.Followers)
		p.ranges(e.Ranges, focus.Named)
		if !focus.Named || len(e.Constraints) > 0 {
			p.constraints(e.Constraints, focus.Named)
		}
	}
	if p.cut {
		p.line("\n%s", options.Cut)
	}
	return p.out.Flush()
}

func (p *printer) line(format string, args ...any) { fmt.Fprintf(p.out, format+"\n", args...) }

func (p *printer) heading(format string, args ...any) {
	p.line("\n%s", p.options.Bold(summary.Printable(fmt.Sprintf(format, args...))))
}

func (p *printer) table(columns []summary.Column, rows [][]string) {
	p.cut = summary.WriteTable(p.out, columns, rows, p.options) || p.cut
}

func text(heading string) summary.Column   { return summary.Column{Heading: heading} }
func figure(heading string) summary.Column { return summary.Column{Heading: heading, Numeric: true} }

func (p *printer) some(items []string, few int) string {
	if p.options.All {
		few = len(items)
	}
	p.cut = p.cut || len(items) > few+1
	return summary.Some(items, few)
}

// answer spells a follower's answer, cut to its first few entries.
func (p *printer) answer(follower int, values []float64, few int) string {
	if values == nil {
		return "no best answer"
	}
	return p.some(summary.AnswerItems(p.Program, follower, values), few)
}

func (p *printer) headline() {
	r := p.Result
	if r.Point == nil {
		p.line("status: %s", p.options.Bold(string(r.Status)))
		return
	}
	line := summary.Printable(summary.ObjectiveName(&p.Program.Leader)) + " = " + p.options.Bold(summary.Number(r.Objective))
	if worst := summary.Number(r.WorstCase); worst != summary.Number(r.Objective) {
		line += ", or " + worst + " if followers break their ties against the leader"
	}
	p.line("%s", line)
}

func (p *printer) conflict() {
	c := p.Conflict
	p.line("\nThese can't all hold:")
	for _, group := range []struct {
		label string
		names []string
	}{{"constraints", c.Constraints}, {"bounds", c.Bounds}, {"best answers of", c.Followers}} {
		if len(group.names) > 0 {
			p.line("  %-16s %s", group.label, summary.Printable(p.some(group.names, 12)))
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

func (p *printer) followers(followers []Follower) {
	if len(followers) <= mostDetailed || p.options.All {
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
			p.Program.Followers[f.Index].Label.String(), summary.Number(f.Answer.Objective), summary.Number(f.Answer.Share),
			next, outside, p.answer(f.Index, f.Answer.Values, 3),
		})
	}
	p.heading("Followers, and how much worse off their next best answer and their outside option leave them")
	p.table([]summary.Column{text("follower"), figure("objective"), figure(summary.ShareHeading(p.Program, followers[0].Index)), figure("next best"), figure("outside"), text("answer")}, rows)
	p.cut = true
}

func extra(c *Choice) string {
	if c.Extra == 0 {
		return "tie"
	}
	return summary.Number(c.Extra)
}

func (p *printer) followerInFull(f *Follower) {
	block := &p.Program.Followers[f.Index]
	objective := summary.ObjectiveName(block)
	count := fmt.Sprint(len(f.Ties) + 1)
	if f.MoreTies {
		count = "more than " + count
	}
	if len(f.Ties) > 0 {
		p.heading("%s has %s tied answers at %s %s", block.Label, count, objective, summary.Number(f.Answer.Objective))
	} else {
		p.heading("%s has its best answer at %s %s", block.Label, objective, summary.Number(f.Answer.Objective))
	}
	var rows [][]string
	add := func(role string, choices ...Choice) {
		for _, c := range choices {
			rows = append(rows, []string{role, summary.Number(c.Objective), summary.Number(c.Extra), summary.Number(c.Share), p.answer(f.Index, c.Values, 8)})
		}
	}
	add("answer", f.Answer)
	add("tie", f.Ties...)
	add("runner-up", f.RunnersUp...)
	if f.Outside != nil {
		add("outside option", *f.Outside)
	}
	p.table([]summary.Column{text("choice"), figure(objective), figure("worse by"), figure(summary.ShareHeading(p.Program, f.Index)), text("values")}, rows)
	if f.Captive {
		p.line("It has no outside option: it can't do without a priced item.")
	}
}

func (p *printer) ranges(ranges []Range, named bool) {
	if named && (len(ranges) <= mostDetailed || p.options.All) {
		for i := range ranges {
			p.rangeInFull(&ranges[i])
		}
		return
	}
	var rows [][]string
	for _, r := range ranges {
		rows = append(rows, []string{
			p.Program.VarName(r.Variable), summary.Number(p.Point[r.Variable]), summary.Number(r.Lower), summary.Number(r.Upper), p.holders(&r, 3),
		})
	}
	if rows != nil {
		p.heading("How far each can move alone before an answer changes")
		p.table([]summary.Column{text("variable"), figure("value"), figure("from"), figure("to"), text("held down by")}, rows)
	}
}

func (p *printer) holders(r *Range, few int) string {
	switch holders := r.HeldDown(); {
	case len(holders) > 0:
		return p.some(each(holders, p.nameOf), few)
	case isInf(r.Upper):
		return "no one"
	}
	return "its upper bound"
}

func (p *printer) rangeInFull(r *Range) {
	p.heading("%s is %s, and is held down by %s", p.Program.VarName(r.Variable), summary.Number(p.Point[r.Variable]), p.holders(r, 6))
	switch {
	case r.Lower == r.Upper:
		p.line("With the leader's other values held, it has no room to move before an answer changes.")
	case isInf(r.Upper):
		p.line("With the leader's other values held, no answer changes from %s upward.", summary.Number(r.Lower))
	default:
		p.line("With the leader's other values held, no answer changes from %s to %s.", summary.Number(r.Lower), summary.Number(r.Upper))
	}
	if tight := p.tightWith(r.Variable); tight != nil {
		p.line("It is also in %s, with no slack.", summary.Printable(p.some(tight, 6)))
	}
	var rows [][]string
	add := func(word string, limitOf func(Limits) Limit, sign float64) {
		nearestFirst := func(a, b Limits) int { return cmp.Compare(sign*limitOf(a).At, sign*limitOf(b).At) }
		for _, l := range slices.SortedStableFunc(slices.Values(r.Limits), nearestFirst) {
			if limit := limitOf(l); !isInf(limit.At) {
				rows = append(rows, []string{word + " " + summary.Number(limit.At), p.nameOf(l), p.answer(l.Follower, limit.Then, 8)})
			}
		}
	}
	add("above", func(l Limits) Limit { return l.Up }, 1)
	add("below", func(l Limits) Limit { return l.Down }, -1)
	if rows != nil {
		p.table([]summary.Column{text("if it goes"), text("follower"), text("turns to")}, rows)
	}
}

func (p *printer) tightWith(v int) []string {
	var names []string
	for _, i := range p.Explanation.tight {
		if c := &p.Program.Leader.Constraints[i]; slices.Contains(variablesOf(c.Expr), v) {
			names = append(names, c.Label.String())
		}
	}
	return names
}

// constraints leaves out of a long list those that are neither tight nor in danger.
func (p *printer) constraints(constraints []Constraint, named bool) {
	if len(constraints) == 0 {
		p.heading("The leader has no constraints")
		return
	}
	var broken, others [][]string
	tight := 0
	for _, m := range constraints {
		c, state := &p.Program.Leader.Constraints[m.Index], p.state(m)
		row := []string{c.Label.String(), summary.Number(m.Value), Requirement(c, summary.Number), summary.Number(m.Slack), state}
		if m.Tight {
			tight++
		}
		if m.Slack < 0 {
			broken = append(broken, row)
		} else if state != "" || named || p.options.All || len(constraints) <= mostDetailed {
			others = append(others, row)
		}
	}
	p.heading("The leader's constraints: %d of %d tight", tight, len(constraints))
	if rows := slices.Concat(broken, others); len(rows) > 0 {
		p.table([]summary.Column{text("constraint"), figure("value"), text("must be"), figure("slack"), text("state")}, rows)
	}
}

func (p *printer) state(m Constraint) string {
	if m.Slack < 0 {
		return "broken"
	}
	var notes []string
	if m.Tight {
		notes = append(notes, "tight")
	}
	if p.atRisk(m) {
		notes = append(notes, "a tie could break it")
	}
	return strings.Join(notes, "; ")
}

// Requirement spells a constraint's bounds.
func Requirement(c *models.Constraint, spell func(float64) string) string {
	switch {
	case c.Lower == c.Upper:
		return "= " + spell(c.Upper)
	case isInf(c.Lower):
		return "<= " + spell(c.Upper)
	case isInf(c.Upper):
		return ">= " + spell(c.Lower)
	}
	return spell(c.Lower) + " to " + spell(c.Upper)
}
