package explain

import (
	"context"
	"math"
	"slices"

	"bilc/internal/app/audit"
	"bilc/internal/base/list"
	"bilc/internal/base/pieces"
	"bilc/internal/render/summary"
	"bilc/models"
)

// amongRows looks for constraints that conflict whatever anyone wants. It returns nil if there are none.
func (s *conflictSearch) amongRows(ctx context.Context) (*summary.Conflict, error) {
	b := s.program
	rows := linearRows(models.Leader, &b.Leader, nil)
	for f := range b.Followers {
		rows = linearRows(f, &b.Followers[f], rows)
	}
	holds := func(rows []row) (bool, error) { return s.infeasible(ctx, s.singleLevel(rows, s.sidesIn(rows))) }
	if found, err := holds(rows); !found {
		s.unsure = false
		return nil, err
	}
	rows, err := audit.Minimal(rows, holds)
	sides := s.sidesIn(rows)
	if err == nil {
		sides, err = audit.Minimal(sides, func(sides []side) (bool, error) { return s.infeasible(ctx, s.singleLevel(rows, sides)) })
	}
	return &summary.Conflict{
		Constraints: s.namesOf(rows),
		Bounds:      list.Map(sides, func(bound side) string { return bound.spell(b) }),
	}, err
}

func linearRows(owner int, block *models.Block, rows []row) []row {
	for i := range block.Constraints {
		if c := &block.Constraints[i]; len(c.Expr.Products) == 0 {
			rows = append(rows, row{owner, c})
		}
	}
	return rows
}

func isBinary(v *models.Variable) bool { return v.Step == 1 && v.Lower == 0 && v.Upper == 1 }

// sidesIn lists the bounds of the rows' variables. Those of a binary variable go without saying.
func (s *conflictSearch) sidesIn(rows []row) []side {
	return s.sidesOf(variablesIn(list.Map(rows, func(r row) models.Constraint { return *r.Constraint })...))
}

func (s *conflictSearch) sidesOf(variables []int) []side {
	var sides []side
	for _, v := range variables {
		variable := &s.program.Vars[v]
		if pieces.IsHelper(variable.Label) {
			continue
		}
		if !isBinary(variable) && !math.IsInf(variable.Lower, 0) {
			sides = append(sides, side{v, false})
		}
		if !isBinary(variable) && !math.IsInf(variable.Upper, 0) {
			sides = append(sides, side{v, true})
		}
	}
	return sides
}

// singleLevel gives the leader the rows and their variables, with only the bounds that are listed.
func (s *conflictSearch) singleLevel(rows []row, sides []side) *models.Bilevel {
	part := &models.Bilevel{Leader: models.Block{Label: s.program.Leader.Label, ObjectiveDecl: s.program.Leader.ObjectiveDecl}}
	column := map[int]int{}
	for _, r := range rows {
		c := *r.Constraint
		c.Expr.Terms = slices.Clone(c.Expr.Terms)
		for i, t := range c.Expr.Terms {
			if _, seen := column[t.Var]; !seen {
				variable := s.program.Vars[t.Var]
				variable.Owner = models.Leader
				if !isBinary(&variable) {
					variable.Lower, variable.Upper = math.Inf(-1), math.Inf(1)
				}
				column[t.Var], part.Vars = len(part.Vars), append(part.Vars, variable)
			}
			c.Expr.Terms[i].Var = column[t.Var]
		}
		c.Expr.Terms = models.MergeTerms(c.Expr.Terms)
		part.Leader.Constraints = append(part.Leader.Constraints, c)
	}
	for _, bound := range sides {
		*bound.in(&part.Vars[column[bound.variable]]) = *bound.in(&s.program.Vars[bound.variable])
	}
	part.Leader.End = len(part.Vars)
	return part
}
