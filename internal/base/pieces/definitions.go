package pieces

import (
	"math"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// Definitions say what a program's helpers stand for. They are its models.Helpers.
type Definitions struct {
	table     *Table
	columns   []int // of the table's variables, in the program
	meanings  []int // of the program's columns: a variable of the table, or a node
	helpers   []int // their columns
	leaderEnd int
}

// IsHelper reports whether a variable or a row is one that bilc has added, and so is never shown.
func IsHelper(label models.Label) bool {
	return label.Decl != nil && label.Decl.Kind == models.DeclHelper
}

// Filled is the point with each helper at its true value. That is NaN if it rests on a NaN.
// The point may end after the leader's variables, or be nil. It is copied only if the program has helpers.
func Filled(b *models.Bilevel, point []float64) []float64 {
	if b.Helpers == nil || point == nil {
		return point
	}
	filled := slices.Clone(point)
	for len(filled) < len(b.Vars) {
		filled = append(filled, math.NaN())
	}
	b.Helpers.Fill(filled)
	for v, variable := range b.Vars {
		if IsHelper(variable.Label) {
			filled[v] = numeric.Round(filled[v], variable.Step)
		}
	}
	return filled[:len(point)]
}

// Fill implements models.Helpers.
func (d *Definitions) Fill(point []float64) {
	e := evaluation{d, point, make(map[int]float64, len(d.helpers))}
	for _, column := range d.helpers {
		point[column] = e.of(d.meanings[column])
	}
}

// A formula is a let that holds nodes.
type formula struct {
	*Definitions
	p poly
}

func (f formula) Value(point []float64) float64 {
	return evaluation{f.Definitions, point, map[int]float64{}}.value(f.p)
}

// An evaluation works out nodes at one point of the program.
type evaluation struct {
	*Definitions
	point []float64
	known map[int]float64
}

func (e evaluation) value(p poly) float64 {
	var sum numeric.Sum
	size := 0.0
	for _, m := range p {
		product := 1.0
		for _, v := range m.Factors {
			product *= e.of(v)
		}
		sum.Add(m.Coef, product)
		size += math.Abs(m.Coef * product)
	}
	return numeric.Shortest(sum.Value(), numeric.OneRounding*size)
}

func (e evaluation) of(v int) float64 {
	if !isNode(v) {
		return e.point[e.columns[v]]
	}
	value, found := e.known[v]
	if !found {
		value = e.apply(e.table.node(v))
		e.known[v] = value
	}
	return value
}

func (e evaluation) apply(n *node) float64 {
	args := list.Map(n.args, e.value)
	if slices.ContainsFunc(args, math.IsNaN) {
		return math.NaN()
	}
	holds := false
	switch n.kind {
	case greatest:
		return slices.Max(args)
	case product:
		return multiply(args[0], args[1])
	case truth:
		holds = args[0] <= args[1]
	case choice:
		holds = e.chosen(n.args[0][0].Factors[0]) == n.index
	case digit:
		holds = int64(math.Round(args[0]))>>n.index&1 == 1
	}
	if holds {
		return 1
	}
	return 0
}

// chosen is the first argument from which a greatest node takes its value. It is remembered under the node's negative.
func (e evaluation) chosen(v int) int {
	index, found := e.known[-v]
	if !found {
		index = float64(slices.IndexFunc(e.table.node(v).args, func(arg poly) bool { return e.value(arg) == e.of(v) }))
		e.known[-v] = index
	}
	return int(index)
}
