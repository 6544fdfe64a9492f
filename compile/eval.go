package compile

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/lang"
)

// value evaluates a number or a string.
func (f *frame) value(e lang.Expr) atom {
	switch e := e.(type) {
	case *lang.Ref:
		if e.Binder != nil {
			return f.slots[e.Binder.Slot]
		}
		return f.datum(e)
	case *lang.Number:
		return numberAtom(e.Value)
	case *lang.String:
		return f.atom(e.Value)
	case *lang.If:
		return f.value(f.branch(e))
	case *lang.Unary:
		if e.Op == "-" {
			return numberAtom(-f.number(e.Operand))
		}
		return numberAtom(f.number(e.Operand))
	case *lang.Chain:
		return numberAtom(f.arithmetic(e))
	}
	return f.call(e.(*lang.Call))
}

// member evaluates what is to be looked up in a set.
func (f *frame) member(e lang.Expr) atom {
	if ref, ok := e.(*lang.Ref); ok && ref.Binder != nil {
		return f.slots[ref.Binder.Slot]
	}
	return f.value(e).asMember()
}

// tuple appends the parts of a member, or its one value, to a buffer.
func (f *frame) tuple(e lang.Expr, buffer []atom) []atom {
	if tuple, ok := e.(*lang.Tuple); ok {
		for _, part := range tuple.Parts {
			buffer = append(buffer, f.member(part))
		}
		return buffer
	}
	return append(buffer, f.member(e))
}

func (f *frame) number(e lang.Expr) float64 { return f.asNumber(e, f.value(e)) }

func (f *frame) asNumber(e lang.Expr, a atom) float64 {
	if a.isText() {
		panic(f.fault(e, "expected a number, but this is the string %s", f.quote(a)).
			WithHint("strings compare with == and != only; ord(m, S) gives a member's position"))
	}
	return a.number()
}

func (f *frame) finite(e lang.Expr, x float64) float64 {
	if !numeric.IsFinite(x) {
		panic(f.fault(e, "this value is not a finite number").WithHint("numbers go up to about 1e308, and a power or root must be real"))
	}
	return x
}

func (f *frame) branch(e *lang.If) lang.Expr {
	if f.holds(e.Condition) {
		return e.Then
	}
	return e.Else
}

func (f *frame) divisor(e lang.Expr) float64 {
	x := f.number(e)
	if x == 0 {
		panic(f.fault(e, "division by zero").WithHint("correct the data, or guard the division: if b != 0 then a / b else 0"))
	}
	return x
}

func (f *frame) arithmetic(e *lang.Chain) float64 {
	x := f.number(e.Operands[0])
	for i, right := range e.Operands[1:] {
		switch e.Ops[i].Text[0] {
		case '+':
			x = add(x, f.number(right))
		case '-':
			x = add(x, -f.number(right))
		case '*':
			x = multiply(x, f.number(right))
		case '/':
			x = divide(x, f.divisor(right))
		case '%':
			x = remainder(x, f.divisor(right))
		case '^':
			x = math.Pow(x, snap(f.number(right)))
			x = tidy(x, math.Abs(x))
		}
		f.finite(e, x)
	}
	return x
}

func isProduct(e *lang.Chain) bool {
	op := e.Ops[0].Text
	return op == "*" || op == "/" || op == "%"
}

func isOrdering(op string) bool {
	return op == "<" || op == "<=" || op == ">" || op == ">=" || op == "==" || op == "!="
}

// holds evaluates a condition.
func (f *frame) holds(e lang.Expr) bool {
	if e.Type().Kind == lang.ScalarKind {
		return f.number(e) != 0
	}
	switch e := e.(type) {
	case *lang.Unary:
		return !f.holds(e.Operand)
	case *lang.If:
		return f.holds(f.branch(e))
	}
	chain := e.(*lang.Chain)
	switch op := chain.Ops[0].Text; op {
	case "implies":
		return !f.holds(chain.Operands[0]) || f.holds(chain.Operands[1])
	case "and", "or":
		for _, operand := range chain.Operands {
			if f.holds(operand) == (op == "or") {
				return op == "or"
			}
		}
		return op == "and"
	case "in", "not in":
		return f.isIn(chain.Operands[0], chain.Operands[1]) == (op == "in")
	}
	if chain.Operands[0].Type().Kind == lang.TupleKind {
		return f.compareTuples(chain)
	}
	return f.compare(chain)
}

func (f *frame) isIn(member, members lang.Expr) bool {
	base := len(f.stack)
	for _, part := range partsOf(member) {
		f.push(f.member(part))
	}
	found := f.set(members).has(f.stack[base:]...)
	f.stack = f.stack[:base]
	return found
}

func (f *frame) compare(e *lang.Chain) bool {
	left := f.value(e.Operands[0])
	for i, operand := range e.Operands[1:] {
		op, right := e.Ops[i].Text, f.value(operand)
		if (left.isText() || right.isText()) && (op == "==" || op == "!=") {
			if (left == right) != (op == "==") {
				return false
			}
		} else if !satisfies(f.asNumber(e.Operands[i], left), op, f.asNumber(operand, right)) {
			return false
		}
		left = right
	}
	return true
}

func (f *frame) compareTuples(e *lang.Chain) bool {
	for i := range e.Ops {
		if slices.Equal(f.tuple(e.Operands[i], nil), f.tuple(e.Operands[i+1], nil)) != (e.Ops[i].Text == "==") {
			return false
		}
	}
	return true
}

func (f *frame) call(e *lang.Call) atom {
	switch e.Func.Text {
	case "sum":
		total := 0.0
		f.run(f.loopOver(e.For, e.Args[0]), func() { total = add(total, f.number(e.Args[0])) })
		return numberAtom(f.finite(e, total))
	case "min", "max":
		return numberAtom(f.extreme(e))
	case "piecewise":
		return numberAtom(f.interpolate(e))
	case "card":
		return numberAtom(f.finite(e, f.set(e.Args[0]).count()))
	case "first", "last", "ord", "prev", "next":
		return f.ordered(e)
	}
	return numberAtom(f.finite(e, f.function(e, f.number(e.Args[0]))))
}

func (f *frame) function(e *lang.Call, x float64) float64 {
	switch e.Func.Text {
	case "abs":
		return math.Abs(x)
	case "floor":
		return math.Floor(snap(x))
	case "ceil":
		return math.Ceil(snap(x))
	case "round":
		if len(e.Args) == 1 {
			return math.Round(snap(2*x) / 2)
		}
		return roundTo(x, math.Round(f.number(e.Args[1])))
	}
	if x < 0 {
		panic(f.fault(e, "%s has no square root", formatNumber(x)).WithHint("correct the data, or write sqrt(max(x, 0))"))
	}
	return tidy(math.Sqrt(x), math.Sqrt(x))
}

// each visits the items of a list, or its one item at each member of an index, which may be nil.
func (f *frame) each(items []lang.Expr, index *lang.Index, visit func(lang.Expr)) {
	if index != nil {
		f.run(f.loopOver(index, nil), func() { visit(items[0]) })
		return
	}
	for _, item := range items {
		visit(item)
	}
}

func (f *frame) extreme(e *lang.Call) float64 {
	sign, best := 1.0, math.Inf(1)
	if e.Func.Text == "max" {
		sign = -1
	}
	f.each(e.Args, e.For, func(arg lang.Expr) { best = min(best, sign*f.number(arg)) })
	if math.IsInf(best, 1) {
		panic(f.overNothing(e))
	}
	return sign * best
}

func (f *frame) overNothing(e *lang.Call) lang.Diagnostic {
	return f.fault(e, "this %s runs over nothing, so it has no value", e.Func.Text).
		WithHint("guard it: if card(S) > 0 then %s(...) else 0", e.Func.Text)
}

// ordered evaluates the functions of a set's order.
func (f *frame) ordered(e *lang.Call) atom {
	name, written := e.Func.Text, e.Args[len(e.Args)-1]
	members := f.set(written)
	if len(e.Args) == 1 {
		if members.size == 0 {
			panic(f.fault(e, "%s is empty, so it has no %s member", f.setName(written, members), name).WithHint("guard it with if card(S) > 0"))
		}
		if name == "first" {
			return members.part(0, 0)
		}
		return members.part(members.size-1, 0)
	}
	member := f.tuple(e.Args[0], nil)
	position := members.find(member)
	if position < 0 {
		reason, hint := f.notIn(member, members, written)
		panic(f.fault(e, "%s", reason).WithHint("%s", hint))
	}
	end := "last"
	switch name {
	case "ord":
		return numberAtom(float64(position + 1))
	case "prev":
		position, end = position-1, "first"
	default:
		position++
	}
	if position < 0 || position == members.size {
		panic(f.fault(e, "%s is the %s member of %s, so it has no %s", f.quote(member...), end, f.setName(written, members), name).
			WithHint("leave it out with if m != %s(S)", end))
	}
	return members.part(position, 0)
}
