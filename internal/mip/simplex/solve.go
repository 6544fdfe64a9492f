package simplex

import (
	"math"
	"slices"
)

// Status says how a solve ended.
type Status int8

// The statuses.
const (
	Optimal    Status = iota // within the tolerances; Bound says how much is proven
	Infeasible               // proven
	CutOff                   // Bound has reached the cutoff
	Unbounded                // X is a ray, within the tolerances, so there is no optimum
	Stopped                  // by the limit on pivots
	Failed                   // the numbers are too hard
)

// Tolerances, in scaled units. They steer the pivots, and no proof rests on them.
const (
	primalTolerance = 1e-9
	dualTolerance   = 1e-9
	// far is the size from which on a bound is only used if the LP has no optimum without it.
	far = 1e7
	// firstNudge is the relative change of costs that ends a stall.
	firstNudge = 1e-6
)

// Solve pivots from the present basis, at most so many times, until it is optimal or its bound reaches the cutoff.
func (lp *LP) Solve(cutoff float64, pivots int) Status {
	const attempts = 8
	lp.Bound, lp.allowance, lp.nudge = math.Inf(-1), pivots, firstNudge
	if !lp.findMovable() {
		lp.Bound = math.Inf(1)
		return Infeasible
	}
	if !lp.scaled {
		lp.scaleCosts()
	}
	for attempt := range attempts {
		if status := lp.start(); status != Optimal {
			return status
		}
		status := lp.iterate((cutoff - lp.offset) / lp.costUnit)
		if status == Infeasible {
			lp.Bound = math.Inf(1)
			return status
		}
		if status == Failed {
			lp.recover(attempt)
			continue
		}
		lp.Bound = lp.offset + lp.costUnit*lp.prove()
		switch {
		case lp.Bound >= cutoff:
			return CutOff
		case status == Stopped:
			lp.Objective = lp.offset + lp.costUnit*lp.estimate
			return Stopped
		case status == CutOff:
			cutoff = math.Inf(1) // it was only the nudges
		case lp.dualFeasible():
			lp.readPoint()
			return Optimal
		default:
			lp.nudge /= 30
		}
		lp.Bound = math.Inf(-1)
	}
	return Failed
}

// findMovable reports false if some bounds cross.
func (lp *LP) findMovable() bool {
	lp.movable, lp.movableEntries = lp.movable[:0], 0
	for v, lower := range lp.lower {
		if upper := lp.upper[v]; lower > upper {
			return false
		} else if lower < upper {
			lp.movable = append(lp.movable, int32(v))
			if v < lp.n {
				lp.movableEntries += len(lp.columns[v])
			}
		}
	}
	lp.work += int64(100 + 2*len(lp.lower))
	return true
}

// recover prepares another attempt: first with a new decomposition, and then from the slacks.
func (lp *LP) recover(attempt int) {
	lp.factored, lp.priced = false, false
	if attempt > 0 {
		slacks := slices.Repeat([]Place{AtLower}, len(lp.place))
		clear(slacks[lp.n:])
		lp.SetBasis(slacks)
	}
}

// start finds a basis that is dual feasible, and its values. It returns Optimal if there is one.
func (lp *LP) start() Status {
	if !lp.factored {
		lp.refactor()
	}
	if !lp.priced {
		lp.price(false)
	}
	for _, reach := range [2]float64{far, math.Inf(1)} {
		if lp.seat(reach) {
			break
		}
		if status := lp.seekDualFeasible(reach); status != Optimal {
			return status
		}
		if lp.seat(reach) {
			break
		}
		if math.IsInf(reach, 1) {
			return Unbounded
		}
	}
	lp.computeValues()
	return Optimal
}

// seat puts each variable that isn't basic at the bound that its reduced cost favours. It reports false if one has no
// such bound within reach.
func (lp *LP) seat(reach float64) bool {
	feasible := true
	for v, place := range lp.place {
		if place == Basic {
			continue
		}
		lower, upper, reduced := lp.lower[v], lp.upper[v], lp.reduced[v]
		// A far bound is within reach of a variable that is there already, or that can't be at 0.
		low := lower > -reach || (place == AtLower && lp.value[v] == lower || upper <= -reach) && !math.IsInf(lower, 0)
		high := upper < reach || (place == AtUpper && lp.value[v] == upper || lower >= reach) && !math.IsInf(upper, 0)
		switch {
		case high && (!low || reduced < -dualTolerance || place == AtUpper && reduced <= dualTolerance):
			lp.place[v], lp.value[v] = AtUpper, upper
			feasible = feasible && reduced <= dualTolerance
		case low:
			lp.place[v], lp.value[v] = AtLower, lower
			feasible = feasible && reduced >= -dualTolerance
		default:
			lp.place[v], lp.value[v] = Free, 0
			feasible = feasible && math.Abs(reduced) <= dualTolerance
		}
	}
	lp.work += int64(3 * len(lp.place))
	return feasible
}

// seekDualFeasible solves the LP over its directions, within a box. That optimum is a dual feasible basis if there
// is one, and else a ray (Koberstein, 2005).
func (lp *LP) seekDualFeasible(reach float64) Status {
	lower, upper := lp.lower, lp.upper
	lp.lower, lp.upper = make([]float64, len(lower)), make([]float64, len(upper))
	for v := range lower {
		if lower[v] <= -reach && lower[v] < upper[v] {
			lp.lower[v] = -1
		}
		if upper[v] >= reach && lower[v] < upper[v] {
			lp.upper[v] = 1
		}
	}
	lp.findMovable()
	status := Failed
	for range 4 {
		lp.seat(far)
		lp.computeValues()
		status = lp.iterate(math.Inf(1))
		if !lp.factored {
			lp.refactor()
		}
		lp.price(false)
		if status == Stopped || status == Optimal && lp.dualFeasible() {
			break
		}
		status, lp.nudge = Failed, lp.nudge/30
	}
	lp.readPoint()
	lp.lower, lp.upper = lower, upper
	lp.findMovable()
	return status
}

func (lp *LP) dualFeasible() bool {
	for _, v := range lp.movable {
		reduced := lp.reduced[v]
		if place := lp.place[v]; float64(place)*reduced < -dualTolerance || place == Free && reduced > dualTolerance {
			return false
		}
	}
	return true
}

// computeValues works the basic variables out from the others.
func (lp *LP) computeValues() {
	lp.estimate = 0
	for v, place := range lp.place {
		if value := lp.value[v]; place != Basic && value != 0 {
			lp.loadColumn(v, -value)
			lp.estimate += value * lp.shifted[v]
		}
	}
	lp.factor.solve(&lp.column, false)
	for s, v := range lp.basis {
		lp.slots[s] = slot{lp.column.dense[s], lp.lower[v], lp.upper[v]}
		lp.estimate += lp.column.dense[s] * lp.shifted[v]
	}
	lp.work += int64(len(lp.place) + 3*len(lp.basis))
}

// loadColumn adds a multiple of a variable's column of [A -I] to the next solve.
func (lp *LP) loadColumn(v int, multiple float64) {
	if v >= lp.n {
		lp.factor.load(v-lp.n, -multiple)
		return
	}
	for _, t := range lp.columns[v] {
		lp.factor.load(t.Var, multiple*t.Coef)
	}
	lp.work += int64(len(lp.columns[v]))
}

func (lp *LP) readPoint() {
	copy(lp.X, lp.value)
	for s, v := range lp.basis {
		if int(v) < lp.n {
			lp.X[v] = lp.slots[s].value
		}
	}
	sum := 0.0
	for j, value := range lp.X {
		if value < lp.lower[j] {
			value = lp.lower[j]
		} else if value > lp.upper[j] {
			value = lp.upper[j]
		}
		sum += value * lp.cost[j]
		lp.X[j] = value * lp.unit[j]
	}
	lp.Objective = lp.offset + lp.costUnit*sum
	lp.work += int64(3 * lp.n)
}
