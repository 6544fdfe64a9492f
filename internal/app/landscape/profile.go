package landscape

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

const (
	mostDots   = 100 // values of a linked, discrete variable that are each tried
	fewDots    = 41  // a discrete price with no more values than this is drawn as dots too
	firstSpans = 24  // into which the axis of a linked, continuous variable is cut
	halvings   = 8   // of a stretch that turns out not to be straight
)

// A Profile is the leader's objective along one variable.
type Profile struct {
	Axis Axis
	// Lines are stretches along which it is straight. Dots are single values.
	Lines [][2]Sample
	Dots  []Sample
	// Gaps says that at some values a follower has no best answer.
	Gaps bool
}

// Profile is exact along a price, but for where a constraint of the leader begins to break, which is
// found by halving. Along a linked variable it is sampled.
func (s *Slice) Profile(ctx context.Context, a Axis) (*Profile, error) {
	p := &profiler{Profile: Profile{Axis: a}, slice: s, step: s.variable(a).Step}
	var err error
	switch steps := s.steps(a); {
	case steps <= fewDots || s.isLinked(a) && p.step != 0:
		err = p.addDots(ctx, spread(a, min(steps, mostDots), p.step))
	case s.isLinked(a):
		err = p.addStretches(ctx, spread(a, firstSpans+1, 0), 0)
	default:
		err = p.addPrice(ctx)
	}
	return &p.Profile, err
}

// spread is count values from one end of the axis to the other.
func spread(a Axis, count, step float64) []float64 {
	values := make([]float64, int(count))
	for i := range values {
		values[i] = numeric.Round(a.Lower+(a.Upper-a.Lower)*float64(i)/(count-1), step)
	}
	return values
}

type profiler struct {
	Profile
	slice *Slice
	step  float64
}

func (p *profiler) sampleAt(ctx context.Context, x float64) (Sample, error) {
	sample, _, err := p.slice.respond(ctx, xy{X: x}, p.Axis)
	p.Gaps = p.Gaps || math.IsNaN(sample.Objective)
	return sample, err
}

func (p *profiler) addDots(ctx context.Context, values []float64) error {
	for _, x := range values {
		sample, err := p.sampleAt(ctx, x)
		if err != nil {
			return err
		}
		if !math.IsNaN(sample.Objective) {
			p.Dots = append(p.Dots, sample)
		}
	}
	return nil
}

// addPrice puts a dot on each break, where ties decide, and lines between them.
func (p *profiler) addPrice(ctx context.Context) error {
	breaks, err := p.slice.breaks(ctx, p.Axis)
	if err != nil {
		return err
	}
	knots := slices.Concat([]float64{p.Axis.Lower}, breaks, []float64{p.Axis.Upper})
	if err := p.addStretches(ctx, knots, numeric.Bisection*(p.Axis.Upper-p.Axis.Lower)); err != nil {
		return err
	}
	for i, x := range breaks {
		breaks[i] = numeric.Floor(x, p.step)
	}
	return p.addDots(ctx, slices.Compact(breaks))
}

// addStretches keeps the inset away from each knot but the first and the last.
func (p *profiler) addStretches(ctx context.Context, knots []float64, inset float64) error {
	for i := range len(knots) - 1 {
		left, right := knots[i], knots[i+1]
		if i > 0 {
			left += inset
		}
		if i+2 < len(knots) {
			right -= inset
		}
		if p.step != 0 {
			left, right = numeric.Ceil(left, p.step), numeric.Floor(right, p.step)
		}
		if left > right {
			continue
		}
		from, err := p.sampleAt(ctx, left)
		if err != nil {
			return err
		}
		to, err := p.sampleAt(ctx, right)
		if err != nil {
			return err
		}
		if err := p.addStretch(ctx, from, to, halvings); err != nil {
			return err
		}
	}
	return nil
}

func (p *profiler) addStretch(ctx context.Context, from, to Sample, depth int) error {
	alike := func(a, b Sample) bool { return a.Kept == b.Kept && math.IsNaN(a.Objective) == math.IsNaN(b.Objective) }
	x := numeric.Round((from.X+to.X)/2, p.step)
	straight := alike(from, to)
	if x > from.X && x < to.X {
		middle, err := p.sampleAt(ctx, x)
		if err != nil {
			return err
		}
		onLine := from.Objective + (to.Objective-from.Objective)*(x-from.X)/(to.X-from.X)
		straight = straight && alike(from, middle) && !p.slice.beats(onLine, middle.Objective) && !p.slice.beats(middle.Objective, onLine)
		if !straight && depth > 0 {
			if err := p.addStretch(ctx, from, middle, depth-1); err != nil {
				return err
			}
			return p.addStretch(ctx, middle, to, depth-1)
		}
	}
	if straight && !math.IsNaN(from.Objective) {
		p.Lines = append(p.Lines, [2]Sample{from, to})
	}
	for _, end := range []Sample{from, to} {
		if !straight && (end.X == p.Axis.Lower || end.X == p.Axis.Upper) && !math.IsNaN(end.Objective) {
			p.Dots = append(p.Dots, end)
		}
	}
	return nil
}

// samples lists every place that the profile knows.
func (p *Profile) samples() []Sample {
	samples := slices.Clone(p.Dots)
	for _, line := range p.Lines {
		samples = append(samples, line[:]...)
	}
	return samples
}
