package explain

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/base/pieces"
	"bilc/internal/follower/oracle"
	"bilc/internal/render/summary"
	"bilc/models"
)

func findRanges(ctx context.Context, o *oracle.Oracle, point []float64, variables []int) ([]summary.Range, error) {
	roles, ranges := Roles(o.Program), make([]summary.Range, len(variables))
	return ranges, parallel.For(ctx, o.Threads, len(ranges), func(i int) error {
		v := variables[i]
		r := summary.Range{Variable: v, Lower: o.Program.Vars[v].Lower, Upper: o.Program.Vars[v].Upper, Searched: roles[v].Linking != nil}
		for _, f := range roles[v].Followers() {
			s := &ranging{oracle: o, follower: f, variable: v, point: point, linked: slices.Contains(roles[v].Linking, f)}
			down, err := s.limit(ctx, -1)
			if err != nil {
				return err
			}
			up, err := s.limit(ctx, 1)
			if err != nil {
				return err
			}
			r.Lower, r.Upper = math.Max(r.Lower, down.At), math.Min(r.Upper, up.At)
			r.Limits = append(r.Limits, summary.Limits{Follower: f, Down: down, Up: up})
		}
		ranges[i] = r
		return nil
	})
}

// A ranging moves one of the leader's variables, and watches one follower.
type ranging struct {
	oracle             *oracle.Oracle
	follower, variable int
	point              []float64
	linked             bool
}

func (s *ranging) block() *models.Block { return &s.oracle.Program.Followers[s.follower] }

func (s *ranging) answer() []float64 { return s.point[s.block().First:s.block().End] }

// poseAt is the follower's problem with the variable at another value.
func (s *ranging) poseAt(value float64) *oracle.Task {
	moved := slices.Clone(s.point[:s.oracle.Program.Leader.End])
	moved[s.variable] = value
	return s.oracle.Pose(s.follower, pieces.Filled(s.oracle.Program, moved))
}

// limit looks upward if the direction is 1, and downward if it is -1.
func (s *ranging) limit(ctx context.Context, direction float64) (summary.Limit, error) {
	v, value := &s.oracle.Program.Vars[s.variable], s.point[s.variable]
	room, none := v.Upper-value, summary.Limit{At: direction * math.Inf(1)}
	if direction < 0 {
		room = value - v.Lower
	}
	if room <= 0 {
		return none, nil
	}
	find := s.crossing
	if s.linked {
		find = s.search
	}
	distance, then, err := find(ctx, direction, room)
	size := math.Max(math.Abs(value), s.oracle.Gauge.Size(s.variable))
	if err != nil || distance >= room-numeric.Tie*size {
		return none, err
	}
	at := value + direction*numeric.Floor(distance, v.Step)
	return summary.Limit{At: numeric.Round(numeric.Shortest(at, numeric.Tidy*math.Max(size, distance)), v.Step), Then: then}, nil
}

// crossing is the distance that a price can go before another answer is cheaper, by Newton's method:
// the follower's least cost is concave in the price, so each crossing with a better answer is nearer.
func (s *ranging) crossing(ctx context.Context, direction, _ float64) (distance float64, then []float64, err error) {
	block, answer, value := s.block(), s.answer(), s.point[s.variable]
	here, slope := s.poseAt(value), s.poseAt(value)
	clear(slope.Cost)
	for _, p := range block.Objective.Products {
		if p.Leader == s.variable {
			slope.Cost[p.Follower-block.First] = direction * block.Sense.Sign() * p.Coef
		}
	}
	distance = math.Inf(1)
	if isCheapestByBounds(slope, answer) {
		return distance, nil, nil
	}
	for trial := slope; distance > 0; trial = s.poseAt(value + direction*distance) {
		best, err := trial.Best(ctx)
		if err != nil {
			return 0, nil, err
		}
		var extra, gain float64 // the other answer's extra cost here, and what it gains for each unit moved
		if best.Values != nil {
			extra, gain = -here.Saving(answer, best.Values), slope.CostOf(answer)-slope.CostOf(best.Values)
			if gain <= s.roundOff(slope, best.Values) || trial != slope && trial.Saving(answer, best.Values) <= 0 {
				break
			}
		} else if ray, err := trial.Ray(ctx); ray != nil {
			extra, gain = here.CostOf(ray), -slope.CostOf(ray)
		} else {
			return distance, then, err
		}
		next := math.Max(0, extra/gain)
		if !(next < distance) {
			break
		}
		distance, then = next, best.Values
	}
	return distance, then, nil
}

// isCheapestByBounds spares a solve in the usual case: a dearer price for what the follower doesn't buy.
func isCheapestByBounds(task *oracle.Task, values []float64) bool {
	for j, cost := range task.Cost {
		if cost > 0 && values[j] > task.Lower[j] || cost < 0 && values[j] < task.Upper[j] {
			return false
		}
	}
	return true
}

// roundOff is how far apart two answers' slopes can seem and yet be the same.
func (s *ranging) roundOff(slope *oracle.Task, other []float64) float64 {
	total := 0.0
	for j, value := range s.answer() {
		size := math.Max(math.Abs(value), math.Abs(other[j]))
		total += math.Abs(slope.Cost[j]) * (numeric.Exact*size + s.oracle.Gauge.Play(s.block().First+j, size))
	}
	return total
}
