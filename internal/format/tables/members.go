package tables

import (
	"slices"

	"bilc/internal/format/fault"
	"bilc/lang"
)

// This file knows what all the sources together say of the sets.

// given lists the tables for an input, in the order of their sources.
func (r *reading) given(name string) []lang.Table { return r.givenBy(name, true) }

func (r *reading) givenBy(name string, scenariosToo bool) (tables []lang.Table) {
	for _, work := range r.bindings {
		if scenariosToo || !work.from.Scenario {
			tables = append(tables, filter(work.from.Data, func(t lang.Table) bool { return t.Name == name && !t.Scale })...)
		}
	}
	return tables
}

// membersOf lists those of the first of the sets that is known. It is nil if none is.
func (r *reading) membersOf(sets []string) (members []string) {
	for _, name := range sets {
		switch set := r.exact[name]; {
		case r.Members != nil:
			members = r.Members(name)
		case set == nil || !set.IsSet || len(keyHeadings(set)) > 1:
		case set.Defined:
			members = set.Members
		default:
			for _, t := range r.given(name) {
				eachMention(t, func(_ int, text string) { members = append(members, text) })
			}
		}
		if members != nil {
			return members
		}
	}
	return nil
}

// eachMention visits the parts of a table's keys, with their positions.
func eachMention(t lang.Table, visit func(part int, text string)) {
	for _, entry := range t.Entries {
		for part, text := range entry.Key {
			visit(part, text)
		}
	}
	var walk func(value lang.JSON, part int)
	walk = func(value lang.JSON, part int) {
		for key, inner := range value.Fields() {
			visit(part, key.Text())
			walk(inner, part+1)
		}
		for item := range value.Items() {
			if item.Kind() < lang.JSONArray {
				visit(part, item.Text())
			}
			for i, inner := range slices.Collect(item.Items()) {
				visit(part+i, inner.Text())
			}
		}
	}
	walk(t.Nested, 0)
}

// markMentioned sets the entries for the members that the model or any data names.
func (r *reading) markMentioned(wanted map[member]bool) {
	sets := map[string]bool{}
	for m := range wanted {
		sets[m.set] = true
	}
	mark := func(m member) {
		if _, isWanted := wanted[m]; isWanted {
			wanted[m] = true
		}
	}
	for set := range sets {
		for _, text := range r.membersOf([]string{set}) {
			mark(member{set, text})
		}
	}
	for _, input := range r.schema {
		headings := keyHeadings(input)
		if !slices.ContainsFunc(slices.Concat(headings...), func(set string) bool { return sets[set] }) {
			continue
		}
		for _, t := range r.given(input.Name) {
			eachMention(t, func(part int, text string) {
				for i := 0; part < len(headings) && i < len(headings[part]); i++ {
					mark(member{headings[part][i], text})
				}
			})
		}
	}
}

// checkEmptySets warns of a set whose table has a header and no rows.
func (r *reading) checkEmptySets() (warnings lang.Diagnostics) {
	for _, set := range r.schema {
		all := r.given(set.Name)
		if !set.IsSet || !isRequired(set) || all == nil {
			continue
		}
		deciding := all[0]
		if listed := filter(all, func(t lang.Table) bool { return !t.Implied }); listed != nil {
			deciding = listed[len(listed)-1]
			if len(set.Index) > 0 && (len(listed) > 1 || r.membersOf(setNames(set.Index[0])) == nil) {
				continue
			}
		}
		if len(deciding.Entries) == 0 && deciding.Nested.Kind() == lang.JSONAbsent {
			warnings = append(warnings, fault.Warnf(deciding.Place.Span(), "this table has a header and no rows, so %s is empty", set.Name))
		}
	}
	return warnings
}
