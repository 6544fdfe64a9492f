package sheet

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func isTestHeading(text string) bool { return slices.Contains([]string{"Items", "price"}, text) }

// show spells a table as rows of column=text, with the kind of any cell that is not text.
func show(table *Table) string {
	kinds := map[Kind]string{Number: "#", Boolean: "bool:", Date: "date:", Failed: "failed:", Uncomputed: "uncomputed", Merged: "merged:"}
	var rows []string
	for _, row := range table.Rows {
		var cells []string
		for _, c := range row.Cells {
			cells = append(cells, fmt.Sprintf("%d=%s%s", c.Column, kinds[c.Kind], c.Text))
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return strings.Join(rows, " / ")
}

func parseOne(t *testing.T, name string, content []byte) *Table {
	t.Helper()
	tables, faults := Parse(t.Context(), name, content, isTestHeading)
	if faults != nil {
		t.Fatal(faults)
	}
	return tables[0]
}

func wantFault(t *testing.T, name string, content []byte, want string) {
	t.Helper()
	if _, faults := Parse(t.Context(), name, content, isTestHeading); !faults.HasErrors() || !strings.Contains(faults.Error(), want) {
		t.Errorf("got %q, want an error with %q", faults.Error(), want)
	}
}

func TestCSV(t *testing.T) {
	const plain = "1=Items 2=price / 1=é 2=4"
	for name, c := range map[string]struct{ text, want string }{
		"commas":              {"Items,price\né,4\n", plain},
		"semicolons":          {"Items;price\r\né;4", plain},
		"tabs and CR":         {"Items\tprice\ré\t4\r", plain},
		"UTF-8 mark":          {"\uFEFFItems,price\né,4", plain},
		"Windows-1252":        {"Items,price\n\xE9,4", plain},
		"UTF-16 LE":           {"\xFF\xFEa\x00\t\x00\xE9\x00", "1=a 2=é"},
		"UTF-16 BE":           {"\xFE\xFF\x00a\x00;\x00\xE9", "1=a 2=é"},
		"separate accent":     {"Items,price\ne\u0301,4", plain},
		"padding":             {" \"Items\" ,\u00A0price\t\n\n , \n\" é \", 4,\n", plain},
		"code fence":          {"```csv\nItems,price\né,4\n```\n", plain},
		"sep line":            {"sep=|\nItems|price\né|4", plain},
		"quoted sep line":     {"\"sep=;\"\r\na,b;c", "1=a,b 2=c"},
		"quotes":              {"\"a,\"\"b\"\"\",\"c\nd\",\"Big\" deal,12\"", "1=a,\"b\" 2=c\nd 3=\"Big\" deal 4=12\""},
		"commas in titles":    {"a,b\nc,d\ne,f\nItems;price\ni;4,5", "1=a,b / 1=c,d / 1=e,f / 1=Items 2=price / 1=i 2=4,5"},
		"no heading to go by": {";a;b\nx;1,5;2,5\ny;3,5;4,5", "2=a 3=b / 1=x 2=1,5 3=2,5 / 1=y 2=3,5 3=4,5"},
		"apostrophes":         {"'=1+1,'007,'tis,'a',' a ',''", "1==1+1 2=007 3='tis 4='a' 5= a  6="},
		"nothing":             {"", ""},
	} {
		if got := show(parseOne(t, "t.csv", []byte(c.text))); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestCSVPlaces(t *testing.T) {
	table := parseOne(t, "t.csv", []byte("sep=,\r\n\"a\r\nb\",é, \"c\"\rd"))
	var got []string
	for _, row := range table.Rows {
		for _, cell := range row.Cells {
			got = append(got, table.Place(cell).String())
		}
	}
	if want := []string{"t.csv:2:2", "t.csv:3:4", "t.csv:3:8", "t.csv:4:1"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCSVFaults(t *testing.T) {
	for text, want := range map[string]string{
		"Items,price\n\"a,4\nb,5\n":       "t.csv:2:1: error: this quote is not closed",
		"Items,price\n\"a,4\n\"b\",5\n":   "t.csv:2:1: error: this quote is not closed",
		"I\x00t\x00":                      "byte order mark",
		"\xFF\xFEa\x00b":                  "is not text",
		"\uFEFFa,\xE9":                    "is not text",
		"\xD0\xCF\x11\xE0 an old format.": ".xls",
	} {
		wantFault(t, "t.csv", []byte(text), want)
	}
}

func TestFolder(t *testing.T) {
	folder := t.TempDir()
	if _, faults := Read(t.Context(), folder, isTestHeading); !strings.Contains(faults.Error(), "no .csv file") {
		t.Errorf("an empty folder gave %v", faults)
	}
	for name, text := range map[string]string{
		"a.CSV": "Items\nDupont, Fils\n", "b.csv": "Items;price\n", "._b.csv": "\x00", "~$b.csv": "\x00", "notes.txt": "\x00",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	tables, faults := Read(t.Context(), folder, isTestHeading)
	if faults != nil || len(tables) != 2 {
		t.Fatalf("got %d tables and %v", len(tables), faults)
	}
	if got, want := tables[0].Name+": "+show(tables[0]), "a: 1=Items / 1=Dupont, Fils"; got != want {
		t.Errorf("a single column should take the folder's separator: got %q, want %q", got, want)
	}
}
