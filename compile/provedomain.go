package compile

import (
	"slices"

	"bilc/lang"
)

// entry proves that a reference stays in its table's domain, and gives its key.
func (p *prover) entry(ref *lang.Ref) (key []extent, ok bool) {
	t := p.tables[ref.Decl.ID]
	if !p.ready(t) {
		return nil, false
	}
	key, ok = make([]extent, 0, t.arity), true
	if ref.Block != nil {
		key, ok = p.subscripts(key, ref.Block.Subscripts)
	} else if ref.Decl.Block != nil {
		for _, binder := range ref.Decl.Block.Index.Binders() {
			key = append(key, p.binder(binder))
		}
	}
	if ok {
		key, ok = p.subscripts(key, ref.Subscripts)
	}
	return key, ok && !slices.ContainsFunc(t.loop.levels, func(lv *level) bool { return !p.admits(t, lv, key) })
}

// admits proves that a key passes one level of a table's domain.
func (p *prover) admits(t *table, lv *level, key []extent) bool {
	// isFixed tells whether an expression of the table's has one value for all such keys.
	isFixed := func(e lang.Expr) bool {
		return !slices.ContainsFunc(p.freeBinders(e), func(b *lang.Binder) bool {
			t.frame.slots[b.Slot] = key[b.Slot].value
			return !key[b.Slot].exact
		})
	}
	// translate appends the value of an expression of the table's.
	ok, parts := true, make([]extent, 0, 4)
	translate := func(e lang.Expr) {
		if ref, isRef := e.(*lang.Ref); isRef && ref.Binder != nil {
			parts = append(parts, key[ref.Binder.Slot])
		} else {
			ok = ok && isFixed(e) && p.try(func() { parts = append(parts, exactly(t.frame.member(e))) })
		}
	}
	var members *set
	if ref, isRef := lv.item.Set.(*lang.Ref); isFixed(lv.item.Set) {
		ok = p.try(func() { members = t.frame.set(lv.item.Set) })
	} else if isRef && p.ready(p.tables[ref.Decl.ID]) {
		members = p.tables[ref.Decl.ID].flattened()
		for _, subscript := range ref.Subscripts {
			translate(subscript)
		}
	}
	for part, binder := range lv.item.Binders {
		if binder != nil {
			parts = append(parts, key[binder.Slot])
		} else {
			translate(lv.item.Pattern[part])
		}
	}
	if !ok || members == nil || !p.covers(members, parts) {
		return false
	}
	return lv.filter == nil || isFixed(lv.filter) && p.try(func() { ok = t.frame.holds(lv.filter) }) && ok
}

// covers proves that the parts always form a member of a set.
func (p *prover) covers(members *set, parts []extent) bool {
	if !slices.ContainsFunc(parts, func(e extent) bool { return !e.exact }) {
		member := make([]atom, 0, shortList)
		for _, part := range parts {
			member = append(member, part.value)
		}
		return members.has(member...)
	}
	for _, known := range p.facts {
		if slices.EqualFunc(known.parts, parts, extent.isSameAs) && known.members.isWithin(members) {
			return true
		}
	}
	if len(parts) == 1 {
		return holdsAll(members, parts[0])
	}
	for _, factor := range members.factors {
		if !p.covers(factor, parts[:factor.width]) {
			return false
		}
		parts = parts[factor.width:]
	}
	return members.factors != nil
}

func holdsAll(members *set, e extent) bool {
	switch {
	case members.isRange && !e.text && !e.fraction && members.has(numberAtom(e.low)) && members.has(numberAtom(e.high)):
		return true
	case e.table != nil:
		return e.table.distinctValues().isWithin(members)
	}
	return e.among != nil && e.among.isWithin(members)
}
