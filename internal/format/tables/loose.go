package tables

import (
	"maps"
	"math"
	"slices"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

// This file reads a table that is meant for the model, but is laid out for people.

// sideBySide splits a sheet at its empty columns, if that gives several tables with an index each.
func (t *table) sideBySide() []*table {
	const mostParts = 100
	filled, headed := map[int32]bool{}, map[int32]bool{}
	for _, h := range t.headers {
		for _, c := range h.columns {
			headed[c.Column] = headed[c.Column] || c.isSurelyIndex() || c.singular != nil || slices.Contains(nameHeadings, c.folded)
		}
		for _, cell := range t.Rows[h.row].Cells {
			filled[cell.Column] = filled[cell.Column] || cell.Kind != sheet.Merged
		}
	}
	var starts []int32
	var start int32
	for _, column := range slices.Sorted(maps.Keys(filled)) {
		if !filled[column-1] {
			start = column
		}
		if headed[column] && !slices.Contains(starts, start) {
			starts = append(starts, start)
		}
	}
	if len(starts) < 2 || len(starts) > mostParts || t.mayBeMatrix() {
		return nil
	}
	starts[0], starts = 0, append(starts, math.MaxInt32)
	parts := make([]*table, len(starts)-1)
	for i := range parts {
		part := t.newTable(withColumns(t.Table, 0, func(column int32) bool { return starts[i] <= column && column < starts[i+1] }))
		hasHeading := func(is func(column) bool) bool {
			return slices.ContainsFunc(part.headers, func(h header) bool { return slices.ContainsFunc(h.columns, is) })
		}
		if part.namedSet != nil && !hasHeading(func(c column) bool { return c.mayName([]string{part.namedSet.Name}) }) {
			part.namedSet = nil
		}
		if !hasHeading(func(c column) bool { return slices.Contains(c.params, part.namedParam) }) {
			part.namedParam = nil
		}
		parts[i] = part
	}
	return parts
}

// withColumns copies a table with only some columns in the rows from the first on.
func withColumns(s *sheet.Table, first int, keep func(column int32) bool) *sheet.Table {
	part := *s
	part.Rows = slices.Clone(s.Rows[:first])
	for _, row := range s.Rows[first:] {
		row.Cells = filter(row.Cells, func(c sheet.Cell) bool { return keep(c.Column) })
		if slices.ContainsFunc(row.Cells, isFilled) {
			part.Rows = append(part.Rows, row)
		}
	}
	return &part
}

func isFilled(c sheet.Cell) bool {
	return c.Kind != sheet.Empty && (c.Kind != sheet.Merged || c.Text != "")
}

// bindLoosely reads a long table or a set's list whose index is headed in the singular, or that has
// columns named after what it can't give.
func (t *table) bindLoosely() bool {
	for _, h := range t.headers {
		h, subsets := t.withoutSubsets(h)
		indexed, ok := h.bestIndexed()
		if !ok || t.mayBeMatrix() && !slices.ContainsFunc(h.columns, func(c column) bool { return slices.Contains(c.params, t.namedParam) }) {
			continue
		}
		if fitting, misfits := t.withoutMisfits(indexed); t.bindLong(fitting) {
			t.misfits = append(t.misfits, misfits...)
			t.readSubsets(subsets)
			return true
		}
	}
	for _, h := range t.headers {
		if t.namedSet == nil || len(h.columns) < 2 {
			continue
		}
		h, subsets := t.withoutSubsets(h)
		if fitting, misfits := t.withoutMisfits(h.indexedBy(t.namedSet, 0)); t.bindSet(fitting) {
			t.misfits = append(t.misfits, misfits...)
			t.readSubsets(subsets)
			return true
		}
	}
	return false
}

// indexedBy reads as an index the columns that name one of the input's sets in another form, if it is short of any.
func (h header) indexedBy(input *lang.Input, but int32) header {
	h.columns = slices.Clone(h.columns)
	for _, wanted := range keyHeadings(input) {
		if len(filter(h.columns, column.isIndex)) >= len(keyHeadings(input)) {
			break
		}
		others := filter(h.columns, func(c column) bool { return !c.isIndex() && c.Column != but && c.mayName(wanted) })
		// Of Shop ID and Shop name, neither is taken.
		if len(others) == 0 || len(others) > len(filter(keyHeadings(input), others[0].mayName)) {
			continue
		}
		c := &h.columns[slices.IndexFunc(h.columns, func(c column) bool { return c.Column == others[0].Column })]
		c.sets, c.params = c.singular, nil
	}
	return h
}

// bestIndexed takes the index of the parameter that has most subscripts, and then of the one whose index comes first.
func (h header) bestIndexed() (best header, found bool) {
	var bestKeys []column
	for _, c := range filter(h.columns, column.isValues) {
		indexed := h.indexedBy(c.params[0], c.Column)
		keys, ok := indexed.keyColumns(c.params[0])
		if ok && (len(keys) > len(bestKeys) || found && len(keys) == len(bestKeys) && keys[0].Column < bestKeys[0].Column) {
			best, bestKeys, found = indexed, keys, true
		}
	}
	return best, found
}

// withoutMisfits takes its meaning from each column whose parameter has another index.
func (t *table) withoutMisfits(h header) (header, []misfit) {
	var misfits []misfit
	fitting := header{h.row, slices.Clone(h.columns)}
	for i, c := range h.columns {
		if len(c.params) != 1 {
			continue
		}
		if keys, fits := h.keyColumns(c.params[0]); !fits || len(keys) == 0 {
			fitting.columns[i].params, misfits = nil, append(misfits, misfit{t, h, c})
		}
	}
	return fitting, misfits
}

// withoutSubsets sets aside each column of Yes and No that a set heads.
func (t *table) withoutSubsets(h header) (header, []*lang.Input) {
	var subsets []*lang.Input
	h.columns = slices.Clone(h.columns)
	for i, c := range h.columns {
		if c.isIndex() && t.exact[c.sets[0]] != nil && t.marksSubset(h, c, t.exact[c.sets[0]]) {
			h.columns[i].sets, subsets = nil, append(subsets, t.exact[c.sets[0]])
		}
	}
	return h, subsets
}

func (t *table) marksSubset(h header, c column, set *lang.Input) bool {
	for _, row := range t.Rows[h.row+1:] {
		if cell := row.At(c.Column); isFilled(cell) {
			_, isAnswer := cell.YesNo()
			return isAnswer && len(set.Parts) > 0 && set.Parts[0].Within != nil
		}
	}
	return false
}

func (t *table) readSubsets(sets []*lang.Input) {
	for _, set := range sets {
		if f, ok := t.findFit(set, nil); ok {
			f.read()
		}
	}
}
