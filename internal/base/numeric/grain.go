package numeric

import "math"

// mostGrains is the most grains that a value may hold. Sums of such counts are still exact.
const mostGrains = 1e12

// Grain returns the largest number of which every value is a whole multiple, up to round-off: 0.05 for
// 0.15 and 2.5. It is 1 if all values are 0, and 0 if they have too many digits to tell.
func Grain(values []float64) float64 {
	grain, largest := 0.0, 0.0
	for _, value := range values {
		value = math.Abs(value)
		if value == 0 {
			continue
		}
		largest = math.Max(largest, value)
		if grain == 0 {
			grain = value
		}
		grain /= Denominator(value / grain)
		if !(largest <= mostGrains*grain) {
			return 0
		}
		grain = Shortest(grain, 1e-15*grain)
	}
	if grain == 0 {
		return 1
	}
	return grain
}

// Denominator is the least whole q for which q times the ratio is whole, found by continued fractions.
func Denominator(ratio float64) float64 {
	previous, q := 0.0, 1.0
	for rest := ratio; q <= mostGrains; {
		if math.Abs(q*ratio-math.Round(q*ratio)) <= 4e-15*q*ratio {
			return q
		}
		rest = 1 / (rest - math.Floor(rest))
		previous, q = q, math.Floor(rest)*q+previous
	}
	return math.Inf(1)
}
