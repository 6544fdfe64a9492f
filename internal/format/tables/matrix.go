package tables

import (
	"slices"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

func (t *table) mayBeMatrix() bool { return t.namedParam != nil && len(t.namedParam.Index) == 2 }

func (t *table) bindMatrix() bool {
	read := t.findMatrix()
	if read != nil {
		t.matrices, t.isMatrix = append(t.matrices, read), true
	}
	return read != nil
}

// findMatrix returns the function that reads the table as a matrix, or nil if it is none.
func (t *table) findMatrix() func() {
	if !t.mayBeMatrix() || slices.ContainsFunc(t.headers, t.hasBothSets) {
		return nil
	}
	h, side, ok := t.findMatrixHeader(t.headers)
	if !ok {
		return nil
	}
	down, across := keyHeadings(t.namedParam)[0], keyHeadings(t.namedParam)[1]
	return func() {
		if side.namesOneOf(across) && !side.namesOneOf(down) {
			t.report(lang.Errorf(t.Span(side.Cell), "%s has %s down the side, but its first index is %s", t.namedParam.Name, side.Text, down[0]).
				WithHint("swap the rows and columns, so that %s runs across the top", across[0]))
			return
		}
		side.Text = down[0]
		t.readMatrix(h, side)
	}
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
	f := fit{table: t, header: h, input: t.namedParam, keys: []column{side}, across: 1}
	members := foldedSet(t.membersOf(keyHeadings(t.namedParam)[1]))
	for _, c := range filter(h.columns, func(c column) bool { return c.Column != side.Column }) {
		if misfit := memberMisfit(c.Cell); misfit != nil {
			t.report(misfit.At(t.Span(c.Cell), "this heading"))
			return
		}
		if members[c.folded] || !t.isBesideMatrix(h, c, len(members) > 0) {
			f.values = append(f.values, c)
		} else {
			t.spare = append(t.spare, spareColumn{t, c})
		}
	}
	t.markUsed(f.used())
	rows := f.rows()
	t.checkShortRows(h, rows)
	for _, row := range rows {
		for _, cell := range row.Cells {
			if cell.Column != side.Column && !isFilled(t.Rows[h.row].At(cell.Column)) {
				t.rejectUnheaded(cell)
			}
		}
	}
	t.readAcross(f, rows)
}

// isBesideMatrix marks a column that is not known to be a member's, and holds totals, notes or another parameter.
func (t *table) isBesideMatrix(h header, c column, membersKnown bool) bool {
	sums := h.row+1 < len(t.Rows) && t.Rows[h.row+1].At(c.Column).Formula == sheet.SumsRow
	if !membersKnown {
		return sums && saysTotal(c.Text)
	}
	return sums || saysTotal(c.Text) || t.inputsNamed(c.Text) != nil || !t.namedParam.Symbolic && !t.holdsNumbers(h, c)
}

// readAcross reads the columns that the members of one subscript head.
func (t *table) readAcross(f fit, rows []sheet.Row) {
	top, notation, size := map[int32]string{}, t.Notation(), 0
	for _, c := range f.values {
		top[c.Column] = c.Text
	}
	for _, row := range rows {
		size += len(row.Cells)
		for _, cell := range row.Cells {
			if _, headed := top[cell.Column]; headed && !f.input.Symbolic {
				notation.Observe(cell)
			}
		}
	}
	entries := t.newEntries(f.input, f.header.columns[0].Cell, notation, size)
	if f.across < len(f.keys) {
		respell(top, t.membersOf(keyHeadings(f.input)[f.across]))
	} else if foldApart(top) {
		entries.result.Fold = fold
	}
	for _, row := range rows {
		key := keyOf(row, f.keys)
		for _, cell := range row.Cells {
			if heading, headed := top[cell.Column]; headed {
				entries.add(slices.Insert(slices.Clip(key), f.across, heading), cell)
			}
		}
	}
	entries.finish()
}

// respell turns each heading into the only member that folds to the same text.
func respell(headings map[int32]string, members []string) {
	for column, heading := range headings {
		if alike := slices.Compact(filter(members, func(m string) bool { return fold(m) == fold(heading) })); len(alike) == 1 {
			headings[column] = alike[0]
		}
	}
}

// foldApart is false for headings such as p1 and P1, whose spelling must then count.
func foldApart(headings map[int32]string) bool {
	folded := map[string]bool{}
	for _, heading := range headings {
		folded[fold(heading)] = true
	}
	return len(folded) == len(headings)
}
