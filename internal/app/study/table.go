package study

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"bilc/internal/base/numeric"
	"bilc/internal/base/spell"
	"bilc/lang"
)

// A table is one table of a plan's file. Its getters note each fault, with its line, and carry on.
type table struct {
	source *lang.Source
	name   string // "" for the top level
	index  int    // among the tables of that name
	values map[string]any
	faults *lang.Diagnostics
}

const maxPlanBytes = 1 << 20

func readTable(path string, faults *lang.Diagnostics) (table, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return table{}, fmt.Errorf("can't read the plan %s: %w", path, errors.Unwrap(err))
	case info.IsDir() || info.Size() > maxPlanBytes:
		return table{}, fmt.Errorf("%s is no plan: a plan is a TOML file of at most 1 MB", path)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return table{}, err
	}
	return parseTable(path, content, faults)
}

func parseTable(path string, content []byte, faults *lang.Diagnostics) (table, error) {
	t := table{source: &lang.Source{File: path, Text: strings.TrimPrefix(string(content), "\ufeff")}, faults: faults}
	_, err := toml.Decode(t.source.Text, &t.values)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		place := lang.Place{Source: t.source, Line: syntax.Position.Line, Column: syntax.Position.Col}
		return t, lang.Diagnostics{lang.Errorf(place.Span(), "%s", syntax.Message).
			WithHint(`a plan is a TOML file, with lines such as model = "mpatron.bilevel"`)}
	}
	return t, err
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
			if inside = heading == t.name && seen == t.index; inside {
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

func (t table) has(key string) bool { return t.values[key] != nil }

func (t table) keys() []string { return slices.Sorted(maps.Keys(t.values)) }

// allow notes every other key as a fault.
func (t table) allow(keys ...string) {
	for _, key := range t.keys() {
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

// tables takes [name] and [[name]] alike.
func (t table) tables(name string) []table {
	var found []table
	for i, item := range listed(t.values[name]) {
		values, ok := item.(map[string]any)
		if !ok {
			t.fault(name, "%s must be a table, which starts with the line [%[1]s]", name)
			return nil
		}
		found = append(found, table{t.source, name, i, values, t.faults})
	}
	return found
}

func listed(value any) []any {
	switch v := value.(type) {
	case nil:
		return nil
	case []any:
		return v
	case []map[string]any:
		items := make([]any, len(v))
		for i := range v {
			items[i] = v[i]
		}
		return items
	}
	return []any{value}
}

// words reads one or more strings or numbers, as text.
func (t table) words(key string) []string {
	var words []string
	for _, item := range listed(t.values[key]) {
		switch v := item.(type) {
		case string:
			words = append(words, v)
		case int64:
			words = append(words, strconv.FormatInt(v, 10))
		case float64:
			words = append(words, decimal(v))
		default:
			t.fault(key, "%s takes numbers, or text in quotes", key)
			return nil
		}
	}
	if t.has(key) && len(words) == 0 {
		t.fault(key, "%s is empty", key)
	}
	return words
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// distinct is words that mustn't repeat.
func (t table) distinct(key string) []string {
	words, seen := t.words(key), map[string]bool{}
	for _, word := range words {
		if seen[word] {
			t.fault(key, "%s has %s twice", key, word)
		}
		seen[word] = true
	}
	return words
}

// word is "" for a missing key.
func (t table) word(key string) string {
	words := t.words(key)
	if len(words) > 1 {
		t.fault(key, "%s takes one value, not a list", key)
	}
	if len(words) == 0 {
		return ""
	}
	return words[0]
}

// number is 0 for a missing key.
func (t table) number(key, what string, valid func(float64) bool) float64 {
	word := t.word(key)
	x, err := strconv.ParseFloat(word, 64)
	if t.has(key) && (err != nil || !numeric.IsFinite(x) || !valid(x)) {
		t.fault(key, "%s must be %s, not %q", key, what, word)
		return 0
	}
	return x
}

func (t table) whole(key string, least float64) int {
	return int(t.number(key, fmt.Sprintf("a whole number, %g or more", least), func(x float64) bool {
		return x >= least && x <= math.MaxInt32 && x == math.Trunc(x)
	}))
}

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
func (t table) paths(key string) []namedPath {
	var found []namedPath
	for _, name := range t.distinct(key) {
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
