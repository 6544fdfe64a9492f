package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bilc/internal/testkit/testenv"
)

func TestWorkbooksAsPeopleKeepThem(t *testing.T) {
	testenv.Solver(t)
	folder := testenv.Root(t, "testdata/workbooks")
	for _, row := range testenv.Rows(t, filepath.Join(folder, "expected.tsv")) {
		t.Run(row["case"], func(t *testing.T) {
			run := runCapped(t, folder, row["arguments"]+" --json")
			run.check(t, exitOK, row["must_say"])
			if got := decodeResult(t, []byte(run.stdout)); string(got.Status) != row["status"] || fmt.Sprint(got.Objective) != row["objective"] {
				t.Errorf("got %+v, want %s %s", got, row["status"], row["objective"])
			}
		})
	}
}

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
