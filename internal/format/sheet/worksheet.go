package sheet

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"bilc/internal/base/spell"
)

// A sheetReader visits one sheet of a workbook.
type sheetReader struct {
	*workbook
	table        *Table
	line, column int32
	cells        []Cell // of the row so far
	merges       [][2]position
	shared       map[string]Formula
	totals       map[position]bool // the cells so far that sum up their columns

	// The cell so far.
	kind, stored string
	style        int
	hasValue     bool
	formula      Formula
	sharedID     string // of its formula
	rich         richText
}

type position struct{ line, column int32 }

func (w *workbook) readSheet(table *Table, part string) error {
	r := &sheetReader{workbook: w, table: table, shared: map[string]Formula{}, totals: map[position]bool{}}
	if err := w.visit(part, r); err != nil {
		return err
	}
	return r.markMerges()
}

func (r *sheetReader) start(e element) error {
	r.rich.start(e)
	switch {
	case e.name == "row" && e.parent == "sheetData":
		line := int64(r.line) + 1
		if number := e.attribute("r"); number != "" {
			line, _ = strconv.ParseInt(number, 10, 32)
		}
		if line <= int64(r.line) || line > maxRows {
			return damaged("the row after row %d is out of place", r.line)
		}
		r.line, r.column, r.cells = int32(line), 0, r.cells[:0]
	case e.name == "c" && e.parent == "row":
		return r.startCell(e)
	case e.name == "f":
		r.sharedID = e.attribute("si")
	case e.name == "mergeCell":
		from, to, _ := strings.Cut(e.attribute("ref"), ":")
		r.merges = append(r.merges, [2]position{parsePosition(from), parsePosition(to)})
		return r.budget.spend("")
	}
	return nil
}

func (r *sheetReader) startCell(e element) error {
	at := position{r.line, r.column + 1}
	if name := e.attribute("r"); name != "" {
		at = parsePosition(name)
	}
	if r.line == 0 || at.line != r.line || at.column <= r.column || at.column > maxColumns {
		return damaged("a cell in row %d is out of place", r.line)
	}
	r.column, r.kind, r.style = at.column, e.attribute("t"), 0
	if style := e.attribute("s"); style != "" {
		r.style, _ = strconv.Atoi(style)
	}
	r.stored, r.formula, r.hasValue, r.rich.content = "", Typed, false, r.rich.content[:0]
	return nil
}

// parsePosition reads a name such as B12. It gives the zero position for anything else.
func parsePosition(name string) position {
	column, line, err := excelize.CellNameToCoordinates(name)
	if err != nil {
		return position{}
	}
	return position{int32(line), int32(column)}
}

func (r *sheetReader) end(name string, text []byte) error {
	switch name {
	case "f":
		r.endFormula(string(text))
	case "v":
		r.stored, r.hasValue = string(text), true
	case "c":
		cell, err := r.cell()
		if err != nil || cell.Kind == Empty || len(r.cells) > 0 && r.cells[len(r.cells)-1].Column == r.column {
			return err
		}
		cell.Formula, cell.Column, cell.line, cell.offset = r.formula, r.column, r.line, r.column
		r.cells = append(r.cells, cell)
		return r.budget.spend(cell.Text)
	case "row":
		if len(r.cells) > 0 {
			r.table.Rows, r.cells = append(r.table.Rows, Row{Cells: slices.Clone(r.cells)}), r.cells[:0]
		}
	}
	return r.rich.end(name, text)
}

func (r *sheetReader) cell() (Cell, error) {
	stored := strings.TrimSpace(r.stored)
	switch {
	case r.kind == "inlineStr" && !r.hasValue:
		return textCell(r.rich.take()), nil
	case (r.kind == "str" || r.kind == "inlineStr") && r.hasValue:
		return textCell(decodeText(unescapeCodes(r.stored))), nil
	case r.formula != Typed && (stored == "" || stored == "0" && r.uncomputed && (r.kind == "" || r.kind == "n")):
		// Some programs store 0 for every formula, and ask the spreadsheet to compute them all.
		return Cell{Kind: Uncomputed}, nil
	case stored == "":
		return Cell{}, nil
	}
	switch r.kind {
	case "s":
		if i, err := strconv.Atoi(stored); err == nil && 0 <= i && i < len(r.texts) {
			return textCell(r.texts[i].text, r.texts[i].filled), nil
		}
	case "e":
		return Cell{Kind: Failed, Text: stored}, nil
	case "d":
		return Cell{Kind: Text, Text: strings.Replace(strings.TrimSuffix(strings.TrimSuffix(stored, "Z"), "T00:00:00"), "T", " ", 1)}, nil
	case "b":
		if isTrue(stored) {
			return Cell{Kind: Boolean, Text: "TRUE", Value: 1}, nil
		}
		return Cell{Kind: Boolean, Text: "FALSE"}, nil
	case "", "n":
		if value, err := strconv.ParseFloat(stored, 64); err == nil && !math.IsNaN(value) && !math.IsInf(value, 0) {
			return r.numberCell(value), nil
		}
	}
	return Cell{}, damaged("cell %s holds %s, which is no value of its type", spell.Cell(int(r.line), int(r.column)), Quote(stored))
}

func textCell(text string, filled bool) Cell {
	if !filled {
		return Cell{}
	}
	return Cell{Kind: Text, Text: text}
}

func (r *sheetReader) numberCell(value float64) Cell {
	if 0 <= r.style && r.style < len(r.dateStyles) && r.dateStyles[r.style] {
		if text, ok := r.dateText(value); ok {
			return Cell{Kind: Date, Text: text, Value: value}
		}
	}
	return NumberCell(value)
}

// markMerges adds the cells that a value is spread over, in the rows that hold anything.
func (r *sheetReader) markMerges() error {
	rows := r.table.Rows
	covered := map[int][]Cell{}
	for _, merge := range r.merges {
		from, to := merge[0], merge[1]
		first, found := slices.BinarySearchFunc(rows, int(from.line), func(row Row, line int) int { return row.Line() - line })
		if !found || to.column < from.column {
			continue
		}
		anchor := rows[first].At(from.column)
		for i := first; anchor.Kind != Empty && i < len(rows) && rows[i].Line() <= int(to.line); i++ {
			for column, text := from.column, anchor.Text; column <= to.column; column, text = column+1, "" {
				if err := r.budget.spend(text); err != nil {
					return err
				}
				if rows[i].At(column).Kind == Empty {
					cell := Cell{Kind: Merged, Text: text, Column: column, line: int32(rows[i].Line()), offset: column}
					if anchor.Kind == Failed || anchor.Kind == Uncomputed {
						cell.Kind = anchor.Kind
					}
					covered[i] = append(covered[i], cell)
				}
			}
		}
	}
	for i, cells := range covered {
		cells = append(cells, rows[i].Cells...)
		slices.SortStableFunc(cells, func(a, b Cell) int { return cmp.Compare(a.Column, b.Column) })
		rows[i].Cells = slices.CompactFunc(cells, func(a, b Cell) bool { return a.Column == b.Column })
	}
	return nil
}
