package lsp

import (
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
	"unicode/utf16"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"bilc/lang"
)

// A text converts between places, which count characters from 1, and the protocol's positions,
// which count UTF-16 units from 0.
type text struct {
	content string
	starts  []int // the offset of each line
}

func newText(content string) text {
	t := text{content: content, starts: []int{0}}
	for i := range len(content) {
		if content[i] == '\n' || content[i] == '\r' && !strings.HasPrefix(content[i:], "\r\n") {
			t.starts = append(t.starts, i+1)
		}
	}
	return t
}

// line gives a line, counted from 0, without its ending.
func (t text) line(n int) string {
	switch {
	case n < 0 || n >= len(t.starts):
		return ""
	case n+1 == len(t.starts):
		return t.content[t.starts[n]:]
	}
	return strings.TrimRight(t.content[t.starts[n]:t.starts[n+1]], "\r\n")
}

func (t text) position(line, column int) protocol.Position {
	content, units := t.line(line-1), 0
	if line == 1 && strings.HasPrefix(content, "\uFEFF") {
		column++ // the parser does not count a byte order mark
	}
	for _, r := range content {
		column--
		if column < 1 {
			break
		}
		units += utf16.RuneLen(r)
	}
	return protocol.Position{Line: protocol.UInteger(max(line-1, 0)), Character: protocol.UInteger(units)}
}

// span covers one character if the end is not known.
func (t text) span(s lang.Span) protocol.Range {
	if s.EndLine == 0 {
		s.EndLine, s.EndColumn = s.Line, s.Column+1
	}
	return protocol.Range{Start: t.position(s.Line, s.Column), End: t.position(s.EndLine, s.EndColumn)}
}

func (t text) offset(p protocol.Position) int {
	if int(p.Line) >= len(t.starts) {
		return len(t.content)
	}
	line, units := t.line(int(p.Line)), 0
	for i, r := range line {
		if units >= int(p.Character) {
			return t.starts[p.Line] + i
		}
		units += utf16.RuneLen(r)
	}
	return t.starts[p.Line] + len(line)
}

func (t text) excerpt(s lang.Span) string {
	r := t.span(s)
	return t.content[t.offset(r.Start):t.offset(r.End)]
}

func isBefore(a, b protocol.Position) bool {
	return a.Line < b.Line || a.Line == b.Line && a.Character < b.Character
}

// touches includes a cursor just after the span.
func (t text) touches(s lang.Span, p protocol.Position) bool {
	if line := int(p.Line) + 1; line < s.Line || line > s.EndLine {
		return false
	}
	r := t.span(s)
	return !isBefore(p, r.Start) && !isBefore(r.End, p)
}

// pathOf gives the file of a URI. A buffer that has none is named by its URI.
func pathOf(uri protocol.DocumentUri) string {
	parsed, err := url.Parse(uri)
	switch {
	case err != nil || parsed.Scheme != "file":
		return strings.ReplaceAll(uri, "/", "_")
	case runtime.GOOS != "windows":
		return parsed.Path
	case parsed.Host != "":
		return filepath.FromSlash("//" + parsed.Host + parsed.Path)
	}
	return filepath.FromSlash(strings.TrimPrefix(parsed.Path, "/"))
}

func uriOf(path string) protocol.DocumentUri {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}
