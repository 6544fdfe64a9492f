// Package report writes a result for a meeting: as one HTML page that works offline and prints well,
// and as a sheet that can be mailed.
package report

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"path/filepath"
	"slices"

	"bilc/internal/render/chart"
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

// Facts are all that a report shows.
type Facts struct {
	Program *models.Bilevel
	Result  *models.Result
	Version string
	// Files are the model and its data, and Changes the entries that were set over them.
	Files, Scaled, Changes []string
	Margin                 float64
	// Fixed names the file whose values were evaluated. It is empty after a search.
	Fixed string
	// Locked has the leader's values that a search was given, with NaN for the others, or is nil.
	Locked     []float64
	LockedName string
	// Now is nil if there are no answers to show, and Before if those to the start aren't known.
	Now, Before *State
	// Start is the point from which to show the change, or nil. Unless there is a Before, only the
	// leader's values count, and NaN marks those that it lacks.
	Start       []float64
	StartName   string
	StartResult *models.Result // nil unless the start was evaluated
	// Why is nil if there was no time for it, and Lapse is why some of the analysis is missing.
	Why   *summary.Explanation
	Lapse error
	// Visible marks the followers' variables that the leader uses.
	Visible     []bool
	TakesMargin bool
}

// A State is the leader's values with the followers' answers, which may break the leader's constraints.
type State struct {
	Point       []float64
	Shares      []float64 // what each follower adds to the leader's objective
	Constraints []summary.Constraint
}

// A page is what the template fills in.
type page struct {
	Title, Subtitle string
	Status          badge
	Cards           []card
	Moves           *table
	Risks, Notices  []notice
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
		Lines           []string
		Tables          []*table
		Cards           []card
		Chart           template.HTML
		ChartLabel      string
	}
)

// The tones, which are classes in the style sheet.
const good, warn, bad, quiet = "good", "warn", "bad", "quiet"

// Write writes the page.
func (r *Facts) Write(w io.Writer) error {
	p := page{
		Title: r.title(), Subtitle: r.subtitle(), Styles: styles, Script: script,
		Status: r.status(), Cards: r.cards(), Risks: r.risks(), Notices: r.notices(), Facts: r.facts(),
	}
	if r.Now != nil {
		listings := r.listings()
		p.Moves = r.movesTable(r.moves(listings))
		p.Sections = []section{r.decisions(listings), r.followers(), r.duals(), r.constraints(), r.ranges()}
	}
	p.Sections = slices.DeleteFunc(append(p.Sections, r.proof()), func(s section) bool { return s.Tables == nil && s.Chart == "" && s.Cards == nil })
	t, err := template.New("report").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func (r *Facts) objective() *models.Decl { return summary.Objective(&r.Program.Leader) }

func (r *Facts) objectiveName() string { return summary.Word(r.objective()) }

// money spells an amount of the leader's objective.
func (r *Facts) money(x float64) string {
	return summary.Amount(cents(brief(x), r.objective().Caption.Unit), r.objective().Caption.Unit)
}

func (r *Facts) startName() string { return filepath.Base(r.StartName) }

func (r *Facts) isPriced() bool {
	return slices.ContainsFunc(r.Program.Followers, func(f models.Block) bool { return len(f.Objective.Products) > 0 })
}

func (s *section) draw(bars chart.Bars) {
	s.Chart, s.ChartLabel = template.HTML(bars.SVG()), bars.Axis // chart escapes its text
}

func (r *Facts) title() string {
	if r.Program.Title != "" {
		return r.Program.Title
	}
	if len(r.Files) > 0 {
		return filepath.Base(r.Files[0])
	}
	return cmp.Or(r.Program.Name, "bilc report")
}
