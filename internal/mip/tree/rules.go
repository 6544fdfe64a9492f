package tree

import (
	"math"

	"bilc/internal/base/numeric"
)

// Pairs is the rule that branches on the disjunctions that the solution breaks, or that its ray would.
type Pairs struct{}

// Choices implements Rule.
func (Pairs) Choices(t *Tree) []Choice { return t.brokenPairs(Whole) }

func (t *Tree) brokenPairs(tolerance float64) (list []Choice) {
	broken := func(l Limit) bool {
		if t.Ray != nil && (t.Ray[l.Column] > 0 && !math.IsInf(l.Upper, 1) || t.Ray[l.Column] < 0 && !math.IsInf(l.Lower, -1)) {
			return true
		}
		return l.Distance(t.X[l.Column]) > tolerance*t.Sizes[l.Column]
	}
	for i, d := range t.Disjunctions {
		if broken(d[0]) && broken(d[1]) && !t.Decides(d) {
			list = append(list, t.pair(i))
		}
	}
	t.Spend(4 * len(t.Disjunctions))
	return list
}

func (t *Tree) pair(i int) Choice {
	d := t.Disjunctions[i]
	return Choice{Sides: d, distance: [2]float64{1, 1}, history: len(t.Lower) + i, violation: d.Violation(t.X)}
}

// Fractions is the rule that branches on integer columns that aren't whole.
type Fractions struct {
	// Among lists the columns to look at; nil for all.
	Among []int
}

// Choices implements Rule.
func (f Fractions) Choices(t *Tree) (list []Choice) {
	if f.Among == nil {
		return t.fractions(Whole)
	}
	for _, j := range f.Among {
		if t.fractional(j, Whole) {
			list = append(list, t.Split(j, math.Floor(t.X[j])))
		}
	}
	return list
}

func (t *Tree) fractions(tolerance float64) (list []Choice) {
	for j, integer := range t.integer {
		if integer && t.fractional(j, tolerance) {
			list = append(list, t.Split(j, math.Floor(t.X[j])))
		}
	}
	t.Spend(2 * len(t.integer))
	return list
}

func (t *Tree) fractional(j int, tolerance float64) bool {
	value := t.X[j]
	return t.Lower[j] < value && value < t.Upper[j] && math.Abs(value-math.RoundToEven(value)) > tolerance
}

// Split divides an integer column's range after a whole number.
func (t *Tree) Split(column int, after float64) Choice {
	value := t.X[column]
	return Choice{
		Sides: Disjunction{
			{column, numeric.Interval{Lower: math.Inf(-1), Upper: after}},
			{column, numeric.Interval{Lower: after + 1, Upper: math.Inf(1)}},
		},
		distance: [2]float64{value - after, after + 1 - value}, history: column,
	}
}

// Around splits an integer column that isn't fixed at its whole value, which joins the shorter part.
func (t *Tree) Around(column int) Choice {
	value := min(max(math.Round(t.X[column]), t.Lower[column]), t.Upper[column])
	if value < t.Upper[column] && !(value-t.Lower[column] > t.Upper[column]-value) {
		return t.Split(column, value)
	}
	return t.Split(column, value-1)
}

// anyChoice is for a node that nothing else can settle. Any branch at least leaves the tolerances less to act on.
func (t *Tree) anyChoice() []Choice {
	chosen := -1
	for j, integer := range t.integer {
		if width := t.Upper[j] - t.Lower[j]; integer && width > 0 && (chosen < 0 || width < t.Upper[chosen]-t.Lower[chosen]) {
			chosen = j
		}
	}
	if choices := t.Undecided(); choices != nil || chosen < 0 || t.Chase() > tuning.longestChase {
		return choices
	}
	return []Choice{t.Around(chosen)}
}

// Undecided returns the choice of a disjunction that the node doesn't decide, if there is one.
func (t *Tree) Undecided() []Choice {
	for i, d := range t.Disjunctions {
		if !t.Decides(d) {
			return []Choice{t.pair(i)}
		}
	}
	return nil
}
