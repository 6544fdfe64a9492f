package tables

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/safefile"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// Write writes a model's data as JSON, as a workbook or else as a folder of CSV files, by the path's
// ending; whole, or not at all. The data has at most one table of Entries for each input, as load.Inputs
// gives it. An input with no data gets an empty table to fill in.
func Write(ctx context.Context, path string, schema lang.Schema, data lang.Dataset) (warnings lang.Diagnostics, err error) {
	if err := checkNothingLost(ctx, path, schema, data); err != nil {
		return nil, err
	}
	if IsJSON(path) {
		return nil, safefile.Write(path, func(w io.Writer) error { return WriteJSON(w, schema, data) })
	}
	binder := NewBinder(schema)
	grids := binder.layOut(data)
	if warnings, err = binder.CheckOutput(ctx, path, grids); err != nil {
		return nil, err
	}
	return warnings, sheet.Write(path, grids)
}

// IsJSON reports whether a path has the ending of a JSON file.
func IsJSON(path string) bool { return strings.EqualFold(filepath.Ext(path), ".json") }

func takesData(input *lang.Input) bool { return !input.Defined }

func entriesOf(data lang.Dataset, input *lang.Input) []lang.Entry {
	if at := slices.IndexFunc(data, func(t lang.Table) bool { return t.Name == input.Name }); at >= 0 {
		return data[at].Entries
	}
	return nil
}

// layOut makes a table for each set and indexed parameter, and one for all scalars. The tables' names
// depend on the model alone, so other data for it replaces every one of them.
func (b *Binder) layOut(data lang.Dataset) []sheet.Grid {
	var names sheet.Names
	var grids []sheet.Grid
	scalars := [][]sheet.Cell{b.ScalarHeader()}
	for _, input := range filter(b.schema, takesData) {
		entries := entriesOf(data, input)
		if !isScalar(input) {
			grids = append(grids, NewGrid(names.For(input.Name), input, entries))
			continue
		}
		row := []sheet.Cell{sheet.TextCell(input.Name), {}}
		if len(entries) > 0 {
			row[1] = valueCell(input, entries[0])
		}
		scalars = append(scalars, row)
	}
	if len(scalars) > 1 || grids == nil {
		grids = append(grids, sheet.Grid{Name: names.For("scalars"), Rows: scalars})
	}
	return grids
}

// ScalarHeader is the header of a table of names and values. It avoids the name of a set.
func (b *Binder) ScalarHeader() []sheet.Cell {
	free := max(slices.IndexFunc(nameHeadings, func(heading string) bool { return b.axes[heading] == nil }), 0)
	return []sheet.Cell{sheet.TextCell(nameHeadings[free]), sheet.TextCell(valueHeading)}
}

// NewGrid lays out the list of a set, or the long table of an indexed parameter.
func NewGrid(name string, input *lang.Input, entries []lang.Entry) sheet.Grid {
	headings := headingsOf(input)
	if isParam(input) {
		short := input.Name[strings.IndexByte(input.Name, '.')+1:]
		if slices.Contains(headings, short) {
			short = input.Name
		}
		headings = append(headings, short)
	}
	if name != input.Name {
		headings[len(headings)-1] = input.Name // see ownName
	}
	grid := sheet.Grid{Name: name, Rows: make([][]sheet.Cell, 1, 1+len(entries))}
	for _, heading := range headings {
		grid.Rows[0] = append(grid.Rows[0], sheet.TextCell(heading))
	}
	for _, entry := range entries {
		row := make([]sheet.Cell, len(headings))
		for i, member := range entry.Key {
			row[i] = sheet.MemberCell(member)
		}
		if isParam(input) {
			row[len(row)-1] = valueCell(input, entry)
		}
		grid.Rows = append(grid.Rows, row)
	}
	return grid
}

func valueCell(param *lang.Input, entry lang.Entry) sheet.Cell {
	switch {
	case entry.Blank:
		return sheet.Cell{}
	case param.Symbolic:
		return sheet.MemberCell(entry.Member)
	}
	return sheet.NumberCell(entry.Number)
}
