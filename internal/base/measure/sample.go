package measure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"bilc/internal/base/numeric"
)

// A Sample is some measurements. A statistic of too few of them is NaN.
type Sample []float64

// Sum is their total.
func (s Sample) Sum() float64 { return floats.Sum(s) }

// Mean is their arithmetic mean.
func (s Sample) Mean() float64 { return stat.Mean(s, nil) }

// GeometricMean is the mean for ratios.
func (s Sample) GeometricMean() float64 { return stat.GeometricMean(s, nil) }

// Deviation is the sample's standard deviation, with n-1 degrees of freedom.
func (s Sample) Deviation() float64 { return stat.StdDev(s, nil) }

// Unknown stands for a number that isn't known.
const Unknown = "–"

// Figure spells x to some significant digits, but keeps all those before the point.
func Figure(x float64, digits int) string {
	switch {
	case !numeric.IsFinite(x):
		return Unknown
	case x == 0:
		return "0"
	}
	decimals := max(0, digits-1-int(math.Floor(math.Log10(math.Abs(x)))))
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// Amount is Figure without zeros at the end of the decimals.
func Amount(x float64, digits int) string {
	text := Figure(x, digits)
	if strings.Contains(text, ".") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// Percent spells a fraction, such as a gap.
func Percent(fraction float64) string {
	if !numeric.IsFinite(fraction) {
		return Unknown
	}
	return Figure(100*fraction, 3) + "%"
}

// Agree reports whether two objectives are the same within the solvers' tolerances.
func Agree(a, b float64) bool {
	return math.Abs(a-b) <= numeric.Agreement*max(math.Abs(a), math.Abs(b))+numeric.Negligible
}
