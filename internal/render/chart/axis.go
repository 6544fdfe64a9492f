package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"bilc/internal/base/numeric"
)

// Ticks marks an axis at about six round values. With a Step, they are no closer than that.
type Ticks struct{ Step float64 }

// Ticks implements plot.Ticker.
func (t Ticks) Ticks(low, high float64) []plot.Tick {
	rough := (high - low) / 8
	stride := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if factor*stride >= rough {
			stride = math.Max(factor*stride, t.Step)
			break
		}
	}
	var ticks []plot.Tick
	for k := math.Ceil(low/stride - numeric.Invisible); k <= high/stride+numeric.Invisible && len(ticks) < 12; k++ {
		value := numeric.Shortest(k*stride, numeric.Invisible*stride)
		label := strconv.FormatFloat(value, 'f', -1, 64)
		if len(label) > 12 {
			label = strconv.FormatFloat(value, 'g', -1, 64)
		}
		ticks = append(ticks, plot.Tick{Value: math.Max(low, math.Min(high, value)), Label: label})
	}
	return ticks
}

// Pad widens an axis at both ends by a share of its length, or of its value if it has no length.
func Pad(axis *plot.Axis, share float64) {
	length := axis.Max - axis.Min
	if length <= numeric.Invisible*math.Abs(axis.Max) {
		length = math.Abs(axis.Max)
	}
	if length == 0 {
		length = 1 / share
	}
	axis.Min, axis.Max = axis.Min-share*length, axis.Max+share*length
}
