package sheet

import (
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"bilc/internal/base/spell"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"
)

var awkwardTexts = []string{
	"=1+1", "+33 1", "-x", "@SUM(A1)", "=cmd|' /C calc'!A0", "'=quoted", "=a '", "007", "1.10", "1e5", "12345678901234567890",
	"a,b", "a;b", "a\tb", "two\nlines", `12" "big"`, "<&>", "_x0041_", "Bœuf 🐄", " padded ", "", "''", "e\u0301",
}

func textGrid(texts []string) Grid {
	grid := Grid{Name: "texts", Rows: [][]Cell{{TextCell("Items"), TextCell("price")}}}
	for i, text := range texts {
		grid.Rows = append(grid.Rows, []Cell{TextCell(text), NumberCell(float64(-i) / 4)})
	}
	return grid
}

func firstColumn(table *Table) []string {
	var texts []string
	for _, row := range table.Rows[1:] {
		texts = append(texts, row.At(1).Text)
	}
	return texts
}

func TestAnyTextAndNumberComeBack(t *testing.T) {
	pieces := rapid.SampledFrom(append([]string{"'", "'", " ", "\r", "\x01", "\uFEFF", "\uFFFF", "\u0338", "_x", "1"}, awkwardTexts...))
	rapid.Check(t, func(r *rapid.T) {
		text := strings.Join(rapid.SliceOfN(pieces, 0, 4).Draw(r, "pieces"), "")
		number := rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).Draw(r, "number")
		grid := textGrid([]string{text})
		grid.Rows[1][1] = NumberCell(number)
		var workbook bytes.Buffer
		if err := writeWorkbook(&workbook, []Grid{grid}, nil); err != nil {
			r.Fatal(err)
		}
		for name, content := range map[string][]byte{"t.csv": grid.CSV(), "t.xlsx": workbook.Bytes()} {
			table := parseOne(t, name, content)
			row, notation := table.Rows[1], table.Notation()
			notation.Observe(row.At(2))
			if got, misfit := notation.Number(row.At(2)); got != number || misfit != nil || row.At(1).Kind != Text || row.At(1).Text != text {
				r.Fatalf("%s: %q and %v came back as %q and %v (%v)", name, text, number, row.At(1).Text, got, misfit)
			}
		}
	})
}

func TestCSVHoldsNoFormula(t *testing.T) {
	got := string(textGrid([]string{"=1+1", "+a", "-a", "@a", "\t=a", "007", "18-49"}).CSV())
	if want := "Items,price\n'=1+1,0\n'+a,-0.25\n'-a,-0.5\n'@a,-0.75\n\"'\t=a'\",-1\n'007,-1.25\n18-49,-1.5\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAnotherReaderSeesText(t *testing.T) {
	path, texts := filepath.Join(t.TempDir(), "t.xlsx"), []string{"=1+1", "+a", "-a", "@a", "007", "<&>", "_x0041_"}
	if err := Write(path, []Grid{textGrid(texts)}); err != nil {
		t.Fatal(err)
	}
	file, err := excelize.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for i, want := range texts {
		name := spell.Cell(i+2, 1)
		got, _ := file.GetCellValue("texts", name)
		formula, _ := file.GetCellFormula("texts", name)
		if kind, _ := file.GetCellType("texts", name); got != want || formula != "" || kind != excelize.CellTypeSharedString && kind != excelize.CellTypeInlineString {
			t.Errorf("%q reads as %q, of type %v, with formula %q", want, got, kind, formula)
		}
	}
	if got, _ := file.GetCellValue("texts", "B3"); got != "-0.25" {
		t.Errorf("-0.25 reads as %q", got)
	}
}

// A spreadsheet opens each form, and saves it as a workbook of its own.
func TestLibreOfficeKeepsText(t *testing.T) {
	office, err := exec.LookPath("soffice")
	if err != nil {
		t.Skip("LibreOffice is not on PATH")
	}
	grid, folder := textGrid(awkwardTexts), t.TempDir()
	for _, path := range []string{folder, filepath.Join(folder, "book.xlsx")} {
		if err := Write(path, []Grid{grid}); err != nil {
			t.Fatal(err)
		}
	}
	for file, options := range map[string][]string{"book.xlsx": nil, grid.File(): {"--infilter=CSV:44,34,76"}} {
		saved := t.TempDir()
		profile := "-env:UserInstallation=file:///" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(folder, "profile")), "/")
		arguments := slices.Concat([]string{profile, "--headless"}, options, []string{"--convert-to", "xlsx", "--outdir", saved, filepath.Join(folder, file)})
		if output, err := exec.CommandContext(t.Context(), office, arguments...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		tables, faults := Read(t.Context(), filepath.Join(saved, strings.TrimSuffix(file, filepath.Ext(file))+".xlsx"), isTestHeading)
		if faults != nil {
			t.Fatal(faults)
		}
		if diff := cmp.Diff(awkwardTexts, firstColumn(tables[0])); diff != "" {
			t.Errorf("%s:\n%s", file, diff)
		}
	}
}

func TestNames(t *testing.T) {
	var names Names
	long := strings.Repeat("é", 40)
	for _, c := range [][2]string{
		{"need", "need"}, {"Need", "Need~1"}, {"NEED", "NEED~2"}, {"aux", "aux~1"}, {"../a/b", "_a_b~1"}, {"a.b_c", "a.b_c"},
		{long, long[:2*29] + "~1"}, {long + "x", long[:2*29] + "~2"},
	} {
		if got := names.For(c[0]); got != c[1] {
			t.Errorf("%s: got %s, want %s", c[0], got, c[1])
		}
	}
}

func TestARefusedWriteLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "t.xlsx")
	if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	err := Write(path, []Grid{textGrid([]string{strings.Repeat("a", maxCellText+1)})})
	if old, _ := os.ReadFile(path); err == nil || string(old) != "old" {
		t.Errorf("got %v, and the file holds %.20q", err, old)
	}
}
