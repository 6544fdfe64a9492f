package lang

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"bilc/internal/base/spell"
	"bilc/internal/base/textfile"
)

// A Source is a model, a data file or one sheet of a workbook.
type Source struct {
	File  string
	Sheet string // set only in a workbook, where lines are rows and columns are cells
	Text  string // in UTF-8, for messages to quote; may be empty
}

// A Place is a point in a Source. Lines and columns count from 1, columns in characters.
// Line 0 stands for the source as a whole, and the zero Place is nowhere.
type Place struct {
	Source       *Source
	Line, Column int
}

// A Span runs from its Place up to, but not including, an end. The end may be left zero.
type Span struct {
	Place
	EndLine, EndColumn int
}

// String gives FILE:LINE:COLUMN, or FILE:SHEET!CELL in a workbook.
func (p Place) String() string {
	if p.Source == nil {
		return ""
	}
	file := relative(p.Source.File)
	switch {
	case p.Source.Sheet != "" && p.Line == 0:
		return file + ":" + p.Source.Sheet
	case p.Source.Sheet != "":
		return file + ":" + p.Source.Sheet + "!" + spell.Cell(p.Line, max(p.Column, 1))
	case p.Line == 0:
		return file
	}
	return fmt.Sprintf("%s:%d:%d", file, p.Line, max(p.Column, 1))
}

// Span is the span that starts at p and has no known end.
func (p Place) Span() Span { return Span{Place: p} }

// To is the span from the start of s to the end of last.
func (s Span) To(last Span) Span {
	s.EndLine, s.EndColumn = last.EndLine, last.EndColumn
	return s
}

// relative shortens the path of a file under the working directory.
func relative(file string) string {
	if !filepath.IsAbs(file) {
		return file
	}
	if dir, err := os.Getwd(); err == nil {
		if short, err := filepath.Rel(dir, file); err == nil && filepath.IsLocal(short) {
			return short
		}
	}
	return file
}

// line returns the text of a line without its ending, which is LF, CRLF or CR.
func (s *Source) line(number int) (string, bool) {
	text := s.Text
	if text == "" || number < 1 {
		return "", false
	}
	for ; ; number-- {
		end := strings.IndexAny(text, "\r\n")
		switch {
		case end < 0:
			return text, number == 1
		case number == 1:
			return text[:end], true
		case strings.HasPrefix(text[end:], "\r\n"):
			end++
		}
		text = text[end+1:]
	}
}

// end is the place just after the last character that is not white space.
func (s *Source) end() Place {
	return s.placeAt(len(strings.TrimRight(s.Text, " \t\r\n")))
}

// placeAt finds the place of a byte offset by counting from the start.
func (s *Source) placeAt(offset int) Place {
	before := s.Text[:offset]
	breaks := strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n")
	last := before[strings.LastIndexAny(before, "\r\n")+1:]
	return Place{Source: s, Line: breaks + 1, Column: utf8.RuneCountInString(last) + 1}
}

// decode makes a Source of a file's content.
func decode(file string, content []byte) (*Source, Diagnostics) {
	text, isText := textfile.Decode(content)
	// A shell that appends a line's end to UTF-16 leaves half a character.
	source := &Source{File: file, Text: strings.TrimSuffix(text, "\uFFFD")}
	if !isText {
		fault := Errorf(source.placeAt(max(strings.IndexByte(text, 0), 0)).Span(), "this file is not UTF-8 text")
		return source, Diagnostics{fault.WithHint("save it again with the encoding UTF-8")}
	}
	return source, nil
}
