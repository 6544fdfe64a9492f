package landscape

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/base/pieces"
	"bilc/internal/render/summary"
	"bilc/models"
)

// gridSide is the most values of each variable that are tried where regions are sampled.
const gridSide = 41

// A Map has the regions, over two variables, in which followers' answers stay the same.
type Map struct {
	X, Y Axis
	// Regions come with the leader's best first, and last those in which its constraints never hold.
	Regions []*Region
	// Sampled says that the regions are made of a grid's cells, and not exact.
	Sampled bool
}

// A Region is where the followers give one set of answers.
type Region struct {
	// Parts make it up, and Kept are the parts of those in which the leader's constraints hold.
	Parts, Kept []polygon
	// Best is the leader's best place in it. It is not Kept if there is none.
	Best Sample
	// Answers has a text for each follower that the axes bear on.
	Answers []string
}

// A patch is one polygon of a map, with the outcome in it.
type patch struct {
	whole, kept polygon
	best        Sample
	answers     []string // nil if a follower has none
	pattern     string
}

// Map is exact over two prices. Over a linked variable, or two with few values, it samples a grid.
func (s *Slice) Map(ctx context.Context, x, y Axis) (*Map, error) {
	m := &Map{X: x, Y: y, Sampled: s.isLinked(x) || s.isLinked(y) || max(s.steps(x), s.steps(y)) <= gridSide}
	var patches []patch
	if m.Sampled {
		patches = s.grid(x, y)
	} else {
		cells, err := s.cells(ctx, rectangle(x.Lower, x.Upper, y.Lower, y.Upper), x, y)
		if err != nil {
			return nil, err
		}
		for _, cell := range cells {
			_, centre := cell.measure()
			patches = append(patches, patch{whole: cell, best: Sample{X: centre.X, Y: centre.Y}})
		}
	}
	if err := parallel.For(ctx, s.oracle.Threads, len(patches), func(i int) error { return s.fill(ctx, m, &patches[i]) }); err != nil {
		return nil, err
	}
	s.gather(m, patches)
	return m, nil
}

func (s *Slice) grid(x, y Axis) []patch {
	xs, xEdges := s.cuts(x)
	ys, yEdges := s.cuts(y)
	var patches []patch
	for i := range xs {
		for k := range ys {
			patches = append(patches, patch{whole: rectangle(xEdges[i], xEdges[i+1], yEdges[k], yEdges[k+1]), best: Sample{X: xs[i], Y: ys[k]}})
		}
	}
	return patches
}

// cuts gives the values to try along an axis, and the edges of their cells.
func (s *Slice) cuts(a Axis) (values, edges []float64) {
	step := s.variable(a).Step
	values, edges = spread(a, min(s.steps(a), gridSide), step), []float64{a.Lower - step/2}
	for i := 1; i < len(values); i++ {
		edges = append(edges, (values[i-1]+values[i])/2)
	}
	return values, append(edges, a.Upper+step/2)
}

// fill asks the followers at the patch's place.
func (s *Slice) fill(ctx context.Context, m *Map, p *patch) error {
	sample, point, err := s.respond(ctx, xy{X: p.best.X, Y: p.best.Y}, m.X, m.Y)
	p.best = sample
	if point == nil {
		return err
	}
	p.answers = []string{}
	for _, f := range s.followersOf(m.X, m.Y) {
		p.answers = append(p.answers, s.spell(f, point, m))
		if m.Sampled {
			p.pattern += s.activeSet(f, point)
		}
	}
	if !m.Sampled {
		s.narrow(p, point, []Axis{m.X, m.Y})
	} else if sample.Kept {
		p.kept = p.whole
	}
	return nil
}

// narrow finds where in an exact patch the leader's constraints hold, and its best place there.
func (s *Slice) narrow(p *patch, point []float64, axes []Axis) {
	leader := &s.oracle.Program.Leader
	p.kept = p.whole
	for i := range leader.Constraints {
		c := &leader.Constraints[i]
		value := planeOf(c.Expr, point, axes)
		if value.X == 0 && value.Y == 0 {
			if s.oracle.Gauge.Excess(c, point) > 0 {
				p.kept = nil
			}
			continue
		}
		slack := numeric.LongSum * value.magnitude(xy{X: p.best.X, Y: p.best.Y}) // so that an equation leaves its line
		if !math.IsInf(c.Upper, 0) {
			p.kept = p.kept.below(value.minus(plane{Const: c.Upper + slack}))
		}
		if !math.IsInf(c.Lower, 0) {
			p.kept = p.kept.below(plane{Const: c.Lower - slack}.minus(value))
		}
	}
	p.best.Kept = false
	objective := planeOf(leader.Objective, point, axes)
	for _, vertex := range p.kept.onSteps(s.variable(axes[0]).Step, s.variable(axes[1]).Step) {
		vertex = xy{X: axes[0].tidy(vertex.X), Y: axes[1].tidy(vertex.Y)}
		if !p.best.Kept || s.beats(objective.at(vertex), p.best.Objective) {
			p.best = Sample{X: vertex.X, Y: vertex.Y, Objective: objective.at(vertex), Kept: true}
		}
	}
}

// spell gives the part of a follower's answer that the leader uses or that the axes price. Continuous
// values follow a linked variable, so they are then only named.
func (s *Slice) spell(f int, point []float64, m *Map) string {
	b, block := s.oracle.Program, &s.oracle.Program.Followers[f]
	linked := slices.Contains(s.roles[m.X.Variable].Linking, f) || slices.Contains(s.roles[m.Y.Variable].Linking, f)
	values := make([]float64, block.End-block.First)
	var moving []string
	for v := block.First; v < block.End; v++ {
		priced := func(p models.Product) bool {
			return p.Follower == v && (p.Leader == m.X.Variable || p.Leader == m.Y.Variable)
		}
		switch {
		case point[v] == 0 || pieces.IsHelper(b.Vars[v].Label) || !linked && !s.oracle.Visible(v) && !slices.ContainsFunc(block.Objective.Products, priced):
		case linked && b.Vars[v].Step == 0 && point[v] != b.Vars[v].Lower && point[v] != b.Vars[v].Upper:
			moving = append(moving, summary.Printable(summary.Phrase(b.Vars[v].Label))+" varies")
		default:
			values[v-block.First] = point[v]
		}
	}
	if moving != nil && !slices.ContainsFunc(values, func(value float64) bool { return value != 0 }) {
		return strings.Join(moving, ", ")
	}
	return strings.Join(append(summary.AnswerInWords(b, f, values), moving...), ", ")
}

// activeSet marks the tight constraints of a follower that hold a continuous variable of its own:
// while they stay the same, so does the rule by which its answer varies.
func (s *Slice) activeSet(f int, point []float64) string {
	b := s.oracle.Program
	var marks strings.Builder
	for i, c := range b.Followers[f].Constraints {
		continuous := slices.ContainsFunc(c.Expr.Terms, func(t models.Term) bool { return t.Var >= b.Leader.End && b.Vars[t.Var].Step == 0 })
		value := c.Expr.Value(point)
		if continuous && math.Min(c.Upper-value, value-c.Lower) <= numeric.Distinct*s.oracle.Gauge.Slack(c.Expr, point) {
			fmt.Fprintf(&marks, "%d.%d ", f, i)
		}
	}
	return marks.String()
}

// gather joins the patches that have the same answers, and ranks the regions.
func (s *Slice) gather(m *Map, patches []patch) {
	regions := map[string]*Region{}
	for _, p := range patches {
		if p.answers == nil {
			continue
		}
		key := strings.Join(p.answers, "\n") + "\n" + p.pattern
		r := regions[key]
		if r == nil {
			r = &Region{Answers: p.answers, Best: p.best}
			regions[key], m.Regions = r, append(m.Regions, r)
		}
		r.Parts = append(r.Parts, p.whole)
		if !p.best.Kept {
			continue
		}
		r.Kept = append(r.Kept, p.kept)
		if !r.Best.Kept || s.beats(p.best.Objective, r.Best.Objective) {
			r.Best = p.best
		}
	}
	rank := func(r *Region) float64 {
		if !r.Best.Kept {
			return math.Inf(1)
		}
		return s.oracle.Program.Leader.Sense.Sign() * r.Best.Objective
	}
	slices.SortStableFunc(m.Regions, func(a, b *Region) int { return cmp.Compare(rank(a), rank(b)) })
}
