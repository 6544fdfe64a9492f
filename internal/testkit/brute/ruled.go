package brute

import "bilc/models"

// RuledPricing generates a market with a seller's house rules: on prices, on sales, and with switches that make items
// available. Prices may be shared or scaled, and a buyer may have a budget or a discount.
func RuledPricing(seed int) *models.Bilevel {
	m := market{draft: newDraft("ruled", seed)}
	m.coarse = m.chance(0.5)
	prices, step := 1+m.IntN(3), m.pick(0, 0, 2, 1.5, 1.2)
	for k := range prices {
		m.addVariable("price", k, m.pick(0, 0, 6), 6+m.pick(0, 6, 6), step)
	}
	m.sales = make([][]int, prices)
	var switches []int
	for k := range int(m.pick(0, 0, 1, 2)) {
		switches = append(switches, m.addVariable("listed", k, 0, 1, 1))
	}
	for range 1 + m.IntN(4) {
		m.addRuledBuyer(switches, step != 0)
	}
	leader := &m.model.Leader
	var shelf models.Expr
	for _, listed := range switches {
		addTerm(&m.revenue, -m.between(0, 4), listed)
		addTerm(&shelf, 1, listed)
	}
	if len(switches) > 1 && m.chance(0.5) {
		m.addRow(leader, m.pick(-inf, 1), shelf, 1)
	}
	for range m.IntN(3) {
		m.addRule(switches)
	}
	m.setCost(leader, scaled(-1, m.revenue))
	return m.model
}

func (m *market) addRuledBuyer(switches []int, stepped bool) {
	follower := m.addFollower()
	var cost, load, count, spent models.Expr
	for k := range 1 + m.IntN(3) {
		y, price := m.addVariable("buy", k, 0, 1, 1), m.IntN(len(m.sales))
		m.sell(&cost, m.pick(1, 1, 1, 0.5, 1.1), price, y)
		addTerm(&load, m.weight(), y)
		addTerm(&count, 1, y)
		addProduct(&spent, 1, price, y)
		if len(switches) > 0 && m.chance(0.6) {
			var gate models.Expr
			addTerm(&gate, 1, y)
			addTerm(&gate, -1, switches[m.IntN(len(switches))])
			m.addRow(follower, -inf, gate, 0)
		}
	}
	if stepped && m.chance(0.3) {
		m.addRow(follower, -inf, spent, m.money())
	}
	if m.chance(0.2) { // two items earn a discount
		big := m.addVariable("big", 0, 0, 1, 1)
		m.sell(&cost, -0.1, m.IntN(len(m.sales)), big)
		earned := scaled(1, count)
		addTerm(&earned, -2, big)
		m.addRow(follower, 0, earned, inf)
	}
	if m.chance(0.4) {
		for _, t := range count.Terms {
			addTerm(&cost, -m.money(), t.Var)
		}
		m.addRow(follower, m.pick(-inf, -inf, 1), count, m.pick(1, 1, 2))
		m.setCost(follower, cost)
		return
	}
	need := 0.0
	for k := range 1 + m.IntN(2) {
		y, weight := m.addVariable("rival", k, 0, 1, 1), m.weight()
		addTerm(&load, weight, y)
		addTerm(&cost, m.money(), y)
		need += weight
	}
	m.addRow(follower, tidy(need*m.pick(0.5, 1)), load, inf)
	m.setCost(follower, cost)
}

func (m *market) addRule(switches []int) {
	var e models.Expr
	switch kind := m.IntN(5); {
	case kind == 0:
		m.addPriceRow()
	case kind == 1: // so much must sell
		for _, y := range m.sales[m.IntN(len(m.sales))] {
			addTerm(&e, 1, y)
		}
		m.addRow(&m.model.Leader, m.between(0, 2), e, inf)
	case kind == 2 && len(switches) > 0: // a listed item has a ceiling
		addTerm(&e, 1, m.IntN(len(m.sales)))
		addTerm(&e, 12, switches[0])
		m.addRow(&m.model.Leader, -inf, e, 12+m.money())
	default:
		m.addCapacity()
	}
}
