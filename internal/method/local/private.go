package local

import (
	"cmp"
	"context"
	"math"

	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A completion sets the leader's private variables at their best for all the others. It is one MIP, solved again
// with other bounds on its rows.
type completion struct {
	*state
	tree *tree.Plain
	held []int // the rows that hold a private variable
}

func newCompletion(s *state) *completion {
	c, mip := &completion{state: s}, &models.MIP{}
	terms := make([][]models.Term, len(s.rows))
	for _, v := range s.private {
		j := mip.AddColumn(s.column(v))
		for _, e := range s.entries[v] {
			terms[e.row] = append(terms[e.row], linear.Term(e.coef*s.unit(v), j))
		}
	}
	for _, t := range terms[len(s.rows)-1] {
		mip.Columns[t.Var].Cost = t.Coef
	}
	for i, row := range s.constraints() {
		if terms[i] != nil {
			c.held = append(c.held, i)
			mip.AddRow(models.Row{Lower: row.Lower, Upper: row.Upper, Terms: terms[i]})
		}
	}
	c.tree = tree.NewPlain(mip)
	return c
}

// unit is the value of one unit of a variable's column: a discrete one counts its steps.
func (s *state) unit(v int) float64 { return cmp.Or(s.Program.Vars[v].Step, 1) }

func (s *state) column(v int) models.Column {
	if step := s.Program.Vars[v].Step; step != 0 {
		return models.Column{Lower: math.Round(s.Box[v].Lower / step), Upper: math.Round(s.Box[v].Upper / step), Integer: true}
	}
	return models.Column{Lower: s.Box[v].Lower, Upper: s.Box[v].Upper}
}

// complete leaves the variables as they are if no values keep the rows.
func (c *completion) complete(ctx context.Context) error {
	if len(c.private) == 0 {
		return nil
	}
	for k, i := range c.held {
		rest := c.activity[i]
		for _, t := range c.tree.MIP.Rows[k].Terms {
			rest -= t.Coef * c.point[c.private[t.Var]] / c.unit(c.private[t.Var])
		}
		c.tree.SetRow(k, numeric.Add(c.rows[i].Lower, -rest), numeric.Add(c.rows[i].Upper, -rest))
	}
	return c.solve(ctx, c.tree, c.private)
}

// solve sets some variables to a good solution of a MIP that has a column for each, if it finds one.
func (s *state) solve(ctx context.Context, t *tree.Plain, variables []int) error {
	before := t.Work()
	t.Begin(nil)
	_, err := t.Search(ctx, tuning.treeWork)
	s.work += t.Work() - before
	for j := range t.Best {
		v := variables[j]
		s.set(v, numeric.Round(t.Best[j]*s.unit(v), s.Program.Vars[v].Step))
	}
	return err
}

// meetRules moves the leader's variables to values that keep all the rows which hold no others, at costs of the caller's choice.
func (s *state) meetRules(ctx context.Context, cost func(v int) float64) error {
	mip, variables := &models.MIP{}, make([]int, len(s.touches))
	for v := range variables {
		column := s.column(v)
		if s.Box[v].Bounded() {
			column.Cost = cost(v) / max(1, column.Upper-column.Lower)
		}
		variables[v] = mip.AddColumn(column)
	}
	for _, c := range s.constraints() {
		if own, others := linear.Split(c.Expr.Terms, len(variables)); len(others)+len(c.Expr.Products) == 0 {
			terms := list.Map(own, func(t models.Term) models.Term { return linear.Term(t.Coef*s.unit(t.Var), t.Var) })
			mip.AddRow(models.Row{Lower: c.Lower, Upper: c.Upper, Terms: terms})
		}
	}
	return s.solve(ctx, tree.NewPlain(mip), variables)
}
