package solution

import (
	"math"
	"slices"

	"bilc/internal/base/spell"
	"bilc/internal/format/resultfile"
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
	repeated tally // faults that may come once for each entry
	skipped  tally
	found    int // variables that have a value
}

func newReader(path string, b *models.Bilevel, mode Mode) *reader {
	return &reader{mode: mode, root: &newTree(b).root, Solution: &Solution{
		Point:     slices.Repeat([]float64{math.NaN()}, len(b.Vars)),
		Objective: math.NaN(),
		model:     b,
		source:    lang.Place{Source: &lang.Source{File: path}},
	}}
}

// step goes from a node to its child, or reports that there is none and returns nil.
func (r *reader) step(from *node, key string, at lang.Span) *node {
	if child := from.byKey[key]; child != nil {
		return child
	}
	// Other sources may hold anything beside the variables, such as the model's data.
	harmless := r.mode == Lenient || from.wantsName() && !r.Own
	faults := &r.repeated
	if harmless {
		faults = &r.skipped
	}
	if !faults.isFirst(from.decl) {
		return nil
	}
	fault := lang.Errorf(at, "the model has no %s", from.spell(key))
	if harmless {
		fault.Warning, fault.Message = true, fault.Message+", so this is ignored"
	}
	if nearest := spell.Nearest(key, from.keys); nearest != "" {
		fault = fault.WithHint("did you mean %s?", nearest)
	} else if !harmless {
		fault = fault.WithHint("use the model and the data that this solution was made for")
	}
	faults.add(from.decl, fault)
	return nil
}

func (r *reader) reject(n *node, fault lang.Diagnostic) {
	if r.repeated.isFirst(n.decl) {
		r.repeated.add(n.decl, fault)
	}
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
	r.Claims = append(r.Claims, Claim{Name: leaf.String(), Expr: *leaf.expr, Value: value, Place: at})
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
	faults := slices.Concat(r.faults, r.repeated.list(), r.skipped.list())
	if !faults.HasErrors() && !r.Own && r.found == 0 && r.model.Leader.End > 0 {
		faults = append(faults, lang.Errorf(r.source.Span(), "this gives no value for any of the model's variables").
			WithHint("give a result of bilc solve, or data that names variables such as %s", r.model.Vars[0].Label.Decl.Name))
	}
	if r.empty != "" {
		return nil, &EmptyResult{r.empty, faults}
	}
	if faults.HasErrors() {
		return nil, faults
	}
	for v, value := range r.Point {
		if r.Own && math.IsNaN(value) {
			r.Point[v] = 0
		}
	}
	r.Warnings = faults
	return r.Solution, nil
}
