package testenv

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"testing"
)

// Rows is ReadRows for a test.
func Rows(t testing.TB, path string) []map[string]string {
	t.Helper()
	rows, err := ReadRows(path)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// ReadRows reads a table of expected results: tab-separated, with a header. Each row maps a heading to its cell.
func ReadRows(path string) ([]map[string]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma, reader.Comment, reader.LazyQuotes, reader.FieldsPerRecord = '\t', '#', true, -1
	records, err := reader.ReadAll()
	if err != nil || len(records) < 2 {
		return nil, cmp.Or(err, fmt.Errorf("%s has no rows", path))
	}
	var rows []map[string]string
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, cell := range record {
			row[records[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows, nil
}
