// Package numeric holds bilc's tolerances, and arithmetic that is guarded against round-off.
// Every tolerance is relative, so that no answer depends on units.
package numeric

import (
	"math"
	"strconv"
)

const (
	// LastDigit is the worth of the last of the 15 digits that a number is read to.
	LastDigit = 1e-15
	// RoundOff is the error of a sum in floating point, relative to the sizes of its parts.
	RoundOff = 4e-15
	// Exact is the slack of a row whose variables are all discrete: round-off and no more.
	Exact = 1e-13
	// Feasible is the slack of a row or a bound with a continuous variable.
	Feasible = 1e-8
	// Tie is the difference in cost up to which two answers of a follower are equally good.
	Tie = 1e-9
	// Vertex is how far a continuous value that was worked out from equations may be off.
	Vertex = 1e-11
	// Noise is the round-off that many pivots may pile up.
	Noise = 1e-11
	// Solver is how far a MIP solver's answer may be off.
	Solver = 1e-6
	// Whole is the distance from a whole number at which a relaxation's value counts as one.
	Whole = 1e-7
	// Proof is the distance between a solution and a bound at which the solution is optimal.
	Proof = 1e-7
)

// Shortest returns the number with the fewest decimal digits that lies within reach of v.
func Shortest(v, reach float64) float64 {
	switch {
	case math.IsInf(v, 0) || math.IsNaN(v):
		return v
	case math.Abs(v) <= reach:
		return 0
	case reach < 0.5 && math.Abs(v-math.Round(v)) <= reach:
		return math.Round(v)
	}
	exponent := int(math.Floor(math.Log10(math.Abs(v))))
	for digits := 1; digits <= 16; digits++ {
		if short := rounded(v, digits, exponent); math.Abs(short-v) <= reach {
			return short
		}
	}
	return v
}

// rounded is Significant for a v of that decimal exponent, by arithmetic where that is exact.
func rounded(v float64, digits, exponent int) float64 {
	const exactPower, exactDigits = 22, 15
	switch places := digits - 1 - exponent; {
	case digits > exactDigits || places > exactPower || places < -exactPower:
		return Significant(v, digits)
	case places < 0:
		return math.Round(v/math.Pow10(-places)) * math.Pow10(-places)
	default:
		return math.Round(v*math.Pow10(places)) / math.Pow10(places)
	}
}

// Significant rounds v to so many significant digits.
func Significant(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return rounded
}

// IsFinite reports whether v is neither infinite nor NaN.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Add is a + b, but 0 where they cancel to round-off. A bound that is only round-off would become a tiny
// coefficient of a master, and mislead its scaling.
func Add(a, b float64) float64 {
	if sum := a + b; math.IsInf(sum, 0) || math.Abs(sum) > Exact*(math.Abs(a)+math.Abs(b)) {
		return sum
	}
	return 0
}

// Text spells a number for a message, with up to ten significant digits.
func Text(v float64) string {
	v = Shortest(v, 1e-10*math.Abs(v))
	if size := math.Abs(v); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// Multiple is count times step as a person would write it: 3 times 0.1 is 0.3.
func Multiple(count, step float64) float64 {
	v := count * step
	if step == math.Trunc(step) {
		return v + 0 // -0 becomes 0
	}
	return Shortest(v, 4e-16*math.Abs(v))
}

// Round returns the multiple of step that is nearest to v. A step of 0 leaves v as it is.
func Round(v, step float64) float64 {
	if step == 0 {
		return v
	}
	return Multiple(math.Round(v/step), step)
}

// Floor returns the greatest multiple of step that is at most v, or that v misses by a hair.
// So it may loosen an upper bound, but never cuts a value off. A step of 0 leaves v as it is.
func Floor(v, step float64) float64 {
	if step == 0 || math.IsInf(v, 0) {
		return v
	}
	count := v / step
	return Multiple(math.Floor(count+math.Min(0.5, 1e-9*math.Max(1, math.Abs(count)))), step)
}

// Ceil is Floor's mirror image.
func Ceil(v, step float64) float64 { return 0 - Floor(-v, step) }

// Reach returns the least multiple of step that is at least v, but for round-off relative to v. Unlike Ceil it
// suits an upper bound: a billionth of a step still takes a whole one. A step of 0 leaves v as it is.
func Reach(v, step float64) float64 {
	if step == 0 || math.IsInf(v, 0) {
		return v
	}
	count := v / step
	return Multiple(math.Ceil(count-math.Min(0.01, 10*Exact*math.Abs(count))), step)
}

// Times multiplies two bounds: 0 times infinity is 0.
func Times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// An Interval is the range from Lower to Upper. Either may be infinite.
type Interval struct{ Lower, Upper float64 }

// Point is the interval that holds only v.
func Point(v float64) Interval { return Interval{v, v} }

// Bounded reports whether both ends are finite.
func (a Interval) Bounded() bool { return !math.IsInf(a.Lower, 0) && !math.IsInf(a.Upper, 0) }

// Plus is the range of a sum.
func (a Interval) Plus(b Interval) Interval { return Interval{a.Lower + b.Lower, a.Upper + b.Upper} }

// Scale is the range of a multiple.
func (a Interval) Scale(factor float64) Interval {
	if factor < 0 {
		return Interval{Times(factor, a.Upper), Times(factor, a.Lower)}
	}
	return Interval{Times(factor, a.Lower), Times(factor, a.Upper)}
}

// Times is the range of a product.
func (a Interval) Times(b Interval) Interval {
	low, high := a.Scale(b.Lower), a.Scale(b.Upper)
	return Interval{math.Min(low.Lower, high.Lower), math.Max(low.Upper, high.Upper)}
}

// Homogeneous turns a bound on points into the bound on directions: 0, unless it is infinite.
func Homogeneous(bound float64) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	return 0
}

// Finite turns an infinity into 0.
func Finite(value float64) float64 {
	if math.IsInf(value, 0) {
		return 0
	}
	return value
}

// Less is a - b, rid of the round-off that a large part of both would leave in it.
func Less(a, b float64) float64 {
	if math.IsInf(a, 0) && a == b {
		return 0
	}
	difference := a - b
	if IsInteger(a) && IsInteger(b) || a == 0 || b == 0 {
		return difference
	}
	return Shortest(difference, 2*OneRounding*Finite(max(math.Abs(a), math.Abs(b))))
}

// Above is an upper bound for a value that was worked out from equations: itself if it is a short decimal but for round-off.
func Above(v float64) float64 {
	const shortDigits = 6
	reach := Vertex * math.Abs(Finite(v))
	if short := Shortest(v, reach); HasDigits(short, shortDigits) {
		return short
	}
	return v + reach
}
