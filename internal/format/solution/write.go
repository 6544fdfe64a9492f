package solution

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"bilc/internal/format/resultfile"
	"bilc/internal/format/sheet"
	"bilc/internal/format/tables"
	"bilc/lang"
	"bilc/models"
)

// scalarsName names the table of the variables, lets and objectives that have no subscript.
const scalarsName = "values"

// CheckOutput reports whether Write is likely to succeed. Call it before a long solve.
func CheckOutput(ctx context.Context, path string, b *models.Bilevel) error {
	layout := newLayout(b)
	_, err := layout.checkOutput(ctx, path, layout.grids(b, &models.Result{Point: make([]float64, len(b.Vars))}))
	return err
}

// Write writes a result as a workbook if the path ends in .xlsx, and otherwise as a folder of CSV files;
// whole, or not at all. There is one long table for each variable, which is empty if there is no solution.
// A workbook ends with the page, if there is one.
func Write(ctx context.Context, path string, b *models.Bilevel, result *models.Result, page *sheet.Page) (warnings lang.Diagnostics, err error) {
	layout := newLayout(b)
	grids := layout.grids(b, result)
	// The result of a search that was interrupted is written all the same.
	if warnings, err = layout.checkOutput(context.WithoutCancel(ctx), path, grids); err != nil {
		return nil, err
	}
	return warnings, sheet.WriteWithPage(path, grids, page)
}

// checkOutput lets a result replace tables only of an earlier result, and never a rate card or data.
func (l layout) checkOutput(ctx context.Context, path string, grids []sheet.Grid) (lang.Diagnostics, error) {
	binder := l.binder()
	for _, grid := range grids {
		if _, err := os.Lstat(filepath.Join(path, grid.File())); err != nil {
			continue
		}
		if old, faults := sheet.Read(ctx, filepath.Join(path, grids[0].File()), binder.IsHeading); faults == nil && isSummary(old[0]) {
			break
		}
		return nil, fmt.Errorf("can't write %s: it would replace %s, which is not part of an earlier result\n"+
			"  hint: move that file away, or name another folder", path, grid.File())
	}
	return binder.CheckOutput(ctx, path, grids)
}

// grids starts with the summary. The tables' names depend on the model alone.
func (l layout) grids(b *models.Bilevel, result *models.Result) []sheet.Grid {
	var names sheet.Names
	grids := []sheet.Grid{{Name: names.For(summaryName), Rows: summaryRows(b, result)}}
	scalars := sheet.Grid{Name: names.For(scalarsName), Rows: [][]sheet.Cell{l.binder().ScalarHeader()}}
	entries := l.entries(b, result.Point)
	hasScalars := false
	for _, input := range l.schema {
		decl := l.decls[input.Name]
		switch {
		case decl == nil || decl == b.Leader.ObjectiveDecl:
		case len(input.Index) > 0:
			grids = append(grids, tables.NewGrid(names.For(input.Name), input, entries[input]))
		default:
			hasScalars = true
			for _, entry := range entries[input] {
				scalars.Rows = append(scalars.Rows, []sheet.Cell{sheet.TextCell(input.Name), sheet.NumberCell(entry.Number)})
			}
		}
	}
	if hasScalars {
		grids = slices.Insert(grids, 1, scalars)
	}
	return grids
}

func (l layout) entries(b *models.Bilevel, point []float64) map[*lang.Input][]lang.Entry {
	entries := map[*lang.Input][]lang.Entry{}
	for owner := models.Leader; point != nil && owner < len(b.Followers); owner++ {
		var prefix []string
		if owner != models.Leader {
			prefix = b.Followers[owner].Label.Index
		}
		for _, e := range resultfile.Entries(b, owner, point) {
			input := l.inputs[e.Label.Decl]
			entries[input] = append(entries[input], lang.Entry{Key: slices.Concat(prefix, e.Label.Index), Number: e.Value})
		}
	}
	return entries
}

// summaryRows has the keys of the JSON result, with a row for each item of a list.
func summaryRows(b *models.Bilevel, result *models.Result) [][]sheet.Cell {
	rows := [][]sheet.Cell{{sheet.TextCell("name"), sheet.TextCell("value")}}
	number := func(name string, value resultfile.Number) {
		rows = append(rows, []sheet.Cell{sheet.TextCell(name), sheet.NumberCell(resultfile.Short(float64(value)))})
	}
	text := func(name string, values ...string) {
		for _, value := range values {
			if value != "" {
				rows = append(rows, []sheet.Cell{sheet.TextCell(name), sheet.TextCell(fmt.Sprintf("%.10000s", value))})
			}
		}
	}
	d := resultfile.New(b, result)
	number("format", resultfile.Format)
	text("status", string(d.Status))
	text("reason", d.Reason)
	number(objectiveName, d.Objective)
	number("bound", d.Bound)
	number("gap", d.Gap)
	text("verified", strconv.FormatBool(d.Verified))
	number("worst_case", d.WorstCase)
	text("at_risk", d.AtRisk...)
	text("warnings", d.Warnings...)
	text("algorithm", d.Stats.Algorithm)
	text("solver", d.Stats.Solver)
	number("iterations", resultfile.Number(d.Stats.Iterations))
	number("cuts", resultfile.Number(d.Stats.Cuts))
	number("seconds", resultfile.Number(d.Stats.Seconds))
	for _, dual := range resultfile.Duals(b, result) {
		number("dual("+b.Qualify(dual.Follower, dual.Label)+")", resultfile.Number(dual.Value))
	}
	if d.AsDemanded != nil {
		number("as_demanded", d.AsDemanded.Objective)
		for _, breach := range d.AsDemanded.Broken {
			number("broken "+breach.Name, breach.Excess)
		}
	}
	return rows
}
