package brute

import "bilc/models"

// PlainPricing generates a market of the usual shape: one to four followers each fill one knapsack row
// from the leader's binary items, which have a price each, and from a rival's. The leader earns
// the prices less unit costs, within packing rows on its sales.
func PlainPricing(seed int) *models.Bilevel {
	m := market{draft: newDraft("plain", seed)}
	followers := 1 + m.IntN(4)
	items := 2 + m.IntN(4-followers/2)
	m.coarse = m.chance(0.5)
	step, bounded, floors := m.pick(0, 0, 0, 0, 1, 0.5, 2), m.chance(0.3), m.chance(0.25)
	for k := range items {
		lower, upper := 0.0, inf
		if floors {
			lower = m.between(-2, 4)
		}
		if bounded {
			upper = lower + m.between(2, 14)
		}
		m.addVariable("price", k, lower, upper, step)
	}
	m.sales = make([][]int, items)
	for range followers {
		m.addKnapsackBuyer()
	}
	if m.chance(0.4) {
		for _, buyers := range m.sales {
			unitCost := m.between(-1, 5)
			for _, y := range buyers {
				addTerm(&m.revenue, -unitCost, y)
			}
		}
	}
	for range m.IntN(3) {
		m.addCapacity()
	}
	if m.chance(0.1) {
		m.addPriceRow()
	}
	m.setCost(&m.model.Leader, scaled(-1, m.revenue))
	return m.model
}

// A market is a draft whose first variables are prices.
type market struct {
	*draft
	coarse  bool    // few different numbers, and so many ties
	sales   [][]int // for each price, the quantities that it multiplies
	revenue models.Expr
}

func (m *market) money() float64 {
	if m.coarse {
		return 3 * m.between(1, 4)
	}
	return m.between(2, 30) / 2
}

func (m *market) weight() float64 {
	if m.coarse {
		return m.between(1, 3)
	}
	return m.between(5, 60) / 10
}

// sell makes a follower pay coef times price k for each unit of y.
func (m *market) sell(cost *models.Expr, coef float64, k, y int) {
	addProduct(cost, coef, k, y)
	addProduct(&m.revenue, coef, k, y)
	m.sales[k] = append(m.sales[k], y)
}

// addKnapsackBuyer adds a follower that covers a need at the least cost, or packs the greatest surplus.
func (m *market) addKnapsackBuyer() {
	follower := m.addFollower()
	packs, fees := m.chance(0.35), m.chance(0.2)
	var cost, load models.Expr
	for k := range m.sales {
		if m.chance(0.15) {
			continue
		}
		y := m.addVariable("buy", k, 0, 1, 1)
		m.sell(&cost, 1, k, y)
		addTerm(&load, m.weight(), y)
		if packs {
			addTerm(&cost, -m.money(), y)
		} else if fees {
			addTerm(&cost, m.between(-2, 3), y)
		}
	}
	rivals := 0.0
	for k := range 1 + m.IntN(3) {
		y, weight := m.addVariable("rival", k, 0, 1, 1), m.weight()
		addTerm(&load, weight, y)
		rivals += weight
		if packs {
			addTerm(&cost, -m.money()/2, y)
		} else {
			addTerm(&cost, m.money(), y)
		}
	}
	switch {
	case packs:
		m.addRow(follower, -inf, load, m.weight()+m.between(0, 5))
	case m.chance(0.03):
		m.addRow(follower, tidy(rivals+1), load, inf) // a captive, who may be charged anything
	default:
		m.addRow(follower, tidy(rivals*m.pick(0.5, 0.75, 1, 1)), load, inf)
	}
	m.setCost(follower, cost)
}

// addCapacity adds a packing row on the sales of some items.
func (m *market) addCapacity() {
	var load models.Expr
	for _, buyers := range m.sales {
		size := m.pick(0, 1, 1, 2)
		for _, y := range buyers {
			addTerm(&load, size, y)
		}
	}
	m.addRow(&m.model.Leader, -inf, load, m.between(1, 4))
}

// addPriceRow ties two prices together, or limits their sum.
func (m *market) addPriceRow() {
	var e models.Expr
	addTerm(&e, 1, m.IntN(len(m.sales)))
	addTerm(&e, m.pick(-1, -1, -2, 1), m.IntN(len(m.sales)))
	switch level := m.between(0, 8); m.IntN(4) {
	case 0:
		m.addRow(&m.model.Leader, level/2, e, inf)
	case 1:
		m.addRow(&m.model.Leader, level, e, level+m.pick(0, 3))
	default:
		m.addRow(&m.model.Leader, -inf, e, level)
	}
}
