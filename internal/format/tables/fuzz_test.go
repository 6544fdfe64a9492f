package tables

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"bilc/internal/format/sheet"
	"bilc/internal/testkit/sheettest"
	"bilc/internal/testkit/testenv"
)

var fuzzNames = []string{"t", "Items", "Roads", "Wanted", "dislike", "length", "weight", "budget", "a~1"}

// checkBinding reads any content: it must give sound entries or a message with a place, and never panic.
func checkBinding(t *testing.T, file string, content []byte) {
	binder := NewBinder(testSchema)
	sheets, faults := sheet.Parse(t.Context(), file, content, binder.IsHeading)
	if faults == nil {
		source := &Source{Path: file, Sheets: sheets}
		faults, _ = binder.Bind(source)
		for _, table := range source.Data {
			input := testSchema.Find(table.Name)
			for _, e := range table.Entries {
				whole := len(e.Key) == len(input.Index)+len(input.Parts) || len(e.Key) == len(input.Index) && len(e.Key) > 0
				if !whole || e.Place.Line < 1 || e.Place.Column < 1 || math.IsNaN(e.Number) || math.IsInf(e.Number, 0) {
					t.Fatalf("%s has the entry %+v", table.Name, e)
				}
			}
		}
	}
	for _, fault := range faults {
		if fault.Span.Source == nil || fault.Message == "" {
			t.Fatalf("a message lacks its place or its text: %+v", fault)
		}
	}
	_ = faults.Render(true)
}

func FuzzCSV(f *testing.F) {
	for i := range fuzzNames {
		f.Add(uint8(i), []byte("title\n\nItems,weight,toll\r\na,\"1,234\",2.5%\nTotal,-1e3,$4"))
		f.Add(uint8(i), []byte("sep=;\nClients;a;b\n'=c;1.234;4,5\n"))
		f.Add(uint8(i), []byte("Nodes\tNodes2\tlength\na\tb\t1\n"))
		f.Add(uint8(i), []byte("name,value\nbudget,1\nweight[a],2\n"))
		f.Add(uint8(i), []byte("Clients,Items\nc,a\nd,\n"))
		f.Add(uint8(i), []byte("\xFF\xFEI\x00t\x00e\x00m\x00s\x00\n\x00a\x00"))
	}
	f.Fuzz(func(t *testing.T, name uint8, content []byte) {
		checkBinding(t, fuzzNames[int(name)%len(fuzzNames)]+".csv", content)
	})
}

// FuzzWorkbook varies the XML inside a sound archive, since nearly any change to the archive fails its checksum.
func FuzzWorkbook(f *testing.F) {
	for i := range fuzzNames {
		f.Add(uint8(i),
			`<sheetData><row r="2"><c r="A2" t="s"><v>0</v></c><c t="inlineStr"><is><t>weight</t></is></c></row>`+
				`<row><c t="b"><v>1</v></c><c s="0"><f>1</f><v>2.5</v></c></row><row><c r="B4" t="e"><v>#N/A</v></c></row></sheetData><mergeCell ref="A3:A4"/>`,
			`<si><r><t>Items</t></r><rPh><t>_x0041_</t></rPh></si><si><t>Clients</t></si><si><t>name</t></si><si><t>value</t></si>`,
			`<numFmts><numFmt numFmtId="164" formatCode="[h]\-&quot;a&quot;mm"/></numFmts><cellXfs><xf numFmtId="164"/></cellXfs>`,
			`<workbookPr date1904="1"/><calcPr fullCalcOnLoad="1"/>`)
	}
	f.Fuzz(func(t *testing.T, name uint8, cells, texts, styles, settings string) {
		workbook := sheettest.Workbook{Name: fuzzNames[int(name)%len(fuzzNames)], Sheet: cells, Texts: texts, Styles: styles, Settings: settings}
		checkBinding(t, "t.xlsx", workbook.Bytes(t))
	})
}

func FuzzWorkbookFile(f *testing.F) {
	content, err := os.ReadFile(filepath.Join(testenv.Root(f, "testdata/inputs"), "workbook.xlsx"))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(content)
	f.Add(sheettest.Workbook{Sheet: `<sheetData><row><c><v>1</v></c></row></sheetData>`}.Bytes(f))
	f.Fuzz(func(t *testing.T, content []byte) { checkBinding(t, "t.xlsx", content) })
}
