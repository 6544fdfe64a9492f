package bnc

import (
	"cmp"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// lifted is the worth of an answer to a monotone interdiction, in which an item that is blocked leaves its room to others.
// A substitute b for a adds its cost times blocked(a) - blocked(b), which never overstates what the follower can have
// (Fischetti, Ljubić, Monaci and Sinnl, 2019).
func (f *follower) lifted(t *tree.Tree, values []float64) models.Expr {
	bound, blocked := f.Blocking.Worth(values), f.Blocking.Blocked
	var lost, spare []int
	degree, room := make([]float64, len(values)), make([]float64, len(f.sides))
	for k, s := range f.sides {
		room[k] = s.bound
	}
	for j, value := range values {
		f.use(room, j, value)
		if !f.isItem(j) {
			continue
		}
		degree[j] = blocked[j].Value(t.X)
		if value == 0 && degree[j] < 1 {
			spare = append(spare, j)
		} else if value == 1 && degree[j] > 0 {
			lost = append(lost, j)
		}
	}
	slices.SortStableFunc(lost, func(a, b int) int { return cmp.Compare(degree[b], degree[a]) })
	for _, a := range lost {
		gain := func(b int) float64 { return -f.Cost[b].Const * (degree[a] - degree[b]) }
		slices.SortStableFunc(spare, func(b, c int) int { return cmp.Compare(gain(c), gain(b)) })
		before := slices.Clone(room)
		f.use(room, a, -1)
		spare = slices.DeleteFunc(spare, func(b int) bool {
			if gain(b) <= 0 || !f.fits(room, b) {
				return false
			}
			f.use(room, b, 1)
			cost := f.Cost[b].Const
			bound.Const += cost * (blocked[a].Const - blocked[b].Const)
			bound.Terms = linear.Append(linear.Append(bound.Terms, blocked[a].Terms, cost), blocked[b].Terms, -cost)
			return true
		})
		for k := range room {
			room[k] = min(room[k], before[k])
		}
		t.Spend(60*len(spare) + 2*len(room))
	}
	return bound
}

// isItem reports whether one of the follower's variables is binary and profitable, and one link blocks it.
func (f *follower) isItem(j int) bool {
	v := &f.master.Program.Vars[f.First+j]
	return len(f.Blocking.Blocked[j].Terms) == 1 && v.Step == 1 && v.Upper == 1 && f.Cost[j].Const < 0 && f.Blocking.Opens(j)
}

func (f *follower) use(room []float64, j int, amount float64) {
	for _, e := range f.effects[j] {
		room[e.Var] -= amount * e.Coef
	}
}

func (f *follower) fits(room []float64, j int) bool {
	return !slices.ContainsFunc(f.effects[j], func(e models.Term) bool { return e.Coef > room[e.Var] && len(f.sides[e.Var].links) == 0 })
}
