package pricing

import (
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/market"
	"bilc/models"
)

// A reading is a pricing problem seen as a market. A follower's offers are its variables that have a price or
// that the leader uses. They must be binary, each with at most one price of its own, and a follower's prices
// must share one positive coefficient. Its other variables are private, and vanish into f.
type reading struct {
	*analysis.Part
	Market *market.Market
	// Buyers has one entry for each follower, and so for each of the market's buyers.
	Buyers []buyerColumns
	// Prices has each item's variable: -1 for an offer that has no price.
	Prices []int
	// Plain reports that the market is the whole problem: the leader only sets prices, earns Base and what
	// its sales bring, and has packing rows on those.
	Plain bool
	// Base is the constant of the leader's objective, as one to maximise.
	Base float64

	offers map[int]*market.Offer // by variable
}

// A buyerColumns relates a buyer to its follower.
type buyerColumns struct {
	// Vars has the variable of each offer.
	Vars []int
	// Cost has, for each of the follower's variables, its cost at the lowest prices in units of the price.
	Cost []float64
	// DropTies reports that the leader gains nothing by giving an offer away.
	DropTies bool
}

// newReading lays the market out, with no menus yet. It returns nil if the problem isn't of that shape.
func newReading(p *analysis.Part) *reading {
	if len(p.Followers) == 0 || slices.ContainsFunc(p.Followers, func(f analysis.Follower) bool { return f.Class != analysis.Pricing }) {
		return nil
	}
	own := *p
	own.Box = slices.Clone(p.Box)
	s := &reading{Part: &own, Market: &market.Market{}, offers: map[int]*market.Offer{}}
	if !own.Propagate(nil) {
		return nil
	}
	items := map[int]int{}
	for f := range own.Followers {
		if !s.addBuyer(&own.Followers[f], items) {
			return nil
		}
	}
	leader := &p.Program.Leader
	if !s.holdsOnlyPayments(leader.Objective) || slices.ContainsFunc(leader.Constraints, func(c models.Constraint) bool { return !s.holdsOnlyPayments(c.Expr) }) {
		return nil
	}
	s.readLeader()
	return s
}

func (s *reading) addBuyer(f *analysis.Follower, items map[int]int) bool {
	buyer, columns, coef := &market.Buyer{}, buyerColumns{DropTies: true}, 0.0
	for j, cost := range f.Cost {
		v := f.First + j
		lowest := s.Range(cost).Lower
		size := math.Abs(cost.Const) + math.Abs(lowest-cost.Const)
		if numeric.Tied(lowest, size) {
			lowest = 0
		}
		columns.Cost = append(columns.Cost, lowest)
		if !f.Priced(j) && !s.Visible[v] {
			buyer.Cancels -= 2 * numeric.Finite(min(0, s.Box[v].Scale(lowest).Lower))
			continue
		}
		variable, price := s.Program.Vars[v], -1
		if variable.Step != 1 || variable.Lower < 0 || variable.Upper > 1 || len(cost.Terms) > 1 || len(buyer.Offers) == market.MaxOffers {
			return false
		}
		if s.Margin > 0 && !s.Visible[v] {
			return false // menus hold every two bundles apart by the margin
		}
		if f.Priced(j) {
			t := cost.Terms[0]
			if t.Coef < 0 || coef != 0 && t.Coef != coef || math.IsInf(s.Box[t.Var].Lower, 0) {
				return false
			}
			price, coef = t.Var, t.Coef
		}
		item := s.itemOf(price, items)
		if slices.ContainsFunc(buyer.Offers, func(o market.Offer) bool { return o.Item == item }) {
			return false
		}
		buyer.Offers, columns.Vars = append(buyer.Offers, market.Offer{Item: item, Size: size}), append(columns.Vars, v)
	}
	if coef == 0 {
		coef = 1
	}
	for j := range columns.Cost {
		columns.Cost[j] /= coef
	}
	for k, v := range columns.Vars {
		s.offers[v] = &buyer.Offers[k]
		buyer.Offers[k].Size /= coef
	}
	buyer.Margin, buyer.Cancels = s.Margin/coef, buyer.Cancels/coef
	s.Market.Buyers, s.Buyers = append(s.Market.Buyers, buyer), append(s.Buyers, columns)
	return true
}

// itemOf returns the price's item, or a new one that is always free.
func (s *reading) itemOf(price int, items map[int]int) int {
	if item, ok := items[price]; ok && price >= 0 {
		return item
	}
	items[price] = len(s.Prices)
	s.Prices, s.Market.Items = append(s.Prices, price), append(s.Market.Items, market.Item{})
	return items[price]
}

// holdsOnlyPayments reports whether each product of a leader's expression is an offer times its own price.
func (s *reading) holdsOnlyPayments(e models.Expr) bool {
	return !slices.ContainsFunc(e.Products, func(product models.Product) bool {
		return s.Prices[s.offers[product.Follower].Item] != product.Leader
	})
}

// readLeader gives the offers their earnings and their uses of capacity, and notes what doesn't fit a plain market.
func (s *reading) readLeader() {
	leader := &s.Program.Leader
	gain := -leader.Sense.Sign()
	s.Plain, s.Base = true, gain*leader.Objective.Const
	for _, t := range leader.Objective.Terms {
		if t.Var < leader.End {
			s.Plain = false
		} else {
			s.offers[t.Var].Gain += gain * t.Coef
		}
	}
	for _, product := range leader.Objective.Products {
		offer := s.offers[product.Follower]
		offer.Share = gain * product.Coef
		offer.Gain += offer.Share * s.Box[product.Leader].Lower
		s.Plain = s.Plain && offer.Share >= 0
	}
	for i := range leader.Constraints {
		s.readRow(&leader.Constraints[i])
	}
	for f, buyer := range s.Market.Buyers {
		if slices.ContainsFunc(buyer.Offers, func(o market.Offer) bool { return o.Gain > 0 }) {
			s.Buyers[f].DropTies = false
		}
	}
}

func (s *reading) readRow(c *models.Constraint) {
	leaders := s.Program.Leader.End
	keepTies := func(v int) { s.Buyers[s.Program.Vars[v].Owner].DropTies, s.Plain = false, false }
	for _, product := range c.Expr.Products {
		keepTies(product.Follower)
	}
	if len(c.Expr.Terms) == 1 && len(c.Expr.Products) == 0 && c.Expr.Terms[0].Var < leaders {
		if span := s.Range(c.Expr); span.Lower >= c.Lower && span.Upper <= c.Upper {
			return // the box has it
		}
	}
	for _, side := range []struct{ sign, bound float64 }{{1, c.Upper}, {-1, -c.Lower}} {
		least, most := 0.0, 0.0
		for _, t := range c.Expr.Terms {
			least, most = least+math.Min(0, side.sign*t.Coef), most+math.Max(0, side.sign*t.Coef)
		}
		onSales := len(c.Expr.Products) == 0 && (len(c.Expr.Terms) == 0 || c.Expr.Terms[0].Var >= leaders)
		if math.IsInf(side.bound, 1) || onSales && most <= side.bound {
			continue
		}
		if onSales && least == 0 && side.bound >= 0 {
			s.addPacking(c.Expr.Terms, side.sign, side.bound)
			continue
		}
		s.Plain = false
		for _, t := range c.Expr.Terms {
			if t.Var >= leaders && side.sign*t.Coef < 0 {
				keepTies(t.Var)
			}
		}
	}
}

func (s *reading) addPacking(terms []models.Term, sign, room float64) {
	for _, t := range terms {
		offer := s.offers[t.Var]
		offer.Uses = append(offer.Uses, market.Use{Row: len(s.Market.Capacity), Amount: sign * t.Coef})
	}
	s.Market.Capacity = append(s.Market.Capacity, room*(1+2*numeric.Exact))
}

// SetTops bounds the prices, once the offers have their ceilings. It reports false if one has no bound.
func (s *reading) SetTops() bool {
	tops := slices.Repeat([]float64{math.Inf(-1)}, s.Program.Leader.End)
	for _, buyer := range s.Market.Buyers {
		for _, offer := range buyer.Offers {
			if price := s.Prices[offer.Item]; price >= 0 {
				tops[price] = math.Max(tops[price], numeric.Add(s.Box[price].Lower, offer.Ceiling))
			}
		}
	}
	s.ClipPrices(tops)
	for item, price := range s.Prices {
		if price < 0 {
			continue
		}
		if !s.Box[price].Bounded() {
			return false
		}
		s.Market.Items[item] = market.Item{Top: s.Box[price].Upper - s.Box[price].Lower, Step: s.Program.Vars[price].Step}
	}
	return true
}

// LeaderValues turns the market's prices into a point. Its followers' variables are 0.
func (s *reading) LeaderValues(prices []float64) []float64 {
	point := make([]float64, len(s.Box))
	for v, box := range s.Box[:s.Program.Leader.End] {
		point[v] = math.Max(box.Lower, math.Min(box.Upper, 0))
	}
	for item, price := range s.Prices {
		if price >= 0 {
			point[price] = s.Box[price].Lower + prices[item]
		}
	}
	return point
}

// ItemPrices reads the market's prices from a point. One above its top is brought down to it.
func (s *reading) ItemPrices(point []float64) []float64 {
	prices := s.Market.Tops()
	for item, price := range s.Prices {
		if price >= 0 {
			prices[item] = math.Min(prices[item], point[price]-s.Box[price].Lower)
		}
	}
	return prices
}

// Bundles reads each buyer's bundle from a point.
func (s *reading) Bundles(point []float64) []market.Set {
	sets := make([]market.Set, len(s.Buyers))
	for f, columns := range s.Buyers {
		for k, v := range columns.Vars {
			if point[v] > 0.5 {
				sets[f] |= 1 << k
			}
		}
	}
	return sets
}
