package quadratic

import (
	"bilc/internal/base/linear"
	"bilc/internal/base/poly"
	"bilc/models"
)

// A Part is a program that shares no column with the rest of a larger one.
type Part struct {
	*Program
	// Source has each column's index in the larger program.
	Source []int
}

// Parts divides the program. What has neither a pair, a whole number nor a monomial needs no search, and joins the first
// part, as do the objective's constant and the rows with no column.
func (p *Program) Parts() []Part {
	groups, hard := p.groups()
	parts, place := []Part{{Program: &Program{}}}, map[int]int{}
	partOf, local := make([]int, len(p.Columns)), make([]int, len(p.Columns))
	for j, column := range p.Columns {
		root := groups.Of(j)
		if _, known := place[root]; !known && hard[root] {
			next := len(place)
			place[root] = next
			if next > 0 {
				parts = append(parts, Part{Program: &Program{}})
			}
		}
		part := &parts[place[root]]
		partOf[j], local[j], part.Source = place[root], part.AddColumn(column, p.Sizes[j]), append(part.Source, j)
	}
	for _, row := range p.Rows {
		home := 0
		linear.EachVariable(row.Expr, func(j int) { home = partOf[j] })
		parts[home].Rows = append(parts[home].Rows, row)
	}
	for _, pair := range p.Pairs {
		part := &parts[partOf[pair[0].Column]]
		part.Pairs = append(part.Pairs, Pair{{local[pair[0].Column], pair[0].Value}, {local[pair[1].Column], pair[1].Value}})
	}
	parts[0].Objective.Const = p.Objective.Const
	for _, t := range p.Objective.Terms {
		objective := &parts[partOf[t.Var]].Objective
		objective.Terms = append(objective.Terms, t)
	}
	for _, m := range p.Objective.Monomials {
		objective := &parts[partOf[m.Factors[0]]].Objective
		objective.Monomials = append(objective.Monomials, m)
	}
	for _, part := range parts {
		part.Rewrite(func(e models.Expr) models.Expr {
			return poly.Substitute(e, func(j int) models.Expr { return poly.Variable(1, local[j]) })
		})
	}
	return parts
}

// groups joins the columns that share a row, a pair or a monomial, and marks the groups that need a search.
func (p *Program) groups() (groups *poly.Groups, hard map[int]bool) {
	groups, hard = &poly.Groups{}, map[int]bool{}
	var marked []int
	join := func(e models.Expr) {
		first := -1
		linear.EachVariable(e, func(j int) {
			if first < 0 {
				first = j
			}
			groups.Join(first, j)
		})
		if len(e.Monomials) > 0 {
			marked = append(marked, first)
		}
	}
	for _, row := range p.Rows {
		join(row.Expr)
	}
	for i := range p.Objective.Monomials {
		join(models.Expr{Monomials: p.Objective.Monomials[i : i+1]})
	}
	for _, pair := range p.Pairs {
		groups.Join(pair[0].Column, pair[1].Column)
		marked = append(marked, pair[0].Column)
	}
	for j, column := range p.Columns {
		if column.Integer && column.Lower < column.Upper {
			marked = append(marked, j)
		}
	}
	for _, j := range marked {
		hard[groups.Of(j)] = true
	}
	return groups, hard
}
