package bundles

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// A vertex is a dual simplex for LPs with few variables and very many rows, which it never stores:
// maximise c·x over rows a·x <= b. It holds the optimum of the n rows that meet at x, and each cut swaps
// one of them for a violated row. So value never rises, and is a bound at every step.
type vertex struct {
	n     int
	x     []float64
	value float64
	// edges has n rows of n: moving by -edges[k] slackens row k by 1 and keeps the others tight.
	edges []float64
	duals []float64 // c·edges[k], never negative
	rates []float64
}

// reset starts from the upper bounds, which are optimal because no c is negative.
func (v *vertex) reset(c, upper []float64) {
	n := len(c)
	v.n, v.value = n, 0
	v.x, v.duals, v.rates = append(v.x[:0], upper...), append(v.duals[:0], c...), append(v.rates[:0], c...)
	if cap(v.edges) < n*n {
		v.edges = make([]float64, 2*n*n)
	}
	v.edges = v.edges[:n*n]
	clear(v.edges)
	for j := range n {
		v.edges[j*n+j] = 1
		v.value += c[j] * upper[j]
	}
}

// extend makes it another vertex with one more variable, at its upper bound.
func (v *vertex) extend(from *vertex, c, upper float64) {
	n := from.n + 1
	v.n, v.value = n, from.value+c*upper
	v.x, v.duals, v.rates = append(append(v.x[:0], from.x...), upper), append(append(v.duals[:0], from.duals...), c), append(append(v.rates[:0], from.x...), 0)
	v.edges = slices.Grow(v.edges[:0], n*n)[:n*n]
	clear(v.edges)
	for k := range from.n {
		copy(v.edges[k*n:], from.edges[k*from.n:][:from.n])
	}
	v.edges[n*n-1] = 1
}

// cut enforces a row a·x <= b that x breaks by excess. It reports false if no point keeps
// that row together with the present ones.
func (v *vertex) cut(a []models.Term, excess float64) bool {
	const smallestPivot = numeric.Whole
	n, leaving, ratio := v.n, -1, math.Inf(1)
	for k := range n {
		edge, rate := v.edges[k*n:k*n+n], 0.0
		for _, t := range a {
			rate += t.Coef * edge[t.Var]
		}
		if math.Abs(rate) < numeric.Noise {
			rate = 0
		}
		v.rates[k] = rate
		if rate > smallestPivot && v.duals[k] < ratio*rate {
			leaving, ratio = k, v.duals[k]/rate
		}
	}
	if leaving < 0 {
		return false
	}
	pivot, scale := v.edges[leaving*n:leaving*n+n], 1/v.rates[leaving]
	x := v.x[:len(pivot)]
	for j := range pivot {
		pivot[j] *= scale
		x[j] -= excess * pivot[j]
	}
	for k, rate := range v.rates {
		if rate == 0 || k == leaving {
			continue
		}
		edge := v.edges[k*n:][:len(pivot)]
		for j, p := range pivot {
			edge[j] -= rate * p
		}
		v.duals[k] = max(0, v.duals[k]-rate*ratio)
	}
	v.duals[leaving] = ratio
	v.value -= excess * ratio
	return true
}
