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
	if f.Blocking != nil || f.projected || f.bilinear || found && f.rivalry > 0 {
		return
	}
	for _, change := range f.improving(t, tuning.directionsTried) {
		t.Spend(300 + 5*len(f.sides))
		proposeFree(t, f.freeSet(t, f.newDirection(change)))
	}
}

// A direction is a change of the follower's variables that saves it something, with what it adds to the sides that it raises.
type direction struct{ change, effects []models.Term }

func (f *follower) newDirection(change []models.Term) *direction {
	d, effects, sizes := &direction{change: change}, make([]float64, len(f.sides)), make([]float64, len(f.sides))
	for _, t := range change {
		for _, e := range f.effects[t.Var-f.First] {
			effects[e.Var] += t.Coef * e.Coef
			sizes[e.Var] += math.Abs(t.Coef * e.Coef)
		}
	}
	for k, effect := range effects {
		if effect > numeric.RoundOff*sizes[k] {
			d.effects = append(d.effects, linear.Term(effect, k))
		}
	}
	return d
}

// learnDirection keeps the change from an answer to a cheaper one, if that is discrete and no price bears on it.
func (f *follower) learnDirection(from, to []float64) {
	if f.Blocking != nil || f.bilinear {
		return
	}
	var change []models.Term
	for j, value := range to {
		if step := f.master.Program.Vars[f.First+j].Step; value != from[j] && (step == 0 || f.Priced(j)) {
			return
		} else if value != from[j] {
			change = append(change, linear.Term(numeric.Round(value-from[j], step), f.First+j))
		}
	}
	if !slices.ContainsFunc(f.directions, func(d *direction) bool { return slices.Equal(d.change, change) }) {
		f.directions = slices.Insert(f.directions[:min(len(f.directions), tuning.mostDirections-1)], 0, f.newDirection(change))
	}
}

// knownDirections is the separator that tries the directions which have improved other answers, those last of use first.
func knownDirections(f *follower, t *tree.Tree, _ bool) {
	leaves := func(c models.Term) bool { return !f.nearBounds(c.Var, t.X[c.Var]+c.Coef) }
	breaks := func(e models.Term) bool { return e.Coef > f.room[e.Var] }
	f.measure(t)
	for k, tried := 0, 0; k < len(f.directions) && tried < tuning.directionsTried; k++ {
		t.Spend(20)
		if d := f.directions[k]; !slices.ContainsFunc(d.change, leaves) && !slices.ContainsFunc(d.effects, breaks) {
			proposeFree(t, f.freeSet(t, d))
			copy(f.directions[1:k+1], f.directions[:k])
			f.directions[0] = d
			tried++
		}
	}
}

// nearBounds reports whether a value is less than a step outside a variable's bounds.
func (f *follower) nearBounds(variable int, value float64) bool {
	v := &f.master.Program.Vars[variable]
	return value > v.Lower-0.95*v.Step && value < v.Upper+0.95*v.Step
}

// A move is a step of one discrete variable of a follower, up or down. Its cost doesn't depend on the leader.
type move struct {
	variable     int
	amount, cost float64
	effects      []models.Term // on the sides, which Var numbers
}

func (f *follower) findMoves() {
	for j, v := range f.master.Program.Vars[f.First:f.End] {
		f.ups, f.downs = append(f.ups, tree.NewSum([]models.Term{linear.Term(1, f.First+j)})), append(f.downs, tree.NewSum([]models.Term{linear.Term(-1, f.First+j)}))
		for _, amount := range [2]float64{v.Step, -v.Step} {
			if amount != 0 && !f.Priced(j) {
				f.moves = append(f.moves, move{f.First + j, amount, amount * f.Cost[j].Const, linear.Times(f.effects[j], amount)})
			}
		}
	}
	slices.SortStableFunc(f.moves, func(a, b move) int { return cmp.Compare(a.cost, b.cost) })
}

// freeSet is where a change of the follower's discrete variables, which saves it something, keeps its rows and
// bounds. It leaves out the facets that the node can't reach.
func (f *follower) freeSet(at *tree.Tree, d *direction) (set []tree.Facet) {
	for _, t := range d.change {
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
	at.Spend(200 + 40*(len(d.change)+len(d.effects)))
	for _, e := range d.effects {
		s := &f.sides[e.Var]
		if limit := s.limit(e.Coef); at.Span(s.sum).Upper >= limit-s.grain/2 {
			set = append(set, tree.Facet{Sum: s.sum, Bound: limit})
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
	f.measure(t)
	for k, room := range f.room {
		w.room[k] = max(0, room)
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
	value := w.point[m.variable] + m.amount
	for _, t := range w.path {
		if t.Var == m.variable && t.Coef != m.amount {
			return false
		} else if t.Var == m.variable {
			value += t.Coef
		}
	}
	return w.nearBounds(m.variable, value)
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
