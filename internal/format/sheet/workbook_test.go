package sheet

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"bilc/internal/testkit/sheettest"
)

func oneRow(cells string) string { return "<sheetData><row>" + cells + "</row></sheetData>" }

func TestWorkbookCells(t *testing.T) {
	const styles = `<numFmts><numFmt numFmtId="164" formatCode="[$-40C]dd/mm/yyyy"/><numFmt numFmtId="165" formatCode="[Red]&quot;days &quot;0.0"/></numFmts>` +
		`<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="20"/></cellXfs>`
	const texts = `<si><r><t>a</t></r><r><t xml:space="preserve"> b </t></r><rPh><t>guide</t></rPh></si><si><t/></si><si><t>x_x000D_y_x005F_x0041_</t></si>`
	for name, c := range map[string]struct{ cells, settings, want string }{
		"numbers": {cells: `<c><v>1.5E3</v></c><c r="D1" s="2"><v>0.1</v></c><c s="1"/>`, want: "1=#1500 4=#0.1"},
		"shared":  {cells: `<c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c>`, want: "1=a b 3=x\ry_x0041_"},
		"inline":  {cells: `<c t="inlineStr"><is><t>007</t></is></c>`, want: "1=007"},
		"guides": {cells: `<c t="inlineStr"><is><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh><phoneticPr/></is></c>` +
			`<c t="inlineStr"><is><rPh><r><t>オオサカ</t></r></rPh><r><t>大阪</t></r></is></c>`, want: "1=東京 2=大阪"},
		"prefixes":    {cells: `<x:c t="b"><x:v>1</x:v></x:c>`, want: "1=bool:TRUE"},
		"formulas":    {cells: `<c><f>1-1</f><v>0</v></c><c t="str"><f>""</f><v/></c><c t="e"><f>NA()</f><v>#N/A</v></c>`, want: "1=#0 3=failed:#N/A"},
		"no value":    {cells: `<c><f>1+1</f></c><c><f t="shared" si="0"/><v/></c><c t="str"><f>A1</f></c>`, want: "1=uncomputed 2=uncomputed 3=uncomputed"},
		"placeholder": {`<c><f>1+1</f><v>0</v></c><c><f>1+1</f><v>2</v></c><c><v>0</v></c>`, `<calcPr fullCalcOnLoad="1"/>`, "1=uncomputed 2=#2 3=#0"},
		"dates": {cells: `<c s="1"><v>45747</v></c><c s="3"><v>0.854166666666667</v></c><c s="1"><v>45747.5</v></c><c t="d"><v>2025-03-31T00:00:00</v></c>`,
			want: "1=date:2025-03-31 2=date:20:30 3=date:2025-03-31 12:00 4=2025-03-31"},
		"dates from 1904": {`<c s="1"><v>44285</v></c>`, `<workbookPr date1904="1"/>`, "1=date:2025-03-31"},
	} {
		content := sheettest.Workbook{Sheet: oneRow(c.cells), Texts: texts, Styles: styles, Settings: c.settings}.Bytes(t)
		if got := show(parseOne(t, "t.xlsx", content)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestWorkbookFromAnotherWriter(t *testing.T) {
	file := excelize.NewFile()
	const name = "Sheet1"
	for _, err := range []error{
		file.SetSheetRow(name, "B2", &[]any{"title"}),
		file.MergeCell(name, "B2", "C2"),
		file.SetSheetRow(name, "B4", &[]any{"a", 2.5, true, time.Date(2025, time.March, 31, 0, 0, 0, 0, time.UTC)}),
		file.MergeCell(name, "B4", "B6"),
		file.SetCellFormula(name, "C5", "C4*2"),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	content, err := file.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	table := parseOne(t, "t.xlsx", content.Bytes())
	if got, want := show(table), "2=title 3=merged: / 2=a 3=#2.5 4=bool:TRUE 5=date:2025-03-31 / 2=merged:a 3=uncomputed"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := table.Place(table.Rows[2].At(3)).String(); got != "t.xlsx:Sheet1!C5" {
		t.Errorf("the formula is at %s", got)
	}
}

func TestDamagedWorkbooks(t *testing.T) {
	for sheet, want := range map[string]string{
		oneRow(`<c t="s"><v>5</v></c>`):                   "t.xlsx:s: error: this is not a sound .xlsx workbook: cell A1",
		oneRow(`<c><v>NaN</v></c>`):                       "cell A1",
		oneRow(`<c r="B1"/><c r="A1"/>`):                  "out of place",
		oneRow(`<c r="ZZZZZZZZZZ1"/>`):                    "out of place",
		`<sheetData><row r="2000000"/></sheetData>`:       "out of place",
		`<sheetData><row r="2"/><row r="2"/></sheetData>`: "out of place",
		`<sheetData><row>`:                                "tags don't match",
		oneRow(`<c t="str"><v>&undefined;</v></c>`):       "entity",
	} {
		wantFault(t, "t.xlsx", sheettest.Workbook{Sheet: sheet}.Bytes(t), want)
	}
	whole := sheettest.Workbook{Sheet: oneRow(`<c><v>12345</v></c>`)}.Bytes(t)
	wantFault(t, "t.xlsx", []byte(strings.Replace(string(whole), "12345", "12346", 1)), "checksum")
	wantFault(t, "t.xlsx", whole[:len(whole)/2], "cut short")
	wantFault(t, "t.xlsx", nil, "is empty")
	wantFault(t, "t.xlsx", []byte("a,b\n"), "not an .xlsx workbook")
}

func TestWorkbookLimits(t *testing.T) {
	long := "<si><t>" + strings.Repeat("a", 1<<19) + "</t></si>"
	for want, w := range map[string]sheettest.Workbook{
		"nested too deeply": {Filler: "<a>", Repeat: 1000},
		"is too long":       {Sheet: "<a>", Filler: strings.Repeat("<!---->x", 1<<10), Repeat: 200, End: "</a>"},
		"text in cells":     {Texts: long, Sheet: oneRow(strings.Repeat(`<c t="s"><v>0</v></c>`, 200))},
		"too many sheets":   {Settings: "<sheets>" + strings.Repeat(`<sheet name="s" r:id="a"/>`, maxTables) + "</sheets>"},
		"it unpacks to":     {Sheet: strings.Repeat(" ", 1<<20), Settings: "<sheets>" + strings.Repeat(`<sheet name="s" r:id="a"/>`, 300) + "</sheets>"},
	} {
		wantFault(t, "t.xlsx", w.Bytes(t), want)
	}
}

func TestFarCellsCostNothing(t *testing.T) {
	const sheet = `<sheetData><row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData><mergeCells><mergeCell ref="A1:XFC1048576"/></mergeCells>`
	if got := show(parseOne(t, "t.xlsx", sheettest.Workbook{Sheet: sheet}.Bytes(t))); got != "16384=#1" {
		t.Errorf("got %q", got)
	}
}

func TestReadingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, content := range map[string][]byte{
		"t.csv":  []byte(strings.Repeat("a\n", 5000)),
		"t.xlsx": sheettest.Workbook{Sheet: strings.Repeat("<a/>", 5000)}.Bytes(t),
	} {
		if _, faults := Parse(ctx, name, content, isTestHeading); !strings.Contains(faults.Error(), "canceled") {
			t.Errorf("%s: got %v", name, faults)
		}
	}
}

func TestCellsThatShareAFormulaShareItsKind(t *testing.T) {
	content := sheettest.Workbook{Sheet: `<sheetData><row r="9"><c><f t="shared" ref="A9:B9" si="0">SUM(A2:A8)</f><v>1</v></c>` +
		`<c><f t="shared" si="0"/><v>1</v></c><c><f t="shared" si="1">A9*2</f><v>2</v></c><c><f t="shared" si="1"/><v>2</v></c><c><v>2</v></c></row></sheetData>`}.Bytes(t)
	for i, cell := range parseOne(t, "t.xlsx", content).Rows[0].Cells {
		if want := []Formula{SumsColumn, SumsColumn, Computed, Computed, Typed}[i]; cell.Formula != want {
			t.Errorf("cell %d is of kind %d, want %d", i, cell.Formula, want)
		}
	}
}

func TestATotalOverANamedRange(t *testing.T) {
	content := sheettest.Workbook{
		Sheet: `<sheetData><row r="4"><c><f>SUM(needs)</f><v>3</v></c><c><f>SUM(needs)</f><v>3</v></c><c><f>SUM(Log)</f><v>3</v></c></row></sheetData>`,
		Settings: `<definedNames><definedName name="Needs">s!$A$1:$A$3</definedName>` +
			`<definedName name="Log">other!$C$1:$C$3</definedName></definedNames>`,
	}.Bytes(t)
	cells := parseOne(t, "t.xlsx", content).Rows[0].Cells
	for i, want := range []Formula{SumsColumn, Computed, Computed} {
		if cells[i].Formula != want {
			t.Errorf("cell %d has a formula of kind %d, want %d", i+1, cells[i].Formula, want)
		}
	}
}
