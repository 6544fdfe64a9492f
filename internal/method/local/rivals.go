package local

import (
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/follower/oracle"
)

// rivals keeps past answers of followers that the leader opposes. Any answer of theirs shows how bad the leader's values
// are at least, so most are turned down with no solve.
type rivals struct {
	*state
	oracle *oracle.Oracle
	// known has each follower's answers, those last of use first.
	known [][][]float64
}

// newRivals returns nil unless the leader opposes every follower, and has no private variable that could make up for it.
func newRivals(s *state, o *oracle.Oracle) *rivals {
	unopposed := func(f *analysis.Follower) bool {
		_, opposed := s.Opposition(f)
		return !opposed
	}
	if len(s.private) > 0 || s.Some(unopposed) {
		return nil
	}
	return &rivals{state: s, oracle: o, known: make([][][]float64, len(s.Followers))}
}

func (r *rivals) remember(follower int, values []float64) {
	known := slices.DeleteFunc(r.known[follower], func(other []float64) bool { return slices.Equal(other, values) })
	r.known[follower] = slices.Insert(known[:min(len(known), tuning.mostKnown-1)], 0, values)
}

// refute gives some followers the best of their mended answers, and reports whether the objective then reaches a limit.
// The others must have an answer already. It also returns those that were given one.
func (r *rivals) refute(followers []int, limit float64) (refuted bool, answered []bool) {
	answered = make([]bool, len(r.Followers))
	for n, f := range followers {
		mender, least := r.oracle.Pose(f, r.point).Mender(), math.Inf(1)
		last := n == len(followers)-1 && !slices.ContainsFunc(followers[:n], func(f int) bool { return !answered[f] })
		for k, known := range r.known[f] {
			values := mender.Mend(known)
			if values == nil || mender.CostOf(values) >= least {
				continue
			}
			before := len(r.log)
			r.setAnswer(f, values)
			enough := last && r.objective() >= limit
			if (enough || !last) && !mender.Admits(values) {
				r.undo(before)
				continue
			}
			least, answered[f] = mender.CostOf(values), true
			if enough {
				copy(r.known[f][1:k+1], r.known[f][:k])
				r.known[f][0] = known
				return true, answered
			}
		}
	}
	return false, answered
}
