package simplex

import (
	"math"

	"bilc/internal/base/numeric"
)

const (
	// smallestPivot is the least entry of the tableau that is pivoted on while there is a choice, and lastResort the least ever.
	smallestPivot, lastResort = 1e-7, 1e-11
	// drift is how far a pivot found by its row may differ from the same one found by its column.
	drift = 1e-7
	// patience is the number of pivots that may gain nothing before the costs are nudged.
	patience = 12
	// tolerable is an excess that is let stand if no pivot mends it and nothing proves it.
	tolerable = 1e-6
)

// pivoting is the working memory of the pivots.
type pivoting struct {
	// row is the leaving variable's row of the inverse, and tableau its row of the tableau.
	row     vector
	tableau []float64
	// column is the entering variable's column of the tableau.
	column, extra vector

	candidates     []candidate
	before         []int32
	movableEntries int
	allowance      int
	nudge          float64
}

// A candidate can enter: moving it mends the leaving variable at some rate, and costs so much for each unit.
type candidate struct {
	variable   int32
	rate, cost float64
}

// iterate runs the dual simplex, from a dual feasible basis and its values.
func (lp *LP) iterate(cutoff float64) Status {
	const longRun = 40 // pivots, after which the values are worked out again before they are believed
	for stalled, run := 0, 0; ; {
		if lp.estimate >= cutoff {
			return CutOff
		}
		s, excess := lp.leaving()
		switch {
		case s < 0 && run > longRun:
			lp.computeValues()
			run = 0
			continue
		case s < 0:
			return Optimal
		case lp.allowance <= 0:
			return Stopped
		}
		lp.allowance--
		before := lp.estimate
		switch status := lp.step(s, excess); {
		case status == Failed && len(lp.factor.retired) > 0, status == Optimal && lp.factor.worn():
			lp.refresh()
			run = 0
		case status != Optimal:
			return status
		}
		run++
		stalled++
		if lp.estimate > before+negligible {
			stalled = 0
		} else if stalled > patience && !lp.nudged {
			lp.nudgeCosts()
		}
	}
}

// refresh decomposes the basis again, and works out all that depends on it.
func (lp *LP) refresh() {
	lp.refactor()
	lp.price(true)
	if !lp.seat(far) {
		for _, v := range lp.movable {
			if place := lp.place[v]; place == Free || float64(place)*lp.reduced[v] < 0 {
				lp.shift(v, -lp.reduced[v])
			}
		}
	}
	lp.computeValues()
}

func (lp *LP) shift(v int32, by float64) {
	lp.shifted[v] += by
	lp.reduced[v] += by
	lp.estimate += by * lp.value[v]
}

// nudgeCosts moves each reduced cost away from 0 by an amount of its own, so that no two tie.
func (lp *LP) nudgeCosts() {
	for _, v := range lp.movable {
		if place := lp.place[v]; place == AtLower || place == AtUpper {
			_, random := math.Modf(float64(int64(v)+lp.Pivots) * math.Phi)
			lp.shift(v, float64(place)*lp.nudge*(1+random)*(0.1+math.Abs(lp.cost[v])))
		}
	}
	lp.nudged, lp.priced = true, false
}

// leaving picks the slot whose variable is furthest outside its bounds, by the steepest edge. The excess is negative below.
func (lp *LP) leaving() (chosen int, excess float64) {
	chosen, best := -1, 0.0
	for s := range lp.slots {
		at := &lp.slots[s]
		off := at.value - at.upper
		if off <= primalTolerance {
			off = at.value - at.lower
			if off >= -primalTolerance {
				continue
			}
		}
		if weight := lp.weight[lp.basis[s]]; off*off > best*weight && math.Abs(off) > 1e-3*primalTolerance*math.Abs(at.value) {
			chosen, excess, best = s, off, off*off/weight
		}
	}
	lp.work += int64(60 + 2*len(lp.slots))
	return chosen, excess
}

// step makes the variable at a slot leave. It returns Optimal if the search can go on.
func (lp *LP) step(s int, excess float64) Status {
	sign := math.Copysign(1, excess)
	lp.factor.solveRow(s, &lp.row)
	lp.computeTableau()
	entering, flips := lp.ratioTest(sign, math.Abs(excess), smallestPivot)
	if entering < 0 {
		if lp.refutes(sign) {
			return Infeasible
		}
		if len(lp.factor.retired) > 0 {
			return Failed
		}
		if math.Abs(excess) <= tolerable {
			lp.slots[s].lower, lp.slots[s].upper = lp.slots[s].lower-2*tolerable, lp.slots[s].upper+2*tolerable
			return Optimal
		}
		lp.factor.solveRow(s, &lp.row)
		lp.computeTableau()
		entering, flips = lp.ratioTest(sign, math.Abs(excess), lastResort)
		if entering < 0 {
			return Failed
		}
	}
	lp.loadColumn(int(entering), 1)
	lp.factor.solve(&lp.column, true)
	pivot := lp.column.dense[s]
	if off := math.Abs(pivot - lp.tableau[entering]); off > drift*math.Abs(pivot) && (len(lp.factor.retired) > 0 || off > 1e-3*math.Abs(pivot)) {
		return Failed
	}
	lp.flip(flips)
	lp.updateWeights(s, entering, pivot)
	lp.exchange(s, entering, sign, pivot)
	return Optimal
}

// computeTableau multiplies the row of the inverse by the matrix, by rows or by columns, whichever is less work.
func (lp *LP) computeTableau() {
	tableau, row, byRows := lp.tableau, lp.row.dense, lp.n/4
	for _, i := range lp.row.index {
		byRows += len(lp.rows[i])
	}
	if byRows < lp.movableEntries {
		clear(tableau)
		for _, i := range lp.row.index {
			multiple := row[i]
			tableau[lp.n+int(i)] = -multiple
			for _, t := range lp.rows[i] {
				tableau[t.Var] += multiple * t.Coef
			}
		}
		lp.work += int64(byRows)
		return
	}
	for _, v := range lp.movable {
		sum := 0.0
		if int(v) >= lp.n {
			sum = -row[int(v)-lp.n]
		} else if lp.place[v] != Basic {
			for _, t := range lp.columns[v] {
				sum += row[t.Var] * t.Coef
			}
		}
		tableau[v] = sum
	}
	lp.work += int64(lp.movableEntries + 2*len(lp.movable))
}

// ratioTest picks the variable to enter, or -1, and those that flip to their other bound on the way (Fourer, 1994).
// Among near ties it takes the largest pivot (Harris, 1973).
func (lp *LP) ratioTest(sign, excess, smallest float64) (entering int32, flips []candidate) {
	// Each variable is written down, and then counted or not, since no processor can guess which.
	lp.candidates = resized(lp.candidates, len(lp.movable))
	all, count, first := lp.candidates, 0, math.Inf(1)
	tableau, places, reduced := lp.tableau, lp.place[:len(lp.tableau)], lp.reduced[:len(lp.tableau)]
	for _, v := range lp.movable {
		entry, direction := sign*tableau[v], float64(places[v])
		if places[v] == Free {
			direction = math.Copysign(1, entry)
		}
		all[count] = candidate{v, entry * direction, direction * reduced[v]}
		counts := 0
		if entry*direction > smallest {
			counts = 1
		}
		count += counts
	}
	all = all[:count]
	for _, c := range all {
		if c.cost+dualTolerance < first*c.rate {
			first = (c.cost + dualTolerance) / c.rate
		}
	}
	lp.work += int64(2*len(lp.movable) + 6*len(all))

	// Groups of near ties are passed while flipping them leaves some excess.
	passed, best, bestPassed := 0, candidate{variable: -1}, 0
	for limit := first; passed < len(all); {
		end, largest, next := passed, candidate{}, math.Inf(1)
		limit += numeric.RoundOff * math.Abs(limit) // the tolerance is lost on a large cost, and the group must have a member
		for k := passed; k < len(all); k++ {
			c := all[k]
			if c.cost > limit*c.rate {
				if c.cost+dualTolerance < next*c.rate {
					next = (c.cost + dualTolerance) / c.rate
				}
				continue
			}
			all[k], all[end] = all[end], c
			end++
			excess -= c.rate * (lp.upper[c.variable] - lp.lower[c.variable])
			if c.rate > largest.rate {
				largest = c
			}
		}
		if largest.rate >= min(0.1*best.rate, 0.01) && largest.rate > 0 {
			best, bestPassed = largest, passed
		}
		lp.work += int64(2 * (len(all) - passed))
		if excess <= primalTolerance || passed > 64 && len(all)-passed > 64 {
			return best.variable, all[:bestPassed]
		}
		passed, limit = end, next
	}
	return -1, nil
}

// flip moves variables to their other bounds.
func (lp *LP) flip(flips []candidate) {
	if len(flips) == 0 {
		return
	}
	for _, c := range flips {
		v, to := c.variable, lp.lower[c.variable]
		if lp.place[v] == AtLower {
			to = lp.upper[v]
		}
		lp.loadColumn(int(v), to-lp.value[v])
		lp.estimate += lp.reduced[v] * (to - lp.value[v])
		lp.place[v], lp.value[v] = -lp.place[v], to
	}
	lp.factor.solve(&lp.extra, false)
	for _, s := range lp.extra.index {
		lp.slots[s].value -= lp.extra.dense[s]
	}
}

// updateWeights keeps each weight the squared length of its row of the inverse (Forrest and Goldfarb, 1992).
func (lp *LP) updateWeights(s int, entering int32, pivot float64) {
	const leastWeight = 1e-4
	own := 0.0
	for _, i := range lp.row.index {
		value := lp.row.dense[i]
		own += value * value
		lp.factor.load(int(i), value)
	}
	lp.factor.solve(&lp.extra, false)
	for _, other := range lp.column.index {
		ratio, weight := lp.column.dense[other]/pivot, &lp.weight[lp.basis[other]]
		*weight += ratio * (ratio*own - 2*lp.extra.dense[other])
		if least := leastWeight * (1 + ratio*ratio); *weight < least && int(other) != s {
			*weight = least
		}
	}
	lp.weight[entering] = max(leastWeight, own/(pivot*pivot))
	lp.work += int64(6*len(lp.column.index) + 2*len(lp.row.index))
}

// exchange swaps the variable at a slot for the entering one.
func (lp *LP) exchange(s int, entering int32, sign, pivot float64) {
	leaving, at, place := lp.basis[s], lp.lower[lp.basis[s]], AtLower
	if sign > 0 {
		at, place = lp.upper[leaving], AtUpper
	}
	if sign*lp.reduced[entering]/pivot < 0 {
		lp.shift(entering, -lp.reduced[entering]) // it was a hair on the wrong side
	}
	move := (lp.slots[s].value - at) / pivot
	for _, other := range lp.column.index {
		lp.slots[other].value -= move * lp.column.dense[other]
	}
	lp.estimate += move * lp.reduced[entering]
	step := lp.reduced[entering] / pivot
	if step != 0 {
		for _, v := range lp.movable {
			lp.reduced[v] -= step * lp.tableau[v]
		}
	}
	lp.reduced[entering], lp.reduced[leaving] = 0, -step
	lp.slots[s] = slot{lp.value[entering] + move, lp.lower[entering], lp.upper[entering]}
	lp.place[leaving], lp.value[leaving], lp.place[entering], lp.basis[s] = place, at, Basic, entering
	lp.factor.update(s, pivot)
	lp.priced = false
	lp.Pivots++
	lp.work += int64(100 + len(lp.movable) + len(lp.column.index))
}
