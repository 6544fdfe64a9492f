// Package spell words the parts of messages: counts, large numbers, and the name that was meant.
package spell

import (
	"fmt"
	"strings"
)

// Count spells a number with its noun: 1 subscript, 2 subscripts.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Thousands puts commas into a decimal that has no sign and no exponent.
func Thousands(digits string) string {
	whole, _, _ := strings.Cut(digits, ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}
