// Package landscape maps what happens as one or two of the leader's variables move away from a
// solution, and draws it.
package landscape

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/app/explain"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// An Axis is one of the leader's variables, over a range.
type Axis struct {
	Variable int
	numeric.Interval
}

// tidy rids a value on the axis of round-off.
func (a Axis) tidy(value float64) float64 {
	return numeric.Shortest(value, numeric.Tidy*(a.Upper-a.Lower))
}

// A Slice holds the leader's other variables at a point.
type Slice struct {
	oracle *oracle.Oracle
	point  []float64
	roles  []explain.Role
}

// New starts from a point in which each follower's answer is a best one.
func New(o *oracle.Oracle, point []float64) *Slice {
	return &Slice{oracle: o, point: point, roles: explain.Roles(o.Program)}
}

func (s *Slice) variable(a Axis) *models.Variable { return &s.oracle.Program.Vars[a.Variable] }

// isLinked reports whether the variable is in a follower's constraints, or may act through helpers. If not, the followers' costs
// are all that it changes, and where their answers change can be found exactly.
func (s *Slice) isLinked(a Axis) bool {
	return s.roles[a.Variable].Linking != nil || s.oracle.Program.Helpers != nil
}

// followersOf lists those that the axes bear on.
func (s *Slice) followersOf(axes ...Axis) []int {
	var followers []int
	for _, a := range axes {
		followers = append(followers, s.roles[a.Variable].Followers()...)
	}
	return list.Union(followers)
}

// steps counts the values of a discrete variable on its axis. It is infinite for a continuous one.
func (s *Slice) steps(a Axis) float64 {
	step := s.variable(a).Step
	if step == 0 {
		return math.Inf(1)
	}
	return math.Round((a.Upper-a.Lower)/step) + 1
}

// Axis cuts a range down to the values that the variable may take.
func (s *Slice) Axis(variable int, wanted numeric.Interval) (Axis, error) {
	v := &s.oracle.Program.Vars[variable]
	a := Axis{variable, numeric.Interval{
		Lower: numeric.Ceil(math.Max(wanted.Lower, v.Lower), v.Step), Upper: numeric.Floor(math.Min(wanted.Upper, v.Upper), v.Step),
	}}
	if !(a.Lower < a.Upper) {
		return a, fmt.Errorf("%s has no room to move from %s to %s: its bounds are %s and %s",
			v.Label, numeric.Text(wanted.Lower), numeric.Text(wanted.Upper), numeric.Text(v.Lower), numeric.Text(v.Upper))
	}
	return a, nil
}

// far is how many times its size a variable is moved in search of changes.
const far = 1e4

// Span is a range of the variable that is worth a look: its bounds if they are near, and else from its
// value to a little past the furthest change in an answer. The other variable, if not negative, may move too.
func (s *Slice) Span(ctx context.Context, variable, other int) (numeric.Interval, error) {
	v, value := &s.oracle.Program.Vars[variable], s.point[variable]
	size := math.Max(math.Abs(value), s.oracle.Gauge.Size(variable))
	changes, err := s.changes(ctx, variable, other, size)
	seen, room := numeric.Interval{Lower: value, Upper: value}, 2*size
	for _, at := range changes {
		seen = numeric.Interval{Lower: math.Min(seen.Lower, at), Upper: math.Max(seen.Upper, at)}
		room = math.Max(seen.Upper-seen.Lower, math.Max(math.Abs(seen.Lower), math.Abs(seen.Upper))) / 4
	}
	if room == 0 {
		room = size
	}
	span := numeric.Interval{Lower: math.Max(v.Lower, seen.Lower-room), Upper: math.Min(v.Upper, seen.Upper+room)}
	near := 4 * room
	if changes == nil {
		near = far * size // nothing else is known of where to look
	}
	if span.Lower-v.Lower <= near {
		span.Lower = v.Lower
	}
	if v.Upper-span.Upper <= near {
		span.Upper = v.Upper
	}
	return span, err
}

// changes lists where answers change along a price, with the other price at its value and far above it.
func (s *Slice) changes(ctx context.Context, variable, other int, size float64) ([]float64, error) {
	v, value := &s.oracle.Program.Vars[variable], s.point[variable]
	wide := Axis{variable, numeric.Interval{Lower: math.Max(v.Lower, value-far*size), Upper: math.Min(v.Upper, value+far*size)}}
	if s.isLinked(wide) || wide.Lower >= wide.Upper {
		return nil, nil
	}
	changes, err := s.breaks(ctx, wide)
	if err != nil || other < 0 || s.roles[other].Linking != nil {
		return changes, err
	}
	moved := *s
	moved.point = slices.Clone(s.point)
	moved.point[other] = math.Min(s.oracle.Program.Vars[other].Upper, s.point[other]+far*math.Max(math.Abs(s.point[other]), s.oracle.Gauge.Size(other)))
	more, err := moved.breaks(ctx, wide)
	// A change that follows the other price all the way out says nothing about this one.
	return append(changes, slices.DeleteFunc(more, func(at float64) bool { return math.Abs(at-value) > far/100*size })...), err
}

// A Sample is the outcome at one place.
type Sample struct {
	X, Y float64
	// Objective is the leader's, with ties its way. It is NaN if a follower has no best answer.
	Objective float64
	// Kept says that the leader's constraints hold.
	Kept bool
}

// respond lets the followers answer at a place. The point is nil if one has no best answer.
func (s *Slice) respond(ctx context.Context, at xy, axes ...Axis) (Sample, []float64, error) {
	response, err := s.oracle.RespondAfresh(ctx, moveTo(s.point, at, axes))
	sample := Sample{X: at.X, Y: at.Y, Objective: math.NaN()}
	if err != nil || response.Point == nil || response.Unbounded {
		return sample, nil, err
	}
	sample.Objective, sample.Kept = s.oracle.Program.Leader.Objective.Value(response.Point), response.Kept
	return sample, response.Point, nil
}

// moveTo copies the point, with the one or two axes' variables at a place.
func moveTo(point []float64, at xy, axes []Axis) []float64 {
	point = slices.Clone(point)
	for i, a := range axes {
		point[a.Variable] = [...]float64{at.X, at.Y}[i]
	}
	return point
}

// beats reports whether one value of the leader's objective is better than another by more than round-off.
func (s *Slice) beats(a, b float64) bool {
	leader := &s.oracle.Program.Leader
	return leader.Sense.Sign()*(b-a) > numeric.Agreement*math.Max(math.Abs(b), s.oracle.Gauge.Typical(leader.Objective))
}
