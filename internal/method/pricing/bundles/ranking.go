package bundles

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/follower/knapsack"
)

// A ranking lists a buyer's bundles that fit a capacity, by their cost with a surcharge on each offer.
type ranking struct {
	buyer     *Buyer
	surcharge []float64
	capacity  []float64
	// Only bundles that come after this one, and cost at most ceiling, are listed.
	after   Bundle
	ceiling float64
	// Costs are rounded to multiples of grain, so that bundles that tie do so exactly.
	grain float64
	// visit, unless it is nil, is given the bundles in no order, in place of a list. It ends the ranking by returning false.
	visit func(Set) bool

	ctx    context.Context //nolint:containedctx // for the length of one call
	tables []knapsack.Table
	room   []float64
	saved  []float64
	limit  int
	found  []Bundle
	visits int
	// edge is the last bundle that may still be among the first limit.
	edge Bundle
}

// order is total, so that a list can be taken up where it ended.
func order(a, b Bundle) int { return cmp.Or(cmp.Compare(a.Cost, b.Cost), cmp.Compare(a.Set, b.Set)) }

// cheapest returns the first n bundles, with their surcharged costs.
func (r *ranking) cheapest(ctx context.Context, n int) ([]Bundle, error) {
	var ok bool
	r.tables, ok = r.buyer.Knapsack.tabulate(r.surcharge)
	if !ok {
		return nil, ErrTooHard
	}
	r.ctx, r.limit, r.room = ctx, n, slices.Clone(r.capacity)
	r.edge = Bundle{^Set(0), r.ceiling + r.grain}
	r.descend(len(r.surcharge), 0, r.buyer.Knapsack.need, 0)
	r.compact()
	return r.found, ctx.Err()
}

func (r *ranking) round(cost float64) float64 { return r.grain * math.Round(cost/r.grain) }

func (r *ranking) compact() {
	slices.SortFunc(r.found, order)
	if len(r.found) >= r.limit {
		r.found, r.edge = r.found[:r.limit], r.found[r.limit-1]
	}
}

// descend decides the offers below left, the cheaper way first.
func (r *ranking) descend(left int, set Set, need, cost float64) {
	least := cost + r.tables[left].Cheapest(need)
	r.visits++
	if r.visits%4096 == 0 && r.ctx.Err() != nil {
		r.edge.Cost = math.Inf(-1)
	}
	// The open offers can only add to the set, so no bundle from here on comes before this one.
	if math.IsInf(least, 1) || order(Bundle{set, r.round(least - roundOff(least, cost))}, r.edge) > 0 {
		return
	}
	if left == 0 && r.visit != nil {
		if !r.visit(set) {
			r.edge.Cost = math.Inf(-1)
		}
		return
	}
	if left == 0 {
		if bundle := (Bundle{set, r.round(least)}); order(r.after, bundle) < 0 && order(bundle, r.edge) <= 0 {
			r.found = append(r.found, bundle)
			if len(r.found) >= r.limit+r.limit/2+1 {
				r.compact()
			}
		}
		return
	}
	k := left - 1
	item, uses := r.buyer.Knapsack.offers[k], r.buyer.Offers[k].Uses
	takeFirst := cost+r.tables[k].Cheapest(need) > least
	if !takeFirst {
		r.descend(k, set, need, cost)
	}
	if fits(uses, r.room) {
		// The room is put back as it was, since adding would let round-off pile up.
		mark := len(r.saved)
		for _, use := range uses {
			r.saved = append(r.saved, r.room[use.Row])
			r.room[use.Row] -= use.Amount
		}
		r.descend(k, set|1<<k, need-item.Weight, cost+item.Cost+r.surcharge[k])
		for i, use := range uses {
			r.room[use.Row] = r.saved[mark+i]
		}
		r.saved = r.saved[:mark]
	}
	if takeFirst {
		r.descend(k, set, need, cost)
	}
}
