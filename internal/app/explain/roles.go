package explain

import (
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/models"
)

// A Role says which followers one of the leader's variables bears on.
type Role struct {
	// Pricing lists those whose objective multiplies it by a variable, and Linking those that have it in a constraint.
	Pricing, Linking []int
}

// Followers lists both kinds, in order.
func (r Role) Followers() []int { return list.Union(r.Pricing, r.Linking) }

// Roles has an entry for each of the leader's variables.
func Roles(b *models.Bilevel) []Role {
	roles := make([]Role, b.Leader.End)
	add := func(followers *[]int, f int) {
		if n := len(*followers); n == 0 || (*followers)[n-1] != f {
			*followers = append(*followers, f)
		}
	}
	for f := range b.Followers {
		for _, p := range b.Followers[f].Objective.Products {
			add(&roles[p.Leader].Pricing, f)
		}
		for _, c := range b.Followers[f].Constraints {
			linear.EachVariable(c.Expr, func(v int) {
				if v < b.Leader.End {
					add(&roles[v].Linking, f)
				}
			})
		}
	}
	passToSources(b, roles)
	return roles
}

// variablesIn lists the variables of some constraints, in order and once each.
func variablesIn(constraints ...models.Constraint) (variables []int) {
	for _, c := range constraints {
		linear.EachVariable(c.Expr, func(v int) { variables = append(variables, v) })
	}
	return list.Union(variables)
}
