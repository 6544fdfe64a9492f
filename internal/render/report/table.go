package report

import (
	"math"
	"strconv"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/base/spell"
	"bilc/internal/render/summary"
)

type table struct {
	Columns []column
	Rows    [][]cell
}

type column struct {
	Heading, Help string
	Numeric       bool
}

// A cell shows its bar, its text and its chips, in that order.
type cell struct {
	Text, Tone string
	Key        string // a number to sort by; without it, the cell sorts as text
	Bar        *bar
	Chips      []badge
}

type bar struct {
	Percent float64
	Tone    string
}

// addColumn appends a column, whose cells are made row by row. The table must have its rows already.
func (t *table) addColumn(c column, cellAt func(row int) cell) {
	t.Columns = append(t.Columns, c)
	for i := range t.Rows {
		t.Rows[i] = append(t.Rows[i], cellAt(i))
	}
}

func newTable(rows int) *table {
	return &table{Rows: make([][]cell, rows)}
}

var blank = cell{Text: "–", Tone: quiet}

func numberCell(x float64, format func(float64) string) cell {
	if math.IsNaN(x) {
		return blank
	}
	c := cell{Text: format(x), Key: strconv.FormatFloat(max(-math.MaxFloat64, min(x, math.MaxFloat64)), 'g', -1, 64)}
	if x == 0 {
		c.Tone = quiet
	}
	return c
}

// difference is 0 where two numbers agree but for round-off.
func difference(a, b float64) float64 {
	if math.IsInf(a, 0) || math.IsInf(b, 0) {
		return a - b
	}
	return numeric.Shortest(a-b, numeric.Tie*math.Max(math.Abs(a), math.Abs(b)))
}

// exact spells a number in full, with its thousands marked.
func exact(x float64) string {
	text := summary.Number(x)
	if math.IsInf(x, 0) {
		return strings.NewReplacer("infinity", "∞", "-", "−").Replace(text)
	}
	digits, negative := strings.CutPrefix(text, "-")
	if !strings.Contains(digits, "e") && !math.IsNaN(x) {
		digits = spell.Thousands(digits)
	}
	if negative {
		return "−" + digits
	}
	return digits
}

// brief is exact to two decimals, or to four digits if that is more.
func brief(x float64) string {
	if math.Abs(x) >= 10 {
		return exact(math.Round(100*x) / 100)
	}
	return exact(numeric.Significant(x, 4))
}

func signed(x float64) string {
	if x > 0 {
		return "+" + brief(x)
	}
	return brief(x)
}
