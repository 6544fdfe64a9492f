package lagrange

import (
	"encoding/binary"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// A toll is the one multiplier of a rule that is too large for a diagram.
type toll struct {
	value, speed float64
	// unit is the most that one choice changes the rule's sum by, or 0 if the rule has no toll.
	unit float64
	// used is the mean of that sum, and spread about its variance.
	used, spread float64
}

func (t *toll) move(limit, temperature float64) {
	if t.unit == 0 {
		return
	}
	excess := t.used - limit
	t.speed = tuning.momentum*t.speed + tuning.stride*temperature*excess/(t.spread+t.unit*(t.unit/4+math.Abs(excess)))
	t.speed = max(t.speed, -t.value)
	t.value += t.speed
}

// A diagram has a path for each choice of numbers of sales that keeps some rules. Node 0 is its root, and the last its end.
type diagram struct {
	rules, goods []int
	// arcs are those of the drawn ones that the node allows.
	arcs, drawn []arc
	nodes       int
	// links has those of each good in turn.
	links []link
}

// arcBytes is about what an arc takes, with its links.
const arcBytes = 50

type arc struct{ from, to, link int32 }

// addRules gives each rule a diagram or a toll. One on payments, or on a variable with no bounds, is left out.
func (r *Relaxation) addRules(pace menu.Pace) error {
	m := r.market
	r.tolls = make([]toll, len(m.Rules))
	rows, room := make([][]models.Term, len(m.Rules)), m.Room()
	mixes := m.Some(func(f *menu.Follower) bool { return f.Mixes })
	for i, g := range r.goods {
		g.most = menu.MostSales(g.uses, len(g.edges), room)
		g.counted = !mixes && g.most*len(g.edges) <= tuning.mostCounts
		if g.counted {
			g.values, g.odds, g.closed = make([]float64, g.most+1), make([]float64, g.most+1), make([]bool, g.most+1)
		}
		for _, use := range g.uses {
			rows[use.Var] = append(rows[use.Var], linear.Term(use.Coef, i))
		}
	}
	order := list.Indices(len(rows))
	slices.SortStableFunc(order, func(a, b int) int { return len(rows[b]) - len(rows[a]) })
	c := clusterer{Relaxation: r, rows: rows, holders: make([][]int, len(r.goods))}
	for _, k := range order {
		if _, err := r.spend(pace); err != nil {
			return err
		}
		rule := &m.Rules[k]
		if rule.OnPayments || slices.ContainsFunc(rule.Terms, func(t models.Term) bool { return !m.Box[t.Var].Bounded() }) {
			continue
		}
		if len(rule.Terms) == 0 && !slices.ContainsFunc(rows[k], func(t models.Term) bool { return !r.goods[t.Var].counted }) && c.place(k) {
			continue
		}
		for _, t := range rows[k] {
			r.tolls[k].unit = max(r.tolls[k].unit, math.Abs(t.Coef))
		}
		for _, t := range rule.Terms {
			it := r.items[t.Var]
			r.tolls[k].unit, it.rules = max(r.tolls[k].unit, math.Abs(t.Coef)*(it.span.Upper-it.span.Lower)), append(it.rules, linear.Term(t.Coef, k))
		}
	}
	if err := c.join(pace); err != nil {
		return err
	}
	for _, d := range r.diagrams {
		links := d.links
		for _, i := range d.goods {
			g := r.goods[i]
			g.links, links = append(g.links, links[:g.most+1]), links[g.most+1:]
		}
	}
	for _, g := range r.goods {
		g.uses = slices.DeleteFunc(g.uses, func(use models.Term) bool { return r.tolls[use.Var].unit == 0 })
	}
	return nil
}

// A clusterer gathers rules on the same goods into one diagram, which bounds them more tightly than several.
type clusterer struct {
	*Relaxation
	// rows has each rule's terms in the goods, and holders each good's diagrams.
	rows    [][]models.Term
	holders [][]int
}

// neighbours lists the diagrams that hold some of the goods, those with the most first, and how many each does.
func (c *clusterer) neighbours(goods []int) (found []int, shared map[int]int) {
	shared = map[int]int{}
	for _, g := range goods {
		for _, d := range c.holders[g] {
			shared[d]++
			if shared[d] == 1 {
				found = append(found, d)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return shared[b] - shared[a] })
	return found, shared
}

// place adds a rule to a diagram that has all its goods, or else to a new one. It reports false if that is too large.
func (c *clusterer) place(rule int) bool {
	goods, most := list.Map(c.rows[rule], func(t models.Term) int { return t.Var }), 0.0
	for _, t := range c.rows[rule] {
		most += max(0, t.Coef) * float64(c.goods[t.Var].most)
	}
	if most <= c.market.Rules[rule].Limit {
		return true
	}
	if found, shared := c.neighbours(goods); len(found) > 0 && shared[found[0]] == len(goods) {
		old := c.diagrams[found[0]]
		if d := c.draw(append(slices.Clone(old.rules), rule), old.goods, tuning.mostArcs); d != nil {
			c.diagrams[found[0]] = d
			return true
		}
	}
	d := c.draw([]int{rule}, goods, tuning.mostArcs)
	if d == nil {
		return false
	}
	for _, g := range goods {
		c.holders[g] = append(c.holders[g], len(c.diagrams))
	}
	c.diagrams, c.room = append(c.diagrams, d), c.room-int64(arcBytes*len(d.arcs))
	return true
}

// join merges diagrams that share several goods, for as long as they stay small.
func (c *clusterer) join(pace menu.Pace) error {
	for i := range c.diagrams {
		if _, err := c.spend(pace); err != nil {
			return err
		}
		for grew := c.diagrams[i] != nil; grew; {
			grew = c.absorb(i)
		}
	}
	c.diagrams = slices.DeleteFunc(c.diagrams, func(d *diagram) bool { return d == nil })
	return nil
}

func (c *clusterer) absorb(i int) bool {
	const mostTried = 4
	own := c.diagrams[i]
	found, shared := c.neighbours(own.goods)
	for _, j := range found[:min(len(found), mostTried)] {
		other := c.diagrams[j]
		if j == i || shared[j] < 2 || max(len(own.arcs), len(other.arcs)) > tuning.joinedArcs {
			continue
		}
		d := c.draw(slices.Concat(own.rules, other.rules), list.Union(own.goods, other.goods), tuning.joinedArcs)
		if d == nil {
			continue
		}
		for _, g := range other.goods {
			c.holders[g] = append(slices.DeleteFunc(c.holders[g], func(d int) bool { return d == i || d == j }), i)
		}
		c.diagrams[i], c.diagrams[j] = d, nil
		return true
	}
	return false
}

// draw makes the diagram of some rules, or nil if it would have too many arcs. A node is the room that is left in each
// rule, of which more than the later goods can use makes no difference.
func (c *clusterer) draw(rules, goods []int, mostArcs int) *diagram {
	n := len(rules)
	// least and most have, from each good on, the range of each rule's sum.
	uses, least, most := make([]float64, n*len(goods)), make([]float64, n*(len(goods)+1)), make([]float64, n*(len(goods)+1))
	layer := make([]float64, n)
	for k, rule := range rules {
		size := math.Abs(c.market.Rules[rule].Limit)
		for i, g := range slices.Backward(goods) {
			uses[i*n+k] = menu.Affine{Terms: c.rows[rule]}.Coef(g)
			all := uses[i*n+k] * float64(c.goods[g].most)
			least[i*n+k], most[i*n+k], size = least[(i+1)*n+k]+min(0, all), most[(i+1)*n+k]+max(0, all), size+math.Abs(all)
		}
		layer[k] = c.market.Rules[rule].Limit + numeric.Noise*size
	}
	d, known := &diagram{rules: rules, goods: goods, nodes: 1}, map[string]int32{}
	var key []byte
	for i, g := range goods {
		var next []float64
		first := d.nodes - len(layer)/n
		clear(known)
		for from := range len(layer) / n {
			for sales := range c.goods[g].most + 1 {
				kept, end := true, len(next)
				key = key[:0]
				for k := range n {
					room := min(layer[from*n+k]-float64(sales)*uses[i*n+k], most[(i+1)*n+k])
					kept, next, key = kept && room >= least[(i+1)*n+k], append(next, room), binary.LittleEndian.AppendUint64(key, math.Float64bits(room))
				}
				to, met := known[string(key)]
				if met || !kept {
					next = next[:end]
				} else {
					to, known[string(key)] = int32(d.nodes), int32(d.nodes)
					d.nodes++
				}
				if kept {
					d.arcs = append(d.arcs, arc{int32(first + from), to, int32(len(d.links) + sales)})
				}
				c.work += int64(100 + 10*n)
			}
			if len(d.arcs) > mostArcs || int64(arcBytes*len(d.arcs)) > c.room {
				return nil
			}
		}
		layer, d.links = next, append(d.links, make([]link, c.goods[g].most+1)...)
	}
	if len(layer) == 0 || len(goods) == 0 {
		d.arcs, d.nodes = nil, 2 // no path reaches the end
	}
	d.drawn = d.arcs
	d.open()
	return d
}

// open opens just the links that some arc has.
func (d *diagram) open() {
	for i := range d.links {
		d.links[i].open = false
	}
	for _, a := range d.arcs {
		d.links[a.link].open = true
	}
}

func (r *Relaxation) solveDiagram(d *diagram) float64 {
	r.enter(len(d.goods))
	r.work += int64(50 + 15*len(d.arcs) + 4*len(d.links))
	before := scratch(&r.values, d.nodes, never)
	before[0] = 0
	for _, a := range d.arcs {
		before[a.to] = r.max(before[a.to], before[a.from]-d.links[a.link].value)
	}
	best := before[d.nodes-1]
	if r.temperature == 0 {
		return best
	}
	after, through := scratch(&r.outside, d.nodes, never), scratch(&r.table, len(d.links), never)
	after[d.nodes-1] = 0
	for _, a := range slices.Backward(d.arcs) {
		rest := after[a.to] - d.links[a.link].value
		after[a.from], through[a.link] = r.max(after[a.from], rest), r.max(through[a.link], before[a.from]+rest)
	}
	for i := range d.links {
		if d.links[i].open {
			d.links[i].value -= r.regret(best - through[i])
		}
	}
	return best
}
