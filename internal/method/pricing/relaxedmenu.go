package pricing

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/market"
	"bilc/models"
)

// A RelaxedMenu is the menu MIP of one part of a plain reading, in which at first only the quotas are whole.
// It bounds what the part can earn, is far easier to solve, and becomes exact as it is tightened.
type RelaxedMenu struct {
	*MenuMIP
	Quotas *market.Quotas
	part   market.Part
}

// NewRelaxedMenu builds it. Its objective is the part's earnings, to be maximised.
func NewRelaxedMenu(s *reading, part market.Part) *RelaxedMenu {
	r := &RelaxedMenu{MenuMIP: newMenuMIP(s), part: part}
	r.MIP.Sense = models.Maximize
	for c, f := range part.Members {
		r.addBuyer(f)
		for k, offer := range part.Buyers[c].Offers {
			columns := r.columns[s.Buyers[f].Vars[k]]
			r.MIP.Columns[columns.take].Cost = offer.Gain
			if columns.pay >= 0 {
				r.MIP.Columns[columns.pay].Cost = offer.Share
			}
		}
	}
	r.addScarcity()
	for j := range r.MIP.Columns {
		r.MIP.Columns[j].Integer = false
	}
	r.Quotas = part.AddQuotas(&r.MIP, func(c, k int) []models.Term {
		return []models.Term{linear.Term(1, r.Takes(part.Members[c], k))}
	})
	return r
}

// addScarcity keeps a price from rising to its top while the item's sales are spread thinly over several buyers.
// If it can be sold at most u times, then (u - sales) (top - t) >= 0, in which sales times t is what is paid.
func (r *RelaxedMenu) addScarcity() {
	s := r.reading
	offers := make([][]offerColumns, len(s.Prices))
	for c, f := range r.part.Members {
		for k, offer := range r.part.Buyers[c].Offers {
			offers[offer.Item] = append(offers[offer.Item], r.columns[s.Buyers[f].Vars[k]])
		}
	}
	for item, most := range r.part.MostSales() {
		price := s.Prices[item]
		if price < 0 || most == 0 || most >= len(offers[item]) {
			continue
		}
		terms := []models.Term{linear.Term(float64(most), price)}
		for _, columns := range offers[item] {
			terms = append(terms, linear.Term(-1, columns.pay), linear.Term(s.Market.Items[item].Top, columns.take))
		}
		r.MIP.AddRow(linear.AtMost("scarce_"+s.Program.VarName(price), float64(most)*s.Box[price].Upper, terms...))
	}
}

// MakeWhole keeps a follower from being split between options.
func (r *RelaxedMenu) MakeWhole(follower int) {
	for _, v := range r.reading.Buyers[follower].Vars {
		r.MIP.Columns[r.columns[v].take].Integer = true
	}
}

// Tighten makes whole every buyer that the solution splits between options, and else the prices that have
// steps. It reports false if the solution is a plan already.
func (r *RelaxedMenu) Tighten(solution []float64) bool {
	tightened := false
	for _, f := range r.part.Members {
		split := slices.ContainsFunc(r.reading.Buyers[f].Vars, func(v int) bool {
			y := solution[r.columns[v].take]
			return math.Abs(y-math.Round(y)) > numeric.Solver
		})
		if split {
			r.MakeWhole(f)
			tightened = true
		}
	}
	if tightened {
		return true
	}
	for v, count := range r.counts {
		tightened = tightened || r.reading.Program.Vars[v].Step != 0 && !r.MIP.Columns[count].Integer
		r.MIP.Columns[count].Integer = r.reading.Program.Vars[v].Step != 0
	}
	return tightened
}

// Bundles reads each buyer's bundle from a solution that splits none.
func (r *RelaxedMenu) Bundles(solution []float64) []market.Set {
	all, sets := r.reading.Bundles(r.Read(solution)), make([]market.Set, len(r.part.Members))
	for c, f := range r.part.Members {
		sets[c] = all[f]
	}
	return sets
}

// Lift turns a plan into a solution to start from, or returns nil if one of its bundles is no option.
func (r *RelaxedMenu) Lift(plan *market.Plan) []float64 {
	point := make([]float64, len(r.MIP.Columns))
	copy(point, r.reading.LeaderValues(plan.Prices)[:r.reading.Program.Leader.End])
	for v, count := range r.counts {
		if step := r.reading.Program.Vars[v].Step; step != 0 {
			point[count] = math.Round(point[v] / step)
		}
	}
	for c, f := range r.part.Members {
		buyer, set := r.part.Buyers[c], plan.Bundles[c].Set
		if buyer.Find(set) < 0 {
			return nil
		}
		point[r.weights[f]+buyer.Find(set)] = 1
		for k := range set.All() {
			columns := r.columns[r.reading.Buyers[f].Vars[k]]
			point[columns.take] = 1
			if columns.pay >= 0 {
				point[columns.pay] = plan.Prices[buyer.Offers[k].Item]
			}
		}
		outlay := r.MIP.Rows[r.outlays[f]].Terms
		point[outlay[len(outlay)-1].Var] = models.Expr{Terms: outlay}.Value(point)
	}
	r.Quotas.Count(plan, point)
	return point
}
