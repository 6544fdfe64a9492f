package lang

import (
	"fmt"
	"strings"
	"testing"
)

// parenthesised spells a tree on one line.
func parenthesised(e Expr) string {
	all := func(list []Expr) string {
		parts := make([]string, len(list))
		for i, item := range list {
			parts[i] = parenthesised(item)
		}
		return strings.Join(parts, ", ")
	}
	loop := func(x *Index) (text string) {
		if x == nil {
			return ""
		}
		for _, item := range x.Items {
			text += " for " + all(item.Pattern) + ": " + parenthesised(item.Set)
		}
		if x.Condition != nil {
			text += " if " + parenthesised(x.Condition)
		}
		return text
	}
	switch e := e.(type) {
	case *Number:
		return fmt.Sprint(e.Value)
	case *String:
		return "«" + e.Value + "»"
	case *Ref:
		text := e.Name.Text
		if e.Block != nil {
			text = parenthesised(e.Block) + "." + text
		}
		if e.Subscripts != nil {
			text += "[" + all(e.Subscripts) + "]"
		}
		return text
	case *Unary:
		return "(" + e.Op + " " + parenthesised(e.Operand) + ")"
	case *Chain:
		parts := []string{parenthesised(e.Operands[0])}
		for i, op := range e.Ops {
			parts = append(parts, op.Text, parenthesised(e.Operands[i+1]))
		}
		return "(" + strings.Join(parts, " ") + ")"
	case *If:
		return "if(" + all([]Expr{e.Condition, e.Then, e.Else}) + ")"
	case *Call:
		return e.Func.Text + "(" + all(e.Args) + loop(e.For) + ")"
	case *Tuple:
		return "<" + all(e.Parts) + ">"
	case *SetLiteral:
		return "{" + all(e.Members) + loop(e.For) + "}"
	}
	return "[" + all(e.(*List).Items) + "]"
}

func TestPrecedence(t *testing.T) {
	for _, c := range [][2]string{
		{"a - b + c * d / e % f", "(a - b + (c * d / e % f))"},
		{"a * b + c", "((a * b) + c)"},
		{"a - (b - c)", "(a - (b - c))"},
		{"-a ^ b", "(- (a ^ b))"},
		{"-a * b", "((- a) * b)"},
		{"a ^ b ^ c", "(a ^ (b ^ c))"},
		{"a ^ -b * c", "((a ^ (- b)) * c)"},
		{"a ^ -b ^ c", "(a ^ (- (b ^ c)))"},
		{"1..n - 1 union B", "((1 .. (n - 1)) union B)"},
		{"A union B inter C diff D", "(A union (B inter C) diff D)"},
		{"a in A union B", "(a in (A union B))"},
		{"not a not in A and b or c", "(((not (a not in A)) and b) or c)"},
		{"a or b and not c == d", "(a or (b and (not (c == d))))"},
		{"1 <= x + y <= 3", "(1 <= (x + y) <= 3)"},
		{"if a or b then c else d + e", "if((a or b), c, (d + e))"},
		{"2 * if a then b else c + d", "(2 * if(a, b, (c + d)))"},
		{"if a then if b then 1 else 2 else if c then 3 else 4", "if(a, if(b, 1, 2), if(c, 3, 4))"},
		{"sum(a + b for i in I, (j, k) in J[i] if c and d) * 2", "(sum((a + b) for i: I for j, k: J[i] if (c and d)) * 2)"},
		{"sum(if a then b else c for i in I for j in 1..i if d)", "sum(if(a, b, c) for i: I for j: (1 .. i) if d)"},
		{"{(i, j) for i in I, j in I}", "{<i, j> for i: I for j: I}"},
		{"f[c, 1].buy[p] * g.x", "(f[c, 1].buy[p] * g.x)"},
		{"[[1., .5], [1e3, 2E-1], []]", "[[1, 0.5], [1000, 0.2], []]"},
		{`"a\"b\\c\d # e"`, `«a"b\c\d # e»`},
		{"a ≠ b −\u00A01", "(a != (b - 1))"},
	} {
		p := parseSyntax("m", []byte("param p = "+c[0]))
		if p.faults != nil {
			t.Errorf("%s: %v", c[0], p.faults)
		} else if got := parenthesised(p.model.Decls[0].Value); got != c[1] {
			t.Errorf("%s is read as %s, want %s", c[0], got, c[1])
		}
	}
}

func TestABoundEndsAtTheNextAttribute(t *testing.T) {
	p := parseSyntax("m", []byte("param p >= if a < b then 1 else 2 <= 3 + 4 in A default -1"))
	var got []string
	for _, attribute := range p.model.Decls[0].Attributes {
		got = append(got, attribute.Name+" "+parenthesised(attribute.Value))
	}
	if want := ">= if((a < b), 1, 2); <= (3 + 4); in A; default (- 1)"; strings.Join(got, "; ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}

func TestNestingHasALimitButLengthHasNone(t *testing.T) {
	for _, c := range []struct{ before, after string }{
		{"(", ")"}, {"abs(", ")"}, {"-", ""}, {"if 1 then 1 else ", ""}, {"if 1 then ", " else 1"}, {"1 ^ ", ""}, {"1 + if 1 then 1 else ", ""},
	} {
		for depth, refused := range map[int]bool{maxNesting: false, maxNesting + 1: true, 20 * maxNesting: true} {
			text := "leader l { minimize z: " + strings.Repeat(c.before, depth) + "1" + strings.Repeat(c.after, depth) + "}"
			if _, faults := Parse("m", []byte(text)); (faults != nil) != refused || refused && !strings.Contains(faults.Error(), "1000 deep") {
				t.Errorf("%d times %q: %.300v", depth, c.before, faults)
			}
		}
	}
	if _, faults := Parse("m", []byte("leader l { minimize z: 1"+strings.Repeat(" + -(1)", 5*maxNesting)+"}")); faults != nil {
		t.Error(faults)
	}
}
