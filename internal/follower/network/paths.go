package network

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

// An Arc says what the leader can do to one.
type Arc struct {
	// Low and High enclose its cost, which is never negative. High is +Inf if it can be closed.
	Low, High float64
	// Tolled says that paths which differ in it are different answers. Otherwise Low equals High.
	Tolled bool
	// Spare says that, at its lowest cost, the leader loses nothing if it is avoided.
	Spare bool
}

// Paths visits each path that might be the cheapest, with its tolled arcs in order and the cost of its others. Between two
// tolled arcs a path takes the cheapest free way. It is left out if some stretch of it, at its lowest cost, is dearer than
// a way round at its highest (Bui, Gendron and Carvalho, 2022), or ties with a free one and holds only spare arcs.
//
// The search ends if visit returns false, or at mostWork. It returns its work, in steps of about a nanosecond, and whether it was complete.
// An arc that can cost nothing must be spare, since no path has a cycle.
func (g *Graph) Paths(arcs []Arc, mostWork int, visit func(tolled []int, rest float64) bool) (work int, complete bool) {
	s := &pathSearch{Graph: g, arcs: arcs, visit: visit, mostWork: mostWork, ways: make([]*ways, len(g.leaving))}
	for arc, a := range arcs {
		free := a.Low
		if a.Tolled {
			free, s.tolled = math.Inf(1), append(s.tolled, arc)
		}
		s.free, s.low, s.high = append(s.free, free), append(s.low, a.Low), append(s.high, a.High)
	}
	s.stops = []stop{{ways: s.from(g.Source), spare: true}}
	complete = s.extend(0)
	return s.work, complete
}

type pathSearch struct {
	*Graph
	arcs            []Arc
	visit           func([]int, float64) bool
	tolled          []int
	free, low, high []float64
	ways            []*ways
	path            []int
	stops           []stop
	work, mostWork  int
}

// ways are the distances from one node: on free arcs, at the highest costs, and to the sink at the lowest.
type ways struct {
	free, high []float64
	toSink     float64
	// next has the tolled arcs that may follow.
	next []int
}

// A stop is the source, or the head of a tolled arc, on the present path.
type stop struct {
	*ways
	// cost is the path's lowest up to here, and spare says that its last arc is.
	cost  float64
	spare bool
}

func (s *pathSearch) from(node int) *ways {
	if s.ways[node] == nil {
		w := &ways{free: s.Distances(node, s.free), high: s.Distances(node, s.high), toSink: s.Distances(node, s.low)[s.Sink]}
		w.next = slices.DeleteFunc(slices.Clone(s.tolled), func(arc int) bool { return math.IsInf(w.free[s.Tail[arc]]+s.low[arc], 1) })
		s.ways[node], s.work = w, s.work+100*len(s.arcs)
	}
	return s.ways[node]
}

// extend ends the path on free arcs, and tries each further tolled one. Its free arcs so far cost rest.
func (s *pathSearch) extend(rest float64) bool {
	last := s.stops[len(s.stops)-1]
	if end := last.free[s.Sink]; !math.IsInf(end, 1) && !s.beaten(s.Sink, last.cost+end, false) && !s.visit(s.path, rest+end) {
		return false
	}
	for _, arc := range last.next {
		if s.work > s.mostWork {
			return false
		}
		reach := last.free[s.Tail[arc]]
		cost, spare := last.cost+reach+s.low[arc], s.arcs[arc].Spare
		s.work += 10 + 4*len(s.stops)
		if s.beaten(s.Tail[arc], last.cost+reach, false) || spare && s.beaten(s.Head[arc], cost, true) || s.dearer(s.Head[arc], cost) || slices.Contains(s.path, arc) {
			continue
		}
		next := stop{s.from(s.Head[arc]), cost, spare}
		s.path, s.stops = append(s.path, arc), append(s.stops, next)
		complete := math.IsInf(next.toSink, 1) || s.dearer(s.Sink, cost+next.toSink) || s.extend(rest+reach)
		s.path, s.stops = s.path[:len(s.path)-1], s.stops[:len(s.stops)-1]
		if !complete {
			return false
		}
	}
	return true
}

// dearer reports whether reaching a node at this cost is dearer than leaving the path for a way at the highest costs.
func (s *pathSearch) dearer(node int, cost float64) bool {
	for _, stop := range s.stops {
		if saving := cost - stop.cost - stop.high[node]; saving > 0 && !numeric.Tied(saving, 2*cost) {
			return true
		}
	}
	return false
}

// beaten is dearer, or a tie with a free way that avoids only spare arcs. With onSpare, the node is reached on one.
func (s *pathSearch) beaten(node int, cost float64, onSpare bool) bool {
	last := len(s.stops) - 1
	for i := last; i >= 0 && (i == last || s.stops[i+1].spare); i-- {
		if (i < last || onSpare) && numeric.Tied(cost-s.stops[i].cost-s.stops[i].free[node], 2*cost) {
			return true
		}
	}
	return s.dearer(node, cost)
}
