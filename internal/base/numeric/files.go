package numeric

import "math"

// The tolerances for decimals, and for numbers that pass through files or other programs.
const (
	// OneRounding is the error of one operation, relative to its largest number.
	OneRounding = 4e-16
	// SameDecimal is the relative difference below which two computed decimals are equal.
	SameDecimal = 4e-15
	// Negligible is the absolute size that solvers can't tell from 0, and their tightest tolerance.
	Negligible = 1e-9
	// Agreement is the relative difference up to which two runs have found the same objective.
	Agreement = 1e-6
	// ProgramAnswer is the slack of a point from a solver's program: twice the loosest that any works to.
	ProgramAnswer = 2e-5
	// LoggedBound is the last digit of the coarsest bound in a program's log, which is CBC's.
	LoggedBound = 1e-3
	// Infinite is the size from which solvers, and their files, take a number for infinity.
	Infinite = 1e20
)

// WholeBounds rounds an integer column's bounds inward, forgiving round-off.
func WholeBounds(lower, upper float64) (float64, float64) {
	return math.Ceil(lower-Negligible) + 0, math.Floor(upper+Negligible) + 0
}
