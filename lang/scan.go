package lang

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"bilc/internal/base/spell"
)

type tokenKind uint8

const (
	nameToken tokenKind = iota + 1
	numberToken
	stringToken
	operatorToken // binds more tightly than a comparison
	relationToken // a comparison, "and" or "or"
	keywordToken
	punctuationToken
	commentToken
	badToken // already reported
	endToken
)

// A token never spans lines. Its text is in this language's own spelling: <= for ≤.
type token struct {
	kind              tokenKind
	line, column, end int32
	text              string
}

func (t token) span(source *Source) Span {
	return Span{Place{source, int(t.line), int(t.column)}, int(t.line), int(t.end)}
}

func (t token) opens() bool  { return t.text == "(" || t.text == "[" || t.text == "{" }
func (t token) closes() bool { return t.text == ")" || t.text == "]" || t.text == "}" }

func wordKind(word string) tokenKind {
	switch word {
	case "union", "inter", "diff":
		return operatorToken
	case "and", "or", "in":
		return relationToken
	case "set", "param", "check", "leader", "follower", "var", "let", "minimize", "maximize", "subject",
		"for", "if", "then", "else", "not":
		return keywordToken
	}
	return nameToken
}

// IsName reports whether text can name a declaration or a binder.
func IsName(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return startsName(first) && wordKind(text) == nameToken && strings.TrimLeftFunc(text, continuesName) == ""
}

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool { return startsName(r) || unicode.IsDigit(r) || unicode.IsMark(r) }

func isSpace(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200B' || r == '\u2060' || r == '\uFEFF'
}

// symbolKind is 0 for what is no symbol of the language.
func symbolKind(symbol string) tokenKind {
	switch symbol {
	case "+", "-", "*", "/", "%", "^", "..":
		return operatorToken
	case "<", "<=", ">", ">=", "==", "!=":
		return relationToken
	case "(", ")", "[", "]", "{", "}", ",", ":", ".", "=":
		return punctuationToken
	}
	return 0
}

// ownSpelling turns the symbols of a printed paper into this language's.
func ownSpelling(symbol string) string {
	switch symbol {
	case "≤", "⩽":
		return "<="
	case "≥", "⩾":
		return ">="
	case "≠":
		return "!="
	case "−":
		return "-"
	}
	return symbol
}

type scanner struct {
	source       *Source
	rest         string
	line, column int32
	tokens       []token
	faults       Diagnostics
	repeats      map[string]int // how often each message has come
}

// scan splits a text into tokens, comments included. It reports what belongs to other languages,
// and goes on as if this language's form had been written.
func scan(source *Source) ([]token, Diagnostics) {
	s := scanner{source: source, rest: source.Text, line: 1, column: 1, repeats: map[string]int{}}
	s.tokens = make([]token, 0, min(len(source.Text)/4, maxTokens))
	for s.rest != "" {
		s.next()
		if len(s.tokens) > maxTokens {
			return nil, Diagnostics{tooLong(s.tokens[maxTokens].span(source), "model", maxTokens)}
		}
	}
	for i, fault := range s.faults {
		if more := s.repeats[fault.Message] - 1; more > 0 {
			s.faults[i] = fault.WithNote(Span{}, "the same comes %s below", spell.Count(more, "more time"))
		}
	}
	return s.tokens, s.faults
}

func (s *scanner) next() {
	r, size := utf8.DecodeRuneInString(s.rest)
	switch {
	case r == '\n' || r == '\r':
		if strings.HasPrefix(s.rest, "\r\n") {
			size++
		}
		s.rest, s.line, s.column = s.rest[size:], s.line+1, 1
	case isSpace(r):
		s.take(size)
	case r == '#':
		s.emit(commentToken, len(s.restOfLine()))
	case r == '"':
		s.quoted()
	case isDigit(s.rest[0]) || r == '.' && len(s.rest) > 1 && isDigit(s.rest[1]):
		t := s.take(numberLength(s.rest))
		s.add(t, numberToken, strings.Replace(t.text, "−", "-", 1))
	case s.foreign(r):
	case startsName(r):
		word := s.rest[:len(s.rest)-len(strings.TrimLeftFunc(s.rest, continuesName))]
		s.emit(wordKind(word), len(word))
	default:
		s.symbol(r, size)
	}
}

func (s *scanner) restOfLine() string {
	if end := strings.IndexAny(s.rest, "\r\n"); end >= 0 {
		return s.rest[:end]
	}
	return s.rest
}

func (s *scanner) take(size int) token {
	t := token{text: s.rest[:size], line: s.line, column: s.column}
	s.rest = s.rest[size:]
	s.column += int32(utf8.RuneCountInString(t.text))
	t.end = s.column
	return t
}

func (s *scanner) emit(kind tokenKind, size int) {
	t := s.take(size)
	s.add(t, kind, t.text)
}

func (s *scanner) add(at token, kind tokenKind, text string) {
	at.kind, at.text = kind, text
	s.tokens = append(s.tokens, at)
}

// report keeps only the first of each message, since a habit shows on every line.
func (s *scanner) report(at token, message, hint string) {
	s.repeats[message]++
	if s.repeats[message] == 1 {
		s.faults = append(s.faults, Diagnostic{Span: at.span(s.source), Message: message, Hint: hint})
	}
}

func (s *scanner) symbol(r rune, size int) {
	if len(s.rest) > 1 && symbolKind(s.rest[:2]) != 0 {
		size = 2
	}
	t := s.take(size)
	if text := ownSpelling(t.text); symbolKind(text) != 0 {
		s.add(t, symbolKind(text), text)
		return
	}
	s.report(t, "the character "+quoteRune(r)+" has no meaning here", characterHint(r))
	s.add(t, badToken, t.text)
}

func (s *scanner) quoted() {
	for i := 1; i < len(s.rest) && s.rest[i] != '\n' && s.rest[i] != '\r'; i++ {
		switch {
		case s.rest[i] == '"':
			s.emit(stringToken, i+1)
			return
		case strings.HasPrefix(s.rest[i:], `\"`) || strings.HasPrefix(s.rest[i:], `\\`):
			i++
		}
	}
	t := s.take(len(s.restOfLine()))
	if strings.ContainsAny(t.text, "“”") {
		s.report(t, curlyQuotes, straightQuotes)
	} else {
		s.report(t, "this string is never closed", `end it with " on the same line`)
	}
	s.add(t, badToken, t.text)
}

// unquote knows the escapes \" and \\. Any other backslash stands for itself, as in a Windows path.
func unquote(literal string) string {
	text := literal[1 : len(literal)-1]
	if strings.Contains(text, `\`) {
		return strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(text)
	}
	return text
}

func numberLength(text string) int {
	digits := func(i int) int {
		for i < len(text) && isDigit(text[i]) {
			i++
		}
		return i
	}
	end := digits(0)
	if strings.HasPrefix(text[end:], ".") && !strings.HasPrefix(text[end:], "..") {
		end = digits(end + 1)
	}
	if end+1 < len(text) && text[end]|0x20 == 'e' {
		exponent := end + 1
		if text[exponent] == '+' || text[exponent] == '-' {
			exponent++
		} else if strings.HasPrefix(text[exponent:], "−") {
			exponent += len("−")
		}
		if digits(exponent) > exponent {
			return digits(exponent)
		}
	}
	return end
}
