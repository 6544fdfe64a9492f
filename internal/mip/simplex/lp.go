// Package simplex is a sparse dual simplex for LPs that are changed a little and solved again, thousands of times,
// where a call to a full solver would cost more than the pivots.
//
// An LP minimises c·x subject to r = A x, with bounds on the columns x and on the rows' values r. Columns and rows are
// its variables, numbered in that order.
//
// Nothing that it proves rests on the pivots. For any multipliers y,
//
//	c·x = y·r + (c - y A)·x,
//
// so the least of the right side within the bounds is a bound on the LP. That sum is worked out afresh from the LP's own
// numbers, less its round-off (Neumaier and Shcherbina, 2004). With c = 0, a positive sum proves that there is no point.
package simplex

import (
	"math"
	"slices"

	"bilc/models"
)

// A Place says where a variable stands in a basis.
type Place int8

// The places. Each is the direction in which a variable can leave it.
const (
	AtUpper Place = -1
	Basic   Place = 0
	AtLower Place = 1
	// Free is nonbasic at 0, between its bounds.
	Free Place = 2
)

// An LP keeps its basis from one solve to the next. It serves one goroutine at a time.
// All that it takes and gives is in the caller's units. Inside, it is scaled by powers of two.
type LP struct {
	// X has the columns' values after a solve that was Optimal, and a ray after one that was Unbounded.
	X []float64
	// Objective is the value of X.
	Objective float64
	// Bound is a proven limit on the optimum after any solve: +Inf if there is no point, and -Inf if nothing is proven.
	Bound float64
	// Pivots counts all pivots so far.
	Pivots int64

	n             int // columns
	columns, rows [][]models.Term
	// firstRows counts the rows given at first, which stay, and firstEntries each column's entries in them.
	firstRows    int
	firstEntries []int32

	// By variable. A value in the caller's units is unit times the scaled one.
	unit, lower, upper []float64
	place              []Place
	value              []float64 // of those that aren't basic
	// cost is the true one, and shifted that with the nudges which keep the pivots moving.
	cost, shifted, reduced []float64
	weight                 []float64 // of the basic ones, for the steepest edge
	costUnit, offset       float64

	basis   []int32
	slots   []slot
	movable []int32 // the variables that have room
	factor  factor
	duals   vector

	// These say what is up to date.
	scaled, factored, priced bool
	nudged                   bool
	estimate                 float64 // of the scaled objective

	pivoting
	saved state
	// magnitude has the sum of the sizes of each reduced cost's parts.
	magnitude []float64
	work      int64
}

// A slot is the state of a basic variable.
type slot struct{ value, lower, upper float64 }

// New makes the LP of a MIP, which it minimises whatever its sense. Sizes, which may be nil, has a power of two near
// each column's typical value.
func New(mip *models.MIP, sizes []float64) *LP {
	n, sign := len(mip.Columns), mip.Sense.Sign()
	lp := &LP{n: n, X: make([]float64, n), columns: make([][]models.Term, n), firstEntries: make([]int32, n), offset: sign * mip.Offset, costUnit: 1}
	entries := 0
	for _, row := range mip.Rows {
		entries += len(row.Terms)
		for _, t := range row.Terms {
			lp.firstEntries[t.Var]++
		}
	}
	store := make([]models.Term, entries)
	for j, c := range mip.Columns {
		lp.columns[j], store = store[:0:lp.firstEntries[j]], store[lp.firstEntries[j]:]
		unit := 1.0
		if sizes != nil {
			unit = sizes[j]
		}
		lp.addVariable(unit, c.Lower, c.Upper, AtLower)
		lp.cost[j] = sign * c.Cost * unit
	}
	for _, row := range mip.Rows {
		lp.AddRow(row)
	}
	lp.firstRows = len(mip.Rows)
	for j, column := range lp.columns {
		lp.firstEntries[j] = int32(len(column))
	}
	return lp
}

func (lp *LP) addVariable(unit, lower, upper float64, place Place) {
	lp.unit, lp.lower, lp.upper = append(lp.unit, unit), append(lp.lower, lower/unit), append(lp.upper, upper/unit)
	lp.place, lp.value, lp.weight = append(lp.place, place), append(lp.value, 0), append(lp.weight, 1)
	lp.cost, lp.shifted, lp.reduced = append(lp.cost, 0), append(lp.shifted, 0), append(lp.reduced, 0)
}

// Work counts steps of about a nanosecond.
func (lp *LP) Work() int64 { return lp.work + lp.factor.work }

// Rows is the number of rows.
func (lp *LP) Rows() int { return len(lp.rows) }

// SetBounds changes a variable's bounds.
func (lp *LP) SetBounds(variable int, lower, upper float64) {
	lp.lower[variable], lp.upper[variable] = lower/lp.unit[variable], upper/lp.unit[variable]
}

// SetCost changes a column's cost, which is minimised.
func (lp *LP) SetCost(column int, cost float64) {
	lp.cost[column], lp.scaled, lp.priced = cost*lp.unit[column]/lp.costUnit, false, false
}

// AddRow appends a row, which is basic.
func (lp *LP) AddRow(row models.Row) {
	terms := make([]models.Term, 0, len(row.Terms))
	least, most := math.Inf(1), 0.0
	for _, t := range row.Terms {
		if coef := t.Coef * lp.unit[t.Var]; coef != 0 {
			terms = append(terms, models.Term{Var: t.Var, Coef: coef})
			least, most = min(least, math.Abs(coef)), max(most, math.Abs(coef))
		}
	}
	unit := unitFor(least, most)
	for k, t := range terms {
		terms[k].Coef /= unit
		lp.columns[t.Var] = append(lp.columns[t.Var], models.Term{Var: len(lp.rows), Coef: terms[k].Coef})
	}
	lp.rows, lp.factored = append(lp.rows, terms), false
	lp.addVariable(unit, row.Lower, row.Upper, Basic)
	lp.work += int64(100 + 12*len(terms))
}

// unitFor is the power of two that brings the greatest of some sizes near 1, unless that would make the least tiny.
func unitFor(least, most float64) float64 {
	const lopsided = 32
	if most == 0 {
		return 1
	}
	_, exponent := math.Frexp(min(most, lopsided*math.Sqrt(least)*math.Sqrt(most)))
	return math.Ldexp(1, exponent-1)
}

func (lp *LP) scaleCosts() {
	least, most := math.Inf(1), 0.0
	for _, cost := range lp.cost[:lp.n] {
		if cost != 0 {
			least, most = min(least, math.Abs(cost)), max(most, math.Abs(cost))
		}
	}
	unit := unitFor(least, most)
	for j := range lp.n {
		lp.cost[j] /= unit
	}
	lp.costUnit, lp.scaled = lp.costUnit*unit, true
}

// KeepRows removes the added rows that aren't wanted. They are counted from the first that was added.
func (lp *LP) KeepRows(wanted func(added int) bool) {
	kept := lp.firstRows
	for i := lp.firstRows; i < len(lp.rows); i++ {
		from, to := lp.n+i, lp.n+kept
		if !wanted(i - lp.firstRows) {
			lp.priced = lp.priced && lp.place[from] == Basic
			continue
		}
		lp.rows[kept], lp.place[to] = lp.rows[i], lp.place[from]
		for _, list := range lp.byVariable() {
			(*list)[to] = (*list)[from]
		}
		kept++
	}
	if kept == len(lp.rows) {
		return
	}
	lp.rows, lp.place, lp.factored = lp.rows[:kept], lp.place[:lp.n+kept], false
	for _, list := range lp.byVariable() {
		*list = (*list)[:lp.n+kept]
	}
	for j, entries := range lp.firstEntries {
		lp.columns[j] = lp.columns[j][:entries]
	}
	for i := lp.firstRows; i < kept; i++ {
		for _, t := range lp.rows[i] {
			lp.columns[t.Var] = append(lp.columns[t.Var], models.Term{Var: i, Coef: t.Coef})
		}
		lp.work += int64(3 * len(lp.rows[i]))
	}
	lp.work += int64(2 * lp.n)
}

func (lp *LP) byVariable() [8]*[]float64 {
	return [8]*[]float64{&lp.unit, &lp.lower, &lp.upper, &lp.value, &lp.cost, &lp.shifted, &lp.reduced, &lp.weight}
}

// Basis has each variable's place. The caller must not change it.
func (lp *LP) Basis() []Place { return lp.place }

// SetBasis says where the next solve starts. One that is no basis only costs time.
func (lp *LP) SetBasis(places []Place) {
	if !slices.Equal(places, lp.place) {
		copy(lp.place, places)
		for v := range lp.weight {
			lp.weight[v] = 1
		}
		lp.factored, lp.priced = false, false
	}
}

// refactor decomposes the basis that the places describe, and mends it if it is none.
func (lp *LP) refactor() {
	m := len(lp.rows)
	lp.basis = lp.basis[:0]
	for v, place := range slices.Backward(lp.place) {
		if place == Basic && len(lp.basis) < m {
			lp.basis = append(lp.basis, int32(v))
		} else if place == Basic {
			lp.place[v], lp.priced = AtLower, false
		}
	}
	for v := lp.n; len(lp.basis) < m; v++ {
		if lp.place[v] != Basic {
			lp.basis, lp.place[v], lp.priced = append(lp.basis, int32(v)), Basic, false
		}
	}
	lp.before = append(lp.before[:0], lp.basis...)
	lp.factor.decompose(lp.columns, lp.basis)
	for slot, v := range lp.basis {
		if old := lp.before[slot]; old != v {
			lp.place[old], lp.place[v], lp.weight[v], lp.priced = AtLower, Basic, 1, false
		}
	}
	lp.slots, lp.tableau = resized(lp.slots, m), resized(lp.tableau, lp.n+m)
	for _, v := range []*vector{&lp.duals, &lp.row, &lp.column, &lp.extra} {
		v.resize(m)
	}
	lp.factored, lp.saved.factored = true, false
	lp.work += int64(len(lp.place))
}

// A state is what a solve changes.
type state struct {
	place           []Place
	basis           []int32
	reduced, weight []float64
	updates         int
	// factored says that the decomposition is still the one that those updates belong to.
	factored bool
}

// Save notes an optimal basis, so that trial solves with other bounds can be taken back cheaply.
func (lp *LP) Save() {
	s := &lp.saved
	s.place, s.basis = append(s.place[:0], lp.place...), append(s.basis[:0], lp.basis...)
	s.reduced, s.weight = append(s.reduced[:0], lp.reduced...), append(s.weight[:0], lp.weight...)
	s.updates, s.factored = len(lp.factor.retired), lp.factored && lp.priced
}

// Restore goes back to the saved basis. The rows and costs must be the same.
func (lp *LP) Restore() {
	s := &lp.saved
	copy(lp.place, s.place)
	copy(lp.weight, s.weight)
	if !s.factored {
		lp.priced = false
		lp.refactor()
		lp.price(false)
		lp.Save()
		return
	}
	copy(lp.basis, s.basis)
	copy(lp.reduced, s.reduced)
	copy(lp.shifted, lp.cost)
	lp.factor.undo(s.updates)
	lp.priced, lp.nudged = true, false
	lp.work += int64(len(lp.place))
}

// Dual is the objective's rate of change with a row's bound, after a solve that was Optimal.
func (lp *LP) Dual(row int) float64 { return lp.Reduced(lp.n + row) }

// Reduced is a variable's reduced cost, after a solve that was Optimal. Moving it by some distance from the bound
// that this favours raises Bound by at least their product.
func (lp *LP) Reduced(variable int) float64 {
	return lp.reduced[variable] * lp.costUnit / lp.unit[variable]
}

// Express writes a sum of columns in terms of the variables that aren't basic, after a solve that was Optimal. It gives
// each variable's rate. The identity is exact whatever the round-off in the basis, which shows as tiny rates on basic columns.
func (lp *LP) Express(terms []models.Term, rates []float64) {
	clear(rates)
	largest := 0.0
	for _, t := range terms {
		rates[t.Var] = t.Coef * lp.unit[t.Var]
		largest = max(largest, math.Abs(rates[t.Var]))
	}
	unit := unitFor(largest, largest)
	for slot, v := range lp.basis {
		if rates[v] != 0 {
			lp.factor.loadSlot(slot, rates[v]/unit)
		}
	}
	lp.factor.solveTransposed(&lp.row)
	for _, i := range lp.row.index {
		if v := lp.n + int(i); lp.place[v] != Basic {
			multiple := lp.row.dense[i] * unit
			rates[v] = multiple / lp.unit[v]
			for _, t := range lp.rows[i] {
				rates[t.Var] -= multiple * t.Coef
			}
			lp.work += int64(len(lp.rows[i]))
		}
	}
	for j, unit := range lp.unit[:lp.n] {
		rates[j] /= unit
	}
	lp.work += int64(2 * len(rates))
}
