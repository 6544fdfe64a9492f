package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"time"
	"unicode/utf8"
)

const (
	declaration    = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	mainSpace      = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	linkSpace      = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	packageSpace   = "http://schemas.openxmlformats.org/package/2006"
	spreadsheetXML = "application/vnd.openxmlformats-officedocument.spreadsheetml"
)

// The styles of cells, as indices into cellXfs below.
const (
	headingStyle = "1"
	// textStyle keeps a cell text even after it is edited.
	textStyle = "2"
)

const styles = `<styleSheet xmlns="` + mainSpace + `">` +
	`<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>` +
	`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
	`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
	`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
	`<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>` +
	`<xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>` +
	`<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>` +
	`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`

// A workbookWriter keeps its first error, and then does nothing.
type workbookWriter struct {
	archive *zip.Writer
	err     error
	texts   bytes.Buffer
	numbers map[string]int // of the texts
}

// writeWorkbook gives the same bytes for the same grids.
func writeWorkbook(out io.Writer, grids []Grid) error {
	w := &workbookWriter{archive: zip.NewWriter(out), numbers: map[string]int{}}
	w.writeContents(grids)
	for i, grid := range grids {
		w.part("xl/"+sheetFile(i), w.sheet(grid))
	}
	w.part("xl/sharedStrings.xml", fmt.Appendf(nil, `<sst xmlns="%s">%s</sst>`, mainSpace, w.texts.Bytes()))
	w.part("xl/styles.xml", []byte(styles))
	if w.err != nil {
		return w.err
	}
	return w.archive.Close()
}

func sheetFile(i int) string { return fmt.Sprintf("worksheets/sheet%d.xml", i+1) }

func (w *workbookWriter) part(name string, content []byte) {
	if w.err != nil {
		return
	}
	var part io.Writer
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)}
	if part, w.err = w.archive.CreateHeader(header); w.err == nil {
		_, w.err = io.WriteString(part, declaration)
	}
	if w.err == nil {
		_, w.err = part.Write(content)
	}
}

// writeContents writes the parts that list the others.
func (w *workbookWriter) writeContents(grids []Grid) {
	const linkList = `<Relationships xmlns="` + packageSpace + `/relationships">%s</Relationships>`
	const oneLink = `<Relationship Id="rId%d" Type="` + linkSpace + `/%s" Target="%s"/>`
	const oneType = `<Override PartName="/xl/%s" ContentType="` + spreadsheetXML + `.%s+xml"/>`
	var sheets, links []byte
	types := fmt.Appendf(nil, oneType, "workbook.xml", "sheet.main")
	for i, grid := range grids {
		sheets = fmt.Appendf(sheets, `<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, grid.Name, i+1)
		links = fmt.Appendf(links, oneLink, i+1, "worksheet", sheetFile(i))
		types = fmt.Appendf(types, oneType, sheetFile(i), "worksheet")
	}
	for i, kind := range []string{"sharedStrings", "styles"} {
		links = fmt.Appendf(links, oneLink, len(grids)+i+1, kind, kind+".xml")
		types = fmt.Appendf(types, oneType, kind+".xml", kind)
	}
	w.part("[Content_Types].xml", fmt.Appendf(nil, `<Types xmlns="%s/content-types">`+
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>`+
		`<Default Extension="xml" ContentType="application/xml"/>%s</Types>`, packageSpace, types))
	w.part("_rels/.rels", fmt.Appendf(nil, linkList, fmt.Sprintf(oneLink, 1, "officeDocument", "xl/workbook.xml")))
	w.part("xl/_rels/workbook.xml.rels", fmt.Appendf(nil, linkList, links))
	w.part("xl/workbook.xml", fmt.Appendf(nil, `<workbook xmlns="%s" xmlns:r="%s"><bookViews><workbookView/></bookViews><sheets>%s</sheets></workbook>`,
		mainSpace, linkSpace, sheets))
}

// sheet lays out a grid under a bold header that stays in view.
func (w *workbookWriter) sheet(grid Grid) []byte {
	out := []byte(`<worksheet xmlns="` + mainSpace + `"><sheetViews><sheetView workbookViewId="0">` +
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>`)
	for i, width := range grid.widths() {
		out = fmt.Appendf(out, `<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, i+1, width)
	}
	out = append(out, `</cols><sheetData>`...)
	for i, row := range grid.Rows {
		style := textStyle
		if i == 0 {
			style = headingStyle
		}
		out = fmt.Appendf(out, `<row r="%d">`, i+1)
		for j, cell := range row {
			switch name := cellName(i+1, j+1); cell.Kind {
			case Empty:
			case Number:
				out = fmt.Appendf(out, `<c r="%s"><v>%s</v></c>`, name, cell.Text)
			default:
				out = fmt.Appendf(out, `<c r="%s" s="%s" t="s"><v>%d</v></c>`, name, style, w.share(cell.Text))
			}
		}
		out = append(out, `</row>`...)
	}
	return append(out, `</sheetData></worksheet>`...)
}

func (g Grid) widths() []int {
	const narrowest, widest, margin = 10, 60, 3
	widths := make([]int, len(g.Rows[0]))
	for _, row := range g.Rows {
		for i, cell := range row[:min(len(row), len(widths))] {
			widths[i] = min(max(widths[i], narrowest, utf8.RuneCountInString(cell.Text)+margin), widest)
		}
	}
	return widths
}

// share returns a text's number among the shared texts.
func (w *workbookWriter) share(text string) int {
	number, known := w.numbers[text]
	if !known {
		number = len(w.numbers)
		w.numbers[text] = number
		w.texts.WriteString(`<si><t xml:space="preserve">`)
		_ = xml.EscapeText(&w.texts, []byte(escapeCodes(encodeText(text, true)))) // a buffer takes everything
		w.texts.WriteString(`</t></si>`)
	}
	return number
}

// cellName spells a position as a spreadsheet does: B12.
func cellName(line, column int) string {
	name := strconv.Itoa(line)
	for ; column > 0; column = (column - 1) / 26 {
		name = string(rune('A'+(column-1)%26)) + name
	}
	return name
}
