package mibs

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"bilc/internal/base/memory"
	"bilc/internal/base/numeric"
	"bilc/internal/base/textfile"
	"bilc/internal/format/fault"
	"bilc/lang"
	"bilc/models"
)

// MaxBytes limits the size of each file, also once it is decompressed.
const MaxBytes = 256 << 20

// Decode makes a Source of a file's content, which may be compressed with gzip, and may be in UTF-8,
// UTF-16 with a byte order mark, or Windows-1252.
func Decode(file string, content []byte) (*lang.Source, error) {
	source := &lang.Source{File: file}
	whole := lang.Place{Source: source}.Span()
	if bytes.HasPrefix(content, []byte{0x1f, 0x8b}) {
		most := min(MaxBytes, memory.LargestFile())
		packed, err := gzip.NewReader(bytes.NewReader(content))
		if err == nil {
			content, err = io.ReadAll(io.LimitReader(packed, most+1))
		}
		if err != nil {
			return nil, lang.Diagnostics{lang.Errorf(whole, "this file can't be read: %v", err)}
		}
		if int64(len(content)) > most {
			return nil, lang.Diagnostics{lang.Errorf(whole, "this file holds more than the limit of %s", memory.Size(most)).
				WithHint("the limit is a quarter of the memory that is left under --memory-limit, and at most %s", memory.Size(MaxBytes))}
		}
	}
	decoded, isText := textfile.Decode(bytes.TrimPrefix(content, []byte("\uFEFF"))) // Windows-1252 may follow the mark
	if !isText {
		return nil, lang.Diagnostics{lang.Errorf(whole, "this is not a text file").WithHint("give plain text, or text compressed with gzip")}
	}
	source.Text = decoded
	return source, nil
}

// catch gives what a reader returns, or the fault at which it gave up. Readers stop at their first fault,
// by a panic with a lang.Diagnostic.
func catch[T any](read func() T) (content T, faults lang.Diagnostics) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case lang.Diagnostic:
			faults = lang.Diagnostics{cause}
		default:
			panic(cause)
		}
	}()
	return read(), nil
}

// A word is a field of a line, with its place.
type word struct {
	text string
	lang.Place
}

func (w word) span() lang.Span {
	return lang.Span{Place: w.Place, EndLine: w.Line, EndColumn: w.Column + utf8.RuneCountInString(w.text)}
}

func (w word) errorf(format string, args ...any) lang.Diagnostic {
	return lang.Errorf(w.span(), format, args...)
}

func (w word) warnf(format string, args ...any) lang.Diagnostic {
	return fault.Warnf(w.span(), format, args...)
}

// needRoom gives up at this word unless a copy of so many columns or rows fits in memory.
func (w word) needRoom(count int) {
	const bytesEach = 250
	if memory.Reserve(bytesEach*int64(count)) != nil {
		panic(w.errorf("this file is too large for the memory limit of %s", memory.Size(memory.Limit())).WithHint(memory.Remedy))
	}
}

// String quotes the word for a message, and cuts it short if it is long.
func (w word) String() string {
	const most = 40
	if utf8.RuneCountInString(w.text) > most {
		return "`" + string([]rune(w.text)[:most]) + "...`"
	}
	return "`" + w.text + "`"
}

func (w word) modelSpan() models.Span {
	at := w.span()
	return models.Span{File: w.Source.File, Line: at.Line, Column: at.Column, EndLine: at.EndLine, EndColumn: at.EndColumn}
}

// lineReader returns a function that gives each line of a source in turn. A line ends in LF, CRLF or CR.
func lineReader(source *lang.Source) func() (word, bool) {
	rest, number := source.Text, 0
	return func() (word, bool) {
		if rest == "" {
			return word{}, false
		}
		end := strings.IndexAny(rest, "\r\n")
		if end < 0 {
			end = len(rest)
		}
		line := rest[:end]
		rest = strings.TrimPrefix(strings.TrimPrefix(rest[end:], "\r"), "\n")
		number++
		return word{line, lang.Place{Source: source, Line: number, Column: 1}}, true
	}
}

// cut splits off the first word of a text. It is empty if there is only white space.
func (w word) cut() (first, rest word) {
	first = w.trimLeft()
	end := strings.IndexFunc(first.text, unicode.IsSpace)
	if end < 0 {
		end = len(first.text)
	}
	rest = word{first.text[end:], first.Place}
	first.text = first.text[:end]
	rest.Column += utf8.RuneCountInString(first.text)
	return first, rest
}

func (w word) trimLeft() word {
	trimmed := strings.TrimLeftFunc(w.text, unicode.IsSpace)
	w.Column += utf8.RuneCountInString(w.text[:len(w.text)-len(trimmed)])
	w.text = trimmed
	return w
}

// bound reads a number that may be infinite. Fortran's 1D+3 is 1000.
func (w word) bound() float64 {
	value, err := strconv.ParseFloat(w.text, 64)
	if err != nil && !math.IsInf(value, 0) {
		value, err = strconv.ParseFloat(strings.NewReplacer("D", "e", "d", "e").Replace(w.text), 64)
	}
	if err != nil && !math.IsInf(value, 0) || math.IsNaN(value) || strings.ContainsAny(w.text, "xX_") {
		d := w.errorf("%s is not a number", w)
		if strings.Contains(w.text, ",") {
			d = d.WithHint("write decimals with a point, and no separator between thousands")
		}
		panic(d)
	}
	if math.Abs(value) >= numeric.Infinite {
		return math.Inf(int(math.Copysign(1, value)))
	}
	return value
}

// number reads a finite number.
func (w word) number() float64 {
	value := w.bound()
	if math.IsInf(value, 0) {
		panic(w.errorf("%s stands for infinity, and a finite number belongs here", w))
	}
	return value
}
