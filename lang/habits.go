package lang

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file knows what people bring from other languages and from word processors.

const (
	curlyQuotes    = "these quotes are curly"
	straightQuotes = `strings take straight double quotes: type "white"`
	sumForm        = "sum(cost[i] * x[i] for i in Items if cost[i] > 0)"
	constraintForm = "subject to name[i in Items]: x[i] <= 1"
)

// foreignSymbols pairs each with this language's form. A symbol comes before its prefixes.
var foreignSymbols = [...]struct{ theirs, ours string }{
	{"s.t.", "subject to"}, {":=", "="}, {"**", "^"}, {"&&", "and"}, {"||", "or"}, {"<>", "!="}, {"=<", "<="},
	{"=>", ">="}, {"&", "and"}, {"×", "*"}, {"·", "*"}, {"⋅", "*"}, {"∗", "*"}, {"÷", "/"}, {"–", "-"},
	{"—", "-"}, {"∈", "in"}, {"∉", "not in"}, {"∪", "union"}, {"∩", "inter"}, {"…", ".."}, {"...", ".."},
}

// foreign reports another language's spelling at the cursor, and emits what was meant.
func (s *scanner) foreign(r rune) bool {
	switch {
	case r < utf8.RuneSelf && startsName(r) && r != 's':
		return false
	case r == ';':
		s.report(s.take(1), "nothing ends a statement, so there is no ;", "remove the ;")
	case strings.ContainsRune("“”„«‘’'", r):
		s.foreignQuotes(r)
	case strings.HasPrefix(s.rest, "//"):
		s.report(s.take(len(s.restOfLine())), "// starts no comment", "a comment starts with #")
	case strings.HasPrefix(s.rest, "/*"):
		s.foreignComment()
	default:
		return s.foreignSymbol()
	}
	return true
}

func (s *scanner) foreignSymbol() bool {
	for _, symbol := range foreignSymbols {
		if s.rest[0] != symbol.theirs[0] || !strings.HasPrefix(s.rest, symbol.theirs) {
			continue
		}
		t := s.take(len(symbol.theirs))
		s.report(t, symbol.theirs+" is not part of this language", "write "+symbol.ours)
		for word := range strings.FieldsSeq(symbol.ours) {
			kind := symbolKind(word)
			if kind == 0 {
				kind = wordKind(word)
			}
			s.add(t, kind, word)
		}
		return true
	}
	return false
}

func (s *scanner) foreignQuotes(open rune) {
	size, kind := utf8.RuneLen(open), badToken
	if end := strings.IndexAny(s.rest[size:], "“”»‘’'\"\r\n"); end >= 0 {
		if r, width := utf8.DecodeRuneInString(s.rest[size+end:]); r != '\r' && r != '\n' {
			size, kind = size+end+width, stringToken
		}
	}
	t := s.take(size)
	if open == '\'' {
		s.report(t, "these quotes are single", straightQuotes)
	} else {
		s.report(t, curlyQuotes, straightQuotes)
	}
	s.add(t, kind, `"`+t.text+`"`)
}

func (s *scanner) foreignComment() {
	s.report(s.take(2), "/* starts no comment", "a comment starts with # and runs to the end of its line")
	_, after, _ := strings.Cut(s.rest, "*/")
	for len(s.rest) > len(after) {
		if line := s.rest[:len(s.rest)-len(after)]; line[0] == '\r' || line[0] == '\n' {
			s.next()
		} else if end := strings.IndexAny(line, "\r\n"); end >= 0 {
			s.take(end)
		} else {
			s.take(len(line))
		}
	}
}

func quoteRune(r rune) string {
	if unicode.IsGraphic(r) {
		return string(r)
	}
	return fmt.Sprintf("%U", r)
}

func characterHint(r rune) string {
	switch r {
	case '∑':
		return "write " + sumForm
	case '∀':
		return "put the index after the name: " + constraintForm
	case '!', '¬':
		return "write not, or != to compare"
	case '|':
		return "write abs(x), card(S), or {i for i in S if condition}"
	case '∞':
		return noInfinity
	case '$', '€', '£':
		return "numbers carry no unit"
	}
	return "remove it, or put it in a string or a # comment"
}

const noInfinity = "leave the bound out: a variable is free unless its attributes say otherwise"

// wordHint gives this language's form for a word that has a meaning in another, or "".
func wordHint(word string) string {
	switch strings.ToLower(word) {
	case "minimise", "min":
		return "an objective is written minimize name: expression"
	case "maximise", "max":
		return "an objective is written maximize name: expression"
	case "st", "subj", "constraint", "forall":
		return "a constraint is written " + constraintForm
	case "parameter", "parameters", "params":
		return "a parameter is declared with param"
	case "variable", "variables":
		return "a variable is declared with var"
	case "int", "integers":
		return "write integer"
	case "bin", "bool", "boolean", "logical":
		return "write binary"
	case "continuous", "free", "real":
		return "leave it out: a variable is continuous and free unless its attributes say otherwise"
	case "symbolic":
		return "name the set that the values come from: param target[Clients] in Demographics"
	case "ordered":
		return "leave it out: every set keeps its order"
	case "dimen", "cross":
		return "write a set of pairs as set Roads within Nodes * Nodes"
	case "mod":
		return "write a % b"
	case "div":
		return "write floor(a / b)"
	case "by":
		return "write a range with gaps as {2 * i for i in 1..5}"
	case "setof":
		return "write {expression for i in Items}"
	case "inf", "infinity":
		return noInfinity
	case "true", "false":
		return "use 1 and 0"
	case "len", "length", "size", "count":
		return "card(S) counts a set's members"
	case "solve", "display", "end", "option", "printf":
		return "leave it out: a model only declares, and bilc solve does the rest"
	}
	return ""
}
