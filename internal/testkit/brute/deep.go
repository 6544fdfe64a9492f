package brute

import "bilc/models"

// Packing generates an integer model with dense rows and wide ranges, in which a tree needs many nodes and cuts.
// The follower mostly wants what the leader doesn't.
func Packing(seed int) *models.Bilevel {
	d := newDraft("packing", seed)
	var loss, cost models.Expr
	for k := range 3 {
		addTerm(&loss, d.between(-9, 5), d.addVariable("switch", k, 0, 4, 1))
	}
	follower, opposed := d.addFollower(), d.chance(0.3)
	for k := range 3 {
		step := 1.0
		if k == 2 && d.chance(0.2) {
			step = 0
		}
		y, rate := d.addVariable("use", k, 0, 4, step), d.between(-9, 2)
		addTerm(&cost, rate, y)
		if !opposed {
			rate = d.between(-9, 3)
		}
		addTerm(&loss, -rate, y)
	}
	unit := d.pick(1, 1, 0.1)
	for i := range 3 + d.IntN(3) {
		var load models.Expr
		for v := range follower.End {
			addTerm(&load, tidy(unit*d.between(-3, 12)), v)
		}
		owner := follower
		if i == 4 {
			owner = &d.model.Leader
		}
		d.addRow(owner, -inf, load, tidy(unit*d.between(20, 60)))
	}
	d.setCost(follower, cost)
	d.setCost(&d.model.Leader, loss)
	return d.model
}

// RouteInterdiction generates a model in which the leader closes roads, to make the follower's cheapest flow dear or
// its greatest flow small. Taking a road out of a flow leaves no feasible one.
func RouteInterdiction(seed int) *models.Bilevel {
	d := newDraft("routes", seed)
	roads := [][2]int{{0, 1}, {0, 2}, {1, 3}, {2, 3}, {1, 2}, {0, 3}}
	closable := 3 + d.IntN(3)
	var spending, cost, loss models.Expr
	for r := range closable {
		x := d.addVariable("close", r, 0, 1, 1)
		addTerm(&spending, d.between(1, 3), x)
		addTerm(&loss, d.pick(0, 0, 0.5), x)
	}
	d.addRow(&d.model.Leader, -inf, spending, d.between(1, 4))
	follower, step, greatest := d.addFollower(), d.pick(0, 1), d.chance(0.5)
	balance := make([]models.Expr, 4)
	for r, road := range roads {
		capacity := d.between(1, 2)
		y := d.addVariable("flow", r, 0, capacity, step)
		addTerm(&balance[road[0]], 1, y)
		addTerm(&balance[road[1]], -1, y)
		addTerm(&cost, d.between(0, 9), y)
		if r < closable {
			d.addRow(follower, -inf, models.Expr{Terms: []models.Term{{Var: r, Coef: capacity}, {Var: y, Coef: 1}}}, capacity)
		}
	}
	d.addRow(follower, 0, balance[1], 0)
	d.addRow(follower, 0, balance[2], 0)
	if greatest {
		cost = balance[3]
	} else {
		d.addRow(follower, 2, balance[0], 2)
	}
	addScaled(&loss, -1, cost)
	addTerm(&loss, d.pick(0, 0, 0, 2), follower.First)
	d.setCost(follower, cost)
	d.setCost(&d.model.Leader, loss)
	return d.model
}
