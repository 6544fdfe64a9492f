package explain

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"bilc/internal/audit"
	"bilc/internal/search"
	"bilc/internal/subset"
	"bilc/internal/summary"
	"bilc/models"
)

const (
	// trialTime limits each solve of a part of the model. A part that takes longer counts as having no conflict.
	trialTime = 10 * time.Second
	// mostBoundTrials limits the bounds of the leader that are each tried as a way out.
	mostBoundTrials = 24
)

// A Conflict is a few parts of a model that leave it with no solution.
type Conflict struct {
	// Constraints are named as the leader would name them, and Bounds are spelled out: price <= 4.
	Constraints, Bounds []string
	// Followers lists those whose giving a best answer is part of the conflict.
	Followers []string
	// Minimal says that the conflict was shown to vanish without any one of its constraints and followers.
	Minimal bool
}

// A row is a constraint of the leader or of a follower.
type row struct {
	owner int
	*models.Constraint
}

// A side is a variable's lower bound or its upper one.
type side struct {
	variable int
	upper    bool
}

// A sleuth solves parts of an infeasible model.
type sleuth struct {
	program *models.Bilevel
	options search.Options
	unsure  bool // some part could not be decided
}

// FindConflict narrows down why a model that is known to be infeasible has no solution. If the context
// ends, the conflict so far is returned.
func FindConflict(ctx context.Context, b *models.Bilevel, options search.Options) (*Conflict, error) {
	for v := range b.Vars {
		if b.Vars[v].Lower > b.Vars[v].Upper {
			return &Conflict{Bounds: []string{side{v, false}.spell(b), side{v, true}.spell(b)}, Minimal: true}, nil
		}
	}
	s := &sleuth{program: b, options: options}
	conflict, err := s.amongRows(ctx)
	if conflict == nil && (err == nil || ctx.Err() != nil) {
		conflict, err = s.amongAnswers(ctx)
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	conflict.Minimal = err == nil && !s.unsure
	return conflict, nil
}

// status is Unknown for a part that takes too long, or that bilc can't solve.
func (s *sleuth) status(ctx context.Context, part *models.Bilevel) (models.Status, error) {
	trial, cancel := context.WithTimeout(ctx, trialTime)
	defer cancel()
	result, err := search.Solve(trial, part, s.options)
	if _, refused := errors.AsType[*models.Refusal](err); refused || trial.Err() != nil {
		return models.Unknown, ctx.Err()
	}
	if err != nil {
		return models.Unknown, err
	}
	return result.Status, nil
}

func (s *sleuth) infeasible(ctx context.Context, part *models.Bilevel) (bool, error) {
	status, err := s.status(ctx, part)
	s.unsure = s.unsure || status == models.Unknown
	return status == models.Infeasible, err
}

// amongRows looks for constraints that conflict whatever anyone wants. It returns nil if there are none.
func (s *sleuth) amongRows(ctx context.Context) (*Conflict, error) {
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
	rows, err := subset.Minimal(rows, holds)
	sides := s.sidesIn(rows)
	if err == nil {
		sides, err = subset.Minimal(sides, func(sides []side) (bool, error) { return s.infeasible(ctx, s.singleLevel(rows, sides)) })
	}
	conflict := &Conflict{}
	for _, r := range rows {
		conflict.Constraints = append(conflict.Constraints, b.Qualify(r.owner, r.Label))
	}
	for _, bound := range sides {
		conflict.Bounds = append(conflict.Bounds, bound.spell(b))
	}
	return conflict, err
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
func (s *sleuth) sidesIn(rows []row) []side {
	var variables []int
	for _, r := range rows {
		variables = append(variables, variablesOf(r.Expr)...)
	}
	slices.Sort(variables)
	return s.sidesOf(slices.Compact(variables))
}

func (s *sleuth) sidesOf(variables []int) []side {
	var sides []side
	for _, v := range variables {
		variable := &s.program.Vars[v]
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
func (s *sleuth) singleLevel(rows []row, sides []side) *models.Bilevel {
	part := &models.Bilevel{Leader: models.Block{Label: s.program.Leader.Label, ObjectiveDecl: s.program.Leader.ObjectiveDecl}}
	column := map[int]int{}
	for _, r := range rows {
		c := *r.Constraint
		c.Expr.Terms = slices.Clone(c.Expr.Terms)
		for i, t := range c.Expr.Terms {
			if _, seen := column[t.Var]; !seen {
				variable := s.program.Vars[t.Var]
				if variable.Owner = models.Leader; !isBinary(&variable) {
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

// amongAnswers looks for constraints of the leader that conflict with followers' best answers.
// A follower is left out by taking its objective away, which makes any of its answers a best one.
func (s *sleuth) amongAnswers(ctx context.Context) (*Conflict, error) {
	b := s.program
	kept, err := subset.Minimal(indices(len(b.Leader.Constraints)), func(kept []int) (bool, error) {
		return s.infeasible(ctx, audit.WithConstraints(b, kept))
	})
	part, followers, conflict := audit.WithConstraints(b, kept), indices(len(b.Followers)), &Conflict{}
	if err == nil {
		followers, err = subset.Minimal(followers, func(kept []int) (bool, error) { return s.infeasible(ctx, withObjectives(part, kept)) })
	}
	for _, i := range kept {
		conflict.Constraints = append(conflict.Constraints, b.Leader.Constraints[i].Label.String())
	}
	for _, f := range followers {
		conflict.Followers = append(conflict.Followers, b.Followers[f].Label.String())
	}
	if err == nil && len(followers) == 0 {
		conflict.Constraints = append(conflict.Constraints, productRows(b)...)
	}
	if err == nil {
		conflict.Bounds, err = s.waysOut(ctx, withObjectives(part, followers), followers)
	}
	return conflict, err
}

// productRows names the followers' constraints that amongRows can't look at.
func productRows(b *models.Bilevel) []string {
	var names []string
	for f := range b.Followers {
		for _, c := range b.Followers[f].Constraints {
			if len(c.Expr.Products) > 0 {
				names = append(names, b.Qualify(f, c.Label))
			}
		}
	}
	return names
}

func withObjectives(b *models.Bilevel, kept []int) *models.Bilevel {
	part := *b
	part.Followers = slices.Clone(b.Followers)
	for f := range part.Followers {
		if _, found := slices.BinarySearch(kept, f); !found {
			part.Followers[f].Objective = models.Expr{}
		}
	}
	return &part
}

// waysOut lists the leader's bounds whose removal alone gives the part a solution.
func (s *sleuth) waysOut(ctx context.Context, part *models.Bilevel, followers []int) ([]string, error) {
	var variables []int
	for _, c := range part.Leader.Constraints {
		variables = append(variables, slices.DeleteFunc(variablesOf(c.Expr), func(v int) bool { return v >= part.Leader.End })...)
	}
	for v, role := range Roles(part) {
		if slices.ContainsFunc(role.Followers(), func(f int) bool { return slices.Contains(followers, f) }) {
			variables = append(variables, v)
		}
	}
	slices.Sort(variables)
	var bounds []string
	sides := s.sidesOf(slices.Compact(variables))
	for _, bound := range sides[:min(len(sides), mostBoundTrials)] {
		freed := *part
		freed.Vars = slices.Clone(part.Vars)
		*bound.in(&freed.Vars[bound.variable]) = *bound.in(&models.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)})
		status, err := s.status(ctx, &freed)
		if err != nil {
			return bounds, err
		}
		if status == models.Optimal || status == models.Feasible {
			bounds = append(bounds, bound.spell(part))
		}
	}
	return bounds, nil
}

func (s side) in(v *models.Variable) *float64 {
	if s.upper {
		return &v.Upper
	}
	return &v.Lower
}

func (s side) spell(b *models.Bilevel) string {
	relation := ">="
	if s.upper {
		relation = "<="
	}
	return fmt.Sprintf("%s %s %s", b.VarName(s.variable), relation, summary.Number(*s.in(&b.Vars[s.variable])))
}
