package lang

import (
	"cmp"
	"slices"

	"bilc/internal/base/spell"
)

// Functions lists the names of the built-in functions.
func Functions() []string {
	return []string{"sum", "min", "max", "abs", "floor", "ceil", "round", "sqrt", "card", "first", "last", "ord", "prev", "next"}
}

func (s *scope) call(e *Call) Type {
	defer s.over(e.For, e.Args)()
	name, typ := e.Func.Text, Type{Kind: ScalarKind}
	shaped := func(ok bool, form string) bool {
		if !ok {
			s.report(Errorf(e.span, "%s has the wrong arguments", name).WithHint("write %s", form))
			typ = Type{}
		}
		return ok
	}
	takes := func(n int, form string) bool { return shaped(e.For == nil && len(e.Args) == n, name+form) }
	switch name {
	case "sum":
		if shaped(e.For != nil, sumForm) {
			typ = s.number(e.Args[0])
		}
	case "min", "max":
		for _, arg := range e.Args {
			s.scalar(arg, name, true)
		}
	case "abs", "floor", "ceil", "round", "sqrt":
		if name == "round" && len(e.Args) == 2 && e.For == nil || takes(1, "(number)") {
			for _, arg := range e.Args {
				s.scalar(arg, name, true)
			}
		}
	case "card":
		if takes(1, "(Set)") {
			s.set(e.Args[0])
		}
	case "first", "last":
		if takes(1, "(Set)") {
			s.setOfWidth(e.Args[0], 1)
		}
	case "ord":
		if takes(2, "(member, Set)") {
			s.setOfWidth(e.Args[1], s.element(e.Args[0], name))
		}
	case "prev", "next":
		if takes(2, "(member, Set)") {
			s.scalar(e.Args[0], name, false)
			s.setOfWidth(e.Args[1], 1)
		}
	default:
		s.report(s.unknownFunction(e.Func))
		for _, arg := range e.Args {
			s.expr(arg)
		}
		return Type{}
	}
	return typ
}

func (s *scope) unknownFunction(name Ident) Diagnostic {
	fault := Errorf(name.Span, "%s is not a function", name.Text)
	if s.declared(name.Text) != nil || s.binder(name.Text) != nil {
		return fault.WithHint("subscripts go in square brackets, %s[i], and a product is written %s * (...)", name.Text, name.Text)
	}
	if nearest := spell.Nearest(name.Text, slices.Values(Functions())); nearest != "" {
		return fault.WithHint("did you mean %s?", nearest)
	}
	return fault.WithHint("%s", cmp.Or(wordHint(name.Text), "there are sum, min, max, abs, floor, ceil, round, sqrt, card, first, last, ord, prev and next"))
}
