package pieces

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// A box bounds a table's variables, and so its nodes.
type box struct {
	table *Table
	vars  []numeric.Interval // nil for the declared bounds
	nodes []numeric.Interval // of the first so many
}

func (b *box) of(v int) numeric.Interval {
	switch {
	case isNode(v):
		for len(b.nodes) <= v-First {
			b.nodes = append(b.nodes, b.enclose(&b.table.nodes[len(b.nodes)]))
		}
		return b.nodes[v-First]
	case b.vars != nil:
		return b.vars[v]
	}
	return numeric.Interval{Lower: b.table.Vars[v].Lower, Upper: b.table.Vars[v].Upper}
}

// steps counts the steps between a variable's bounds. It is infinite for a continuous one.
func (b *box) steps(v int) float64 {
	values, step := b.of(v), b.table.step(v)
	if step == 0 {
		return math.Inf(1)
	}
	return math.Round((values.Upper - values.Lower) / step)
}

func (b *box) enclose(n *node) numeric.Interval {
	switch n.kind {
	case product:
		return b.rangeOf(n.args[0].times(n.args[1]))
	case greatest:
	default:
		return numeric.Interval{Upper: 1}
	}
	values := numeric.Point(math.Inf(-1))
	for _, arg := range n.args {
		own := b.rangeOf(arg)
		values = numeric.Interval{Lower: max(values.Lower, own.Lower), Upper: max(values.Upper, own.Upper)}
	}
	if len(n.args) == 2 { // the mean is a better lower bound for abs
		values.Lower = max(values.Lower, b.rangeOf(n.args[0].plus(1, n.args[1])).Lower/2)
	}
	return values
}

func (b *box) rangeOf(p poly) (sum numeric.Interval) {
	for _, m := range p {
		values := b.term(m)
		sum = numeric.Interval{Lower: numeric.Add(sum.Lower, values.Lower), Upper: numeric.Add(sum.Upper, values.Upper)}
	}
	return sum
}

func (b *box) term(m models.Monomial) numeric.Interval {
	values := numeric.Point(m.Coef)
	for i := 0; i < len(m.Factors); i++ {
		factor := b.of(m.Factors[i])
		if i+1 < len(m.Factors) && m.Factors[i+1] == m.Factors[i] {
			least := max(factor.Lower, -factor.Upper, 0)
			factor = numeric.Interval{Lower: least * least, Upper: factor.Times(factor).Upper}
			i++
		}
		values = values.Times(factor)
	}
	return values
}

// Limits on the work of deriving bounds. Stopping early only leaves them wider.
const (
	mostRounds   = 12
	mostDepth    = 8    // of nodes within a row
	workPerTerm  = 200  // monomials visited, for each in the rows and the nodes
	leastProfit  = 1e-3 // of a bound's size, for a change to be made
	largestBound = 1e15
)

// A tightener narrows a box to what some rows imply.
type tightener struct {
	*box
	mayNarrow func(v int) bool
	trail     []change
	work      int
}

// A change is a variable with its bounds before it.
type change struct {
	v   int
	was numeric.Interval
}

// An inequality says that p <= 0, and may narrow its owner's variables.
type inequality struct {
	owner int
	p     poly
}

// narrowed is the box that the rows imply. If ownOnly is set, a row narrows only its owner's variables.
func (b *box) narrowed(rows []inequality, ownOnly bool) *box {
	vars := b.table.Vars
	t := tightener{box: &box{table: b.table, vars: make([]numeric.Interval, len(vars))}}
	for v := range vars {
		t.vars[v] = b.of(v)
	}
	for _, row := range rows {
		t.work += workPerTerm * len(row.p)
	}
	for _, n := range b.table.nodes {
		t.work += workPerTerm * len(n.args)
	}
	rows = slices.Clone(rows)
	for round := 0; round == 0 || len(t.trail) > 0 && round < mostRounds; round++ {
		t.trail = t.trail[:0]
		if len(b.table.nodes) > 0 {
			t.of(First + len(b.table.nodes) - 1) // now, since what a case assumes must not stay in them
		}
		for _, row := range rows {
			t.mayNarrow = func(v int) bool { return !ownOnly || vars[v].Owner == row.owner }
			t.require(row.p, 0)
		}
		t.nodes = nil
		slices.Reverse(rows) // so that a chain is followed in either direction
	}
	return t.box
}

// require narrows the box to p <= 0, and reports false if that can't hold.
func (t *tightener) require(p poly, depth int) bool {
	t.work -= len(p)
	if t.work < 0 || depth > mostDepth {
		return true
	}
	least, size, unbounded, lows := 0.0, 0.0, 0, make([]float64, len(p))
	for i, m := range p {
		lows[i] = t.term(m).Lower
		if math.IsInf(lows[i], 0) {
			unbounded++
		} else {
			least, size = least+lows[i], size+math.Abs(lows[i])
		}
	}
	if unbounded == 0 && least > numeric.Feasible*size {
		return false
	}
	for i, m := range p {
		if len(m.Factors) != 1 || unbounded > 1 || unbounded == 1 && numeric.IsFinite(lows[i]) {
			continue
		}
		room := numeric.Finite(lows[i]) - least
		if short := numeric.Shortest(room, numeric.Exact*size); numeric.HasDigits(short, 8) {
			room = short
		} else {
			room += numeric.Exact * size
		}
		if !t.limit(m.Factors[0], math.Copysign(1, m.Coef), room/math.Abs(m.Coef), depth) {
			return false
		}
	}
	return true
}

// limit requires sign * v <= most.
func (t *tightener) limit(v int, sign, most float64, depth int) bool {
	values := t.of(v).Scale(sign)
	if !(math.Abs(most) < largestBound) {
		return true
	}
	if isNode(v) {
		return values.Upper <= most || t.limitNode(t.table.node(v), sign, most, depth+1)
	}
	most = max(numeric.Floor(most, t.table.step(v)), values.Lower)
	if most < values.Upper-leastProfit*math.Abs(numeric.Finite(values.Upper)) && t.mayNarrow(v) {
		t.set(v, numeric.Interval{Lower: values.Lower, Upper: most}.Scale(sign))
	}
	return true
}

func (t *tightener) set(v int, values numeric.Interval) {
	t.trail = append(t.trail, change{v, t.vars[v]})
	t.vars[v] = values
}

func (t *tightener) limitNode(n *node, sign, most float64, depth int) bool {
	if n.kind != greatest {
		return true
	}
	var parts []poly
	for _, arg := range n.args {
		parts = append(parts, constant(-most).plus(sign, arg))
	}
	if sign < 0 {
		return t.requireAny(parts, depth)
	}
	if n.cases != nil && most <= 0 && !t.requireAny(n.cases, depth) {
		return false
	}
	return !slices.ContainsFunc(parts, func(part poly) bool { return !t.require(part, depth) })
}

// requireAny narrows the box to the hull of the cases.
func (t *tightener) requireAny(cases []poly, depth int) bool {
	var hull []change // with the hull in place of the earlier bounds
	start, possible := len(t.trail), false
	for _, p := range cases {
		if t.require(p, depth) {
			if !possible {
				hull, possible = slices.Clone(t.trail[start:]), true
				for i := range hull {
					hull[i].was = t.vars[hull[i].v]
				}
			}
			for i, c := range hull {
				hull[i].was = numeric.Interval{Lower: min(c.was.Lower, t.vars[c.v].Lower), Upper: max(c.was.Upper, t.vars[c.v].Upper)}
			}
		}
		for _, c := range slices.Backward(t.trail[start:]) {
			t.vars[c.v] = c.was
		}
		t.trail = t.trail[:start]
	}
	for _, c := range hull {
		if c.was != t.vars[c.v] {
			t.set(c.v, c.was)
		}
	}
	return possible
}
