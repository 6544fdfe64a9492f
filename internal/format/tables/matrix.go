package tables

import (
	"slices"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

func (t *table) mayBeMatrix() bool { return t.namedParam != nil && len(t.namedParam.Index) == 2 }

func (t *table) bindMatrix(headers []header) bool {
	if !t.mayBeMatrix() || slices.ContainsFunc(headers, t.hasBothSets) {
		return false
	}
	h, side, ok := t.findMatrixHeader(headers)
	if !ok {
		return false
	}
	down, across := keyHeadings(t.namedParam)[0], keyHeadings(t.namedParam)[1]
	if side.namesOneOf(across) && !side.namesOneOf(down) {
		t.report(lang.Errorf(t.Span(side.Cell), "%s has %s down the side, but its first index is %s", t.namedParam.Name, side.Text, down[0]).
			WithHint("swap the rows and columns, so that %s runs across the top", across[0]))
		return true
	}
	side.Text = down[0]
	t.checkShortRows(h)
	t.readMatrix(h, side)
	return true
}

// hasBothSets marks the header of a long table, which must have some other fault.
func (t *table) hasBothSets(h header) bool {
	sets := filter(h.columns, column.isSurelyIndex)
	_, ok := header{columns: sets}.keyColumns(t.namedParam)
	return ok
}

// findMatrixHeader takes the row that a set heads, or else the first that runs across the whole table.
func (t *table) findMatrixHeader(headers []header) (h header, side column, ok bool) {
	left, right := t.extent()
	spansTable := func(h header) bool {
		if len(h.columns) == 0 || h.columns[len(h.columns)-1].Column < right {
			return false
		}
		return len(h.columns) > 1 || right == left+1 && h.columns[0].Column == right && !h.columns[0].namesOneOf(keyHeadings(t.namedParam)[1])
	}
	widest := slices.IndexFunc(headers, spansTable)
	for _, sets := range keyHeadings(t.namedParam) {
		for _, h := range headers {
			at := slices.IndexFunc(h.columns, func(c column) bool { return c.namesOneOf(sets) })
			if at < 0 || len(h.columns) == 1 && h.row < len(t.Rows)-1 {
				continue
			}
			if h.columns[at].isSurelyIndex() || widest < 0 || h.row <= widest {
				return h, h.columns[at], true
			}
		}
	}
	if widest < 0 {
		return header{}, column{}, false
	}
	return headers[widest], column{Cell: t.Rows[widest].At(left)}, true
}

// extent gives the outermost columns that the table uses, leaving out rows of one cell, such as titles.
func (t *table) extent() (left, right int32) {
	for _, row := range t.Rows {
		if cells := row.Cells; len(cells) > 1 && !slices.ContainsFunc(cells, func(c sheet.Cell) bool { return c.Kind == sheet.Merged }) {
			right = max(right, cells[len(cells)-1].Column)
			if left == 0 || cells[0].Column < left {
				left = cells[0].Column
			}
		}
	}
	return left, right
}

func (t *table) readMatrix(h header, side column) {
	top := map[int32]string{}
	for _, c := range h.columns {
		if misfit := memberMisfit(c.Cell); misfit != nil && c.Column != side.Column {
			t.report(misfit.At(t.Span(c.Cell), "this heading"))
			return
		}
		top[c.Column] = c.Text
	}
	delete(top, side.Column)

	rows, notation := t.Rows[h.row+1:], t.Notation()
	size := 0
	for _, row := range rows {
		size += len(row.Cells)
		for _, cell := range row.Cells {
			if _, headed := top[cell.Column]; headed && !t.namedParam.Symbolic {
				notation.Observe(cell)
			}
		}
	}
	entries := t.newEntries(t.namedParam, h.columns[0].Cell, notation, size)
	if foldApart(top) {
		entries.result.Fold = fold
	}
	for _, row := range rows {
		if !t.hasKey(row, []column{side}) {
			continue
		}
		first := row.At(side.Column).Text
		for _, cell := range row.Cells {
			if second, headed := top[cell.Column]; headed {
				entries.add([]string{first, second}, cell)
			} else if cell.Column != side.Column {
				t.rejectUnheaded(cell)
			}
		}
	}
	entries.finish()
}

// foldApart is false for headings such as p1 and P1, whose spelling must then count.
func foldApart(headings map[int32]string) bool {
	folded := map[string]bool{}
	for _, heading := range headings {
		folded[fold(heading)] = true
	}
	return len(folded) == len(headings)
}
