package brute

import "bilc/models"

// SubsetPricing generates a market in which one follower takes a stable set of a graph, or a cover. Some have house rules,
// unit costs, or a row of another kind.
func SubsetPricing(seed int) *models.Bilevel {
	m := market{draft: newDraft("subsets", seed)}
	m.coarse = m.chance(0.5)
	prices, step, covers := 2+m.IntN(2), m.pick(0, 0, 0, 2, 1.5), m.chance(0.5)
	for k := range prices {
		m.addVariable("price", k, m.pick(0, 0, 0, 3), m.pick(6, 12, 18), step)
	}
	m.sales = make([][]int, prices)
	follower, items := m.addFollower(), 5+m.IntN(3)
	var cost, load models.Expr
	for k := range items {
		y := m.addVariable("take", k, 0, 1, 1)
		if covers {
			addTerm(&cost, m.money(), y)
		} else {
			addTerm(&cost, -m.money(), y)
		}
		if k < prices || m.chance(0.2) {
			m.sell(&cost, 1, k%prices, y)
			addTerm(&m.revenue, -m.pick(0, 0, 1, 4), y)
		}
		addTerm(&load, m.weight(), y)
	}
	for range 5 + m.IntN(4) {
		var members models.Expr
		for _, k := range m.Perm(items)[:2+m.IntN(2)] {
			addTerm(&members, 1, prices+k)
		}
		if covers {
			m.addRow(follower, 1, members, inf)
		} else {
			m.addRow(follower, -inf, members, 1)
		}
	}
	if m.chance(0.2) {
		m.addRow(follower, -inf, load, 3*m.weight()+3)
	}
	m.setCost(follower, cost)
	for range m.IntN(3) {
		m.addRule(nil)
	}
	m.setCost(&m.model.Leader, scaled(-1, m.revenue))
	return m.model
}
