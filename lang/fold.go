package lang

import (
	"math"
	"strconv"
)

// Precedence, from loosest to tightest.
const (
	ifLevel = iota
	impliesLevel
	orLevel
	andLevel
	notLevel
	comparisonLevel
	unionLevel
	interLevel
	rangeLevel
	sumLevel
	productLevel
	signLevel
	powerLevel
)

func precedence(op string) int {
	switch op {
	case "implies":
		return impliesLevel
	case "or":
		return orLevel
	case "and":
		return andLevel
	case "union", "diff":
		return unionLevel
	case "inter":
		return interLevel
	case "..":
		return rangeLevel
	case "+", "-":
		return sumLevel
	case "*", "/", "%":
		return productLevel
	case "^":
		return powerLevel
	}
	return comparisonLevel
}

// A folder turns what the grammar matched in one statement into the tree.
type folder struct {
	source *Source
	tokens []token
	depth  int
	faults Diagnostics
}

// span covers the tokens from one index up to another.
func (f *folder) span(from, to int) Span {
	return f.tokens[from].span(f.source).To(f.tokens[to-1].span(f.source))
}

func (f *folder) ident(at int) Ident { return Ident{f.tokens[at].text, f.span(at, at+1)} }

// fail keeps a statement's first fault only.
func (f *folder) fail(fault Diagnostic) {
	if f.faults == nil {
		f.faults = Diagnostics{fault}
	}
}

func (f *folder) fill(decl *Decl, s *statement) {
	switch {
	case s.Block != nil:
		decl.Index = f.index(s.Block.Index)
	case s.Named != nil:
		decl.Index, decl.Value = f.index(s.Named.Heading.Index), f.expr(s.Named.Value.Operands)
	default:
		decl.Index = f.index(s.Value.Heading.Index)
		for _, a := range s.Value.Attributes {
			f.attribute(decl, a)
		}
	}
}

func (f *folder) attribute(decl *Decl, a *attribute) {
	word := f.ident(a.Pos.Offset)
	switch {
	case a.Definition != nil && decl.Value != nil:
		f.fail(Errorf(word.Span, "%s is defined twice", decl.Name.Text).WithHint("to compare, write =="))
	case a.Definition != nil:
		decl.Value = f.expr(a.Definition.Operands)
	case a.Bound != nil:
		value := f.expr(a.Bound.Operands)
		decl.Attributes = append(decl.Attributes, Attribute{word.Text, word.Span.To(value.Span()), value})
	default:
		decl.Attributes = append(decl.Attributes, Attribute{Name: word.Text, Span: word.Span})
	}
}

func (f *folder) index(x *index) *Index {
	if x == nil {
		return nil
	}
	folded := &Index{}
	items := f.exprs(x.Items)
	for _, e := range items {
		item := &IndexItem{Set: e}
		if chain, ok := e.(*Chain); ok && len(chain.Ops) == 1 && chain.Ops[0].Text == "in" {
			item.Pattern, item.Set = chain.Operands[:1], chain.Operands[1]
			if tuple, ok := chain.Operands[0].(*Tuple); ok {
				item.Pattern = tuple.Parts
			}
		}
		folded.Items = append(folded.Items, item)
	}
	folded.Span = items[0].Span().To(items[len(items)-1].Span())
	if x.Condition != nil {
		folded.Condition = f.expr(x.Condition.Operands)
		folded.Span = folded.Span.To(folded.Condition.Span())
	}
	return folded
}

func (f *folder) exprs(list []*expression) []Expr {
	folded := make([]Expr, len(list))
	for i, e := range list {
		folded[i] = f.expr(e.Operands)
	}
	return folded
}

// A run is what is left of a flat list of operands. The operators are the tokens between them.
type run struct {
	rest []*operand
	end  int // the token after the last operand taken
}

func (f *folder) expr(operands []*operand) Expr {
	return f.climb(&run{rest: operands[1:]}, operands[0], ifLevel)
}

// operator is the next operator of a run, with its precedence, which is -1 at the end.
func (f *folder) operator(r *run) (Ident, int) {
	if len(r.rest) == 0 {
		return Ident{}, -1
	}
	op := f.ident(r.end)
	if op.Text == "not" {
		op = Ident{"not in", f.span(r.end, r.end+2)}
	}
	return op, precedence(op.Text)
}

// climb folds first with the operators after it that are at least as tight as loosest.
func (f *folder) climb(r *run, first *operand, loosest int) Expr {
	left := f.operand(r, first, loosest)
	for {
		op, level := f.operator(r)
		if level < loosest {
			return left
		}
		chain := &Chain{Operands: []Expr{left}}
		for next := level; next == level; op, next = f.operator(r) {
			right := r.rest[0]
			r.rest = r.rest[1:]
			chain.Ops = append(chain.Ops, op)
			if level == powerLevel {
				chain.Operands = append(chain.Operands, f.nested(r, right, level))
			} else {
				chain.Operands = append(chain.Operands, f.climb(r, right, level+1))
			}
		}
		chain.span = left.Span().To(chain.Operands[len(chain.Ops)].Span())
		left = chain
	}
}

// nested is climb, one level deeper.
func (f *folder) nested(r *run, first *operand, loosest int) Expr {
	defer func() { f.depth-- }()
	f.depth++
	if f.depth > maxNesting {
		at := f.span(first.Pos.Offset, first.Pos.Offset+1)
		f.fail(tooDeep(at))
		r.rest = nil
		return &Number{node: node{span: at}}
	}
	return f.climb(r, first, loosest)
}

func (f *folder) operand(r *run, o *operand, loosest int) Expr {
	first := f.ident(o.Pos.Offset)
	switch {
	case o.Choice != nil:
		choice := &If{Condition: f.expr(o.Choice.Condition.Operands), Then: f.expr(o.Choice.Then.Operands)}
		choice.Else = f.nested(r, o.Choice.Else, ifLevel)
		choice.span = first.Span.To(choice.Else.Span())
		return choice
	case o.Negated != nil:
		level := signLevel
		if first.Text == "not" {
			level = notLevel
		}
		inner := f.nested(r, o.Negated, max(level, loosest))
		return &Unary{node{span: first.Span.To(inner.Span())}, first.Text, inner}
	}
	r.end = o.EndPos.Offset
	whole := node{span: f.span(o.Pos.Offset, o.EndPos.Offset)}
	switch {
	case o.Reference != nil:
		return f.reference(o.Reference, whole)
	case !o.Literal:
		return f.group(first.Text, o.Group, whole)
	case first.Text[0] == '"':
		return &String{whole, unquote(first.Text)}
	}
	value, _ := strconv.ParseFloat(first.Text, 64)
	if math.IsInf(value, 0) {
		f.fail(Errorf(first.Span, "this number is too large").WithHint("numbers go up to about 1e308"))
	}
	return &Number{whole, value}
}

func (f *folder) group(bracket string, inside *members, whole node) Expr {
	if inside == nil {
		inside = &members{}
	}
	if bracket == "{" {
		return &SetLiteral{whole, f.exprs(inside.Items), f.index(inside.For)}
	}
	if bracket == "[" {
		return &List{whole, f.exprs(inside.Items), f.index(inside.For)}
	}
	items := f.plain(inside)
	if len(items) > 1 {
		return &Tuple{whole, items}
	}
	items[0].base().span = whole.span
	return items[0]
}

// plain folds a list in which "for" has no place.
func (f *folder) plain(list *members) []Expr {
	if list == nil {
		return nil
	}
	if list.For != nil {
		f.fail(misplacedFor(f.index(list.For)))
	}
	return f.exprs(list.Items)
}

func misplacedFor(loop *Index) Diagnostic {
	return Errorf(loop.Span, "for belongs in sum(...), min(...), max(...), a set's braces or the lists of piecewise").WithHint("write %s", sumForm)
}

func (f *folder) reference(r *reference, whole node) Expr {
	name := f.ident(r.Pos.Offset)
	if r.Arguments != nil && r.Member == nil {
		return &Call{whole, name, f.exprs(r.Arguments.Items), f.index(r.Arguments.For)}
	}
	ref := &Ref{node: whole, Name: name, Subscripts: f.plain(r.Subscripts)}
	if r.Member == nil {
		return ref
	}
	if r.Arguments != nil || r.Member.Arguments != nil || r.Member.Member != nil {
		f.fail(Errorf(whole.span, "this is not how a follower's variable is named").
			WithHint("write buyer.x, or advertiser[c].buy[p]"))
	}
	ref.span = f.span(r.Pos.Offset, r.Member.Pos.Offset-1)
	return &Ref{node: whole, Block: ref, Name: f.ident(r.Member.Pos.Offset), Subscripts: f.plain(r.Member.Subscripts)}
}
