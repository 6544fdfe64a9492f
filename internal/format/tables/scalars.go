package tables

import (
	"slices"
	"strings"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

var nameHeadings = []string{nameHeading, "parameter", "variable"}

// fitScalars finds the columns name and value. Two other words will do, above the name of a scalar and a number.
func (t *table) fitScalars(h header) (name, value column, ok bool) {
	names := slices.IndexFunc(h.columns, func(c column) bool {
		return !c.isIndex() && slices.Contains(nameHeadings, c.folded)
	})
	values := slices.IndexFunc(h.columns, func(c column) bool { return c.folded == valueHeading })
	if names >= 0 && values >= 0 {
		return h.columns[names], h.columns[values], true
	}
	if len(h.columns) != 2 || h.row+1 == len(t.Rows) || t.mayBeMatrix() || t.namedSet != nil {
		return name, value, false
	}
	name, value, next := h.columns[0], h.columns[1], t.Rows[h.row+1]
	inputs := t.inputsNamed(next.At(name.Column).Text)
	return name, value, name.isUnknown() && isWord(value.Cell) && len(inputs) == 1 && isScalar(inputs[0]) && looksNumeric(next.At(value.Column))
}

func isScalar(input *lang.Input) bool { return !input.IsSet && len(input.Index) == 0 }

func (t *table) bindScalars(h header) bool {
	name, value, ok := t.fitScalars(h)
	if !ok {
		return false
	}
	used := []column{name, value}
	t.checkUnused(h, used)
	t.checkTitles(h, nil)
	type line struct {
		list *entryList
		key  []string
		cell sheet.Cell
	}
	var lines []line
	var lists []*entryList
	listOf, notation := map[*lang.Input]*entryList{}, t.Notation()
	for _, row := range t.keptRows(h, nil, used[:1], t.filledRows(h, used)) {
		if !t.hasKey(row, used[:1]) {
			continue
		}
		label, cell := row.At(name.Column), row.At(value.Column)
		param, key := t.readEntryName(label, cell.Kind != sheet.Empty)
		if param == nil {
			continue
		}
		if listOf[param] == nil {
			listOf[param] = t.newEntries(param, label, notation, 1)
			lists = append(lists, listOf[param])
		}
		if !param.Symbolic {
			notation.Observe(cell)
		}
		if list := listOf[param]; cell.Kind != sheet.Empty {
			lines = append(lines, line{list, key, cell})
		} else if list.wantsBlank() {
			list.addBlank(key, t.Gap(row, value.Column))
		}
	}
	for _, l := range lines {
		l.list.add(l.key, l.cell)
	}
	for _, list := range lists {
		list.finish()
	}
	return true
}

// mostWarnings is how many undeclared names are reported singly from one source.
const mostWarnings = 40

// readEntryName reads a name such as budget or need[c1]. It returns nil for one that can take no value.
func (t *table) readEntryName(label sheet.Cell, hasValue bool) (*lang.Input, []string) {
	name, key := label.Text, []string(nil)
	inputs := t.inputsNamed(name)
	if inputs == nil {
		name, key = cutSubscripts(name)
		inputs = t.inputsNamed(name)
	}
	switch {
	case len(inputs) == 1 && isParam(inputs[0]) && len(inputs[0].Index) == len(key):
		return inputs[0], key
	case !hasValue:
	case inputs == nil:
		t.unknownNames = append(t.unknownNames, spareColumn{t, column{Cell: label, folded: name}})
	case len(inputs) > 1:
		t.once("name", func() lang.Diagnostic { return t.ambiguousName(label, inputs) })
	default:
		t.once("name", func() lang.Diagnostic {
			return lang.Errorf(t.Span(label), "%s is not a single value, so it has no place among names and values", label.Text).
				WithHint("%s", shapeHint(inputs[0]))
		})
	}
	return nil, nil
}

// cutSubscripts splits advertiser[c1].buy[p1] into advertiser.buy and c1, p1.
func cutSubscripts(text string) (name string, key []string) {
	for {
		before, rest, opened := strings.Cut(text, "[")
		inside, after, closed := strings.Cut(rest, "]")
		if !opened || !closed || len(key) > 100 {
			return name + text, key
		}
		for member := range strings.SplitSeq(inside, ",") {
			key = append(key, strings.Trim(strings.TrimSpace(member), `"`))
		}
		name, text = name+before, after
	}
}

// bindRowOfScalars reads a long table with no index: the names of scalars, and one row of values.
func (t *table) bindRowOfScalars(h header) bool {
	used := filter(h.columns, column.isValues)
	if h.row != len(t.Rows)-2 || used == nil || slices.ContainsFunc(h.columns, func(c column) bool {
		return c.isIndex() || !isWord(c.Cell) || len(c.params) > 1 || c.isValues() && !isScalar(c.params[0])
	}) {
		return false
	}
	t.checkUnused(h, used)
	row, notation := t.Rows[h.row+1], t.Notation()
	for _, c := range filter(used, func(c column) bool { return !c.params[0].Symbolic }) {
		notation.Observe(row.At(c.Column))
	}
	for _, c := range used {
		if cell := row.At(c.Column); cell.Kind != sheet.Empty {
			entries := t.newEntries(c.params[0], c.Cell, notation, 1)
			entries.add(nil, cell)
			entries.finish()
		}
	}
	return true
}
