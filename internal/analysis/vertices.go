package analysis

import (
	"math"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// NetworkVertices describes the vertices of a follower with no link whose rows form a network: each variable is a
// multiple of grain, and at most reach above its lower bound. The grain is 0 for any other follower.
func NetworkVertices(b *models.Bilevel, follower int) (grain, reach float64) {
	f := newFollower(&b.Followers[follower])
	if len(f.Links) > 0 {
		return 0, 0
	}
	n, isNetwork := (&Part{Program: b}).asNetwork(&f)
	if !isNetwork {
		return 0, 0
	}
	for _, supply := range n.supplies {
		reach += max(math.Abs(numeric.Finite(supply.Lower)), math.Abs(numeric.Finite(supply.Upper)))
	}
	for _, arc := range n.arcs {
		reach += numeric.Finite(arc.Upper - arc.Lower)
	}
	for _, end := range n.numbers {
		reach += math.Abs(end)
	}
	return n.grain(), max(reach, n.grain())
}
