package sheet

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"bilc/internal/format/fault"
	"bilc/lang"
)

const (
	zipSignature = "PK\x03\x04"
	oleSignature = "\xD0\xCF\x11\xE0"
)

var errManySheets = fmt.Errorf("this workbook has too many sheets: the limit is %d", maxTables)

// A workbook holds what its sheets share.
type workbook struct {
	*archive
	budget *budget
	sheets []sheetPart
	// The parts that hold the shared texts and the styles, if there are any.
	textPart, stylePart string

	texts      []sharedText
	ranges     map[string]string // what each defined name stands for, in upper case
	dateStyles []bool
	from1904   bool // dates count from 1904, as on old Macs
	uncomputed bool // it was written by a program that leaves formulas to the spreadsheet
}

type sheetPart struct {
	name, part string
	hidden     bool
}

func parseWorkbook(b *budget, path string, content []byte) ([]*Table, lang.Diagnostics) {
	files, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, lang.Diagnostics{notAWorkbook(path, content)}
	}
	w := &workbook{archive: newArchive(b.ctx, files.File), budget: b, ranges: map[string]string{}}
	for _, step := range []func() error{w.findParts, w.readTexts, w.readStyles} {
		if err := step(); err != nil {
			return nil, workbookFault(fault.File(path), err)
		}
	}
	var tables []*Table
	for _, sheet := range w.sheets {
		table := &Table{Name: tidy(sheet.name), Source: &lang.Source{File: path, Sheet: sheet.name}, Hidden: sheet.hidden}
		if err := w.readSheet(table, sheet.part); err != nil {
			return nil, workbookFault(table.Whole(), err)
		}
		if !table.isPage() {
			tables = append(tables, table)
		}
	}
	return tables, nil
}

const saveAgain = `open it in a spreadsheet, and save it as "Excel Workbook (.xlsx)"`

func notAWorkbook(path string, content []byte) lang.Diagnostic {
	at := fault.File(path)
	switch {
	case len(content) == 0:
		return lang.Errorf(at, "this file is empty").WithHint("save or export the workbook again")
	case bytes.HasPrefix(content, []byte(oleSignature)):
		return lang.Errorf(at, "this workbook has a password, or is in the old .xls format").WithHint(saveAgain + " with no password")
	case bytes.HasPrefix(content, []byte(zipSignature)):
		return lang.Errorf(at, "this workbook is damaged or cut short").WithHint("copy or save it again")
	}
	return lang.Errorf(at, "this is not an .xlsx workbook").WithHint("if it is CSV text, end its name in .csv")
}

func workbookFault(at lang.Span, err error) lang.Diagnostics {
	if _, ok := errors.AsType[damage](err); ok {
		return lang.Diagnostics{lang.Errorf(at, "this is not a sound .xlsx workbook: %v", err).WithHint(saveAgain)}
	}
	return lang.Diagnostics{lang.Errorf(at, "%v", err)}
}

// findParts reads the list of sheets, and reserves every part that will be read.
func (w *workbook) findParts() error {
	links, err := w.links("")
	if err != nil {
		return err
	}
	main := slices.IndexFunc(links, func(l link) bool { return l.kind == "officeDocument" })
	if main < 0 {
		return damaged("it holds no document")
	}
	part := links[main].target
	if links, err = w.links(part); err != nil {
		return err
	}
	byID := map[string]link{}
	for _, l := range links {
		byID[l.id] = l
		switch l.kind {
		case "sharedStrings":
			w.textPart, err = l.target, w.reserve(l.target)
		case "styles":
			w.stylePart, err = l.target, w.reserve(l.target)
		}
		if err != nil {
			return err
		}
	}
	if err := w.reserve(part); err != nil {
		return err
	}
	err = w.visit(part, &settingsReader{workbook: w, byID: byID})
	if err == nil && len(w.sheets) == 0 {
		return damaged("it has no sheet")
	}
	return err
}

// A settingsReader visits the workbook's main part.
type settingsReader struct {
	*workbook
	byID    map[string]link
	defined string // the name at hand
}

// end keeps every meaning of a name, since each sheet may give it its own.
func (w *settingsReader) end(name string, text []byte) error {
	const longest, most = 500, 10_000
	if name == "definedName" && len(w.ranges[w.defined])+len(text) < longest && len(w.ranges) < most {
		w.ranges[w.defined] += " " + strings.ToUpper(string(text))
	}
	return nil
}

func (w *settingsReader) start(e element) error {
	switch {
	case e.name == "definedName":
		w.defined = strings.ToUpper(e.attribute("name"))
	case e.name == "workbookPr" && e.parent == "workbook":
		w.from1904 = isTrue(e.attribute("date1904"))
	case e.name == "calcPr":
		w.uncomputed = isTrue(e.attribute("fullCalcOnLoad"))
	case e.name == "sheet" && e.parent == "sheets":
		name := e.attribute("name")
		l, linked := w.byID[e.attribute("id")]
		switch {
		case !linked || name == "":
			return damaged("its sheet %s is missing", Quote(name))
		case l.kind != "worksheet": // a chart, say
			return nil
		case len(w.sheets) == maxTables:
			return errManySheets
		}
		w.sheets = append(w.sheets, sheetPart{name, l.target, cmp.Or(e.attribute("state"), "visible") != "visible"})
		return w.reserve(l.target)
	}
	return nil
}

func isTrue(text string) bool { return text == "1" || text == "true" }
