package summary

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"bilc/internal/format/resultfile"
)

// A table has a heading for each column, and may have left rows out.
type table struct {
	headings []string
	numeric  []bool // such a column is aligned on the right
	rows     [][]string
	zeros    int // rows left out because they hold nothing but 0
}

func (t *table) addColumn(heading string, numeric bool) {
	t.headings, t.numeric = append(t.headings, heading), append(t.numeric, numeric)
}

func (p *printer) table(t *table) {
	shown := t.rows
	if !p.All && len(shown) > maxRows {
		shown = shown[:keptRows]
	}
	widths := make([]int, len(t.headings))
	for _, row := range append([][]string{t.headings}, shown...) {
		for i, cell := range row {
			widths[i] = max(widths[i], displayWidth(cell))
		}
	}
	p.line("\n%s", p.Bold(t.layOut(t.headings, widths)))
	for _, row := range shown {
		p.line("%s", t.layOut(row, widths))
	}
	if more := len(t.rows) - len(shown); more > 0 {
		p.line("... %d more rows", more)
		p.cut = true
	}
	if t.zeros > 0 {
		p.line("(0 for the other %d)", t.zeros)
	}
}

func (t *table) layOut(row []string, widths []int) string {
	cells := make([]string, len(row))
	for i, cell := range row {
		padding := strings.Repeat(" ", widths[i]-displayWidth(cell))
		if t.numeric[i] {
			cells[i] = padding + cell
		} else {
			cells[i] = cell + padding
		}
	}
	return strings.TrimRight(strings.Join(cells, "  "), " ")
}

func displayWidth(text string) int {
	columns := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// Printable quotes text that is empty or would upset a terminal.
func Printable(text string) string {
	if text == "" || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return strconv.QuoteToGraphic(text)
	}
	return text
}

// Number spells a number for a person. A decimal that doesn't end soon is rounded to 10 digits.
func Number(x float64) string {
	x = resultfile.Short(x)
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "unknown"
	case math.IsInf(x, 0):
		return strings.TrimPrefix(strings.Replace(fmt.Sprint(x), "Inf", "infinity", 1), "+")
	case size >= 1e7 && size < 1e15:
		return strconv.FormatFloat(math.Round(x*100)/100, 'f', -1, 64)
	default:
		return strconv.FormatFloat(x, 'g', 10, 64)
	}
}

// Percent spells a gap.
func Percent(gap float64) string {
	if math.IsNaN(gap) {
		return "unknown"
	}
	return strconv.FormatFloat(100*gap, 'g', 3, 64) + "%"
}
