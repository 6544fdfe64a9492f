package summary

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"bilc/internal/base/spell"
	"bilc/internal/format/resultfile"
)

// A table may have left rows out.
type table struct {
	columns []column
	rows    [][]string
	zeros   int // rows left out because they hold nothing but 0
}

type column struct {
	heading string
	numeric bool // it is aligned on the right
}

func text(heading string) column   { return column{heading, false} }
func figure(heading string) column { return column{heading, true} }

func (t *table) addColumn(heading string, numeric bool) {
	t.columns = append(t.columns, column{heading, numeric})
}

// tabulate prints rows of text that may not be printable.
func (p *printer) tabulate(columns []column, rows [][]string) {
	for _, row := range rows {
		for i, cell := range row {
			if cell != "" {
				row[i] = Printable(cell)
			}
		}
	}
	p.table(&table{columns: columns, rows: rows})
}

func (p *printer) table(t *table) {
	shown := t.rows
	if !p.All && len(shown) > maxRows {
		shown = shown[:keptRows]
	}
	widths, headings := make([]int, len(t.columns)), make([]string, len(t.columns))
	for i, c := range t.columns {
		headings[i] = Printable(c.heading)
	}
	for _, row := range append([][]string{headings}, shown...) {
		for i, cell := range row {
			widths[i] = max(widths[i], spell.Width(cell))
		}
	}
	p.line("\n%s", p.Bold(t.layOut(headings, widths)))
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
		padding := strings.Repeat(" ", widths[i]-spell.Width(cell))
		if t.columns[i].numeric {
			cells[i] = padding + cell
		} else {
			cells[i] = cell + padding
		}
	}
	return strings.TrimRight(strings.Join(cells, "  "), " ")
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
