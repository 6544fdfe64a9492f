package poly

import (
	"maps"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Square is a positive weight times the square of a sum. The sum has the coefficient 1 on its pivot,
// which no later square of a list holds.
type Square struct {
	Weight float64
	Pivot  int
	Terms  []models.Term
}

// Squares writes a sum of products of two variables as a sum of squares, by symmetric elimination. If it isn't convex,
// it gives instead a direction in which it curves downward.
func Squares(form []models.Monomial) (squares []Square, downward []models.Term) {
	for _, part := range Connected(form) {
		more, downward := newMatrix(part).eliminate()
		if downward != nil {
			return nil, downward
		}
		squares = append(squares, more...)
	}
	return squares, nil
}

// Convex reports whether the monomials add up to a convex quadratic.
func Convex(form []models.Monomial) bool {
	if slices.ContainsFunc(form, func(m models.Monomial) bool { return len(m.Factors) != 2 }) {
		return false
	}
	_, downward := Squares(form)
	return downward == nil
}

// Connected divides monomials into groups that share no variable, in the order of their first members.
func Connected(form []models.Monomial) (groups [][]models.Monomial) {
	var joined Groups
	for _, m := range form {
		for _, v := range m.Factors[1:] {
			joined.Join(m.Factors[0], v)
		}
	}
	place := map[int]int{}
	for _, m := range form {
		root := joined.Of(m.Factors[0])
		if _, known := place[root]; !known {
			place[root], groups = len(groups), append(groups, nil)
		}
		groups[place[root]] = append(groups[place[root]], m)
	}
	return groups
}

// Groups holds disjoint sets of numbers. At first each is alone.
type Groups struct{ parent map[int]int }

// Of is the member that stands for v's group.
func (g *Groups) Of(v int) int {
	root := v
	for parent, has := g.parent[root]; has; parent, has = g.parent[root] {
		root = parent
	}
	for v != root {
		g.parent[v], v = root, g.parent[v]
	}
	return root
}

// Join unites two groups.
func (g *Groups) Join(u, v int) {
	if g.parent == nil {
		g.parent = map[int]int{}
	}
	if u, v = g.Of(u), g.Of(v); u != v {
		g.parent[max(u, v)] = min(u, v)
	}
}

// A matrix is symmetric, and over its own numbering of the variables.
type matrix struct {
	vars []int
	// first is the diagonal as it was given, by which round-off is judged.
	diagonal, first []float64
	off             []map[int]float64 // nil once a row is eliminated
}

func newMatrix(form []models.Monomial) *matrix {
	a := &matrix{}
	for _, m := range form {
		a.vars = append(a.vars, m.Factors...)
	}
	slices.Sort(a.vars)
	a.vars = slices.Compact(a.vars)
	a.diagonal = make([]float64, len(a.vars))
	for range a.vars {
		a.off = append(a.off, map[int]float64{})
	}
	for _, m := range form {
		i, _ := slices.BinarySearch(a.vars, m.Factors[0])
		j, _ := slices.BinarySearch(a.vars, m.Factors[1])
		if i == j {
			a.diagonal[i] += m.Coef
		} else {
			a.off[i][j] += m.Coef / 2
			a.off[j][i] += m.Coef / 2
		}
	}
	a.first = slices.Clone(a.diagonal)
	return a
}

func (a *matrix) eliminate() (squares []Square, downward []models.Term) {
	for pivot := a.pivot(); pivot >= 0; pivot = a.pivot() {
		row, weight := a.off[pivot], a.diagonal[pivot]
		square := Square{Weight: weight, Pivot: a.vars[pivot], Terms: []models.Term{{Var: a.vars[pivot], Coef: 1}}}
		others := slices.Sorted(maps.Keys(row))
		for k, i := range others {
			ratio := row[i] / weight
			square.Terms = append(square.Terms, models.Term{Var: a.vars[i], Coef: ratio})
			delete(a.off[i], pivot)
			a.diagonal[i] -= ratio * row[i]
			for _, j := range others[:k] {
				a.set(i, j, a.off[i][j]-ratio*row[j])
			}
		}
		square.Terms = models.MergeTerms(square.Terms)
		squares, a.off[pivot] = append(squares, square), nil
	}
	direction := a.downward()
	if direction == nil {
		return squares, nil
	}
	// The pivots move so that every square stays 0.
	for _, square := range slices.Backward(squares) {
		sum := 0.0
		for _, t := range square.Terms {
			sum += t.Coef * direction[t.Var]
		}
		direction[square.Pivot] = -sum
	}
	for v, rate := range direction {
		downward = append(downward, models.Term{Var: v, Coef: rate})
	}
	return nil, models.MergeTerms(downward)
}

func (a *matrix) set(i, j int, value float64) {
	if math.Abs(value) <= numeric.Exact*math.Sqrt(math.Abs(a.first[i]*a.first[j])) {
		delete(a.off[i], j)
		delete(a.off[j], i)
	} else {
		a.off[i][j], a.off[j][i] = value, value
	}
}

// pivot is the row that has the greatest share of its diagonal left, or -1 if none has more than round-off.
func (a *matrix) pivot() int {
	best, most := -1, numeric.Exact
	for i, row := range a.off {
		if row != nil && a.first[i] > 0 && a.diagonal[i] > most*a.first[i] {
			best, most = i, a.diagonal[i]/a.first[i]
		}
	}
	return best
}

// downward looks at what no pivot has taken, which for a convex form is round-off.
func (a *matrix) downward() map[int]float64 {
	const tolerance = 10 * numeric.Exact
	for i, row := range a.off {
		if row != nil && a.diagonal[i] < -tolerance*math.Abs(a.first[i]) {
			return map[int]float64{a.vars[i]: 1}
		}
	}
	for i, row := range a.off {
		for _, j := range slices.Sorted(maps.Keys(row)) {
			if math.Abs(row[j]) > tolerance*math.Sqrt(math.Abs(a.first[i]*a.first[j])) {
				return map[int]float64{a.vars[i]: 1, a.vars[j]: -math.Copysign(1, row[j])}
			}
		}
	}
	return nil
}
