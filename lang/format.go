package lang

import (
	"bytes"
	"strings"
	"unicode"

	"bilc/internal/base/spell"
)

// Format lays out a model: one statement to a line, two spaces of indent, even spacing, and this
// language's own symbols. It keeps comments, and the line breaks inside a statement.
// It gives no text if there is a syntax error; other errors do not stop it.
func Format(file string, content []byte) ([]byte, Diagnostics) {
	p := parseSyntax(file, content)
	if p.faults.HasErrors() {
		return nil, p.faults.Sorted()
	}
	tokens, _ := scan(p.model.Source)
	w := writer{roles: p.roles()}
	for i := range tokens {
		w.write(tokens[i:])
	}
	return w.text(), nil
}

// A role is what the parser knows of a token, and the layout needs.
type role uint8

const (
	opensStatement role = 1 << iota
	opensHeading        // of a block
	actsAsKeyword       // such as step or implies
	followsAnother      // attribute, and so comes after a comma
)

type tokenPlace struct{ line, column int }

func (p *parser) roles() map[tokenPlace]role {
	roles := map[tokenPlace]role{}
	mark := func(at Span, r role) { roles[tokenPlace{at.Line, at.Column}] |= r }
	for at := 0; at < len(p.tokens); at += statementLength(p.tokens[at:]) {
		mark(p.span(p.tokens[at]), opensStatement)
	}
	for _, decl := range p.model.Decls {
		if decl.isBlock() {
			mark(decl.Span, opensHeading)
		}
		decl.Walk(func(e Expr) bool {
			if chain, ok := e.(*Chain); ok && chain.Ops[0].Text == "implies" {
				for _, op := range chain.Ops {
					mark(op.Span, actsAsKeyword)
				}
			}
			return true
		})
		for i, attribute := range decl.Attributes {
			mark(attribute.Span, actsAsKeyword)
			if i > 0 || decl.Value != nil && decl.Value.Span().isBefore(attribute.Span) {
				mark(attribute.Span, followsAnother)
			}
		}
	}
	return roles
}

func (s Span) isBefore(other Span) bool {
	return s.Line < other.Line || s.Line == other.Line && s.Column < other.Column
}

// A line of output is code and a comment, of which either may be empty.
type line struct {
	indent  int
	code    []byte
	comment string
}

type writer struct {
	roles map[tokenPlace]role
	lines []line

	last      token // the last one written that is no comment
	lastLine  int   // of the output, where it stands
	tight     bool  // no space may follow it
	sourceEnd int32 // the line of the text that was reached
	base      int   // the indent of a statement
	heading   bool  // the statement opens a block
	directive bool  // its commas part names, and not attributes
	open      []int // for each open bracket, the indent of its line
}

func (w *writer) role(t token) role { return w.roles[tokenPlace{int(t.line), int(t.column)}] }

// write lays out the first of the tokens.
func (w *writer) write(tokens []token) {
	t := tokens[0]
	defer func() { w.sourceEnd = t.line }()
	if t.kind == commentToken {
		w.comment(tokens)
		return
	}
	if t.text == "," && (len(w.open) == 0 && !w.directive || len(tokens) > 1 && tokens[1].closes() && tokens[1].line == t.line) {
		t.line = w.sourceEnd // dropped: those between attributes are put back below
		return
	}
	r := w.role(t)
	if r&actsAsKeyword != 0 {
		t.kind = keywordToken
	}
	if r&followsAnother != 0 {
		w.lines[w.lastLine].code = append(w.lines[w.lastLine].code, ',')
	}
	opensBlock := t.text == "{" && w.heading && len(w.open) == 0
	switch {
	case r&opensStatement != 0:
		w.heading, w.directive = r&opensHeading != 0, t.kind == nameToken
		if t.text == "}" {
			w.base = 0
		}
		w.newLine(w.base, t)
	case t.line > w.sourceEnd && (!opensBlock || w.lines[len(w.lines)-1].comment != ""):
		w.newLine(w.continuation(t), t)
	case w.isSpacedFrom(t):
		w.put(" ")
	}
	w.put(t.text)
	w.note(t, opensBlock)
}

func (w *writer) put(text string) {
	current := &w.lines[len(w.lines)-1]
	current.code = append(current.code, text...)
}

// note records a token that has been written.
func (w *writer) note(t token, opensBlock bool) {
	isSign := (t.text == "-" || t.text == "+") && !endsOperand(w.last)
	w.tight = isSign || t.opens() || t.text == "." || t.text == "^"
	w.last, w.lastLine = t, len(w.lines)-1
	switch {
	case opensBlock:
		w.base, w.heading = 1, false
	case t.opens():
		w.open = append(w.open, w.lines[w.lastLine].indent)
	case t.closes() && len(w.open) > 0:
		w.open = w.open[:len(w.open)-1]
	}
}

func (w *writer) isSpacedFrom(t token) bool {
	switch {
	case t.text == "..": // unless it would run into another dot, or spell "s.t."
		code := w.lines[len(w.lines)-1].code
		return bytes.HasSuffix(code, []byte(".")) || bytes.HasSuffix(code, []byte("s.t"))
	case w.last.text == "..":
		return t.text[0] == '.'
	case w.tight || t.closes() || t.text == "," || t.text == ":" || t.text == "." || t.text == "^":
		return false
	}
	return w.last.kind != nameToken || t.text != "(" && t.text != "["
}

// continuation is the indent of a line that starts inside a statement.
func (w *writer) continuation(first token) int {
	switch {
	case len(w.open) == 0:
		return w.base + 1
	case first.closes():
		return w.open[len(w.open)-1]
	}
	return w.open[len(w.open)-1] + 1
}

// newLine keeps one blank line where the text had any, except just inside a block.
func (w *writer) newLine(indent int, first token) {
	if len(w.lines) > 0 && first.line > w.sourceEnd+1 {
		atBlockStart := w.last.text == "{" && len(w.open) == 0 && w.lastLine == len(w.lines)-1
		if atBlockEnd := first.text == "}" && len(w.open) == 0; !atBlockStart && !atBlockEnd {
			w.lines = append(w.lines, line{})
		}
	}
	w.lines = append(w.lines, line{indent: indent})
}

func (w *writer) comment(tokens []token) {
	t := tokens[0]
	if len(w.lines) == 0 || t.line > w.sourceEnd {
		w.newLine(w.commentIndent(tokens), t)
	}
	w.lines[len(w.lines)-1].comment = strings.TrimRightFunc(t.text, unicode.IsSpace)
}

// commentIndent goes by the code that follows, as it does for a comment just above.
func (w *writer) commentIndent(tokens []token) int {
	if n := len(w.lines); n > 0 && w.lines[n-1].code == nil {
		return w.lines[n-1].indent
	}
	for _, t := range tokens {
		if t.kind != commentToken && w.role(t)&opensStatement == 0 {
			return w.continuation(token{})
		} else if t.kind != commentToken {
			break
		}
	}
	return w.base
}

func (l line) width() int { return 2*l.indent + spell.Width(string(l.code)) }

func (l line) endsInComment() bool { return l.code != nil && l.comment != "" }

// text joins the lines, and aligns the comments that end those of a paragraph.
func (w *writer) text() []byte {
	const gap = 3
	var out []byte
	for rest := w.lines; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end].indent == rest[0].indent && rest[end].code != nil {
			end++
		}
		column := widestCommented(rest[:end]) + gap
		for _, l := range rest[:end] {
			out = append(append(out, strings.Repeat("  ", l.indent)...), l.code...)
			if l.endsInComment() {
				out = append(out, strings.Repeat(" ", max(column-l.width(), gap))...)
			}
			out = append(append(out, l.comment...), '\n')
		}
		rest = rest[end:]
	}
	return out
}

// widestCommented measures the code of the lines that end in comments. A very long one does not count.
func widestCommented(lines []line) int {
	widest := 0
	for _, l := range lines {
		if l.endsInComment() && l.width() < excerptWidth {
			widest = max(widest, l.width())
		}
	}
	return widest
}
