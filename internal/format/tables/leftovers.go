package tables

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// This file tells the user, briefly, what was read in an unusual way and what was not read.

type columnID struct {
	source *lang.Source
	column int32
}

// A spareColumn was not read with its table, but may be later.
type spareColumn struct {
	table *table
	column
}

// A misfit is a column that is named after a parameter with another index.
type misfit struct {
	table  *table
	header header
	column
}

type leftovers struct {
	used, listed      map[columnID]bool   // for anything, and for a set's members
	singular, labels  map[lang.Place]bool // the headings of sets in another form, and the labels that a rule has read
	spare             []spareColumn
	unknownNames      []spareColumn // among names and values
	misfits           []misfit
	taken, passedOver []fit
}

func newLeftovers() leftovers {
	return leftovers{
		used: map[columnID]bool{}, listed: map[columnID]bool{},
		singular: map[lang.Place]bool{}, labels: map[lang.Place]bool{},
	}
}

func (t *table) isUsed(c column) bool { return t.used[columnID{t.Source, c.Column}] }

func (t *table) markUsed(columns []column) {
	for _, c := range columns {
		t.used[columnID{t.Source, c.Column}] = true
	}
}

func (t *table) markListed(keys []column) {
	for _, c := range keys {
		t.listed[columnID{t.Source, c.Column}] = true
	}
}

// where is a cell's place within its source.
func (t *table) where(c sheet.Cell) string {
	if t.Source.Sheet != "" {
		return t.Source.Sheet + "!" + spell.Cell(t.Place(c).Line, int(c.Column))
	}
	return fmt.Sprintf("%s:%d", filepath.Base(t.Source.File), t.Place(c).Line)
}

func headings(columns []column) []string {
	texts := make([]string, len(columns))
	for i, c := range columns {
		texts[i] = c.Text
	}
	return texts
}

func (b *binding) remark(format string, args ...any) {
	remark := fault.Warnf(fault.File(b.from.Path), format, args...)
	remark.Remark = true
	b.report(remark)
}

func (b *binding) gives(input *lang.Input) bool {
	return slices.ContainsFunc(b.from.Data, func(t lang.Table) bool { return t.Name == input.Name })
}

func (b *binding) finish() {
	b.reportDoubtful()
	b.checkHidden()
	for _, m := range b.misfits {
		if param := m.params[0]; !m.table.isUsed(m.column) && !b.gives(param) && !b.isOptional(param) {
			b.report(m.table.explainMisfit(m.header, m.column))
			m.table.markUsed([]column{m.column})
		}
	}
	var taken []string
	for _, f := range b.taken {
		taken = append(taken, f.input.Name+" from "+f.table.where(f.place()))
	}
	if taken != nil {
		b.remark("taken by their headers, since nothing else gives them: %s", strings.Join(taken, ", "))
	}
	for _, f := range b.passedOver {
		if !f.isTaken() {
			f.table.markUsed(f.used())
			b.report(fault.Warnf(f.table.Span(f.place()), "this could give %s, but is not read, since that has a default", f.input.Name).
				WithHint("to read it, add to the model:\n    %s", f.rule()))
		}
	}
	for _, name := range b.unknownNames {
		if !b.labels[name.table.Place(name.Cell)] {
			b.warnUndeclared(name.folded, name.table.Span(name.Cell))
		}
	}
	b.sumUpUnread()
}

// isOptional marks what a solution needn't give.
func (r *reading) isOptional(input *lang.Input) bool { return r.Members != nil && input.HasDefault }

// checkHidden names each hidden sheet that gives a parameter, unless the model names it.
func (b *binding) checkHidden() {
	for _, s := range b.from.Sheets {
		acknowledged := slices.ContainsFunc(b.Rules, func(rule *lang.Rule) bool {
			return among(rule.Sheets, s.Name) && (rule.Verb == lang.Read || isAboutSheets(rule))
		})
		var params []string
		for _, t := range b.from.Data {
			if s.Hidden && !acknowledged && t.Place.Source == s.Source && hasValues(b.schema, lang.Dataset{t}) && isParam(b.exact[t.Name]) {
				params = append(params, t.Name)
			}
		}
		if params != nil {
			b.report(fault.Warnf(s.Whole(), "the sheet %s is hidden, but gives %s", literal(s.Name), spell.Some(params, mostNamed)).
				WithHint("say in the model whether it counts: keep sheet %s, or ignore sheet %[1]s", literal(s.Name)))
		}
	}
}

// sumUpUnread has one line for all the tables and columns that mean nothing to the model. What looks like a slip gets its own.
func (b *binding) sumUpUnread() {
	var tables, columns []string
	for _, t := range b.shapeless {
		isRead := slices.ContainsFunc(t.headers, func(h header) bool { return slices.ContainsFunc(h.columns, t.isUsed) })
		if !isRead && !t.explainShapeless() && !slices.Contains(tables, t.Name) {
			tables = append(tables, t.Name)
		}
	}
	for _, c := range b.spare {
		if c.table.isUsed(c.column) {
			continue
		}
		c.table.markUsed([]column{c.column})
		switch nearest := b.exact[b.nearest(c.Text)]; {
		case nearest != nil && takesData(nearest) && !b.gives(nearest) && !b.isOptional(nearest) && c.singular == nil:
			b.warnUndeclared(c.Text, c.table.Span(c.Cell))
		case len(columns) > mostWarnings || !slices.Contains(columns, c.Text):
			columns = append(columns, c.Text)
		}
	}
	var unread []string
	for i, names := range [][]string{tables, columns} {
		if noun := [...]string{"table", "column"}[i]; len(names) > 1 {
			unread = append(unread, "the "+noun+"s "+spell.Some(names, 2*mostNamed))
		} else if names != nil {
			unread = append(unread, "the "+noun+" "+names[0])
		}
	}
	if unread != nil {
		b.remark("ignored, since the model has no use for them: %s", strings.Join(unread, "; "))
		// A file that gives nothing at all is more likely a mistake.
		b.faults[len(b.faults)-1].Remark = hasValues(b.schema, b.from.Data) && !b.from.Scenario
	}
}
