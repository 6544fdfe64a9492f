package tables

import (
	"slices"
	"strings"
	"unicode"

	"bilc/lang"
)

// The headings that have a meaning in any model.
const (
	nameHeading  = "name"
	valueHeading = "value"
	// indexHeading is for a subscript whose set has no name, as in demand[1..7].
	indexHeading = "(index)"
)

// A vocabulary knows the names that a heading may spell. An exact spelling counts before a folded one.
type vocabulary struct {
	schema lang.Schema
	exact  map[string]*lang.Input
	folded map[string][]*lang.Input
	short  map[string][]*lang.Input // by the folded part after the dot
	// axes holds the headings of index columns, by their folded spelling.
	axes map[string][]string
	// singulars holds the same by their other forms: shop and shopname, for Shops.
	singulars map[string][]string
}

func newVocabulary(schema lang.Schema) vocabulary {
	v := vocabulary{
		schema: schema, exact: map[string]*lang.Input{}, axes: map[string][]string{}, singulars: map[string][]string{},
		folded: map[string][]*lang.Input{}, short: map[string][]*lang.Input{},
	}
	for _, input := range schema {
		v.exact[input.Name] = input
		v.folded[fold(input.Name)] = append(v.folded[fold(input.Name)], input)
		if _, short, dotted := strings.Cut(input.Name, "."); dotted {
			v.short[fold(short)] = append(v.short[fold(short)], input)
		}
		for _, name := range slices.Concat(keyHeadings(input)...) {
			if !slices.Contains(v.axes[fold(name)], name) {
				v.axes[fold(name)] = append(v.axes[fold(name)], name)
				for _, form := range otherForms(fold(name)) {
					v.singulars[form] = append(v.singulars[form], name)
				}
			}
		}
	}
	return v
}

// otherForms spells the folded name of a set in the singular, or else in the plural. Some of the forms are no words.
func otherForms(name string) []string {
	stems := []string{name + "s"}
	for _, ending := range [][2]string{{"s", ""}, {"es", ""}, {"ies", "y"}, {"ves", "f"}, {"x", ""}, {"people", "person"}, {"men", "man"}} {
		if stem, ok := strings.CutSuffix(name, ending[0]); ok && len(stem+ending[1]) > 2 {
			stems = append(stems, stem+ending[1])
		}
	}
	if len(name) <= 2 {
		return nil
	}
	forms := slices.Clone(stems)
	for _, stem := range append(stems, name) {
		forms = append(forms, stem+"name", stem+"id", stem+"code")
	}
	return forms
}

// fold drops what doesn't count in a heading: letter case, spaces and underscores.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, text)
}

func (v vocabulary) inputsNamed(text string) []*lang.Input {
	if input := v.exact[text]; input != nil {
		return []*lang.Input{input}
	}
	folded := fold(text)
	if inputs := v.folded[folded]; inputs != nil {
		return inputs
	}
	if exactly := filter(v.short[folded], func(input *lang.Input) bool { return strings.HasSuffix(input.Name, "."+text) }); exactly != nil {
		return exactly
	}
	return v.short[folded]
}

// IsHeading reports whether a cell's text would mean something in a header.
func (v vocabulary) IsHeading(text string) bool {
	folded := fold(text)
	return folded == nameHeading || folded == valueHeading || v.axes[folded] != nil || v.folded[folded] != nil || v.short[folded] != nil
}

// keyHeadings gives, for each column of an input's key, the headings that it may have. The first is the best.
func keyHeadings(input *lang.Input) [][]string {
	var headings [][]string
	for _, axis := range input.Index {
		names := setNames(axis)
		if axis.Set == "" && axis.Binder != "" {
			names = append(names, axis.Binder)
		}
		if axis.Set == "" {
			names = append(names, indexHeading)
		}
		headings = append(headings, names)
	}
	for _, part := range parts(input) {
		headings = append(headings, setNames(part))
	}
	return headings
}

func parts(input *lang.Input) []lang.Axis {
	if input.IsSet && len(input.Parts) == 0 {
		return []lang.Axis{{Set: input.Name}}
	}
	return input.Parts
}

func setNames(axis lang.Axis) []string {
	if axis.Set == "" {
		return slices.Clone(axis.Within)
	}
	return append([]string{axis.Set}, axis.Within...)
}

func filter[T any](list []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range list {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
