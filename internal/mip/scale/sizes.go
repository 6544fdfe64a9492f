package scale

import (
	"math"
	"slices"

	"bilc/models"
)

// sizes estimates, as base-2 logarithms, each column's typical value and each row's typical activity.
//
// It fits row(i) = log|a(i,j)| + column(j) = log|b(i)|, by quantiles where least squares would take
// means, so that one big-M or one stray coefficient moves nothing. Integer columns and right-hand sides
// anchor the fit. A bound, or a big-M row that switches one, only limits a column's size, unless nothing
// else is known.
type sizes struct {
	mip         *models.MIP
	column, row []float64 // NaN until known
	uses        [][]use   // of each continuous column
	switches    []bool    // which rows are big-M rows
	samples     []float64
	// anchored says that no column's size had to be taken from its bounds or its cost.
	anchored bool
}

// A use is an entry of the matrix, seen from its column.
type use struct {
	row  int
	size float64
}

func estimate(mip *models.MIP) *sizes {
	s := &sizes{mip: mip, column: make([]float64, len(mip.Columns)), row: make([]float64, len(mip.Rows))}
	continuous := 0
	for j, c := range mip.Columns {
		s.column[j] = math.NaN()
		if c.Integer {
			s.column[j] = integerSize(c)
		} else {
			continuous++
		}
	}
	s.anchored = continuous == 0
	if s.anchored {
		return s
	}
	s.indexUses()
	s.spread(s.anchors(false))
	s.spread(s.anchors(true))
	s.anchored = !slices.ContainsFunc(s.column, math.IsNaN)
	s.seed(func(c models.Column) float64 { return log2(largestFinite(c.Lower, c.Upper)) })
	s.refine()
	objective := s.ofObjective()
	if math.IsNaN(objective) {
		objective = target
	}
	s.seed(func(c models.Column) float64 { return objective - log2(c.Cost) })
	s.seed(func(models.Column) float64 { return target })
	s.refine()
	return s
}

// integerSize is halfway between 1 and the column's range.
func integerSize(c models.Column) float64 {
	if reach := max(-c.Lower, c.Upper); reach > 1 && !math.IsInf(reach, 0) {
		return clampToBounds(min(log2(reach)/2, target), c)
	}
	return 0
}

func (s *sizes) indexUses() {
	s.uses, s.switches = make([][]use, len(s.column)), make([]bool, len(s.row))
	for i, r := range s.mip.Rows {
		s.row[i], s.switches[i] = math.NaN(), s.isSwitch(r)
		for _, t := range r.Terms {
			if t.Coef != 0 && !s.mip.Columns[t.Var].Integer {
				s.uses[t.Var] = append(s.uses[t.Var], use{i, log2(t.Coef)})
			}
		}
	}
}

// isSwitch knows x <= M y, and rows in which an integer's coefficient is about a continuous term's bound.
func (s *sizes) isSwitch(r models.Row) bool {
	bigM := 0.0
	for _, t := range r.Terms {
		if s.mip.Columns[t.Var].Integer {
			bigM = max(bigM, math.Abs(t.Coef))
		}
	}
	if bigM > 0 && len(r.Terms) == 2 && r.Lower != r.Upper && largestFinite(r.Lower, r.Upper) == 0 {
		return true
	}
	return slices.ContainsFunc(r.Terms, func(t models.Term) bool {
		c := s.mip.Columns[t.Var]
		return !c.Integer && math.Abs(log2(t.Coef*largestFinite(c.Lower, c.Upper)/bigM)) <= 1
	})
}

// anchors sizes those of the switches, or of the other rows, that can be sized yet, and returns them.
func (s *sizes) anchors(switches bool) (rows []int) {
	for i, r := range s.mip.Rows {
		if s.switches[i] != switches || !math.IsNaN(s.row[i]) {
			continue
		}
		s.row[i] = s.ofRow(r)
		if !math.IsNaN(s.row[i]) {
			rows = append(rows, i)
		}
	}
	return rows
}

// spread carries sizes outward, breadth first, from rows whose size has just become known.
func (s *sizes) spread(rows []int) {
	for len(rows) > 0 {
		var columns []int
		for _, i := range rows {
			for _, t := range s.mip.Rows[i].Terms {
				if t.Coef != 0 && math.IsNaN(s.column[t.Var]) {
					s.column[t.Var] = s.ofColumn(t.Var)
					columns = append(columns, t.Var)
				}
			}
		}
		rows = s.reach(columns)
	}
}

// reach sizes the rows of these columns that have no size yet, but for switches, and returns them.
func (s *sizes) reach(columns []int) (rows []int) {
	for _, j := range columns {
		for _, u := range s.uses[j] {
			if math.IsNaN(s.row[u.row]) && !s.switches[u.row] {
				s.row[u.row] = s.ofRow(s.mip.Rows[u.row])
				rows = append(rows, u.row)
			}
		}
	}
	return rows
}

// seed guesses a size for one column in each part of the matrix that has none, and spreads it.
func (s *sizes) seed(guess func(models.Column) float64) {
	for j, c := range s.mip.Columns {
		if math.IsNaN(s.column[j]) {
			s.column[j] = guess(c)
			if !math.IsNaN(s.column[j]) {
				s.spread(s.reach([]int{j}))
			}
		}
	}
}

// refine fits every row and column again, now that their neighbours are known.
func (s *sizes) refine() {
	for i, r := range s.mip.Rows {
		s.row[i] = s.ofRow(r)
	}
	for j, uses := range s.uses {
		if len(uses) > 0 {
			s.column[j] = s.ofColumn(j)
		}
	}
}

// ofColumn leans low: a size taken too large would make the solver's tolerances coarse.
func (s *sizes) ofColumn(j int) float64 {
	s.samples = s.samples[:0]
	limit := math.Inf(1)
	for _, u := range s.uses[j] {
		if size := s.row[u.row] - u.size; !s.switches[u.row] {
			s.sample(size)
		} else if size < limit {
			limit = size
		}
	}
	if len(s.samples) == 0 && !math.IsInf(limit, 0) {
		s.sample(limit)
	}
	n := len(s.samples)
	return clampToBounds(min(s.pick((n-1)/4, n/2), limit), s.mip.Columns[j])
}

// ofRow leans high, since a sum is as large as its larger terms.
func (s *sizes) ofRow(r models.Row) float64 {
	s.samples = s.samples[:0]
	for _, t := range r.Terms {
		s.sample(log2(t.Coef) + s.column[t.Var])
	}
	s.sample(log2(largestFinite(r.Lower, r.Upper)))
	n := len(s.samples)
	return s.pick((n-1)/2, 3*n/4)
}

func (s *sizes) medianTerm(terms []models.Term) float64 {
	s.samples = s.samples[:0]
	for _, t := range terms {
		s.sample(log2(t.Coef) + s.column[t.Var])
	}
	return s.pick(len(s.samples)/2, len(s.samples)/2)
}

func (s *sizes) ofObjective() float64 {
	s.samples = s.samples[:0]
	for j := range s.column {
		s.sample(log2(s.mip.Columns[j].Cost) + s.column[j])
	}
	n := len(s.samples)
	return s.pick((n-1)/2, n/2)
}

func (s *sizes) sample(size float64) {
	if !math.IsNaN(size) {
		s.samples = append(s.samples, size)
	}
}

// pick returns, of the samples with ranks first to last, the one that calls for the least scaling.
// Where the evidence conflicts, the user's own units thus decide.
func (s *sizes) pick(first, last int) float64 {
	if len(s.samples) == 0 {
		return math.NaN()
	}
	slices.Sort(s.samples)
	best := s.samples[first]
	for _, size := range s.samples[first : last+1] {
		if math.Abs(size-target) < math.Abs(best-target) {
			best = size
		}
	}
	return best
}

func clampToBounds(size float64, c models.Column) float64 {
	if most := log2(max(-c.Lower, c.Upper)); size > most {
		return most
	}
	if least := log2(max(c.Lower, -c.Upper, 0)); size < least {
		return least
	}
	return size
}

// log2 is the logarithm of a magnitude. It is NaN for 0 and infinity, which say nothing of size.
func log2(value float64) float64 {
	if value == 0 || math.IsInf(value, 0) {
		return math.NaN()
	}
	// The chord between two powers of two is within 0.09 of the curve, and far quicker.
	fraction, exponent := math.Frexp(math.Abs(value))
	return float64(exponent) + 2*fraction - 2
}

func largestFinite(lower, upper float64) float64 {
	largest := 0.0
	if !math.IsInf(lower, 0) {
		largest = math.Abs(lower)
	}
	if !math.IsInf(upper, 0) {
		largest = max(largest, math.Abs(upper))
	}
	return largest
}
