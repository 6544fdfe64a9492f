package landscape

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
)

// An envelope is a follower's least cost over a frame of prices: the lowest of its answers' planes.
type envelope struct {
	planes []plane
	// edges are the limits past which the follower gains without end: it has a best answer where all are at most 0.
	edges []plane
}

// cells splits the frame into the parts in which no follower's answer changes. No axis may be linked.
func (s *Slice) cells(ctx context.Context, frame polygon, axes ...Axis) ([]polygon, error) {
	followers := s.followersOf(axes...)
	envelopes := make([]envelope, len(followers))
	err := parallel.For(ctx, s.oracle.Threads, len(followers), func(i int) error {
		return envelopes[i].trace(ctx, s, followers[i], frame, axes)
	})
	cells, least := []polygon{frame}, numeric.Tidy*frame.area()
	for _, e := range envelopes {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		var finer []polygon
		for _, cell := range cells {
			finer = append(finer, e.split(cell)...)
		}
		cells = slices.DeleteFunc(finer, func(cell polygon) bool { return cell.area() <= least })
	}
	return cells, err
}

// split has a part, perhaps empty, for each plane: where it is the lowest.
func (e *envelope) split(whole polygon) []polygon {
	for _, edge := range e.edges {
		whole = whole.below(edge)
	}
	parts := []polygon{whole}
	if len(e.planes) > 0 {
		parts = slices.Repeat(parts, len(e.planes))
	}
	for i, own := range e.planes {
		for k, other := range e.planes {
			if k != i {
				parts[i] = parts[i].below(own.minus(other))
			}
		}
	}
	return parts
}

// trace asks the follower at each vertex of the parts so far, until none gives a better answer. Its
// least cost is concave, so an answer that is best at all vertices of a part is best throughout.
func (e *envelope) trace(ctx context.Context, s *Slice, follower int, frame polygon, axes []Axis) error {
	leader, block := s.point[:s.oracle.Program.Leader.End], &s.oracle.Program.Followers[follower]
	pose := func(at xy) *oracle.Task { return s.oracle.Pose(follower, moveTo(leader, at, axes)) }
	origin, slopes := pose(xy{}), [2][]float64{make([]float64, block.End-block.First), make([]float64, block.End-block.First)}
	for _, p := range block.Objective.Products {
		if i := slices.IndexFunc(axes, func(a Axis) bool { return a.Variable == p.Leader }); i >= 0 {
			slopes[i][p.Follower-block.First] = block.Sense.Sign() * p.Coef
		}
	}
	planeFor := func(values []float64) plane {
		return plane{origin.CostOf(values), floats.Dot(slopes[0], values), floats.Dot(slopes[1], values)}
	}
	for asked := map[xy]bool{}; ; {
		vertices := slices.Concat(e.split(frame)...)
		next := slices.IndexFunc(vertices, func(vertex xy) bool { return !asked[vertex] })
		if next < 0 {
			return nil
		}
		vertex := vertices[next]
		asked[vertex] = true
		task := pose(vertex)
		best, err := task.Best(ctx)
		if best.Values != nil {
			e.add(planeFor(best.Values), vertex)
		} else if math.IsInf(best.Cost, -1) {
			var ray []float64
			ray, err = task.Ray(ctx)
			if ray != nil {
				e.addEdge(plane{}.minus(planeFor(ray)), vertex)
			}
		}
		if err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
}

// add keeps a plane that is lower at the vertex than all so far.
func (e *envelope) add(p plane, vertex xy) {
	if !slices.ContainsFunc(e.planes, func(old plane) bool {
		return old.at(vertex)-p.at(vertex) <= numeric.Feasible*(p.magnitude(vertex)+old.magnitude(vertex))
	}) {
		e.planes = append(e.planes, p)
	}
}

func (e *envelope) addEdge(p plane, vertex xy) {
	if p.at(vertex) > numeric.Feasible*p.magnitude(vertex) {
		e.edges = append(e.edges, p)
	}
}

// breaks lists, in order, the values inside the axis at which an answer changes.
func (s *Slice) breaks(ctx context.Context, a Axis) ([]float64, error) {
	cells, err := s.cells(ctx, rectangle(a.Lower, a.Upper, 0, 1), a)
	reach := numeric.LongSum * (a.Upper - a.Lower)
	var breaks []float64
	for _, vertex := range slices.Concat(cells...) {
		if vertex.X > a.Lower+reach && vertex.X < a.Upper-reach {
			breaks = append(breaks, numeric.Shortest(vertex.X, reach))
		}
	}
	slices.Sort(breaks)
	return slices.CompactFunc(breaks, func(a, b float64) bool { return math.Abs(a-b) <= 10*reach }), err
}
