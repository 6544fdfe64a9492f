package study

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/safefile"
	"bilc/internal/render/markdown"
)

// A Summary is what a finished study has to say at once.
type Summary struct {
	// Text is Markdown: the count of runs, and each experiment's objectives.
	Text string
	// Files lists what was written.
	Files []string
	// Contradictions lists the instances on which two proofs disagree.
	Contradictions []string
}

// Summarise merges the results, all of which must be there, into runs.csv and the summaries.
func (f *Folder) Summarise() (Summary, error) {
	var summary Summary
	parts := make([]results, len(f.study.parts))
	for i, p := range f.study.parts {
		var err error
		if parts[i], err = f.collect(p); err != nil {
			return summary, err
		}
		summary.Contradictions = append(summary.Contradictions, parts[i].contradictions()...)
	}
	sections := f.sections(parts, summary.Contradictions)
	summary.Text = brief(sections)
	if err := f.writePlots(sections); err != nil {
		return summary, err
	}
	for _, file := range []struct {
		name string
		fill func(io.Writer) error
	}{
		{"runs.csv", func(w io.Writer) error { return writeRuns(w, parts) }},
		{"summary.md", func(w io.Writer) error { return writeMarkdown(w, sections) }},
		{"summary.html", func(w io.Writer) error { return writeHTML(w, sections) }},
	} {
		path := filepath.Join(f.path, file.name)
		if err := safefile.Write(path, file.fill); err != nil {
			return summary, err
		}
		summary.Files = append(summary.Files, path)
	}
	return summary, nil
}

// sections starts with the study's own, which also holds the experiment if there is only one.
func (f *Folder) sections(parts []results, contradictions []string) []section {
	top := section{Title: f.study.title}
	var rest []section
	if len(parts) == 1 && parts[0].title == top.Title {
		top = parts[0].section()
	} else {
		if f.study.about != "" {
			top.Notes = []string{f.study.about}
		}
		for _, p := range parts {
			rest = append(rest, p.section())
		}
	}
	top.Notes = append(top.Notes, overview(parts))
	for _, c := range contradictions {
		top.Notes = append(top.Notes, "Two proofs disagree, so one is wrong. In "+c+".")
	}
	return slices.Concat([]section{top}, rest, []section{legend()})
}

func brief(sections []section) string {
	var out bytes.Buffer
	for i, s := range sections[:len(sections)-1] {
		s.Plots, s.Tables = nil, s.Tables[:min(1, len(s.Tables))]
		s.markdown(&out, i)
	}
	return out.String()
}

func plotFile(section, plot int) string {
	return fmt.Sprintf("%s/%d-%d.svg", plotsFolder, section, plot+1)
}

func (f *Folder) writePlots(sections []section) error {
	if err := os.MkdirAll(filepath.Join(f.path, plotsFolder), 0o777); err != nil {
		return err
	}
	for i, s := range sections {
		for k, p := range s.Plots {
			if err := safefile.WriteBytes(filepath.Join(f.path, plotFile(i, k)), p.SVG); err != nil {
				return err
			}
		}
	}
	return nil
}

func writeMarkdown(w io.Writer, sections []section) error {
	var out bytes.Buffer
	for i, s := range sections {
		s.markdown(&out, i)
	}
	_, err := out.WriteTo(w)
	return err
}

func (s section) markdown(out *bytes.Buffer, index int) {
	fmt.Fprintf(out, "%s %s\n\n", strings.Repeat("#", 1+min(index, 1)), markdown.Escape(s.Title))
	for _, note := range s.Notes {
		fmt.Fprintf(out, "%s\n\n", markdown.Escape(note))
	}
	for k, p := range s.Plots {
		fmt.Fprintf(out, "![%s](%s)\n\n", strings.NewReplacer("[", " ", "]", "").Replace(markdown.Escape(p.Title)), plotFile(index, k))
	}
	for _, t := range s.Tables {
		fmt.Fprintf(out, "**%s**\n\n%s\n", markdown.Escape(t.Caption), t.Table)
	}
}

//go:embed summary.html
var page string

func writeHTML(w io.Writer, sections []section) error {
	t, err := template.New("summary").Funcs(template.FuncMap{
		"svg": func(svg []byte) template.HTML { return template.HTML(svg) }, // chart has escaped its text
	}).Parse(page)
	if err != nil {
		return err
	}
	return t.Execute(w, sections)
}
