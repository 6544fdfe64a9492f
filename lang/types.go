package lang

import (
	"cmp"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/spell"
)

// expr resolves an expression and records its type. An invalid type has been reported already.
func (s *scope) expr(e Expr) Type {
	s.depth++
	s.resolver.depth++
	s.decl.Depth = max(s.decl.Depth, s.depth)
	typ := s.typeOf(e)
	if typ.Width > maxSubscripts {
		s.report(Errorf(e.Span(), "this is over the limit of %d parts in a tuple", maxSubscripts))
		typ = Type{}
	}
	e.base().typ = typ
	s.depth--
	s.resolver.depth--
	return typ
}

func (s *scope) typeOf(e Expr) Type {
	switch e := e.(type) {
	case *Ref:
		return s.reference(e)
	case *Unary:
		if e.Op == "not" {
			return s.logic(e.Operand)
		}
		return s.number(e.Operand)
	case *Chain:
		return s.chain(e)
	case *If:
		return s.choice(e)
	case *Call:
		return s.call(e)
	case *Tuple:
		for _, part := range e.Parts {
			s.scalar(part, "a tuple", false)
		}
		return Type{Kind: TupleKind, Width: len(e.Parts)}
	case *SetLiteral:
		return s.setLiteral(e)
	case *List:
		s.report(Errorf(e.span, "a list can only give the values of an indexed parameter, or the points of piecewise").WithHint("a set is written in braces: {1, 2, 3}"))
		return Type{}
	}
	return Type{Kind: ScalarKind}
}

func (k Kind) noun() string {
	return [...]string{"an error", "a single value", "an expression with variables", "a condition", "a set", "a tuple", "a condition"}[k]
}

func (k Kind) isCondition() bool { return k == ConditionKind || k == LogicKind }

// mismatch reports that e, which is resolved, is not what is wanted.
func (s *scope) mismatch(e Expr, wanted string) Type {
	kind := e.Type().Kind
	fault := Errorf(e.Span(), "expected %s, but this is %s", wanted, kind.noun())
	switch {
	case kind == InvalidKind:
		return Type{}
	case wanted == "a set" && !kind.isCondition():
		fault.Hint = `write a set's name, a range such as 1..n, or members in braces`
	case kind.isCondition():
		fault.Hint = "for a number, write if condition then 1 else 0"
	case kind == SetKind:
		fault.Hint = "run over its members with for i in ..., or count them with card(...)"
	case kind == TupleKind:
		fault.Hint = "subscripts need no parentheses, x[i, j], and a decimal takes a point, 1.5"
	}
	s.report(fault)
	return Type{}
}

// number resolves a number, which may depend on variables.
func (s *scope) number(e Expr) Type {
	s.expr(e)
	return s.asNumber(e)
}

func (s *scope) asNumber(e Expr) Type {
	if text, ok := e.(*String); ok && !isPlainInteger(text.Value) {
		s.report(Errorf(e.Span(), "expected a number, but this is a string").
			WithHint("strings compare with == and != only; ord(m, S) gives a member's position"))
		return Type{}
	}
	if kind := e.Type().Kind; kind != ScalarKind && kind != LinearKind {
		return s.mismatch(e, "a number")
	}
	return e.Type()
}

// scalar resolves one datum, for a user such as "a subscript".
func (s *scope) scalar(e Expr, user string, numeric bool) Type {
	s.expr(e)
	return s.asScalar(e, user, numeric)
}

func (s *scope) asScalar(e Expr, user string, numeric bool) Type {
	switch kind := e.Type().Kind; {
	case kind == LinearKind:
		s.notData(e, user)
		return Type{}
	case numeric:
		return s.asNumber(e)
	case kind != ScalarKind:
		return s.mismatch(e, "a number or a string")
	}
	return e.Type()
}

func (s *scope) notData(e Expr, user string) {
	variable := firstVariable(e)
	s.report(Errorf(variable.Span(), "%s uses data only, but %s depends on a decision", user, variable.Name.Text).
		WithHint("%s", dataOnlyHint(user)))
}

func firstVariable(e Expr) (first *Ref) {
	Walk(e, func(e Expr) bool {
		if ref, ok := e.(*Ref); ok && first == nil && ref.typ.Kind == LinearKind {
			first = ref
		}
		return first == nil
	})
	return first
}

func dataOnlyHint(user string) string {
	switch user {
	case "an attribute":
		return "state it as a constraint, with subject to"
	case "a condition":
		return "a condition on variables goes in the constraint, with implies, or in the term, with if ... then ... else"
	case "a test of membership":
		return "compare it with each member: x == 1 or x == 3"
	case "a subscript":
		return "run over the members, and pick one: sum((if choice == i then a[i] else 0) for i in Items)"
	case "a divisor":
		return "multiply both sides by it, or approximate the quotient with piecewise"
	case "floor", "ceil", "round":
		return "add an integer variable for the result, and bound it with constraints"
	case "sqrt", "an exponent":
		return "approximate the curve with piecewise"
	}
	return "variables may be added, multiplied and squared, and may stand in abs, min, max, piecewise and conditions"
}

// condition resolves a condition on the data.
func (s *scope) condition(e Expr) {
	if s.logic(e).Kind == LogicKind {
		s.notData(e, "a condition")
	}
}

// logic resolves a condition, which may depend on variables. A number stands for being other than 0.
func (s *scope) logic(e Expr) Type {
	switch typ := s.expr(e); typ.Kind {
	case ConditionKind, LogicKind:
		return typ
	case ScalarKind, LinearKind:
		return conditionOn(s.asNumber(e))
	}
	s.mismatch(e, "a condition")
	return Type{Kind: ConditionKind}
}

// conditionOn is the type of a condition made of numbers or conditions.
func conditionOn(parts ...Type) Type {
	typ := Type{Kind: ConditionKind}
	for _, part := range parts {
		if part.HasVariables() {
			typ = holding(LogicKind, typ, part)
		}
	}
	return typ
}

func (s *scope) set(e Expr) Type {
	if s.expr(e).Kind != SetKind {
		return s.mismatch(e, "a set")
	}
	return e.Type()
}

func (s *scope) setOfWidth(e Expr, width int) {
	s.set(e)
	s.sameWidth(Type{Kind: SetKind, Width: width}, e)
}

// sameWidth is the type that a set shares with the set e, which is resolved.
func (s *scope) sameWidth(set Type, e Expr) Type {
	other := e.Type()
	if set.Kind != SetKind || other.Kind != SetKind {
		return Type{}
	}
	if set.Width != 0 && other.Width != 0 && set.Width != other.Width {
		s.report(Errorf(e.Span(), "expected members with %s, but these have %d", spell.Count(set.Width, "part"), other.Width).
			WithHint("a set of pairs is declared as set Roads within Nodes * Nodes"))
		return Type{}
	}
	return Type{Kind: SetKind, Width: max(set.Width, other.Width)}
}

// element resolves what may be a member of a set, and returns its width, or 0 after an error.
func (s *scope) element(e Expr, user string) int {
	if _, ok := e.(*Tuple); ok {
		return s.expr(e).Width
	}
	if s.scalar(e, user, false).Kind == InvalidKind {
		return 0
	}
	return 1
}

// join is the type of a number made of two others.
func join(a, b Type) Type {
	if a.Kind == InvalidKind || b.Kind == InvalidKind {
		return Type{}
	}
	return holding(max(a.Kind, b.Kind), a, b)
}

// holding is a type with the variables of two others.
func holding(kind Kind, a, b Type) Type {
	typ := Type{Kind: kind, follower: cmp.Or(a.follower, b.follower), outsider: cmp.Or(a.outsider, b.outsider)}
	if typ.outsider == nil && a.follower != nil && b.follower != nil && !inOneGame(a.follower.Decl.Block, b.follower.Decl.Block) {
		typ.outsider = b.follower
	}
	return typ
}

func (s *scope) chain(e *Chain) Type {
	switch precedence(e.Ops[0].Text) {
	case impliesLevel, orLevel, andLevel:
		if e.Ops[0].Text == "implies" && len(e.Ops) > 1 {
			s.report(Errorf(e.Ops[1].Span, "a chain of implies needs parentheses").WithHint("write a implies (b implies c), or (a implies b) implies c"))
		}
		return conditionOn(list.Map(e.Operands, s.logic)...)
	case comparisonLevel:
		return s.comparison(e)
	case unionLevel, interLevel:
		typ := Type{Kind: SetKind}
		for _, operand := range e.Operands {
			s.set(operand)
			typ = s.sameWidth(typ, operand)
		}
		return typ
	case rangeLevel:
		if len(e.Ops) > 1 {
			s.report(Errorf(e.Ops[1].Span, "a range has two ends").WithHint("%s", wordHint("by")))
		}
		for _, end := range e.Operands {
			s.scalar(end, "a range", true)
		}
		return Type{Kind: SetKind, Width: 1}
	case powerLevel:
		return join(s.number(e.Operands[0]), s.scalar(e.Operands[1], "an exponent", true))
	}
	return s.arithmetic(e)
}

func (s *scope) arithmetic(e *Chain) Type {
	first := s.expr(e.Operands[0])
	if first.Kind == SetKind || first.Kind == InvalidKind {
		for _, operand := range e.Operands[1:] {
			s.expr(operand)
		}
		return s.setProduct(e)
	}
	typ := s.asNumber(e.Operands[0])
	for i, op := range e.Ops {
		switch right := e.Operands[i+1]; op.Text {
		case "/":
			typ = join(typ, s.scalar(right, "a divisor", true))
		case "%":
			if typ.Kind == LinearKind {
				s.report(Errorf(op.Span, "%% uses data only").WithHint("write x == 3 * q + r, with integer variables q and r"))
				typ = Type{}
			}
			typ = join(typ, s.scalar(right, "a divisor", true))
		default:
			typ = join(typ, s.number(right))
		}
	}
	return typ
}

// setProduct types A * B, whose operands are resolved.
func (s *scope) setProduct(e *Chain) Type {
	typ := Type{Kind: SetKind}
	for i, operand := range e.Operands {
		switch {
		case operand.Type().Kind == InvalidKind:
			return Type{}
		case i > 0 && e.Ops[i-1].Text != "*":
			s.report(Errorf(e.Ops[i-1].Span, "%s does not apply to a set", e.Ops[i-1].Text).WithHint("sets have union, inter, diff and *"))
			return Type{}
		case operand.Type().Kind != SetKind:
			return s.mismatch(e.Operands[0], "a number")
		}
		typ.Width += max(operand.Type().Width, 1)
	}
	return typ
}

func (s *scope) comparison(e *Chain) Type {
	isTuple := func(e Expr) bool { _, ok := e.(*Tuple); return ok }
	isMembership := func(op Ident) bool { return op.Text == "in" || op.Text == "not in" }
	orders := slices.ContainsFunc(e.Ops, func(op Ident) bool { return op.Text != "==" && op.Text != "!=" })
	switch {
	case len(e.Ops) > 1 && slices.ContainsFunc(e.Ops, isMembership):
		s.report(Errorf(e.Ops[1].Span, "in cannot be chained with another comparison").WithHint("join the two with and"))
	case isMembership(e.Ops[0]):
		s.setOfWidth(e.Operands[1], s.element(e.Operands[0], "a test of membership"))
	case !orders && slices.ContainsFunc(e.Operands, isTuple):
		s.sameElements(e.Operands, "a condition")
	default:
		typ := conditionOn(list.Map(e.Operands, s.expr)...)
		for _, operand := range e.Operands {
			if orders || typ.Kind == LogicKind {
				s.asNumber(operand)
			} else {
				s.asScalar(operand, "a condition", false)
			}
		}
		return typ
	}
	return Type{Kind: ConditionKind}
}

// sameElements resolves elements that must have one width, and returns it.
func (s *scope) sameElements(list []Expr, user string) (width int, valid bool) {
	valid = true
	for _, e := range list {
		own := s.element(e, user)
		width = cmp.Or(width, own)
		if own != 0 && own != width && valid {
			s.report(Errorf(e.Span(), "expected %s as before, but this has %d", spell.Count(width, "part"), own))
		}
		valid = valid && own != 0 && own == width
	}
	return width, valid
}

func (s *scope) choice(e *If) Type {
	condition := s.logic(e.Condition)
	typ := s.branches(e)
	switch {
	case condition.Kind != LogicKind || typ.Kind == InvalidKind:
		return typ
	case typ.Kind == SetKind:
		s.notData(e.Condition, "a set")
		return Type{}
	case typ.Kind.isCondition():
		return conditionOn(condition, typ)
	case join(s.asNumber(e.Then), s.asNumber(e.Else)).Kind == InvalidKind:
		return Type{}
	}
	return holding(LinearKind, condition, typ)
}

func (s *scope) branches(e *If) Type {
	then, otherwise := s.expr(e.Then), s.expr(e.Else)
	switch {
	case then.Kind == InvalidKind || otherwise.Kind == InvalidKind:
		return Type{}
	case then.Kind == TupleKind:
		return s.mismatch(e.Then, "a single value")
	case then.Kind == SetKind && otherwise.Kind == SetKind:
		return s.sameWidth(then, e.Else)
	case then.Kind.isCondition() && otherwise.Kind.isCondition(), max(then.Kind, otherwise.Kind) <= LinearKind:
		return join(then, otherwise)
	}
	s.report(Errorf(e.Else.Span(), "then gives %s, but else gives %s", then.Kind.noun(), otherwise.Kind.noun()).
		WithHint("else takes in all that follows it; put if ... then ... else ... in parentheses"))
	return Type{}
}

// over brings a loop's binders into scope, and returns the function that ends it.
func (s *scope) over(loop *Index, terms []Expr) func() {
	outer, blind := len(s.binders), s.blind
	s.index(loop, true)
	if loop != nil && len(terms) > 1 {
		s.report(Errorf(terms[1].Span(), "for follows one expression").WithHint("put a tuple in parentheses: (i, j) for ..."))
	}
	return func() { s.binders, s.blind = s.binders[:outer], blind }
}

func (s *scope) setLiteral(e *SetLiteral) Type {
	if len(e.Members) > 0 && e.For == nil {
		if chain, ok := e.Members[0].(*Chain); ok && (chain.Ops[0].Text == "in" || chain.Ops[0].Text == "..") {
			s.report(Errorf(e.span, "braces hold members, not a range or an index").
				WithHint("write 1..n with no braces, or {i for i in Items if condition}"))
			return Type{}
		}
	}
	defer s.over(e.For, e.Members)()
	if width, valid := s.sameElements(e.Members, "a set"); valid {
		return Type{Kind: SetKind, Width: width}
	}
	return Type{}
}
