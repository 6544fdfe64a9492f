package tables

import (
	"slices"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

// A valueColumn holds one parameter's values in a long table.
type valueColumn struct {
	column
	param *lang.Input
	keys  []column
}

// fitLong reads a header as index columns and one or more parameters, all with that index.
func (h header) fitLong() ([]valueColumn, bool) {
	var values []valueColumn
	for _, c := range filter(h.columns, column.isValues) {
		keys, ok := h.keyColumns(c.params[0])
		repeated := slices.ContainsFunc(values, func(v valueColumn) bool { return v.param == c.params[0] })
		if !ok || repeated || len(keys) == 0 || len(c.params) > 1 {
			return nil, false
		}
		values = append(values, valueColumn{c, c.params[0], keys})
	}
	return values, values != nil
}

func (t *table) bindLong(h header) bool {
	values, ok := h.fitLong()
	if !ok {
		return false
	}
	var used []column
	for _, v := range values {
		used = append(append(used, v.column), v.keys...)
	}
	// A member across the top of a matrix may happen to spell a parameter.
	if t.mayBeMatrix() && len(values[0].keys) == 1 && slices.ContainsFunc(h.columns, column.isUnknown) {
		return false
	}
	t.checkUnused(h, used)
	t.checkTitles(h, values)
	rows := t.keyedRows(h, values[0].param, used, values[0].keys)
	t.checkShortRows(h, rows)
	t.readColumns(values, rows)
	t.proposeSets(h, values, rows)
	return true
}

func (t *table) readColumns(values []valueColumn, rows []sheet.Row) {
	notation := t.Notation()
	for _, v := range filter(values, func(v valueColumn) bool { return !v.param.Symbolic }) {
		for _, row := range rows {
			notation.Observe(row.At(v.Column))
		}
	}
	for _, v := range values {
		t.readColumn(v, rows, notation)
	}
}

func (t *table) readColumn(v valueColumn, rows []sheet.Row, notation *sheet.Notation) {
	filled := 0
	for _, row := range rows {
		if row.At(v.Column).Kind != sheet.Empty {
			filled++
		}
	}
	entries := t.newEntries(v.param, v.Cell, notation, filled+min(len(rows)-filled, mostBlanks))
	for _, row := range rows {
		if cell := row.At(v.Column); cell.Kind != sheet.Empty {
			entries.add(keyOf(row, v.keys), cell)
		} else if entries.wantsBlank() {
			entries.addBlank(keyOf(row, v.keys), t.Gap(row, v.Column))
		}
	}
	entries.finish()
}

func keyOf(row sheet.Row, keys []column) []string {
	key := make([]string, len(keys))
	for i, c := range keys {
		key[i] = row.At(c.Column).Text
	}
	return key
}

// keyedRows is dataRows, each with a whole key.
func (t *table) keyedRows(h header, input *lang.Input, used, keys []column) []sheet.Row {
	return slices.DeleteFunc(t.dataRows(h, input, used, keys), func(row sheet.Row) bool { return !t.hasKey(row, keys) })
}

func (t *table) hasKey(row sheet.Row, keys []column) bool {
	for _, c := range keys {
		cell := row.At(c.Column)
		misfit := memberMisfit(cell)
		if cell.Kind != sheet.Empty && misfit == nil {
			continue
		}
		t.once("keyless", func() lang.Diagnostic {
			if misfit != nil {
				return misfit.At(t.Span(cell), "this cell under "+c.Text)
			}
			return lang.Errorf(t.Gap(row, c.Column), "this row has nothing under %s", c.Text).WithHint("give every row its whole index, or delete the row")
		})
		return false
	}
	return true
}

// memberMisfit lets a member stand for all the rows that its cell is merged over.
func memberMisfit(cell sheet.Cell) *sheet.Misfit {
	if cell.Kind == sheet.Merged && cell.Text != "" {
		return nil
	}
	return cell.Misfit()
}
