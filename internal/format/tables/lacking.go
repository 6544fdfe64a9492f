package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

// This file finds data for the declarations that lack it.

// Offers say, by a declaration's name, where its data may be. Each has a hint with the line to paste, and perhaps notes.
type Offers map[string]lang.Diagnostic

// supply reads each chosen input that lacks data from the one table that fits it. It never does so for one with a default.
func (r *reading) supply(chosen func(*lang.Input) bool) {
	var lacking []*lang.Input
	fits, claims := map[*lang.Input][]fit{}, map[lang.Place]int{}
	for _, input := range filter(r.schema, chosen) {
		given := r.givenBy(input.Name, false)
		if input.Defined || given != nil && !r.isWeaklyImplied(given) || r.Members != nil && input.HasDefault {
			continue
		}
		lacking, fits[input] = append(lacking, input), r.bestFits(input, given != nil)
		for _, f := range fits[input] {
			if !input.HasDefault {
				claims[f.table.Place(f.place())]++
			}
		}
	}
	// Lists come first, since they say which of a matrix's columns are members.
	inMatrix := func(input *lang.Input) bool { return len(fits[input]) > 0 && fits[input][0].table.isMatrix }
	for _, input := range append(slices.DeleteFunc(slices.Clone(lacking), inMatrix), filter(lacking, inMatrix)...) {
		switch all := fits[input]; {
		case all == nil:
		case input.HasDefault:
			all[0].table.passedOver = append(all[0].table.passedOver, all[0])
		case len(all) == 1 && claims[all[0].table.Place(all[0].place())] == 1 && all[0].isWhole():
			f, t := all[0], all[0].table
			t.from.Data = slices.DeleteFunc(t.from.Data, func(implied lang.Table) bool { return implied.Name == input.Name })
			f.read()
			t.taken = append(t.taken, f)
		default:
			r.offer(input, all, "this fits it by its headers")
		}
	}
}

// isWeaklyImplied marks a set that only a heading in the singular has given. A list under its own name comes first.
func (r *reading) isWeaklyImplied(given []lang.Table) bool {
	return len(given) == 1 && given[0].Implied && slices.ContainsFunc(r.bindings, func(b *binding) bool { return b.singular[given[0].Place] })
}

// bestFits prefers, for a set, a list with no repeats, and then one under its own name.
func (r *reading) bestFits(input *lang.Input, ownNameOnly bool) []fit {
	const repeating, singular = 2, 1
	var best []fit
	least := repeating + singular
	if ownNameOnly || isParam(input) {
		least = 0
	}
	for _, work := range r.bindings {
		for _, t := range work.tables {
			if work.from.Scenario || isScalar(input) {
				break
			}
			f, ok := t.findFit(input, nil)
			if !ok || f.isTaken() || t.isFaulty() {
				continue
			}
			rank := 0
			if f.repeats() {
				rank += repeating
			}
			if input.IsSet && len(f.keys) == 1 && f.values == nil && !f.keys[0].isIndex() {
				rank += singular
			}
			if rank < least {
				best, least = nil, rank
			}
			if rank == least {
				best = append(best, f)
			}
		}
	}
	return best
}

// isTaken reports that the columns give another declaration already.
func (f fit) isTaken() bool {
	t := f.table
	switch {
	case f.values != nil:
		return slices.ContainsFunc(f.values, func(c column) bool {
			return t.isUsed(c) || slices.ContainsFunc(t.misfits, func(m misfit) bool { return m.table.Source == t.Source && m.Column == c.Column })
		})
	case len(f.keys) > 1 && t.namedSet != nil && t.namedSet != f.input:
		return true
	case f.input.HasDefault && !slices.ContainsFunc(f.keys, func(c column) bool { return !t.isUsed(c) }):
		return true
	}
	return !slices.ContainsFunc(f.keys, func(c column) bool { return !t.listed[columnID{t.Source, c.Column}] })
}

// isWhole is false for a column that may hold only some of a set's members, as the index of a sparse table does.
func (f fit) isWhole() bool {
	switch t := f.table; {
	case isParam(f.input) || len(f.keys) > 1 || f.values != nil:
		return true
	case t.isMatrix:
		across := foldedSet(t.membersOf(keyHeadings(t.namedParam)[1]))
		return len(across) > 0 && slices.ContainsFunc(f.header.columns, func(c column) bool {
			return c.isValues() && !across[c.folded] && isRequired(c.params[0])
		})
	default:
		return !t.isUsed(f.keys[0]) && !f.repeats()
	}
}

// isFaulty marks a table whose own error, or the warning for a misnamed matrix, would be lost if something were taken from it.
func (t *table) isFaulty() bool {
	return slices.Contains(t.shapeless, t) && (t.isMeant() && t.Members == nil || t.misnamed() != nil && len(t.misnamed().Index) == 2)
}

func (r *reading) offer(input *lang.Input, fits []fit, note string) {
	const mostOffered = 4
	offer := lang.Diagnostic{Hint: "if it is to be read from there, add to the model:"}
	if len(fits) > 1 {
		offer.Hint = "add one of these lines to the model:"
	}
	for _, f := range fits[:min(len(fits), mostOffered)] {
		offer = offer.WithNote(f.table.Span(f.place()), "%s", note)
		offer.Hint += "\n    " + f.rule()
	}
	r.offers[input.Name] = offer
}

// offerOtherNames suggests the columns that are not read, for the declarations that nothing fits.
func (r *reading) offerOtherNames() {
	for _, input := range filter(r.schema, isRequired) {
		if _, offered := r.offers[input.Name]; offered || r.givenBy(input.Name, false) != nil || isScalar(input) {
			continue
		}
		var fits []fit
		for _, work := range r.bindings {
			for _, t := range work.tables {
				if len(t.Rows) > 1 && !work.from.Scenario {
					fits = append(fits, t.spareFits(input)...)
				}
			}
		}
		// A heading that shares a word with the name is the likeliest.
		slices.SortStableFunc(fits, func(a, b fit) int { return cmp.Compare(b.likeness(), a.likeness()) })
		if fits != nil {
			r.offer(input, fits, "this column is not read")
		}
	}
}

func (f fit) likeness() (shared int) {
	for word := range strings.SplitSeq(f.input.Name, "_") {
		if strings.Contains(fold(f.place().Text), strings.TrimSuffix(fold(word), "s")) {
			shared++
		}
	}
	return shared
}

// spareFits lists the unread columns that could give the input, were they headed by its name.
func (t *table) spareFits(input *lang.Input) (fits []fit) {
	h, wanted := t.likelyHeader(), keyHeadings(input)
	keys, indexed := h.find(wanted, 0)
	for i, c := range h.columns {
		if t.isUsed(c) || h.row+1 == len(t.Rows) {
			continue
		}
		switch numeric := t.holdsNumbers(h, c); {
		case input.IsSet && len(wanted) == 1 && (i == 0 || !slices.ContainsFunc(h.columns, t.isUsed)) && (!numeric || i == 0):
			fits = append(fits, fit{table: t, header: h, input: input, keys: []column{c}})
		case isParam(input) && indexed && !hasColumn(keys, c.Column) && numeric != input.Symbolic:
			fits = append(fits, fit{table: t, header: h, input: input, keys: keys, values: []column{c}, across: -1})
		}
	}
	return fits
}

// holdsNumbers goes by a column's first cell.
func (t *table) holdsNumbers(h header, c column) bool {
	for _, row := range t.Rows[h.row+1:] {
		if cell := row.At(c.Column); isFilled(cell) {
			_, isAnswer := cell.YesNo()
			return isAnswer || looksNumeric(cell) && cell.Kind != sheet.Date
		}
	}
	return false
}

// likelyHeader is the first of the widest rows near the top.
func (t *table) likelyHeader() header {
	return slices.MaxFunc(t.headers, func(a, b header) int { return cmp.Compare(len(a.columns), len(b.columns)) })
}

// offerIndex is a hint for an index whose heading the model doesn't know, or "".
func (t *table) offerIndex(h header, input *lang.Input) string {
	spare := filter(h.columns, func(c column) bool { return c.isUnknown() && isWord(c.Cell) })
	for _, sets := range keyHeadings(input) {
		matches := filter(h.columns, func(c column) bool { return c.mayName(sets) })
		if len(matches) > 1 && len(keyHeadings(input)) == 1 {
			spare = matches
		} else if matches != nil {
			continue
		}
		if set := t.exact[sets[len(sets)-1]]; spare != nil && set != nil {
			return fmt.Sprintf("if the column %s names the %s, add to the model:\n    read %[2]s from column %[1]s", literal(spare[0].Text), set.Name)
		}
	}
	return ""
}
