package lagrange

import (
	"math"
	"sync"
)

// never is the value of what can't be. Unlike -Inf, it may be subtracted from itself.
const never = -1e200

// Differences of up to reach temperatures are tabulated, in fineness steps for each.
const reach, fineness = 8, 64

// A softening is, for a difference d in temperatures, log(1 + exp(-d)) and exp(-d).
type softening struct{ rise, odds float32 }

var (
	softenings [reach * fineness]softening
	tabulate   = sync.OnceFunc(func() {
		for i := range softenings {
			odds := math.Exp(-(float64(i) + 0.5) / fineness)
			softenings[i] = softening{float32(math.Log1p(odds)), float32(odds)}
		}
	})
)

// A soft takes maxima at a temperature T, as T log(sum of exp(value / T)).
type soft struct{ heat, steps float64 }

func (s soft) max(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if d := (a - b) * s.steps; d < reach*fineness {
		return a + s.heat*float64(softenings[int(d)&(reach*fineness-1)].rise)
	}
	return a
}

// odds are those of a choice that falls short of the maximum by so much.
func (s soft) odds(shortfall float64) float64 {
	if d := shortfall * s.steps; d < reach*fineness {
		return float64(softenings[max(0, int(d))].odds)
	}
	return 0
}

func (s soft) most(values []float64) float64 {
	most := never
	for _, value := range values {
		most = s.max(most, value)
	}
	return most
}
