package tables

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"bilc/internal/base/spell"
	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// This file follows the model's rules: read, ignore and keep.

func among(names []string, text string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return fold(norm.NFC.String(name)) == fold(text) })
}

// literal spells a text as a model would.
func literal(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ", "\r", "").Replace(text) + `"`
}

// rulesFor lists the rules with a verb that reach a sheet.
func (r *reading) rulesFor(s *sheet.Table, verb lang.Verb) []*lang.Rule {
	return filter(r.Rules, func(rule *lang.Rule) bool {
		return rule.Verb == verb && (rule.Sheets == nil || among(rule.Sheets, s.Name))
	})
}

func isAboutSheets(rule *lang.Rule) bool { return rule.Columns == nil && rule.Rows == nil }

// isAsWritten knows what bilc data writes. The rules have been followed there, though some sheets have the names that they had.
func (b *binding) isAsWritten() bool {
	grids := b.layOut(nil)
	return len(grids) == len(b.from.Sheets) && !slices.ContainsFunc(b.from.Sheets, func(s *sheet.Table) bool {
		at := slices.IndexFunc(grids, func(g sheet.Grid) bool { return g.Name == s.Name })
		return at < 0 || len(s.Rows) == 0 || !slices.EqualFunc(s.Rows[0].Cells, grids[at].Rows[0], func(x, y sheet.Cell) bool { return x.Text == y.Text })
	})
}

// keptSheets leaves out the sheets and the columns that the rules do.
func (b *binding) keptSheets() []*sheet.Table {
	has := func(verb lang.Verb) func(*sheet.Table) bool {
		return func(s *sheet.Table) bool { return slices.ContainsFunc(b.rulesFor(s, verb), isAboutSheets) }
	}
	sheets := b.from.Sheets
	if only := filter(sheets, has(lang.KeepOnly)); only != nil && !b.isWritten { // a source with none of them is another file
		sheets = only
	}
	sheets = slices.DeleteFunc(slices.Clone(sheets), has(lang.Ignore))
	for i, s := range sheets {
		for _, verb := range []lang.Verb{lang.Ignore, lang.KeepOnly} {
			var names []string
			for _, rule := range b.rulesFor(s, verb) {
				names = append(names, rule.Columns...)
			}
			if row := rowHeaded(sheets[i], names); row >= 0 {
				head := sheets[i].Rows[row]
				sheets[i] = withColumns(sheets[i], row, func(column int32) bool {
					heading := head.At(column).Text
					return among(names, heading) == (verb == lang.KeepOnly) || verb == lang.KeepOnly && b.isNeeded(heading)
				})
			}
		}
	}
	return sheets
}

// isNeeded marks a column that stays beside the only ones to keep: an index, or one that rows are chosen by.
func (r *reading) isNeeded(heading string) bool {
	folded := fold(heading)
	return r.axes[folded] != nil || r.aliasOf(folded) != "" || r.singulars[folded] != nil && r.inputsNamed(heading) == nil ||
		slices.ContainsFunc(r.Rules, func(rule *lang.Rule) bool { return rule.Under != "" && among([]string{rule.Under}, heading) })
}

// rowHeaded is the widest row near the top that has one of the headings, or -1.
func rowHeaded(s *sheet.Table, headings []string) int {
	best := -1
	for i, row := range s.Rows[:min(len(s.Rows), mostTitles+1)] {
		has := headings != nil && slices.ContainsFunc(row.Cells, func(c sheet.Cell) bool { return among(headings, c.Text) })
		if has && (best < 0 || len(filter(s.Rows[best].Cells, isFilled)) == 1 && len(filter(row.Cells, isFilled)) > 1) {
			best = i
		}
	}
	return best
}

// rowRule reports whether a rule with the verb names the row by its index.
func (t *table) rowRule(verb lang.Verb, row sheet.Row, keys []column) bool {
	return slices.ContainsFunc(t.rulesFor(t.Table, verb), func(rule *lang.Rule) bool { return rule.Under == "" && names(rule, row, keys) })
}

func names(rule *lang.Rule, row sheet.Row, columns []column) bool {
	return slices.ContainsFunc(columns, func(c column) bool { return among(rule.Rows, row.At(c.Column).Text) })
}

// keptRows leaves out the rows that the rules do.
func (t *table) keptRows(h header, input *lang.Input, keys []column, rows []sheet.Row) []sheet.Row {
	for _, rule := range slices.Concat(t.rulesFor(t.Table, lang.Ignore), t.rulesFor(t.Table, lang.KeepOnly)) {
		if rule.Rows == nil {
			continue
		}
		columns := keys
		if rule.Under != "" {
			columns = filter(h.columns, func(c column) bool { return among([]string{rule.Under}, c.Text) })
			if columns == nil {
				if rule.Sheets != nil && !t.isWritten && rowHeaded(t.sheetOf(), []string{rule.Under}) < 0 {
					t.report(lang.Errorf(rule.Span, "%s has no column %s to choose rows by", t.Name, literal(rule.Under)).WithNote(t.Span(h.columns[0].Cell), "its header is here"))
				}
				continue
			}
			t.markUsed(columns)
		}
		rows = slices.DeleteFunc(rows, func(row sheet.Row) bool {
			drops := names(rule, row, columns) == (rule.Verb == lang.Ignore)
			if drops && len(keys) == 1 && input != nil {
				for _, set := range keyHeadings(input)[0] {
					t.dropped[member{set, row.At(keys[0].Column).Text}] = true
				}
			}
			return drops
		})
	}
	return rows
}

// sheetOf is the whole sheet, as it was read.
func (t *table) sheetOf() *sheet.Table {
	return t.from.Sheets[slices.IndexFunc(t.from.Sheets, func(s *sheet.Table) bool { return s.Source == t.Source })]
}

// dropEverywhere removes from the other tables the members that a rule has kept out of their set.
func (b *binding) dropEverywhere() {
	sets := map[string]bool{}
	for m := range b.dropped {
		sets[m.set] = true
	}
	for set := range sets {
		members := b.membersOf([]string{set})
		for _, text := range members {
			delete(b.dropped, member{set, text})
		}
		if members == nil {
			maps.DeleteFunc(b.dropped, func(m member, _ bool) bool { return m.set == set })
		}
	}
	for i := 0; i < len(b.from.Data) && len(b.dropped) > 0; i++ {
		t := &b.from.Data[i]
		headings := keyHeadings(b.exact[t.Name])
		t.Entries = slices.DeleteFunc(t.Entries, func(e lang.Entry) bool {
			for part, text := range e.Key {
				if slices.ContainsFunc(headings[part], func(set string) bool { return b.dropped[member{set, text}] }) {
					return true
				}
			}
			return false
		})
	}
}

// isAlias marks a rule that gives a plain set another heading, which then serves in every table.
func isAlias(rule *lang.Rule) bool {
	decl := rule.Name.Decl
	return decl.Kind == lang.SetDecl && decl.Index == nil && decl.Type.Width == 1 && rule.Columns != nil
}

func (r *reading) aliasOf(folded string) string {
	for _, rule := range r.Rules {
		if rule.Verb == lang.Read && isAlias(rule) && among(rule.Columns, folded) {
			return rule.Name.Name.Text
		}
	}
	return ""
}

// reaches reports whether a sheet has what a rule reads from.
func reaches(rule *lang.Rule, s *sheet.Table) bool {
	if rule.Sheets != nil {
		return among(rule.Sheets, s.Name)
	}
	return rowHeaded(s, slices.Concat(rule.Columns, rule.Rows)) >= 0
}

// readRules lists the rules that feed a declaration from this source. Another file is read as usual.
func (b *binding) readRules(sheets []*sheet.Table) []*lang.Rule {
	return filter(b.Rules, func(rule *lang.Rule) bool {
		if rule.Verb != lang.Read || b.exact[rule.Name.Name.Text] == nil || isAlias(rule) && rule.Sheets == nil {
			return false
		}
		applies := !b.isWritten && slices.ContainsFunc(sheets, func(s *sheet.Table) bool { return reaches(rule, s) })
		b.ruled[rule.Name.Name.Text] = b.ruled[rule.Name.Name.Text] || applies
		return applies
	})
}

func (b *binding) unruled(inputs []*lang.Input) []*lang.Input {
	return filter(inputs, func(input *lang.Input) bool { return !b.ruled[input.Name] })
}

// follow reads what the rules say, in place of anything else that this source has for those declarations.
func (b *binding) follow(rules []*lang.Rule) {
	b.from.Data = slices.DeleteFunc(b.from.Data, func(t lang.Table) bool { return b.ruled[t.Name] })
	for _, rule := range rules {
		input, tables := b.exact[rule.Name.Name.Text], filter(b.tables, func(t *table) bool { return reaches(rule, t.Table) })
		read := func(last bool) (found bool) {
			for _, t := range tables {
				found = t.readByRule(rule, input, last) || found
			}
			return found
		}
		if !read(false) {
			b.matrices = append(b.matrices, func() {
				if !read(true) && (!b.from.Scenario || rule.Sheets == nil) {
					b.report(b.explainRule(rule, input, tables))
				}
			})
		}
	}
}

// readByRule takes what rests on less only on the last try, when the sets' members are known.
func (t *table) readByRule(rule *lang.Rule, input *lang.Input, last bool) bool {
	if isScalar(input) {
		return t.readCell(rule, input)
	}
	if f, ok := t.findFit(input, rule.Columns); ok && (last || f.across < 0 || rule.Columns != nil) {
		f.read()
		f.propose()
		return true
	}
	if !last || rule.Columns != nil || len(t.Rows) == 0 {
		return false
	}
	// Whatever its headings, a table of just the right width can be read in only one way.
	h, width := t.likelyHeader(), len(keyHeadings(input))
	switch keys, ok := h.find(keyHeadings(input), 0); {
	case input.IsSet && len(h.columns) == width:
		fit{table: t, header: h, input: input, keys: h.columns}.read()
	case isParam(input) && ok && len(h.columns) == width+1:
		fit{table: t, header: h, input: input, keys: keys, values: filter(h.columns, func(c column) bool { return !hasColumn(keys, c.Column) }), across: -1}.read()
	default:
		matrix := *t
		matrix.namedParam = input
		read := matrix.findMatrix()
		if read != nil {
			read()
		}
		return read != nil
	}
	return true
}

// readCell finds a single value: beside its label, or under its heading.
func (t *table) readCell(rule *lang.Rule, input *lang.Input) bool {
	labels := slices.Concat(rule.Rows, rule.Columns)
	if labels == nil {
		labels = []string{input.Name}
	}
	for i, row := range t.Rows {
		at := slices.IndexFunc(row.Cells, func(c sheet.Cell) bool {
			return among(labels, strings.TrimSuffix(c.Text, ":")) || among(labels, c.Text)
		})
		if at < 0 {
			continue
		}
		var cell sheet.Cell
		switch beside, head := filter(row.Cells[at+1:], isFilled), rowHeaded(t.Table, []string{rule.Under}); {
		case rule.Under != "" && head >= 0:
			cell = row.At(filter(t.Rows[head].Cells, func(c sheet.Cell) bool { return among([]string{rule.Under}, c.Text) })[0].Column)
		case rule.Columns != nil && i+1 < len(t.Rows):
			cell = t.Rows[i+1].At(row.Cells[at].Column)
		case rule.Columns == nil && rule.Under == "" && beside != nil:
			cell = beside[0]
		}
		if isFilled(cell) {
			notation := t.Notation()
			notation.Observe(cell)
			entries := t.newEntries(input, row.Cells[at], notation, 1)
			entries.add(nil, cell)
			entries.finish()
			t.markUsed([]column{{Cell: row.Cells[at]}, {Cell: cell}})
			t.labels[t.Place(row.Cells[at])] = true
			return true
		}
	}
	return false
}

func (b *binding) explainRule(rule *lang.Rule, input *lang.Input, tables []*table) lang.Diagnostic {
	t, wanted := tables[0], slices.Concat(rule.Columns, rule.Rows)
	if len(t.Rows) == 0 {
		return lang.Errorf(rule.Span, "%s is empty, so %s can't be read from it", t.Name, input.Name)
	}
	h := t.likelyHeader()
	at := t.Span(t.Rows[h.row].Cells[0])
	for _, name := range wanted {
		if !isScalar(input) && !slices.ContainsFunc(tables, func(t *table) bool { return rowHeaded(t.Table, []string{name}) >= 0 }) {
			return lang.Errorf(rule.Span, "%s has no column %s", t.Name, literal(name)).WithNote(at, "its header is here").
				WithHint("its columns are %s", spell.Some(headings(h.columns), 2*mostNamed))
		}
	}
	return lang.Errorf(rule.Span, "%s can't be read from %s", input.Name, t.Name).WithNote(at, "its header is here").
		WithHint("%s", cmp.Or(t.offerIndex(h, input), shapeHint(input)))
}

// checkRules warns of a rule whose sheet seems misspelt, or that leaves its declaration with no data.
func (r *reading) checkRules() (warnings lang.Diagnostics) {
	var sheets []string
	for _, work := range r.bindings {
		for _, s := range work.from.Sheets {
			sheets = append(sheets, s.Name)
		}
	}
	for _, rule := range r.Rules {
		if rule.Verb == lang.Read && r.exact[rule.Name.Name.Text] == nil || sheets == nil {
			continue
		}
		for _, name := range rule.Sheets {
			if nearest := spell.Nearest(name, slices.Values(sheets)); nearest != "" && !among(sheets, name) && !slices.ContainsFunc(r.Rules, func(other *lang.Rule) bool { return among(other.Sheets, nearest) }) {
				warnings = append(warnings, fault.Warnf(rule.Span, "there is no sheet %s", literal(name)).WithHint("did you mean %s?", literal(nearest)))
			}
		}
		if rule.Verb == lang.Read && rule.Name.Decl.Value == nil && r.given(rule.Name.Name.Text) == nil {
			warnings = append(warnings, fault.Warnf(rule.Span, "this gives %s no data", rule.Name.Name.Text))
		}
	}
	return warnings
}
