// Package markdown writes text and tables that read well both as they are and rendered.
package markdown

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Table holds plain text. Its first Labels columns are aligned left, and the others right.
type Table struct {
	Header []string
	Labels int
	Rows   [][]string
}

// Add appends a row. Cells that it lacks are empty.
func (t *Table) Add(cells ...string) {
	row := make([]string, len(t.Header))
	copy(row, cells)
	t.Rows = append(t.Rows, row)
}

func (t *Table) String() string {
	const longest = 60 // a wider cell doesn't widen its column
	rows := append([][]string{t.Header}, t.Rows...)
	widths := make([]int, len(t.Header))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], 3, min(longest, utf8.RuneCountInString(Escape(cell))))
		}
	}
	var out, rule strings.Builder
	for i, width := range widths {
		end := ":"
		if i < t.Labels {
			widths[i], end = -width, "-" // a negative width pads on the right
		}
		rule.WriteString("|" + strings.Repeat("-", width+1) + end)
	}
	for r, row := range rows {
		for i, cell := range row {
			fmt.Fprintf(&out, "| %*s ", widths[i], Escape(cell))
		}
		out.WriteString("|\n")
		if r == 0 {
			out.WriteString(rule.String() + "|\n")
		}
	}
	return out.String()
}

// Escape turns any text into one line that is rendered as that text.
func Escape(text string) string {
	runes := []rune(strings.Join(strings.Fields(text), " "))
	inWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	var out strings.Builder
	for i, r := range runes {
		switch {
		case unicode.IsControl(r):
			continue
		case strings.ContainsRune("\\`*<>|&~$#", r),
			r == '_' && (!inWord(i-1) || !inWord(i+1)),
			(r == '(' || r == ':') && i > 0 && runes[i-1] == ']': // a link or its definition
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
