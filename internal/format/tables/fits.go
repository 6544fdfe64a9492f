package tables

import (
	"fmt"
	"slices"
	"strings"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

// A fit is a way in which a table's header can give one input, whatever else the table holds.
type fit struct {
	table  *table
	header header
	input  *lang.Input
	keys   []column
	// values is one column of them, or one for each member of the subscript that runs across.
	// For a set, it is nil or a column of Yes and No.
	values []column
	across int // -1 if none does
}

// find takes a column for each of the wanted headings, in the plural before the singular.
func (h header) find(wanted [][]string, but int32) ([]column, bool) {
	var keys []column
	for _, sets := range wanted {
		free := filter(h.columns, func(c column) bool { return c.Column != but && !hasColumn(keys, c.Column) && c.mayName(sets) })
		if free == nil {
			return nil, false
		}
		keys = append(keys, free[max(0, slices.IndexFunc(free, func(c column) bool { return c.namesOneOf(sets) }))])
	}
	return keys, true
}

// findFit looks for the named columns, or else for those that the input and its sets head.
func (t *table) findFit(input *lang.Input, named []string) (best fit, found bool) {
	for _, h := range t.headers {
		f, ok := fit{table: t, header: h, input: input, across: -1}, false
		for _, name := range named {
			f.values = append(f.values, filter(h.columns, func(c column) bool { return among([]string{name}, c.Text) })...)
		}
		switch {
		case named != nil && f.values == nil:
		case input.IsSet:
			ok = f.fitSet()
		default:
			ok = f.fitParam(len(named))
		}
		// A lone heading may be a title over the header itself.
		if ok && (!found || len(best.header.columns) == 1 && len(h.columns) > 1) {
			best, found = f, true
		}
	}
	return best, found
}

func (f *fit) fitSet() (ok bool) {
	wanted, h := keyHeadings(f.input), f.header
	marks := f.values
	if marks == nil {
		marks = filter(h.columns, func(c column) bool { return c.namesOneOf([]string{f.input.Name}) })
	}
	switch {
	case len(marks) == 1 && f.table.marksSubset(h, marks[0], f.input):
		f.values = marks
		f.keys, ok = h.find(wanted, marks[0].Column)
	case f.values != nil:
		f.keys, f.values = f.values[:min(len(f.values), len(wanted))], nil
		ok = len(f.keys) == len(wanted)
	case len(wanted) == 1: // a column of the set that holds it would give them all
		f.keys, ok = h.find([][]string{{f.input.Name}}, 0)
	default:
		f.keys, ok = h.find(wanted, 0)
	}
	return ok
}

func (f *fit) fitParam(named int) (ok bool) {
	wanted, h := keyHeadings(f.input), f.header
	if named == 0 {
		f.values = filter(h.columns, func(c column) bool { return slices.Contains(f.table.inputsNamed(c.Text), f.input) })
	}
	if len(f.values) == 1 && len(wanted) > 0 {
		if keys, ok := h.find(wanted, f.values[0].Column); ok {
			f.keys = keys
			return true
		}
	}
	if len(f.values) < named || named == 0 && f.table.Members != nil {
		return false
	}
	for across := len(wanted) - 1; across >= 0 && len(wanted) > 1; across-- {
		keys, ok := h.find(slices.Delete(slices.Clone(wanted), across, across+1), 0)
		if !ok {
			continue
		}
		if named == 0 {
			members := foldedSet(f.table.membersOf(wanted[across]))
			f.values = filter(h.columns, func(c column) bool { return members[c.folded] && !hasColumn(keys, c.Column) })
		}
		if f.values != nil {
			f.keys, f.across = keys, across
			return true
		}
	}
	return false
}

func foldedSet(texts []string) map[string]bool {
	set := make(map[string]bool, len(texts))
	for _, text := range texts {
		set[fold(text)] = true
	}
	return set
}

// keyed is the input as far as the rows' keys go.
func (f fit) keyed() *lang.Input {
	input := *f.input
	if isParam(f.input) && f.across >= 0 {
		input.Index = slices.Delete(slices.Clone(input.Index), f.across, f.across+1)
	}
	return &input
}

func (f fit) used() []column { return slices.Concat(f.keys, f.values) }

func (f fit) rows() []sheet.Row { return f.table.keyedRows(f.header, f.keyed(), f.used(), f.keys) }

func (f fit) read() {
	t := f.table
	t.checkUnused(f.header, f.used())
	rows := f.rows()
	switch {
	case f.input.IsSet:
		f.readSet(rows)
	case f.across >= 0:
		t.readAcross(f, rows)
	default:
		t.readColumns([]valueColumn{{f.values[0], f.input, f.keys}}, rows)
	}
}

func (f fit) readSet(rows []sheet.Row) {
	t := f.table
	if f.values != nil {
		rows = filter(rows, func(row sheet.Row) bool {
			cell := row.At(f.values[0].Column)
			yes, isAnswer := cell.YesNo()
			if !isAnswer && isFilled(cell) {
				t.once("answer", func() lang.Diagnostic {
					return lang.Errorf(t.Span(cell), "%s must be Yes or No, but the cell holds %s", f.input.Name, sheet.Quote(cell.Text))
				})
			}
			return yes
		})
	} else {
		t.markListed(f.keys)
	}
	list := implication{set: f.input, table: t, keys: f.keys, rows: rows}.list()
	list.Implied = false
	t.from.Data = append(t.from.Data, list)
}

// propose offers the rows, and the headings across, as the members of sets that no table lists.
func (f fit) propose() {
	t := f.table
	if f.input.IsSet {
		return
	}
	t.proposeSets(f.header, []valueColumn{{param: f.keyed(), keys: f.keys}}, f.rows())
	if f.across < 0 || t.given(f.input.Index[f.across].Set) != nil {
		return
	}
	if set := t.exact[f.input.Index[f.across].Set]; set != nil && isRequired(set) && len(keyHeadings(set)) == 1 {
		list := lang.Table{Name: set.Name, Place: t.Place(f.values[0].Cell), Implied: true}
		for _, c := range f.values {
			list.Entries = append(list.Entries, lang.Entry{Key: []string{c.Text}, Place: t.Place(c.Cell)})
		}
		t.from.Data = append(t.from.Data, list)
	}
}

// rule is the line that would make the model read it.
func (f fit) rule() string {
	line := fmt.Sprintf("read %s from sheet %s", f.input.Name, literal(f.table.Name))
	switch {
	case f.across < 0 && f.values != nil:
		return line + " column " + literal(f.values[0].Text)
	case f.input.IsSet && len(f.keys) == 1:
		return line + " column " + literal(f.keys[0].Text)
	}
	return line
}

func (f fit) place() sheet.Cell { return slices.Concat(f.values, f.keys)[0].Cell }

// repeats reports that a key comes twice, totals aside.
func (f fit) repeats() bool {
	seen := map[string]bool{}
	for _, row := range f.table.filledRows(f.header, f.keys) {
		id := strings.Join(keyOf(row, f.keys), "\x00")
		if seen[id] && !isCalledTotal(row, f.keys) {
			return true
		}
		seen[id] = true
	}
	return false
}
