package market

import (
	"math"

	"bilc/internal/follower/knapsack"
)

// A Knapsack gives f for a buyer with one row: the cost of a bundle's own items, plus the cheapest way
// in which the buyer's other variables make up the rest of the need.
type Knapsack struct {
	offers []knapsack.Item
	need   float64
	// tables[k] has the other variables and the first k offers.
	tables []knapsack.Table
	// most is the greatest need that a bundle can leave.
	most float64
	// least is the weight below which a bundle can't be completed, whatever is added to it.
	least float64
}

// NewKnapsack tabulates a buyer's other variables. An offer with a count of 0 can't be taken.
// It fails if the table would be too long, or if nothing meets the need.
func NewKnapsack(offers, others []knapsack.Item, need float64) (*Knapsack, bool) {
	k := &Knapsack{offers: offers, need: need, most: need}
	least := need
	for _, offer := range offers {
		least -= math.Max(0, offer.Weight)
		k.most -= math.Min(0, offer.Weight)
	}
	table, ok := knapsack.NewTable(others, least, k.most)
	if !ok || len(table) == 0 {
		return nil, false
	}
	k.least = least - table.Heaviest()
	k.tables = []knapsack.Table{table}
	k.tables, ok = k.tabulate(make([]float64, len(offers)))
	return k, ok
}

// tabulate returns the tables for offers that each cost a surcharge more.
func (k *Knapsack) tabulate(surcharge []float64) ([]knapsack.Table, bool) {
	tables := append(make([]knapsack.Table, 0, len(k.offers)+1), k.tables[0])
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

// Unlist makes the knapsack stand in for the buyer's menu.
func (b *Buyer) Unlist(k *Knapsack) {
	b.Knapsack = k
	for i := range b.Offers {
		b.Offers[i].Ceiling = k.ceiling(i)
	}
}

// take is the need that a bundle leaves, and its own cost.
func (k *Knapsack) take(set Set) (need, cost float64) {
	need = k.need
	for i := range set.All() {
		if k.offers[i].Count == 0 {
			return need, math.Inf(1)
		}
		need -= k.offers[i].Weight
		cost += k.offers[i].Cost
	}
	return need, cost
}

func (k *Knapsack) cost(set Set) float64 {
	need, cost := k.take(set)
	return cost + k.tables[0].Cheapest(need)
}

// Of implements Costs.
func (k *Knapsack) Of(set Set) (float64, error) { return k.cost(set), nil }

// Least implements Costs. It lets the bundle's own offers be taken a second time.
func (k *Knapsack) Least(set Set) float64 {
	need, cost := k.take(set)
	return cost + k.tables[len(k.offers)].Cheapest(need)
}

// ceiling is the most by which offer i can lower the cost of any bundle.
func (k *Knapsack) ceiling(i int) float64 {
	if k.offers[i].Count == 0 {
		return 0
	}
	return math.Max(0, k.tables[0].MostSaved(k.offers[i].Weight, k.most)-k.offers[i].Cost)
}
