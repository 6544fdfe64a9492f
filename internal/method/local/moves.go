package local

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// move changes one of the seen variables, and pushes others along to keep the pure rows. It reports false if that fails.
func (s *Search) move() bool {
	v := s.seen[s.random.IntN(len(s.seen))]
	before := s.point[v]
	s.set(v, s.draw(v))
	if s.random.Float64() < tuning.toSwap {
		s.counter(v, s.point[v]-before)
	}
	for k := 0; k != len(s.log); k++ { // the log grows on the way
		for _, e := range s.entries[s.log[k].Var] {
			if s.pure[e.row] && (len(s.log) > tuning.mostPushed || !s.push(e.row)) {
				return false
			}
		}
	}
	return len(s.log) > 0
}

// counter moves a second variable too: by as much the other way or, if it has over two values, perhaps the same way.
func (s *Search) counter(moved int, by float64) {
	const tries = 8
	for range tries {
		v := s.seen[s.random.IntN(len(s.seen))]
		step, change := s.Program.Vars[v].Step, -by
		if s.Box[v].Upper-s.Box[v].Lower > step && s.random.IntN(2) == 0 {
			change = by
		}
		if value := numeric.Round(min(max(s.point[v]+change, s.Box[v].Lower), s.Box[v].Upper), step); v != moved && value != s.point[v] {
			s.set(v, value)
			return
		}
	}
}

// draw picks another value for a variable: a bound now and then, and else one at a distance of any order of size.
func (s *Search) draw(v int) float64 {
	box, step, now := s.Box[v], s.Program.Vars[v].Step, s.point[v]
	direction := float64(1 - 2*s.random.IntN(2))
	switch now {
	case box.Lower:
		direction = 1
	case box.Upper:
		direction = -1
	}
	distance := min(box.Upper-box.Lower, tuning.reach*max(s.setting.Oracle.Gauge.Size(v), math.Abs(now)))
	if s.random.Float64() > tuning.toBound {
		distance *= math.Pow(max(tuning.finest, step/distance), s.random.Float64())
	}
	return min(max(numeric.Round(now+direction*max(step, distance), step), box.Lower), box.Upper)
}

// push mends a row by variables that haven't moved yet, in a random order.
func (s *Search) push(row int) bool {
	terms := s.rows[row].Expr.Terms
	if s.excess(row) == 0 {
		return true
	}
	for _, k := range s.random.Perm(len(terms)) {
		v, box := terms[k].Var, s.Box[terms[k].Var]
		wanted := -s.excess(row) / terms[k].Coef
		value := s.point[v] + math.Copysign(numeric.Reach(math.Abs(wanted), s.Program.Vars[v].Step), wanted)
		value = numeric.Round(min(max(value, box.Lower), box.Upper), s.Program.Vars[v].Step)
		if value != s.point[v] && !slices.ContainsFunc(s.log, func(change models.Term) bool { return change.Var == v }) {
			s.set(v, value)
		}
	}
	s.work += int64(30 * len(terms))
	return s.excess(row) == 0
}
