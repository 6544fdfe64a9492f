package models

import (
	"fmt"
	"strings"
)

// A Span is a stretch of a source file. Lines and columns count from 1, columns in characters,
// and the end is exclusive. The zero Span is nowhere.
type Span struct {
	File               string
	Line, Column       int
	EndLine, EndColumn int
}

// DeclKind says what a declaration declares.
type DeclKind int8

// The kinds of declaration that outlive grounding.
const (
	DeclBlock DeclKind = iota
	DeclVariable
	DeclLet
	DeclObjective
	DeclConstraint
	DeclRule   // rows with no dual: a constraint with logic, a bound that holds variables, or the range of a piecewise
	DeclHelper // variables that the compiler has added, and the rows that define them
)

// A Decl is a declaration in the model's text. All its instances share it.
type Decl struct {
	Kind DeclKind
	Name string
	// Sets has a heading for each subscript: the name of the set that it runs over.
	// A set of pairs is there twice.
	Sets []string
	// Within lists, for each subscript, the sets known to hold it, nearest first. It may be nil.
	Within [][]string
	// Block is the follower declaration that holds this one; nil in the leader and for a block.
	Block   *Decl
	Span    Span
	Caption Caption
	// Grouping sorts its entries for subtotals. It may be nil.
	Grouping *Grouping
}

// A Caption is the model's own words for a name, and the unit of its values. Either may be empty.
type Caption struct{ Text, Unit string }

// A Grouping puts each member of one subscript into a group, as a parameter does.
type Grouping struct {
	Param     string
	Subscript int
	Of        map[string]string
}

// A Label names one instance of a declaration. Inside a follower, Index leaves out the
// follower's own subscripts. Members are given as text: 15 is "15".
type Label struct {
	Decl  *Decl
	Index []string
}

// String spells the label as a model would, without quotes: buy[p1], flow[n1,n2].
func (l Label) String() string {
	if len(l.Index) == 0 {
		return l.Decl.Name
	}
	return l.Decl.Name + "[" + strings.Join(l.Index, ",") + "]"
}

// A Refusal says why a model can't be solved exactly, where, and what would make it solvable.
type Refusal struct {
	Span    Span
	Message string
	Hint    string
}

func (r *Refusal) Error() string {
	text := r.Message
	if r.Span.File != "" {
		text = fmt.Sprintf("%s:%d:%d: %s", r.Span.File, r.Span.Line, r.Span.Column, text)
	}
	if r.Hint != "" {
		text += "\n  hint: " + r.Hint
	}
	return text
}
