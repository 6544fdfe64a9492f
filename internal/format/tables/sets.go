package tables

import (
	"slices"
	"strings"

	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// bindSet reads the table as a list of the set that it is named after.
func (t *table) bindSet(h header) bool {
	keys, ok := h.keyColumns(t.namedSet)
	if !ok || len(h.columns) == 1 || slices.ContainsFunc(h.columns, column.isValues) {
		return false
	}
	// A single heading may be part of a title, such as "Clients, 2025".
	if len(keys) == 1 && slices.ContainsFunc(t.headers[h.row+1:], func(later header) bool { return slices.ContainsFunc(later.columns, column.isSurelyIndex) }) {
		return false
	}
	t.listSet(h, keys)
	return true
}

func (t *table) listSet(h header, keys []column) {
	t.checkUnused(h, keys)
	index, parts := keys[:len(t.namedSet.Index)], keys[len(t.namedSet.Index):]
	t.markListed(keys)
	rows := t.dataRows(h, t.namedSet, keys, keys)
	list := lang.Table{Name: t.namedSet.Name, Place: t.Place(keys[0].Cell), Entries: make([]lang.Entry, 0, len(rows))}
	for _, row := range rows {
		key := keys
		if !t.hasKey(row, index) {
			continue
		}
		if !slices.ContainsFunc(parts, func(c column) bool { return row.At(c.Column).Kind != sheet.Empty }) {
			key = index // whose set is empty
		} else if !t.hasKey(row, parts) {
			continue
		}
		list.Entries = append(list.Entries, lang.Entry{Key: keyOf(row, key), Place: t.Place(row.At(key[len(key)-1].Column))})
	}
	t.from.Data = append(t.from.Data, list)
}

// bindList reads a table in which one set is the only heading with a meaning.
func (t *table) bindList() bool {
	headers := t.headers
	if t.namedParam != nil && t.namedSet == nil || slices.ContainsFunc(headers, t.seemsLong) {
		return false
	}
	for i, h := range headers {
		keys := filter(h.columns, column.isIndex)
		if t.namedSet != nil && len(h.columns) == 1 && t.isMemberHeading(h.columns[0]) {
			keys = h.columns
		}
		if len(keys) != 1 || i+1 < len(headers) && t.isTitleOver(h, headers[i+1]) {
			continue
		}
		if t.namedSet == nil {
			return t.proposeList(h, keys[0])
		}
		if wanted := keyHeadings(t.namedSet); len(wanted) == 1 && (keys[0].isUnknown() || keys[0].namesOneOf(wanted[0])) {
			t.listSet(h, keys)
			return true
		}
	}
	return false
}

// isMemberHeading knows the words, beside its own name, that may head the list of a set.
func (t *table) isMemberHeading(c column) bool {
	singular := strings.TrimSuffix(fold(t.namedSet.Name), "s")
	return c.isUnknown() && (slices.Contains([]string{nameHeading, "member", "members", "id"}, c.folded) ||
		c.folded == singular && len(singular) > 2 || slices.Contains(c.singular, t.namedSet.Name))
}

// isTitleOver spots a title that is a set's name, above the header itself. Directly under the same
// name, a cell can't be told from a member, and stays one.
func (t *table) isTitleOver(h, next header) bool {
	at := slices.IndexFunc(next.columns, column.isSurelyIndex)
	if at < 0 {
		return false
	}
	title, heading := h.columns[0], next.columns[at]
	if !heading.namesOneOf(title.sets) {
		return t.namedSet != nil && title.namesOneOf([]string{t.namedSet.Name}) && heading.namesOneOf(slices.Concat(keyHeadings(t.namedSet)...))
	}
	if len(h.columns) != len(next.columns) || t.Rows[next.row].Line() > t.Rows[h.row].Line()+1 {
		return true
	}
	t.report(fault.Warnf(t.Span(heading.Cell), "%s repeats the heading above it, and is read as a member", sheet.Quote(heading.Text)).
		WithHint("if the row above is a title, put an empty row under it"))
	return false
}

// bindFreelyHeadedSet reads a set of tuples under headings such as from, to. They can't be mistaken for
// a first member, as the sets that would hold its parts are known and don't.
func (t *table) bindFreelyHeadedSet() bool {
	if t.namedSet == nil {
		return false
	}
	wanted, headers := keyHeadings(t.namedSet), t.headers
	at := slices.IndexFunc(headers, func(h header) bool { return len(h.columns) > 1 })
	if at < 0 || len(headers[at].columns) != len(wanted) {
		return false
	}
	for i, c := range headers[at].columns {
		isFree := c.isUnknown() && isWord(c.Cell) && t.isKnownOutside(c.Text, wanted[i])
		if !isFree && !c.namesOneOf(wanted[i]) {
			return false
		}
	}
	t.listSet(headers[at], headers[at].columns)
	return true
}

func (b *binding) isKnownOutside(text string, sets []string) bool {
	return slices.ContainsFunc(b.from.Data, func(list lang.Table) bool {
		return slices.Contains(sets, list.Name) &&
			!slices.ContainsFunc(list.Entries, func(e lang.Entry) bool { return slices.Contains(e.Key, text) })
	})
}
