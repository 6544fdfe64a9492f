package bundles

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/models"
)

// A solo searches a market of one buyer with a knapsack, one class of bundles at a time: those of one weight.
//
// Within a class, a part S of the bundle saves the buyer D(weight of S) in its other variables, whatever the rest is. So
// t(S) + cost(S) <= D(weight of S). The single offers give each a cap, and a table over weights bounds what those add up to.
// The other rows make a small LP in the offers taken so far, whose loss against their caps can only grow with more.
type solo struct {
	market *Market
	buyer  *Buyer
	// weights has each offer's in grains. The grain may be negative.
	weights []int
	grain   float64
	// open has the classes that aren't ruled out, by falling bound.
	open []class
	// nodes limits the search of a class in this pass, and next is the first that the pass has not reached.
	nodes, next int
}

type class struct {
	weight int
	bound  float64
}

const (
	// mostWeight limits the number of classes.
	mostWeight = 5000
	// The rows that bind are mostly those of light parts: up to so many times the heaviest offer.
	lightParts = 2
	// firstNodes limits the first search of each class, and mostCuts the rows that are added at a node.
	firstNodes, mostCuts = 100, 12
)

// newSolo returns nil unless there is one buyer, whose weights have one sign and are small multiples of a grain.
func newSolo(ctx context.Context, m *Market, memory int64) *solo {
	if len(m.Buyers) != 1 {
		return nil
	}
	s := &solo{market: m, buyer: m.Buyers[0], nodes: firstNodes}
	weights := make([]float64, len(s.buyer.Offers))
	for k, offer := range s.buyer.Knapsack.offers {
		weights[k] = offer.Weight
	}
	s.grain = math.Copysign(numeric.Grain(weights), weights[0])
	total := 0.0
	for _, weight := range weights {
		total += weight / s.grain
		if !(weight/s.grain > 0 && total <= mostWeight) {
			return nil
		}
		s.weights = append(s.weights, int(math.Round(weight/s.grain)))
	}
	if 8*int64(total)*int64(len(weights)) > memory {
		return nil
	}
	var d descent
	for weight := 0; weight <= int(math.Round(total)); weight++ {
		if ctx.Err() != nil {
			return nil
		}
		if bound := d.begin(s, weight); !math.IsInf(bound, -1) {
			s.open = append(s.open, class{weight, bound})
		}
	}
	slices.SortStableFunc(s.open, func(a, b class) int { return cmp.Compare(b.bound, a.bound) })
	return s
}

// bound limits the plans of the open classes.
func (s *solo) bound() float64 {
	bound := math.Inf(-1)
	for _, c := range s.open {
		bound = max(bound, c.bound)
	}
	return bound
}

// advance searches classes side by side, in passes that allow each more and more nodes.
func (s *solo) advance(ctx context.Context, request Request, threads int) (all Outcome, err error) {
	descents := make([]descent, 8*threads-7)
	for bar := request.Bar; ; {
		all.Bound, all.Complete = max(bar, s.bound()), s.bound() <= bar
		if all.Complete || all.Work >= request.Work*threads || err != nil {
			return all, err
		}
		if s.next == len(s.open) {
			s.open, s.next, s.nodes = slices.DeleteFunc(s.open, func(c class) bool { return c.bound <= bar }), 0, min(6*s.nodes, math.MaxInt32)
		}
		batch := s.open[s.next:min(len(s.open), s.next+len(descents))]
		err = parallel.For(ctx, threads, len(batch), func(i int) error {
			return descents[i].search(ctx, s, &batch[i], Request{Bar: bar, Raise: request.Raise})
		})
		for i := range batch {
			d := &descents[i]
			if d.best != nil && d.best.Value > bar {
				all.Plan, bar = d.best, request.Raise(d.best.Value)
			}
			all.Work, d.work, d.best = all.Work+d.work, 0, nil
		}
		s.next += len(batch)
	}
}

// A descent is a depth-first search of one class.
type descent struct {
	*solo
	request Request
	pricer  *pricer
	best    *Plan
	// rest is the need that the class leaves, and saved has D for each light weight.
	rest  float64
	saved []float64
	// order has the offers that may be in the class, with the most valuable first, and caps and values an entry for each offer.
	order        []int
	caps, values []float64
	// table has, from each place in the order on, the most that the values add up to at each weight.
	table []float64
	width int
	// taken has the offers of the node, and lps its LP and those of its first offers.
	taken []int
	lps   []vertex
	slack float64
	// sums and parts have, for each light weight, the part that costs the buyer the most.
	sums  []float64
	parts []Set
	row   []models.Term

	stop       func() bool
	left, work int
	unsettled  float64
}

// begin tabulates a class, and returns its bound.
func (d *descent) begin(s *solo, weight int) float64 {
	k, offers := s.buyer.Knapsack, s.buyer.Offers
	d.solo, d.rest, d.width = s, k.need-float64(weight)*s.grain, weight+1
	own := k.others.Cheapest(d.rest)
	if math.IsInf(own, 1) {
		return math.Inf(-1)
	}
	d.saved, d.slack = d.saved[:0], s.buyer.blur(s.buyer.all())+roundOff(own, own)
	for light := range min(weight, lightParts*slices.Max(s.weights)) + 1 {
		d.saved = append(d.saved, k.others.Cheapest(k.need-float64(weight-light)*s.grain)-own+d.slack)
	}
	d.order, d.caps, d.values = d.order[:0], d.caps[:0], d.values[:0]
	for i, offer := range offers {
		most := -1.0
		if s.weights[i] <= weight && fits(offer.Uses, s.market.Capacity) {
			most = min(s.market.Items[offer.Item].Top, d.saved[s.weights[i]]-k.offers[i].Cost)
		}
		d.caps, d.values = append(d.caps, most), append(d.values, offer.Share*most+offer.Gain)
		if most >= 0 {
			d.order = append(d.order, i)
		}
	}
	slices.SortStableFunc(d.order, func(a, b int) int { return cmp.Compare(d.values[b], d.values[a]) })
	n := len(d.order)
	d.table = slices.Grow(d.table[:0], (n+1)*d.width)[:(n+1)*d.width]
	for w := range d.width {
		d.table[n*d.width+w] = math.Inf(-1)
	}
	d.table[n*d.width] = 0
	for place, i := range slices.Backward(d.order) {
		row, next := d.table[place*d.width:][:d.width], d.table[(place+1)*d.width:][:d.width]
		copy(row, next)
		for w, with := range next[:d.width-s.weights[i]] {
			with += d.values[i]
			if with > row[w+s.weights[i]] {
				row[w+s.weights[i]] = with
			}
		}
	}
	d.work += len(d.table) + 30*len(d.saved)
	return d.table[weight]
}

// search lowers the class's bound to the bar, or to what it leaves unsettled.
func (d *descent) search(ctx context.Context, s *solo, c *class, request Request) error {
	if c.bound <= request.Bar {
		return nil
	}
	if d.pricer == nil {
		d.pricer, d.lps = newPricer(s.market), make([]vertex, len(s.weights)+1)
		d.pricer.rules = s.market.Rules
	}
	d.begin(s, c.weight)
	d.request, d.left, d.unsettled = request, s.nodes, math.Inf(-1)
	d.stop = func() bool { return d.left%1024 == 0 && ctx.Err() != nil }
	d.visit(0, c.weight, 0)
	d.work, d.pricer.work = d.work+16*d.pricer.work, 0
	if d.pricer.failed {
		return ErrTooHard
	}
	c.bound = min(c.bound, max(d.unsettled, d.request.Bar))
	return nil
}

// visit decides the offers from a place in the order on, of which so much weight is wanted. Those taken so far have some gains.
func (d *descent) visit(place, weight int, gains float64) {
	earned := gains + d.lps[len(d.taken)].value
	switch bound := earned + d.table[place*d.width+weight]; {
	case bound <= d.request.Bar:
		return
	case d.left <= 0 || d.stop():
		d.left, d.unsettled = 0, max(d.unsettled, bound)
		return
	case weight == 0:
		d.price()
		return
	}
	i, next := d.order[place], d.table[(place+1)*d.width:]
	with := math.Inf(-1)
	if d.weights[i] <= weight {
		with = next[weight-d.weights[i]]
	}
	takeFirst := with+d.values[i] >= next[weight]
	if !takeFirst {
		d.visit(place+1, weight, gains)
	}
	if gain := d.buyer.Offers[i].Gain; earned+d.values[i]+with > d.request.Bar {
		d.take(i, d.request.Bar-gains-gain-with)
		d.visit(place+1, weight-d.weights[i], gains+gain)
		d.taken = d.taken[:len(d.taken)-1]
	}
	if takeFirst {
		d.visit(place+1, weight, gains)
	}
}

// take adds an offer to the LP, and then rows, until its value is down to the cutoff.
func (d *descent) take(i int, cutoff float64) {
	d.taken, d.left = append(d.taken, i), d.left-1
	lp := &d.lps[len(d.taken)]
	lp.extend(&d.lps[len(d.taken)-1], d.buyer.Offers[i].Share, d.caps[i])
	for cuts := 0; cuts < mostCuts && lp.value > cutoff; cuts++ {
		part, excess := d.separate(lp.x)
		if excess <= d.slack+numeric.Tie*math.Abs(lp.value) {
			break
		}
		d.row = d.row[:0]
		for j := range part.All() {
			d.row = append(d.row, linear.Term(1, j))
		}
		d.work += lp.n * lp.n
		if !lp.cut(d.row, excess) {
			break
		}
	}
}

// separate returns the light part, by its places in taken, whose row some prices break the most, and by how much.
func (d *descent) separate(prices []float64) (part Set, excess float64) {
	n := len(d.saved)
	sums, parts := slices.Grow(d.sums[:0], n)[:n], slices.Grow(d.parts[:0], n)[:n]
	for w := range sums {
		sums[w] = math.Inf(-1)
	}
	d.sums, d.parts, sums[0], parts[0] = sums, parts, 0, 0
	for j, i := range d.taken {
		outlay, weight := prices[j]+d.buyer.Knapsack.offers[i].Cost, d.weights[i]
		for w := n - 1; w >= weight; w-- {
			if sum := sums[w-weight] + outlay; sum > sums[w] {
				sums[w], parts[w] = sum, parts[w-weight]|1<<j
			}
		}
	}
	for w, sum := range sums {
		if sum-d.saved[w] > excess {
			part, excess = parts[w], sum-d.saved[w]
		}
	}
	d.work += n * (2 + len(d.taken))
	return part, excess
}

// price finds what the bundle that is taken really earns.
func (d *descent) price() {
	var set Set
	for _, i := range d.taken {
		set |= 1 << i
	}
	if option, ok := d.pricer.sketch(0, set); ok {
		if plan := d.pricer.plan([]sale{{0, &option}}, d.request.Bar); plan != nil {
			d.best, d.request.Bar = plan, d.request.Raise(plan.Value)
		}
	}
}
