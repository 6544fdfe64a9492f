package branchcut

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/reform"
	"bilc/models"
)

// A move is a step of one discrete variable of a follower, up or down. Its cost doesn't depend on the leader.
type move struct {
	variable     int
	amount, cost float64
	effects      []models.Term // on the sides, which Var numbers
}

func (f *follower) findMoves() {
	effects := make([][]models.Term, len(f.Cost))
	for s, side := range f.sides {
		for _, term := range side.own {
			effects[term.Var-f.First] = append(effects[term.Var-f.First], models.Term{Var: s, Coef: term.Coef})
		}
	}
	for j, v := range f.master.Program.Vars[f.First:f.End] {
		for _, amount := range [2]float64{v.Step, -v.Step} {
			if amount != 0 && !f.Priced(j) {
				f.moves = append(f.moves, move{f.First + j, amount, amount * f.Cost[j].Const, times(effects[j], amount)})
			}
		}
	}
	slices.SortStableFunc(f.moves, func(a, b move) int { return cmp.Compare(a.cost, b.cost) })
}

// directionZone is where a change of the follower's discrete variables, which saves it something, keeps its rows and
// bounds. It leaves out the facets that the node can't reach.
func (f *follower) directionZone(direction []models.Term) (zone []facet) {
	dense := make([]float64, f.End)
	for _, t := range direction {
		dense[t.Var] = t.Coef
		v, sign := f.master.Program.Vars[t.Var], math.Copysign(1, t.Coef)
		limit := numeric.Interval{Lower: v.Lower, Upper: v.Upper}.Scale(sign).Upper - math.Abs(t.Coef) + v.Step
		if terms := f.inUnits([]models.Term{{Var: t.Var, Coef: sign}}); f.tree.most(terms) >= limit-v.Step/2 && !math.IsInf(limit, 1) {
			zone = append(zone, facet{terms, limit})
		}
	}
	for _, s := range f.sides {
		if effect := dot(s.own, dense); effect > 0 {
			if limit := s.limit(effect); f.tree.most(s.scaledAll) >= limit-s.grain/2 {
				zone = append(zone, facet{s.scaledAll, limit})
			}
		}
	}
	return zone
}

// limit is the least value of the side at which a change with this effect breaks it.
func (s *side) limit(effect float64) float64 {
	return reform.Beyond(s.bound-effect+4*numeric.Exact*(math.Abs(s.bound)+math.Abs(effect)), s.grain)
}

// A walk looks for a few moves that together save the follower something, and whose zone holds a point.
type walk struct {
	*follower
	point  []float64
	room   []float64 // how much each side may still gain
	path   []models.Term
	found  [][]models.Term
	effort int
}

// directions lists short improving directions at the point, the shortest first.
func (f *follower) directions(point []float64, limit int) [][]models.Term {
	const longest = 3
	w := walk{follower: f, point: point, room: make([]float64, len(f.sides))}
	for k := range f.sides {
		s := &f.sides[k]
		w.room[k] = max(0, s.limit(0)-dot(s.links, point)-dot(s.own, point)-0.05*s.grain)
	}
	for length := 1; length <= longest && len(w.found) == 0; length++ {
		w.extend(0, length, 0, limit)
	}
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
		if w.effort++; !w.allows(m) {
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
