package compile

import (
	"math"

	"bilc/internal/base/numeric"
)

// Data is written in decimals and computed in binary. So that 0.1 + 0.2 is 0.3, a result that lies
// within round-off of a short decimal becomes that decimal.
const shortDigits = 14

func isWhole(x float64) bool { return x == math.Trunc(x) }

// tidy clears the round-off from x, the result of an operation on numbers as large as size.
func tidy(x, size float64) float64 {
	if isWhole(x) {
		return x
	}
	_, exponent := math.Frexp(size)
	places := shortDigits - int(math.Ceil(float64(exponent-1)*(math.Ln2/math.Ln10)))
	if places < 0 {
		return x
	}
	if places > 22 { // only the powers of ten up to this are exact
		return numeric.Shortest(x, numeric.OneRounding*size)
	}
	scale := math.Pow10(places)
	if short := math.Round(x*scale) / scale; math.Abs(short-x) <= numeric.OneRounding*size {
		return short
	}
	return x
}

func add(a, b float64) float64 {
	switch {
	case a == 0 || b == 0:
		return a + b
	case equal(a, -b):
		return 0
	}
	return tidy(a+b, math.Abs(a)+math.Abs(b))
}

func multiply(a, b float64) float64 {
	product := float64(a * b) // the conversion forbids a fused operation, which would differ by platform
	if a == 1 || b == 1 {
		return product
	}
	return tidy(product, math.Abs(product))
}

func divide(a, b float64) float64 { return tidy(a/b, math.Abs(a/b)) }

// remainder has the divisor's sign.
func remainder(a, b float64) float64 {
	if isWhole(a) && isWhole(b) {
		r := math.Mod(a, b)
		if r != 0 && (r < 0) != (b < 0) {
			r += b
		}
		return r
	}
	return add(a, -multiply(b, math.Floor(snap(a/b))))
}

// equal allows for round-off, except between whole numbers that are exact.
func equal(a, b float64) bool {
	size := max(math.Abs(a), math.Abs(b))
	if a == b || isWhole(a) && isWhole(b) && size <= maxWhole {
		return a == b
	}
	return math.Abs(a-b) <= numeric.SameDecimal*size && numeric.IsFinite(size)
}

// satisfies applies a comparison's operator.
func satisfies(a float64, op string, b float64) bool {
	if equal(a, b) {
		return op == "<=" || op == ">=" || op == "=="
	}
	return op == "!=" || op[0] == '<' && a < b || op[0] == '>' && a > b
}

// snap gives the nearest whole number if x differs from it only by round-off.
func snap(x float64) float64 {
	if isWhole(x) {
		return x
	}
	if whole := math.Round(x); equal(x, whole) {
		return whole
	}
	return x
}

// roundTo rounds halves away from zero, to a number of decimal places.
func roundTo(x, places float64) float64 {
	scale := math.Pow(10, math.Abs(places))
	if places < 0 {
		return multiply(math.Round(divide(x, scale)), scale)
	}
	return math.Round(multiply(x, scale)) / scale
}

// inward rounds bounds to the multiples of step between them.
func inward(lower, upper, step float64) (float64, float64) {
	round := func(bound float64, direction func(float64) float64) float64 {
		if steps := bound / step; math.Abs(steps) < maxWhole {
			return multiply(direction(snap(steps)), step) + 0
		}
		return bound
	}
	return round(lower, math.Ceil), round(upper, math.Floor)
}

// wholeStep is the least whole multiple of step: the numerator of its fraction in lowest terms,
// which is among the convergents of its continued fraction.
func wholeStep(step float64) float64 {
	p, q, lastP, lastQ := math.Floor(step), 1.0, 1.0, 0.0
	for rest := step; !equal(p/q, step) && !isWhole(rest) && q < maxWhole; {
		rest = 1 / (rest - math.Floor(rest))
		p, q, lastP, lastQ = math.Floor(rest)*p+lastP, math.Floor(rest)*q+lastQ, p, q
	}
	return max(p, 1)
}
