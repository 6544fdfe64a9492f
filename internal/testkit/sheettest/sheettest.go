// Package sheettest builds workbooks from raw XML, for tests that need what no library would write.
package sheettest

import (
	"archive/zip"
	"bytes"
	"cmp"
	"io"
	"testing"
)

// A Workbook has one sheet. Each field is the XML inside its part's root element.
type Workbook struct {
	Name                           string // of the sheet; "s" if empty
	Sheet, Texts, Styles, Settings string
	// Repeat is how many times Filler follows Sheet, before End. It is never held in memory.
	Filler, End string
	Repeat      int
}

// Bytes is the content of the workbook's file.
func (w Workbook) Bytes(t testing.TB) []byte {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	var part io.Writer
	write := func(text string) {
		if _, err := io.WriteString(part, text); err != nil {
			t.Fatal(err)
		}
	}
	method := zip.Store
	if w.Repeat > 0 {
		method = zip.Deflate
	}
	for _, p := range [][2]string{
		{"_rels/.rels", `<Relationships><Relationship Id="a" Type="x/officeDocument" Target="/xl/workbook.xml"/></Relationships>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Type="x/worksheet" Target="sheet.xml"/>` +
			`<Relationship Id="b" Type="x/sharedStrings" Target="texts.xml"/><Relationship Id="c" Type="x/styles" Target="styles.xml"/></Relationships>`},
		{"xl/workbook.xml", `<workbook><sheets><sheet name="` + cmp.Or(w.Name, "s") + `" r:id="a"/></sheets>` + w.Settings + `</workbook>`},
		{"xl/texts.xml", "<sst>" + w.Texts + "</sst>"},
		{"xl/styles.xml", "<styleSheet>" + w.Styles + "</styleSheet>"},
		{"xl/sheet.xml", "<worksheet>" + w.Sheet},
	} {
		var err error
		if part, err = archive.CreateHeader(&zip.FileHeader{Name: p[0], Method: method}); err != nil {
			t.Fatal(err)
		}
		write(p[1])
	}
	for range w.Repeat {
		write(w.Filler)
	}
	write(w.End + "</worksheet>")
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}
