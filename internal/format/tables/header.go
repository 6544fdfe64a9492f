package tables

import (
	"cmp"
	"slices"
	"strings"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

// mostTitles is how many rows may stand above a header.
const mostTitles = 100

// A header is a row read as headings.
type header struct {
	row     int // in the table's Rows
	columns []column
}

// A column is headed by a set, by a parameter, or by neither.
type column struct {
	sheet.Cell
	folded string
	sets   []string      // all that the heading may mean
	params []*lang.Input // likewise
	// singular lists the sets that it names in another form. It heads an index only where one is wanted.
	singular []string
}

func (c column) isIndex() bool   { return c.sets != nil }
func (c column) isValues() bool  { return c.params != nil }
func (c column) isUnknown() bool { return c.sets == nil && c.params == nil }

// isSurelyIndex is false for a cell that may as well be the member a of a set A.
func (c column) isSurelyIndex() bool {
	return slices.Contains(c.sets, c.Text) || c.isIndex() && len(c.folded) > 2
}

func (c column) namesOneOf(sets []string) bool {
	return slices.ContainsFunc(c.sets, func(set string) bool { return slices.Contains(sets, set) })
}

// mayName is namesOneOf in any form.
func (c column) mayName(sets []string) bool {
	return c.namesOneOf(sets) || slices.ContainsFunc(c.singular, func(set string) bool { return slices.Contains(sets, set) })
}

// ownName is the table's name, unless that had to be changed when it was written: then its last heading has it.
func (t *table) ownName() string {
	if len(t.Rows) > 0 && strings.Contains(t.Name, sheet.Renamed) {
		return t.Rows[0].Cells[len(t.Rows[0].Cells)-1].Text
	}
	return t.Name
}

func (t *table) possibleHeaders() []header {
	headers := make([]header, min(len(t.Rows), mostTitles+1))
	for i := range headers {
		headers[i].row = i
		indexed := map[string]bool{}
		for _, cell := range t.Rows[i].Cells {
			if cell.Kind == sheet.Merged && cell.Text == "" {
				continue
			}
			c := t.readHeading(cell)
			// With a set C and a parameter c, and no exact spelling, the index comes first.
			if c.isIndex() && c.isValues() {
				if indexed[c.folded] {
					c.sets = nil
				} else {
					c.params = nil
				}
			}
			if c.isIndex() {
				indexed[c.folded] = true
			}
			headers[i].columns = append(headers[i].columns, c)
		}
	}
	return headers
}

func (t *table) readHeading(cell sheet.Cell) column {
	c := column{Cell: cell, folded: fold(cell.Text)}
	c.singular = t.singulars[c.folded]
	switch own := t.namedParam; {
	case t.aliasOf(c.folded) != "":
		c.sets = []string{t.aliasOf(c.folded)}
	case own != nil && strings.HasSuffix(own.Name, "."+cell.Text) && !slices.Contains(t.axes[c.folded], cell.Text):
		c.params = []*lang.Input{own}
	case t.exact[cell.Text] != nil && isParam(t.exact[cell.Text]):
		c.params = t.inputsNamed(cell.Text)
	case slices.Contains(t.axes[c.folded], cell.Text):
		c.sets = []string{cell.Text}
	case own != nil && c.folded == valueHeading && len(own.Index) > 0:
		c.params = []*lang.Input{own}
	default:
		c.sets, c.params = t.axes[c.folded], filter(t.inputsNamed(cell.Text), isParam)
	}
	c.params = t.unruled(c.params)
	if slices.Contains(c.params, t.namedParam) {
		c.params = []*lang.Input{t.namedParam}
	}
	return c
}

// keyColumns finds the column for each part of an input's key. Every column that a set heads must be one of them.
func (h header) keyColumns(input *lang.Input) ([]column, bool) {
	wanted := keyHeadings(input)
	offered := filter(h.columns, column.isIndex)
	if len(offered) > len(wanted) {
		return nil, false
	}
	if len(offered) < len(wanted) {
		// Programs that insist on distinct headings turn Nodes, Nodes into Nodes, Nodes2 or Nodes.1.
		offered = filter(h.numberedAs(slices.Concat(wanted...)), column.isIndex)
	}
	keys := make([]column, len(wanted))
	fits := func(c column, i int) bool { return c.namesOneOf(wanted[i]) }
	order := make([]int, len(wanted))
	inOrder := len(offered) == len(wanted)
	for i := range order {
		order[i], inOrder = i, inOrder && fits(offered[i], i)
	}
	if inOrder {
		return offered, true
	}
	// The subscript with the least choice chooses first.
	choice := func(i int) int { return len(filter(offered, func(c column) bool { return fits(c, i) })) }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(choice(i), choice(j)) })
	unknown := filter(h.columns, column.isUnknown)
	for _, i := range order {
		if at := slices.IndexFunc(offered, func(c column) bool { return fits(c, i) }); at >= 0 {
			keys[i] = offered[at]
			offered = slices.Delete(offered, at, at+1)
		}
	}
	for i := range keys {
		if keys[i].Kind != sheet.Empty {
			continue
		}
		// A set with no name can't head its column, so any word may.
		if !isNameless(input, i) || len(unknown) == 0 || !isWord(unknown[0].Cell) || slices.Contains(nameHeadings, unknown[0].folded) {
			return nil, false
		}
		keys[i], unknown = unknown[0], unknown[1:]
	}
	return keys, len(offered) == 0
}

func isNameless(input *lang.Input, part int) bool {
	return part < len(input.Index) && len(setNames(input.Index[part])) == 0
}

func isWord(cell sheet.Cell) bool { return cell.Kind == sheet.Text && !looksNumeric(cell) }

// looksNumeric errs towards yes.
func looksNumeric(cell sheet.Cell) bool {
	return cell.Kind == sheet.Number || strings.ContainsAny(cell.Text, "0123456789") && strings.Trim(cell.Text, "0123456789.,+-eE%$€£ ") == ""
}

// numberedAs returns the columns, with each unknown one read as a set if it is that set's name and a number.
func (h header) numberedAs(sets []string) []column {
	columns := slices.Clone(h.columns)
	for i, c := range columns {
		// A short stem is more likely the start of a member: n1, for a set N.
		if stem := strings.TrimRight(c.folded, "0123456789."); c.isUnknown() && len(stem) > 2 {
			columns[i].sets = filter(sets, func(set string) bool { return fold(set) == stem })
		}
	}
	return columns
}

// headingsOf gives the header that reads back best for an input's key: that of a set's own table, or all
// but the last column of a parameter's.
func headingsOf(input *lang.Input) []string {
	axes := slices.Concat(input.Index, parts(input))
	headings := make([]string, len(axes))
	for i, names := range keyHeadings(input) {
		// The outermost set says most: Patterns for Wanted[c], and Nodes for a part of Roads.
		headings[i] = names[max(len(setNames(axes[i]))-1, 0)]
		if i < len(input.Index) && len(axes) == 1 {
			headings[i] = names[0]
		}
	}
	return headings
}
