package compile

import (
	"math"
	"slices"

	"bilc/internal/base/list"
	"bilc/lang"
)

// set evaluates a set.
func (f *frame) set(e lang.Expr) *set {
	switch e := e.(type) {
	case *lang.Ref:
		t, position := f.locate(e)
		return t.sets[position]
	case *lang.If:
		return f.set(f.branch(e))
	case *lang.Chain:
		if e.Ops[0].Text == ".." {
			return newRange(f.rangeEnd(e.Operands[0]), f.rangeEnd(e.Operands[1]))
		}
	}
	return f.computed(e)
}

func (f *frame) rangeEnd(e lang.Expr) float64 {
	x := snap(f.number(e))
	if !isWhole(x) {
		panic(f.fault(e, "a range runs between whole numbers, but this is %s", formatNumber(x)).WithHint("use floor(...) or ceil(...)"))
	}
	if math.Abs(x) > maxWhole {
		panic(f.fault(e, "a range's end is too large: %s", formatNumber(x)).WithHint("a set has at most %s members", grouped(maxSize)))
	}
	return x
}

// A computedSet is the last value of a set expression, which holds until its binders change.
type computedSet struct {
	binders []atom
	members *set
}

func (f *frame) computed(e lang.Expr) *set {
	binders := make([]atom, 0, shortList)
	for _, binder := range f.freeBinders(e) {
		binders = append(binders, f.slots[binder.Slot])
	}
	if last := f.computedSets[e]; last != nil && slices.Equal(last.binders, binders) {
		return last.members
	}
	var members *set
	if literal, ok := e.(*lang.SetLiteral); ok {
		members = f.literalSet(literal)
	} else {
		members = f.combined(e.(*lang.Chain))
	}
	f.computedSets[e] = &computedSet{slices.Clone(binders), members}
	return members
}

func (f *frame) literalSet(e *lang.SetLiteral) *set {
	members := newList(max(e.Type().Width, 1))
	var member []atom
	include := func(written lang.Expr) bool {
		member = f.tuple(written, member[:0])
		if at := slices.IndexFunc(member, func(a atom) bool { return !a.isMember() }); at >= 0 {
			panic(f.fault(written, "a set holds strings and whole numbers, but this is %s", f.text(member[at])).WithHint(membersHint))
		}
		_, added := members.add(member)
		return added
	}
	if e.For != nil {
		l, tried := f.loopOver(e.For, nil), 0
		f.run(l, func() {
			include(e.Members[0])
			tried++
			f.limitMembers(l, tried)
		})
		return members
	}
	for _, written := range e.Members {
		if !include(written) && f.reach(e) == 0 {
			panic(f.fault(written, "%s is listed twice", f.quote(member...)).WithHint("keep one of the two"))
		}
	}
	return members
}

const membersHint = "name the members, and give the amounts in a parameter"

func (f *frame) combined(e *lang.Chain) *set {
	operands := list.Map(e.Operands, f.set)
	if e.Ops[0].Text == "*" {
		return newProduct(operands)
	}
	result := operands[0]
	for i, other := range operands[1:] {
		if size := max(result.count(), other.count()); result.size > maxSize || other.size > maxSize && e.Ops[i].Text == "union" {
			f.refuse(e.Span(), grouped(size), "members")
		}
		result = f.combine(e, result, e.Ops[i].Text, other)
	}
	return result
}

// combine keeps the order of the left set, and then of the right.
func (f *frame) combine(e lang.Expr, left *set, op string, right *set) *set {
	result := newList(max(e.Type().Width, 1))
	var member []atom
	each := func(from *set, visit func()) {
		for position := range from.size {
			f.step()
			member = from.at(position, member[:0])
			visit()
		}
	}
	switch {
	case op == "union":
		if size := left.size; size+right.size > maxSize {
			each(right, func() { size += min(max(-left.find(member), 0), 1) })
			if size > maxSize {
				f.refuse(e.Span(), grouped(float64(size)), "members")
			}
		}
		each(left, func() { result.add(member) })
		each(right, func() { result.add(member) })
	case op == "inter" && right.size < left.size:
		var positions []int
		each(right, func() { positions = extend(positions, left.find(member)) })
		slices.Sort(positions)
		for _, position := range positions {
			if position >= 0 {
				result.add(left.at(position, member[:0]))
			}
		}
	default:
		each(left, func() {
			if right.has(member...) == (op == "inter") {
				result.add(member)
			}
		})
	}
	return result
}

// declaredSet evaluates the definition or the default of a set, for the entry at hand.
func (f *frame) declaredSet(e lang.Expr) *set {
	decl, members := f.table.decl, f.set(e)
	if members.size > maxSize {
		f.refuse(decl.Name.Span, grouped(members.count()), "members")
	}
	f.table.members += members.size
	f.limitGrowth(f.table.members, "members")
	if members.size == 0 {
		return newList(decl.Type.Width)
	}
	if within := decl.Attribute("within"); within != nil {
		superset := f.set(within.Value)
		if position := members.firstOutside(superset); position >= 0 {
			reason, hint := f.notIn(members.at(position, nil), superset, within.Value)
			panic(f.fault(e, "%s", reason).WithHint("%s", hint))
		}
	}
	return members
}
