// Package report writes a result as one HTML page that works offline and prints well.
package report

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"path/filepath"
	"slices"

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
	Files, Changes []string
	Margin         float64
	// Fixed names the file whose values were evaluated. It is empty after a search.
	Fixed string
	// Now is nil if there are no answers to show, and Before if those to the start aren't known.
	Now, Before *State
	// Start is the point from which to show the change, with NaN for what isn't known, or nil.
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

// Write writes the page.
func (r *Facts) Write(w io.Writer) error {
	p := page{
		Title: r.title(), Subtitle: r.subtitle(), Styles: styles, Script: script,
		Status: r.status(), Cards: r.cards(), Notices: r.notices(), Facts: r.facts(),
	}
	if r.Now != nil {
		p.Sections = []section{r.decisions(), r.followers(), r.constraints()}
	}
	p.Sections = slices.DeleteFunc(append(p.Sections, r.progress()), func(s section) bool { return s.Tables == nil && s.Chart == "" })
	t, err := template.New("report").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func (r *Facts) objectiveName() string { return summary.ObjectiveName(&r.Program.Leader) }

// tone says whether a change in the leader's objective is welcome.
func (r *Facts) tone(change float64) string {
	change *= r.Program.Leader.Sense.Sign()
	switch {
	case change < 0:
		return good
	case change > 0:
		return bad
	}
	return quiet
}

func (r *Facts) title() string {
	if len(r.Files) > 0 {
		return filepath.Base(r.Files[0])
	}
	return cmp.Or(r.Program.Name, "bilc report")
}
