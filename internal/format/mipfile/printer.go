package mipfile

import (
	"bufio"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A printer builds one line at a time. Its writer keeps the first error until it is flushed.
type printer struct {
	*bufio.Writer
	buffer []byte // the line so far
}

// lineWidth is where a line is wrapped. With a name and a number more, it stays within 255 bytes.
const lineWidth = 100

func (p *printer) text(parts ...string) {
	for _, part := range parts {
		p.buffer = append(p.buffer, part...)
	}
}

// number writes the shortest digits that read back exactly.
func (p *printer) number(value float64) {
	switch {
	case -1e6 < value && value < 1e6 && value == float64(int64(value)):
		p.buffer = strconv.AppendInt(p.buffer, int64(value), 10) // quicker, and -0 becomes 0
	case math.IsInf(value, 0):
		p.text(strings.ToLower(strconv.FormatFloat(value, 'g', -1, 64)))
	default:
		p.buffer = strconv.AppendFloat(p.buffer, value, 'g', -1, 64)
	}
}

func (p *printer) line(parts ...string) {
	p.text(parts...)
	p.Write(append(p.buffer, '\n'))
	p.buffer = p.buffer[:0]
}

// wrap starts an indented line if this one has no room for so many more bytes.
func (p *printer) wrap(more int) {
	if len(p.buffer)+more > lineWidth {
		p.line()
		p.text("  ")
	}
}

// comment writes any text as lines of ASCII.
func (p *printer) comment(mark, text string) {
	p.text(mark)
	for word := range strings.FieldsSeq(strings.Map(commentCharacter, norm.NFD.String(text))) {
		for word != "" {
			part := word[:min(len(word), lineWidth)]
			if used := len(p.buffer); used > len(mark) && used+len(part) >= lineWidth {
				p.line()
				p.text(mark)
			}
			p.text(" ", part)
			word = word[len(part):]
		}
	}
	p.line()
}

func commentCharacter(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Mn, r):
		return -1
	case r < ' ' || r > '~':
		return '?'
	}
	return r
}
