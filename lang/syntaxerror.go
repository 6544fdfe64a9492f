package lang

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2"

	"bilc/internal/base/spell"
)

// A syntaxStop is where the grammar stopped in a statement.
type syntaxStop struct {
	source        *Source
	tokens        []token
	at            int
	before, found token
	open          token  // the innermost bracket still open, if any
	wanted        string // in words; "" if the statement could have ended here
}

// syntaxError rewords the grammar's error for a person.
func syntaxError(source *Source, tokens []token, err error) Diagnostic {
	s := syntaxStop{source: source, tokens: tokens}
	var typed participle.Error
	if errors.As(err, &typed) {
		s.at, s.wanted = min(typed.Position().Offset, len(tokens)), wantedInWords(typed.Message())
	}
	if s.at == 0 {
		return s.noStatement(tokens[0])
	}
	s.before = tokens[s.at-1]
	s.found = token{kind: endToken, line: s.before.line, column: s.before.end, end: s.before.end}
	if s.at < len(tokens) {
		s.found = tokens[s.at]
	}
	s.open = innermost(tokens[:s.at])
	if fault, known := s.habit(); known {
		return fault
	}
	return s.plain()
}

func innermost(tokens []token) token {
	open := []token{{}}
	for _, t := range tokens {
		if t.opens() {
			open = append(open, t)
		} else if t.closes() && len(open) > 1 {
			open = open[:len(open)-1]
		}
	}
	return open[len(open)-1]
}

// wantedInWords reads the first thing that the grammar's message says it expected.
func wantedInWords(message string) string {
	at := strings.LastIndex(message, " (expected ")
	if at < 0 || !strings.HasSuffix(message, ")") {
		return ""
	}
	first, _, _ := strings.Cut(strings.TrimLeft(message[at+len(" (expected "):len(message)-1], "("), " ")
	switch {
	case strings.HasPrefix(first, `"`):
		return strings.Trim(first, `"`)
	case first == "<string>":
		return "text in double quotes"
	case slices.Contains([]string{"Declaration", "Named", "Heading", "Reference", "Show", "Target", "Player", "<name>"}, first):
		return "a name"
	case first == "Attribute":
		return "an attribute, such as >= 0 or integer,"
	case first == "TablePart" || first == "TablePart+":
		return "sheet, column or row"
	case first == "Index":
		return "a set"
	}
	return "a value"
}

func (s syntaxStop) errorf(format string, args ...any) Diagnostic {
	return Errorf(s.found.span(s.source), format, args...)
}

func (s syntaxStop) noStatement(first token) Diagnostic {
	fault := Errorf(first.span(s.source), "a statement cannot start with %s", brief(first.text))
	if next := s.next(); s.tokens[0].text == "subject" && (next == ":" || next == "[") {
		return fault.WithHint("each constraint starts with subject to")
	}
	keywords := []string{"set", "param", "check", "leader", "follower", "var", "let", "minimize", "maximize", "subject", "data"}
	if directiveForm(first.text) != "" {
		return Errorf(first.span(s.source), "this %s is not complete", first.text).WithHint("%s", formOf(first.text))
	}
	if hint := wordHint(first.text); hint != "" {
		return fault.WithHint("%s", hint)
	}
	if nearest := spell.Nearest(first.text, slices.Values(keywords)); nearest != "" {
		return fault.WithHint("did you mean %s?", nearest)
	}
	return fault.WithHint("it starts with data, set, param, check, leader or follower; in a block, with var, let, minimize, maximize or subject to")
}

// next is the text of the token after the one found, or "".
func (s syntaxStop) next() string {
	if s.at+1 < len(s.tokens) {
		return s.tokens[s.at+1].text
	}
	return ""
}

func brief(text string) string { return fmt.Sprintf("%.40s", text) }

// habit recognises the usual slips, and the forms of AMPL and its kin.
func (s syntaxStop) habit() (Diagnostic, bool) {
	found, before, keyword := s.found.text, s.before.text, s.tokens[0].text
	isWord := s.found.kind != nameToken && found != "" && startsName(rune(found[0]))
	_, declares := declKind(found)
	switch {
	case found == "{" && (before == "sum" || before == "min" || before == "max"):
		return s.errorf("%s takes parentheses, with the index after the term", before).
			WithHint("write %s", strings.Replace(sumForm, "sum", before, 1)), true
	case found == "{" && s.at <= 3 && s.before.kind == nameToken && s.open.text == "":
		return s.errorf("an index goes in square brackets").WithHint("write %s[i in Items]", before), true
	case before == "{" && s.at == 3 && keyword == "follower":
		return Errorf(s.before.span(s.source), "an index goes in square brackets").WithHint("write follower %s[i in Items] {", s.tokens[1].text), true
	case declares || isWord && s.wanted == "a name":
		return s.errorf("%s is a reserved word, and cannot be a name", found).WithHint("choose another name"), true
	case found == "=" && s.wanted == ":":
		return s.errorf("expected : after the name").WithHint("%s", formOf(keyword)), true
	case found == "=" && endsOperand(s.before):
		return s.errorf("a lone = does not compare").WithHint("write =="), true
	case found == ":" && s.open.text != "":
		return s.errorf("a condition on an index follows if, not a colon").
			WithHint("write [i in Items if cost[i] > 0], or {i for i in Items if cost[i] > 0}"), true
	case found == "[" && before == "]":
		return s.errorf("subscripts share one pair of brackets").WithHint("write x[i, j]"), true
	case found == "for" && s.open.text == "":
		return s.errorf("for cannot follow a statement").WithHint("put the index after the name: %s", constraintForm), true
	case s.wanted == "else":
		return s.errorf("this if has no else").WithHint("write if condition then value else 0"), true
	case found == "if" && s.open.text != "":
		return s.errorf("if cannot stand here").WithHint("write if condition then a else b, or %s", sumForm), true
	}
	return Diagnostic{}, false
}

func (s syntaxStop) plain() Diagnostic {
	if s.found.kind == nameToken && s.wanted == "" && s.found.line > s.before.line {
		return s.noStatement(s.found)
	}
	var fault Diagnostic
	switch {
	case s.found.kind == endToken:
		fault = s.errorf("expected %s after %s", s.wanted, brief(s.before.text))
	case s.wanted == "":
		fault = s.errorf("%s cannot follow %s", brief(s.found.text), brief(s.before.text))
	default:
		fault = s.errorf("expected %s before %s", s.wanted, brief(s.found.text))
	}
	if s.wanted == ")" || s.wanted == "]" || s.wanted == "}" {
		fault = fault.WithNote(s.open.span(s.source), "this %s is still open", s.open.text)
	}
	fault.Hint = s.hint()
	return fault
}

func (s syntaxStop) hint() string {
	keyword := s.tokens[0].text
	takesAttributes := (keyword == "var" || keyword == "param" || keyword == "set") && s.open.text == ""
	if s.found.kind == nameToken {
		attributes := slices.Values(attributeWords)
		if nearest := spell.Nearest(s.found.text, attributes); nearest != "" && takesAttributes {
			return "did you mean " + nearest + "?"
		}
		if hint := wordHint(s.found.text); hint != "" {
			return hint
		}
	}
	startsOperand := s.found.kind == nameToken || s.found.kind == numberToken || s.found.text == "("
	switch {
	case s.before.text == "," && s.found.kind == nameToken && takesAttributes:
		return "each name needs its own " + keyword
	case s.before.text == "," && s.found.kind == numberToken && takesAttributes,
		s.before.kind == numberToken && s.found.text == "," && s.next() != "" && isDigit(s.next()[0]):
		return "a number has a decimal point and no thousands separator: 1234.5"
	case s.before.text == "%" && s.wanted == "a value":
		return "% is the remainder; write ten per cent as 0.1"
	case s.wanted == ")" || s.wanted == "]" || s.wanted == "}" || s.wanted == "":
		if startsOperand && endsOperand(s.before) && s.at > 3 {
			return "an operator or a comma may be missing; a product is written 2 * x"
		}
		if s.wanted != "" {
			return "close it with " + s.wanted
		}
	}
	return formOf(keyword)
}

// formOf shows a statement of each kind.
func formOf(keyword string) string {
	form := cmp.Or(directiveForm(keyword), `data "market.json"`)
	switch keyword {
	case "set":
		form = `set Items, or set Items = {"a", "b"}`
	case "param":
		form = "param cost[Items] >= 0, default 0"
	case "var":
		form = "var x[Items] integer, >= 0, <= 10"
	case "let":
		form = "let name[i in Items] = expression"
	case "check":
		form = "check name[i in Items]: condition"
	case "minimize", "maximize":
		form = keyword + " name: expression"
	case "subject":
		form = constraintForm
	case "leader", "follower":
		form = keyword + " name { ... }"
	}
	return "the form is " + form
}
