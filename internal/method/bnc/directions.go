package bnc

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// directions is the separator that looks for a change of a few steps which improves the follower's answer. Wherever
// that change is feasible, there is no solution.
func directions(f *follower, t *tree.Tree, found bool) {
	if f.Blocking != nil || f.bilinear || found && f.rivalry > 0 {
		return
	}
	for _, direction := range f.improving(t, tuning.directionsTried) {
		proposeFree(t, f.freeSet(t, direction))
	}
}

// A move is a step of one discrete variable of a follower, up or down. Its cost doesn't depend on the leader.
type move struct {
	variable     int
	amount, cost float64
	effects      []models.Term // on the sides, which Var numbers
}

func (f *follower) findMoves() {
	effects := make([][]models.Term, len(f.Cost))
	f.effects = effects
	for s, side := range f.sides {
		for _, term := range side.own {
			effects[term.Var-f.First] = append(effects[term.Var-f.First], models.Term{Var: s, Coef: term.Coef})
		}
	}
	for j, v := range f.master.Program.Vars[f.First:f.End] {
		f.ups, f.downs = append(f.ups, tree.NewSum([]models.Term{linear.Term(1, f.First+j)})), append(f.downs, tree.NewSum([]models.Term{linear.Term(-1, f.First+j)}))
		for _, amount := range [2]float64{v.Step, -v.Step} {
			if amount != 0 && !f.Priced(j) {
				f.moves = append(f.moves, move{f.First + j, amount, amount * f.Cost[j].Const, linear.Times(effects[j], amount)})
			}
		}
	}
	slices.SortStableFunc(f.moves, func(a, b move) int { return cmp.Compare(a.cost, b.cost) })
}

// freeSet is where a change of the follower's discrete variables, which saves it something, keeps its rows and
// bounds. It leaves out the facets that the node can't reach.
func (f *follower) freeSet(at *tree.Tree, direction []models.Term) (set []tree.Facet) {
	effects := make([]float64, len(f.sides))
	for _, t := range direction {
		for _, e := range f.effects[t.Var-f.First] {
			effects[e.Var] += t.Coef * e.Coef
		}
		v, sign := f.master.Program.Vars[t.Var], math.Copysign(1, t.Coef)
		limit := numeric.Interval{Lower: v.Lower, Upper: v.Upper}.Scale(sign).Upper - math.Abs(t.Coef) + v.Step
		sum := f.ups[t.Var-f.First]
		if sign < 0 {
			sum = f.downs[t.Var-f.First]
		}
		if at.Span(sum).Upper >= limit-v.Step/2 && !math.IsInf(limit, 1) {
			set = append(set, tree.Facet{Sum: sum, Bound: limit})
		}
	}
	at.Spend(300 + 15*len(effects))
	for k, effect := range effects {
		if s := &f.sides[k]; effect > 0 {
			if limit := s.limit(effect); at.Span(s.sum).Upper >= limit-s.grain/2 {
				set = append(set, tree.Facet{Sum: s.sum, Bound: limit})
			}
		}
	}
	return set
}

// limit is the least value of the side at which a change with this effect breaks it.
func (s *side) limit(effect float64) float64 {
	return analysis.Beyond(s.bound-effect+4*numeric.Exact*(math.Abs(s.bound)+math.Abs(effect)), s.grain)
}

// A walk looks for a few moves that together save the follower something, and whose set holds a point.
type walk struct {
	*follower
	point  []float64
	room   []float64 // how much each side may still gain
	path   []models.Term
	found  [][]models.Term
	effort int
}

// improving lists short improving directions at the point, the shortest first.
func (f *follower) improving(t *tree.Tree, limit int) [][]models.Term {
	point := t.X
	const longest = 3
	w := walk{follower: f, point: point, room: make([]float64, len(f.sides))}
	for k := range f.sides {
		s := &f.sides[k]
		w.room[k] = max(0, s.limit(0)-t.Value(s.sum)-0.05*s.grain)
	}
	for length := 1; length <= longest && len(w.found) == 0; length++ {
		w.extend(0, length, 0, limit)
	}
	t.Spend(30*w.effort + 20*len(f.sides))
	return w.found
}

// extend tries every way to add so many moves, from the given one on.
func (w *walk) extend(from, moves int, cost float64, limit int) {
	const mostEffort = 3000
	for k := from; k < len(w.moves) && len(w.found) < limit && w.effort < mostEffort; k++ {
		m := &w.moves[k]
		if cost+float64(moves)*m.cost >= -numeric.Feasible*math.Abs(w.moves[0].cost) {
			return
		}
		w.effort++
		if !w.allows(m) {
			continue
		}
		if moves == 1 && !w.fits(m) {
			continue
		}
		w.path = append(w.path, models.Term{Var: m.variable, Coef: m.amount})
		if moves == 1 {
			w.found = append(w.found, models.MergeTerms(slices.Clone(w.path)))
		} else {
			w.apply(m, 1)
			w.extend(k, moves-1, cost+m.cost, limit)
			w.apply(m, -1)
		}
		w.path = w.path[:len(w.path)-1]
	}
}

// allows reports whether the move's variable stays less than a step outside its bounds, and keeps its direction.
func (w *walk) allows(m *move) bool {
	value, v := w.point[m.variable]+m.amount, &w.master.Program.Vars[m.variable]
	for _, t := range w.path {
		if t.Var == m.variable && t.Coef != m.amount {
			return false
		} else if t.Var == m.variable {
			value += t.Coef
		}
	}
	return value > v.Lower-0.95*v.Step && value < v.Upper+0.95*v.Step
}

func (w *walk) apply(m *move, sign float64) {
	for _, e := range m.effects {
		w.room[e.Var] -= sign * e.Coef
	}
}

func (w *walk) fits(m *move) bool {
	if slices.ContainsFunc(m.effects, func(e models.Term) bool { return e.Coef > w.room[e.Var] }) {
		return false
	}
	w.apply(m, 1)
	defer w.apply(m, -1)
	return !slices.ContainsFunc(w.room, func(room float64) bool { return room < 0 })
}
