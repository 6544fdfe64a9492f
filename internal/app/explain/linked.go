package explain

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/models"
)

// search is crossing for a variable in the follower's constraints, where the answers that are open change too.
func (s *ranging) search(ctx context.Context, direction, room float64) (distance float64, then []float64, err error) {
	step, size := s.oracle.Program.Vars[s.variable].Step, s.oracle.Gauge.Size(s.variable)
	distance, err = s.bestUpTo(ctx, direction, math.Min(room, numeric.Floor(s.feasibleUpTo(direction), step)))
	if err != nil || distance >= room {
		return distance, nil, err
	}
	// Just past a continuous limit, the new answer could hardly be told from the old.
	past := step
	if step == 0 {
		past = size / 100
	}
	best, err := s.poseAt(s.valueAt(direction * math.Min(room, distance+past))).Best(ctx)
	return distance, best.Values, err
}

func (s *ranging) valueAt(move float64) float64 {
	return numeric.Round(s.point[s.variable]+move, s.oracle.Program.Vars[s.variable].Step)
}

// feasibleUpTo is the distance at which the follower's answer would begin to break one of its constraints.
func (s *ranging) feasibleUpTo(direction float64) float64 {
	distance := math.Inf(1)
	if s.oracle.Program.Helpers != nil {
		return distance // they move too, so staysBest has to look
	}
	for _, c := range s.block().Constraints {
		slope := 0.0
		for _, t := range c.Expr.Terms {
			if t.Var == s.variable {
				slope += direction * t.Coef
			}
		}
		for _, p := range c.Expr.Products {
			if p.Leader == s.variable {
				slope += direction * p.Coef * s.point[p.Follower]
			}
		}
		if value := c.Expr.Value(s.point); slope > 0 {
			distance = math.Min(distance, (c.Upper-value)/slope)
		} else if slope < 0 {
			distance = math.Min(distance, (c.Lower-value)/slope)
		}
	}
	return math.Max(0, distance)
}

// bestUpTo is how much of the room the variable can cross before a better answer opens. It tries the
// first steps one by one, then strides that double, and halves the last.
func (s *ranging) bestUpTo(ctx context.Context, direction, room float64) (float64, error) {
	const singleSteps, doublings, halvings = 64, 30, 60
	step, size := s.oracle.Program.Vars[s.variable].Step, s.oracle.Gauge.Size(s.variable)
	good, bad := 0.0, math.Inf(1)
	var err error
	try := func(distance float64) {
		var kept bool
		kept, err = s.staysBest(ctx, s.valueAt(direction*distance))
		if kept {
			good = distance
		} else {
			bad = distance
		}
	}
	for math.IsInf(bad, 1) {
		if good >= math.Min(room, math.Ldexp(size, doublings)) {
			return room, nil
		}
		stride := math.Max(good, size/singleSteps)
		if good < singleSteps*step {
			stride = step
		}
		try(math.Min(good+stride, room))
	}
	for i := 0; i < halvings && bad-good > math.Max(1.5*step, numeric.Bisection*size) && err == nil; i++ {
		try(numeric.Round((good+bad)/2, step))
	}
	switch {
	case step != 0 || err != nil:
	case good < 2*numeric.Bisection*size:
		good = 0
	default: // a rounder end, if that holds too
		try(direction * (numeric.Shortest(s.valueAt(direction*good), 2*numeric.Bisection*size) - s.point[s.variable]))
	}
	return good, err
}

func (s *ranging) staysBest(ctx context.Context, value float64) (bool, error) {
	task, answer := s.poseAt(value), s.answer()
	if b := s.oracle.Program; b.Helpers != nil {
		moved := slices.Clone(s.point)
		moved[s.variable] = value
		moved = pieces.Filled(b, moved)
		answer = moved[s.block().First:s.block().End]
		if slices.ContainsFunc(s.block().Constraints, func(c models.Constraint) bool { return s.oracle.Gauge.Excess(&c, moved) > 0 }) {
			return false, nil
		}
	}
	best, err := task.Best(ctx)
	return best.Values != nil && task.Saving(answer, best.Values) <= 0, err
}
