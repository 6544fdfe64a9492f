package bundles

import (
	"math"

	"bilc/internal/follower/knapsack"
)

// A Knapsack gives f for a buyer with one row: the cost of a bundle's own items, plus the cheapest way
// in which the buyer's other variables make up the rest of the need.
type Knapsack struct {
	offers []knapsack.Item
	need   float64
	others knapsack.Table
	// most is the greatest need that a bundle can leave.
	most float64
	// least is the weight below which a bundle can't be completed, whatever is added to it.
	least float64
}

func newKnapsack(offers []knapsack.Item, others knapsack.Table, need float64) *Knapsack {
	k := &Knapsack{offers: offers, need: need, most: need, least: need - others.Heaviest(), others: others}
	for _, offer := range offers {
		k.least -= math.Max(0, offer.Weight)
		k.most -= math.Min(0, offer.Weight)
	}
	return k
}

// tabulate returns, for each k, the table of the other variables and the first k offers, each with a surcharge.
func (k *Knapsack) tabulate(surcharge []float64) ([]knapsack.Table, bool) {
	tables := append(make([]knapsack.Table, 0, len(k.offers)+1), k.others)
	for i, offer := range k.offers {
		offer.Cost += surcharge[i]
		table, ok := tables[i].With(offer, k.most)
		if !ok {
			return nil, false
		}
		tables = append(tables, table)
	}
	return tables, true
}

// take is the need that a bundle leaves, and its own cost.
func (k *Knapsack) take(set Set) (need, cost float64) {
	need = k.need
	for i := range set.All() {
		need -= k.offers[i].Weight
		cost += k.offers[i].Cost
	}
	return need, cost
}

func (k *Knapsack) cost(set Set) float64 {
	need, cost := k.take(set)
	return cost + k.others.Cheapest(need)
}

// ceiling is the most by which offer i can lower the cost of any bundle.
func (k *Knapsack) ceiling(i int) float64 {
	return math.Max(0, k.others.MostSaved(k.offers[i].Weight, k.most)-k.offers[i].Cost)
}

// sparest is a cheapest bundle at some prices, which leaves out any offer that saves no more than the blur.
func (k *Knapsack) sparest(prices []float64, blur float64) (set Set) {
	tables, _ := k.tabulate(prices)
	for i, need := len(tables)-2, k.need; i >= 0; i-- {
		if with, without := tables[i+1].Cheapest(need), tables[i].Cheapest(need); with < without-roundOff(with, without)-blur {
			set, need = set|1<<i, need-k.offers[i].Weight
		}
	}
	return set
}
