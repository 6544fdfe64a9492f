// Package sheet reads and writes grids of cells: CSV files, folders of them, and .xlsx workbooks.
// It knows nothing of models.
//
// Workbooks are written with excelize, but read through archive/zip and encoding/xml: excelize's
// streaming reader does not tell a formula with no stored value from an empty cell.
package sheet

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"bilc/lang"
)

// Kind says what a cell holds.
type Kind uint8

// The kinds of cell. In a CSV file, all are Text.
const (
	Empty Kind = iota
	Text
	Number
	Boolean
	Date
	Failed     // an error value, such as #N/A
	Uncomputed // a formula with no stored value
	// Merged is covered by another cell. It has that cell's text if it lies below it, and else none.
	Merged
)

// A Cell is one value in a table.
type Cell struct {
	// Text is the cell as a member of a set: trimmed, with accents composed, and a date as 2025-03-31.
	Text string
	// Value is what a workbook stores for a Number, a Boolean or a Date.
	Value   float64
	Column  int32 // from 1
	Kind    Kind
	Formula Formula

	line, offset int32 // offset is the Column of its lang.Place
}

// A Row holds the cells of one row that are not empty, from left to right. It has at least one.
type Row struct {
	Cells []Cell
	// Fields counts a CSV row's fields, empty ones too. It is 0 in a workbook.
	Fields int
}

// Line is the row's number in a workbook, or its first line in a CSV file.
func (r Row) Line() int { return int(r.Cells[0].line) }

// At returns the row's cell in a column, which may be Empty.
func (r Row) At(column int32) Cell {
	if i := int(column - r.Cells[0].Column); 0 <= i && i < len(r.Cells) && r.Cells[i].Column == column {
		return r.Cells[i]
	}
	i, found := slices.BinarySearchFunc(r.Cells, column, func(c Cell, column int32) int { return cmp.Compare(c.Column, column) })
	if !found {
		return Cell{Column: column}
	}
	return r.Cells[i]
}

// A Table is one CSV file or one sheet.
type Table struct {
	Name      string // of the sheet, or of the file without its ending
	Source    *lang.Source
	Rows      []Row
	Hidden    bool
	separator byte // 0 in a workbook
}

// Whole is the place of the table as a whole.
func (t *Table) Whole() lang.Span { return lang.Place{Source: t.Source}.Span() }

// Place is where one of the table's cells starts.
func (t *Table) Place(c Cell) lang.Place {
	return lang.Place{Source: t.Source, Line: int(c.line), Column: int(c.offset)}
}

// Span is Place, with an end to underline to.
func (t *Table) Span(c Cell) lang.Span {
	place := t.Place(c)
	return lang.Span{Place: place, EndLine: place.Line, EndColumn: place.Column + utf8.RuneCountInString(c.Text)}
}

// Gap is the place of an empty cell in a row: in a CSV file, the row's first value.
func (t *Table) Gap(row Row, column int32) lang.Span {
	place := t.Place(row.Cells[0])
	if t.separator == 0 {
		place.Column = int(column)
	}
	return place.Span()
}

// PageMark stands near the top of a sheet that is for people alone. Such a sheet is not read.
const PageMark = "This sheet is for reading. bilc skips it, and takes its numbers from the other sheets."

func (t *Table) isPage() bool {
	const nearTheTop = 12
	return slices.ContainsFunc(t.Rows[:min(len(t.Rows), nearTheTop)], func(row Row) bool { return row.Cells[0].Text == PageMark })
}
