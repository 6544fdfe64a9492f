package menu

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Box has a range for each of the leader's variables.
type Box = []numeric.Interval

// An Affine is a constant plus terms in the leader's variables, which are sorted and hold no zero.
type Affine struct {
	Const float64
	Terms []models.Term
}

// At is the value at x.
func (a Affine) At(x []float64) float64 { return a.Const + linear.Dot(a.Terms, x) }

// Size is the sum of the sizes of its parts at x.
func (a Affine) Size(x []float64) float64 {
	size := math.Abs(a.Const)
	for _, t := range a.Terms {
		size += math.Abs(t.Coef * x[t.Var])
	}
	return size
}

// Least is the least value within a box, and the sum of the sizes of its parts there.
func (a Affine) Least(box Box) (least, size float64) {
	least, size = a.Const, math.Abs(a.Const)
	for _, t := range a.Terms {
		part := t.Coef * End(box[t.Var], -t.Coef)
		least, size = least+part, size+math.Abs(part)
	}
	return least, size
}

// Most is the greatest value within a box.
func (a Affine) Most(box Box) float64 {
	most := a.Const
	for _, t := range a.Terms {
		most += t.Coef * End(box[t.Var], t.Coef)
	}
	return most
}

// End is the upper end of a range, or the lower if the direction is negative.
func End(span numeric.Interval, direction float64) float64 {
	if direction < 0 {
		return span.Lower
	}
	return span.Upper
}

// Coef is a variable's coefficient.
func (a Affine) Coef(v int) float64 {
	for _, t := range a.Terms {
		if t.Var == v {
			return t.Coef
		}
	}
	return 0
}

// Add adds a multiple of another, in place.
func (a *Affine) Add(factor float64, other Affine) {
	a.Const += factor * other.Const
	at := 0
	for _, t := range other.Terms {
		for at < len(a.Terms) && a.Terms[at].Var < t.Var {
			at++
		}
		part := factor * t.Coef
		switch {
		case at == len(a.Terms):
			a.Terms = append(a.Terms, linear.Term(part, t.Var))
		case a.Terms[at].Var != t.Var:
			a.Terms = slices.Insert(a.Terms, at, linear.Term(part, t.Var))
		case numeric.Tied(a.Terms[at].Coef+part, math.Abs(part)):
			a.Terms = slices.Delete(a.Terms, at, at+1)
		default:
			a.Terms[at].Coef += part
		}
	}
}

// SetDifference makes it b - c, in its own memory.
func (a *Affine) SetDifference(b, c Affine) {
	terms, rest := a.Terms[:0], c.Terms
	for _, t := range b.Terms {
		for ; len(rest) > 0 && rest[0].Var < t.Var; rest = rest[1:] {
			terms = append(terms, linear.Term(-rest[0].Coef, rest[0].Var))
		}
		if len(rest) > 0 && rest[0].Var == t.Var {
			size := math.Abs(t.Coef)
			t.Coef, rest = t.Coef-rest[0].Coef, rest[1:]
			if numeric.Tied(t.Coef, size) {
				continue
			}
		}
		terms = append(terms, t)
	}
	a.Const, a.Terms = b.Const-c.Const, linear.Append(terms, rest, -1)
}

// Exceeds reports whether a value is positive and no tie, given the sum of the sizes of its parts.
func Exceeds(value, size float64) bool { return value > 0 && !numeric.Tied(value, size) }

// Clean rids a sum of the round-off of its parts, where they cancel so far that it would show.
func Clean(sum, size float64) float64 {
	const fewDigitsLeft = 1e-3
	if math.Abs(sum) >= fewDigitsLeft*size || sum == math.Trunc(sum) || !numeric.IsFinite(size) {
		return sum
	}
	return numeric.Shortest(sum, numeric.TieWidth(size)/2)
}

// FloorTo is the greatest multiple of step up to v, or that v misses by a hair. A step of 0 leaves v as it is.
func FloorTo(v, step float64) float64 {
	if step == 0 {
		return v
	}
	count := v / step
	return step * math.Floor(count+min(numeric.Tie*(1+math.Abs(count)), 0.01))
}

// CeilTo is FloorTo's mirror image.
func CeilTo(v, step float64) float64 { return 0 - FloorTo(-v, step) }
