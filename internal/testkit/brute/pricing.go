package brute

import "bilc/models"

// Pricing generates a model of the pricing class: PlainPricing for even seeds, GeneralPricing for odd ones.
func Pricing(seed int) *models.Bilevel {
	if seed%2 == 0 {
		return PlainPricing(seed)
	}
	return GeneralPricing(seed)
}

// GeneralPricing generates a model of the pricing class with any senses, signs and kinds of row.
//
// A price lacks an upper bound only where it multiplies non-negative quantities that it makes dearer,
// occurs nowhere else, and every follower can do without priced items. The exceptions, which may be
// unbounded, are those for which HasCaptive holds.
func GeneralPricing(seed int) *models.Bilevel {
	m := market{draft: newDraft("pricing", seed)}
	m.coarse = m.chance(0.5)
	open := m.chance(0.3)
	m.addPrices(1+m.IntN(3), open)
	extra := -1
	if m.chance(0.25) {
		extra = m.addVariable("extra", 0, m.pick(0, 0, -1), m.between(1, 3), m.pick(0, 1))
	}
	for range 1 + m.IntN(3) {
		m.addBuyer(open)
	}
	m.addLeader(extra, open)
	return m.model
}

// HasCaptive reports whether some follower can't do without an item whose price has no upper bound.
// A solver may ask for a bound on such a model.
func HasCaptive(b *models.Bilevel) bool {
	r := findRoles(b)
	for f := range b.Followers {
		x := r.declared()
		for _, p := range b.Followers[f].Objective.Products {
			if x.upper[p.Leader] == inf {
				x.fix(p.Follower, 0)
			}
		}
		if len(r.answers(&b.Followers[f], x)) == 0 {
			return true
		}
	}
	return false
}

func (m *market) addPrices(count int, open bool) {
	for k := range count {
		lower := m.pick(0, 0, 0, 1, -3)
		upper := lower + m.between(3, 14)
		if open && m.chance(0.8) {
			upper = inf
		}
		m.addVariable("price", k, lower, upper, m.pick(0, 0, 0, 1, 0.5, 2))
	}
	m.sales = make([][]int, count)
}

// The kinds of follower.
const (
	covering = iota
	packing
	equality
	severalRows
	noRows
	kinds
)

// addBuyer adds a follower of any kind. With open prices, it buys non-negative quantities at positive multiples of them.
func (m *market) addBuyer(open bool) {
	follower, kind := m.addFollower(), m.IntN(kinds)
	var cost models.Expr
	for k := range 1 + m.IntN(3) {
		y := m.addQuantity(k, kind == packing, open)
		coefs := []float64{1, 1, 1, 1, 2, 0.5, -1}
		if open {
			coefs = coefs[:6]
		}
		for range int(m.pick(1, 1, 1, 1, 1, 1, 2, 0)) {
			m.sell(&cost, m.pick(coefs...), m.IntN(len(m.sales)), y)
		}
		if kind == covering || kind == equality {
			addTerm(&cost, m.pick(0, 0, 1, -2), y)
		} else {
			addTerm(&cost, -m.money(), y)
		}
	}
	firstRival := follower.End
	for k := range int(m.pick(1, 1, 2)) {
		y := m.addVariable("rival", k, 0, m.pick(1, 1, 2, 3), m.pick(1, 1, 0))
		if kind == packing {
			addTerm(&cost, -m.money()/2, y)
		} else {
			addTerm(&cost, m.money(), y)
		}
	}
	if m.chance(0.1) { // terms without the follower's variables change no choice
		cost.Const = m.between(-5, 5)
		if !open {
			addTerm(&cost, 1, 0)
		}
	}
	m.addBuyerRows(follower, kind, firstRival, open)
	m.setCost(follower, cost)
}

func (m *market) addQuantity(k int, limitedByRow, open bool) int {
	switch roll := m.IntN(10); {
	case roll == 0 && !open:
		return m.addVariable("buy", k, -1, m.between(0, 1), 1)
	case roll <= 2 && limitedByRow && k == 0:
		return m.addVariable("buy", k, 0, inf, 1)
	case roll == 3:
		return m.addVariable("buy", k, 0, m.between(2, 3), 1)
	case roll == 4 && k == 0:
		return m.addVariable("buy", k, 0, 1, 0.5)
	}
	return m.addVariable("buy", k, 0, 1, 1)
}

// addBuyerRows adds rows that hold, nearly always, at some point; with open prices, at one that has only rivals' items.
func (m *market) addBuyerRows(follower *models.Block, kind, firstRival int, open bool) {
	inside := make([]float64, follower.End)
	for v := follower.First; v < follower.End; v++ {
		if v >= firstRival || (!open || m.chance(0.1)) && m.chance(0.4) {
			inside[v] = min(m.model.Vars[v].Upper, m.pick(1, 1, 2))
		}
	}
	row := func(weight func() float64) (e models.Expr, level float64) {
		for v := follower.First; v < follower.End; v++ {
			addTerm(&e, weight(), v)
		}
		return e, tidy(e.Value(inside) + m.pick(append(make([]float64, 30), 1.5)...))
	}
	switch kind {
	case covering:
		e, level := row(m.weight)
		m.addRow(follower, level, e, inf)
	case packing:
		e, level := row(func() float64 { return m.weight() + 1 })
		m.addRow(follower, -inf, e, min(level, 8))
	case equality:
		e, level := row(func() float64 { return m.pick(1, 1, 1, 2) })
		m.addRow(follower, level, e, level)
	case severalRows:
		for range 2 + m.IntN(2) {
			e, level := row(func() float64 { return m.pick(-2, -1, 0, 0, 1, 1, 1.5, 3) })
			m.addRow(follower, level-m.pick(0, 1, inf, inf), e, level+m.pick(0, 1, 2, inf))
		}
	}
}

// addLeader gives the leader its objective and rows. It never sees a continuous variable of a follower.
func (m *market) addLeader(extra int, open bool) {
	leader := &m.model.Leader
	var gain, sales models.Expr
	for _, p := range m.revenue.Products {
		share := 1.0
		if !open && m.chance(0.15) {
			share = m.pick(0, 0.5, 2, -1)
		}
		addProduct(&gain, share*p.Coef, p.Leader, p.Follower)
	}
	unitCosts := m.chance(0.5)
	for v := leader.End; v < len(m.model.Vars); v++ {
		if variable := m.model.Vars[v]; variable.Step > 0 && (variable.Label.Decl.Name == "buy" || m.chance(0.15)) {
			addTerm(&sales, m.pick(0, 1, 1, 2), v)
			if unitCosts {
				addTerm(&gain, -m.between(-2, 4), v)
			}
		}
	}
	if extra >= 0 { // capacity that can be bought
		addTerm(&gain, -m.between(0, 4), extra)
		addTerm(&sales, -m.pick(1, 2), extra)
	}
	if extra >= 0 || m.chance(0.4) {
		level := m.between(0, 3)
		m.addRow(leader, level-m.pick(inf, inf, inf, 0, 1), sales, level+m.pick(0, 0, 0, 2))
	}
	if m.chance(0.2) {
		gain.Const = m.between(-9, 9)
	}
	if !open {
		m.addPriceTerms(&gain, sales)
	}
	m.setCost(leader, scaled(-1, gain))
}

// addPriceTerms uses the prices outside their payments.
func (m *market) addPriceTerms(gain *models.Expr, sales models.Expr) {
	if m.chance(0.3) {
		m.addPriceRow()
	}
	if m.chance(0.15) {
		addTerm(gain, m.pick(-1, -0.5, 1), m.IntN(len(m.sales)))
	}
	if m.chance(0.15) {
		both := scaled(2, sales)
		addTerm(&both, m.pick(-1, 1), m.IntN(len(m.sales)))
		m.addRow(&m.model.Leader, -inf, both, m.between(0, 9))
	}
	if m.chance(0.12) { // a limit on revenue
		m.addRow(&m.model.Leader, m.pick(-inf, -inf, 2), m.revenue, m.between(4, 15))
	}
}
