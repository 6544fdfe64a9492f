package bundles

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// A sale gives a buyer one of its options.
type sale struct {
	buyer  int
	option *Option
}

func worthOf(sales []sale) float64 {
	worth := 0.0
	for _, s := range sales {
		worth += s.option.Worth
	}
	return worth
}

// A pricer finds the prices that earn the most from some sales, while each of those buyers still prefers
// its bundle B to every other: t(B) + f(B) + margin <= t(B') + f(B'). Items that none of them takes
// stand at their tops, unless a rule holds them. It serves one goroutine.
type pricer struct {
	market *Market
	// items are the market's, with ranges that branching on steps may narrow.
	items []Item
	// rules are those that it keeps: the market's, or none.
	rules []menu.Affine
	// step is the one that all prices share, or 0.
	step float64
	// work counts steps of roughly equal cost, so that limits don't depend on the clock.
	work int
	// failed is set for good once a problem was beyond the pricer. No bound may be used after that.
	failed   bool
	branches int

	lp           vertex
	slot         []int // each item's variable in the LP, or -1
	sold         []int // each variable's item
	share, upper []float64
	slack        float64
	checks       []check
	row          []models.Term
	long         longRows
}

// A check is one sale's rows.
type check struct {
	sale
	// live are the offers that may tempt the buyer, and rivals the bundles of them that are known.
	live   Set
	rivals []Bundle
	price  [MaxOffers]float64
	blur   float64
	// kept says that the known rivals lose at price, and certain that all bundles do.
	kept, certain bool
}

func newPricer(m *Market) *pricer {
	p := &pricer{market: m, items: slices.Clone(m.Items), slot: slices.Repeat([]int{-1}, len(m.Items))}
	steps := 0
	for _, item := range m.Items {
		if item.Low < item.Top && (steps == 0 || item.Step != p.step) {
			p.step, steps = item.Step, steps+1
		}
	}
	if steps > 1 {
		p.step = 0
	}
	return p
}

// price is an item's price in the last solution.
func (p *pricer) price(item int) float64 {
	if j := p.slot[item]; j >= 0 {
		return p.lp.x[j]
	}
	return p.items[item].Top
}

// earnings is what a sale earns in the last solution.
func (p *pricer) earnings(s sale) float64 {
	offers, sum := p.market.Buyers[s.buyer].Offers, 0.0
	for k := range s.option.Set.All() {
		sum += offers[k].Share*p.price(offers[k].Item) + offers[k].Gain
	}
	return sum
}

// solve returns the most that the sales can earn if prices needn't keep their steps. It gives up with -Inf
// as soon as that is known to be at most cutoff.
func (p *pricer) solve(sales []sale, cutoff float64) float64 {
	constant, ok := p.start(sales)
	if !ok || constant+p.lp.value <= cutoff {
		return math.Inf(-1)
	}
	p.prepare(sales)
	for pivots := 0; !p.failed; pivots++ {
		excess := p.separate()
		if excess <= 0 {
			value := 0.0
			for _, s := range sales {
				value += p.earnings(s)
			}
			return value
		}
		p.work += 4 + p.lp.n*p.lp.n/32
		if !p.lp.cut(p.row, excess) || constant+p.lp.value <= cutoff {
			break
		}
		p.failed = p.failed || pivots > 1000+200*p.lp.n
	}
	return math.Inf(-1)
}

// start makes a variable of each price that is paid, at its least cap. It returns what the rest earns.
func (p *pricer) start(sales []sale) (constant float64, ok bool) {
	for _, item := range p.sold {
		p.slot[item] = -1
	}
	p.sold, p.share, p.upper = p.sold[:0], p.share[:0], p.upper[:0]
	for _, s := range sales {
		offers, i := p.market.Buyers[s.buyer].Offers, 0
		for k := range s.option.Set.All() {
			offer, item, most := &offers[k], &p.items[offers[k].Item], s.option.Caps[i]
			constant += offer.Gain
			i++
			switch j := p.slot[offer.Item]; {
			case item.Low == item.Top:
				constant += offer.Share * item.Top
			case j >= 0:
				p.share[j] += offer.Share
				p.upper[j] = min(p.upper[j], most)
			default:
				p.slot[offer.Item] = len(p.sold)
				p.sold, p.share, p.upper = append(p.sold, offer.Item), append(p.share, offer.Share), append(p.upper, min(item.Top, most))
			}
		}
	}
	for _, rule := range p.rules {
		for _, t := range rule.Terms {
			if item := p.items[t.Var]; p.slot[t.Var] < 0 && item.Low < item.Top {
				p.slot[t.Var] = len(p.sold)
				p.sold, p.share, p.upper = append(p.sold, t.Var), append(p.share, 0), append(p.upper, item.Top)
			}
		}
	}
	p.work += 1 + len(sales) + len(p.rules)
	largest, highest := 0.0, 0.0
	for j, item := range p.sold {
		p.upper[j] = menu.FloorTo(p.upper[j], p.items[item].Step)
		largest, highest = max(largest, p.share[j]), max(highest, p.upper[j])
	}
	p.slack = numeric.Tie / 10 * highest
	for j, item := range p.sold {
		if p.upper[j] < p.items[item].Low-p.slack {
			return 0, false
		}
		// Unequal nudges keep the simplex from cycling. They only raise the value, which stays a bound.
		p.share[j] += numeric.Noise * cmp.Or(largest, 1) * (1 + math.Mod(float64(j)*math.Phi, 1))
	}
	p.lp.reset(p.share, p.upper)
	return constant, true
}

func (p *pricer) prepare(sales []sale) {
	p.checks = slices.Grow(p.checks[:0], len(sales))[:len(sales)]
	for i, s := range sales {
		c, buyer := &p.checks[i], p.market.Buyers[s.buyer]
		c.sale, c.live, c.rivals, c.kept, c.certain = s, s.option.Set, c.rivals[:0], false, false
		for k := range buyer.Offers {
			if offer := &buyer.Offers[k]; p.slot[offer.Item] >= 0 || p.items[offer.Item].Top < offer.Ceiling {
				c.live |= 1 << k
			}
		}
		c.blur = buyer.blur(c.live)
		known := buyer.Menu
		if known == nil {
			known = p.long.known(s.buyer)
		}
		for _, rival := range known {
			if rival.Set&^c.live == 0 && rival.Set != s.option.Set {
				c.rivals = append(c.rivals, rival)
			}
		}
		p.work += 1 + len(known)/32
	}
}

// separate puts a violated row into row, and returns by how much it is violated, or 0.
func (p *pricer) separate() float64 {
	worst := p.separateRanges()
	if worst == 0 {
		worst = p.separateRules()
	}
	var worstCheck *check
	var worstRival Set
	for i := range p.checks {
		c := &p.checks[i]
		p.refresh(c)
		if c.kept {
			continue
		}
		p.work += 1 + len(c.rivals)/8
		rival, excess := p.strongest(c, c.rivals)
		c.kept = excess == 0
		if excess > worst {
			worst, worstCheck, worstRival = excess, c, rival
		}
	}
	for i := 0; worst == 0 && i < len(p.checks); i++ {
		if c := &p.checks[i]; !c.certain && p.market.Buyers[c.buyer].Menu == nil {
			worstCheck = c
			worstRival, worst = p.separateUnlisted(c)
			c.certain, c.kept = worst == 0, worst == 0
		}
	}
	if worstCheck != nil {
		offers := p.market.Buyers[worstCheck.buyer].Offers
		p.row = p.appendTerms(p.appendTerms(p.row[:0], 1, offers, worstCheck.option.Set&^worstRival), -1, offers, worstRival&^worstCheck.option.Set)
	}
	return worst
}

func (p *pricer) separateRanges() float64 {
	worst := p.slack
	for j, x := range p.lp.x {
		if over := x - p.upper[j]; over > worst {
			worst, p.row = over, append(p.row[:0], linear.Term(1, j))
		} else if under := p.items[p.sold[j]].Low - x; under > worst {
			worst, p.row = under, append(p.row[:0], linear.Term(-1, j))
		}
	}
	if worst == p.slack {
		return 0
	}
	return worst
}

func (p *pricer) separateRules() (worst float64) {
	for _, rule := range p.rules {
		excess, size := rule.Const, math.Abs(rule.Const)
		for _, t := range rule.Terms {
			part := t.Coef * p.price(t.Var)
			excess, size = excess+part, size+math.Abs(part)
		}
		if excess <= max(worst, p.slack+numeric.Noise*size) {
			continue
		}
		worst, p.row = excess, p.row[:0]
		for _, t := range rule.Terms {
			if j := p.slot[t.Var]; j >= 0 {
				p.row = append(p.row, linear.Term(t.Coef, j))
			}
		}
	}
	p.work += len(p.rules) / 2
	return worst
}

// refresh gives the check the present prices.
func (p *pricer) refresh(c *check) {
	offers := p.market.Buyers[c.buyer].Offers
	for k := range c.live.All() {
		if price := p.price(offers[k].Item); price != c.price[k] {
			c.price[k], c.kept, c.certain = price, false, false
		}
	}
}

func (c *check) total(set Set) float64 {
	sum := 0.0
	for ; set != 0; set &= set - 1 {
		sum += c.price[set.first()]
	}
	return sum
}

// strongest returns the rival whose row is violated the most and by how much, or 0.
func (p *pricer) strongest(c *check, rivals []Bundle) (Set, float64) {
	paid, own := c.total(c.option.Set), c.option.Cost+p.market.Buyers[c.buyer].Margin
	slack := p.slack + roundOff(own, paid) + c.blur
	best, worst := Set(0), slack
	for _, rival := range rivals {
		// Where all prices share a step, so does any sum of them, and the row's bound can be rounded.
		room := rival.Cost - own
		if p.step != 0 {
			room = menu.FloorTo(room+slack, p.step)
		}
		if excess := paid - c.total(rival.Set) - room; excess > worst {
			best, worst = rival.Set, excess
		}
	}
	if worst == slack {
		return 0, 0
	}
	return best, worst
}

func (p *pricer) appendTerms(into []models.Term, coef float64, offers []Offer, set Set) []models.Term {
	for k := range set.All() {
		if j := p.slot[offers[k].Item]; j >= 0 {
			into = append(into, linear.Term(coef, j))
		}
	}
	return into
}

// solveInSteps is solve for prices that keep their steps. It writes them into prices, if given.
func (p *pricer) solveInSteps(sales []sale, cutoff float64, prices []float64) float64 {
	p.branches = 0
	return p.branchOnSteps(sales, cutoff, prices)
}

// maxBranches is the size of tree at which whole steps are left to a MIP solver.
const maxBranches = 5000

func (p *pricer) branchOnSteps(sales []sale, cutoff float64, prices []float64) float64 {
	p.branches++
	p.failed = p.failed || p.branches > maxBranches
	value := p.solve(sales, cutoff)
	if value <= cutoff {
		return math.Inf(-1)
	}
	for j, index := range p.sold {
		item, x := p.items[index], p.lp.x[j]
		below := menu.FloorTo(x, item.Step)
		if x-below <= numeric.Solver*item.Step {
			continue
		}
		p.items[index].Top = below
		value = p.branchOnSteps(sales, cutoff, prices)
		p.items[index] = Item{below + item.Step, item.Top, item.Step}
		value = max(value, p.branchOnSteps(sales, max(cutoff, value), prices))
		p.items[index] = item
		return value
	}
	for j := 0; prices != nil && j < len(prices); j++ {
		prices[j] = p.price(j)
	}
	return value
}
