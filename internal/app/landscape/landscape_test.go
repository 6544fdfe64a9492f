package landscape

import (
	"bytes"
	"encoding/xml"
	"math"
	"slices"
	"testing"

	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/load"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-4*math.Max(1, math.Abs(b)) }

// axisOf is the default axis of a variable, and reports whether it has room to move.
func axisOf(t *testing.T, s *Slice, variable, other int) (Axis, bool) {
	t.Helper()
	span, err := s.Span(t.Context(), variable, other)
	if err != nil {
		t.Fatal(err)
	}
	a, err := s.Axis(variable, span)
	return a, err == nil
}

func checkXML(t *testing.T, picture []byte) {
	t.Helper()
	if err := xml.Unmarshal(picture, new(struct{})); err != nil || bytes.Contains(picture, []byte("NaN")) {
		t.Fatalf("the picture is no sound SVG: %v\n%s", err, picture)
	}
}

// Guay (2010), figure 3.2, shows the same plane.
func TestRegionsOfTheWorkedExample(t *testing.T) {
	model, err := load.Open(t.Context(), load.Request{Path: testenv.Root(t, "examples/mpatron.bilevel")})
	if err != nil {
		t.Fatal(err)
	}
	solver := testenv.Solver(t)
	result, err := driver.Solve(t.Context(), model.Program, driver.Options{Solver: solver})
	if err != nil {
		t.Fatal(err)
	}
	s := New(oracle.New(model.Program, solver, 1), result.Point)
	x, _ := axisOf(t, s, 0, 1)
	y, _ := axisOf(t, s, 1, 0)
	m, err := s.Map(t.Context(), x, y)
	if err != nil {
		t.Fatal(err)
	}
	// The best region has the vertices (5, 35), (30, 35), (30, 50) and (20, 50).
	best := m.Regions[0]
	if len(m.Regions) != 8 || !near(totalArea(best.Kept), 262.5) || !near(best.Best.X, 30) || !near(best.Best.Y, 50) || !near(best.Best.Objective, 80) {
		t.Errorf("%d regions, and the best is %+v", len(m.Regions), best)
	}
	if want := []string{"buy[p1]", "buy[p2]"}; !slices.Equal(best.Answers, want) {
		t.Errorf("the best region's answers are %q, want %q", best.Answers, want)
	}
}

func TestPlotsEqualEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for class, generate := range map[string]func(int) *models.Bilevel{"pricing": brute.Pricing, "linking": brute.Linking, "lp-follower": brute.LPFollower} {
		t.Run(class, func(t *testing.T) {
			t.Parallel()
			checked := 0
			for seed := range testenv.Seeds(12) {
				b := generate(seed)
				optimum := brute.Solve(b)
				if optimum.Point == nil || b.Leader.End == 0 {
					continue
				}
				o := oracle.New(b, solver, 1)
				for _, sample := range plotted(t, New(o, o.Gauge.Tidy(optimum.Point)), seed) {
					checked++
					point := slices.Clone(optimum.Point)
					point[0] = sample.X
					if !math.IsNaN(sample.Y) {
						point[1] = sample.Y
					}
					// At the edge of a region, another tie may suit the leader better.
					want := brute.Evaluate(b, point)
					better := !math.IsNaN(sample.Y) && b.Leader.Sense.Sign()*(sample.Objective-want.Best) > 0
					if sample.Kept != (want.Point != nil) || sample.Kept && !near(sample.Objective, want.Best) && !better {
						t.Fatalf("seed %d: %+v, want %v\n%s", seed, sample, want.Best, brute.Dump(b))
					}
				}
			}
			if checked < 20 {
				t.Errorf("only %d places were checked", checked)
			}
		})
	}
}

// plotted draws the first variable's profile, and a map over the first two if that is quick. It returns
// places in them, with a Y of NaN for the profile's.
func plotted(t *testing.T, s *Slice, seed int) (samples []Sample) {
	t.Helper()
	x, ok := axisOf(t, s, 0, -1)
	if !ok {
		return nil
	}
	profile, err := s.Profile(t.Context(), x)
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	checkXML(t, s.DrawProfile(profile, "optimum"))
	for _, line := range profile.Lines {
		if from, to := line[0], line[1]; s.variable(x).Step == 0 {
			samples = append(samples, Sample{0.7*from.X + 0.3*to.X, math.NaN(), 0.7*from.Objective + 0.3*to.Objective, from.Kept})
		}
	}
	for _, dot := range profile.Dots {
		samples = append(samples, Sample{dot.X, math.NaN(), dot.Objective, dot.Kept})
	}
	if s.oracle.Program.Leader.End < 2 {
		return samples
	}
	y, ok := axisOf(t, s, 1, 0)
	if !ok || (s.isLinked(x) || s.isLinked(y)) && s.steps(x)*s.steps(y) > 50 {
		return samples
	}
	m, err := s.Map(t.Context(), x, y)
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	checkXML(t, s.DrawMap(m, "optimum"))
	for _, r := range m.Regions {
		if r.Best.Kept {
			samples = append(samples, r.Best)
		}
	}
	return samples
}
