package sheettest

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"io"
	"strconv"
	"strings"
	"testing"
)

// Book builds a workbook from sheets such as "Shops: Shop|need / baker|12 / Total|12=SUM(B2:B2)". A cell
// gives its stored value before any formula, and a sheet whose name ends in ! is hidden.
func Book(t testing.TB, sheets ...string) []byte {
	t.Helper()
	var list, links strings.Builder
	parts := map[string]string{"_rels/.rels": `<Relationships><Relationship Id="a" Type="x/officeDocument" Target="xl/workbook.xml"/></Relationships>`}
	for i, text := range sheets {
		name, rows, _ := strings.Cut(text, ": ")
		state := "visible"
		if strings.HasSuffix(name, "!") {
			state = "hidden"
		}
		fmt.Fprintf(&list, `<sheet name="%s" state="%s" r:id="s%d"/>`, html.EscapeString(strings.TrimSuffix(name, "!")), state, i)
		fmt.Fprintf(&links, `<Relationship Id="s%d" Type="x/worksheet" Target="s%[1]d.xml"/>`, i)
		parts[fmt.Sprintf("xl/s%d.xml", i)] = "<worksheet><sheetData>" + rowsXML(rows) + "</sheetData></worksheet>"
	}
	parts["xl/workbook.xml"] = "<workbook><sheets>" + list.String() + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links.String() + "</Relationships>"
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, content := range parts {
		part, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(part, content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func rowsXML(rows string) string {
	var out strings.Builder
	for row := range strings.SplitSeq(rows, " / ") {
		out.WriteString("<row>")
		for cell := range strings.SplitSeq(row, "|") {
			value, formula, computed := strings.Cut(html.EscapeString(strings.TrimSpace(cell)), "=")
			if computed {
				formula = "<f>" + formula + "</f>"
			}
			if _, err := strconv.ParseFloat(value, 64); err == nil || value == "" {
				fmt.Fprintf(&out, "<c>%s<v>%s</v></c>", formula, value)
			} else {
				fmt.Fprintf(&out, `<c t="str">%s<v>%s</v></c>`, formula, value)
			}
		}
		out.WriteString("</row>")
	}
	return out.String()
}
