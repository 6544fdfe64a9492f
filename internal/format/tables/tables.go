// Package tables binds the tables of a workbook or of CSV files to a model's declarations, and lays
// a model's data out as tables. docs/data.md describes the shapes.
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
	return b.Bind(sheets)
}

// A Binder reads tables against a schema. A name such as advertiser.buy may also be headed buy.
type Binder struct {
	vocabulary
	// Undeclared reports a heading, or the name of a table, that means nothing in the schema.
	Undeclared func(name string, at lang.Span) lang.Diagnostic
}

// NewBinder returns a Binder that warns of undeclared names as Schema.Undeclared does.
func NewBinder(schema lang.Schema) *Binder {
	return &Binder{vocabulary: newVocabulary(schema), Undeclared: schema.Undeclared}
}

// A binding is the work on one source.
type binding struct {
	*Binder
	data       lang.Dataset
	faults     lang.Diagnostics
	implied    []implication
	repeated   fault.Tally[mistake]
	undeclared int // names so far
}

// Bind reads the tables of one source.
func (b *Binder) Bind(sheets []*sheet.Table) (lang.Dataset, lang.Diagnostics) {
	work := &binding{Binder: b}
	var shapeless []*table
	for _, s := range sheets {
		if t := work.newTable(s); !t.bind() {
			shapeless = append(shapeless, t)
		}
	}
	work.implySets()
	for _, t := range shapeless {
		if !t.bindFreelyHeadedSet() {
			t.explainShapeless()
		}
	}
	return work.data, append(work.faults, work.repeated.List()...)
}

func (b *binding) report(d lang.Diagnostic) { b.faults = append(b.faults, d) }

// A mistake may be made in many rows of a table.
type mistake struct {
	table *table
	kind  string
}

func (t *table) once(kind string, describe func() lang.Diagnostic) {
	t.repeated.Add(mistake{t, kind}, describe)
}

// A table is one sheet or file, with the set or parameter that it is named after.
type table struct {
	*binding
	*sheet.Table
	namedSet, namedParam *lang.Input
}

func (b *binding) newTable(s *sheet.Table) *table {
	t := &table{binding: b, Table: s}
	named := b.inputsNamed(t.ownName())
	if i := slices.IndexFunc(named, isSet); i >= 0 {
		t.namedSet = named[i]
	}
	if params := filter(named, isParam); len(params) == 1 {
		t.namedParam = params[0]
	}
	return t
}

func isSet(input *lang.Input) bool   { return input.IsSet }
func isParam(input *lang.Input) bool { return !input.IsSet }

// bind finds the table's header and reads the rows under it. It reports whether there was one.
func (t *table) bind() bool {
	if len(t.Rows) == 0 {
		if t.namedSet != nil || t.namedParam != nil {
			t.report(fault.Warnf(t.Whole(), "this table is empty, without even a header, so it is ignored"))
		}
		return true
	}
	headers := t.possibleHeaders()
	for _, h := range headers {
		if t.bindLong(h) || t.bindScalars(h) || t.namedSet != nil && t.bindSet(h, headers) {
			return true
		}
	}
	// What follows rests on less, so a title could pass for its header.
	return t.bindMatrix(headers) || t.bindList(headers) || slices.ContainsFunc(headers, t.bindRowOfScalars)
}
