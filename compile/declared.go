package compile

import (
	"slices"

	"bilc/lang"
)

// This file builds sets and parameters, from their definitions or from the data.

// layers gives the tables that count. Implied members do only where nothing lists the set.
func (f *frame) layers() []layer {
	all := f.given[f.table.decl.Name.Text]
	listed := slices.DeleteFunc(slices.Clone(all), func(l layer) bool { return l.Implied })
	if decl := f.table.decl; len(listed) == 0 && len(all) > 0 && decl.Value == nil && f.table.fallback() == nil {
		return all[:1]
	}
	return listed
}

// rejectData reports data for what the model defines.
func (f *frame) rejectData() {
	decl := f.table.decl
	for _, given := range f.layers() {
		literal := decl.Kind == lang.ParamDecl && isLiteral(decl.Value)
		if given.Override && literal {
			continue
		}
		fault := lang.Errorf(given.Place.Span(), "%s is computed by the model, so data cannot give it", decl.Name.Text).
			WithNote(decl.Name.Span, "it is defined here").WithHint("remove it from the data, or remove its definition from the model")
		if literal {
			fault.Hint = "change it with --set, or let the model take it from the data by writing default for ="
		}
		f.faults = append(f.faults, fault)
	}
}

// isLiteral reports whether a definition uses no name.
func isLiteral(e lang.Expr) bool {
	literal := true
	lang.Walk(e, func(e lang.Expr) bool {
		_, isRef := e.(*lang.Ref)
		literal = literal && !isRef
		return literal
	})
	return literal
}

func (f *frame) buildSet() {
	t := f.table
	if t.decl.Value != nil {
		f.rejectData()
		f.define()
		return
	}
	l := f.newLoader()
	t.keys = newList(t.arity)
	l.readAll(f.layers())
	l.finish()
	// A set's entries are all listed: those that the data leaves out are the default, or empty.
	hasRows := slices.ContainsFunc(f.layers(), func(l layer) bool { return l.Nested.Kind() == lang.JSONAbsent })
	if t.fallback() == nil && !hasRows {
		l.requireAll()
		return
	}
	f.eachEntry(t.loop, func() {
		if _, added := t.keys.add(f.key()); added && t.fallback() != nil {
			t.sets = extend(t.sets, f.declaredSet(t.fallback()))
		} else if added {
			t.sets = extend(t.sets, newList(t.decl.Type.Width))
		}
	})
}

func (f *frame) buildParam() {
	t, l := f.table, f.newLoader()
	layers := f.layers()
	if t.decl.Value == nil {
		l.layOut(layers)
		l.readAll(layers)
		l.dropMissing()
	} else {
		f.rejectData()
		l.compute()
		l.readAll(slices.DeleteFunc(layers, func(l layer) bool { return !l.Override || !isLiteral(t.decl.Value) }))
	}
	l.checkValues()
	l.finish()
	if t.fallback() != nil {
		l.checkDefault()
	} else if t.decl.Value == nil {
		l.requireAll()
	}
}

// compute fills a parameter from its definition.
func (l *loader) compute() {
	t := l.table
	list, isList := t.decl.Value.(*lang.List)
	if !isList {
		l.define()
		return
	}
	if t.decl.Recursive {
		panic(lang.Errorf(list.Span(), "%s is defined by itself, in a cycle", l.name()).WithHint("a list cannot use its own entries"))
	}
	t.keys, l.layer.rank = newList(t.arity), -1
	l.readList(list, 0)
}

func (l *loader) readList(e lang.Expr, k int) {
	list, isList := e.(*lang.List)
	if !isList {
		l.entered = true
		l.store(l.value(e), e.Span().Place)
		l.entered = false
		return
	}
	l.inOrder(k, list.Span(), len(list.Items), func(i int) { l.readList(list.Items[i], k+1) })
}

// inOrder pairs the items of a list with the members of a level.
func (l *loader) inOrder(k int, at lang.Span, items int, visit func(item int)) {
	members, lv := 0, l.table.loop.levels[k]
	l.runLevel(&level{item: lv.item, base: lv.base, sliced: lv.sliced, filter: lv.filter}, func() {
		members++
		if members <= items {
			visit(members - 1)
		}
	})
	if members != items {
		l.report("length", func() lang.Diagnostic {
			return lang.Errorf(at, "this list for %s has a length of %d, but %s has %d", l.name(), items,
				l.setName(lv.item.Set, l.set(lv.item.Set)), members).WithHint("a list has one item for each member, in the set's order")
		})
	}
}
