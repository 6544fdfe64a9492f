package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"bilc/internal/format/resultfile"
	"bilc/models"
)

// groupBy splits items by a key, in the order in which the keys first occur.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	position := map[K]int{}
	for _, item := range items {
		k := key(item)
		i, seen := position[k]
		if !seen {
			i, position[k], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

func declOf(e resultfile.Entry) *models.Decl { return e.Label.Decl }

func isZero(e resultfile.Entry) bool { return e.Value == 0 }

func allZero(entries []resultfile.Entry) bool {
	return !slices.ContainsFunc(entries, func(e resultfile.Entry) bool { return !isZero(e) })
}

// leader prints a table for each shape of index, so that prices stand beside sales.
func (p *printer) leader(entries []resultfile.Entry) {
	shape := func(e resultfile.Entry) string { return fmt.Sprintf("%q", e.Label.Decl.Sets) }
	for _, group := range groupBy(entries, shape) {
		if len(group[0].Label.Index) == 0 {
			p.table(p.byName("leader", group))
		} else {
			p.table(p.byIndex(group))
		}
	}
}

// byIndex has a row for each index and a column for each declaration.
func (p *printer) byIndex(entries []resultfile.Entry) *table {
	t := &table{}
	for _, set := range entries[0].Label.Decl.Sets {
		t.addColumn(cmp.Or(set, "index"), false)
	}
	column := map[*models.Decl]int{}
	for _, group := range groupBy(entries, declOf) {
		column[declOf(group[0])] = len(t.columns)
		t.addColumn(declOf(group[0]).Name, true)
	}
	indices := groupBy(entries, func(e resultfile.Entry) string { return strings.Join(e.Label.Index, "\x00") })
	for _, group := range p.withoutZeros(t, indices) {
		row := make([]string, len(t.columns))
		for i, member := range group[0].Label.Index {
			row[i] = Printable(member)
		}
		for _, entry := range group {
			row[column[declOf(entry)]] = Number(entry.Value)
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// byName has a row for each declaration.
func (p *printer) byName(title string, entries []resultfile.Entry) *table {
	t := &table{}
	t.addColumn(title, false)
	t.addColumn("value", !slices.ContainsFunc(entries, func(e resultfile.Entry) bool { return len(e.Label.Index) > 0 }))
	for _, group := range p.withoutZeros(t, groupBy(entries, declOf)) {
		t.rows = append(t.rows, []string{Printable(declOf(group[0]).Name), p.cell(group, 2*listWidth)})
	}
	return t
}

// withoutZeros drops a long table's rows of zeros, and counts them in the table.
func (p *printer) withoutZeros(t *table, rows [][]resultfile.Entry) [][]resultfile.Entry {
	if p.All || len(rows) <= denseRows {
		return rows
	}
	kept := slices.DeleteFunc(slices.Clone(rows), allZero)
	if len(kept) == 0 {
		kept = rows[:1]
	}
	t.zeros = len(rows) - len(kept)
	return kept
}

// cell spells one declaration's values in a block: a number, or a list of the entries that aren't 0.
func (p *printer) cell(entries []resultfile.Entry, width int) string {
	if len(entries[0].Label.Index) == 0 {
		return Number(entries[0].Value)
	}
	var items []string
	for _, entry := range entries {
		switch index := spellIndex(entry.Label.Index); {
		case isZero(entry):
		case entry.Binary:
			items = append(items, index)
		default:
			items = append(items, index+"="+Number(entry.Value))
		}
	}
	if len(items) == 0 {
		return "-"
	}
	return p.list(items, width)
}

func spellIndex(index []string) string {
	if len(index) == 1 {
		return Printable(index[0])
	}
	return Printable("(" + strings.Join(index, ",") + ")")
}

// An answer is one follower's values, with its objective first.
type answer struct {
	label   models.Label
	entries []resultfile.Entry
}

// followers prints a table for each kind of follower.
func (p *printer) followers(b *models.Bilevel, point []float64) {
	answers := make([]answer, len(b.Followers))
	for f, block := range b.Followers {
		entries := resultfile.Entries(b, f, point)
		if last := len(entries) - 1; block.ObjectiveDecl != nil {
			entries = slices.Concat(entries[last:], entries[:last])
		}
		answers[f] = answer{block.Label, entries}
	}
	for _, kind := range groupBy(answers, func(a answer) *models.Decl { return a.label.Decl }) {
		if len(kind[0].label.Index) == 0 {
			p.table(p.byName(Printable(kind[0].label.Decl.Name), kind[0].entries))
		} else {
			p.table(p.byFollower(kind))
		}
	}
}

// byFollower has a row for each follower and a column for each declaration.
func (p *printer) byFollower(answers []answer) *table {
	t := &table{}
	t.addColumn(answers[0].label.Decl.Name, false)
	column := map[*models.Decl]int{}
	for _, a := range answers {
		for _, entry := range a.entries {
			if _, seen := column[declOf(entry)]; seen {
				continue
			}
			if !p.All && len(column) == maxColumns {
				p.cut = true
				break
			}
			column[declOf(entry)] = len(t.columns)
			t.addColumn(declOf(entry).Name, len(entry.Label.Index) == 0)
		}
	}
	for _, a := range answers {
		row := slices.Repeat([]string{"-"}, len(t.columns))
		row[0] = spellIndex(a.label.Index)
		for _, group := range groupBy(a.entries, declOf) {
			if i, shown := column[declOf(group[0])]; shown {
				row[i] = p.cell(group, listWidth)
			}
		}
		t.rows = append(t.rows, row)
	}
	return t
}
