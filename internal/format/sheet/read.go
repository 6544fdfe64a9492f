package sheet

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"

	"bilc/internal/base/textfile"
	"bilc/internal/format/fault"
	"bilc/lang"
)

// Read reads the tables of a workbook, a CSV file or a folder of CSV files. Cells for which isHeading
// is true help to find a CSV file's separator. The tables are of use only if there are no diagnostics.
func Read(ctx context.Context, path string, isHeading func(string) bool) ([]*Table, lang.Diagnostics) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return readFolder(ctx, path, isHeading)
	}
	content, err := textfile.Read(path, maxBytes)
	if err != nil {
		return nil, fault.Unreadable(path, err)
	}
	return Parse(ctx, path, content, isHeading)
}

// Parse is Read for the content of one file.
func Parse(ctx context.Context, path string, content []byte, isHeading func(string) bool) ([]*Table, lang.Diagnostics) {
	if IsWorkbook(path) || bytes.HasPrefix(content, []byte(zipSignature)) || bytes.HasPrefix(content, []byte(oleSignature)) {
		return parseWorkbook(&budget{ctx: ctx}, path, content)
	}
	file, faults := openCSV(path, content, isHeading)
	if faults != nil {
		return nil, faults
	}
	return parseCSVFiles(&budget{ctx: ctx}, []*csvFile{file})
}

// IsWorkbook reports whether a path has the ending of a workbook.
func IsWorkbook(path string) bool { return strings.EqualFold(filepath.Ext(path), ".xlsx") }

// Files lists the files of a folder that Read takes for tables, by name.
func Files(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	var paths []string
	for _, entry := range entries {
		name := entry.Name()
		ending := strings.ToLower(filepath.Ext(name))
		// macOS and Office leave companions such as ._need.csv and ~$need.csv.
		hidden := strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$")
		if (ending == ".csv" || ending == ".tsv") && !hidden && (entry.Type().IsRegular() || entry.Type()&os.ModeSymlink != 0) {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths, err
}

func readFolder(ctx context.Context, folder string, isHeading func(string) bool) ([]*Table, lang.Diagnostics) {
	paths, err := Files(folder)
	if err != nil {
		return nil, fault.Unreadable(folder, err)
	}
	if refusal, ok := checkFolder(folder, paths); !ok {
		return nil, lang.Diagnostics{refusal}
	}
	var files []*csvFile
	var faults lang.Diagnostics
	for _, path := range paths {
		content, err := textfile.Read(path, maxBytes)
		if err != nil {
			return nil, fault.Unreadable(path, err)
		}
		file, failures := openCSV(path, content, isHeading)
		files, faults = append(files, file), append(faults, failures...)
	}
	if faults != nil {
		return nil, faults
	}
	return parseCSVFiles(&budget{ctx: ctx}, files)
}

func checkFolder(folder string, paths []string) (lang.Diagnostic, bool) {
	var size int64
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			size += info.Size()
		}
	}
	at := fault.File(folder)
	switch {
	case len(paths) == 0:
		return lang.Errorf(at, "this folder holds no .csv file").WithHint("to read a workbook or a JSON file, name the file itself"), false
	case len(paths) > maxTables:
		return lang.Errorf(at, "this folder holds %d tables: the limit is %d", len(paths), maxTables), false
	case size > maxBytes:
		return lang.Errorf(at, "this folder's tables are too large: they take %d MiB, and the limit is %d MiB", size>>20, maxBytes>>20), false
	}
	return lang.Diagnostic{}, true
}
