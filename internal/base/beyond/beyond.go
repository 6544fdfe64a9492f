// Package beyond finds what takes a program beyond linear followers that stand apart: duals, quadratic terms and games.
// Code that reads only an expression's Terms and Products asks here first, so that it ignores nothing.
package beyond

import (
	"fmt"
	"strings"

	"bilc/internal/base/linear"
	"bilc/models"
)

// Decisions is the number of variables that aren't duals.
func Decisions(b *models.Bilevel) int {
	if len(b.Followers) == 0 {
		return len(b.Vars)
	}
	return b.Followers[len(b.Followers)-1].End
}

// Linear reports whether the program has a dual, a game, or a monomial outside a let.
func Linear(b *models.Bilevel) bool {
	what, _ := find(b)
	return what != ""
}

// Refuse returns a *models.Refusal that names the first such term, if there is one. The work is what can't handle it.
func Refuse(b *models.Bilevel, work string) error {
	what, span := find(b)
	if what == "" {
		return nil
	}
	return &models.Refusal{Span: span, Message: fmt.Sprintf("%s can't handle %s", work, what),
		Hint: "that is for linear followers; `bilc evaluate` shows what these do at any values"}
}

func find(b *models.Bilevel) (what string, span models.Span) {
	if v := Decisions(b); v < len(b.Vars) {
		return "a follower's dual, such as " + b.VarName(v), b.Vars[v].Label.Decl.Span
	}
	for owner := models.Leader; owner < len(b.Followers); owner++ {
		block := &b.Leader
		if owner != models.Leader {
			block = &b.Followers[owner]
		}
		if what, span = findIn(b, owner, block.Objective, block.ObjectiveDecl); what != "" {
			return what, span
		}
		for i := range block.Constraints {
			if what, span = findIn(b, owner, block.Constraints[i].Expr, block.Constraints[i].Label.Decl); what != "" {
				return what, span
			}
		}
	}
	return "", span
}

func findIn(b *models.Bilevel, owner int, e models.Expr, decl *models.Decl) (what string, span models.Span) {
	if decl != nil {
		span = decl.Span
	}
	if len(e.Monomials) > 0 {
		if m := e.Monomials[0]; m.Span != nil {
			span = *m.Span
		}
		return "a quadratic term, such as " + Spell(b, e.Monomials[0].Factors), span
	}
	if owner == models.Leader {
		return "", span
	}
	own := &b.Followers[owner]
	linear.EachVariable(e, func(v int) {
		if what == "" && v >= b.Leader.End && (v < own.First || v >= own.End) {
			what = fmt.Sprintf("a game between followers, in which %s uses %s", own.Label, b.VarName(v))
		}
	})
	return what, span
}

// Plays reports whether a follower uses another's variables.
func Plays(b *models.Bilevel, f int) (plays bool) {
	own := &b.Followers[f]
	visit := func(v int) { plays = plays || v >= b.Leader.End && (v < own.First || v >= own.End) }
	linear.EachVariable(own.Objective, visit)
	for i := range own.Constraints {
		linear.EachVariable(own.Constraints[i].Expr, visit)
	}
	return plays
}

// Spell writes a product of variables as a model would: price * buyer.amount^2.
func Spell(b *models.Bilevel, factors []int) string {
	var parts []string
	for i, v := range factors {
		if i > 0 && factors[i-1] == v {
			parts[len(parts)-1] += "^2"
		} else {
			parts = append(parts, b.VarName(v))
		}
	}
	return strings.Join(parts, " * ")
}
