package resultfile

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"bilc/internal/base/numeric"
)

// A Number is written in its Short form, and as null if it isn't finite. Null is read as NaN.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	x := float64(n)
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return []byte("null"), nil
	}
	return json.Marshal(Short(x))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}

// Short removes round-off: 79.99999999999999 becomes 80, while 161/3 keeps 15 digits.
// It moves a number by at most 5e-12 of its size, and a whole number not at all.
func Short(x float64) float64 {
	if x == 0 {
		return 0 // not -0
	}
	if x == math.Trunc(x) || math.IsNaN(x) {
		return x
	}
	// Three zeros at the end of 12 digits are seldom chance, unless the number is a large constant plus a small amount.
	const small, lastDigits = 1e-9, 5e-14
	text := strconv.FormatFloat(x, 'e', 11, 64)
	short, _ := strconv.ParseFloat(text, 64)
	if strings.Contains(text, "000e") && math.Abs(short-x) <= max(small, lastDigits*math.Abs(x)) {
		return short
	}
	return numeric.Significant(x, 15)
}
