// Package report writes a result as one HTML page that works offline and prints well.
package report

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"html/template"
	"io"
	"math"
	"path/filepath"
	"runtime"
	"slices"

	"bilc/backends"
	"bilc/internal/app/audit"
	"bilc/internal/app/explain"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/internal/render/summary"
	"bilc/models"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	styles template.CSS
	//go:embed page.js
	script template.JS
)

// A Context says how a result came about.
type Context struct {
	Solver  backends.Solver
	Threads int // all cores if 0
	Version string
	// Files are the model and its data, and Changes the entries that were set over them.
	Files, Changes []string
	Margin         float64
	// Fixed names the file whose values were evaluated. It is empty after a search.
	Fixed string
	// Answers is what followers did, where that broke the leader's constraints and so is not in the result.
	Answers []float64
	// Start is the solution from which to show the change, or nil.
	Start     *solution.Solution
	StartName string
}

// A Page is a report that is ready to write. Its fields are for the template.
type Page struct {
	Title, Subtitle string
	Status          badge
	Cards           []card
	Notices         []notice
	Sections        []section
	Facts           []fact
	Styles          template.CSS
	Script          template.JS
}

type (
	badge   struct{ Text, Tone string }
	card    struct{ Label, Figure, Note, Tone string }
	notice  struct{ Text, Tone string }
	fact    struct{ Label, Text string }
	section struct {
		ID, Title, Lead string
		Tables          []*table
		Chart           template.HTML
	}
)

// The tones, which are classes in the style sheet.
const good, warn, bad, quiet = "good", "warn", "bad", "quiet"

// A builder holds what a page is made from.
type builder struct {
	Context
	program *models.Bilevel
	result  *models.Result
	oracle  *oracle.Oracle
	point   []float64 // nil if there are no answers to show
	// why is nil if there was no time for it.
	why *explain.Explanation
	// before is the start with the followers' answers to it, or nil.
	before *audit.Evaluation
	// lapse is why some of the analysis is missing.
	lapse error
}

// New analyses a result. What can't be worked out before the context ends is left out, and the page says so.
func New(ctx context.Context, b *models.Bilevel, result *models.Result, c Context) *Page {
	r := &builder{Context: c, program: b, result: result, point: result.Point}
	r.oracle = oracle.New(b, c.Solver, cmp.Or(c.Threads, runtime.GOMAXPROCS(0)))
	if r.point == nil {
		r.point = c.Answers
	}
	page := &Page{Title: r.title(), Subtitle: r.subtitle(), Styles: styles, Script: script}
	if r.point != nil {
		r.analyse(ctx)
		page.Sections = []section{r.decisions(), r.followers(), r.constraints()}
	}
	page.Sections = slices.DeleteFunc(append(page.Sections, r.progress()), func(s section) bool { return s.Tables == nil && s.Chart == "" })
	page.Status, page.Cards, page.Notices, page.Facts = r.status(), r.cards(), r.notices(), r.facts()
	return page
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error {
	t, err := template.New("report").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func (r *builder) analyse(ctx context.Context) {
	if r.Start != nil && r.Start.RequireLeader() == nil {
		r.before, r.lapse = audit.Settle(ctx, r.oracle, r.Start)
	}
	focus := explain.Everything(r.program)
	focus.RunnersUp, focus.Constraints = 1, nil
	var err error
	r.why, err = explain.Explain(ctx, r.oracle, r.point, focus)
	r.lapse = errors.Join(r.lapse, err)
}

// earlier is the start's point: NaN where it isn't known, and nil if there is no start.
func (r *builder) earlier() []float64 {
	switch {
	case r.Start == nil:
		return nil
	case r.answered():
		return r.before.Answers
	}
	point := slices.Repeat([]float64{math.NaN()}, len(r.program.Vars))
	copy(point, r.Start.Point[:r.program.Leader.End])
	return point
}

// answered reports whether the followers' answers to the start are known.
func (r *builder) answered() bool { return r.before != nil && r.before.Answers != nil }

func (r *builder) objectiveName() string { return summary.ObjectiveName(&r.program.Leader) }

// tone says whether a change in the leader's objective is welcome.
func (r *builder) tone(change float64) string {
	switch change *= r.program.Leader.Sense.Sign(); {
	case change < 0:
		return good
	case change > 0:
		return bad
	}
	return quiet
}

func (r *builder) title() string {
	if len(r.Files) > 0 {
		return filepath.Base(r.Files[0])
	}
	return cmp.Or(r.program.Name, "bilc report")
}
