// Package simplex is a dual simplex for small LPs that are solved again thousands of times, a few
// microseconds apart, where calling a full solver would cost more than the pivots.
//
// Every column is bounded. So any duals give a valid bound, and what Solve proves is worked out
// afresh from the LP's own numbers: round-off in the pivots can weaken a bound but never falsify it.
package simplex

import (
	"math"
	"slices"

	"bilc/models"
)

// An LP maximises over bounded columns. Its costs and coefficients should be of order 1.
type LP struct {
	// Lower and Upper may be changed between solves, within the bounds given at first.
	Lower, Upper []float64
	// X and Reduced hold the last solve's values and reduced costs. A column with no room has none.
	X, Reduced []float64
	// Work counts arithmetic steps.
	Work int

	// Columns are the structural ones, and then a slack for each row.
	structural int
	cost       []float64
	entries    [][]entry
	widest     []float64 // each structural column's upper bound at first
	rhs, duals []float64

	basis    []int
	position []int // each column's place in the basis, or -1
	// inverse[i] is the column of the basis's inverse that belongs to row i.
	inverse [][]float64
	weights []float64 // Devex, by place in the basis
	pivots  int       // since the inverse was exact

	movable    []int // the columns with room
	rho, alpha []float64
	rates      []float64
}

type entry struct {
	row  int
	coef float64
}

// New makes an LP with no rows, whose columns go from 0 to upper.
func New(cost, upper []float64) *LP {
	n := len(cost)
	return &LP{
		Lower: make([]float64, n), Upper: slices.Clone(upper), X: make([]float64, n), Reduced: make([]float64, n),
		structural: n, cost: slices.Clone(cost), entries: make([][]entry, n), widest: upper,
		position: slices.Repeat([]int{-1}, n), rates: make([]float64, n),
	}
}

// AddRow requires that the terms add up to at most rhs, or to exactly that.
func (lp *LP) AddRow(terms []models.Term, rhs float64, exactly bool) {
	row, slack, room := len(lp.rhs), rhs, rhs
	for i := range lp.inverse {
		// The inverse gains a row, minus the new row's basic part times the old inverse.
		sum := 0.0
		for _, t := range terms {
			if place := lp.position[t.Var]; place >= 0 {
				sum -= t.Coef * lp.inverse[i][place]
			}
		}
		lp.inverse[i] = append(lp.inverse[i], sum)
	}
	for _, t := range terms {
		lp.entries[t.Var] = append(lp.entries[t.Var], entry{row, t.Coef})
		slack -= t.Coef * lp.X[t.Var]
		room -= math.Min(0, t.Coef*lp.widest[t.Var])
	}
	if exactly {
		room = 0
	}
	unit := make([]float64, row+1, 2*row+32)
	unit[row] = 1
	lp.inverse, lp.weights = append(lp.inverse, unit), append(lp.weights, 1)
	lp.rhs, lp.duals, lp.rho, lp.alpha = append(lp.rhs, rhs), append(lp.duals, 0), append(lp.rho, 0), append(lp.alpha, 0)
	lp.basis, lp.position = append(lp.basis, len(lp.cost)), append(lp.position, row)
	lp.cost, lp.entries, lp.rates = append(lp.cost, 0), append(lp.entries, []entry{{row, 1}}), append(lp.rates, 0)
	lp.Lower, lp.Upper = append(lp.Lower, 0), append(lp.Upper, room)
	lp.X, lp.Reduced = append(lp.X, slack), append(lp.Reduced, 0)
	lp.Work += len(lp.rhs) * len(terms)
}

// refreshAfter is the number of pivots after which the inverse is thrown away, with its round-off.
const refreshAfter = 20000

// Solve returns a proven limit on the optimum: -Inf if the LP is infeasible. It stops early once that
// limit is at most cutoff. If it is above, X is optimal, unless Solve reports false.
func (lp *LP) Solve(cutoff float64) (bound float64, solved bool) {
	for attempt := range 2 {
		if attempt > 0 || lp.pivots > refreshAfter {
			lp.restart()
		}
		if bound, solved = lp.iterate(cutoff); solved {
			break
		}
	}
	return bound, solved
}

// restart goes back to the basis of slacks.
func (lp *LP) restart() {
	clear(lp.X)
	clear(lp.duals)
	for j := range lp.structural {
		lp.position[j] = -1
	}
	for i := range lp.rhs {
		slack := lp.structural + i
		clear(lp.inverse[i])
		lp.inverse[i][i], lp.weights[i], lp.basis[i], lp.position[slack], lp.X[slack] = 1, 1, slack, i, lp.rhs[i]
	}
	lp.pivots = 0
}

func (lp *LP) dot(column int, by []float64) float64 {
	sum := 0.0
	for _, e := range lp.entries[column] {
		sum += e.coef * by[e.row]
	}
	return sum
}

// price computes the reduced costs afresh, and returns the Lagrangian bound of the duals.
func (lp *LP) price() float64 {
	bound := 0.0
	for i, dual := range lp.duals {
		bound += dual * lp.rhs[i]
	}
	lp.movable = lp.movable[:0]
	for j, upper := range lp.Upper {
		if upper == 0 {
			lp.Reduced[j] = 0
			continue
		}
		reduced := lp.cost[j] - lp.dot(j, lp.duals)
		lp.Reduced[j] = reduced
		bound += max(reduced*lp.Lower[j], reduced*upper)
		if lp.Lower[j] < upper {
			lp.movable = append(lp.movable, j)
		}
	}
	lp.Work += len(lp.Upper) + 4*len(lp.movable)
	return bound
}

// refuted reports whether the rows, weighted by rho, can't be met within the bounds.
func (lp *LP) refuted() bool {
	least, most, size := 0.0, 0.0, 0.0
	for i, weight := range lp.rho {
		least -= weight * lp.rhs[i]
		most -= weight * lp.rhs[i]
		size += math.Abs(weight)
	}
	for j, upper := range lp.Upper {
		if upper != 0 {
			rate := lp.dot(j, lp.rho)
			least += min(rate*lp.Lower[j], rate*upper)
			most += max(rate*lp.Lower[j], rate*upper)
		}
	}
	return least > 1e-10*size || most < -1e-10*size
}
