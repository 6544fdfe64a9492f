package tables_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"pgregory.net/rapid"

	"bilc/internal/load"
)

// A market with accents, a subset, tuples, and numbers that need their thousands read rightly.
// Each table that holds a number such as 1,250 has one that settles it.
const (
	marketModel = `
set Goods  set Shops  set Sold[Shops] within Goods  set Links within Shops * Shops
param unit_cost[Goods]  param best_shop[Goods] in Shops  param haul[Links]  param stock[Shops, Goods] default 0  param budget  param rent
leader l {
  var x[s in Shops, Sold[s]] >= 0, <= budget
  minimize f: rent + sum((unit_cost[g] + stock[best_shop[g], g]) * x[s, g] for s in Shops, g in Sold[s])
  subject to c[(a, b) in Links]: sum(x[a, g] for g in Sold[a]) <= haul[a, b]
}`
	marketJSON = `{
"Goods": ["Bœuf", "thé, vert", "007"], "Shops": [1, 2], "Sold": {"1": ["Bœuf", "007"], "2": ["thé, vert"]}, "Links": [[1, 2], [2, 1]],
"unit_cost": [1250, 2000.5, 0.125], "best_shop": [2, 1, 2], "haul": {"1": {"2": 1234567}, "2": {"1": 3000}},
"stock": {"1": {"thé, vert": 1.5}, "2": {"Bœuf": 1500, "007": 12345.25}}, "budget": 4000, "rent": 1000.75}`
)

// In these rows a string is text, a float64 is a value, and an int is a member.
var marketTables = []struct {
	name string
	rows [][]any
}{
	{"catalogue", [][]any{{"Goods", "unit_cost", "best_shop"}, {"Bœuf", 1250.0, 2}, {"thé, vert", 2000.5, 1}, {"007", 0.125, 2}}},
	{"Shops", [][]any{{"Shops"}, {1}, {2}}},
	{"Sold", [][]any{{"Shops", "Goods"}, {1, "Bœuf"}, {1, "007"}, {2, "thé, vert"}}},
	{"roads", [][]any{{"Shops", "Shops", "haul"}, {1, 2, 1234567.0}, {2, 1, 3000.0}}},
	{"stock", [][]any{{"Shops", "Bœuf", "thé, vert", "007"}, {1, "", 1.5, ""}, {2, 1500.0, "", 12345.25}}},
	{"settings", [][]any{{"name", "value"}, {"budget", 4000.0}, {"rent", 1000.75}}},
}

// A variation is one way in which people save the same tables.
type variation struct {
	Workbook                    bool
	Separator                   rune
	Encoding, Ending, Locale    string
	Title                       string
	Capitals, Padded, EmptyRows bool
	EmptyColumn                 int // where one is put in, or -1
}

var encodings = map[string]encoding.Encoding{
	"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
	"UTF-16 LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16 BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
}

func drawVariation(t *rapid.T) variation {
	one := func(label string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, label) }
	return variation{
		Workbook:    rapid.IntRange(0, 3).Draw(t, "form") == 3,
		Separator:   rune(one("separator", ",", ";", "\t")[0]),
		Encoding:    one("encoding", "UTF-8", "UTF-8 with a mark", "Windows-1252", "UTF-16 LE", "UTF-16 BE"),
		Ending:      one("ending", "\n", "\r\n", "\r"),
		Locale:      one("thousands", "", "en", "de", "fr"),
		Title:       one("title", "", "Spring market", "Shops, goods; and prices"),
		Capitals:    rapid.Bool().Draw(t, "capitals"),
		Padded:      rapid.Bool().Draw(t, "padded"),
		EmptyRows:   rapid.Bool().Draw(t, "empty rows"),
		EmptyColumn: rapid.IntRange(-1, 4).Draw(t, "empty column"),
	}
}

func (v variation) cell(cell any, isHeading bool) any {
	switch value := cell.(type) {
	case float64:
		if v.Locale != "" {
			cell = message.NewPrinter(language.MustParse(v.Locale)).Sprintf("%.*f", decimals(value), value)
		} else if !v.Workbook {
			cell = strconv.FormatFloat(value, 'f', -1, 64)
		}
	case int:
		if !v.Workbook {
			cell = strconv.Itoa(value)
		}
	case string:
		if isHeading && v.Capitals {
			cell = strings.ToUpper(strings.ReplaceAll(value, "_", " "))
		}
	}
	if text, isText := cell.(string); isText && v.Padded {
		return "  " + text + " "
	}
	return cell
}

func decimals(value float64) int {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(value, 'f', -1, 64), ".")
	return len(fraction)
}

func (v variation) rows(plain [][]any) [][]any {
	var rows [][]any
	if v.Title != "" {
		rows = append(rows, []any{v.Title})
	}
	for i, plainRow := range plain {
		var row []any
		for _, cell := range plainRow {
			row = append(row, v.cell(cell, i == 0))
		}
		if v.EmptyColumn >= 0 {
			row = slices.Insert(row, min(v.EmptyColumn, len(row)), any(""))
		}
		if v.EmptyRows {
			rows = append(rows, slices.Repeat([]any{""}, len(row)))
		}
		rows = append(rows, row)
	}
	return rows
}

func (v variation) saveCSV(folder string) error {
	for _, table := range marketTables {
		var text bytes.Buffer
		writer := csv.NewWriter(&text)
		writer.Comma = v.Separator
		for _, row := range v.rows(table.rows) {
			record := make([]string, len(row))
			for i, cell := range row {
				record[i] = cell.(string)
			}
			_ = writer.Write(record)
		}
		writer.Flush()
		content, err := encodings[v.Encoding].NewEncoder().String(strings.ReplaceAll(text.String(), "\n", v.Ending))
		if err := errors.Join(err, os.WriteFile(filepath.Join(folder, table.name+".csv"), []byte(content), 0o666)); err != nil {
			return err
		}
	}
	return nil
}

func (v variation) saveWorkbook(path string) error {
	file := excelize.NewFile()
	for _, table := range marketTables {
		_, err := file.NewSheet(table.name)
		for i, row := range v.rows(table.rows) {
			err = errors.Join(err, file.SetSheetRow(table.name, "A"+strconv.Itoa(i+1), &row))
		}
		if err != nil {
			return err
		}
	}
	return file.SaveAs(path)
}

func TestEveryVariationGivesTheSameModel(t *testing.T) {
	r := load.Request{Path: "t.bilevel", Source: []byte(marketModel), Data: []string{"t.json"}, Contents: map[string][]byte{"t.json": []byte(marketJSON)}}
	want, folder := open(t, r), t.TempDir()
	rapid.Check(t, func(rt *rapid.T) {
		v := drawVariation(rt)
		save, path := v.saveCSV, folder
		if v.Workbook {
			save, path = v.saveWorkbook, filepath.Join(folder, "market.xlsx")
		}
		if err := save(path); err != nil {
			rt.Fatal(err)
		}
		r.Data = []string{path}
		model, err := load.Open(rt.Context(), r)
		if err != nil {
			rt.Fatal(err)
		}
		if diff := difference(want, model.Program); diff != "" || len(model.Warnings) > 0 {
			rt.Fatal(diff, model.Warnings)
		}
	})
}

func TestAHeadingThatMayMeanTwoMembersIsRefused(t *testing.T) {
	const model = `set S = {"ab", "AB", "c"}  param p[S, S] default 0  leader l { var x  minimize f: p["c", "ab"] * x }`
	for _, header := range []string{"S,Ab", "S,C,c_"} {
		path := filepath.Join(t.TempDir(), "p.csv")
		if err := os.WriteFile(path, []byte(header+"\nc,1\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		_, err := load.Open(t.Context(), load.Request{Path: "t.bilevel", Source: []byte(model), Data: []string{path}})
		if err == nil || !strings.Contains(err.Error(), "outside its domain") {
			t.Errorf("%s: got %v", header, err)
		}
	}
}
