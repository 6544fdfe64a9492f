package lang

import (
	"strings"

	"bilc/internal/base/spell"
)

// declaration resolves the whole of the scope's declaration.
func (s *scope) declaration() {
	decl := s.decl
	if block := decl.follower(); block != nil {
		s.blind = !s.use(block, decl.Name.Span)
		s.binders = block.Index.Binders()
		decl.Slots = block.Slots
	}
	if decl.Index != nil && (decl.Kind == LeaderDecl || decl.isObjective()) {
		s.report(Errorf(decl.Index.Span, "%s takes no index", decl.noun()).WithHint("only one is allowed; use sum(...) to add over a set"))
	}
	s.index(decl.Index, false)
	if len(s.binders) > maxSubscripts {
		s.report(Errorf(decl.Name.Span, "%s is over the limit of %d subscripts", decl.Name.Text, maxSubscripts))
	}
	switch decl.Kind {
	case SetDecl:
		s.setDeclaration()
	case ParamDecl:
		s.attributes("integer binary >= <= > < != in default")
		decl.Type = Type{Kind: ScalarKind}
		s.defining = true
		s.paramValue(decl.Value, 0)
	case VarDecl:
		s.varDeclaration()
	case LetDecl, MinimizeDecl, MaximizeDecl:
		s.letDeclaration()
	case CheckDecl:
		s.condition(decl.Value)
	case ConstraintDecl:
		s.constraint(decl.Value)
	}
}

func (s *scope) attributes(allowed string) {
	for i := range s.decl.Attributes {
		a := &s.decl.Attributes[i]
		once := a.Name == "step" || a.Name == "default" || a.Name == "within"
		switch {
		case !strings.Contains(" "+allowed+" ", " "+a.Name+" "):
			s.report(Errorf(a.Span, "%s cannot have the attribute %s", s.decl.noun(), a.Name).WithHint("%s", attributeHint(s.decl.Kind, a.Name)))
		case once && s.decl.Attribute(a.Name) != a:
			s.report(Errorf(a.Span, "%s has %s twice", s.decl.Name.Text, a.Name).WithHint("keep one of the two"))
		case a.Name == "default" && s.decl.Value != nil:
			s.report(Errorf(a.Span, "%s has both a default and a definition", s.decl.Name.Text).
				WithHint("keep default to let the data give other values, or else keep ="))
		case a.Name == "in":
			s.setOfWidth(a.Value, 1)
		case s.decl.Kind == SetDecl:
			s.set(a.Value)
		case s.decl.Kind == VarDecl && s.decl.follower() != nil && (a.Name == ">=" || a.Name == "<="):
			s.followerBound(a.Value)
		case a.Value != nil:
			s.scalar(a.Value, "an attribute", a.Name != "default")
		}
	}
}

// followerBound resolves a bound that may hold the leader's variables.
func (s *scope) followerBound(e Expr) {
	if held := s.number(e).follower; held != nil {
		s.report(Errorf(e.Span(), "a bound may hold the leader's variables only, but this holds %s", held.Name.Text).
			WithHint("%s", dataOnlyHint("an attribute")))
	}
}

func attributeHint(kind DeclKind, name string) string {
	switch {
	case kind == SetDecl:
		return "a set may have within and default"
	case kind == LetDecl:
		return "a let only names an expression; bound it with subject to"
	case kind == ParamDecl:
		return "a parameter may have integer, binary, in, default and bounds such as >= 0"
	case name == ">" || name == "<":
		return "an optimum may not exist under a strict bound; write " + name + "="
	}
	return "a variable may have binary, integer, step, >= and <="
}

func (s *scope) setDeclaration() {
	decl := s.decl
	s.attributes("within default")
	decl.Type = Type{Kind: SetKind}
	for _, a := range decl.Attributes {
		if a.Name == "within" || a.Name == "default" {
			decl.Type = s.sameWidth(decl.Type, a.Value)
		}
	}
	declared := decl.Type
	decl.Type.Width = max(declared.Width, 1)
	s.defining = true
	if decl.Value == nil {
		return
	}
	s.set(decl.Value)
	if decl.Recursive {
		declared = decl.Type // which is what its uses of itself took it for
	}
	decl.Type = s.sameWidth(declared, decl.Value)
	decl.Type.Width = max(decl.Type.Width, 1)
}

// paramValue checks a definition, in which lists nest once for each set of the index.
func (s *scope) paramValue(e Expr, level int) {
	sets := 0
	if s.decl.Index != nil {
		sets = len(s.decl.Index.Items)
	}
	list, isList := e.(*List)
	switch {
	case e == nil:
	case isList && list.For != nil:
		s.report(misplacedFor(list.For).WithHint("bind the index in the brackets: param %s[i in Items] = expression", s.decl.Name.Text))
	case isList && level < sets:
		for _, item := range list.Items {
			s.paramValue(item, level+1)
		}
	case isList && sets == 0:
		s.report(Errorf(e.Span(), "%s has no index for a list to follow", s.decl.Name.Text).
			WithHint("write param %s[Items] = [...]", s.decl.Name.Text))
	case isList || level > 0 && level < sets:
		s.report(Errorf(e.Span(), "%s runs over %s, so its lists must nest %d deep", s.decl.Name.Text, spell.Count(sets, "set"), sets).
			WithHint("one set takes [1, 2], and two take [[1, 2], [3, 4]]"))
	default:
		s.scalar(e, "a parameter", false)
	}
}

func (s *scope) varDeclaration() {
	decl := s.decl
	s.attributes("integer binary >= <= step")
	if decl.Value != nil {
		s.report(Errorf(decl.Value.Span(), "a variable cannot be given a value").
			WithHint("name an expression with let, or fix the variable with >= and <="))
	}
	decl.Type = Type{Kind: LinearKind}
}

func (s *scope) letDeclaration() {
	decl := s.decl
	s.attributes("")
	if decl.Value == nil {
		s.report(Errorf(decl.Name.Span, "let %s has no value", decl.Name.Text).WithHint("%s", formOf("let")))
		return
	}
	decl.Type = Type{Kind: LinearKind} // for a use of itself
	s.defining = true
	decl.Type = s.number(decl.Value)
}

// constraint checks a comparison, a choice between constraints, or comparisons joined by logic.
func (s *scope) constraint(e Expr) {
	if choice, ok := e.(*If); ok {
		if !isComparison(choice.Then) && isComparison(choice.Else) {
			s.report(Errorf(e.Span(), "this else takes in the whole comparison").WithHint("put if ... then ... else ... in parentheses"))
			return
		}
		s.logic(choice.Condition)
		s.constraint(choice.Then)
		s.constraint(choice.Else)
		return
	}
	if isConnective(e) {
		s.logic(e)
		return
	}
	chain, ok := e.(*Chain)
	if !ok || precedence(chain.Ops[0].Text) != comparisonLevel {
		s.report(Errorf(e.Span(), "a constraint compares, with <=, >= or ==").
			WithHint("write %s; a condition goes in the brackets, after if", constraintForm))
		return
	}
	for i, op := range chain.Ops {
		switch {
		case op.Text != "<=" && op.Text != ">=" && op.Text != "==":
			s.report(Errorf(op.Span, "a constraint cannot compare with %s", op.Text).
				WithHint("use <=, >= or ==; for whole numbers, x < y is x <= y - 1"))
			return
		case i > 1 || i == 1 && (op.Text == "==" || op.Text != chain.Ops[0].Text):
			s.report(Errorf(op.Span, "a two-sided constraint has <= twice or >= twice").WithHint("write 1 <= x + y <= 3, or two constraints"))
			return
		}
	}
	for _, side := range chain.Operands {
		s.number(side)
	}
}

func isComparison(e Expr) bool {
	if choice, ok := e.(*If); ok {
		return isComparison(choice.Else)
	}
	chain, ok := e.(*Chain)
	return isConnective(e) || ok && precedence(chain.Ops[0].Text) == comparisonLevel
}

// isConnective recognises not, and, or and implies.
func isConnective(e Expr) bool {
	if unary, ok := e.(*Unary); ok {
		return unary.Op == "not"
	}
	chain, ok := e.(*Chain)
	return ok && precedence(chain.Ops[0].Text) < comparisonLevel
}
