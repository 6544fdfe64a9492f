package lang

import (
	"encoding/json"
	"iter"
	"slices"
	"strconv"

	"bilc/internal/base/list"
	"bilc/internal/base/spell"
)

// JSONKind is the type of a JSON value.
type JSONKind uint8

// The kinds of JSON value. The zero JSON is JSONAbsent.
const (
	JSONAbsent JSONKind = iota
	JSONNull
	JSONBool
	JSONNumber
	JSONString
	JSONArray
	JSONObject
)

func (k JSONKind) String() string {
	return [...]string{"nothing", "null", "true or false", "a number", "a string", "an array", "an object"}[k]
}

// JSON is a value in a parsed document, which knows its place. Repeated keys are kept.
type JSON struct {
	doc *jsonDocument
	at  int32
}

// A jsonDocument holds its values in the order of the text, each key just before its value.
type jsonDocument struct {
	source *Source
	nodes  []jsonNode
}

type jsonNode struct {
	kind         JSONKind
	escaped      bool
	line, column int32
	start        int32 // offset in the text
	end          int32 // offset after a scalar; for an array or object, the node after its last descendant
}

// Kind is the value's type.
func (j JSON) Kind() JSONKind {
	if j.doc == nil {
		return JSONAbsent
	}
	return j.doc.nodes[j.at].kind
}

// Span is where the value is written; for an array or object, its opening bracket.
func (j JSON) Span() Span {
	if j.doc == nil {
		return Span{}
	}
	node := j.doc.nodes[j.at]
	line, column := int(node.line), int(node.column)
	return Span{Place{j.doc.source, line, column}, line, column + max(len([]rune(j.raw())), 1)}
}

func (j JSON) raw() string {
	if kind := j.Kind(); kind == JSONAbsent || kind >= JSONArray {
		return ""
	}
	node := j.doc.nodes[j.at]
	return j.doc.source.Text[node.start:node.end]
}

// Text is a string's content, or another scalar as it is written.
func (j JSON) Text() string {
	raw := j.raw()
	if j.Kind() != JSONString {
		return raw
	}
	if !j.doc.nodes[j.at].escaped {
		return raw[1 : len(raw)-1]
	}
	var text string
	_ = json.Unmarshal([]byte(raw), &text) // the parser has checked the escapes
	return text
}

// Number is a number's value, which is finite, and 0 for any other kind.
func (j JSON) Number() float64 {
	if j.Kind() != JSONNumber {
		return 0
	}
	number, _ := strconv.ParseFloat(j.raw(), 64)
	return number
}

// Size counts the value itself, and all the keys and values inside it.
func (j JSON) Size() int {
	if j.doc == nil {
		return 0
	}
	return int(j.next().at - j.at)
}

func (j JSON) next() JSON {
	if j.Kind() >= JSONArray {
		return JSON{j.doc, j.doc.nodes[j.at].end}
	}
	return JSON{j.doc, j.at + 1}
}

// Items yields an array's values, and nothing for any other kind.
func (j JSON) Items() iter.Seq[JSON] {
	return func(yield func(JSON) bool) {
		if j.Kind() != JSONArray {
			return
		}
		for item, end := (JSON{j.doc, j.at + 1}), j.next(); item != end && yield(item); {
			item = item.next()
		}
	}
}

// Fields yields an object's keys and values, and nothing for any other kind.
func (j JSON) Fields() iter.Seq2[JSON, JSON] {
	return func(yield func(key, value JSON) bool) {
		if j.Kind() != JSONObject {
			return
		}
		for key, end := (JSON{j.doc, j.at + 1}), j.next(); key != end && yield(key, key.next()); {
			key = key.next().next()
		}
	}
}

// ReadJSON reads a data file: one object from names to values.
// The dataset is of use unless the diagnostics hold an error.
func ReadJSON(file string, content []byte, schema Schema) (Dataset, Diagnostics) {
	root, faults := ParseJSON(file, content)
	if faults != nil {
		return nil, faults
	}
	if root.Kind() != JSONObject {
		fault := Errorf(root.Span(), "a data file is one object from names to values, but this is %s", root.Kind())
		return nil, Diagnostics{fault.WithHint(`write it as {"Clients": ["c1", "c2"], "budget": 12}`)}
	}
	var data Dataset
	for key, value := range root.Fields() {
		name := key.Text()
		first := slices.IndexFunc(data, func(t Table) bool { return t.Name == name })
		switch {
		case len(faults) > 10*mostShown && (first >= 0 || schema.Find(name) == nil):
		case first >= 0:
			faults = append(faults, Errorf(key.Span(), "%s is given twice", name).
				WithNote(data[first].Place.Span(), "it is first given here").WithHint("keep one of the two"))
		case schema.Find(name) == nil:
			faults = append(faults, schema.Undeclared(name, key.Span()))
		default:
			data = append(data, Table{Name: name, Place: key.Span().Place, Nested: value})
		}
	}
	return data, faults
}

// Undeclared is the warning for a name in the data that the model does not declare.
func (s Schema) Undeclared(name string, at Span) Diagnostic {
	warning := Errorf(at, "the model declares no set or parameter %q, so this is ignored", name)
	warning.Warning = true
	names := list.Map(s, func(input *Input) string { return input.Name })
	if nearest := spell.Nearest(name, slices.Values(names)); nearest != "" {
		return warning.WithHint("did you mean %s?", nearest)
	}
	return warning
}
