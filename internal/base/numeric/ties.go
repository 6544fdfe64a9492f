package numeric

import "math"

// Digits is how far a number may be off, relative to its size, because it counts as its decimal to 15 digits.
const Digits = 1e-14

// Tied is the one test for a tie: whether two costs that differ by so much are equal. The size is the sum of the sizes
// of the parts in which they differ, so a cost that both bear hides nothing.
func Tied(difference, size float64) bool {
	return math.Abs(difference) <= TieWidth(size) && IsFinite(difference)
}

// TieWidth is the greatest difference that is Tied.
func TieWidth(size float64) float64 { return 2 * Digits * size }

// IsInteger reports whether v is a whole number that is small enough to have no round-off.
func IsInteger(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1/Digits }

// HasDigits reports whether v is a decimal of at most so many significant digits.
func HasDigits(v float64, digits int) bool {
	return v == 0 || !IsFinite(v) || rounded(v, digits, int(math.Floor(math.Log10(math.Abs(v))))) == v
}

// Rounding is how far a continuous value may be from the one that is meant. A short decimal is meant as it stands.
// A longer one is good to the digits of a vertex, and one that was cut off near there to its last digit. A large sum
// in whole cents is not taken for that.
func Rounding(v float64) float64 {
	const shortDigits, cutDigits = 6, 10
	switch {
	case IsInteger(v) || HasDigits(v, shortDigits):
		return 0
	case HasDigits(v, cutDigits+1) && !HasDigits(v, cutDigits-1) && math.Round(100*v)/100 != v:
		return Tie * math.Abs(v)
	}
	return Vertex * math.Abs(v)
}
