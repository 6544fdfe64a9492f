package solution

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/beyond"
	"bilc/internal/base/pieces"
	"bilc/internal/base/spell"
	"bilc/internal/format/fault"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/tables"
	"bilc/lang"
	"bilc/models"
)

// A reader gathers a Solution from the values that a file's own reader hands it.
type reader struct {
	empty models.Status // of a result that holds no solution
	*Solution
	mode     Mode
	root     *node
	faults   lang.Diagnostics
	repeated fault.Tally[*models.Decl] // faults that may come once for each entry
	skipped  fault.Tally[*models.Decl]
	offers   tables.Offers
	found    int // variables that have a value
}

func newReader(path string, b *models.Bilevel, mode Mode) *reader {
	return &reader{mode: mode, root: &newTree(b).root, Solution: &Solution{
		Point:     slices.Repeat([]float64{math.NaN()}, len(b.Vars)),
		Objective: math.NaN(),
		model:     b,
		source:    fault.File(path).Place,
	}}
}

// step goes from a node to its child, or reports that there is none and returns nil.
func (r *reader) step(from *node, key string, at lang.Span) *node {
	if child := from.byKey[key]; child != nil {
		return child
	}
	// Other sources may hold anything beside the variables, such as the model's data.
	harmless := r.mode == Lenient || from.wantsName() && !r.Own
	if harmless {
		r.skipped.Add(from.decl, func() lang.Diagnostic {
			return from.hinted(fault.Warnf(at, "the model has no %s, so this is ignored", from.spell(key)), key)
		})
		return nil
	}
	r.repeated.Add(from.decl, func() lang.Diagnostic {
		return from.hinted(lang.Errorf(at, "the model has no %s", from.spell(key)).WithHint("use the model and the data that this solution was made for"), key)
	})
	return nil
}

// hinted offers the child whose key is nearest to one that is unknown.
func (n *node) hinted(d lang.Diagnostic, key string) lang.Diagnostic {
	if nearest := spell.Nearest(key, n.keys); nearest != "" {
		return d.WithHint("did you mean %s?", nearest)
	}
	return d
}

func (r *reader) reject(n *node, d lang.Diagnostic) {
	r.repeated.Add(n.decl, func() lang.Diagnostic { return d })
}

func (r *reader) set(leaf *node, value float64, at lang.Place) {
	if leaf.given.Source != nil {
		r.reject(leaf, lang.Errorf(at.Span(), "%s is given twice", leaf).
			WithNote(leaf.given.Span(), "it is first given here").WithHint("keep one of the two"))
		return
	}
	leaf.given = at
	if leaf.expr == nil {
		r.Point[leaf.variable] = value
		r.found++
		return
	}
	r.Claims = append(r.Claims, Claim{Name: leaf.String(), Expr: *leaf.expr, Formula: leaf.formula, Value: value, Place: at})
	if leaf.expr == &r.model.Leader.Objective && math.IsNaN(r.Objective) {
		r.Objective = value
	}
}

// acceptResult takes the file for one of bilc's own, and reports whether it has values to read.
func (r *reader) acceptResult(version float64, status string, at lang.Span) bool {
	r.Own = true
	switch models.Status(status) {
	case models.Infeasible, models.Unbounded, models.Unknown:
		r.faults = append(r.faults, lang.Errorf(at, "this result holds no solution: its status is %s", status))
		r.empty = models.Status(status)
		return false
	default:
	}
	if version != resultfile.Format {
		r.faults = append(r.faults, lang.Errorf(at, "this result has format %g, but this bilc reads only format %d", version, resultfile.Format).
			WithHint("read it with the release of bilc that wrote it, or a later one"))
	}
	return version == resultfile.Format
}

func (r *reader) finish() (*Solution, error) {
	faults := slices.Concat(r.faults, r.repeated.List(), r.skipped.List())
	if !faults.HasErrors() && !r.Own && r.found == 0 && pieces.DeclaredEnd(r.model, &r.model.Leader) > 0 {
		name := r.model.Vars[0].Label.Decl.Name
		none := lang.Errorf(r.source.Span(), "this gives no value for any of the model's variables")
		none.Hint, none.Notes = cmp.Or(r.offers[name].Hint, "give a result of bilc solve, or data that names variables such as "+name), r.offers[name].Notes
		faults = append(faults, none)
	}
	if r.empty != "" {
		return nil, &EmptyResult{r.empty, faults}
	}
	if faults.HasErrors() {
		return nil, faults
	}
	for v, value := range r.Point[:beyond.Decisions(r.model)] {
		if r.Own && math.IsNaN(value) && !pieces.IsHelper(r.model.Vars[v].Label) {
			r.Point[v] = 0
		}
	}
	r.Warnings = faults
	return r.Solution, nil
}
