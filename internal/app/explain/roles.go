package explain

import (
	"slices"

	"bilc/models"
)

// A Role says which followers one of the leader's variables bears on.
type Role struct {
	// Pricing lists those whose objective multiplies it by a variable, and Linking those that have it in a constraint.
	Pricing, Linking []int
}

// Followers lists both kinds, in order.
func (r Role) Followers() []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.Pricing, r.Linking))))
}

// Roles has an entry for each of the leader's variables.
func Roles(b *models.Bilevel) []Role {
	roles := make([]Role, b.Leader.End)
	add := func(list *[]int, f int) {
		if n := len(*list); n == 0 || (*list)[n-1] != f {
			*list = append(*list, f)
		}
	}
	for f := range b.Followers {
		for _, p := range b.Followers[f].Objective.Products {
			add(&roles[p.Leader].Pricing, f)
		}
		for _, c := range b.Followers[f].Constraints {
			for _, v := range variablesOf(c.Expr) {
				if v < b.Leader.End {
					add(&roles[v].Linking, f)
				}
			}
		}
	}
	return roles
}

// variablesOf may repeat a variable.
func variablesOf(e models.Expr) []int {
	variables := make([]int, 0, len(e.Terms)+2*len(e.Products))
	for _, t := range e.Terms {
		variables = append(variables, t.Var)
	}
	for _, p := range e.Products {
		variables = append(variables, p.Leader, p.Follower)
	}
	return variables
}
