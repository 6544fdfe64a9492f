package pieces

import (
	"slices"
	"strconv"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// assemble numbers each block's helpers after its own variables, and writes the program out.
func (l *lowerer) assemble(objectives map[int]poly) *models.Bilevel {
	out := *l.source
	out.Followers, out.Vars = slices.Clone(out.Followers), make([]models.Variable, 0, len(l.Vars)+len(l.helpers))
	d := &Definitions{table: l.Table, columns: make([]int, len(l.Vars)+len(l.helpers))}
	place := func(v int, variable models.Variable, meaning int) {
		d.columns[v], d.meanings = len(out.Vars), append(d.meanings, meaning)
		out.Vars = append(out.Vars, variable)
	}
	owned := map[int][]*helper{}
	for _, h := range l.helpers {
		owned[h.owner] = append(owned[h.owner], h)
	}
	next := 0
	for owner := models.Leader; owner < len(out.Followers); owner++ {
		block, first := blockOf(&out, owner), len(out.Vars)
		for ; next < block.End; next++ {
			place(next, l.Vars[next], next)
		}
		for i, h := range owned[owner] {
			d.helpers = append(d.helpers, len(out.Vars))
			place(h.column, l.variable(h, i), h.node)
		}
		block.First, block.End = first, len(out.Vars)
	}
	for ; next < len(l.Vars); next++ { // the duals
		place(next, l.Vars[next], next)
	}
	d.leaderEnd = out.Leader.End
	for owner := models.Leader; owner < len(out.Followers); owner++ {
		d.restateBlock(blockOf(&out, owner), objectives[owner], l.rows[owner])
	}
	if len(l.helpers) > 0 {
		out.Helpers = d
	}
	return &out
}

func (l *lowerer) variable(h *helper, i int) models.Variable {
	value, label := single(h.node), l.label(h.use)
	label.Index = []string{strconv.Itoa(i + 1)}
	v := models.Variable{Label: label, Owner: h.owner}
	if l.node(h.node).kind != greatest && l.node(h.node).kind != product {
		v.Upper, v.Step = 1, 1
		return v
	}
	if h.owner == models.Leader && h.keepsStep || h.owner != models.Leader && l.isDiscrete(h.owner) {
		v.Step = l.step(h.node)
	}
	values := l.answers().of(h.node)
	v.Lower = numeric.Ceil(-l.outward(h.owner, value.scaled(-1), -values.Lower), v.Step)
	v.Upper = numeric.Floor(l.outward(h.owner, value, values.Upper), v.Step)
	return v
}

func (d *Definitions) restateBlock(block *models.Block, objective poly, rows []row) {
	block.Objective = d.renumbered(block.Objective, objective)
	block.Constraints = make([]models.Constraint, len(rows))
	for i, r := range rows {
		r.Expr = d.renumbered(r.Expr, r.p)
		block.Constraints[i] = r.Constraint
	}
	block.Lets = slices.Clone(block.Lets)
	for i, let := range block.Lets {
		if holdsNode(let.Expr) {
			block.Lets[i] = models.Let{Label: let.Label, Formula: formula{d, fromExpr(let.Expr)}}
		} else {
			block.Lets[i].Expr = d.renumbered(let.Expr, nil)
		}
	}
}

// renumbered is p in the program's columns, or else e, if p is nil.
func (d *Definitions) renumbered(e models.Expr, p poly) models.Expr {
	if p == nil && len(d.helpers) == 0 {
		return e
	}
	if p == nil {
		p = fromExpr(e)
	}
	return p.renamed(func(v int) int { return d.columns[v] }).expr(d.leaderEnd)
}
