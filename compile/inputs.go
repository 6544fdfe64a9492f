package compile

import (
	"context"
	"slices"

	"bilc/lang"
)

// Inputs gives the data as the model takes it, once the datasets are laid over each other: one flat
// table for each set and parameter that the model does not define, in the order of its domain.
//
// Missing data is no error here. An entry that is missing is Blank, and one that is left to its
// default is left out. A set that is missing has no table, nor has what is indexed by it.
func Inputs(ctx context.Context, model *lang.Model, data ...lang.Dataset) (lang.Dataset, error) {
	g := newGrounder(ctx, model, data)
	var inputs lang.Dataset
	err := g.run(func() {
		lost := false
		for _, t := range g.tables {
			if t.decl.Kind > lang.ParamDecl {
				continue
			}
			if t.decl.Value != nil {
				t.frame.rejectData()
				continue
			}
			known := g.ready(t) || t.incomplete != nil && (t.decl.Kind == lang.ParamDecl || t.keys.size > 0)
			if known {
				g.within(t, func() { inputs = append(inputs, g.newFrame(t).input()) })
			}
			lost = lost || !known && t.incomplete == nil && len(t.frame.layers()) > 0
		}
		if !lost { // else what is missing is why some of the data could not be read
			g.faults = slices.DeleteFunc(g.faults, g.isAboutMissingData)
		}
	})
	if err != nil {
		return nil, err
	}
	return inputs, nil
}

func (g *grounder) isAboutMissingData(fault lang.Diagnostic) bool {
	return slices.ContainsFunc(g.tables, func(t *table) bool {
		return t.incomplete != nil && t.incomplete.Span == fault.Span && t.incomplete.Message == fault.Message
	})
}

func (f *frame) input() lang.Table {
	t := f.table
	out := lang.Table{Name: t.decl.Name.Text}
	write := func() { out.Entries = f.appendEntries(out.Entries, t.keys.find(f.key())) }
	if !t.partial {
		f.run(t.loop, write)
		return out
	}
	for _, position := range f.inDomainOrder() {
		f.moveTo(position)
		write()
	}
	return out
}

func (f *frame) appendEntries(entries []lang.Entry, position int) []lang.Entry {
	t := f.table
	entry := lang.Entry{Key: f.all(f.key()), Blank: position < 0}
	switch {
	case entry.Blank:
	case t.decl.Kind == lang.SetDecl:
		members := t.sets[position]
		for i := range members.size {
			entries = extend(entries, lang.Entry{Key: slices.Concat(entry.Key, f.all(members.at(i, nil)))})
		}
		if members.size > 0 || t.arity == 0 {
			return entries
		}
	case t.decl.Attribute("in") != nil:
		entry.Member = f.text(t.values[position])
	default:
		entry.Number = t.values[position].number()
	}
	return extend(entries, entry)
}

// inDomainOrder sorts the positions of a partial table without running over its domain.
func (f *frame) inDomainOrder() []int {
	t := f.table
	depth := len(t.loop.levels)
	positions, ranks := allocate[int](t.keys.size), grow([]int{}, t.keys.size*depth)
	for position := range positions {
		positions[position] = position
		key := t.keys.listed(position)
		for _, lv := range t.loop.levels {
			members, tuple := f.open(lv, nil)
			copy(f.slots[lv.base:], key[lv.base:][:lv.fresh])
			f.complete(lv, tuple)
			ranks = append(ranks, members.find(tuple))
		}
	}
	slices.SortFunc(positions, func(a, b int) int { return slices.Compare(ranks[a*depth:][:depth], ranks[b*depth:][:depth]) })
	return positions
}
