package simplex

import "math"

const (
	primalTolerance = 1e-7
	dualTolerance   = 1e-11
	smallestPivot   = 1e-7
	negligible      = 1e-13
)

// iterate pivots from the present basis, which the bounds on every column keep dual feasible.
func (lp *LP) iterate(cutoff float64) (bound float64, solved bool) {
	bound = lp.price()
	if bound <= cutoff {
		return bound, true
	}
	lp.seat()
	for pivots := range 1000 + 50*len(lp.rhs) {
		place, excess := lp.leaving()
		if place < 0 {
			if pivots > 0 {
				bound = lp.price()
			}
			return bound, true
		}
		column := lp.entering(place, excess)
		if column < 0 {
			if lp.refuted() {
				return math.Inf(-1), true
			}
			break
		}
		step, ok := lp.pivot(place, column, excess)
		if !ok {
			break
		}
		if bound -= math.Abs(step * excess); bound <= cutoff {
			if bound = lp.price(); bound <= cutoff {
				return bound, true
			}
		}
	}
	return lp.price(), false
}

// seat puts each column that isn't basic at the bound that its reduced cost favours.
func (lp *LP) seat() {
	shift := lp.rho
	clear(shift)
	for j, x := range lp.X {
		if lp.position[j] >= 0 {
			continue
		}
		value := lp.Lower[j]
		if reduced := lp.Reduced[j]; reduced > 10*dualTolerance || reduced > -10*dualTolerance && x == lp.Upper[j] {
			value = lp.Upper[j]
		}
		if lp.X[j] = value; value != x {
			for _, e := range lp.entries[j] {
				shift[e.row] += e.coef * (value - x)
			}
		}
	}
	for i, amount := range shift {
		if amount == 0 {
			continue
		}
		for place, coef := range lp.inverse[i] {
			lp.X[lp.basis[place]] -= amount * coef
		}
		lp.Work += len(shift)
	}
}

// leaving picks the basic column that is furthest outside its bounds. The excess is negative if it is below.
func (lp *LP) leaving() (place int, excess float64) {
	place, best := -1, 0.0
	for p, j := range lp.basis {
		off := lp.X[j] - lp.Upper[j]
		if off <= primalTolerance {
			if off = lp.X[j] - lp.Lower[j]; off >= -primalTolerance {
				continue
			}
		}
		if score := off * off / lp.weights[p]; score > best {
			place, excess, best = p, off, score
		}
	}
	return place, excess
}

// entering computes the tableau's row, and picks the column whose reduced cost first reaches 0.
// Among near ties it takes the largest pivot (Harris).
func (lp *LP) entering(place int, excess float64) int {
	for i := range lp.rho {
		lp.rho[i] = lp.inverse[i][place]
	}
	sign, limit := math.Copysign(1, excess), math.Inf(1)
	// helps is the rate at which moving a column off its bound mends the leaving one.
	helps := func(j int) float64 {
		if lp.X[j] == lp.Lower[j] {
			return sign * lp.rates[j]
		}
		return -sign * lp.rates[j]
	}
	for _, j := range lp.movable {
		if lp.rates[j] = 0; lp.position[j] >= 0 {
			continue
		}
		lp.rates[j] = lp.dot(j, lp.rho)
		if rate := helps(j); rate > smallestPivot {
			if room := math.Abs(lp.Reduced[j]) + dualTolerance; room < limit*rate {
				limit = room / rate
			}
		}
	}
	column, largest := -1, smallestPivot
	for _, j := range lp.movable {
		if rate := helps(j); rate > largest && math.Abs(lp.Reduced[j]) <= limit*rate {
			column, largest = j, rate
		}
	}
	lp.Work += 2*len(lp.rho) + 8*len(lp.movable)
	return column
}

// pivot swaps the columns, and returns the step of the duals. It fails if the inverse has decayed.
func (lp *LP) pivot(place, column int, excess float64) (float64, bool) {
	alpha := lp.alpha
	clear(alpha)
	for _, e := range lp.entries[column] {
		subtract(alpha, lp.inverse[e.row], -e.coef)
	}
	pivot := alpha[place]
	if math.Abs(pivot) < smallestPivot/2 || math.Abs(pivot) > 1e9 {
		return 0, false
	}
	left, move, step := lp.basis[place], excess/pivot, lp.Reduced[column]/pivot
	weight := lp.weights[place] / (pivot * pivot)
	for p, rate := range alpha {
		if rate != 0 {
			lp.X[lp.basis[p]] -= move * rate
			lp.weights[p] = max(lp.weights[p], rate*rate*weight)
		}
	}
	lp.X[column] += move
	if lp.X[left] = lp.Lower[left]; excess > 0 {
		lp.X[left] = lp.Upper[left]
	}
	for _, j := range lp.movable {
		lp.Reduced[j] -= step * lp.rates[j]
	}
	lp.Reduced[column], lp.Reduced[left] = 0, -step
	for i, rho := range lp.rho {
		if math.Abs(rho) < negligible {
			lp.inverse[i][place] = 0
			continue
		}
		lp.duals[i] += step * rho
		subtract(lp.inverse[i], alpha, rho/pivot)
		lp.inverse[i][place] = rho / pivot
		lp.Work += len(alpha) / 2
	}
	if lp.weights[place] = max(weight, 1); weight > 1e4 {
		for p := range lp.weights {
			lp.weights[p] = 1
		}
	}
	lp.basis[place], lp.position[column], lp.position[left] = column, place, -1
	lp.pivots++
	return step, true
}

// subtract takes factor times b from a.
func subtract(a, b []float64, factor float64) {
	b = b[:len(a)]
	for i := range a {
		a[i] -= factor * b[i]
	}
}
