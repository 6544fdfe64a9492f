package solution

import (
	"context"
	"slices"
	"strings"

	"bilc/internal/format/sheet"
	"bilc/internal/format/tables"
	"bilc/lang"
	"bilc/models"
)

// summaryName names the table that holds a result's format, status and objective.
const summaryName = "result"

func (r *reader) readTables(ctx context.Context, path string, rules []*lang.Rule) {
	layout := newLayout(r.model)
	binder := layout.binder()
	binder.Rules, binder.Members = rules, func(set string) []string { return membersOf(r.model, set) }
	sheets, faults := sheet.Read(ctx, path, binder.IsHeading)
	if faults != nil {
		r.faults = faults
		return
	}
	if at := slices.IndexFunc(sheets, isSummary); at >= 0 {
		if !r.readSummary(sheets[at]) {
			return
		}
		sheets, binder.Rules = slices.Delete(sheets, at, at+1), nil
	}
	source := &tables.Source{Path: path, Sheets: sheets}
	faults, r.offers = binder.Bind(source)
	r.faults = append(r.faults, faults...)
	for _, table := range source.Data {
		decl := layout.decls[table.Name]
		for _, entry := range table.Entries {
			if entry.Blank {
				continue
			}
			if decl == nil {
				r.Objective = entry.Number
			} else if leaf := r.find(decl, entry, table.Fold); leaf != nil {
				r.set(leaf, entry.Number, entry.Place)
			}
		}
	}
	// A result's tables hold its zeros too, so these must be another model's, or the summary alone.
	r.Own = r.Own && (r.found > 0 || len(r.Point) == 0)
}

func (r *reader) find(decl *models.Decl, entry lang.Entry, fold func(string) string) *node {
	way := slices.Concat([]string{decl.Name}, entry.Key)
	if decl.Block != nil {
		own := len(decl.Block.Sets)
		way = slices.Concat([]string{decl.Block.Name}, entry.Key[:own], []string{decl.Name}, entry.Key[own:])
	}
	n := r.root
	for i := 0; i < len(way) && n != nil; i++ {
		if fold != nil && !n.wantsName() && i >= len(way)-2 && way[i] == entry.Key[1] {
			way[i] = n.keyHeaded(way[i], fold)
		}
		n = r.step(n, way[i], entry.Place.Span())
	}
	if n == nil || !n.isLeaf() { // an objective's name may be a follower's too
		return nil
	}
	return n
}

func isSummary(table *sheet.Table) bool {
	return strings.EqualFold(table.Name, summaryName) &&
		summaryCell(table, "format").Kind != sheet.Empty && summaryCell(table, "status").Kind != sheet.Empty
}

func summaryCell(table *sheet.Table, name string) sheet.Cell {
	for _, row := range table.Rows {
		if label := row.Cells[0]; strings.EqualFold(label.Text, name) {
			return row.At(label.Column + 1)
		}
	}
	return sheet.Cell{}
}

// readSummary reports whether the result has values to read.
func (r *reader) readSummary(table *sheet.Table) bool {
	notation := table.Notation()
	for _, name := range []string{objectiveName, "bound", "worst_case", "seconds"} {
		notation.Observe(summaryCell(table, name))
	}
	number := func(name string, cell sheet.Cell) (float64, bool) {
		value, misfit := notation.Number(cell)
		if misfit != nil {
			r.faults = append(r.faults, misfit.At(table.Span(cell), "the "+name))
		}
		return value, misfit == nil && cell.Kind != sheet.Empty
	}
	if objective, ok := number(objectiveName, summaryCell(table, objectiveName)); ok {
		r.Objective = objective
	}
	r.readDualRows(table, number)
	version, ok := number("format", summaryCell(table, "format"))
	return ok && r.acceptResult(version, summaryCell(table, "status").Text, table.Span(summaryCell(table, "format")))
}
