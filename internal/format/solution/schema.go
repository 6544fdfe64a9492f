package solution

import (
	"slices"

	"bilc/internal/base/pieces"
	"bilc/internal/format/fault"
	"bilc/internal/format/tables"
	"bilc/lang"
	"bilc/models"
)

// objectiveName is what a file may call the leader's objective, whatever the model calls it.
const objectiveName = "objective"

// A layout describes a model's variables, lets and objectives as if they were parameters. Those of a
// follower are named as in advertiser.buy, and take the follower's subscripts before their own.
type layout struct {
	schema lang.Schema
	decls  map[string]*models.Decl // by the names in the schema
	inputs map[*models.Decl]*lang.Input
}

func newLayout(b *models.Bilevel) layout {
	l := layout{decls: map[string]*models.Decl{}, inputs: map[*models.Decl]*lang.Input{}}
	// An objective comes last, since it gives way to a variable of the same name.
	for _, kinds := range [][]models.DeclKind{{models.DeclVariable, models.DeclLet}, {models.DeclObjective}} {
		for _, decl := range b.Decls {
			if slices.Contains(kinds, decl.Kind) {
				l.add(decl)
			}
		}
	}
	if l.decls[objectiveName] == nil {
		l.schema = append(l.schema, &lang.Input{Name: objectiveName, HasDefault: true})
	}
	return l
}

func (l *layout) add(decl *models.Decl) {
	input := &lang.Input{Name: decl.Name, Index: axes(decl)}
	input.HasDefault = decl.Block != nil || decl.Kind != models.DeclVariable // it follows from the rest
	if decl.Block != nil {
		input.Name, input.Index = decl.Block.Name+"."+decl.Name, append(axes(decl.Block), input.Index...)
	}
	if l.decls[input.Name] == nil {
		l.schema, l.decls[input.Name], l.inputs[decl] = append(l.schema, input), decl, input
	}
}

func axes(decl *models.Decl) []lang.Axis {
	index := make([]lang.Axis, len(decl.Sets))
	for i, set := range decl.Sets {
		index[i].Set = set
		if i < len(decl.Within) {
			index[i].Within = decl.Within[i]
		}
	}
	return index
}

func (l layout) binder() *tables.Binder {
	binder := tables.NewBinder(l.schema)
	binder.Undeclared = func(name string, at lang.Span) lang.Diagnostic {
		return fault.Warnf(at, "the model has no variable %s, so this is ignored", name).WithHint("%s", l.schema.Undeclared(name, at).Hint)
	}
	return binder
}

// membersOf lists those of a set that index any variable.
func membersOf(b *models.Bilevel, set string) (members []string) {
	seen := map[string]bool{}
	add := func(label models.Label) {
		for i, text := range label.Index {
			decl := label.Decl
			if !seen[text] && (decl.Sets[i] == set || i < len(decl.Within) && slices.Contains(decl.Within[i], set)) {
				seen[text], members = true, append(members, text)
			}
		}
	}
	for v := range b.Vars {
		if !pieces.IsHelper(b.Vars[v].Label) {
			add(b.Vars[v].Label)
		}
	}
	for f := range b.Followers {
		add(b.Followers[f].Label)
	}
	for _, let := range b.Leader.Lets {
		add(let.Label)
	}
	return members
}
