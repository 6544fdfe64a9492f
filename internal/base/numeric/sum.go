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

// An Activity is the value of a row at a point, and how far it may be off. Products of whole numbers are exact, so a
// closed switch adds nothing to that, however large its coefficient.
type Activity struct {
	Sum
	Slack float64
}

// Add adds a coefficient times a value, which is discrete or else good to the digits of a vertex.
func (a *Activity) Add(coef, value float64, discrete bool) {
	if value == 0 {
		return
	}
	a.Sum.Add(coef, value)
	switch {
	case !discrete:
		a.Slack += Vertex * math.Abs(coef*value)
	case !IsInteger(coef) || !IsInteger(value):
		a.Slack += Digits * math.Abs(coef*value)
	}
}

// Beyond is by how much the value exceeds a finite bound, which is negative if it falls short, or 0 within the slack.
func (a Activity) Beyond(bound float64) float64 {
	a.Add(-1, bound, true)
	if math.Abs(a.Value()) <= a.Slack {
		return 0
	}
	return a.Value()
}

// Room is what the value leaves of a bound, as the short decimal that it is but for round-off.
func (a Activity) Room(bound float64) float64 {
	if !IsFinite(bound) {
		return bound
	}
	room := 0 - a.Beyond(bound)
	a.Add(-1, bound, true)
	return Shortest(room, a.Slack*OneRounding/Digits)
}

// Excess is by how much the value lies outside a range, or 0 within the slack.
func (a Activity) Excess(lower, upper float64) (excess float64) {
	if IsFinite(upper) {
		excess = max(excess, a.Beyond(upper))
	}
	if IsFinite(lower) {
		excess = max(excess, -a.Beyond(lower))
	}
	return excess
}
