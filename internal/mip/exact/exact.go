// Package exact solves LPs in fractions, for the calls that are too close for floating point.
//
// It is a plain simplex that works everything out afresh at each pivot, so it suits a small LP, or one whose basis
// is nearly right. Its variables are the columns and then the rows, as in package simplex.
package exact

import (
	"errors"
	"math"
	"math/big"
	"strconv"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// An LP minimises.
type LP struct {
	Costs []*big.Rat // of the columns
	Rows  [][]Term
	// Lower and Upper bound the variables. A nil bound is infinite.
	Lower, Upper []*big.Rat
}

// A Term is a coefficient times a column.
type Term struct {
	Var  int
	Coef *big.Rat
}

// A Solution is the end of a solve, rounded to floating point.
type Solution struct {
	// Status is Optimal, Infeasible or Unbounded.
	Status simplex.Status
	// X has the columns' values unless there is no point, and Ray a ray if the LP is unbounded.
	X, Ray    []float64
	Objective float64
	// Reduced has each variable's reduced cost at the optimum.
	Reduced []float64
	Places  []simplex.Place
	// Work counts steps of about a nanosecond.
	Work int64
}

// ErrTooLarge says that the work ran out.
var ErrTooLarge = errors.New("the problem is too large to solve in fractions")

// Fraction is the number that v stands for, or nil for an infinity: a decimal of up to 13 digits or a simple fraction,
// if it is one but for round-off. If it is neither, it reports false and gives v to 15 digits.
func Fraction(v float64) (*big.Rat, bool) {
	const mostDigits, mostDenominator = 13, 10_000
	switch {
	case math.IsInf(v, 0):
		return nil, true
	case numeric.IsInteger(v):
		return big.NewRat(int64(v), 1), true
	}
	decimal := func(digits int) *big.Rat {
		r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'e', digits-1, 64))
		return r
	}
	if math.Abs(numeric.Significant(v, mostDigits)-v) <= 2*numeric.OneRounding*math.Abs(v) {
		return decimal(mostDigits), true
	}
	if q := numeric.Denominator(math.Abs(v)); q <= mostDenominator && math.Abs(q*v) < 1/numeric.Tie {
		return big.NewRat(int64(math.Round(q*v)), int64(q)), true
	}
	return decimal(15), false
}

// FromMIP states a MIP's LP, to be minimised and without its offset. A row that has a number of many digits is widened by
// their rounding, at a point that gives the sizes of its terms.
func FromMIP(mip *models.MIP, point []float64) *LP {
	lp := &LP{}
	for _, c := range mip.Columns {
		cost, _ := Fraction(mip.Sense.Sign() * c.Cost)
		lp.Costs = append(lp.Costs, cost)
		lp.addRange(c.Lower, c.Upper, 0, true)
	}
	for _, row := range mip.Rows {
		terms, size, meant := make([]Term, 0, len(row.Terms)), 0.0, true
		for _, t := range row.Terms {
			if t.Coef != 0 {
				coef, ok := Fraction(t.Coef)
				terms, size, meant = append(terms, Term{t.Var, coef}), size+math.Abs(t.Coef*point[t.Var]), meant && ok
			}
		}
		lp.Rows = append(lp.Rows, terms)
		lp.addRange(row.Lower, row.Upper, size, meant)
	}
	return lp
}

func (lp *LP) addRange(lower, upper, size float64, meant bool) {
	lp.Lower, lp.Upper = append(lp.Lower, Widened(lower, -1, size, meant)), append(lp.Upper, Widened(upper, 1, size, meant))
}

// Widened is a bound as a fraction. Unless it and its row's other numbers are as meant, it is moved in some direction
// by the rounding of terms of that size.
func Widened(bound, direction, size float64, meant bool) *big.Rat {
	r, ok := Fraction(bound)
	if r != nil && (!ok || !meant) {
		_, exponent := math.Frexp(numeric.Digits / 2 * (size + math.Abs(bound)))
		if size+math.Abs(bound) > 0 {
			r.Add(r, new(big.Rat).SetFloat64(math.Ldexp(direction, exponent)))
		}
	}
	return r
}

// Rounded is the LP in floating point.
func (lp *LP) Rounded() *models.MIP {
	mip, n := &models.MIP{}, len(lp.Costs)
	for j, cost := range lp.Costs {
		mip.AddColumn(models.Column{Cost: float(cost, 0), Lower: float(lp.Lower[j], -1), Upper: float(lp.Upper[j], 1)})
	}
	for i, terms := range lp.Rows {
		row := models.Row{Lower: float(lp.Lower[n+i], -1), Upper: float(lp.Upper[n+i], 1)}
		for _, t := range terms {
			row.Terms = append(row.Terms, models.Term{Var: t.Var, Coef: float(t.Coef, 0)})
		}
		mip.AddRow(row)
	}
	return mip
}

// float rounds a fraction. For nil it gives the infinity of a sign.
func float(r *big.Rat, sign int) float64 {
	if r == nil {
		return math.Inf(sign)
	}
	v, _ := r.Float64()
	return v
}
