package pieces

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/linear"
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

// IsRule reports whether a row is a part of a constraint with logic, or stands for a bound.
func IsRule(label models.Label) bool { return label.Decl != nil && label.Decl.Kind == models.DeclRule }

// SameLabel reports whether two rows belong to one constraint.
func SameLabel(a, b models.Label) bool {
	return a.Decl != nil && a.Decl == b.Decl && slices.Equal(a.Index, b.Index)
}

// Whole completes some of a block's rows with the others of the same constraints, and with those that define helpers.
func Whole(b *models.Bilevel, block *models.Block, some []models.Constraint) []models.Constraint {
	if b.Helpers == nil {
		return some
	}
	kept := map[string]bool{}
	for _, c := range some {
		kept[c.Label.String()] = true
	}
	return slices.DeleteFunc(slices.Clone(block.Constraints), func(c models.Constraint) bool { return !IsHelper(c.Label) && !kept[c.Label.String()] })
}

// DeclaredEnd is where a block's declared variables end, and its helpers start.
func DeclaredEnd(b *models.Bilevel, block *models.Block) int {
	end := block.End
	for end > block.First && IsHelper(b.Vars[end-1].Label) {
		end--
	}
	return end
}

// EachSource visits the declared variables that a variable is worked out from: itself, unless it is a helper.
func EachSource(b *models.Bilevel, v int, visit func(v int)) {
	d := definitionsOf(b)
	if d == nil || !IsHelper(b.Vars[v].Label) {
		visit(v)
		return
	}
	d.table.eachVariable(single(d.meanings[v]), func(source int) bool {
		visit(d.columns[source])
		return true
	})
}

// WhyDiscrete says of a follower's variable with a step, which may be a helper, that it makes the follower a discrete one.
func WhyDiscrete(b *models.Bilevel, v int) string {
	if variable := &b.Vars[v]; IsHelper(variable.Label) {
		return fmt.Sprintf("the %s in %s needs a binary", variable.Label.Decl.Name, b.Followers[variable.Owner].Label)
	}
	return b.VarName(v) + " is not continuous"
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

// Tangent is a linear expression that has the value of a let's Formula at a point, and its slopes on one side.
func Tangent(let models.Formula, point []float64) models.Expr {
	f := let.(formula)
	e := evaluation{f.Definitions, point, map[int]float64{}}
	tangent := models.Expr{Const: e.value(f.p)}
	for _, m := range e.slopes(f.p, map[int]poly{}) {
		tangent.Terms = append(tangent.Terms, models.Term{Var: f.columns[m.Factors[0]], Coef: m.Coef})
	}
	tangent.Const -= linear.Dot(tangent.Terms, point)
	return tangent
}

// slopes gives the gradient of p, as a sum of the table's variables.
func (e evaluation) slopes(p poly, known map[int]poly) (sum poly) {
	for _, m := range p {
		for i, v := range m.Factors {
			if _, found := known[v]; !found {
				known[v] = e.slopesOf(v, known)
			}
			weight := e.value(poly{{Coef: m.Coef, Factors: slices.Delete(slices.Clone(m.Factors), i, i+1)}})
			sum = append(sum, known[v].scaled(weight)...)
		}
	}
	return normal(sum)
}

func (e evaluation) slopesOf(v int, known map[int]poly) poly {
	switch {
	case !isNode(v):
		return single(v)
	case e.table.node(v).kind == greatest:
		return e.slopes(e.table.node(v).args[max(0, e.chosen(v))], known)
	}
	return nil // the truth of a condition on discrete variables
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
