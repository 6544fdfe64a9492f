package lang

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"

	"bilc/internal/base/memory"
)

const smallerJSON = "leave out the zeros of tables that have a default, or split the file"

// ParseJSON parses a JSON document and keeps the place of every key and value.
// The diagnostics are nil, or hold the first error.
func ParseJSON(file string, content []byte) (JSON, Diagnostics) {
	if len(content) > MaxJSONBytes {
		fault := Errorf(Place{Source: &Source{File: file}}.Span(), "this file is over the limit of %d MB for JSON", MaxJSONBytes>>20)
		return JSON{}, Diagnostics{fault.WithHint(smallerJSON)}
	}
	source, faults := decode(file, content)
	if faults != nil {
		return JSON{}, faults
	}
	text := source.Text
	values := 1 + strings.Count(text, ",") + strings.Count(text, ":") + strings.Count(text, "[") + strings.Count(text, "{")
	if values > maxJSONValues {
		fault := Errorf(Place{Source: source}.Span(), "this file is over the limit of %d keys and values", maxJSONValues)
		return JSON{}, Diagnostics{fault.WithHint(smallerJSON)}
	}
	if memory.Reserve(int64(values)*int64(unsafe.Sizeof(jsonNode{}))) != nil {
		fault := Errorf(Place{Source: source}.Span(), "this file is too large for the memory limit of %s", memory.Size(memory.Limit()))
		return JSON{}, Diagnostics{fault.WithHint(memory.Remedy)}
	}
	p := jsonParser{source: source, text: text, line: 1, nodes: make([]jsonNode, 0, values)}
	if p.value(1) && p.skipSpace() != 0 {
		p.unexpected("the end of the file")
	}
	if p.faults != nil {
		return JSON{}, p.faults
	}
	return JSON{doc: &jsonDocument{source: source, nodes: p.nodes}}, nil
}

// A jsonParser's methods return false once they have recorded a fault.
type jsonParser struct {
	source *Source
	text   string
	at     int
	line   int
	origin int // the line's offset, plus its bytes so far that start no character
	nodes  []jsonNode
	faults Diagnostics
}

// skipSpace returns the next byte that is not white space, or 0 at the end.
func (p *jsonParser) skipSpace() byte {
	for ; p.at < len(p.text); p.at++ {
		switch c := p.text[p.at]; c {
		case ' ', '\t':
		case '\r', '\n':
			if !strings.HasPrefix(p.text[p.at:], "\r\n") {
				p.line, p.origin = p.line+1, p.at+1
			}
		default:
			return c
		}
	}
	return 0
}

func (p *jsonParser) value(depth int) bool {
	c := p.skipSpace()
	index := len(p.nodes)
	p.nodes = append(p.nodes, jsonNode{line: int32(p.line), column: int32(p.at - p.origin + 1), start: int32(p.at)})
	switch c {
	case '{':
		return p.container(index, JSONObject, '}', depth)
	case '[':
		return p.container(index, JSONArray, ']', depth)
	case '"':
		return p.quoted(&p.nodes[index])
	}
	return p.bare(&p.nodes[index])
}

func (p *jsonParser) container(index int, kind JSONKind, closer byte, depth int) bool {
	if depth > maxNesting {
		return p.fail("data needs one level for each subscript", "this is nested over the limit of %d deep", maxNesting)
	}
	p.at++
	for first := true; p.skipSpace() != closer; first = false {
		if !first && !p.comma(closer) || kind == JSONObject && !p.key() || !p.value(depth+1) {
			return false
		}
	}
	p.at++
	p.nodes[index].kind, p.nodes[index].end = kind, int32(len(p.nodes))
	return true
}

func (p *jsonParser) comma(closer byte) bool {
	if p.skipSpace() != ',' {
		return p.unexpected("a comma or " + string(closer))
	}
	comma := p.at
	p.at++
	if p.skipSpace() == closer {
		p.at = comma
		return p.fail("remove it", "JSON allows no comma before %c", closer)
	}
	return true
}

func (p *jsonParser) key() bool {
	if p.skipSpace() != '"' {
		return p.unexpected("a key in double quotes")
	}
	if !p.value(0) {
		return false
	}
	if p.skipSpace() != ':' {
		return p.unexpected("a colon after the key")
	}
	p.at++
	return true
}

func (p *jsonParser) quoted(node *jsonNode) bool {
	for i := p.at + 1; i < len(p.text) && p.text[i] != '\n' && p.text[i] != '\r'; i++ {
		switch c := p.text[i]; {
		case c == '"':
			if node.escaped && !json.Valid([]byte(p.text[p.at:i+1])) {
				return p.fail(`write a backslash as \\`, "this string has an escape that JSON does not know")
			}
			p.at = i + 1
			node.kind, node.end = JSONString, int32(p.at)
			return true
		case c == '\\':
			node.escaped = true
			i++
		case c < ' ':
			p.at = i
			return p.fail(`write a tab as \t`, "a string cannot hold a control character")
		case !utf8.RuneStart(c):
			p.origin++
		}
	}
	return p.fail(`end it with " on the same line`, "this string is never closed")
}

// word returns the run of letters, digits and signs at the cursor.
func (p *jsonParser) word() string {
	end := p.at
	for ; end < len(p.text); end++ {
		if c := p.text[end]; !isDigit(c) && (c|0x20 < 'a' || c|0x20 > 'z') && c != '.' && c != '-' && c != '+' {
			break
		}
	}
	return p.text[p.at:end]
}

func (p *jsonParser) bare(node *jsonNode) bool {
	word := p.word()
	switch {
	case word == "null":
		node.kind = JSONNull
	case word == "true" || word == "false":
		node.kind = JSONBool
	case isPlainInteger(word):
		node.kind = JSONNumber
	case word == "" || !json.Valid([]byte(word)):
		return p.unexpected("a value")
	default:
		if number, _ := strconv.ParseFloat(word, 64); math.IsInf(number, 0) {
			return p.fail("numbers go up to about 1e308", "this number is too large")
		}
		node.kind = JSONNumber
	}
	p.at += len(word)
	node.end = int32(p.at)
	return true
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isPlainInteger(word string) bool {
	for i := range len(word) {
		if !isDigit(word[i]) {
			return false
		}
	}
	return len(word) == 1 || len(word) > 1 && len(word) < 20 && word[0] != '0'
}

func (p *jsonParser) unexpected(wanted string) bool {
	if strings.TrimSpace(p.text) == "" {
		return p.fail("a file with no data holds {}", "this file is empty")
	}
	if p.at+len(p.word()) == len(p.text) && (p.word() == "" || len(p.nodes) > 1) {
		p.faults = Diagnostics{Errorf(p.source.end().Span(), "the file ends too soon: expected %s", wanted).
			WithHint("it may have been cut short; save or copy it again")}
		return false
	}
	found := p.word()
	if found == "" {
		r, _ := utf8.DecodeRuneInString(p.text[p.at:])
		found = string(r)
	}
	return p.fail(jsonHint(found), "expected %s, found %.40q", wanted, found)
}

func jsonHint(found string) string {
	switch strings.ToLower(found) {
	case "/", "#":
		return "JSON has no comments"
	case "'", "“", "”", "„", "‘", "’":
		return `JSON takes straight double quotes: "text"`
	case "`":
		return "remove the lines of backquotes around the JSON"
	case "nan", "inf", "-inf", "infinity", "-infinity":
		return "every number must be finite"
	}
	return `JSON looks like this: {"Clients": ["c1", "c2"], "need": {"c1": 80, "c2": 0.5}}`
}

func (p *jsonParser) fail(hint, format string, args ...any) bool {
	p.faults = Diagnostics{Errorf(p.source.placeAt(p.at).Span(), format, args...).WithHint("%s", hint)}
	return false
}
