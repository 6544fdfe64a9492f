package tables

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/base/textfile"
	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// CheckOutput reports whether the grids can be written to a workbook or a folder, and would then be read back alone.
// bilc deletes nothing from a folder, so another table there is an error if it would add to the grids,
// and otherwise a warning.
func (b *Binder) CheckOutput(ctx context.Context, path string, grids []sheet.Grid) (warnings lang.Diagnostics, err error) {
	if err := sheet.Check(path, grids); err != nil || sheet.IsWorkbook(path) {
		return nil, err
	}
	if ending := strings.ToLower(filepath.Ext(path)); slices.Contains([]string{".csv", ".xls", ".xlsm", ".ods"}, ending) {
		warnings = append(warnings, fault.Warnf(fault.File(path), "this is written as a folder of CSV files, one for each table").
			WithHint("for one file, end the name in .xlsx or .json"))
	}
	files, _ := sheet.Files(path) // a folder that is not there yet holds nothing
	var stale, unrelated []string
	for _, file := range files {
		switch {
		case slices.ContainsFunc(grids, func(g sheet.Grid) bool { return isSameFile(file, filepath.Join(path, g.File())) }):
		case b.wouldAdd(ctx, file, grids):
			stale = append(stale, filepath.Base(file))
		default:
			unrelated = append(unrelated, filepath.Base(file))
		}
	}
	if stale != nil {
		return nil, fmt.Errorf("can't write %s: it holds other tables that would be read along with the new ones: %s\n"+
			"  hint: move them away, or name another folder", path, spell.Some(stale, mostNamed))
	}
	if unrelated != nil {
		warnings = append(warnings, fault.Warnf(fault.File(path), "this folder also holds tables that are left as they were: %s", spell.Some(unrelated, mostNamed)))
	}
	return warnings, nil
}

// mostNamed is how many names a message spells out.
const mostNamed = 8

// isSameFile knows need.csv for Need.csv where the file system does.
func isSameFile(a, b string) bool {
	if !strings.EqualFold(a, b) {
		return false
	}
	x, errA := os.Stat(a)
	y, errB := os.Stat(b)
	return a == b || errA == nil && errB == nil && os.SameFile(x, y)
}

func (b *Binder) wouldAdd(ctx context.Context, file string, grids []sheet.Grid) bool {
	sheets, faults := sheet.Read(ctx, file, b.IsHeading)
	if faults != nil {
		return false
	}
	other := &Source{Path: file, Sheets: sheets, Scenario: true}
	_, _ = b.Bind(other)
	return slices.ContainsFunc(other.Data, func(t lang.Table) bool {
		listed := slices.ContainsFunc(grids, func(g sheet.Grid) bool { return g.Name == t.Name && len(g.Rows) > 1 })
		return (!t.Implied || !listed) && slices.ContainsFunc(t.Entries, func(e lang.Entry) bool { return !e.Blank })
	})
}

// checkNothingLost keeps empty tables from replacing those that someone has filled in since.
func checkNothingLost(ctx context.Context, path string, schema lang.Schema, data lang.Dataset) error {
	if _, err := os.Stat(path); err != nil || hasValues(schema, data) || !slices.ContainsFunc(schema, takesData) {
		return nil //nolint:nilerr // what is not there can't be lost
	}
	var filled bool
	if IsJSON(path) {
		var empty bytes.Buffer
		if err := WriteJSON(&empty, schema, data); err != nil {
			return err
		}
		filled = isFilledJSON(path, empty.Bytes())
	} else {
		old, _ := Read(ctx, path, schema)
		filled = hasValues(schema, old)
	}
	if filled {
		return fmt.Errorf("can't write %s: it holds data, and there are only empty tables to put in its place\n"+
			"  hint: name the data to write with --data, or delete it first", path)
	}
	return nil
}

func isFilledJSON(path string, empty []byte) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	old, _ := textfile.Read(path, int64(len(empty)))
	return !bytes.Equal(old, empty)
}

func hasValues(schema lang.Schema, data lang.Dataset) bool {
	return slices.ContainsFunc(data, func(t lang.Table) bool {
		input := schema.Find(t.Name)
		return slices.ContainsFunc(t.Entries, func(e lang.Entry) bool {
			return !e.Blank && (isParam(input) || len(e.Key) > len(input.Index))
		})
	})
}
