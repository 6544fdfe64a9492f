package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/internal/method/pricing/market"
)

// A marketSearch searches a plain market in rounds of doubling work, each of its independent parts on its own.
// Work is counted and not timed, so the outcome is the same on every run.
type marketSearch struct {
	*Method
	reading *reading
	parts   []*part

	mu sync.Mutex // guards the parts' plans and bounds, and what follows
	// fresh says that a plan is better than those last offered, and gained by how much.
	fresh  bool
	gained float64
	// offered is when that offer began, and took how long it lasted.
	offered time.Time
	took    time.Duration
}

// A part is an independent market, with the state of its search. It maximises.
type part struct {
	market.Part
	plan     *market.Plan
	bound    float64
	improver *market.Improver
	// advance does one round's work.
	advance func(ctx context.Context, work, threads int) error
}

func (s *Method) searchMarket(ctx context.Context, reading *reading) error {
	c := &marketSearch{Method: s, reading: reading}
	for _, independent := range reading.Market.Parts() {
		p := &part{Part: independent, bound: math.Inf(1)}
		switch {
		case !isListed(p.Market):
			p.advance = (&longPart{marketSearch: c, part: p}).advance
		case len(p.Buyers) <= s.tuning.WholeUpTo:
			p.advance = (&smallPart{marketSearch: c, part: p}).advance
		default:
			p.advance = (&largePart{marketSearch: c, part: p}).advance
		}
		c.parts = append(c.parts, p)
	}
	c.begin()
	err := c.sweep(ctx)
	for work := s.tuning.FirstWork; err == nil && !s.Ledger.Closed(); work = min(2*work, math.MaxInt/4) {
		open := slices.DeleteFunc(slices.Clone(c.parts), c.finished)
		if len(open) == 0 {
			break
		}
		// Threads go to the parts if there are enough of them, and else to the work within each.
		across, within := s.Threads, 1
		if len(open) < s.Threads {
			across, within = 1, s.Threads
		}
		s.Ledger.Count(1, 0)
		err = parallel.For(ctx, across, len(open), func(i int) error { return open[i].advance(ctx, work, within) })
		if err == nil {
			err = cmp.Or(c.offerPlans(), c.Ledger.Spend(c.steps.Swap(0)))
		}
	}
	if slices.ContainsFunc(c.parts, func(p *part) bool { return math.IsInf(p.bound, -1) }) {
		return method.ErrNoChoice
	}
	// With time up, a last plan is only worth verifying if that leaves time to find its worst case.
	if point, _ := c.Ledger.Best(); method.IsStop(err) && point != nil && 2*c.took > method.GracePeriod {
		return err
	}
	if failure := c.offerPlans(); failure != nil {
		return failure
	}
	return err
}

// begin gives the parts the solution that was made of the caller's start, if there is one.
func (c *marketSearch) begin() {
	if point, _ := c.Ledger.Best(); point != nil {
		for i, plan := range c.plansAt(point, c.parts...) {
			c.parts[i].plan = plan
		}
	}
}

// plansAt reads the parts' plans from a point: nil for one that breaks a capacity.
func (c *marketSearch) plansAt(point []float64, parts ...*part) []*market.Plan {
	sets, prices := c.reading.Bundles(point), c.reading.ItemPrices(point)
	plans := make([]*market.Plan, len(parts))
	for i, p := range parts {
		own := make([]market.Set, len(p.Members))
		for k, f := range p.Members {
			own[k] = sets[f]
		}
		plans[i] = p.NewPlan(own, prices)
	}
	return plans
}

// sweep gives each crowded part a first plan, which for a single price may be known to be the best.
func (c *marketSearch) sweep(ctx context.Context) error {
	for _, p := range c.parts {
		if !isListed(p.Market) || !p.Crowded(fewBuyers) {
			continue
		}
		idle, err := c.idle(ctx, p)
		if idle != nil {
			plan, optimal := p.Sweep(ctx, idle)
			err = c.keep(p, plan)
			if optimal {
				c.limit(p, plan.Value)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// idle is the part's plan with every price at its top, where buyers take as little as they can: usually
// nothing. It is nil if that breaks a capacity.
func (c *marketSearch) idle(ctx context.Context, p *part) (*market.Plan, error) {
	prices := p.Tops()
	point, sets := c.reading.LeaderValues(prices), make([]market.Set, len(p.Members))
	for i, f := range p.Members {
		if !slices.ContainsFunc(p.Buyers[i].Offers, func(o market.Offer) bool { return prices[o.Item] < o.Ceiling }) {
			continue
		}
		answer, err := c.Oracle.Pose(f, point).Best(ctx)
		if answer.Values == nil || c.Part.Margin > 0 {
			return nil, err
		}
		for k, v := range c.reading.Buyers[f].Vars {
			sets[i] |= market.Set(answer.Values[v-c.Part.Followers[f].First]) << k
		}
	}
	return p.NewPlan(sets, prices), nil
}

// bar is the value that a part's plan must pass to matter, given one of that value.
func (c *marketSearch) bar(value float64) float64 {
	slack := c.Ledger.Tolerance(-value-c.reading.Base) / 4 / float64(len(c.parts))
	if c.reading.Base >= 0 && value > 0 {
		slack = math.Max(slack, c.Gap*value*(1+numeric.Exact))
	}
	return value + slack
}

func (c *marketSearch) barOf(p *part) float64 {
	if plan := c.planOf(p); plan != nil {
		return c.bar(plan.Value)
	}
	return math.Inf(-1)
}

func (c *marketSearch) planOf(p *part) *market.Plan {
	c.mu.Lock()
	defer c.mu.Unlock()
	return p.plan
}

func (c *marketSearch) finished(p *part) bool {
	bar := c.barOf(p)
	c.mu.Lock()
	defer c.mu.Unlock()
	return p.bound <= bar
}

// limit records a bound on what a part can earn.
func (c *marketSearch) limit(p *part, bound float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if bound >= p.bound {
		return
	}
	p.bound = bound
	total := c.reading.Base
	for _, p := range c.parts {
		total += p.bound
	}
	if !math.IsInf(total, 0) && !math.IsNaN(total) {
		c.Ledger.Raise(-total)
	}
}

// keep records a part's plan if it is better. Now and then, the parts' plans are offered.
func (c *marketSearch) keep(p *part, plan *market.Plan) error {
	c.mu.Lock()
	if plan != nil && (p.plan == nil || plan.Value > p.plan.Value) {
		if p.plan != nil {
			c.gained += plan.Value - p.plan.Value
		}
		p.plan, c.fresh = plan, true
	}
	// Verifying may take a quarter of the time while plans improve fast, and else a twentieth.
	pause := 20 * c.took
	if _, best := c.Ledger.Best(); c.gained > 0.002*math.Abs(best) {
		pause = 4 * c.took
	}
	due := time.Since(c.started) > minPause && time.Since(c.offered) > max(minPause, pause)
	c.mu.Unlock()
	if due {
		return c.offerPlans()
	}
	return nil
}

// minPause is the least time between two offers within a round.
const minPause = 100 * time.Millisecond

// offerPlans joins the parts' plans and has them verified.
func (c *marketSearch) offerPlans() error {
	c.mu.Lock()
	if !c.fresh || slices.ContainsFunc(c.parts, func(p *part) bool { return p.plan == nil }) {
		c.mu.Unlock()
		return nil
	}
	began := time.Now()
	c.fresh, c.gained, c.offered = false, 0, began
	prices, sets := c.reading.Market.Tops(), make([]market.Set, len(c.reading.Buyers))
	for _, p := range c.parts {
		for i, f := range p.Members {
			sets[f] = p.plan.Bundles[i].Set
			for _, offer := range p.Buyers[i].Offers {
				prices[offer.Item] = p.plan.Prices[offer.Item]
			}
		}
	}
	c.mu.Unlock()

	point := c.reading.LeaderValues(prices)
	err := c.fillIn(c.reading, point, sets)
	if err == nil {
		_, err = c.Ledger.Offer(point)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.took = time.Since(began)
	return err
}

// improve runs a neighbourhood search for as long as more says so, keeping what it finds.
func (c *marketSearch) improve(ctx context.Context, p *part, im *market.Improver, threads int, more func(done int) bool) error {
	for done := 0; more(done); {
		work, err := im.Step(ctx, threads)
		c.steps.Add(int64(work))
		if err == nil {
			err = c.keep(p, im.Plan())
		}
		done += work
		if err != nil {
			return err
		}
	}
	return nil
}

// upTo lets a search go on for some work, unless the part's plan meets the bound first.
func (c *marketSearch) upTo(p *part, bound float64, work int) func(int) bool {
	return func(done int) bool { return done < work && c.barOf(p) < bound }
}

// polish improves the part's plan, or else the idle one.
func (c *marketSearch) polish(ctx context.Context, p *part, threads int, more func(int) bool) error {
	if c.planOf(p) == nil {
		idle, err := c.idle(ctx, p)
		if idle == nil {
			return err
		}
		if err := c.keep(p, idle); err != nil {
			return err
		}
	}
	if plan := c.planOf(p); p.improver == nil {
		p.improver = market.NewImprover(p.Market, plan, c.Seed)
	} else if plan.Value > p.improver.Plan().Value {
		p.improver.Adopt(plan)
	}
	return c.improve(ctx, p, p.improver, threads, more)
}
