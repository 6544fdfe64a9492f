package pieces

import (
	"errors"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Search is a MIP to lay over the followers' best answers at given values of the leader's. Its rows and
// its objective, which is minimised, are linear in followers' variables and in its own, which come after the program's.
type Search struct {
	Vars      []models.Variable
	Rows      []models.Constraint
	Objective models.Expr
}

// ErrNotLinear says that a Search can't be made.
var ErrNotLinear = errors.New("among the ties, it is not a linear problem with bounds")

func definitionsOf(b *models.Bilevel) *Definitions {
	d, _ := b.Helpers.(*Definitions)
	return d
}

// reacts reports whether a column is a helper of the leader's that depends on a follower.
func (d *Definitions) reacts(column int) bool {
	return column < d.leaderEnd && !d.table.isLeaders(d.meanings[column])
}

// Reacts reports whether an expression holds a helper of the leader's that depends on what followers do.
func Reacts(b *models.Bilevel, e models.Expr) (found bool) {
	if d := definitionsOf(b); d != nil {
		linear.EachVariable(e, func(v int) { found = found || d.reacts(v) })
	}
	return found
}

// Favourable seeks the best for the leader within its constraints. It is nil if no helper reacts.
func Favourable(b *models.Bilevel, point []float64) (*Search, error) {
	d := definitionsOf(b)
	if d == nil || !slices.ContainsFunc(d.helpers, d.reacts) {
		return nil, nil
	}
	s, open := &Search{}, map[int]poly{}
	for _, column := range d.helpers {
		if d.reacts(column) {
			open[column], s.Vars = single(len(b.Vars)+len(s.Vars)), append(s.Vars, b.Vars[column])
		}
	}
	at := func(e models.Expr) poly {
		return fromExpr(e).substituted(func(v int) poly {
			switch {
			case v >= b.Leader.End:
				return single(v)
			case d.reacts(v):
				return open[v]
			}
			return constant(point[v])
		})
	}
	for _, c := range b.Leader.Constraints {
		s.add(c, at(c.Expr))
	}
	s.Objective = at(b.Leader.Objective).scaled(b.Leader.Sense.Sign()).expr(0)
	return s, s.check()
}

func (s *Search) add(c models.Constraint, p poly) {
	value, rest := p.split()
	c.Expr, c.Lower, c.Upper = rest.expr(0), add(c.Lower, -value), add(c.Upper, -value)
	s.Rows = append(s.Rows, c)
}

func (s *Search) check() error {
	if len(s.Objective.Monomials) > 0 || slices.ContainsFunc(s.Rows, func(c models.Constraint) bool { return len(c.Expr.Monomials) > 0 }) {
		return ErrNotLinear
	}
	return nil
}

// A Ranger gives the least and the greatest value of a sum over the followers' best answers.
type Ranger func([]models.Term) (numeric.Interval, error)

// Adverse seeks the greatest true value of sign times one of the leader's expressions. It restates the expression
// from its definition, for the ranges that ties leave. It is nil if they leave only one value.
func Adverse(b *models.Bilevel, e models.Expr, sign float64, point []float64, ranger Ranger) (*Search, error) {
	d := definitionsOf(b)
	im := importer{evaluation: evaluation{d, point, map[int]float64{}}, to: NewTable(nil, First), ranger: ranger, copies: map[int]poly{}, probes: map[string]poly{}}
	target := im.poly(fromExpr(e).renamed(func(column int) int { return d.meanings[column] }))
	if im.err != nil || len(im.sums) == 0 {
		return nil, im.err
	}
	alone := &models.Bilevel{Vars: im.to.Vars, Leader: models.Block{End: len(im.sums), Objective: target.scaled(-sign).expr(First)}}
	alone, err := im.to.Lower(alone)
	if err != nil {
		return nil, ErrNotLinear
	}
	moved := func(e models.Expr) poly { return fromExpr(e).renamed(func(v int) int { return len(b.Vars) + v }) }
	s := &Search{Vars: alone.Vars, Objective: moved(alone.Leader.Objective).expr(0)}
	for _, c := range alone.Leader.Constraints {
		s.add(c, moved(c.Expr))
	}
	for i, sum := range im.sums {
		s.add(models.Constraint{Label: alone.Vars[i].Label}, sum.plus(-1, single(len(b.Vars)+i)))
	}
	return s, s.check()
}

// An importer copies nodes to another table, with the leader's values put in, and a probe for each sum of followers' variables.
type importer struct {
	evaluation
	to     *Table
	ranger Ranger
	copies map[int]poly
	probes map[string]poly
	sums   []poly // what each variable of the other table stands for, in the program's columns
	err    error
}

func (im *importer) poly(p poly) poly {
	p = p.substituted(func(v int) poly {
		if im.table.isLeaders(v) {
			return constant(im.of(v))
		}
		return single(v)
	})
	var sum, rest poly
	for _, m := range p {
		if len(m.Factors) == 1 && !isNode(m.Factors[0]) {
			sum = append(sum, m)
		} else {
			rest = append(rest, m)
		}
	}
	return rest.substituted(im.factor).plus(1, im.probe(sum))
}

func (im *importer) factor(v int) poly {
	if !isNode(v) {
		return im.probe(single(v))
	}
	copied, found := im.copies[v]
	if !found {
		copied = im.node(*im.table.node(v))
		im.copies[v] = copied
	}
	return copied
}

func (im *importer) node(n node) poly {
	if n.kind == choice {
		n.args = []poly{im.verbatim(*im.table.node(n.args[0][0].Factors[0]))}
		return single(im.to.enter(n))
	}
	if n.logical {
		return im.verbatim(n)
	}
	args := list.Map(n.args, im.poly)
	switch n.kind {
	case product:
		return args[0].times(args[1])
	case truth:
		return im.to.truthOf(args[0], args[1], n.Origin)
	}
	return im.to.greatest(args, n.Origin)
}

// verbatim keeps all of a greatest node's arguments, in their order.
func (im *importer) verbatim(n node) poly {
	n.args, n.cases = list.Map(n.args, im.poly), nil
	return single(im.to.enter(n))
}

var probeDecl = &models.Decl{Kind: models.DeclHelper, Name: "tie"}

func (im *importer) probe(sum poly) poly {
	if len(sum) == 0 || im.err != nil {
		return nil
	}
	sign := math.Copysign(1, sum[0].Coef)
	sum = sum.scaled(sign)
	key := string(sum.appendKey(nil))
	if _, found := im.probes[key]; !found {
		inColumns := sum.renamed(func(v int) int { return im.columns[v] })
		var values numeric.Interval
		values, im.err = im.ranger(inColumns.expr(0).Terms)
		im.probes[key] = constant(im.value(sum))
		if values.Lower < values.Upper {
			step := im.table.grain(sum)
			im.probes[key], im.sums = single(len(im.sums)), append(im.sums, inColumns)
			im.to.Vars = append(im.to.Vars, models.Variable{
				Label: models.Label{Decl: probeDecl}, Owner: models.Leader, Step: step,
				Lower: numeric.Ceil(-numeric.Above(-values.Lower), step), Upper: numeric.Floor(numeric.Above(values.Upper), step),
			})
		}
	}
	return im.probes[key].scaled(sign)
}
