package brute

import (
	"cmp"
	"math"
	"slices"

	"bilc/models"
)

// Hard has generators of models whose numbers mislead floating point. SolveInFractions solves them.
var Hard = map[string]func(seed int) *models.Bilevel{
	"decimal ties": decimalTies, "big-Ms": bigMs, "wide terms": wideTerms, "nearly parallel rows": nearlyParallel,
	"decimal sums": decimalSums,
}

// decimal rids a sum or product of short decimals of its round-off, as a user would type it.
func decimal(v float64) float64 {
	short, _ := fraction(v).Float64()
	return short
}

func (d *draft) power(lower, upper int) float64 { return math.Pow10(int(d.between(lower, upper))) }

// decimalTies has buyers who tie at a bound or a step of the price, where the products of floats differ.
func decimalTies(seed int) *models.Bilevel {
	d := newDraft("ties", seed)
	unit, step := d.pick(0.1, 0.3, 1, 10, 0.07), d.pick(0, 0, 1)
	lowest := d.between(1, 9)
	price := d.addVariable("price", 0, 0, 0, decimal(step*unit))
	d.model.Vars[price].Lower, d.model.Vars[price].Upper = decimal(unit*lowest), decimal(unit*(lowest+d.between(0, 4)))
	var loss models.Expr
	for range 1 + d.IntN(3) {
		follower, rate, kind := d.addFollower(), d.pick(1.1, 0.7, 1.15, 0.3, 2.3), d.pick(1, 1, 0)
		own, rival := d.addVariable("own", 0, 0, 1, kind), d.addVariable("rival", 0, 0, 1, kind)
		var cost models.Expr
		fee := d.pick(0, 0, 0.1, 0.2)
		addProduct(&cost, rate, price, own)
		addTerm(&cost, fee, own)
		addTerm(&cost, decimal(fee+rate*unit*(lowest+d.between(0, 2))), rival)
		d.setCost(follower, cost)
		d.addRow(follower, 1, plus(variable(1, own), 1, variable(1, rival)), d.pick(1, inf))
		addProduct(&loss, -rate, price, own)
	}
	d.setCost(&d.model.Leader, loss)
	return d.model
}

// decimalSums has rows that only just hold at one point, where their terms nearly cancel.
func decimalSums(seed int) *models.Bilevel {
	d := newDraft("sums", seed)
	var at []float64
	var loss, cost models.Expr
	add := func(name string, count int) {
		for k := range count {
			v := d.addVariable(name, k, 0, d.between(1, 3), 1)
			at = append(at, d.between(0, int(d.model.Vars[v].Upper)))
			addTerm(&loss, d.between(-30, 30)/10, v)
		}
	}
	add("link", 3)
	for v, value := range at {
		if d.chance(0.6) {
			d.model.Vars[v].Lower, d.model.Vars[v].Upper = value, value
		}
	}
	follower := d.addFollower()
	add("own", 2)
	for range 2 + d.IntN(3) {
		var row models.Expr
		tenths := 0.0
		for v := range at {
			if coef := d.pick(-1, 1) * d.between(28, 32); d.chance(0.5) {
				addTerm(&row, coef/10, v)
				tenths += coef * at[v]
			}
		}
		d.addRow(follower, tenths/10, row, d.pick(tenths/10, inf))
	}
	addTerm(&cost, d.between(-9, 9)/10, 3)
	addTerm(&cost, d.between(-9, 9)/10, 4)
	d.setCost(follower, cost)
	d.setCost(&d.model.Leader, loss)
	return d.model
}

// bigMs has flows behind switches with a user's own large M, and needs so small that a leak would meet them.
func bigMs(seed int) *models.Bilevel {
	d := newDraft("switches", seed)
	n := 2 + d.IntN(2)
	var loss, cost, total models.Expr
	for k := range n {
		addTerm(&loss, d.between(-1, 6), d.addVariable("open", k, 0, 1, 1))
	}
	follower := d.addFollower()
	for k := range n {
		big := d.power(5, 10)
		flow := d.addVariable("flow", k, 0, d.pick(big, 5, 20), 0)
		d.addRow(follower, -inf, plus(variable(1, flow), -big, variable(1, k)), 0)
		addTerm(&cost, d.between(-2, 5), flow)
		addTerm(&loss, d.between(-3, 3), flow)
		addTerm(&total, d.pick(1, 1, 2, 0.5), flow)
	}
	d.addRow(follower, d.pick(0, 1e-6, 1e-4, 0.01, 3), total, d.between(4, 12))
	d.setCost(follower, cost)
	d.setCost(&d.model.Leader, loss)
	return d.model
}

// wideTerms has costs and rows whose terms differ in size by up to ten powers of ten.
func wideTerms(seed int) *models.Bilevel {
	d := newDraft("wide", seed)
	var loss models.Expr
	link, price := d.addVariable("link", 0, 0, d.between(1, 3), 1), d.addVariable("price", 0, 0, d.between(1, 4), 1)
	addTerm(&loss, d.between(-3, 3), link)
	follower := d.addFollower()
	var cost models.Expr
	for k := range 2 + d.IntN(2) {
		y := d.addVariable("use", k, 0, d.between(1, 3), d.pick(0, 1))
		addTerm(&cost, decimal(d.between(-4, 4)*d.power(-5, 5)), y)
		addTerm(&loss, d.between(-5, 5), y)
		if d.chance(0.3) {
			addProduct(&cost, d.power(-3, 3), price, y)
			addProduct(&loss, -1, price, y)
		}
	}
	for range 1 + d.IntN(2) {
		e, level := variable(d.between(-2, 2), link), 0.0
		for y := follower.First; y < follower.End; y++ {
			coef := decimal(d.between(-3, 3) * d.power(-3, 4))
			addTerm(&e, coef, y)
			level += coef * d.between(0, 1)
		}
		d.addRow(follower, -inf, e, tidy(level+d.between(0, 2)))
	}
	d.setCost(follower, cost)
	d.setCost(&d.model.Leader, loss)
	return d.model
}

// nearlyParallel has two rows that meet far out, or just fail to.
func nearlyParallel(seed int) *models.Bilevel {
	d := newDraft("parallel", seed)
	link := d.addVariable("link", 0, 0, d.between(1, 3), 1)
	follower, tilt, reach := d.addFollower(), d.power(-9, -4), d.power(1, 11)
	u, v := d.addVariable("flow", 0, 0, reach, 0), d.addVariable("flow", 1, 0, reach, 0)
	slope := d.pick(1, 2, 0.3)
	line := func(slope, shift float64) models.Expr {
		return models.Expr{Terms: []models.Term{{Var: link, Coef: shift}, {Var: u, Coef: -decimal(slope)}, {Var: v, Coef: 1}}}
	}
	d.addRow(follower, -inf, line(slope, d.between(-1, 1)), d.between(0, 2))
	d.addRow(follower, d.between(-1, 1), line(slope+d.pick(-tilt, tilt, tilt), d.between(-1, 1)), inf)
	d.setCost(follower, plus(variable(d.pick(-1, -1, 1, 0), u), d.pick(-1, 0, 1), variable(1, v)))
	d.setCost(&d.model.Leader, plus(variable(d.between(-3, 3), link), d.pick(-1, 1), variable(1, u)))
	return d.model
}

// Loosened restates some finite upper bounds as rows, and declares loose ones from 1e6 to 1e12 in their place. It also gives
// each block a row that is never tight. No solution changes.
func Loosened(b *models.Bilevel, seed int) *models.Bilevel {
	d, other := newDraft("loose", seed), *b
	other.Vars, other.Followers, d.model = slices.Clone(b.Vars), slices.Clone(b.Followers), &other
	blocks := []*models.Block{&other.Leader}
	for f := range other.Followers {
		blocks = append(blocks, &other.Followers[f])
	}
	for _, block := range blocks {
		block.Constraints = slices.Clone(block.Constraints)
		var sum models.Expr
		most := d.power(6, 12)
		for v := block.First; v < block.End; v++ {
			declared := &other.Vars[v]
			if declared.Upper == inf {
				continue
			}
			addTerm(&sum, 1, v)
			most += math.Abs(declared.Upper)
			if declared.Upper < 1e6 && d.chance(0.6) {
				d.addRow(block, -inf, variable(2, v), 2*declared.Upper)
				declared.Upper = decimal(d.power(6, 12) * cmp.Or(declared.Step, 1))
			}
		}
		d.addRow(block, -inf, sum, most)
	}
	return &other
}
