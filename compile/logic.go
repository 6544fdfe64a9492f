package compile

import (
	"bilc/internal/base/pieces"
	"bilc/lang"
	"bilc/models"
)

// condition evaluates a condition that may hold variables. As with data, it skips what can't matter.
func (f *frame) condition(e lang.Expr) pieces.Condition {
	switch typ := e.Type(); {
	case typ.Kind == lang.LinearKind:
		return f.relation(e, f.expression(e), "!=")
	case typ.Kind != lang.InvalidKind && !typ.HasVariables(): // a constraint's own comparison has no type
		if f.holds(e) {
			return pieces.Condition{}
		}
		return pieces.Never()
	}
	at := f.origin(e, "condition")
	switch e := e.(type) {
	case *lang.Unary:
		return f.not(e.Operand, f.condition(e.Operand))
	case *lang.If:
		return f.choose(e, at)
	}
	chain := e.(*lang.Chain)
	op := chain.Ops[0].Text
	var parts []pieces.Condition
	if isOrdering(op) {
		for i, op := range chain.Ops {
			parts = append(parts, f.relation(e, f.difference(e, chain.Operands[i], chain.Operands[i+1]), op.Text))
		}
		return f.pieces().All(at, parts...)
	}
	for i, operand := range chain.Operands {
		part := f.condition(operand)
		if op == "implies" && i == 0 {
			part = f.not(operand, part)
		}
		if holds, decided := part.Decided(); decided && holds == (op != "and") {
			return part
		}
		parts = append(parts, part)
	}
	if op == "and" {
		return f.pieces().All(at, parts...)
	}
	return f.pieces().Any(at, parts...)
}

// relation compares an expression with 0.
func (f *frame) relation(written lang.Expr, e models.Expr, op string) pieces.Condition {
	at := f.origin(written, "condition")
	atMost, atLeast := pieces.AtMostZero(e), pieces.AtMostZero(f.negated(written, e))
	switch op {
	case "<=":
		return atMost
	case ">=":
		return atLeast
	case "==":
		return f.pieces().All(at, atMost, atLeast)
	case "<":
		return f.not(written, atLeast)
	case ">":
		return f.not(written, atMost)
	}
	return f.pieces().Any(at, f.not(written, atMost), f.not(written, atLeast))
}

func (f *frame) not(written lang.Expr, c pieces.Condition) pieces.Condition {
	opposite, gapless := f.pieces().Not(c)
	f.requireGap(written, gapless)
	return opposite
}

func (f *frame) requireGap(written lang.Expr, gapless *pieces.Gapless) {
	switch {
	case gapless == nil:
	case gapless.Variable < 0:
		panic(f.fault(written, "there is no definite value at which this condition starts to be false, since its coefficients have too many digits").
			WithHint("round them, as in round(a[i], 4)"))
	default:
		name := f.variableName(gapless.Variable)
		panic(f.fault(written, "there is no definite value at which this condition starts to be false, since %s is continuous", name).
			WithHint("make it discrete, with step or integer; or let both cases hold at the boundary, as in x <= 2.5 or y >= 3"))
	}
}

// under evaluates a branch that is taken under a condition on variables.
func (f *frame) under(c pieces.Condition, branch func()) {
	f.taken = append(f.taken, c)
	defer func() { f.taken = f.taken[:len(f.taken)-1] }()
	branch()
}

func (f *frame) choose(e *lang.If, at pieces.Origin) pieces.Condition {
	c := f.condition(e.Condition)
	if holds, decided := c.Decided(); decided && holds {
		return f.condition(e.Then)
	} else if decided {
		return f.condition(e.Else)
	}
	var then, otherwise pieces.Condition
	opposite := f.not(e.Condition, c)
	f.under(c, func() { then = f.condition(e.Then) })
	f.under(opposite, func() { otherwise = f.condition(e.Else) })
	chosen, gapless := f.pieces().Choose(c, then, otherwise, at)
	f.requireGap(e.Condition, gapless)
	return chosen
}

// emitChoice pushes each branch times the truth of the conditions that lead to it, on top of those in path.
// An if within a branch only lengthens the path, so a chain of them stays of degree one.
func (f *frame) emitChoice(e lang.Expr, path pieces.Condition) (total float64) {
	at, table := f.origin(e, "condition"), f.pieces()
	choice, isChoice := e.(*lang.If)
	if !isChoice {
		weight, gapless := table.Truth(path, at)
		f.requireGap(e, gapless)
		m := f.sum.mark()
		return f.emitTimes(e, m, f.emit(e), weight)
	}
	c := f.condition(choice.Condition)
	branches := []lang.Expr{choice.Then, choice.Else}
	for i, taken := range []pieces.Condition{c, f.not(choice.Condition, c)} {
		longer := table.All(at, path, taken)
		if holds, decided := longer.Decided(); holds || !decided {
			f.under(taken, func() { total = f.finite(e, add(total, f.emitChoice(branches[i], longer))) })
		}
	}
	return total
}
