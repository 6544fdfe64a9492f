package tables

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

// WriteJSON writes data as Write does to a .json file. An entry to fill in is null.
func WriteJSON(w io.Writer, schema lang.Schema, data lang.Dataset) error {
	out := &jsonWriter{}
	out.texts = json.NewEncoder(&out.Buffer)
	out.texts.SetEscapeHTML(false)
	lead := "\n  "
	out.WriteString("{")
	for _, input := range filter(schema, takesData) {
		entries := entriesOf(data, input)
		if isScalar(input) && input.HasDefault && len(entries) == 0 {
			continue
		}
		out.WriteString(lead)
		out.key(input.Name)
		out.nest(input, entries, 0)
		lead = ",\n  "
	}
	out.WriteString("\n}\n")
	_, err := out.WriteTo(w)
	return err
}

type jsonWriter struct {
	bytes.Buffer
	texts *json.Encoder
}

func (w *jsonWriter) text(text string) {
	_ = w.texts.Encode(text) // a buffer takes any string
	w.Truncate(w.Len() - len("\n"))
}

func (w *jsonWriter) key(text string) {
	w.text(text)
	w.WriteString(": ")
}

func (w *jsonWriter) cell(cell sheet.Cell) {
	switch cell.Kind {
	case sheet.Empty:
		w.WriteString("null")
	case sheet.Number:
		w.WriteString(cell.Text)
	default:
		w.text(cell.Text)
	}
}

// nest writes the entries that agree in their first depth subscripts.
func (w *jsonWriter) nest(input *lang.Input, entries []lang.Entry, depth int) {
	switch {
	case depth < len(input.Index):
		w.object(input, entries, depth)
	case input.IsSet:
		w.members(entries, depth)
	case len(entries) == 0:
		w.cell(sheet.Cell{})
	default:
		w.cell(valueCell(input, entries[0]))
	}
}

func (w *jsonWriter) object(input *lang.Input, entries []lang.Entry, depth int) {
	var keys []string
	groups := map[string][]lang.Entry{}
	for _, entry := range entries {
		key := entry.Key[depth]
		if groups[key] == nil {
			keys = append(keys, key)
		}
		groups[key] = append(groups[key], entry)
	}
	open, between, end := "{", ", ", "}"
	if depth == 0 && len(keys) > 0 && (input.IsSet || len(input.Index) > 1) {
		open, between, end = "{\n    ", ",\n    ", "\n  }"
	}
	w.sequence(open, between, end, len(keys), func(i int) {
		w.key(keys[i])
		w.nest(input, groups[keys[i]], depth+1)
	})
}

func (w *jsonWriter) members(entries []lang.Entry, depth int) {
	entries = slices.DeleteFunc(slices.Clone(entries), func(e lang.Entry) bool { return len(e.Key) == depth })
	w.sequence("[", ", ", "]", len(entries), func(i int) {
		parts := entries[i].Key[depth:]
		if len(parts) == 1 {
			w.cell(sheet.MemberCell(parts[0]))
		} else {
			w.sequence("[", ", ", "]", len(parts), func(j int) { w.cell(sheet.MemberCell(parts[j])) })
		}
	})
}

func (w *jsonWriter) sequence(open, between, end string, length int, item func(int)) {
	w.WriteString(open)
	for i := range length {
		if i > 0 {
			w.WriteString(between)
		}
		item(i)
	}
	w.WriteString(end)
}
