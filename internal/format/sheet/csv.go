package sheet

import (
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/textfile"
	"bilc/internal/format/fault"
	"bilc/lang"
)

// A csvFile is decoded text, with what it shows of its separator.
type csvFile struct {
	source    *lang.Source
	separator byte
	declared  bool // by a first line such as sep=;
	sure      bool
}

func openCSV(path string, content []byte, isHeading func(string) bool) (*csvFile, lang.Diagnostics) {
	text, ok := textfile.Decode(content)
	if !ok || len(content)%2 == 1 && strings.HasSuffix(text, "\uFFFD") { // UTF-16 that was cut short
		return nil, lang.Diagnostics{lang.Errorf(fault.File(path), "this is not text in UTF-8, Windows-1252, or UTF-16 with a byte order mark").
			WithHint(`save it as "CSV UTF-8"`)}
	}
	file := &csvFile{source: &lang.Source{File: path, Text: text}}
	file.separator, file.declared = declaredSeparator(text)
	file.sure = file.declared
	if !file.declared {
		file.separator, file.sure = findSeparator(text, isHeading)
	}
	return file, nil
}

const byteOrderMark = "\uFEFF"

func declaredSeparator(text string) (byte, bool) {
	if end := strings.IndexAny(text, "\r\n"); end >= 0 {
		text = text[:end]
	}
	text = strings.Trim(text, `" `)
	if len(text) == len("sep=,") && strings.EqualFold(text[:4], "sep=") && strings.IndexByte(",;\t|", text[4]) >= 0 {
		return text[4], true
	}
	return 0, false
}

// parseCSVFiles reads files that belong together. One with a single column shows no separator, and takes
// that of the others: a spreadsheet that writes semicolons puts no quotes around Dupont, Fils.
func parseCSVFiles(b *budget, files []*csvFile) ([]*Table, lang.Diagnostics) {
	var shown []byte
	for _, file := range files {
		if file.sure && !slices.Contains(shown, file.separator) {
			shown = append(shown, file.separator)
		}
	}
	var tables []*Table
	var faults lang.Diagnostics
	for _, file := range files {
		if !file.sure && len(shown) == 1 {
			file.separator = shown[0]
		}
		table, failures := file.parse(b)
		tables, faults = append(tables, table), append(faults, failures...)
		if failures != nil && b.exhausted() {
			break
		}
	}
	return tables, faults
}

func (file *csvFile) parse(b *budget) (*Table, lang.Diagnostics) {
	name := filepath.Base(file.source.File)
	table := &Table{Name: tidy(strings.TrimSuffix(name, filepath.Ext(name))), Source: file.source, separator: file.separator}
	s := scanner{rest: file.source.Text, separator: file.separator, line: 1, offset: 1}
	for skip := file.declared; skip; {
		skip = !s.next().last
	}
	var cells []Cell
	for column := 1; s.rest != "" || column > 1; column++ {
		f := s.next()
		cell := Cell{Kind: Text, Column: int32(column), line: f.line, offset: f.offset}
		if f.unclosed {
			return nil, lang.Diagnostics{lang.Errorf(table.Span(cell), "this quote is not closed at the end of its cell").
				WithHint(`close it, and write a quote inside quotes twice: "a 12"" screen"`)}
		}
		if text, filled := decodeText(f.content); filled {
			cell.Text = text
			if column > maxColumns {
				return nil, lang.Diagnostics{lang.Errorf(table.Span(cell), "this table is too wide: the limit is %d columns", maxColumns)}
			}
			if err := b.spend(cell.Text); err != nil {
				return nil, lang.Diagnostics{lang.Errorf(table.Span(cell), "%v", err)}
			}
			cells = append(cells, cell)
		}
		if f.last {
			if len(cells) > 0 {
				table.Rows = append(table.Rows, Row{Cells: slices.Clone(cells), Fields: column})
			}
			cells, column = cells[:0], 0
		}
	}
	table.Rows = withoutFence(table.Rows)
	return table, nil
}

// withoutFence drops the lines of backticks around a table that was copied from Markdown.
func withoutFence(rows []Row) []Row {
	isFence := func(row Row) bool { return len(row.Cells) == 1 && strings.HasPrefix(row.Cells[0].Text, "```") }
	if len(rows) >= 2 && isFence(rows[0]) && isFence(rows[len(rows)-1]) {
		return rows[1 : len(rows)-1]
	}
	return rows
}
