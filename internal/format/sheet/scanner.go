package sheet

import (
	"strings"
	"unicode/utf8"
)

// A scanner splits CSV text into fields. Unlike encoding/csv, it takes a lone carriage return for the
// end of a line and allows padding around quotes, yet still notices a quote that is never closed.
type scanner struct {
	rest         string
	separator    byte
	line, offset int32
}

type field struct {
	content      string
	line, offset int32 // of the content
	last         bool  // in its row
	unclosed     bool
}

func (s *scanner) next() field {
	s.skip(s.padding(s.rest))
	f := field{line: s.line, offset: s.offset}
	length := s.plainLength()
	f.content = s.rest[:length]
	if strings.HasPrefix(s.rest, `"`) {
		content, end, closed := s.quoted()
		switch {
		case closed && (end == len(s.rest) || s.endsField(s.rest[end])):
			f.content, length = content, end
			f.offset++
		case !closed || end > length:
			f.unclosed, length = true, end
		} // Otherwise the quotes are part of the text, as in "Big" deal.
	}
	s.skip(length)
	f.last = s.rest == "" || s.rest[0] != s.separator
	if strings.HasPrefix(s.rest, "\r\n") {
		s.skip(2)
	} else {
		s.skip(min(len(s.rest), 1))
	}
	return f
}

func (s *scanner) endsField(b byte) bool { return b == s.separator || b == '\n' || b == '\r' }

func (s *scanner) padding(text string) int {
	n := 0
	for n < len(text) && (text[n] == ' ' || text[n] == '\t') && text[n] != s.separator {
		n++
	}
	return n
}

func (s *scanner) plainLength() int {
	n := 0
	for n < len(s.rest) && !s.endsField(s.rest[n]) {
		n++
	}
	return n
}

// quoted reads from an opening quote to the end of the padding after the closing one.
func (s *scanner) quoted() (content string, end int, closed bool) {
	for end = 1; ; end++ {
		next := strings.IndexByte(s.rest[end:], '"')
		if next < 0 {
			return "", len(s.rest), false
		}
		end += next + 1
		if !strings.HasPrefix(s.rest[end:], `"`) {
			return strings.ReplaceAll(s.rest[1:end-1], `""`, `"`), end + s.padding(s.rest[end:]), true
		}
	}
}

func (s *scanner) skip(length int) {
	for i := range length {
		switch b := s.rest[i]; {
		case b == '\n' && i > 0 && s.rest[i-1] == '\r':
		case b == '\n' || b == '\r':
			s.line, s.offset = s.line+1, 1
		case utf8.RuneStart(b):
			s.offset++
		}
	}
	s.rest = s.rest[length:]
}
