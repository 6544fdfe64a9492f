package sheet

import (
	"bytes"
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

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
	text, ok := decodeFile(content)
	if !ok {
		return nil, lang.Diagnostics{lang.Errorf(wholeFile(path), "this is not text in UTF-8, Windows-1252, or UTF-16 with a byte order mark").
			WithHint(`save it as "CSV UTF-8"`)}
	}
	file := &csvFile{source: &lang.Source{File: path, Text: text}}
	if file.separator, file.declared = declaredSeparator(text); file.declared {
		file.sure = true
	} else {
		file.separator, file.sure = findSeparator(text, isHeading)
	}
	return file, nil
}

func decodeFile(content []byte) (string, bool) {
	var from encoding.Encoding
	switch {
	case bytes.HasPrefix(content, []byte("\xFF\xFE")), bytes.HasPrefix(content, []byte("\xFE\xFF")):
		if len(content)%2 != 0 {
			return "", false
		}
		from = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	case bytes.HasPrefix(content, []byte(byteOrderMark)):
		content = content[len(byteOrderMark):]
	case !utf8.Valid(content):
		from = charmap.Windows1252
	}
	if from != nil {
		var err error
		if content, err = from.NewDecoder().Bytes(content); err != nil {
			return "", false
		}
	}
	return string(content), utf8.Valid(content) && bytes.IndexByte(content, 0) < 0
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

// findSeparator prefers the separator that sets the most headings side by side, and then the one that
// gives the most rows of equal length. It is not sure unless it found headings, or rows that all agree.
func findSeparator(text string, isHeading func(string) bool) (separator byte, sure bool) {
	separator = ','
	var best trial
	for _, candidate := range []byte{'\t', ';', ','} {
		if t := try(text, candidate, isHeading); cmp.Or(t.headings-best.headings, t.alike-best.alike) > 0 {
			separator, best = candidate, t
		}
	}
	return separator, best.headings > 0 || best.alike > 0 && !best.loneHeading
}

// A trial is how the start of a file looks under one separator.
type trial struct {
	headings    int  // the most in one row of several fields
	alike       int  // the most rows with the same number of fields, two or more
	loneHeading bool // some row is a heading and nothing else
}

func try(text string, separator byte, isHeading func(string) bool) trial {
	const sampleRows, sampleBytes = 200, 1 << 20
	var t trial
	widths := map[int]int{}
	s := scanner{rest: text[:min(len(text), sampleBytes)], separator: separator}
	for rows := 0; rows < sampleRows && s.rest != ""; {
		fields, filled, headings := 0, 0, 0
		for more := true; more; fields++ {
			f := s.next()
			if text, ok := decodeText(f.content); ok {
				filled++
				if isHeading(text) {
					headings++
				}
			}
			more = !f.last
		}
		if filled == 0 {
			continue
		}
		if rows++; fields == 1 {
			t.loneHeading = t.loneHeading || headings > 0
			continue
		}
		widths[fields]++
		t.headings, t.alike = max(t.headings, headings), max(t.alike, widths[fields])
	}
	return t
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
		var filled bool
		if cell.Text, filled = decodeText(f.content); filled {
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
	return table, nil
}
