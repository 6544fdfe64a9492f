package sheet

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf16"
)

// A richText gathers the runs of a workbook's text, without their phonetic guides.
type richText struct {
	content        []byte
	inRun, inGuide bool
}

func (r *richText) start(e element) {
	r.inGuide = r.inGuide || e.name == "rPh"
	r.inRun = e.name == "t" && !r.inGuide
}

func (r *richText) end(name string, text []byte) error {
	r.inGuide = r.inGuide && name != "rPh"
	if r.inRun {
		r.content, r.inRun = append(r.content, text...), false
	}
	if len(r.content) > maxToken {
		return errLongToken
	}
	return nil
}

// take returns the text so far as decodeText does, and starts anew.
func (r *richText) take() (string, bool) {
	content := string(r.content)
	r.content = r.content[:0]
	return decodeText(unescapeCodes(content))
}

type sharedText struct {
	text   string
	filled bool
}

// A textReader visits the part that holds the texts which cells refer to by number.
type textReader struct {
	*workbook
	rich richText
	size budget
}

func (w *workbook) readTexts() error {
	if w.textPart == "" {
		return nil
	}
	return w.visit(w.textPart, &textReader{workbook: w, size: budget{ctx: w.ctx}})
}

func (r *textReader) start(e element) error {
	r.rich.start(e)
	return nil
}

func (r *textReader) end(name string, content []byte) error {
	if name != "si" {
		return r.rich.end(name, content)
	}
	text, filled := r.rich.take()
	r.texts = append(r.texts, sharedText{text, filled})
	return r.size.spend(text)
}

// A workbook writes a character that XML can't hold as its UTF-16 codes: _x000D_.
var codes = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`) })

func unescapeCodes(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return codes().ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for code := range strings.SplitSeq(run[2:len(run)-1], "__x") {
			unit, _ := strconv.ParseUint(code, 16, 16)
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

func escapeCodes(text string) string {
	var escaped strings.Builder
	for i, r := range text {
		if r < ' ' && r != '\n' && r != '\t' || r == 0xFFFE || r == 0xFFFF || strings.HasPrefix(text[i:], "_x") {
			fmt.Fprintf(&escaped, "_x%04X_", r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
