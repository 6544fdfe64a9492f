package lagrange

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
)

// These are about the bytes that a region takes, and a cell for each of its item's edges.
const regionBytes, cellBytes = 200, 250

// refine divides the likely regions that promise more than their best cells can earn, and then the cells in which most is paid.
func (r *Relaxation) refine(pace menu.Pace) error {
	for _, f := range r.followers {
		for i := range f.regions {
			if odds := f.regions[i].odds; odds > tuning.heavy && r.room > 0 {
				r.examine(f, i, odds)
			}
		}
		f.regions = slices.DeleteFunc(f.regions, func(g region) bool { return math.IsInf(g.worth, -1) })
		if _, err := r.spend(pace); err != nil {
			return err
		}
	}
	places := make([][]uint8, len(r.items))
	for v, it := range r.items {
		places[v] = r.divideCells(it)
	}
	for _, f := range r.followers {
		for j, v := range f.Prices {
			for i := 0; places[v] != nil && i < len(f.regions); i++ {
				run := &f.regions[i].runs[j]
				run.first, run.last, f.stale = places[v][run.first], places[v][run.last+1]-1, true
			}
		}
	}
	return nil
}

// confine is the most that an option earns within some runs. It leaves the prices at which it may be taken in r.spans.
func (r *Relaxation) confine(f *follower, o *menu.Option, runs []cells) float64 {
	r.spans = r.spans[:0]
	for j, run := range runs {
		r.spans = append(r.spans, f.edges[j].item.within(run))
	}
	return r.editor.Confine(f.Follower, o, r.spans)
}

// tighten narrows a region to the cells at which its option may be taken.
func (r *Relaxation) tighten(f *follower, g *region) {
	g.worth, f.stale = min(g.worth, r.confine(f, g.option, g.runs)), true
	for j, run := range g.runs {
		g.runs[j] = f.edges[j].item.covering(run, r.spans[j])
	}
}

// favourites has the cell of each run that costs the least in multipliers.
func (f *follower) favourites(g *region) []cells {
	best := make([]cells, len(g.runs))
	for j, run := range g.runs {
		links, at := f.edges[j].links[f.edges[j].side(g.option):], run.first
		for l := run.first; l <= run.last; l++ {
			if links[2*int(l)].value <= links[2*int(at)].value {
				at = l
			}
		}
		best[j] = cells{at, at}
	}
	return best
}

func (r *Relaxation) examine(f *follower, i int, odds float64) {
	g := &f.regions[i]
	best := f.favourites(g)
	worth := r.confine(f, g.option, best)
	if !math.IsInf(worth, -1) {
		r.blame(f, g.option, best, odds)
	}
	if worth >= g.worth-tuning.loose*r.temperature {
		return
	}
	// Runs are given back their width for as long as most of the fall remains: last those whose prices are paid.
	bar, culprit := (g.worth+max(worth, g.worth-r.scale))/2, -1
	for _, paid := range []bool{false, true} {
		for j, run := range g.runs {
			narrow := best[j]
			if narrow == run || paid != (g.option.Cost.Coef(f.Prices[j]) != 0) {
				continue
			}
			best[j] = run
			if r.confine(f, g.option, best) > bar {
				best[j], culprit = narrow, j
			}
		}
	}
	if culprit < 0 {
		r.tighten(f, g)
		return
	}
	whole, at := *g, best[culprit].first
	run := whole.runs[culprit]
	g.worth = math.Inf(-1)
	for side, part := range []cells{{run.first, at - 1}, {at, at}, {at + 1, run.last}} {
		if side == 0 && at == run.first || part.first > part.last {
			continue
		}
		child := region{option: whole.option, runs: slices.Clone(whole.runs), worth: whole.worth}
		child.runs[culprit] = part
		r.tighten(f, &child)
		f.regions, r.room = append(f.regions, child), r.room-int64(regionBytes+12*len(f.edges))
	}
}

// blame notes what the width of some cells is worth to an option that was just confined to them.
func (r *Relaxation) blame(f *follower, o *menu.Option, runs []cells, odds float64) {
	for j, run := range runs {
		it := f.edges[j].item
		c, span := &it.cells[run.first], it.within(run)
		if span.Upper-span.Lower <= it.step/2 {
			continue
		}
		if it.step != 0 && it.span.Upper-it.span.Lower <= it.step {
			c.blur = math.Inf(1) // a switch
		}
		c.blur += odds * math.Abs(o.Gain.Coef(f.Prices[j])) * (span.Upper - span.Lower)
		if cut := r.spans[j].Upper; odds > c.cutOdds && cut < span.Upper-4*it.hair() && cut > span.Lower+4*it.hair() {
			c.cut, c.cutOdds = cut, odds
		}
	}
}

// divideCells returns each old cell's new place, and then the number of cells, or nil if none was divided.
func (r *Relaxation) divideCells(it *item) (places []uint8) {
	var divided []cell
	for l := range it.cells {
		c, span := &it.cells[l], it.within(cells{uint8(l), uint8(l)})
		cut, wanted := (span.Lower+span.Upper)/2, c.blur > tuning.wide*r.temperature
		if c.cutOdds > 0 {
			cut = c.cut
		}
		// A hair above a cap, the next cell is clearly out of reach.
		cut = numeric.Floor(cut+2*it.hair(), it.step)
		places = append(places, uint8(len(divided)))
		if wanted && cut < span.Upper-it.step/2 && cut >= span.Lower-it.step/2 && len(divided)+len(it.cells)-l < tuning.mostCells && r.room > 0 {
			divided, r.room = append(divided, cell{top: cut}), r.room-int64(cellBytes*len(it.edges))
		}
		*c = cell{top: c.top}
		divided = append(divided, *c)
	}
	if len(divided) == len(it.cells) {
		return nil
	}
	places, it.cells = append(places, uint8(len(divided))), divided
	for _, e := range it.edges {
		links := make([]link, 0, 2*len(divided))
		for l := range len(e.links) / 2 {
			for range places[l+1] - places[l] {
				links = append(links, e.links[2*l:2*l+2]...)
			}
		}
		e.links = links
	}
	return places
}
