// Package pieces restates abs, min, max, conditions and products with a discrete factor as linear rows over helper variables.
//
// The compiler enters each such function in a Table, and uses the node that it gets back as if it were a variable.
// Lower then turns the nodes into helpers. The program keeps their Definitions, from which they can be worked out afresh.
package pieces

import (
	"math"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// First is the index of the first node. Every variable's is below it.
const First = 1 << 30

func isNode(v int) bool { return v >= First }

type kind uint8

const (
	greatest kind = iota // the greatest of the arguments
	truth                // 1 if the first argument is at most 0, and 0 if the second is; exactly one of them is
	product              // of the two arguments, each a lone factor; the first is discrete and bounded
	choice               // 1 if the greatest node that is its argument takes its value from its own argument at index
	digit                // the binary digit, at index, of the argument, which is a whole number
)

// A node is a function of variables and earlier nodes.
type node struct {
	kind  kind
	args  []poly
	index int
	// logical marks a greatest node of conditions, of which only the sign matters.
	logical bool
	// cases has conditions of which one holds wherever the node is at most 0. It may be nil.
	cases []poly
	Origin

	// follower is the last one on whose variables it depends. It is models.Leader if the node is static: the leader's alone.
	follower int
	step     float64 // of which its values are multiples, or 0
}

// An Origin says what a node was written as, and where.
type Origin struct {
	Name string
	Span *models.Span
}

// A Table holds the nodes of one program, each once.
type Table struct {
	// Vars are the program's variables. More may be appended, but none changed.
	Vars      []models.Variable
	leaderEnd int
	nodes     []node
	known     map[string]int
	declared  box
	opposites map[int]poly // of each logical node, or its negative, that has been negated
}

// NewTable starts a table for variables of which the first are the leader's.
func NewTable(vars []models.Variable, leaderEnd int) *Table {
	t := &Table{Vars: vars, leaderEnd: leaderEnd, known: map[string]int{}, opposites: map[int]poly{}}
	t.declared.table = t
	return t
}

func (t *Table) node(v int) *node { return &t.nodes[v-First] }

// enter returns the index of the node, or of an earlier one that is the same.
func (t *Table) enter(n node) int {
	key := n.key()
	if v, found := t.known[key]; found {
		return v
	}
	n.follower, n.step = models.Leader, 1
	for _, m := range slices.Concat(n.args...) {
		for _, v := range m.Factors {
			n.follower = max(n.follower, t.owner(v))
		}
	}
	switch n.kind {
	case greatest:
		n.step = t.grain(slices.Concat(n.args...))
	case product:
		n.step = t.grain(n.args[0].times(n.args[1]))
	}
	t.known[key] = First + len(t.nodes)
	t.nodes = append(t.nodes, n)
	return t.known[key]
}

func (n *node) key() string {
	key := constant(float64(n.index)).appendKey([]byte{byte(n.kind), 0})
	if n.logical {
		key[1] = 1
	}
	for _, arg := range n.args {
		key = arg.appendKey(key)
	}
	return string(key)
}

func (t *Table) owner(v int) int {
	if isNode(v) {
		return t.node(v).follower
	}
	return t.Vars[v].Owner
}

func (t *Table) isLeaders(v int) bool { return t.owner(v) == models.Leader }

func (t *Table) isStatic(p poly) bool { return !p.has(func(v int) bool { return !t.isLeaders(v) }) }

func (t *Table) step(v int) float64 {
	if isNode(v) {
		return t.node(v).step
	}
	return t.Vars[v].Step
}

// grain is a number of which each monomial is always a multiple, or 0.
func (t *Table) grain(monomials []models.Monomial) float64 {
	const finest = 1e-7 // of the largest: a finer grain is only the digits of a number that has none
	steps := list.Map(monomials, func(m models.Monomial) float64 {
		for _, v := range m.Factors {
			m.Coef = multiply(m.Coef, t.step(v))
		}
		return math.Abs(m.Coef)
	})
	if slices.Contains(steps, 0) {
		return 0
	}
	if grain := numeric.Grain(steps); len(steps) == 0 || grain >= finest*slices.Max(steps) {
		return grain
	}
	return 0
}

// Greatest is the greatest of one or more expressions.
func (t *Table) Greatest(args []models.Expr, at Origin) models.Expr {
	return t.greatest(list.Map(args, fromExpr), at).expr(t.leaderEnd)
}

// fewArguments is up to how many arguments are compared in pairs.
const fewArguments = 16

// greatest leaves out the arguments that declared bounds keep below another.
func (t *Table) greatest(args []poly, at Origin) poly {
	highest := 0
	ranges := list.Map(args, t.declared.rangeOf)
	for i := range args {
		if ranges[i].Lower > ranges[highest].Lower {
			highest = i
		}
	}
	var kept []poly
	for i, arg := range args {
		if i != highest && ranges[i].Upper <= ranges[highest].Lower {
			continue
		}
		if len(args) <= fewArguments {
			if slices.ContainsFunc(kept, func(other poly) bool { return t.isBelow(arg, other) }) {
				continue
			}
			kept = slices.DeleteFunc(kept, func(other poly) bool { return t.isBelow(other, arg) })
		}
		kept = append(kept, arg)
	}
	if len(kept) == 1 {
		return kept[0]
	}
	return single(t.enter(node{kind: greatest, args: kept, Origin: at}))
}

func (t *Table) isBelow(a, b poly) bool { return t.declared.rangeOf(a.plus(-1, b)).Upper <= 0 }

// eachVariable visits the variables that p depends on, until visit returns false.
func (t *Table) eachVariable(p poly, visit func(v int) bool) {
	seen := map[int]bool{}
	var stops func(v int) bool
	stops = func(v int) bool {
		if seen[v] {
			return false
		}
		seen[v] = true
		if !isNode(v) {
			return !visit(v)
		}
		return slices.ContainsFunc(t.node(v).args, func(arg poly) bool { return arg.has(stops) })
	}
	p.has(stops)
}

// findVariable gives the first variable behind p that passes a test, or -1.
func (t *Table) findVariable(p poly, test func(v int) bool) int {
	found := -1
	t.eachVariable(p, func(v int) bool {
		if test(v) {
			found = v
		}
		return found < 0
	})
	return found
}
