package solution

import (
	"slices"

	"bilc/internal/base/beyond"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// The duals that the leader uses are read from a result. Where a file lacks one, it stays NaN.

func (r *reader) readDuals(duals lang.JSON) {
	b, fields := r.model, map[lang.Span]map[string]lang.JSON{}
	child := func(object lang.JSON, key string) lang.JSON {
		if object.Kind() != lang.JSONObject {
			return lang.JSON{}
		}
		if fields[object.Span()] == nil {
			fields[object.Span()] = map[string]lang.JSON{}
			for name, value := range object.Fields() {
				fields[object.Span()][name.Text()] = value
			}
		}
		return fields[object.Span()][key]
	}
	for v := beyond.Decisions(b); v < len(b.Vars); v++ {
		follower, own, value := b.Followers[b.Vars[v].Owner].Label, b.Vars[v].Label, duals
		for _, key := range slices.Concat([]string{follower.Decl.Name}, follower.Index, []string{own.Decl.Name}, own.Index) {
			value = child(value, key)
		}
		switch value.Kind() {
		case lang.JSONNumber:
			r.Point[v] = value.Number()
		case lang.JSONAbsent, lang.JSONNull:
		default:
			r.faults = append(r.faults, lang.Errorf(value.Span(), "%s must be a number, but this is %s", b.VarName(v), value.Kind()))
		}
	}
}

// readDualRows takes them from a summary, where each has a row.
func (r *reader) readDualRows(table *sheet.Table, number func(name string, cell sheet.Cell) (float64, bool)) {
	b, cells := r.model, map[string]sheet.Cell{}
	for _, row := range table.Rows {
		cells[row.Cells[0].Text] = row.At(row.Cells[0].Column + 1)
	}
	for v := beyond.Decisions(b); v < len(b.Vars); v++ {
		if value, ok := number(b.VarName(v), cells[b.VarName(v)]); ok {
			r.Point[v] = value
		}
	}
}
