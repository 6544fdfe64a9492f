package tables

import (
	"cmp"
	"slices"
	"strings"

	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// An implication offers the index of a table as the members of a set that no table lists.
type implication struct {
	set      *lang.Input
	strength strength
	table    *table
	keys     []column
	rows     []sheet.Row
}

type strength int

const (
	byHeading strength = iota // the set only heads the index column
	byIndex                   // it is the index of the table's parameters
	byName                    // the table is named after it, too
)

func (t *table) proposeSets(h header, values []valueColumn, rows []sheet.Row) {
	propose := func(set *lang.Input, keys []column, s strength) {
		if set != nil && set.IsSet && !set.Defined && len(keyHeadings(set)) == len(keys) && (len(set.Index) == 0 || s == byName) {
			t.implied = append(t.implied, implication{set, s, t, keys, rows})
		}
	}
	if t.namedSet != nil {
		if keys, ok := h.keyColumns(t.namedSet); ok {
			propose(t.namedSet, keys, byName)
		}
	}
	for _, v := range values {
		// In Items, weight, toll the rows are those of Items, and not of the Tolled within it.
		set := v.param.Index[0].Set
		holdsAll := !slices.ContainsFunc(values, func(other valueColumn) bool {
			return slices.ContainsFunc(other.param.Index, func(axis lang.Axis) bool { return !slices.Contains(setNames(axis), set) })
		})
		if holdsAll {
			propose(t.exact[set], v.keys, byIndex)
			break
		}
	}
	if keys := values[0].keys; len(keys) == 1 && keys[0].isIndex() {
		propose(t.exact[keys[0].sets[0]], keys, byHeading)
	}
}

// proposeList reads a long table that has none of the model's parameters.
func (t *table) proposeList(h header, key column) bool {
	set := t.exact[key.sets[0]]
	if set == nil || len(keyHeadings(set)) > 1 || t.nearest(t.Name) != "" && t.nearest(t.Name) != set.Name {
		return false
	}
	keys := []column{key}
	t.checkUnused(h, keys)
	if !set.Defined {
		t.implied = append(t.implied, implication{set, byHeading, t, keys, t.keyedRows(h, set, keys, keys)})
	}
	return true
}

// implySets gives each set that no table lists the members of its best implication.
func (b *binding) implySets() {
	slices.SortStableFunc(b.implied, func(x, y implication) int {
		return cmp.Or(cmp.Compare(min(len(y.rows), 1), min(len(x.rows), 1)), cmp.Compare(y.strength, x.strength), cmp.Compare(len(y.rows), len(x.rows)))
	})
	settled := map[string]bool{}
	for _, list := range b.from.Data {
		settled[list.Name] = settled[list.Name] || len(list.Entries) > 0
	}
	for i, best := range b.implied {
		isList := func(list lang.Table) bool { return list.Name == best.set.Name }
		if settled[best.set.Name] || len(best.rows) == 0 && slices.ContainsFunc(b.from.Data, isList) {
			continue
		}
		// A list that is only a header was left unfilled.
		list := best.list()
		settled[list.Name], b.from.Data = true, append(slices.DeleteFunc(b.from.Data, isList), list)
		best.table.markListed(best.keys)
		b.singular[list.Place] = b.axes[best.keys[0].folded] == nil && best.keys[0].singular != nil && best.strength != byName
		b.checkOrder(list, filter(b.implied[i+1:], func(other implication) bool {
			return other.set == best.set && other.strength == best.strength && len(other.rows) == len(best.rows)
		}))
	}
}

// list leaves out repeats, which are reported for the table's parameters.
func (m implication) list() lang.Table {
	list := lang.Table{Name: m.set.Name, Place: m.table.Place(m.keys[0].Cell), Implied: len(m.set.Index) == 0}
	list.Entries = make([]lang.Entry, 0, len(m.rows))
	seen := make(map[string]bool, len(m.rows))
	for _, row := range m.rows {
		entry := lang.Entry{Key: keyOf(row, m.keys), Place: m.table.Place(row.At(m.keys[0].Column))}
		if id := identify(entry); !seen[id] {
			seen[id], list.Entries = true, append(list.Entries, entry)
		}
	}
	return list
}

func identify(entry lang.Entry) string { return strings.Join(entry.Key, "\x00") }

// checkOrder warns where two tables have an equal claim to a set, and disagree on its order.
func (b *binding) checkOrder(list lang.Table, rivals []implication) {
	identities := func(list lang.Table) []string {
		ids := make([]string, len(list.Entries))
		for i, entry := range list.Entries {
			ids[i] = identify(entry)
		}
		return ids
	}
	for _, rival := range rivals {
		ours, theirs := identities(list), identities(rival.list())
		if !slices.Equal(ours, theirs) && slices.Equal(slices.Sorted(slices.Values(ours)), slices.Sorted(slices.Values(theirs))) {
			b.report(fault.Warnf(list.Place.Span(), "%s takes its order from this table", list.Name).
				WithNote(rival.table.Span(rival.keys[0].Cell), "this one has another order").
				WithHint("if the order matters, list the members in a table named %s", list.Name))
			return
		}
	}
}
