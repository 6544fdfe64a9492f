// Package tables binds the tables of a workbook or of CSV files to a model's declarations, and lays
// a model's data out as tables. docs/data.md describes the shapes.
//
// A table is read by its header. What is left over is read only where the model has a rule for it,
// or lacks data that exactly one table can give.
package tables

import (
	"context"
	"slices"

	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// Read reads a workbook, a CSV file or a folder of CSV files as data.
// The dataset is of use unless the diagnostics hold an error.
func Read(ctx context.Context, path string, schema lang.Schema) (lang.Dataset, lang.Diagnostics) {
	b := NewBinder(schema)
	sheets, faults := sheet.Read(ctx, path, b.IsHeading)
	if faults != nil {
		return nil, faults
	}
	source := &Source{Path: path, Sheets: sheets}
	faults, _ = b.Bind(source)
	return source.Data, faults
}

// A Binder reads tables against a schema. A name such as advertiser.buy may also be headed buy.
type Binder struct {
	vocabulary
	Rules []*lang.Rule
	// Undeclared reports a heading, or the name of a table, that means nothing in the schema.
	Undeclared func(name string, at lang.Span) lang.Diagnostic
	// Members is set where the schema is that of a solution, whose sets are known. What has a default
	// is then not looked for, and may head a column of something else.
	Members func(set string) []string
}

// NewBinder returns a Binder that warns of undeclared names as Schema.Undeclared does.
func NewBinder(schema lang.Schema) *Binder {
	return &Binder{vocabulary: newVocabulary(schema), Undeclared: schema.Undeclared}
}

// A Source is a workbook or a folder, whose Data is to be found, or else data that came in another form.
type Source struct {
	Path   string
	Sheets []*sheet.Table
	// Scenario marks one that changes data, and so is not searched for what is lacking.
	Scenario bool
	Data     lang.Dataset
}

// A reading is the work on all of a model's sources.
type reading struct {
	*Binder
	bindings []*binding
	// named says, of each row that may be no data, whether another table names it. It is nil until that is known.
	named  map[rowID]bool
	offers Offers
}

// A binding is the work on one source.
type binding struct {
	*reading
	from       *Source
	faults     lang.Diagnostics
	repeated   fault.Tally[mistake]
	undeclared int // names so far

	tables    []*table // one for each sheet, or for each of those that it has side by side
	shapeless []*table
	matrices  []func() // which wait for their sets' members
	implied   []implication
	ruled     map[string]bool // the declarations that a rule feeds from here
	isWritten bool            // by bilc data
	doubtful  []doubtfulRow
	dropped   map[member]bool // by a rule
	leftovers
}

// Bind fills in the Data of each source that has Sheets.
func (b *Binder) Bind(sources ...*Source) (lang.Diagnostics, Offers) {
	r := b.read(sources, nil)
	// The first reading leaves out every row that may be no data, so that none vouches for another.
	if named, again := r.judgeDoubtful(); again {
		r = b.read(sources, named)
	}
	r.offerOtherNames()
	var faults lang.Diagnostics
	for _, work := range r.bindings {
		work.finish()
		faults = slices.Concat(faults, work.faults, work.repeated.List())
	}
	if !faults.HasErrors() {
		faults = append(faults, r.checkEmptySets()...)
	}
	return append(faults, r.checkRules()...), r.offers
}

func (b *Binder) read(sources []*Source, named map[rowID]bool) *reading {
	r := &reading{Binder: b, named: named, offers: Offers{}}
	for _, source := range sources {
		work := &binding{reading: r, from: source, ruled: map[string]bool{}, dropped: map[member]bool{}, leftovers: newLeftovers()}
		r.bindings = append(r.bindings, work)
		if source.Sheets != nil {
			work.bindSheets()
		}
	}
	r.supply(func(input *lang.Input) bool { return input.IsSet && len(keyHeadings(input)) == 1 })
	for _, work := range r.bindings {
		for _, read := range work.matrices {
			read()
		}
	}
	r.supply(func(input *lang.Input) bool { return !input.IsSet || len(keyHeadings(input)) > 1 })
	for _, work := range r.bindings {
		work.dropEverywhere()
	}
	return r
}

func (b *binding) bindSheets() {
	b.from.Data, b.isWritten = nil, b.Rules != nil && b.isAsWritten()
	sheets := b.keptSheets()
	rules := b.readRules(sheets)
	for _, s := range sheets {
		t := b.newTable(s)
		t.parts = t.sideBySide()
		if t.parts == nil {
			b.tables = append(b.tables, t)
		}
		b.tables = append(b.tables, t.parts...)
		t.bindOrSetAside()
	}
	b.follow(rules)
	b.implySets()
	b.shapeless = slices.DeleteFunc(b.shapeless, (*table).bindFreelyHeadedSet)
}

func (b *binding) report(d lang.Diagnostic) { b.faults = append(b.faults, d) }

// A mistake may be made in many rows of a table.
type mistake struct {
	source *lang.Source
	kind   string
}

func (t *table) once(kind string, describe func() lang.Diagnostic) {
	t.repeated.Add(mistake{t.Source, kind}, describe)
}

// A table is one sheet or file, or a part of one, with the set or parameter that it is named after.
type table struct {
	*binding
	*sheet.Table
	namedSet, namedParam *lang.Input
	headers              []header // every row that may be its header
	parts                []*table
	isMatrix             bool
}

func (b *binding) newTable(s *sheet.Table) *table {
	t := &table{binding: b, Table: s}
	named := b.unruled(b.inputsNamed(t.ownName()))
	if i := slices.IndexFunc(named, isSet); i >= 0 {
		t.namedSet = named[i]
	}
	if params := filter(named, isParam); len(params) == 1 {
		t.namedParam = params[0]
	}
	t.headers = t.possibleHeaders()
	return t
}

func isSet(input *lang.Input) bool   { return input.IsSet }
func isParam(input *lang.Input) bool { return !input.IsSet }

func (t *table) bindOrSetAside() {
	if !t.bind() {
		t.shapeless = append(t.shapeless, t)
	}
}

// isMeant marks a table that is plainly meant for the model, and so is an error if it can't be read.
func (t *table) isMeant() bool {
	return t.namedSet != nil || t.namedParam != nil || slices.ContainsFunc(t.headers, t.seemsLong)
}

// bind finds the table's header and reads the rows under it. It reports whether there was one.
func (t *table) bind() bool {
	if len(t.Rows) == 0 {
		if t.namedSet != nil || t.namedParam != nil {
			t.report(fault.Warnf(t.Whole(), "this table is empty, without even a header, so it is ignored"))
		}
		return true
	}
	for _, h := range t.headers {
		if t.bindLong(h) || t.bindScalars(h) || t.namedSet != nil && t.bindSet(h) {
			return true
		}
	}
	if t.isMeant() {
		for _, part := range t.parts {
			part.bindOrSetAside()
		}
		if t.parts != nil || t.bindLoosely() {
			return true
		}
	}
	// What follows rests on less, so a title could pass for its header.
	return t.bindMatrix() || t.bindList() || slices.ContainsFunc(t.headers, t.bindRowOfScalars)
}
