package numeric

import "math"

// A Sum adds up products with twice the digits of a float, so that large parts which cancel leave no round-off.
type Sum struct{ high, low float64 }

// Add adds a times b.
func (s *Sum) Add(a, b float64) {
	product := float64(a * b)
	high := s.high + product
	taken := high - s.high
	s.low += (s.high - (high - taken)) + (product - taken) + math.FMA(a, b, -product)
	s.high = high
}

// Value is the sum so far.
func (s *Sum) Value() float64 { return s.high + s.low }
