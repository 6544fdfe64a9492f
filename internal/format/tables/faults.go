package tables

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

func (b *binding) warnUndeclared(name string, at lang.Span) {
	b.undeclared++
	if b.undeclared <= mostWarnings {
		b.report(b.Undeclared(name, at))
	} else if b.undeclared == mostWarnings+1 {
		b.report(fault.Warnf(at, "this name and further ones that the model does not declare are ignored"))
	}
}

// checkUnused notes the columns that are not read, and reports the cells that stand under no heading.
func (t *table) checkUnused(h header, used []column) {
	checked := slices.ContainsFunc(h.columns, t.isUsed)
	t.markUsed(used)
	if checked {
		return
	}
	for _, c := range h.columns {
		if !t.isUsed(c) {
			t.spare = append(t.spare, spareColumn{t, c})
		}
	}
	head := t.Rows[h.row]
	for _, row := range t.Rows[h.row+1:] {
		for _, cell := range row.Cells {
			switch {
			case head.At(cell.Column).Text != "" || cell.Kind == sheet.Merged:
			case row.Fields > head.Fields: // so the row's other cells may have slipped
				t.rejectUnheaded(cell)
			case holdsNotes(row):
			default:
				t.once("aside", func() lang.Diagnostic {
					return fault.Warnf(t.Span(cell), "%s stands under no heading, so it is ignored", sheet.Quote(cell.Text))
				})
			}
		}
	}
}

// holdsNotes marks a row with nothing but a remark.
func holdsNotes(row sheet.Row) bool {
	return isRemark(row.Cells[0].Text) && !slices.ContainsFunc(row.Cells, looksNumeric)
}

// checkShortRows warns of a CSV row that ends early: a cell may have been left out, and the rest have slipped.
func (t *table) checkShortRows(h header, rows []sheet.Row) {
	last := int(h.columns[len(h.columns)-1].Column)
	for _, row := range rows {
		if 0 < row.Fields && row.Fields < last {
			t.once("short", func() lang.Diagnostic {
				return fault.Warnf(t.Span(row.Cells[len(row.Cells)-1]), "this row ends after %d of the header's %d columns", row.Fields, last).
					WithHint("if its last cells are meant to be empty, add their separators")
			})
		}
	}
}

func (t *table) rejectUnheaded(cell sheet.Cell) {
	hint := `give its column a heading, or put quotes around a cell that holds the separator: "1,234.5"`
	if t.Source.Sheet != "" {
		hint = "give its column a heading, or empty the cell"
	}
	t.once("unheaded", func() lang.Diagnostic {
		return lang.Errorf(t.Span(cell), "%s stands under no heading", sheet.Quote(cell.Text)).WithHint("%s", hint)
	})
}

// checkTitles warns of a row above the header that looks like data, as after sorting the header in with the rest.
func (t *table) checkTitles(h header, values []valueColumn) {
	values = filter(values, func(v valueColumn) bool { return !v.param.Symbolic })
	for _, row := range t.Rows[:h.row] {
		isEntry := values != nil && !slices.ContainsFunc(values, func(v valueColumn) bool {
			return !looksNumeric(row.At(v.Column)) || restsOnColumn(row.At(v.Column)) || row.At(v.keys[0].Column).Kind == sheet.Empty
		})
		if isEntry || t.givesScalar(row) {
			t.report(fault.Warnf(t.Span(row.Cells[0]), "this row looks like data, but it stands above the header, so it is ignored").
				WithNote(t.Span(h.columns[0].Cell), "the header is here"))
			return
		}
	}
}

func (t *table) givesScalar(row sheet.Row) bool {
	return len(row.Cells) > 1 && looksNumeric(row.Cells[1]) && slices.ContainsFunc(t.inputsNamed(row.Cells[0].Text), isScalar)
}

// seemsLong reports that a row is meant as the header of a parameter's table, and is not a note that mentions one.
func (t *table) seemsLong(h header) bool {
	return slices.ContainsFunc(filter(h.columns, column.isValues), func(c column) bool {
		if slices.ContainsFunc(h.columns, column.isIndex) {
			return true
		}
		return len(h.columns) > 1 && h.row+1 < len(t.Rows) && (c.params[0].Symbolic && h.row == 0 || looksNumeric(t.Rows[h.row+1].At(c.Column)))
	})
}

// explainShapeless reports a table with no usable header, if it seems meant for the model.
func (t *table) explainShapeless() bool {
	first := t.Span(t.Rows[0].Cells[0])
	isMeant := func(h header) bool {
		return t.seemsLong(h) && slices.ContainsFunc(h.columns, func(c column) bool { return c.isValues() && !t.isOptional(c.params[0]) })
	}
	if at := slices.IndexFunc(t.headers, isMeant); at >= 0 {
		t.report(t.explainLong(t.headers[at]))
		return true
	}
	if at := slices.IndexFunc(t.Rows[:len(t.headers)], t.givesScalar); at >= 0 {
		t.report(lang.Errorf(t.Span(t.Rows[at].Cells[0]), "this table of scalars has no header").WithHint("head its two columns name and value"))
		return true
	}
	for _, input := range []*lang.Input{t.namedSet, t.namedParam} {
		if input != nil {
			t.report(lang.Errorf(first, "this table is named after %s, but no row is a header for it", input.Name).
				WithHint("%s", t.remedy(t.likelyHeader(), input)))
			return true
		}
	}
	hint := t.misspeltHeading(t.headers[0])
	for _, h := range t.headers {
		if indexed, fits := h.bestIndexed(); fits {
			values := filter(indexed.columns, column.isValues)
			hint = "to have it read, " + shapeHint(values[0].params[0])
			break
		}
	}
	if nearest := t.misnamed(); nearest != nil {
		hint = "did you mean to name it " + nearest.Name + "?"
	}
	if hint != "" {
		t.report(fault.Warnf(first, "neither the name %s nor any header fits the model, so this table is ignored", sheet.Quote(t.Name)).WithHint("%s", hint))
	}
	return hint != ""
}

// misnamed is the input that the table may have been meant to be named after, if the source lacks it.
func (t *table) misnamed() *lang.Input {
	if nearest := t.exact[t.nearest(t.Name)]; nearest != nil && !t.gives(nearest) && !t.isOptional(nearest) {
		return nearest
	}
	return nil
}

// remedy says how to change a table that doesn't fit an input, or else the model.
func (t *table) remedy(h header, input *lang.Input) string {
	if hint := t.misspeltHeading(h); hint != "" {
		return hint + " Or " + shapeHint(input)
	}
	if offer := t.offerIndex(h, input); offer != "" {
		return shapeHint(input) + "; or, " + offer
	}
	return shapeHint(input)
}

func (t *table) explainLong(h header) lang.Diagnostic {
	values := filter(h.columns, column.isValues)
	for i, c := range values {
		if first := slices.IndexFunc(values[:i], func(other column) bool { return other.params[0] == c.params[0] }); first >= 0 && len(c.params) == 1 {
			return lang.Errorf(t.Span(c.Cell), "%s heads two columns", c.params[0].Name).
				WithNote(t.Span(values[first].Cell), "this is the first").WithHint("keep one of the two")
		}
	}
	at := slices.IndexFunc(values, func(c column) bool {
		_, fits := h.keyColumns(c.params[0])
		return !fits || len(c.params) > 1
	})
	return t.explainMisfit(h, values[max(at, 0)])
}

func (t *table) explainMisfit(h header, c column) lang.Diagnostic {
	if len(c.params) > 1 {
		return t.ambiguousName(c.Cell, c.params)
	}
	param, has := c.params[0], "no column is headed by a set"
	if index := filter(h.columns, column.isIndex); index != nil {
		has = "this table's index is " + spell.Some(headings(index), mostNamed)
	}
	if isScalar(param) {
		return lang.Errorf(t.Span(c.Cell), "%s is a single value, so it can't head a column of them", param.Name).WithHint("%s", shapeHint(param))
	}
	hint := t.remedy(h, param)
	if !strings.Contains(hint, "\n") {
		hint += fmt.Sprintf("\n    If this column is something else, add to the model: ignore sheet %s column %s", literal(t.Name), literal(c.Text))
	}
	return lang.Errorf(t.Span(c.Cell), "%s is indexed by %s, but %s", param.Name, strings.Join(headingsOf(param), ", "), has).WithHint("%s", hint)
}

func (t *table) ambiguousName(cell sheet.Cell, inputs []*lang.Input) lang.Diagnostic {
	return lang.Errorf(t.Span(cell), "%s may mean %s or %s", sheet.Quote(cell.Text), inputs[0].Name, inputs[1].Name).
		WithHint("spell it exactly as one of them")
}

func shapeHint(input *lang.Input) string {
	header := headingsOf(input)
	switch {
	case input.IsSet:
		return fmt.Sprintf("list it in a table named %s, with the header: %s", input.Name, strings.Join(header, ", "))
	case isScalar(input):
		return "put it in a table with the header: name, value"
	}
	return "give it a table with the header: " + strings.Join(append(header, input.Name), ", ")
}

func (t *table) misspeltHeading(h header) string {
	for _, c := range filter(h.columns[:min(len(h.columns), mostWarnings)], column.isUnknown) {
		if nearest := t.nearest(c.Text); nearest != "" && c.singular == nil {
			return fmt.Sprintf("did you mean %s for %s?", nearest, sheet.Quote(c.Text))
		}
	}
	return ""
}

func (v vocabulary) nearest(text string) string { return spell.Nearest(text, maps.Keys(v.exact)) }
