package simplex

import (
	"math"

	"bilc/internal/base/numeric"
)

// price works the duals and the reduced costs out afresh: for the shifted costs, or for the true ones, which ends the nudges.
func (lp *LP) price(shifted bool) {
	if !shifted {
		copy(lp.shifted, lp.cost)
		lp.nudged = false
	}
	for s, v := range lp.basis {
		if cost := lp.shifted[v]; cost != 0 {
			lp.factor.loadSlot(s, cost)
		}
	}
	lp.factor.solveTransposed(&lp.duals)
	copy(lp.reduced, lp.shifted)
	lp.combine(&lp.duals, 1, lp.reduced)
	lp.priced = !shifted
}

// combine takes sign times y [A -I] from the rates, and notes the sizes of their parts.
func (lp *LP) combine(y *vector, sign float64, rates []float64) {
	lp.magnitude = resized(lp.magnitude, len(rates))
	magnitude := lp.magnitude
	for v, rate := range rates {
		magnitude[v] = math.Abs(rate)
	}
	for _, i := range y.index {
		multiple := sign * y.dense[i]
		rates[lp.n+int(i)] += multiple
		for _, t := range lp.rows[i] {
			part := multiple * t.Coef
			rates[t.Var] -= part
			magnitude[t.Var] += math.Abs(part)
		}
		lp.work += int64(4 + 2*len(lp.rows[i]))
	}
	lp.work += int64(2 * len(rates))
}

// prove returns the bound that the basis's duals give for the true costs, in scaled units.
func (lp *LP) prove() float64 {
	lp.price(false)
	bound := lp.least(lp.reduced)
	if lp.estimate-bound <= numeric.Tie*(1+math.Abs(lp.estimate)) {
		return bound
	}
	// Noise in the duals may count against a bound that is far or missing.
	lp.refine(&lp.duals, 1, lp.cost, lp.reduced)
	return lp.least(lp.reduced)
}

// refine corrects multipliers by what they leave on the basic columns, drops those that are only noise, and works the rates out again.
func (lp *LP) refine(y *vector, sign float64, costs, rates []float64) {
	const enlarged = 1 << 30 // so that the solve doesn't neglect the correction
	for s, v := range lp.basis {
		left := rates[v]
		if int(v) < lp.n {
			var sum numeric.Sum
			if costs != nil {
				sum.Add(costs[v], 1)
			}
			for _, t := range lp.columns[v] {
				sum.Add(-sign*y.dense[t.Var], t.Coef)
			}
			left = sum.Value()
			lp.work += int64(4 * len(lp.columns[v]))
		}
		if math.Abs(left) < dualTolerance {
			lp.factor.loadSlot(s, enlarged*left)
		}
	}
	lp.factor.solveTransposed(&lp.extra)
	noise := 0.0
	for _, i := range y.index {
		noise = max(noise, negligible*math.Abs(y.dense[i]))
	}
	y.index = y.index[:0]
	for i, value := range y.dense {
		y.dense[i] = 0
		value += sign * lp.extra.dense[i] / enlarged
		// A multiplier of the wrong sign, however small, would count against a bound that the row doesn't have.
		wrong := sign*value > 0 && lp.lower[lp.n+i] < -far || sign*value < 0 && lp.upper[lp.n+i] > far
		if math.Abs(value) > noise && (!wrong || math.Abs(value) > dualTolerance) {
			y.set(int32(i), value)
		}
	}
	clear(rates)
	copy(rates, costs)
	lp.combine(y, sign, rates)
}

// least is a lower limit on the sum of rates times variables, within the bounds. A rate that is only the round-off of
// its parts counts as 0 against a far bound, so the limit is exact for coefficients that differ in their last digits.
func (lp *LP) least(rates []float64) float64 {
	sum, size := 0.0, 0.0
	for v, rate := range rates {
		magnitude := lp.magnitude[v]
		if rate == 0 && magnitude == 0 {
			continue
		}
		at := lp.lower[v]
		if rate < 0 {
			at = lp.upper[v]
		}
		if math.Abs(at) > 1024 && math.Abs(rate) <= numeric.Exact*magnitude {
			at = min(max(0, lp.lower[v]), lp.upper[v])
		}
		if math.IsInf(at, 0) {
			return math.Inf(-1)
		}
		sum += rate * at
		size += (magnitude + math.Abs(rate)) * math.Abs(at)
	}
	lp.work += int64(3 * len(rates))
	return sum - numeric.RoundOff*size
}

// refutes reports whether the row of the inverse that was last solved for proves that there is no point.
// The sign is that of the leaving variable's excess.
func (lp *LP) refutes(sign float64) bool {
	clear(lp.tableau)
	lp.combine(&lp.row, sign, lp.tableau)
	if lp.least(lp.tableau) > 0 {
		return true
	}
	lp.refine(&lp.row, sign, nil, lp.tableau)
	return lp.least(lp.tableau) > 0
}
