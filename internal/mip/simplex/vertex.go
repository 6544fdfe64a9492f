package simplex

import (
	"math"

	"bilc/internal/base/numeric"
)

// Refine makes X as exact as floating point allows, after a solve that was Optimal. It corrects the basic columns by what
// they leave of the tight rows, and puts a value that is only noise away from a bound, or from 0, on it.
func (lp *LP) Refine() {
	const enlarged = 1 << 30 // so that the solve doesn't neglect the correction
	for j, unit := range lp.unit[:lp.n] {
		lp.X[j] /= unit
	}
	for i, terms := range lp.rows {
		if lp.place[lp.n+i] != Basic {
			var left numeric.Sum
			left.Add(lp.value[lp.n+i], 1)
			for _, t := range terms {
				left.Add(-t.Coef, lp.X[t.Var])
			}
			lp.factor.load(i, enlarged*left.Value())
			lp.work += int64(4 * len(terms))
		}
	}
	lp.factor.solve(&lp.column, false)
	for s, v := range lp.basis {
		if int(v) >= lp.n {
			continue
		}
		value := lp.X[v] + lp.column.dense[s]/enlarged
		for _, round := range [3]float64{0, lp.lower[v], lp.upper[v]} {
			if math.Abs(value-round) <= negligible*max(1, math.Abs(value)) {
				value = round
			}
		}
		lp.X[v] = min(max(value, lp.lower[v]), lp.upper[v])
	}
	for j, unit := range lp.unit[:lp.n] {
		lp.X[j] *= unit
	}
}

// ReducedCosts gives each variable's reduced cost, as exact as floating point allows, after a solve that was Optimal.
// One that is only the round-off of its parts is 0.
func (lp *LP) ReducedCosts() []float64 {
	lp.refine(&lp.duals, 1, lp.cost, lp.reduced)
	reduced := make([]float64, len(lp.place))
	for v := range reduced {
		if math.Abs(lp.reduced[v]) > numeric.Exact*lp.magnitude[v] {
			reduced[v] = lp.Reduced(v)
		}
	}
	lp.priced = false
	return reduced
}

// Along is the sum of each column's weight times the distance that it moves as a variable that isn't basic moves by 1.
func (lp *LP) Along(variable int, weights []float64) (sum float64) {
	if !lp.factored {
		lp.refactor()
	}
	if variable < lp.n {
		sum = weights[variable] * lp.unit[variable]
	}
	lp.loadColumn(variable, 1)
	lp.factor.solve(&lp.column, false)
	for _, s := range lp.column.index {
		if j := lp.basis[s]; int(j) < lp.n {
			sum += weights[j] * lp.unit[j] * math.Abs(lp.column.dense[s])
		}
	}
	return sum / lp.unit[variable]
}

// Firm reports whether a reduced cost is too large for the LP's tolerances to have any bearing on it.
func (lp *LP) Firm(variable int, reduced float64) bool {
	const firm = 1e4 * dualTolerance
	return math.Abs(reduced)*lp.unit[variable] > firm*lp.costUnit
}
