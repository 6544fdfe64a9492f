package lang

import (
	"cmp"
	"maps"
	"slices"

	"bilc/internal/base/spell"
)

// Functions lists the names of the built-in functions.
func Functions() []string {
	return []string{"sum", "min", "max", "abs", "floor", "ceil", "round", "sqrt", "card", "first", "last", "ord", "prev", "next", "piecewise", "dual"}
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
			typ = join(typ, s.number(arg))
		}
	case "abs":
		if takes(1, "(number)") {
			typ = s.number(e.Args[0])
		}
	case "piecewise":
		if takes(3, "(x, [0, 10, 30], [0, 50, 80])") {
			typ = join(s.number(e.Args[0]), join(s.points(e.Args[1]), s.points(e.Args[2])))
		}
	case "dual":
		if ref, ok := e.Args[0].(*Ref); shaped(ok && len(e.Args) == 1 && e.For == nil, "dual(market.balance), with a follower's constraint") {
			typ = s.dual(ref)
		}
	case "floor", "ceil", "round", "sqrt":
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

// points resolves one of the lists of a piecewise.
func (s *scope) points(e Expr) Type {
	points, isList := e.(*List)
	if !isList {
		s.report(Errorf(e.Span(), "piecewise takes its points as two lists").WithHint("write [0, 10, 30], or [x[k] for k in Points]"))
		return Type{}
	}
	defer s.over(points.For, points.Items)()
	typ := Type{Kind: ScalarKind}
	for _, item := range points.Items {
		typ = join(typ, s.scalar(item, "a point of piecewise", true))
	}
	return typ
}

// dual resolves the constraint whose dual is asked for.
func (s *scope) dual(ref *Ref) Type {
	for _, subscript := range ref.Subscripts {
		s.scalar(subscript, "a subscript", false)
	}
	if s.decl.Block == nil || s.decl.follower() != nil {
		s.report(Errorf(ref.span, "only the leader may use a dual").WithHint("use it in the leader's objective, constraints or lets"))
		return Type{}
	}
	var block *Decl
	if ref.Block != nil {
		block, _ = s.owner(ref.Block)
		if block == nil {
			return Type{}
		}
	}
	if block == nil || block.Kind != FollowerDecl {
		s.report(Errorf(ref.span, "dual takes a follower's constraint").WithHint("write dual(market.balance), or dual(market[t].balance[n])"))
		return Type{}
	}
	row := s.rows[block][ref.Name.Text]
	if row == nil || row.Kind != ConstraintDecl {
		fault := Errorf(ref.Name.Span, "%s has no constraint %s", block.Name.Text, ref.Name.Text).
			WithHint("name one of its constraints; for the dual of a bound, state the bound with subject to")
		if nearest := spell.Nearest(ref.Name.Text, maps.Keys(s.rows[block])); nearest != "" && row == nil {
			fault = fault.WithHint("did you mean %s?", nearest)
		}
		s.report(fault)
		return Type{}
	}
	ref.Decl = row
	if !s.use(row, ref.Name.Span) || !s.countSubscripts(ref) {
		return Type{}
	}
	ref.typ = Type{Kind: LinearKind, follower: ref, outsider: ref}
	return ref.typ
}

func (s *scope) unknownFunction(name Ident) Diagnostic {
	fault := Errorf(name.Span, "%s is not a function", name.Text)
	if s.declared(name.Text) != nil || s.binder(name.Text) != nil {
		return fault.WithHint("subscripts go in square brackets, %s[i], and a product is written %s * (...)", name.Text, name.Text)
	}
	if nearest := spell.Nearest(name.Text, slices.Values(Functions())); nearest != "" {
		return fault.WithHint("did you mean %s?", nearest)
	}
	return fault.WithHint("%s", cmp.Or(wordHint(name.Text), "there are sum, min, max, abs, floor, ceil, round, sqrt, card, first, last, ord, prev, next, piecewise and dual"))
}
