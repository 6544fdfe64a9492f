package compile

import (
	"context"
	"errors"
	"strings"

	"bilc/lang"
)

// A Size says how large a declaration turns out over some data.
type Size struct {
	Entries int // the instances that are stored: followers, variables, rows, values or sets
	// Sparse tells that the domain has further entries, which have their default or are 0.
	Sparse  bool
	Members int    // of a set, over all its entries
	Sample  string // a single parameter's value, or the first members of a single set
}

// Survey grounds a model for an editor. It gives the size of every declaration that has no fault,
// and the faults; the error is the context's. Where no data is given at all, its lack is a warning.
func Survey(ctx context.Context, model *lang.Model, data ...lang.Dataset) (map[*lang.Decl]Size, lang.Diagnostics, error) {
	g := newGrounder(ctx, model, data)
	_, err := g.ground()
	faults, isFault := errors.AsType[lang.Diagnostics](err)
	if err != nil && !isFault {
		return nil, nil, err
	}
	sizes := map[*lang.Decl]Size{}
	for _, t := range g.tables {
		if t.state == built && t.decl.Kind != lang.CheckDecl {
			sizes[t.decl] = g.sizeOf(t)
		}
	}
	for i, fault := range faults {
		faults[i].Warning = len(data) == 0 && g.isAboutMissingData(fault)
	}
	return sizes, faults, nil
}

func (g *grounder) sizeOf(t *table) Size {
	const shown = 5
	if t.decl.Kind == lang.ConstraintDecl {
		return Size{Entries: len(t.rows) + len(t.rules)}
	}
	size := Size{Entries: t.keys.size, Sparse: t.partial}
	for _, members := range t.sets {
		size.Members += members.size
	}
	switch {
	case t.arity > 0:
	case len(t.values) == 1:
		size.Sample = g.quote(t.values[0])
	case len(t.sets) == 1:
		var members []string
		for position := range min(size.Members, shown) {
			members = append(members, g.quote(t.sets[0].at(position, nil)...))
		}
		if size.Members > shown {
			members = append(members, "...")
		}
		size.Sample = strings.Join(members, ", ")
	}
	return size
}
