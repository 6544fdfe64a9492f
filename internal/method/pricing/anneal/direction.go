package anneal

import (
	"math"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// A course is the state of one move: the points x + t direction, for t from 0 to length.
type course struct {
	direction []float64
	turned    marks
	// whole says that a variable with a step moves, so that t must be whole.
	whole  bool
	length float64
	// switching says that switches are pushed as readily as other variables.
	switching bool
	// pending has the variables whose rules are yet to be mended.
	pending            []int
	concerned, checked marks
	lines              []line
	// upcoming has each follower's next change of mind, and passed those so far.
	upcoming, passed []change
	lead             menu.Affine
}

// memory is the number of moves that count as recent.
const memory = 2000

// moveAny moves a variable at random. One whose moves take much more work than usual is drawn less often.
func (a *Annealer) moveAny(temperature float64) {
	v := a.movable[a.random.IntN(len(a.movable))]
	for a.effort[v]*a.random.Float64() > a.usual {
		v = a.movable[a.random.IntN(len(a.movable))]
	}
	before := a.work
	a.losses -= a.losses / memory
	a.move(v, temperature)
	work := float64(a.work - before)
	a.effort[v] += (work - a.effort[v]) / 4
	a.usual += (work - a.usual) / 64
}

// move tries a direction that begins with one variable.
func (a *Annealer) move(v int, temperature float64) {
	a.work += 150
	if dependents := a.dependents[v]; len(dependents) > 0 {
		a.retie(dependents[a.random.IntN(len(dependents))].follower, temperature)
	}
	if a.begin(v) && a.mend() && a.survey() {
		for a.random.Float64() < tuning.hold && a.bend() {
			if !a.mend() || !a.survey() {
				a.length = 0
				break
			}
		}
		if a.length > 0 {
			a.walk(temperature)
		}
	}
	for _, v := range a.turned.list {
		a.direction[v] = 0
	}
	a.turned.clear()
	a.whole, a.pending = false, a.pending[:0]
}

// begin moves a variable up or down, by a distance that decides which others are pushed.
func (a *Annealer) begin(v int) bool {
	span, step, sign := a.market.Box[v], a.market.Steps[v], float64(2*a.random.IntN(2)-1)
	a.switching = a.isSwitch(v) && a.random.IntN(2) == 0
	if menu.End(span, sign) == a.x[v] {
		sign = -sign
	}
	distance := span.Upper - span.Lower
	if !span.Bounded() {
		distance = max(1, math.Abs(a.x[v]))
	}
	switch {
	case len(a.rules[v]) > 0 && a.random.IntN(2) == 0:
		distance *= math.Exp(-5 * a.random.Float64())
	case step != 0:
		distance = step
	default:
		distance /= 1024
	}
	return a.turn(v, sign*distance) != 0
}

// isSwitch reports whether a variable has two values at most.
func (a *Annealer) isSwitch(v int) bool {
	return a.market.Box[v].Upper-a.market.Box[v].Lower <= a.market.Steps[v]
}

// turn adds to a variable's move, rounded away from 0 to its step and cut off at the box. It returns what it added.
func (a *Annealer) turn(v int, distance float64) float64 {
	room, step := menu.End(a.market.Box[v], distance)-a.x[v]-a.direction[v], a.market.Steps[v]
	distance = math.Copysign(min(menu.CeilTo(math.Abs(distance), step), math.Abs(room)), distance)
	if step != 0 {
		distance = step * math.Round(distance/step)
	}
	if distance != 0 {
		a.direction[v] += distance
		a.turned.add(v)
		a.whole, a.pending = a.whole || step != 0, append(a.pending, v)
	}
	return distance
}

// mend pushes variables until the rules in x alone hold at t = 1.
func (a *Annealer) mend() bool {
	for pushes := 0; len(a.pending) > 0; {
		last := len(a.pending) - 1
		v := a.pending[last]
		a.pending = a.pending[:last]
		for _, entry := range a.rules[v] {
			rule := &a.market.Rules[entry.Var]
			if rule.OnSales || entry.Coef*a.direction[v] < 0 {
				continue
			}
			room, rate, slack := a.headroom(rule)
			for excess := rate - room; excess > slack; pushes++ {
				relief := a.push(rule.Terms, excess)
				if relief == 0 || pushes > tuning.mostPushes {
					return false
				}
				excess -= relief
			}
		}
	}
	return true
}

// headroom is what the point leaves of a rule in x alone, how fast the direction uses that up, and the round-off in those.
func (a *Annealer) headroom(rule *menu.Rule) (room, rate, slack float64) {
	room = rule.Limit
	for _, t := range rule.Terms {
		part, change := t.Coef*a.x[t.Var], t.Coef*a.direction[t.Var]
		room, rate, slack = room-part, rate+change, slack+math.Abs(part)+math.Abs(change)
	}
	a.work += int64(10 + 2*len(rule.Terms))
	return max(0, room), rate, numeric.Digits * slack
}

// push lowers a sum by moving one of its variables, and returns by how much. It favours variables that are in few rules,
// and never sends one back.
func (a *Annealer) push(terms []models.Term, excess float64) float64 {
	const lastResort = 1e-9
	var picked models.Term
	total := 0.0
	for _, t := range terms {
		span, step := a.market.Box[t.Var], a.market.Steps[t.Var]
		room := math.Abs(menu.End(span, -t.Coef) - a.x[t.Var] - a.direction[t.Var])
		if t.Coef*a.direction[t.Var] > 0 || room <= step/2 {
			continue
		}
		weight := 1 / float64(1+len(a.rules[t.Var]))
		weight *= weight
		if !a.switching && a.isSwitch(t.Var) {
			weight *= lastResort
		}
		total += weight
		if a.random.Float64()*total < weight {
			picked = t
		}
	}
	a.work += int64(20 + 8*len(terms))
	if total == 0 {
		return 0
	}
	return -picked.Coef * a.turn(picked.Var, -excess/picked.Coef)
}

// bend pushes a variable so that the first follower to change its mind doesn't.
func (a *Annealer) bend() bool {
	if len(a.upcoming) == 0 {
		return false
	}
	first := a.upcoming[0]
	f := &a.followers[first.follower]
	if first.line < 0 {
		return false
	}
	a.lead.SetDifference(f.Options[f.choice].Cost, f.Options[a.lines[first.line].option].Cost)
	rate := linear.Dot(a.lead.Terms, a.direction)
	return rate > 0 && a.push(a.lead.Terms, rate) != 0
}

// measure finds how far the box and the rules in x alone let the direction go.
func (a *Annealer) measure() {
	a.length = math.Inf(1)
	for _, v := range a.turned.list {
		if a.direction[v] == 0 {
			continue
		}
		a.length = min(a.length, (menu.End(a.market.Box[v], a.direction[v])-a.x[v])/a.direction[v])
		for _, entry := range a.rules[v] {
			rule := &a.market.Rules[entry.Var]
			if rule.OnSales || entry.Coef*a.direction[v] < 0 || a.checked.has[entry.Var] {
				continue
			}
			a.checked.add(entry.Var)
			if room, rate, slack := a.headroom(rule); rate > slack {
				a.length = min(a.length, room/rate)
			}
		}
	}
	a.checked.clear()
	if a.whole {
		a.length = math.Floor(a.length + numeric.Tie)
	}
}
