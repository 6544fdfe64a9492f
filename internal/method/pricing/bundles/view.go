package bundles

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/knapsack"
	"bilc/internal/method/pricing/menu"
)

// A View is a market of menus seen as one of bundles, with an item for each of the leader's variables.
//
// Its tree keeps the rules that are capacities on sales, and those in prices alone. It leaves out the others, and takes the leader's
// own gain at its best. So it bounds the market, and its plans are solutions if they keep what was left out.
type View struct {
	Market
	source *menu.Market
	// Base is what the leader earns besides a plan's value, at most.
	Base float64
	// rows has each rule's packing row, or -1, and limits its place among the limits.
	rows, limits []int
	// priced marks the variables that are items' prices.
	priced []bool
}

// NewView returns nil unless each offer is binary, with at most one price of its own, of which the leader gets a share, and
// a follower's prices have one positive coefficient. Its options are yet to be appraised.
func NewView(m *menu.Market) *View {
	if m.Some(func(f *menu.Follower) bool { return !takesOrLeaves(f, m.Box) }) {
		return nil
	}
	v := &View{source: m, Base: m.Gain.Most(m.Box), priced: m.Priced()}
	// A variable that only rules hold, such as the price of what no one wants, is searched as a price too.
	for _, rule := range m.Rules {
		for _, t := range rule.Terms {
			v.priced[t.Var] = v.priced[t.Var] || !rule.OnSales && m.Box[t.Var].Bounded() && m.Gain.Coef(t.Var) == 0
		}
	}
	for j, span := range m.Box {
		var item Item
		if v.priced[j] {
			item = Item{Top: span.Upper - span.Lower, Step: m.Steps[j]}
		}
		v.Items = append(v.Items, item)
	}
	v.readRules()
	for _, f := range m.Followers {
		v.addBuyer(f)
	}
	return v
}

func takesOrLeaves(f *menu.Follower, box menu.Box) bool {
	prices, coef := 0, 0.0
	for _, offer := range f.Offers {
		if len(offer.Cost.Terms) > 1 || len(offer.Gain.Terms) > len(offer.Cost.Terms) {
			return false
		}
		for _, t := range offer.Cost.Terms {
			share := offer.Gain.Coef(t.Var)
			if t.Coef < 0 || prices > 0 && t.Coef != coef || share < 0 || share == 0 && len(offer.Gain.Terms) > 0 || !box[t.Var].Bounded() {
				return false
			}
			prices, coef = prices+1, t.Coef
		}
	}
	return prices == len(f.Prices) && len(f.Offers) <= MaxOffers && !f.Mixes && !slices.ContainsFunc(f.Options, func(o menu.Option) bool {
		return len(o.Needs) > 0 || slices.ContainsFunc(o.Takes, func(t menu.Take) bool { return t.Amount != 1 })
	})
}

func (v *View) readRules() {
	m := v.source
	relieved := make([]bool, len(m.Rules))
	for _, f := range m.Followers {
		for _, offer := range f.Offers {
			for _, use := range offer.Uses {
				relieved[use.Rule] = relieved[use.Rule] || use.Const < 0
			}
		}
	}
	v.rows, v.limits = slices.Repeat([]int{-1}, len(m.Rules)), slices.Repeat([]int{-1}, len(m.Rules))
	for r, rule := range m.Rules {
		sum := menu.Affine{Const: -rule.Limit, Terms: rule.Terms}
		switch {
		case rule.OnSales && !rule.HoldsX() && !relieved[r] && rule.Limit >= 0:
			v.rows[r], v.Capacity = len(v.Capacity), append(v.Capacity, rule.Limit*(1+2*numeric.Exact))
		case rule.OnSales && !rule.HoldsX():
			v.limits[r], v.Limits = len(v.Limits), append(v.Limits, rule.Limit)
		case !rule.OnSales && sum.Most(m.Box) > 0:
			v.addRule(sum)
		}
	}
}

// addRule restates a rule in the items' prices, with a largest coefficient of 1, and other variables as they suit it best.
func (v *View) addRule(sum menu.Affine) {
	rule, size, largest := menu.Affine{Const: sum.Const}, math.Abs(sum.Const), 0.0
	for _, t := range sum.Terms {
		span := v.source.Box[t.Var]
		part := t.Coef * menu.End(span, -t.Coef)
		if v.priced[t.Var] {
			part, rule.Terms, largest = t.Coef*span.Lower, append(rule.Terms, t), max(largest, math.Abs(t.Coef))
		}
		rule.Const, size = rule.Const+part, size+math.Abs(part)
	}
	if largest > 0 && numeric.IsFinite(size) {
		v.Rules = append(v.Rules, menu.Affine{Const: menu.Clean(rule.Const, size) / largest, Terms: linear.Times(rule.Terms, 1/largest)})
	}
}

func (v *View) addBuyer(f *menu.Follower) {
	b, box, coef := &Buyer{Offers: make([]Offer, len(f.Offers))}, v.source.Box, 1.0
	for _, offer := range f.Offers {
		if len(offer.Cost.Terms) > 0 {
			coef = offer.Cost.Terms[0].Coef
		}
	}
	b.Margin = f.Margin / coef
	for k, source := range f.Offers {
		offer := &b.Offers[k]
		if len(source.Cost.Terms) > 0 {
			offer.Item = source.Cost.Terms[0].Var
		} else {
			offer.Item, v.Items = len(v.Items), append(v.Items, Item{})
		}
		_, size := source.Cost.Least(box)
		offer.Gain, _ = source.Gain.Least(box)
		offer.Share, offer.Size = source.Gain.Coef(offer.Item), size/coef
		for _, use := range source.Uses {
			if row := v.rows[use.Rule]; row >= 0 && use.Const > 0 {
				offer.Uses = append(offer.Uses, Use{row, use.Const})
			} else if row := v.limits[use.Rule]; row >= 0 && use.Const != 0 {
				offer.Counts = append(offer.Counts, Use{row, use.Const})
			}
		}
	}
	lowest := func(cost menu.Affine) float64 { return menu.Clean(cost.Least(box)) / coef }
	v.Buyers = append(v.Buyers, b)
	if f.Long == nil {
		b.Menu = make([]Bundle, len(f.Options))
		for i := range f.Options {
			o := &f.Options[i]
			b.Menu[i] = Bundle{setOf(o), lowest(o.Cost)}
			if cancelled := o.Size - math.Abs(o.Cost.Const); cancelled > 0 {
				b.Cancels = max(b.Cancels, cancelled/coef)
			}
		}
		return
	}
	items := make([]knapsack.Item, len(f.Offers))
	for k, weight := range f.Long.Weights {
		items[k] = knapsack.Item{Weight: weight, Cost: lowest(f.Offers[k].Cost), Count: 1}
	}
	b.Knapsack, b.Cancels = newKnapsack(items, f.Long.Private.Over(coef), f.Long.Need), f.Long.Cancels/coef
	for k := range b.Offers {
		b.Offers[k].Ceiling = b.Knapsack.ceiling(k)
	}
}

func setOf(o *menu.Option) (set Set) {
	for _, take := range o.Takes {
		set |= 1 << take.Offer
	}
	return set
}

// Appraise gives the listed buyers their options and their offers' ceilings, and returns the work.
func (v *View) Appraise(ctx context.Context) (work int, err error) {
	p := newPricer(&v.Market)
	for c, b := range v.Buyers {
		for _, bundle := range b.Menu {
			b.addOption(bundle)
		}
		p.appraise(c)
		work += len(b.Menu) * len(b.Menu)
		if p.failed {
			return 0, ErrTooHard
		} else if err := ctx.Err(); err != nil {
			return 0, err
		}
	}
	return work + 16*p.work, nil
}

// addOption caps each price in a bundle by the parts of it that lack the offer.
func (b *Buyer) addOption(bundle Bundle) {
	var without [MaxOffers]float64
	for k := range bundle.Set.All() {
		without[k] = math.Inf(1)
	}
	for _, part := range b.Menu {
		if part.Set&^bundle.Set == 0 {
			for k := range (bundle.Set &^ part.Set).All() {
				without[k] = min(without[k], part.Cost)
			}
		}
	}
	caps, blur := make([]float64, 0, bundle.Set.Len()), b.blur(bundle.Set)
	for k := range bundle.Set.All() {
		lead := difference(without[k], bundle.Cost)
		if math.Abs(lead) < blur/numeric.Tie {
			lead = numeric.Shortest(lead, blur)
		}
		b.Offers[k].Ceiling, caps = max(b.Offers[k].Ceiling, lead+b.Margin), append(caps, max(0, lead-b.Margin))
	}
	b.Options = append(b.Options, Option{Bundle: bundle, Caps: caps})
}

// Solution reads a plan as the source's. The leader's other variables are at their best, or else near 0.
func (v *View) Solution(plan *Plan) *menu.Solution {
	if plan == nil {
		return nil
	}
	m := v.source
	x, choices := make([]float64, len(m.Box)), make([]int, len(m.Followers))
	for j, span := range m.Box {
		x[j] = max(span.Lower, min(span.Upper, 0))
		if v.priced[j] {
			x[j] = span.Lower + plan.Prices[j]
		} else if gain := m.Gain.Coef(j); gain != 0 {
			x[j] = menu.End(span, gain)
		}
	}
	for c, f := range m.Followers {
		choices[c] = f.Find(takesOf(plan.Bundles[c].Set))
	}
	return m.Evaluate(x, choices)
}

// Plan reads a solution of the source. It returns nil for none, or for one that breaks a capacity.
func (v *View) Plan(s *menu.Solution) *Plan {
	if s == nil {
		return nil
	}
	plan, room := &Plan{Prices: make([]float64, len(v.Items))}, slices.Clone(v.Capacity)
	for j, priced := range v.priced {
		if priced {
			plan.Prices[j] = s.X[j] - v.source.Box[j].Lower
		}
	}
	for c, f := range v.source.Followers {
		b, bundle := v.Buyers[c], Bundle{Set: setOf(&f.Options[s.Choices[c]])}
		if b.Menu == nil {
			bundle.Cost = b.Knapsack.cost(bundle.Set)
		} else {
			bundle = b.Menu[s.Choices[c]]
		}
		b.occupy(room, bundle.Set, 1)
		plan.Bundles, plan.Value = append(plan.Bundles, bundle), plan.Value+v.earnings(c, bundle.Set, plan.Prices)
	}
	if overdrawn(room) {
		return nil
	}
	return plan
}

// Sparest is the place of a cheapest option of the buyer's follower at x, with as few takes as ties allow.
func (v *View) Sparest(buyer int, x []float64) int {
	b, f := v.Buyers[buyer], v.source.Followers[buyer]
	prices := make([]float64, len(f.Offers))
	for k, offer := range b.Offers {
		if offer.Item < len(x) {
			prices[k] = x[offer.Item] - v.source.Box[offer.Item].Lower
		}
	}
	return f.Find(takesOf(b.sparest(prices)))
}

func takesOf(set Set) (takes []menu.Take) {
	for k := range set.All() {
		takes = append(takes, menu.Take{Offer: k, Amount: 1})
	}
	return takes
}
