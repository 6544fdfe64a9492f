package pieces

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// define gives a use its helper, with the rows that keep it on the given sides of the node.
func (l *lowerer) define(u use, s side) *helper {
	h := l.helper(u)
	missing := s &^ h.sides
	h.sides |= s
	if missing == 0 {
		return h
	}
	n, label, value := *l.node(u.node), l.label(u), single(h.column)
	switch n.kind {
	case greatest:
		if missing&above != 0 {
			for _, arg := range n.args {
				l.atMostZero(u.owner, label, arg.plus(-1, value))
			}
		}
		if missing&below != 0 {
			l.capByOne(h, n)
		}
	case truth:
		if missing&above != 0 {
			l.enforce(u.owner, label, n.args[1], value)
		}
		if missing&below != 0 {
			l.enforce(u.owner, label, n.args[0], value.complement())
		}
	case product:
		l.multiply(h, n, missing)
	case choice:
		h.sides = exact
		parent := n.args[0][0].Factors[0]
		l.define(use{parent, u.owner}, exact)
	}
	return h
}

// selectors gives a binary for each argument of a greatest node, of which one is 1.
func (l *lowerer) selectors(u use) []poly {
	n := *l.node(u.node)
	var all []poly
	var sum poly
	for i := range n.args {
		if i == 1 && len(n.args) == 2 {
			return append(all, all[0].complement())
		}
		selector := l.enter(node{kind: choice, args: []poly{single(u.node)}, index: i, Origin: n.Origin})
		all = append(all, single(l.helper(use{selector, u.owner}).column))
		sum = append(sum, all[i]...)
	}
	l.addRow(u.owner, l.label(u), normal(sum), 1, 1)
	return all
}

// capByOne keeps a helper at or below one of the arguments of its greatest node.
func (l *lowerer) capByOne(h *helper, n node) {
	label := l.label(h.use)
	for i, chosen := range l.selectors(h.use) {
		others := []poly{single(h.node)}
		if len(n.args) <= fewArguments {
			others = slices.Delete(slices.Clone(n.args), i, i+1)
		}
		most := 0.0
		for _, other := range others {
			most = max(most, l.mustBound(h.owner, other.plus(-1, n.args[i]), label))
		}
		l.atMostZero(h.owner, label, single(h.column).plus(-1, n.args[i]).plus(-most, chosen.complement()))
	}
}

// enforce requires a condition wherever off, which is a whole number and never negative, is 0.
func (l *lowerer) enforce(owner int, label models.Label, violation, off poly) {
	n, sign := l.connective(violation)
	switch {
	case sign > 0:
		for _, part := range n.args {
			l.enforce(owner, label, part, off)
		}
	case sign < 0:
		l.enforceAny(owner, label, *n, off)
	case len(off) == 0:
		l.atMostZero(owner, label, violation)
	default:
		l.atMostZero(owner, label, violation.plus(-max(0, l.mustBound(owner, violation, label)), off))
	}
}

// enforceAny adds binaries only for the alternatives whose truth is not at hand, and for one fewer where there are two.
func (l *lowerer) enforceAny(owner int, label models.Label, n node, off poly) {
	var open []poly
	for _, arg := range n.args {
		holds, isKnown := l.literal(arg.scaled(-1))
		if !isKnown && owner != models.Leader && l.isStatic(arg) {
			var gapless *Gapless
			holds, gapless = l.truth(arg.scaled(-1), n.Origin)
			isKnown = gapless == nil
		}
		if isKnown {
			off = off.plus(1, holds)
		} else {
			open = append(open, arg)
		}
	}
	switch len(open) {
	case 0:
		l.atMostZero(owner, label, off.complement())
	case 1:
		l.enforce(owner, label, open[0].scaled(-1), off)
	default:
		for i, chosen := range l.selectors(use{l.enter(node{kind: greatest, logical: true, args: open, Origin: n.Origin}), owner}) {
			l.enforce(owner, label, open[i].scaled(-1), off.plus(1, chosen.complement()))
		}
	}
}

// muchWider is by how much a bound from the leader's constraints must be better to be used. A program that rests
// on none also holds where those constraints are broken or left out, as they are when it is explained.
const muchWider = 1e3

// bound is the most that p can be, for a row of the owner's. It may be infinite.
func (l *lowerer) bound(owner int, p poly) float64 {
	most := l.answers().rangeOf(p).Upper
	if owner == models.Leader && most > muchWider {
		if less := l.solutions().rangeOf(p).Upper; most > muchWider*math.Abs(less) {
			most = less
		}
	}
	return l.outward(owner, p, most)
}

// outward rounds an upper bound on p up. A continuous follower never reaches one that rests on its rows,
// since it would then take a share of their duals.
func (l *lowerer) outward(owner int, p poly, most float64) float64 {
	if declared := l.declared.rangeOf(p).Upper; owner != models.Leader && most < declared && !l.isDiscrete(owner) {
		const spare = 0.1
		size := max(math.Abs(most), math.Abs(numeric.Finite(l.answers().rangeOf(p).Lower)))
		if size == 0 {
			size = 1
		}
		most = min(declared, numeric.Significant(most+spare*size, 3))
	}
	return numeric.Above(most)
}

func (l *lowerer) isDiscrete(owner int) bool {
	known, found := l.discrete[owner]
	if !found {
		block := blockOf(l.source, owner)
		known = slices.ContainsFunc(l.Vars[block.First:block.End], func(v models.Variable) bool { return v.Step > 0 })
		l.discrete[owner] = known
	}
	return known
}

// mustBound is bound, but refuses the program where there is none.
func (l *lowerer) mustBound(owner int, p poly, at models.Label) float64 {
	most := l.bound(owner, p)
	if numeric.IsFinite(most) {
		return most
	}
	b := l.answers()
	if owner == models.Leader {
		b = l.solutions()
	}
	v, isUpper := l.unbounded(b, p)
	if v < 0 {
		panic(&models.Refusal{Span: at.Decl.Span, Message: "the values of " + subject(at) + " can be too large for a number", Hint: "narrow the bounds of its variables"})
	}
	which, op := "an upper", "<="
	if !isUpper {
		which, op = "a lower", ">="
	}
	name, variable := l.source.VarName(v), l.Vars[v]
	hint := fmt.Sprintf("declare one that cuts off nothing: var %s %s ...", variable.Label.Decl.Name, op)
	switch {
	case variable.Label.Decl.Kind == models.DeclConstraint:
		hint = fmt.Sprintf("add a constraint of the leader, %s %s ..., that cuts off nothing", name, op)
	case owner != models.Leader && variable.Owner == models.Leader:
		hint += "; a follower doesn't see the leader's constraints"
	}
	panic(&models.Refusal{Span: at.Decl.Span, Message: fmt.Sprintf("%s needs %s bound on %s, and the constraints imply none", subject(at), which, name), Hint: hint})
}

func subject(at models.Label) string {
	if at.Decl.Kind == models.DeclHelper {
		return "this " + at.Decl.Name
	}
	return "the logic in " + at.String()
}

// unbounded finds a variable that lets p grow without limit, and on which side. It gives -1 if there is none.
func (l *lowerer) unbounded(b *box, p poly) (v int, isUpper bool) {
	for _, m := range p {
		if !math.IsInf(b.term(m).Upper, 1) {
			continue
		}
		switch v := m.Factors; {
		case len(v) == 1 && !isNode(v[0]):
			return v[0], m.Coef > 0
		case len(v) == 1 && l.node(v[0]).kind == greatest:
			for _, arg := range l.node(v[0]).args {
				if scaled := arg.scaled(m.Coef); math.IsInf(b.rangeOf(scaled).Upper, 1) {
					return l.unbounded(b, scaled)
				}
			}
		}
		if v := l.findVariable(poly{m}, func(v int) bool { return !b.of(v).Bounded() }); v >= 0 {
			return v, math.IsInf(b.of(v).Upper, 1)
		}
	}
	return -1, false
}
