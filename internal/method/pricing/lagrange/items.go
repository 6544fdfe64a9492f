package lagrange

import (
	"fmt"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// An item is one of the leader's variables, with the goods that are sold at it.
type item struct {
	span       numeric.Interval
	step, gain float64
	// cells divide the span. Each begins above the top of the last.
	cells []cell
	edges []*edge
	goods []*good
	// rules has the variable's coefficient in each rule with a toll.
	rules []models.Term
}

type cell struct {
	top float64
	// blur is what its width is worth to those who pay a price in it. The likeliest of those that would stop short of its top does so at cut.
	blur, cut, cutOdds float64
}

// An edge joins a follower to an item. It has two links for each cell: without its take, and with it.
type edge struct {
	item *item
	// good is nil if the follower has no take here that uses a rule.
	good  *good
	take  menu.Take
	links []link
	// place is that of the item in the follower's prices, or -1.
	place int
}

// A good is the takes of an item that use the rules alike.
type good struct {
	uses  []models.Term // by rule
	edges []*edge
	// counted says that its sales are chosen as a whole number, up to most. If not, each taker decides alone.
	counted bool
	most    int
	// links has, for each diagram that holds it, one for each number of sales.
	links [][]link
	// values has what each number of sales earns the item, and odds its chance. The node rules out those that are closed.
	values, odds []float64
	closed       []bool
	// stake is the most that one sale earns.
	stake float64
	// shortfalls has, for each cell, how far short of the best there each number of sales falls.
	shortfalls []float64
	// charge is the tolls on one sale.
	charge float64
}

func (r *Relaxation) addItems() {
	tabulate()
	m, known := r.market, map[string]*good{}
	for v, span := range m.Box {
		r.items = append(r.items, &item{span: span, step: m.Steps[v], cells: []cell{{top: span.Upper}}})
	}
	for _, t := range m.Gain.Terms {
		r.items[t.Var].gain = t.Coef
	}
	for _, source := range m.Followers {
		f := &follower{Follower: source}
		for place, v := range f.Prices {
			f.join(r.items[v], place)
		}
		for _, take := range f.AllTakes() {
			uses := m.FixedUses(source, take)
			if uses == nil {
				continue
			}
			// A take goes with its first price, unless another has.
			var e *edge
			price := -1
			if terms := f.Offers[take.Offer].Cost.Terms; len(terms) > 0 {
				if place, _ := slices.BinarySearch(f.Prices, terms[0].Var); f.edges[place].good == nil {
					e, price = f.edges[place], terms[0].Var
				}
			}
			key := fmt.Sprint(price, uses)
			g := known[key]
			if e == nil && g == nil {
				r.items = append(r.items, &item{cells: []cell{{}}})
				e = f.join(r.items[len(r.items)-1], -1)
			} else if e == nil {
				e = f.join(g.edges[0].item, -1)
			}
			if g == nil {
				g = &good{uses: uses}
				known[key], r.goods, e.item.goods = g, append(r.goods, g), append(e.item.goods, g)
			}
			e.good, e.take, g.edges, g.stake = g, take, append(g.edges, e), max(g.stake, r.stakeOf(f, take))
		}
		r.followers = append(r.followers, f)
	}
}

func (f *follower) join(it *item, place int) *edge {
	e := &edge{item: it, place: place, links: make([]link, 2)}
	f.edges, it.edges = append(f.edges, e), append(it.edges, e)
	return e
}

// within is the range of the prices in some cells.
func (it *item) within(c cells) numeric.Interval {
	span := numeric.Interval{Lower: it.span.Lower, Upper: it.cells[c.last].top}
	if c.first > 0 {
		span.Lower = min(it.cells[c.first-1].top+it.step, span.Upper)
	}
	return span
}

// hair is more than the round-off in a price.
func (it *item) hair() float64 { return numeric.Tie * max(-it.span.Lower, it.span.Upper) }

// covering narrows some cells to those that meet a range.
func (it *item) covering(c cells, span numeric.Interval) cells {
	low, high := span.Lower-it.hair(), span.Upper+it.hair()
	if it.step != 0 {
		low, high = span.Lower-it.step/2, span.Upper-it.step/2
	}
	for c.first < c.last && it.cells[c.first].top < low {
		c.first++
	}
	for c.last > c.first && it.cells[c.last-1].top >= high {
		c.last--
	}
	return c
}

func (r *Relaxation) solveItem(it *item) float64 {
	rate, neighbours, n := it.gain, len(it.edges), len(it.cells)
	for _, t := range it.rules {
		rate -= t.Coef * r.tolls[t.Var].value
	}
	for _, g := range it.goods {
		neighbours += len(g.links)
	}
	r.enter(neighbours)
	r.work += int64(60 + n*(10+8*len(it.edges)))
	values := scratch(&r.values, n, 0)
	for l := 0; rate != 0 && l < n; l++ {
		values[l] = rate * it.end(l, rate)
	}
	for _, e := range it.edges {
		for l := 0; e.good == nil && l < n; l++ {
			values[l] += e.links[2*l].earned()
		}
	}
	for _, g := range it.goods {
		r.appraise(g, n)
		for l := range values {
			values[l] += r.sell(g, l)
		}
	}
	best := r.most(values)
	if r.temperature == 0 {
		return best
	}
	for l, value := range values {
		values[l] = best - value
		for _, t := range it.rules {
			r.tolls[t.Var].used += t.Coef * r.odds(best-value) * it.end(l, rate)
		}
	}
	for _, g := range it.goods {
		r.account(g, values)
	}
	for _, e := range it.edges {
		for i := range e.links {
			if l := &e.links[i]; l.open {
				l.value += r.regret(values[i/2] + l.shortfall)
			}
		}
	}
	return best
}

// end is the upper end of a cell, or the lower if the direction is negative.
func (it *item) end(l int, direction float64) float64 {
	return menu.End(it.within(cells{uint8(l), uint8(l)}), direction)
}

// appraise works out what each number of sales earns the item.
func (r *Relaxation) appraise(g *good, cells int) {
	g.charge, g.shortfalls = 0, scratch(&g.shortfalls, cells*len(g.values), -never)
	for _, use := range g.uses {
		g.charge += use.Coef * r.tolls[use.Var].value
	}
	for n := range g.values {
		g.values[n] = 0
		if g.closed[n] {
			g.values[n] = never
			continue
		}
		for _, links := range g.links {
			g.values[n] += links[n].earned()
		}
	}
	r.work += int64(20 + 4*len(g.uses) + len(g.values)*(8*len(g.links)+4*cells))
}

// account passes the regrets for a good's numbers of sales on to the rules, given each cell's shortfall.
func (r *Relaxation) account(g *good, cells []float64) {
	for n := range g.values {
		through := never
		for l, shortfall := range cells {
			through = r.max(through, -shortfall-g.shortfalls[l*len(g.values)+n])
		}
		g.odds[n] = r.odds(-through)
		for _, links := range g.links {
			if links[n].open {
				links[n].value += r.regret(-through)
			}
		}
	}
	if len(g.uses) == 0 {
		return
	}
	sales := 0.0
	for _, e := range g.edges {
		for l, shortfall := range cells {
			if with := &e.links[2*l+1]; with.open {
				sales += r.odds(shortfall + with.shortfall)
			}
		}
	}
	for _, use := range g.uses {
		r.tolls[use.Var].used += use.Coef * sales
		r.tolls[use.Var].spread += use.Coef * use.Coef * sales
	}
}

// sell returns the most that a good earns its item in one cell, and notes how far short of that each choice falls.
func (r *Relaxation) sell(g *good, l int) float64 {
	r.work += int64(20 + 6*len(g.edges))
	rest, certain, choosers := 0.0, 0, r.choosers[:0]
	for _, e := range g.edges {
		links := (*[2]link)(e.links[2*l:])
		without, with := links[0].earned(), links[1].earned()-g.charge
		links[0].shortfall, links[1].shortfall = 0, 0
		switch {
		case !links[1].open:
			rest += without
		case !links[0].open:
			rest, certain = rest+with, certain+1
		case !g.counted:
			best := r.max(without, with)
			rest, links[0].shortfall, links[1].shortfall = rest+best, best-without, best-with
		default:
			rest, choosers = rest+without, append(choosers, links)
		}
	}
	r.choosers = choosers
	if !g.counted {
		return rest
	} else if certain > g.most {
		return never
	}
	// Row i of the table has the most from each number of sales to the first i choosers.
	width := min(len(choosers), g.most-certain) + 1
	table := scratch(&r.table, (len(choosers)+1)*width, never)
	table[0] = 0
	for i, links := range choosers {
		row, next, lead := table[i*width:][:width], table[(i+1)*width:][:width], links[1].value-g.charge-links[0].value
		next[0] = 0
		for n := 1; n < min(i+2, width); n++ {
			next[n] = r.max(row[n], row[n-1]+lead)
		}
	}
	r.outside = append(r.outside[:0], g.values[certain:certain+width]...)
	after, all, best := r.outside, table[len(choosers)*width:], never
	for n := range after {
		best = r.max(best, all[n]+after[n])
	}
	if r.temperature == 0 || best < never/2 {
		return rest + best
	}
	for n := range after {
		g.shortfalls[l*len(g.values)+certain+n] = best - all[n] - after[n]
	}
	// after has the most that the later choosers add to each number of sales.
	for i, links := range slices.Backward(choosers) {
		row, lead, without, with := table[i*width:][:width], links[1].value-g.charge-links[0].value, never, never
		for n := range min(i+1, width) {
			without = r.max(without, row[n]+after[n])
			if n+1 < width {
				with, after[n] = r.max(with, row[n]+lead+after[n+1]), r.max(after[n], lead+after[n+1])
			}
		}
		links[0].shortfall, links[1].shortfall = best-without, best-with
	}
	r.work += int64(12 * len(choosers) * width)
	return rest + best
}
