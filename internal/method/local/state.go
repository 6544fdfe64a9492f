package local

import (
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/models"
)

// A state is a point with the values of the leader's rows and objective, which follow each change. Changes can be undone.
type state struct {
	*analysis.Part
	point []float64
	// rows are the leader's constraints and then its objective, to be minimised. activity has their values.
	rows     []models.Constraint
	activity []float64
	entries  [][]entry // for each variable
	// seen lists the leader's variables that bear on followers, and private the others.
	seen, private []int
	// pure marks the rows that hold only seen variables.
	pure []bool
	// touches has, for each seen variable, the followers whose problem or worth it changes.
	touches   [][]int
	loosening []map[loosening]bool // for each follower
	log       []models.Term        // each changed variable, with its value before
	work      int64
}

// An entry is a variable's coefficient in a row. With a partner, the two are multiplied.
type entry struct {
	row, partner int
	coef         float64
}

const alone = -1

// newState narrows the leader's variables to a box, unless that is nil.
func newState(p *analysis.Part, box []numeric.Interval) *state {
	if box != nil {
		p = p.Clone()
		copy(p.Box, box[:p.Program.Leader.End])
	}
	leader := &p.Program.Leader
	s := &state{Part: p, point: p.Origin(), entries: make([][]entry, len(p.Box)), touches: make([][]int, leader.End)}
	s.rows = append(slices.Clip(leader.Constraints), models.Constraint{Expr: leader.Objective})
	s.activity = make([]float64, len(s.rows))
	for i, c := range s.rows {
		factor := 1.0
		if i == len(leader.Constraints) {
			factor = leader.Sense.Sign()
		}
		for _, t := range c.Expr.Terms {
			s.entries[t.Var] = append(s.entries[t.Var], entry{i, alone, factor * t.Coef})
		}
		for _, q := range c.Expr.Products {
			s.entries[q.Leader] = append(s.entries[q.Leader], entry{i, q.Follower, factor * q.Coef})
			s.entries[q.Follower] = append(s.entries[q.Follower], entry{i, q.Leader, factor * q.Coef})
			s.touches[q.Leader] = append(s.touches[q.Leader], p.Program.Vars[q.Follower].Owner)
		}
	}
	for f, follower := range p.Followers {
		s.loosening = append(s.loosening, loosenings(&follower))
		for _, v := range follower.Links {
			s.touches[v] = append(s.touches[v], f)
		}
		for _, q := range follower.Objective.Products {
			s.touches[q.Leader] = append(s.touches[q.Leader], f)
		}
	}
	s.findRoles()
	s.load(s.point)
	return s
}

func (s *state) findRoles() {
	for v, followers := range s.touches {
		slices.Sort(followers)
		s.touches[v] = slices.Compact(followers)
		if followers == nil && s.Box[v].Lower < s.Box[v].Upper {
			s.private = append(s.private, v)
		} else if s.Box[v].Lower < s.Box[v].Upper {
			s.seen = append(s.seen, v)
		}
	}
	s.pure = make([]bool, len(s.rows))
	for i, c := range s.constraints() {
		s.pure[i] = len(c.Expr.Products) == 0 && !slices.ContainsFunc(c.Expr.Terms, func(t models.Term) bool { return t.Var >= len(s.touches) || s.isPrivate(t.Var) })
	}
}

func (s *state) isPrivate(v int) bool {
	return v < len(s.touches) && s.touches[v] == nil && s.Box[v].Lower < s.Box[v].Upper
}

func (s *state) constraints() []models.Constraint { return s.rows[:len(s.rows)-1] }

func (s *state) objective() float64 { return s.activity[len(s.rows)-1] }

// load goes to a point, and works the rows out afresh.
func (s *state) load(point []float64) {
	for v, value := range point {
		s.point[v] = min(max(value, s.Box[v].Lower), s.Box[v].Upper)
	}
	for i, c := range s.rows {
		s.activity[i] = c.Expr.Value(s.point)
		s.work += int64(2 * (len(c.Expr.Terms) + len(c.Expr.Products)))
	}
	s.activity[len(s.rows)-1] *= s.Program.Leader.Sense.Sign()
	s.log = s.log[:0]
}

func (s *state) set(v int, value float64) {
	if value != s.point[v] {
		s.log = append(s.log, linear.Term(s.point[v], v))
		s.shift(v, value)
	}
}

func (s *state) setAnswer(follower int, values []float64) {
	for j, value := range values {
		s.set(s.Followers[follower].First+j, value)
	}
}

func (s *state) shift(v int, value float64) {
	change := value - s.point[v]
	s.point[v] = value
	for _, e := range s.entries[v] {
		if e.partner == alone {
			s.activity[e.row] += e.coef * change
		} else {
			s.activity[e.row] += e.coef * change * s.point[e.partner]
		}
	}
	s.work += int64(20 + 4*len(s.entries[v]))
}

// undo takes back all changes but the first few.
func (s *state) undo(kept int) {
	for _, change := range slices.Backward(s.log[kept:]) {
		s.shift(change.Var, change.Coef)
	}
	s.log = s.log[:kept]
}

// excess is by how much a row lies above its range, or if negative below. It is 0 for what the sums' round-off could be.
func (s *state) excess(i int) float64 {
	value, c := s.activity[i], &s.rows[i]
	if excess := value - min(max(value, c.Lower), c.Upper); math.Abs(excess) > numeric.Tie*max(1, math.Abs(value)) {
		return excess
	}
	return 0
}

// touched lists the followers that the changes so far bear on.
func (s *state) touched() (followers []int) {
	for _, change := range s.log {
		if change.Var < len(s.touches) {
			followers = append(followers, s.touches[change.Var]...)
		}
	}
	slices.Sort(followers)
	return slices.Compact(followers)
}

func (s *state) everyone() []int { return list.Indices(len(s.Followers)) }

// share is a follower's part of the objective at the leader's values, over its own variables.
func (s *state) share(follower int) (terms []models.Term) {
	f := &s.Followers[follower]
	for v := f.First; v < f.End; v++ {
		coef := 0.0
		for k := len(s.entries[v]) - 1; k >= 0 && s.entries[v][k].row == len(s.rows)-1; k-- {
			if e := s.entries[v][k]; e.partner == alone {
				coef += e.coef
			} else {
				coef += e.coef * s.point[e.partner]
			}
		}
		if coef != 0 {
			terms = append(terms, linear.Term(coef, v-f.First))
		}
	}
	return terms
}

// spend hands the work so far to the ledger.
func (s *state) spend(ledger method.Ledger) error {
	work := s.work
	s.work = 0
	return ledger.Spend(work)
}

// onlyNarrows reports whether there are changes, and they leave a follower's costs alone and loosen none of its rows.
// Then a best answer stays one, if it is still allowed.
func (s *state) onlyNarrows(follower int) bool {
	f, changed := &s.Followers[follower], false
	for _, change := range s.log {
		v := change.Var
		if v >= len(s.touches) {
			continue
		}
		if _, touched := slices.BinarySearch(s.touches[v], follower); !touched {
			continue
		}
		changed = true
		if f.HasPrices() || s.loosening[follower][loosening{v, s.point[v] > change.Coef}] {
			return false
		}
	}
	return changed
}

// A loosening is a link's move, up or down, that gives one of a follower's rows more room.
type loosening struct {
	link int
	up   bool
}

func loosenings(f *analysis.Follower) map[loosening]bool {
	moves := map[loosening]bool{}
	for _, c := range f.Constraints {
		links, _ := linear.Split(c.Expr.Terms, f.First)
		for _, t := range links {
			if numeric.IsFinite(c.Lower) {
				moves[loosening{t.Var, t.Coef > 0}] = true
			}
			if numeric.IsFinite(c.Upper) {
				moves[loosening{t.Var, t.Coef < 0}] = true
			}
		}
		for _, q := range c.Expr.Products {
			moves[loosening{q.Leader, true}], moves[loosening{q.Leader, false}] = true, true
		}
	}
	return moves
}
