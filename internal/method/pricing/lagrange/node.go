package lagrange

import (
	"slices"

	"bilc/internal/method/pricing/menu"
)

// A node is one side of a split, within its parent. The root has none.
type node struct {
	parent *node
	split
	side int
	// bound is the least of its ancestors', from is its parent's own, and moved the odds that the other side had there.
	bound, from, moved float64
	// chills counts the times that it, or an ancestor, was tried again.
	chills float64
	// With so many spare options or fewer, it is handed to the judge.
	spares int
	start  *snapshot
}

// A snapshot has the multipliers, and the cells that they were for.
type snapshot struct {
	cells  [][]cell
	values []float32
	tolls  []toll
}

func (s *snapshot) bytes() int64 { return int64(24*len(s.cells) + 4*len(s.values) + 40*len(s.tolls)) }

func (r *Relaxation) save() *snapshot {
	s := &snapshot{tolls: slices.Clone(r.tolls)}
	for _, it := range r.items {
		s.cells = append(s.cells, it.cells)
	}
	r.eachLinks(func(links []link) {
		for _, l := range links {
			s.values = append(s.values, float32(l.value))
		}
	})
	return s
}

// restore gives a cell that has been divided since the multipliers of the whole.
func (r *Relaxation) restore(s *snapshot) {
	values := s.values
	set := func(links []link, from []float32) {
		for i := range links {
			links[i].value, links[i].last = float64(from[i]), float64(from[i])
		}
	}
	for v, it := range r.items {
		for _, e := range it.edges {
			old := 0
			for l, c := range it.cells {
				for s.cells[v][old].top < c.top {
					old++
				}
				set(e.links[2*l:2*l+2], values[2*old:])
			}
			values = values[2*len(s.cells[v]):]
		}
	}
	for _, d := range r.diagrams {
		set(d.links, values)
		values = values[len(d.links):]
	}
	copy(r.tolls, s.tolls)
	r.work += int64(10 * len(s.values))
}

// confineTo leaves the pieces only the choices that a node allows. It reports false if one has none.
func (r *Relaxation) confineTo(n *node) bool {
	for _, g := range r.goods {
		clear(g.closed)
	}
	for _, f := range r.followers {
		f.stale, f.needs, f.shuns = true, f.needs[:0], f.shuns[:0]
	}
	for ; n.parent != nil; n = n.parent {
		switch {
		case n.good != nil:
			for sales := range n.good.closed {
				n.good.closed[sales] = n.good.closed[sales] || sales > n.sales != (n.side == 1)
			}
		case n.side == 1:
			n.follower.needs = append(n.follower.needs, n.take)
		default:
			n.follower.shuns = append(n.follower.shuns, n.take)
		}
	}
	for narrowed := true; narrowed; {
		narrowed = false
		for _, d := range r.diagrams {
			narrowed = r.prune(d) || narrowed
		}
	}
	for _, f := range r.followers {
		for _, e := range f.edges {
			if e.good != nil && e.good.counted && !slices.Contains(e.good.closed[1:], false) {
				f.shuns = append(f.shuns, e.take)
			}
		}
	}
	return !slices.ContainsFunc(r.goods, func(g *good) bool { return g.counted && !slices.Contains(g.closed, false) })
}

// allows reports whether the node leaves a follower an option.
func (f *follower) allows(o *menu.Option) bool {
	has := func(take menu.Take) bool { return slices.Contains(o.Takes, take) }
	return !slices.ContainsFunc(f.shuns, has) && !slices.ContainsFunc(f.needs, func(take menu.Take) bool { return !has(take) })
}

// prune keeps the arcs of the paths that have no closed number of sales. It closes the numbers that are then on none, and
// reports whether there were any.
func (r *Relaxation) prune(d *diagram) (narrowed bool) {
	r.eachNumber(d, func(closed *bool, l *link) { l.open = !*closed })
	fromRoot, toEnd := make([]bool, d.nodes), make([]bool, d.nodes)
	fromRoot[0], toEnd[d.nodes-1] = true, true
	for _, a := range d.drawn {
		fromRoot[a.to] = fromRoot[a.to] || fromRoot[a.from] && d.links[a.link].open
	}
	d.arcs = make([]arc, 0, len(d.drawn))
	for _, a := range slices.Backward(d.drawn) {
		if fromRoot[a.from] && toEnd[a.to] && d.links[a.link].open {
			toEnd[a.from], d.arcs = true, append(d.arcs, a)
		}
	}
	slices.Reverse(d.arcs)
	d.open()
	r.eachNumber(d, func(closed *bool, l *link) { narrowed, *closed = narrowed || !*closed && !l.open, !l.open })
	r.work += int64(100 + 15*len(d.drawn))
	return narrowed
}

func (r *Relaxation) eachNumber(d *diagram, visit func(closed *bool, l *link)) {
	links := d.links
	for _, i := range d.goods {
		g := r.goods[i]
		for sales := range g.closed {
			visit(&g.closed[sales], &links[sales])
		}
		links = links[len(g.closed):]
	}
}
