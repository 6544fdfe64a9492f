package study

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/base/textfile"
	"bilc/lang"

	"github.com/BurntSushi/toml"
)

// A table is one table of a plan's file. It notes each fault, with its line, and carries on.
type table struct {
	source *lang.Source
	name   string // "" for the top level
	index  int    // among the tables of that name
	values map[string]toml.Primitive
	meta   toml.MetaData
	faults *lang.Diagnostics
}

const maxPlanBytes = 1 << 20

func readTable(path string, faults *lang.Diagnostics) (table, error) {
	content, err := textfile.Read(path, maxPlanBytes)
	if err != nil {
		return table{}, fmt.Errorf("can't read the plan %s: %w", path, err)
	}
	return parseTable(path, content, faults)
}

func parseTable(path string, content []byte, faults *lang.Diagnostics) (t table, err error) {
	text, _ := textfile.Decode(content) // what is no text is no TOML
	t = table{source: &lang.Source{File: path, Text: text}, faults: faults}
	t.meta, err = toml.Decode(text, &t.values)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		place := lang.Place{Source: t.source, Line: syntax.Position.Line, Column: syntax.Position.Col}
		return t, lang.Diagnostics{lang.Errorf(place.Span(), "%s", syntax.Message).
			WithHint(`a plan is a TOML file, with lines such as model = "mpatron.bilevel"`)}
	}
	return t, err
}

// decode fills a struct key by key, so that one fault hides no other. Keys that it lacks are faults, but for the others.
func (t table) decode(into any, others ...string) {
	var keys []string
	for field, value := range reflect.ValueOf(into).Elem().Fields() {
		keys = append(keys, field.Tag.Get("toml"))
		t.decodeKey(field.Tag.Get("toml"), value.Addr().Interface())
	}
	keys = append(keys, others...)
	for _, key := range slices.Sorted(maps.Keys(t.values)) {
		if slices.Contains(keys, key) {
			continue
		}
		fault := lang.Errorf(t.at(key), "unknown key %q", key).WithHint("the keys here are %s", strings.Join(keys, ", "))
		if near := spell.Nearest(key, slices.Values(keys)); near != "" {
			fault = fault.WithHint("did you mean %s?", near)
		}
		*t.faults = append(*t.faults, fault)
	}
}

func (t table) decodeKey(key string, into any) {
	if !t.has(key) {
		return
	}
	if wrong, ok := errors.AsType[toml.ParseError](t.meta.PrimitiveDecode(t.values[key], into)); ok {
		t.fault(key, "%s %s", key, wrong.Message)
	}
}

func (t table) has(key string) bool {
	_, given := t.values[key]
	return given
}

// tables takes [name] and [[name]] alike.
func (t table) tables(name string) []table {
	if !t.has(name) {
		return nil
	}
	var all []map[string]toml.Primitive
	if t.meta.PrimitiveDecode(t.values[name], &all) != nil {
		all = make([]map[string]toml.Primitive, 1)
		t.decodeKey(name, &all[0])
	}
	var found []table
	for i, values := range all {
		if values == nil {
			t.fault(name, "%s must be a table, which starts with the line [%[1]s]", name)
			return nil
		}
		found = append(found, table{t.source, name, i, values, t.meta, t.faults})
	}
	return found
}

// at finds a key's line, or else the table's, since the TOML reader doesn't keep them.
func (t table) at(key string) lang.Span {
	found := lang.Place{Source: t.source}
	inside, seen := t.name == "", 0
	for i, line := range strings.Split(t.source.Text, "\n") {
		place := lang.Place{Source: t.source, Line: i + 1, Column: 1 + len(line) - len(strings.TrimLeft(line, " \t"))}
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			heading, _, _ := strings.Cut(strings.TrimLeft(line, "[ "), "]")
			if t.name == "" && heading == key {
				return place.Span()
			}
			inside = heading == t.name && seen == t.index
			if inside {
				found = place
			}
			if heading == t.name {
				seen++
			}
		} else if name, _, _ := strings.Cut(line, "="); inside && key != "" && strings.Trim(name, " \t\"'") == key {
			return lang.Span{Place: place, EndLine: place.Line, EndColumn: place.Column + len(strings.TrimSpace(name))}
		}
	}
	return found.Span()
}

func (t table) fault(key, format string, args ...any) {
	*t.faults = append(*t.faults, lang.Errorf(t.at(key), format, args...))
}

// distinct notes the words that repeat.
func (t table) distinct(key string, list words) words {
	seen := map[string]bool{}
	for _, word := range list {
		if seen[word] {
			t.fault(key, "%s has %s twice", key, word)
		}
		seen[word] = true
	}
	return list
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// path finds a file from the plan's folder.
func (t table) path(key, name string) string {
	path := t.resolve(name)
	if _, err := os.Stat(path); err != nil {
		t.fault(key, "can't read %s: %v", path, errors.Unwrap(err))
	}
	return path
}

func (t table) resolve(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(t.source.File), filepath.FromSlash(name))
}

// A namedPath is a file, with its name as a plan would write it.
type namedPath struct{ name, path string }

// paths expands a name with a * into its matches, in order.
func (t table) paths(key string, names words) []namedPath {
	var found []namedPath
	for _, name := range t.distinct(key, names) {
		if !strings.Contains(name, "*") {
			found = append(found, namedPath{name, t.path(key, name)})
			continue
		}
		folder, pattern := filepath.Split(filepath.FromSlash(name))
		entries, _ := os.ReadDir(t.resolve(folder + "."))
		before := len(found)
		for _, entry := range entries {
			if matches, _ := filepath.Match(pattern, entry.Name()); matches {
				found = append(found, namedPath{filepath.ToSlash(folder + entry.Name()), t.resolve(folder + entry.Name())})
			}
		}
		if len(found) == before {
			t.fault(key, "no file matches %s", t.resolve(name))
		}
	}
	return found
}
