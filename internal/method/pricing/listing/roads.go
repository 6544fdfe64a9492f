package listing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/network"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// workPerPath limits a search that finds few paths.
const workPerPath = 20_000

// roads is a piece that sends one load along a cheapest path. Its options are paths.
type roads struct {
	*piece
	graph *network.Graph
	arcs  []network.Arc
}

// asRoads returns nil if the piece is no such thing.
func (p *piece) asRoads() *roads {
	if len(p.rows) < 2 || p.Margin > 0 {
		return nil
	}
	graph, ok := network.New(list.Map(p.rows, func(c *models.Constraint) models.Constraint { return *c }), p.first(), p.follower.End)
	if !ok {
		return nil
	}
	closed := network.Arc{Low: math.Inf(1), High: math.Inf(1)}
	r := &roads{p, graph, slices.Repeat([]network.Arc{closed}, len(graph.Tail))}
	mixes := false
	for _, v := range p.private {
		if !r.addArc(menu.Offer{Var: v, Cost: p.cost(v)}, false) {
			return nil
		}
	}
	for _, offer := range p.Offers {
		if !r.addArc(offer, true) {
			return nil
		}
		mixes = mixes || len(offer.Uses) > 0 && !numeric.Tied(p.Part.Program.Vars[offer.Var].Step-graph.Load, graph.Load)
	}
	if slices.ContainsFunc(p.links, func(c *models.Constraint) bool { return !r.addGate(c) }) {
		return nil
	}
	p.Mixes = mixes
	return r
}

// addArc reports false unless the arc takes the whole load or none, and no cycle through it can be of use to anyone.
func (r *roads) addArc(offer menu.Offer, tolled bool) bool {
	span, step, load := r.own[offer.Var], r.Part.Program.Vars[offer.Var].Step, r.graph.Load
	low, size := offer.Cost.Least(r.Box)
	if span.Lower != 0 || span.Upper != 0 && menu.Exceeds(load-span.Upper, load) || !numeric.Tied(numeric.Round(load, step)-load, load) || low < 0 {
		return false
	}
	lowest := func(a menu.Affine, sign float64) (most float64) {
		for _, t := range a.Terms {
			if coef := offer.Cost.Coef(t.Var); coef != 0 {
				most += sign * t.Coef * menu.End(r.Box[t.Var], -coef)
			} else {
				most += sign * t.Coef * menu.End(r.Box[t.Var], sign*t.Coef)
			}
		}
		return most + sign*a.Const
	}
	spare := lowest(offer.Gain, 1) <= 0 && !slices.ContainsFunc(offer.Uses, func(use menu.Use) bool { return lowest(use.Affine, -1) > 0 })
	if span.Upper != 0 {
		r.arcs[offer.Var-r.first()] = network.Arc{Low: low, High: offer.Cost.Most(r.Box), Tolled: tolled, Spare: spare}
	}
	return spare || menu.Exceeds(low, size)
}

// addGate reports false unless the row is one by which a binary link opens an arc to the whole load, or closes it.
func (r *roads) addGate(c *models.Constraint) bool {
	if len(c.Expr.Products) > 0 || len(c.Expr.Terms) != 2 || c.Expr.Terms[1].Var < r.first() {
		return false
	}
	link, arc := c.Expr.Terms[0], c.Expr.Terms[1]
	span := r.Box[link.Var]
	for _, x := range []float64{span.Lower, span.Upper} {
		room := numeric.Interval{Lower: c.Lower - link.Coef*x, Upper: c.Upper - link.Coef*x}.Scale(1 / arc.Coef)
		if room.Lower > 0 || room.Upper != 0 && room.Upper < r.graph.Load {
			return false
		}
	}
	r.arcs[arc.Var-r.first()].High = math.Inf(1)
	return span.Upper-span.Lower <= r.Steps[link.Var]
}

func (r *roads) list(ctx context.Context) (err error) {
	values, load := make([]float64, len(r.arcs)), r.graph.Load
	work, complete := r.graph.Paths(r.arcs, workPerPath*r.limits.Options, func(tolled []int, rest float64) bool {
		for _, arc := range tolled {
			values[arc] = load
		}
		err = cmp.Or(r.add(values, load*rest, load*rest), ctx.Err())
		clear(values)
		return err == nil
	})
	r.oracle.Work.Add(int64(work))
	if err == nil && !complete {
		return errTooLong
	}
	return err
}
