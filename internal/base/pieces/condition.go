package pieces

import (
	"math"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Condition holds where its violation is at most 0. That of "and" is the greatest of its parts', and that of "or" the least.
// The zero Condition always holds.
type Condition struct{ violation poly }

// Never is the condition that never holds.
func Never() Condition { return Condition{constant(1)} }

// AtMostZero is the condition that e <= 0.
func AtMostZero(e models.Expr) Condition { return Condition{fromExpr(e)} }

// Decided reports whether the condition is the same whatever is decided, and if so whether it holds.
func (c Condition) Decided() (holds, decided bool) {
	value, rest := c.violation.split()
	return value <= 0, len(rest) == 0
}

// Row is the condition as a constraint, which has no label yet.
func (t *Table) Row(c Condition) models.Constraint {
	value, rest := c.violation.split()
	return models.Constraint{Expr: rest.expr(t.leaderEnd), Lower: math.Inf(-1), Upper: 0 - value}
}

// IsStatic reports whether the condition depends on the leader's variables alone.
func (t *Table) IsStatic(c Condition) bool { return t.isStatic(c.violation) }

// All holds where each of the parts does.
func (t *Table) All(at Origin, parts ...Condition) Condition {
	return Condition{t.join(1, violations(parts), at)}
}

// Any holds where at least one of the parts does.
func (t *Table) Any(at Origin, parts ...Condition) Condition {
	return Condition{t.join(-1, violations(parts), at)}
}

func violations(parts []Condition) []poly {
	return list.Map(parts, func(c Condition) poly { return c.violation })
}

// join is "and" for the sign 1, and "or" for -1. It leaves out what declared bounds decide.
func (t *Table) join(sign float64, parts []poly, at Origin) poly {
	var args []poly
	for _, part := range parts {
		values := t.declared.rangeOf(part)
		always, never := values.Upper <= 0, values.Lower > 0
		switch n, inner := t.connective(part); {
		case never && sign > 0:
			return constant(1)
		case always && sign < 0:
			return nil
		case always || never:
		case inner == sign && n.cases == nil:
			args = append(args, n.args...)
		default:
			args = append(args, part.scaled(sign))
		}
	}
	switch len(args) {
	case 0:
		return constant(max(0, -sign))
	case 1:
		return args[0].scaled(sign)
	}
	return single(t.enter(node{kind: greatest, logical: true, args: args, Origin: at})).scaled(sign)
}

// connective recognises an "and", by the sign 1, or an "or", by -1. The parts are the node's arguments times that sign.
func (t *Table) connective(p poly) (n *node, sign float64) {
	if v, coef, ok := p.lone(); ok && isNode(v) && t.node(v).logical {
		return t.node(v), coef
	}
	return nil, 0
}

// Choose holds where the branch that the condition takes does. It fails as Not does.
func (t *Table) Choose(c, then, otherwise Condition, at Origin) (Condition, *Gapless) {
	taken, fault := t.truth(c.violation, at)
	if fault != nil {
		return Condition{}, fault
	}
	both := t.All(at, t.Any(at, Condition{taken}, then), t.Any(at, Condition{taken.complement()}, otherwise))
	if n, sign := t.connective(both.violation); sign > 0 {
		n.cases = []poly{then.violation, otherwise.violation}
	}
	return both, nil
}

// Gapless says that a comparison has no definite value at which it starts to be false.
type Gapless struct {
	// Variable is a continuous one in it. It is -1 if the fault lies with coefficients that have no common measure.
	Variable int
}

// Not holds where the condition doesn't.
func (t *Table) Not(c Condition) (Condition, *Gapless) {
	opposite, fault := t.opposite(c.violation)
	return Condition{opposite}, fault
}

func (t *Table) opposite(p poly) (poly, *Gapless) {
	n, sign := t.connective(p)
	if n == nil {
		return t.beyond(p)
	}
	key, at := int(sign)*p[0].Factors[0], n.Origin
	if known, found := t.opposites[key]; found {
		return known, nil
	}
	var parts []poly
	for _, arg := range n.args {
		part, fault := t.opposite(arg.scaled(sign))
		if fault != nil {
			return nil, fault
		}
		parts = append(parts, part)
	}
	t.opposites[key] = t.join(-sign, parts, at)
	return t.opposites[key], nil
}

// beyond is p > 0, counted in the grain of p, so that it is a whole 1 away from p <= 0.
func (t *Table) beyond(p poly) (poly, *Gapless) {
	value, rest := p.split()
	grain := t.grain(rest)
	switch {
	case len(rest) == 0 && value > 0:
		return nil, nil
	case len(rest) == 0:
		return constant(1), nil
	case grain == 0:
		return nil, &Gapless{t.findVariable(rest, func(v int) bool { return t.Vars[v].Step == 0 })}
	}
	counted := slices.Clone(rest)
	for i, m := range counted {
		counted[i].Coef = numeric.Shortest(m.Coef/grain, numeric.Exact*math.Abs(m.Coef/grain))
	}
	return constant(math.Floor(whole(-value/grain))+1).plus(-1, counted), nil
}

// whole gives the nearest whole number if x differs from it only by round-off.
func whole(x float64) float64 {
	if nearest := math.Round(x); math.Abs(x-nearest) <= numeric.Exact*math.Abs(x) {
		return nearest
	}
	return x
}

// Truth is 1 where the condition holds, and else 0. It fails as Not does.
func (t *Table) Truth(c Condition, at Origin) (models.Expr, *Gapless) {
	p, fault := t.truth(c.violation, at)
	return p.expr(t.leaderEnd), fault
}

func (t *Table) truth(violation poly, at Origin) (poly, *Gapless) {
	fails, fault := t.opposite(violation)
	if fault != nil {
		return nil, fault
	}
	holds, fault := t.opposite(fails)
	if fault != nil {
		return nil, fault
	}
	return t.truthOf(holds, fails, at), nil
}

func (t *Table) truthOf(holds, fails poly, at Origin) poly {
	if literal, ok := t.literal(holds); ok {
		return literal
	}
	if v, found := t.known[(&node{kind: truth, args: []poly{fails, holds}}).key()]; found {
		return single(v).complement()
	}
	return single(t.enter(node{kind: truth, args: []poly{holds, fails}, Origin: at}))
}

// literal gives a condition's truth where that takes no helper: it is decided, or it is about one variable with two values.
func (t *Table) literal(violation poly) (poly, bool) {
	switch values := t.declared.rangeOf(violation); {
	case values.Upper <= 0:
		return constant(1), true
	case values.Lower > 0:
		return nil, true
	}
	v, coef, isLone := violation.lone()
	if !isLone || isNode(v) && t.node(v).logical || t.declared.steps(v) != 1 {
		return nil, false
	}
	isUpper := single(v).shifted(-t.declared.of(v).Lower).scaled(1 / t.step(v))
	if coef < 0 {
		return isUpper, true
	}
	return isUpper.complement(), true
}
