package lang

import (
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/spell"
)

// ReadAssignment reads a change to one entry of a parameter: budget=12, need[c1]=90 or
// target["c 1"]=adults. Messages give origin as its file.
func ReadAssignment(origin, text string, schema Schema) (Dataset, Diagnostics) {
	return readAssignment(origin, text, schema, false)
}

// ReadScale reads a factor for all the numbers of a parameter, or for one: rival_price=0.9, need[c1]=1.1.
func ReadScale(origin, text string, schema Schema) (Dataset, Diagnostics) {
	return readAssignment(origin, text, schema, true)
}

func readAssignment(origin, text string, schema Schema, scales bool) (Dataset, Diagnostics) {
	source := &Source{File: origin, Text: text}
	whole := Span{Place{source, 1, 1}, 1, len([]rune(text)) + 1}
	name, key, value, ok := splitAssignment(text)
	if !ok {
		return nil, Diagnostics{Errorf(whole, "expected a name, = and a value").WithHint("write budget=12, or 'need[c1]=90'")}
	}
	input := schema.Find(name)
	if input == nil {
		return nil, Diagnostics{Errorf(whole, "the model declares no parameter %s", name).WithHint("%s", schema.Undeclared(name, whole).Hint)}
	}
	entry := Entry{Key: key, Place: source.placeAt(len(text) - len(value))}
	value = strings.TrimSpace(value)
	number, isNumber := decimalValue(value)
	switch {
	case input.IsSet:
		return nil, Diagnostics{Errorf(whole, "%s is a set, and only a parameter can be changed in this way", name).
			WithHint("give its members in a file, with --with")}
	case scales && (input.Symbolic || input.holdsText):
		return nil, Diagnostics{Errorf(whole, "%s holds members of a set, and no numbers to scale", name)}
	case scales && !isNumber:
		return nil, Diagnostics{Errorf(entry.Place.Span().To(whole), "the factor must be a number, but is %q", value).
			WithHint("write 0.9 for 10%% less, and 1.1 for 10%% more")}
	case len(key) != len(input.Index) && (!scales || key != nil):
		return nil, Diagnostics{Errorf(whole, "%s takes %s, but has %d here", name, spell.Count(len(input.Index), "subscript"), len(key)).
			WithNote(input.Span, "it is declared here")}
	case isNumber && !input.Symbolic:
		entry.Number = number
	case input.Symbolic || input.holdsText:
		entry.Member = unwrap(value)
	default:
		return nil, Diagnostics{Errorf(entry.Place.Span().To(whole), "%s must be a number, but is %q", name, value).
			WithHint("write it with a decimal point and no separators: 1234.5")}
	}
	return Dataset{{Name: name, Place: whole.Place, Entries: []Entry{entry}, Override: true, Scale: scales}}, nil
}

func decimalValue(text string) (float64, bool) {
	text = strings.ReplaceAll(text, "−", "-")
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil && strings.Trim(text, "0123456789+-.eE") == ""
}

// splitAssignment leaves the value as the very end of the text.
func splitAssignment(text string) (name string, key []string, value string, ok bool) {
	end := strings.IndexAny(text, "[=")
	if end < 0 {
		return "", nil, "", false
	}
	name, rest := strings.TrimSpace(text[:end]), text[end:]
	for quoted, start, i := false, 1, 1; rest[0] == '['; i++ {
		switch {
		case i >= len(rest):
			return "", nil, "", false
		case quoted && rest[i] == '\\':
			i++
		case rest[i] == '"':
			quoted = !quoted
		case !quoted && (rest[i] == ',' || rest[i] == ']'):
			key, start = append(key, unwrap(strings.TrimSpace(rest[start:i]))), i+1
			if rest[i] == ']' {
				value, ok = strings.CutPrefix(strings.TrimLeft(rest[i+1:], " "), "=")
				return name, slices.Clip(key), value, ok && name != "" && unwrap(strings.TrimSpace(value)) != ""
			}
		}
	}
	return name, nil, rest[1:], name != "" && unwrap(strings.TrimSpace(rest[1:])) != ""
}

// unwrap takes the quotes off a member that has them.
func unwrap(text string) string {
	if len(text) > 1 && text[0] == '"' && text[len(text)-1] == '"' {
		return unquote(text)
	}
	return text
}
