package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bilc/internal/testkit/testenv"
)

func TestWorkbooksAsPeopleKeepThem(t *testing.T) { followRows(t, "testdata/workbooks") }

func TestADaysWorkbookGivesTheDataOfItsJSON(t *testing.T) {
	folder := testenv.Root(t, "testdata/workbooks")
	var written []string
	for _, data := range []string{"as-kept.xlsx", "as-kept.json"} {
		path := filepath.Join(t.TempDir(), "data.json")
		run := runCapped(t, folder, "data channel.bilevel --data "+data+" --output '"+path+"'")
		run.check(t, exitOK, "")
		if strings.Count(run.stderr, "\n") > 5 || strings.Contains(run.stderr, "warning") {
			t.Errorf("%s has too much said of it:\n%s", data, run.stderr)
		}
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		written = append(written, string(text))
	}
	if written[0] != written[1] {
		t.Errorf("the workbook gives\n%s\nand the JSON\n%s", written[0], written[1])
	}
}
