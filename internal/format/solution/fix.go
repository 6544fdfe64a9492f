package solution

import (
	"cmp"
	"math"
	"os"
	"slices"
	"strings"

	"bilc/lang"
	"bilc/models"
)

// IsEntry tells price[p1]=2500 from the path of a file.
func IsEntry(argument string) bool {
	_, err := os.Stat(argument)
	return err != nil && strings.Contains(argument, "=")
}

// ReadEntry reads the value of one of the leader's variables, as in price[p1]=2500. Messages give origin as its file.
func ReadEntry(origin, text string, b *models.Bilevel) (*Solution, error) {
	r, layout := newReader(origin, b, Strict), newLayout(b)
	own := slices.DeleteFunc(layout.schema, func(input *lang.Input) bool { return input.HasDefault })
	name := strings.TrimSpace(text[:strings.IndexAny(text, "[=")])
	if own.Find(name) == nil {
		at := lang.Place{Source: &lang.Source{File: origin, Text: text}, Line: 1, Column: 1}.Span()
		return nil, lang.Diagnostics{lang.Errorf(at, "the leader has no variable %s", name).
			WithHint("%s", cmp.Or(own.Undeclared(name, at).Hint, "only the leader's variables can be fixed; change a parameter with --set"))}
	}
	data, faults := lang.ReadAssignment(origin, text, own)
	if faults != nil {
		faults[0].Notes = nil
		return nil, faults
	}
	entry := data[0].Entries[0]
	if leaf := r.find(layout.decls[name], entry, nil); leaf != nil {
		r.set(leaf, entry.Number, entry.Place)
	}
	return r.finish()
}

// Override lays the leader's values that a later solution gives over those of s. The rest of s no longer holds.
func (s *Solution) Override(later *Solution) {
	for v, value := range later.Point {
		if v >= s.model.Leader.End {
			s.Point[v] = math.NaN()
		} else if !math.IsNaN(value) {
			s.Point[v] = value
		}
	}
	s.Objective, s.Claims, s.Own = math.NaN(), nil, false
}
