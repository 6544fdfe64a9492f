package lang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"bilc/internal/base/spell"
)

// A Diagnostic is one error or warning about a model or its data.
type Diagnostic struct {
	Span    Span
	Warning bool
	// Remark marks a Warning that only tells what was done. It is shown as a note.
	Remark  bool
	Message string
	Hint    string // a remedy, where one is known
	Notes   []Note
}

// A Note points at another place that has a part in a Diagnostic.
type Note struct {
	Span    Span
	Message string
}

// Errorf makes an error at a span.
func Errorf(at Span, format string, args ...any) Diagnostic {
	return Diagnostic{Span: at, Message: fmt.Sprintf(format, args...)}
}

// WithHint returns d with a remedy.
func (d Diagnostic) WithHint(format string, args ...any) Diagnostic {
	d.Hint = fmt.Sprintf(format, args...)
	return d
}

// WithNote returns d with one more note.
func (d Diagnostic) WithNote(at Span, format string, args ...any) Diagnostic {
	d.Notes = append(slices.Clip(d.Notes), Note{Span: at, Message: fmt.Sprintf(format, args...)})
	return d
}

// Diagnostics is a list of errors and warnings. As an error, it reads as Render(false) does.
type Diagnostics []Diagnostic

func (list Diagnostics) Error() string { return strings.TrimSuffix(list.Render(false), "\n") }

// HasErrors reports whether the list holds more than warnings.
func (list Diagnostics) HasErrors() bool {
	return slices.ContainsFunc(list, func(d Diagnostic) bool { return !d.Warning })
}

// Sorted returns the list without repeats: errors first, and each kind in the order of the text.
func (list Diagnostics) Sorted() Diagnostics {
	sorted := slices.Clone(list)
	slices.SortStableFunc(sorted, compareDiagnostics)
	return slices.CompactFunc(sorted, func(a, b Diagnostic) bool { return compareDiagnostics(a, b) == 0 })
}

func compareDiagnostics(a, b Diagnostic) int {
	if a.Warning != b.Warning {
		if a.Warning {
			return 1
		}
		return -1
	}
	nowhere := &Source{}
	x, y := cmp.Or(a.Span.Source, nowhere), cmp.Or(b.Span.Source, nowhere)
	return cmp.Or(cmp.Compare(x.File, y.File), cmp.Compare(x.Sheet, y.Sheet),
		cmp.Compare(a.Span.Line, b.Span.Line), cmp.Compare(a.Span.Column, b.Span.Column),
		cmp.Compare(a.Message, b.Message))
}

const (
	mostShown    = 50  // messages
	excerptWidth = 120 // characters of a quoted line
)

// A palette holds the terminal codes for each part of a message; the zero palette is plain text.
type palette struct{ place, fault, warning, aside, reset string }

// Render lays out the sorted list for a person, with source lines, and with terminal colours if asked.
// Every line ends in a newline.
func (list Diagnostics) Render(colour bool) string {
	var p palette
	if colour {
		p = palette{"\x1b[1m", "\x1b[1;31m", "\x1b[1;33m", "\x1b[36m", "\x1b[0m"}
	}
	var out strings.Builder
	sorted := list.Sorted()
	for _, d := range sorted[:min(len(sorted), mostShown)] {
		label, tint := "error", p.fault
		if d.Remark {
			label, tint = "note", p.aside
		} else if d.Warning {
			label, tint = "warning", p.warning
		}
		p.write(&out, d.Span, label, tint, d.Message)
		for _, note := range d.Notes {
			out.WriteString("  ")
			p.write(&out, note.Span, "note", p.aside, note.Message)
		}
		if d.Hint != "" {
			fmt.Fprintf(&out, "  %shint:%s %s\n", p.aside, p.reset, printable(d.Hint))
		}
	}
	if len(sorted) > mostShown {
		fmt.Fprintf(&out, "and %d more not shown\n", len(sorted)-mostShown)
	}
	return out.String()
}

func (p palette) write(out *strings.Builder, at Span, label, tint, message string) {
	if at.Source != nil {
		fmt.Fprintf(out, "%s%s:%s ", p.place, printable(at.String()), p.reset)
	}
	fmt.Fprintf(out, "%s%s:%s %s\n", tint, label, p.reset, printable(message))
	if at.Source == nil {
		return
	}
	if line, ok := at.Source.line(at.Line); ok {
		text, indent, length := excerpt([]rune(line), at)
		fmt.Fprintf(out, "%6d | %s\n", at.Line, text)
		fmt.Fprintf(out, "%6s | %*s%s%s%s\n", "", indent, "", tint, strings.Repeat("^", length), p.reset)
	}
}

// excerpt cuts a long line down to the part around a span, and measures the underline.
func excerpt(line []rune, at Span) (text string, indent, length int) {
	start := min(max(at.Column-1, 0), len(line))
	end := start
	if at.EndLine > at.Line {
		end = len(line)
	} else if at.EndLine == at.Line {
		end = min(max(at.EndColumn-1, start), len(line))
	}
	from, to, before, after := 0, len(line), "", ""
	if len(line) > excerptWidth && start > excerptWidth/2 {
		from, before = start-excerptWidth/2, "..."
	}
	if to-from > excerptWidth {
		to, after = from+excerptWidth, "..."
	}
	text = before + printable(strings.ReplaceAll(string(line[from:to]), "\t", " ")) + after
	return text, len(before) + spell.Width(string(line[from:start])), max(spell.Width(string(line[start:min(end, to)])), 1)
}

// printable keeps a file's control characters from reaching the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
