package market

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// Quotas are whole-number limits, in a MIP, on the sales of each good. Stating the capacities on them changes
// no optimum, but a solver that branches on quotas needs far fewer nodes than one that branches on sales.
type Quotas struct {
	market  *Market
	packing *packing
	first   int // column
}

// AddQuotas adds the quotas and the capacities to a MIP. takes gives the terms that add up to 1 if a buyer
// takes an offer.
func (m *Market) AddQuotas(mip *models.MIP, takes func(buyer, offer int) []models.Term) *Quotas {
	q := &Quotas{market: m, packing: newPacking(m), first: len(mip.Columns)}
	firstRow := len(mip.Rows)
	for g, good := range q.packing.goods {
		quota := mip.AddColumn(models.Column{Name: fmt.Sprintf("quota[%d]", g+1), Upper: float64(good.most), Integer: true})
		mip.AddRow(models.Row{Name: fmt.Sprintf("within_quota[%d]", g+1), Lower: math.Inf(-1), Terms: []models.Term{{Var: quota, Coef: -1}}})
	}
	for c, goods := range q.packing.goodOf {
		for k, g := range goods {
			if g >= 0 {
				row := &mip.Rows[firstRow+g]
				row.Terms = append(row.Terms, takes(c, k)...)
			}
		}
	}
	for r, row := range q.packing.rows {
		terms := make([]models.Term, len(row.terms))
		for i, t := range row.terms {
			terms[i] = models.Term{Var: q.first + t.Var, Coef: t.Coef}
		}
		room := numeric.Shortest(row.room, 4*numeric.Exact*row.room)
		mip.AddRow(models.Row{Name: fmt.Sprintf("quotas_fit[%d]", r+1), Lower: math.Inf(-1), Upper: room, Terms: terms})
	}
	return q
}

// Count writes the plan's sales of each good into a point of the MIP.
func (q *Quotas) Count(plan *Plan, point []float64) {
	for c, bundle := range plan.Bundles {
		for k := range bundle.Set.All() {
			if g := q.packing.goodOf[c][k]; g >= 0 {
				point[q.first+g]++
			}
		}
	}
}

// Within returns the market whose only capacities are the quotas of a point of the MIP. Its plans are plans
// of the whole market, and far easier to find.
func (q *Quotas) Within(point []float64) *Market {
	// A last row, with no room, is for the offers that are in no option.
	barred := len(q.packing.goods)
	m := &Market{Items: q.market.Items, Capacity: append(slices.Clone(point[q.first:q.first+barred]), 0)}
	for c, whole := range q.market.Buyers {
		buyer := *whole
		buyer.Offers, buyer.Options = slices.Clone(whole.Offers), nil
		for k, g := range q.packing.goodOf[c] {
			if g >= 0 {
				buyer.Offers[k].Uses = []Use{{g, 1}}
			} else if len(buyer.Offers[k].Uses) > 0 {
				buyer.Offers[k].Uses = []Use{{barred, 1}}
			}
		}
		for _, option := range whole.Options {
			option.Uses = buyer.uses(option.Set)
			if fits(option.Uses, m.Capacity) {
				buyer.Options = append(buyer.Options, option)
			}
		}
		m.Buyers = append(m.Buyers, &buyer)
	}
	return m
}

// WithinSalesOf is the market whose only capacities are a plan's sales.
func (m *Market) WithinSalesOf(plan *Plan) *Market {
	q := &Quotas{market: m, packing: newPacking(m)}
	sales := make([]float64, len(q.packing.goods))
	q.Count(plan, sales)
	return q.Within(sales)
}

// PackingMIP is the relaxation in which each buyer has prices of its own, and so pays its option's worth.
// Only its quotas are whole.
func (m *Market) PackingMIP() (*models.MIP, *Quotas) {
	mip := &models.MIP{Name: "packing", Sense: models.Maximize}
	first := make([]int, len(m.Buyers))
	for c, buyer := range m.Buyers {
		one := models.Row{Name: fmt.Sprintf("one_bundle[%d]", c+1), Lower: 1, Upper: 1}
		first[c] = len(mip.Columns)
		for _, option := range buyer.Options {
			one.Terms = append(one.Terms, models.Term{Var: mip.AddColumn(models.Column{Upper: 1, Cost: option.Worth}), Coef: 1})
		}
		mip.AddRow(one)
	}
	return mip, m.AddQuotas(mip, func(c, k int) (terms []models.Term) {
		for i, option := range m.Buyers[c].Options {
			if option.Set.Has(k) {
				terms = append(terms, models.Term{Var: first[c] + i, Coef: 1})
			}
		}
		return terms
	})
}

// MostSales is, for each item, the most sales that the capacities allow.
func (m *Market) MostSales() []int {
	most := make([]int, len(m.Items))
	for _, good := range newPacking(m).goods {
		most[good.item] += good.most
	}
	for _, buyer := range m.Buyers {
		for _, offer := range buyer.Offers {
			if len(offer.Uses) == 0 {
				most[offer.Item]++
			}
		}
	}
	return most
}
