package numeric

import (
	"math"
	"testing"
)

func TestGrain(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   float64
	}{
		{nil, 1},
		{[]float64{0, -6, 9}, 3},
		{[]float64{0.15, 2.5}, 0.05},
		{[]float64{0.1 * 3, 0.7}, 0.1},
		{[]float64{1.0 / 3, 0.5}, 1.0 / 6},
		{[]float64{12345.67e-9, 0.02e-9}, 1e-11},
		{[]float64{1, math.Sqrt2, math.Pi, math.E}, 0},
		{[]float64{1e-9, 1e9}, 0},
	} {
		if got := Grain(c.values); math.Abs(got-c.want) > 1e-14*c.want {
			t.Errorf("Grain(%v) = %v, want %v", c.values, got, c.want)
		}
	}
}
