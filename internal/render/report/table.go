package report

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

type table struct {
	Caption string
	Columns []column
	Rows    []row
	Total   []cell // nil if there is none
	// Plain marks a short one that needs no sorting or filter.
	Plain bool
}

type row struct {
	Cells []cell
	Zero  bool // it has nothing to say, and is folded away
}

type column struct {
	Heading, Help string
	Numeric       bool
}

// groupHelp explains the column of groups.
const groupHelp = "the group in which it is subtotalled"

// IsMinor marks a column that a narrow screen does without.
func (c column) IsMinor() bool { return c.Help == groupHelp }

// A cell shows its bar, its text and its chips, in that order.
type cell struct {
	Text, Tone string
	Key        string // a number to sort by; without it, the cell sorts as text
	Bar        *bar
	Chips      []badge

	value float64 // for a workbook, if there is a Key
	kind  numberKind
}

type numberKind uint8

const (
	amountKind numberKind = iota
	changeKind
	percentKind
)

type bar struct {
	Percent float64
	Tone    string
}

func newTable(rows int) *table { return &table{Rows: make([]row, rows)} }

// addColumn appends a column, whose cells are made row by row. That of the total is one past the last row.
func (t *table) addColumn(c column, cellAt func(row int) cell) {
	cells := make([]cell, len(t.Rows), len(t.Rows)+1)
	for i := range cells {
		cells[i] = cellAt(i)
	}
	if t.Total != nil {
		cells = append(cells, cellAt(len(t.Rows)))
	}
	alignDecimals(cells)
	t.Columns = append(t.Columns, c)
	for i := range t.Rows {
		t.Rows[i].Cells = append(t.Rows[i].Cells, cells[i])
	}
	if t.Total != nil {
		t.Total = append(t.Total, cells[len(t.Rows)])
	}
}

// addDetail is addColumn for what has no total.
func (t *table) addDetail(c column, cellAt func(row int) cell) {
	t.addColumn(c, func(row int) cell {
		if row == len(t.Rows) {
			return cell{}
		}
		return cellAt(row)
	})
}

// alignDecimals pads a column's plain numbers to two decimals, if any has some.
func alignDecimals(cells []cell) {
	isPlain := func(c cell) bool {
		return c.Key != "" && c.Text != "" && strings.Trim(c.Text, "+−0123456789,.") == ""
	}
	if !slices.ContainsFunc(cells, func(c cell) bool { return isPlain(c) && strings.Contains(c.Text, ".") }) {
		return
	}
	for i, c := range cells {
		if whole, decimals, _ := strings.Cut(c.Text, "."); isPlain(c) && len(decimals) < 2 && c.value != 0 {
			cells[i].Text = whole + "." + (decimals + "00")[:2]
		}
	}
}

// foldZeros folds away the rows that have nothing to say, unless that is all of them or the table is short.
func (t *table) foldZeros(isZero func(row int) bool) {
	const short = 6
	for i := range t.Rows {
		t.Rows[i].Zero = len(t.Rows) > short && isZero(i)
	}
	if len(t.Rows) > 0 && t.Zeros() == len(t.Rows) {
		t.foldZeros(func(row int) bool { return row > 0 })
	}
}

// Zeros counts the rows that are folded away.
func (t *table) Zeros() (count int) {
	for _, r := range t.Rows {
		if r.Zero {
			count++
		}
	}
	return count
}

var blank = cell{Text: "–", Tone: quiet}

func numberCell(x float64, format func(float64) string) cell {
	if math.IsNaN(x) {
		return blank
	}
	c := cell{Text: format(x), Key: strconv.FormatFloat(max(-math.MaxFloat64, min(x, math.MaxFloat64)), 'g', -1, 64), value: x}
	if x == 0 {
		c.Tone = quiet
	}
	return c
}

func (c cell) in(tone string) cell {
	if c.Tone == "" {
		c.Tone = tone
	}
	return c
}

func changeCell(now, before float64) cell {
	c := numberCell(difference(now, before), signed)
	c.kind = changeKind
	return c
}

func percentCell(now, before float64) cell {
	c := numberCell(relative(now, before), percent)
	c.kind = percentKind
	return c
}
