package compile

import (
	"fmt"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/lang"
)

// A miss says at which level a key leaves a domain.
type miss struct {
	level   *level
	members *set // nil if it is the level's filter that fails
	tuple   []atom
}

// enter makes the frame stand at a key, or tells why that is outside the table's domain.
func (f *frame) enter(key []atom) *miss {
	f.entered = false
	for _, lv := range f.table.loop.levels {
		members, tuple := f.open(lv, make([]atom, 0, shortList))
		copy(f.slots[lv.base:], key[lv.base:][:lv.fresh])
		if m := f.admit(lv, members, tuple); m != nil {
			return m
		}
	}
	f.entered = true
	return nil
}

// checkFixedSubscripts goes on after a declaration's first fault, with the subscripts that are the
// same for every entry and that no condition guards. So one run reports every misspelt member.
func (f *frame) checkFixedSubscripts() {
	if index := f.table.decl.Index; index != nil && index.Condition != nil {
		return
	}
	lang.Walk(f.table.decl.Value, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Ref:
			isReported := func(fault lang.Diagnostic) bool { return fault.Span == e.Span() }
			if e.Decl != nil && e.Decl != f.table.decl && e.Decl.Kind != lang.ConstraintDecl && f.reach(e) == 0 && !slices.ContainsFunc(f.faults, isReported) {
				fault, _ := f.attempt(func() { f.locate(e) })
				f.faults = append(f.faults, slices.DeleteFunc(fault, func(d lang.Diagnostic) bool { return !isReported(d) })...)
			}
			return false
		case *lang.Chain:
			return e.Ops[0].Text != "and" && e.Ops[0].Text != "or" && e.Ops[0].Text != "implies" && len(f.faults) < 100
		case *lang.Call:
			return e.For == nil || e.For.Condition == nil
		}
		_, isUnary := e.(*lang.Unary)
		return isUnary
	})
}

// admit tests the values of a level's binders. It completes the tuple that open began.
func (f *frame) admit(lv *level, members *set, tuple []atom) *miss {
	f.complete(lv, tuple)
	switch {
	case members.find(tuple) < 0:
		return &miss{lv, members, slices.Clone(tuple)}
	case lv.filter != nil && !f.holds(lv.filter):
		return &miss{level: lv}
	}
	return nil
}

func (f *frame) complete(lv *level, tuple []atom) {
	for part, binder := range lv.item.Binders {
		if binder != nil {
			tuple[part] = f.slots[binder.Slot]
		}
	}
}

func (m *miss) span() lang.Span {
	if m.members == nil {
		return m.level.filter.Span()
	}
	return m.level.item.Set.Span()
}

// explain puts a miss into words, with the nearest member if there is one.
func (f *frame) explain(m *miss) (reason, hint string) {
	if m.members == nil {
		return "it does not meet the condition of the index", ""
	}
	return f.notIn(m.tuple, m.members, m.level.item.Set)
}

func (f *frame) notIn(member []atom, members *set, written lang.Expr) (reason, hint string) {
	reason = fmt.Sprintf("%s is not in %s", f.quote(member...), f.setName(written, members))
	if len(member) > 1 || !member[0].isText() || members.isRange {
		return reason, ""
	}
	nearest := spell.Nearest(f.text(member[0]), func(yield func(string) bool) {
		for position := 0; position < min(members.size, 100_000) && yield(f.text(members.part(position, 0))); {
			position++
		}
	})
	if nearest != "" {
		hint = fmt.Sprintf("did you mean %q?", nearest)
	}
	return reason, hint
}

// setName names a set for a message.
func (f *frame) setName(written lang.Expr, members *set) string {
	switch e := written.(type) {
	case *lang.Ref:
		return f.label(e.Name.Text, f.keyOf(e))
	case *lang.Chain:
		if e.Ops[0].Text == "*" && len(members.factors) == len(e.Operands) {
			names := make([]string, len(e.Operands))
			for i, operand := range e.Operands {
				names[i] = f.setName(operand, members.factors[i])
			}
			return strings.Join(names, " * ")
		}
	}
	if members.isRange {
		return formatNumber(members.first) + ".." + formatNumber(members.first+members.count()-1)
	}
	return "the set"
}
