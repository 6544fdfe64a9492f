package resultfile

import (
	"bytes"
	"encoding/json"
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/models"
)

// An Entry is the value of one instance of a variable, a let or a follower's objective.
type Entry struct {
	Label models.Label
	Value float64
	// Binary says that it is a variable which can only be 0 or 1.
	Binary bool
}

// Entries lists a block's values at a point: its variables, its lets, and a follower's objective.
// The owner is models.Leader or a follower's index.
func Entries(b *models.Bilevel, owner int, point []float64) []Entry {
	block := &b.Leader
	if owner != models.Leader {
		block = &b.Followers[owner]
	}
	entries := make([]Entry, 0, block.End-block.First+len(block.Lets)+1)
	for v, end := block.First, pieces.DeclaredEnd(b, block); v < end; v++ {
		variable := &b.Vars[v]
		binary := variable.Step == 1 && variable.Lower >= 0 && variable.Upper <= 1
		entries = append(entries, Entry{variable.Label, Short(point[v]), binary})
	}
	for _, let := range block.Lets {
		if let.Formula != nil {
			let.Expr.Const = let.Value(point)
		}
		entries = append(entries, Entry{Label: let.Label, Value: valueOf(let.Expr, point)})
	}
	if owner != models.Leader && block.ObjectiveDecl != nil {
		entries = append(entries, Entry{Label: models.Label{Decl: block.ObjectiveDecl}, Value: valueOf(block.Objective, point)})
	}
	return entries
}

// valueOf is 0 where terms cancel but for round-off.
func valueOf(e models.Expr, point []float64) float64 {
	value := e.Value(point)
	if value != math.Trunc(value) && math.Abs(value) <= numeric.Exact*e.Magnitude(point) {
		return 0
	}
	return Short(value)
}

// Values is a solution nested as data is, with one level for each subscript, in the model's order.
// Every variable of the leader is there. Any other indexed entry that is 0 is left out.
type Values struct {
	keys     []string
	children map[string]*Values // nil for a number
	number   Number
}

// NewValues is nil if the point is.
func NewValues(b *models.Bilevel, point []float64) *Values {
	if point == nil {
		return nil
	}
	root := newObject()
	for _, decl := range b.Decls {
		if decl.Block == nil && decl.Kind != models.DeclObjective && decl.Kind != models.DeclConstraint {
			root.child(decl.Name)
		}
	}
	for _, entry := range Entries(b, models.Leader, point) {
		root.add(entry, entry.Label.Decl.Kind != models.DeclLet)
	}
	for f := range b.Followers {
		follower := root.at(b.Followers[f].Label)
		if objective := b.Followers[f].ObjectiveDecl; objective != nil {
			follower.child(objective.Name) // so that it comes first
		}
		for _, entry := range Entries(b, f, point) {
			follower.add(entry, false)
		}
	}
	return root
}

func newObject() *Values { return &Values{children: map[string]*Values{}} }

func (v *Values) add(entry Entry, keepZero bool) {
	if entry.Value != 0 || keepZero || len(entry.Label.Index) == 0 {
		*v.at(entry.Label) = Values{number: Number(entry.Value)}
	}
}

func (v *Values) at(label models.Label) *Values {
	v = v.child(label.Decl.Name)
	for _, member := range label.Index {
		v = v.child(member)
	}
	return v
}

func (v *Values) child(key string) *Values {
	if v.children == nil {
		v.children = map[string]*Values{}
	}
	child := v.children[key]
	if child == nil {
		child = newObject()
		v.keys, v.children[key] = append(v.keys, key), child
	}
	return child
}

// MarshalJSON implements json.Marshaler.
func (v *Values) MarshalJSON() ([]byte, error) {
	var text bytes.Buffer
	err := v.encode(&text, newEncoder(&text))
	return text.Bytes(), err
}

func (v *Values) encode(text *bytes.Buffer, encoder *json.Encoder) error {
	if v.children == nil {
		return encoder.Encode(v.number)
	}
	text.WriteByte('{')
	for i, key := range v.keys {
		if i > 0 {
			text.WriteByte(',')
		}
		if err := encoder.Encode(key); err != nil {
			return err
		}
		text.WriteByte(':')
		if err := v.children[key].encode(text, encoder); err != nil {
			return err
		}
	}
	text.WriteByte('}')
	return nil
}

// NewAnswer nests the values of a follower's own variables, as they stand under its name in a result.
// It is nil if they are.
func NewAnswer(b *models.Bilevel, follower int, values []float64) *Values {
	if values == nil {
		return nil
	}
	root := newObject()
	block := &b.Followers[follower]
	for j, value := range values[:pieces.DeclaredEnd(b, block)-block.First] {
		root.add(Entry{Label: b.Vars[block.First+j].Label, Value: value}, false)
	}
	return root
}
