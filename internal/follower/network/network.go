// Package network recognises a follower that sends one load along a cheapest path, and lists the paths that prices can
// make the cheapest.
package network

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/queue"
	"bilc/models"
)

// A Graph has an arc for each variable. A load leaves Source for Sink.
type Graph struct {
	Tail, Head   []int
	Source, Sink int
	Load         float64

	leaving [][]int
}

// New reads a graph from equations over the variables from first to end. It reports false unless they conserve a
// flow, of which one node has a supply and one a demand. An arc that is in one row alone has a further node at its other end.
func New(rows []models.Constraint, first, end int) (*Graph, bool) {
	if slices.ContainsFunc(rows, func(c models.Constraint) bool { return c.Lower != c.Upper && len(c.Expr.Terms) > 0 }) {
		return nil, false
	}
	signs, outside := Orient(rows), len(rows)
	g := &Graph{Tail: slices.Repeat([]int{outside}, end-first), Head: slices.Repeat([]int{outside}, end-first), Source: outside, Sink: outside}
	if signs == nil || !g.findEnds(rows, signs) {
		return nil, false
	}
	for i, c := range rows {
		for _, t := range c.Expr.Terms {
			if signs[i]*t.Coef > 0 {
				g.Tail[t.Var-first] = i
			} else {
				g.Head[t.Var-first] = i
			}
		}
	}
	g.leaving = make([][]int, outside+1)
	for arc, tail := range g.Tail {
		g.leaving[tail] = append(g.leaving[tail], arc)
	}
	return g, true
}

// Orient returns a sign for each row that makes the rows a network, or nil if there are none.
func Orient(rows []models.Constraint) []float64 {
	entries := map[int][]models.Term{} // for each variable, its rows and coefficients
	for i, c := range rows {
		for _, t := range c.Expr.Terms {
			entries[t.Var] = append(entries[t.Var], linear.Term(t.Coef, i))
			if len(entries[t.Var]) > 2 || math.Abs(t.Coef) != math.Abs(c.Expr.Terms[0].Coef) {
				return nil
			}
		}
	}
	signs := make([]float64, len(rows))
	for root := range rows {
		if signs[root] != 0 {
			continue
		}
		signs[root] = 1
		for pending := []int{root}; len(pending) > 0; pending = pending[1:] {
			i := pending[0]
			for _, t := range rows[i].Expr.Terms {
				for _, other := range entries[t.Var] {
					switch wanted := -signs[i] * math.Copysign(1, t.Coef*other.Coef); {
					case other.Var == i:
					case signs[other.Var] == 0:
						signs[other.Var], pending = wanted, append(pending, other.Var)
					case signs[other.Var] != wanted:
						return nil
					}
				}
			}
		}
	}
	return signs
}

func (g *Graph) findEnds(rows []models.Constraint, signs []float64) bool {
	for i, c := range rows {
		if c.Lower == 0 && c.Upper == 0 {
			continue
		}
		if len(c.Expr.Terms) == 0 {
			return false
		}
		supply, end := signs[i]*c.Lower/math.Abs(c.Expr.Terms[0].Coef), &g.Source
		if supply < 0 {
			end = &g.Sink
		}
		if *end != len(rows) || g.Load != 0 && g.Load != math.Abs(supply) {
			return false
		}
		*end, g.Load = i, math.Abs(supply)
	}
	return g.Load > 0
}

// Distances gives the cost of the cheapest path from a node to each other. No cost is negative, and +Inf bars an arc.
func (g *Graph) Distances(from int, costs []float64) []float64 {
	distances, _ := g.reach(from, -1, costs)
	return distances
}

// Flow sends the load along a cheapest path, and gives each arc's flow. It is nil if there is no path.
func (g *Graph) Flow(costs []float64) []float64 {
	distances, arcs := g.reach(g.Source, g.Sink, costs)
	if math.IsInf(distances[g.Sink], 1) {
		return nil
	}
	flow := make([]float64, len(costs))
	for node := g.Sink; node != g.Source; node = g.Tail[arcs[node]] {
		flow[arcs[node]] = g.Load
	}
	return flow
}

// reach is Dijkstra's search, until it gets to a node. It also gives the arc by which each was reached. A negative cost counts as 0.
func (g *Graph) reach(from, to int, costs []float64) (distances []float64, arcs []int) {
	distances, arcs = slices.Repeat([]float64{math.Inf(1)}, len(g.leaving)), make([]int, len(g.leaving))
	var open queue.Queue[int]
	distances[from] = 0
	for open.Push(0, from); open.Len() > 0; {
		distance := open.Least()
		node := open.Pop()
		if node == to {
			break
		} else if distance > distances[node] {
			continue
		}
		for _, arc := range g.leaving[node] {
			if head, further := g.Head[arc], distance+max(0, costs[arc]); further < distances[head] {
				distances[head], arcs[head] = further, arc
				open.Push(further, head)
			}
		}
	}
	return distances, arcs
}
