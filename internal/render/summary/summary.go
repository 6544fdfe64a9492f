// Package summary lays out a result, or the explanation of one, for a person at a terminal.
package summary

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/base/spell"
	"bilc/internal/format/resultfile"
	"bilc/models"
)

// Limits on what is shown, unless Options.All lifts them.
const (
	maxRows    = 30 // a longer table is cut
	keptRows   = 20 // to this many rows
	denseRows  = 12 // a longer table leaves out its rows of zeros
	listWidth  = 36 // of a list in a cell; a follower that stands alone gets twice as much
	maxColumns = 8
)

// Options steer the layout.
type Options struct {
	// All asks for every row and entry, however many.
	All bool
	// Cut is the line to end with if something was cut. It says how to see the rest.
	Cut string
	// Bold marks headings, and may be nil.
	Bold func(string) string
}

type printer struct {
	Options
	out *bufio.Writer
	cut bool
}

func newPrinter(w io.Writer, options Options) *printer {
	if options.Bold == nil {
		options.Bold = func(text string) string { return text }
	}
	return &printer{Options: options, out: bufio.NewWriter(w)}
}

// Write lays out a result of the program b. It leaves the reason and the warnings to the caller.
func Write(w io.Writer, b *models.Bilevel, r *models.Result, options Options) error {
	p := newPrinter(w, options)
	p.line("status:    %s (%s)", p.Bold(string(r.Status)), meaning(r))
	switch {
	case r.Point != nil:
		p.objective(b, r)
		p.ties(b, r)
		p.leader(resultfile.Entries(b, models.Leader, r.Point))
		p.followers(b, r.Point)
		p.duals(b, resultfile.Duals(b, r))
	case r.AsDemanded != nil:
		p.demand(b, r.AsDemanded)
	case r.Status == models.Unknown && numeric.IsFinite(r.Bound):
		p.line("bound:     %s", Number(r.Bound))
	}
	return p.finish()
}

func (p *printer) finish() error {
	if p.cut && p.Cut != "" {
		p.line("\n%s", p.Cut)
	}
	return p.out.Flush()
}

func (p *printer) line(format string, args ...any) {
	fmt.Fprintf(p.out, format+"\n", args...)
}

func meaning(r *models.Result) string {
	switch {
	case r.Status == models.Optimal && resultfile.Gap(r) > 0:
		return "verified, and proven within the gap"
	case r.Status == models.Optimal:
		return "proven and verified"
	case r.Status == models.Feasible:
		return "verified, but not proven to be the best"
	case r.Status == models.Unknown:
		return "stopped with no verified solution"
	default:
		return "proven"
	}
}

func (p *printer) objective(b *models.Bilevel, r *models.Result) {
	p.line("objective: %s = %s", objectiveName(b), p.Bold(Number(r.Objective)))
	if gap := resultfile.Gap(r); gap > 0 {
		p.line("bound:     %s (gap %s)", Number(r.Bound), Percent(gap))
	}
}

// demand shows what followers would ask for at values that are infeasible.
func (p *printer) demand(b *models.Bilevel, d *models.Demand) {
	p.line("As demanded, %s would be %s, but that breaks %s.", objectiveName(b), p.Bold(Number(d.Objective)), spell.Count(len(d.Broken), "constraint"))
	var rows [][]string
	for _, breach := range d.Broken {
		c := &b.Leader.Constraints[breach.Constraint]
		rows = append(rows, []string{c.Label.String(), Number(c.Expr.Value(d.Point)), Requirement(c, Number), Number(breach.Excess)})
	}
	p.tabulate([]column{text("broken"), figure("value"), text("must be"), figure("excess")}, rows)
	p.leader(resultfile.Entries(b, models.Leader, d.Point))
	p.followers(b, d.Point)
}

func (p *printer) ties(b *models.Bilevel, r *models.Result) {
	if !math.IsNaN(r.WorstCase) && Number(r.WorstCase) != Number(r.Objective) {
		verb := "falls"
		if b.Leader.Sense == models.Minimize {
			verb = "rises"
		}
		p.line("If followers break their ties against the leader, %s %s to %s.", objectiveName(b), verb, Number(r.WorstCase))
	}
	if names := resultfile.AtRisk(b, r); len(names) > 0 {
		for i := range names {
			names[i] = Printable(names[i])
		}
		p.line("A tie could break %s.", p.list(names, 2*listWidth))
	}
}

// list joins as many items as fit the width, and counts the rest.
func (p *printer) list(items []string, width int) string {
	const counter = len(" and 10 more")
	whole := strings.Join(items, ", ")
	if p.All || len(items) == 1 || spell.Width(whole) <= width+counter {
		return whole
	}
	kept, used := 1, spell.Width(items[0])
	for ; used+2+spell.Width(items[kept]) <= width; kept++ {
		used += 2 + spell.Width(items[kept])
	}
	p.cut = true
	return fmt.Sprintf("%s and %d more", strings.Join(items[:kept], ", "), len(items)-kept)
}

func objectiveName(b *models.Bilevel) string { return Printable(ObjectiveName(&b.Leader)) }
