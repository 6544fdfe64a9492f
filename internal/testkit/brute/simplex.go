package brute

import (
	"math"

	"bilc/internal/base/list"

	"gonum.org/v1/gonum/floats"
)

// eps is the tolerance of every comparison. It is safe because the generated numbers are small and have few digits.
const eps = 1e-9

// A dictionary holds max c·x with A x <= b and x >= 0, as basic variables in terms of the others.
// Row i reads basic[i] = rhs - sum of cells[i][j] * nonbasic[j], with rhs in the last column.
// The last two rows are the objective and the objective of phase one.
type dictionary struct {
	cells           [][]float64
	basic, nonbasic []int
}

// artificial is the variable of phase one. Bland's rule prefers it as the lowest index.
const artificial = -1

// simplex maximises c·x with a x <= b and x >= 0. It returns nil if there is no such x, and
// otherwise the best x or, if the objective is unbounded, a feasible one.
func simplex(a [][]float64, b, c []float64) (x []float64, unbounded bool) {
	d := newDictionary(a, b, c)
	if !d.findFeasible() {
		return nil, false
	}
	unbounded = !d.improve(len(b), false)
	x = make([]float64, len(c))
	for i, v := range d.basic {
		if v != artificial && v < len(c) {
			x[v] = d.rhs(i)
		}
	}
	return x, unbounded
}

func newDictionary(a [][]float64, b, c []float64) *dictionary {
	m, n := len(b), len(c)
	d := &dictionary{cells: make([][]float64, m+2), basic: make([]int, m), nonbasic: make([]int, n+1)}
	store := make([]float64, (m+2)*(n+2))
	for i := range d.cells {
		d.cells[i] = store[i*(n+2) : (i+1)*(n+2)]
	}
	for i := range m {
		copy(d.cells[i], a[i])
		d.cells[i][n], d.cells[i][n+1] = -1, b[i]
		d.basic[i] = n + i
	}
	for j := range n {
		d.nonbasic[j] = j
		d.cells[m][j] = -c[j]
	}
	d.nonbasic[n] = artificial
	d.cells[m+1][n] = 1
	return d
}

func (d *dictionary) rhs(i int) float64 { return d.cells[i][len(d.nonbasic)] }

// findFeasible is phase one: it relaxes every row by the artificial variable, and minimises that.
func (d *dictionary) findFeasible() bool {
	m, worst := len(d.basic), 0
	for i := range m {
		if d.rhs(i) < d.rhs(worst) {
			worst = i
		}
	}
	if m == 0 || d.rhs(worst) >= -eps {
		return true
	}
	d.pivot(worst, len(d.nonbasic)-1)
	d.improve(m+1, true)
	if d.rhs(m+1) < -eps {
		return false
	}
	for i, v := range d.basic {
		if v == artificial {
			d.pivot(i, floats.MaxIdx(list.Map(d.cells[i][:len(d.nonbasic)], math.Abs)))
		}
	}
	return true
}

// improve pivots by Bland's rule until the given objective row is optimal, or returns false on a ray.
func (d *dictionary) improve(objective int, phaseOne bool) bool {
	for {
		enter := -1
		for j, v := range d.nonbasic {
			if (phaseOne || v != artificial) && d.cells[objective][j] < -eps && (enter < 0 || v < d.nonbasic[enter]) {
				enter = j
			}
		}
		if enter < 0 {
			return true
		}
		leave, least := -1, math.Inf(1)
		for i, v := range d.basic {
			if d.cells[i][enter] <= eps {
				continue
			}
			ratio := d.rhs(i) / d.cells[i][enter]
			if ratio < least-eps/100 || ratio <= least+eps/100 && v < d.basic[leave] {
				leave, least = i, ratio
			}
		}
		if leave < 0 {
			return false
		}
		d.pivot(leave, enter)
	}
}

func (d *dictionary) pivot(r, s int) {
	source := d.cells[r]
	inverse := 1 / source[s]
	for i, row := range d.cells {
		if i == r || row[s] == 0 {
			continue
		}
		factor := row[s] * inverse
		floats.AddScaled(row, -factor, source)
		row[s] = -factor
	}
	floats.Scale(inverse, source)
	source[s] = inverse
	d.basic[r], d.nonbasic[s] = d.nonbasic[s], d.basic[r]
}
