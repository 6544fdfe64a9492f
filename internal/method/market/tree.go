package market

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/mip/densesimplex"
	"bilc/models"
)

// A Tree searches a market's options by branch and bound, depth first.
//
// Its LP is the packing relaxation: each buyer takes one option at its worth, within the capacities. The
// tree branches on the sales of goods, then on options. Where the LP's choice is whole, the pricer finds
// what it earns at shared prices. Any loss is traced to a few buyers, one of whom must choose again.
type Tree struct {
	market  *Market
	packing *packing
	pricer  *pricer
	lp      *simplex.LP
	// The LP's columns are the goods and then the options. Buyer c's start at first[c].
	first  []int
	pinned []sale
	// The LP's objective is (value - offset) / unit.
	offset, unit float64
	// pool holds the capacity rows that the LP has not needed yet.
	pool    []capacityRow
	trail   []change
	room    []float64
	extra   []float64
	certain []float64
	scores  []score
	average score

	ctx     context.Context //nolint:containedctx // for the length of one Search
	request Request
	best    *Plan
	bar     float64 // nodes that are worth no more are cut off
	nodes   int
	stopped bool
	failed  bool
}

// A Request says what a search is to look for.
type Request struct {
	// Bar is the value that a plan must exceed.
	Bar float64
	// Raise gives the bar that applies once a plan of some value is found.
	Raise func(value float64) float64
	// Work limits the search. A unit is about a nanosecond.
	Work int
}

// An Outcome is the end of a search.
type Outcome struct {
	// Plan is the best one found above the bar, or nil.
	Plan *Plan
	// Bound limits the value of every plan of the listed options.
	Bound float64
	// Complete reports that the search ended by itself. Bound is then the last bar.
	Complete bool
	Nodes    int
	Work     int
}

// NewTree prepares the search of a market whose options are appraised and sorted.
func NewTree(m *Market) *Tree {
	t := &Tree{market: m, packing: newPacking(m), pricer: newPricer(m)}
	goods := t.packing.goods
	var cost, upper []float64
	sales := make([][]models.Term, len(goods))
	for g := range goods {
		cost, upper = append(cost, 0), append(upper, float64(goods[g].most))
		sales[g] = []models.Term{{Var: g, Coef: -1}}
	}
	for c, buyer := range m.choosers() {
		t.first = append(t.first, len(cost))
		for i := range buyer.Options {
			for k := range buyer.Options[i].Set.All() {
				if g := t.packing.goodOf[c][k]; g >= 0 {
					sales[g] = append(sales[g], models.Term{Var: len(cost), Coef: 1})
				}
			}
			// Measured from the buyer's best, no cost is positive, and the LP can start from nothing.
			cost, upper = append(cost, buyer.Options[i].Worth-buyer.Options[0].Worth), append(upper, 1)
			t.unit = max(t.unit, -cost[len(cost)-1])
		}
		if len(buyer.Options) > 0 {
			t.offset += buyer.Options[0].Worth
		}
	}
	t.first = append(t.first, len(cost))
	for c := len(m.choosers()); c < len(m.Buyers); c++ {
		t.pinned = append(t.pinned, sale{c, &m.Buyers[c].Options[0]})
		t.offset += m.Buyers[c].Options[0].Worth
	}
	if t.unit == 0 {
		t.unit = 1
	}
	for j := len(goods); j < len(cost); j++ {
		// Unequal nudges keep the simplex from stalling. They only raise the bound.
		cost[j] = cost[j]/t.unit + 1e-10*math.Mod(float64(j)*math.Phi, 1)
	}
	t.lp = simplex.New(cost, upper)
	t.addRows(sales)
	t.room, t.extra, t.scores = make([]float64, len(t.packing.rows)), make([]float64, len(t.packing.rows)), make([]score, len(cost))
	return t
}

func (t *Tree) addRows(sales [][]models.Term) {
	var terms []models.Term
	for c := range t.market.choosers() {
		terms = terms[:0]
		for j := t.first[c]; j < t.first[c+1]; j++ {
			terms = append(terms, models.Term{Var: j, Coef: 1})
		}
		t.lp.AddRow(terms, 1, true)
	}
	for _, terms := range sales {
		t.lp.AddRow(terms, 0, true)
	}
	t.pool = append(t.packing.roundings(), t.packing.rows...)
}

// Search looks for the best plan above the bar. It may be called again, and remembers how to branch.
func (t *Tree) Search(ctx context.Context, request Request) (Outcome, error) {
	began := t.work()
	request.Work += began
	t.ctx, t.request, t.best, t.bar, t.nodes, t.stopped = ctx, request, nil, request.Bar, 0, false
	root := t.visit(t.lossOf(t.pinned, math.Inf(1)), math.Inf(1), nil)
	t.undo(0)
	if t.failed || t.pricer.failed {
		return Outcome{}, ErrTooHard
	}
	outcome := Outcome{Plan: t.best, Bound: t.bar, Complete: !t.stopped, Nodes: t.nodes, Work: t.work() - began}
	if t.stopped {
		outcome.Bound = max(root, t.bar)
	}
	return outcome, nil
}

func (t *Tree) work() int { return t.lp.Work/2 + 16*t.pricer.work }

func (t *Tree) halted() bool {
	t.stopped = t.stopped || t.failed || t.pricer.failed || t.work() > t.request.Work || t.nodes%16 == 0 && t.ctx.Err() != nil
	return t.stopped
}

// visit searches the node that the LP's bounds describe. Its settled buyers are known to lose that much of
// their worth to shared prices. It returns the LP's bound, and leaves its changes on the trail.
func (t *Tree) visit(loss, parent float64, via *branching) float64 {
	if t.nodes++; t.halted() {
		return parent
	}
	bound, open := t.relax(loss)
	if via != nil {
		t.learn(via, parent-max(bound, t.bar+loss))
	}
	if !open {
		return bound
	}
	t.fixByCost(bound - loss - t.bar)
	if b := t.fractional(); b != nil {
		t.branch(b, loss, bound)
	} else {
		t.resolve(loss, bound)
	}
	return bound
}

// relax solves the node's LP, with the capacity rows that it turns out to need. It returns the bound, and
// whether the node is still worth searching.
func (t *Tree) relax(loss float64) (float64, bool) {
	if math.IsInf(loss, 1) || !t.propagate() {
		return math.Inf(-1), false
	}
	for {
		cutoff := (t.bar + loss - t.offset) / t.unit
		bound, solved := t.lp.Solve(cutoff)
		t.failed = t.failed || !solved
		if open := solved && bound > cutoff; !open || !t.addViolated() {
			return t.offset + t.unit*bound, open
		}
	}
}

// addViolated moves the most violated rows from the pool to the LP, and reports whether there were any.
func (t *Tree) addViolated() bool {
	type violation struct {
		row    int
		amount float64
	}
	var found []violation
	for r, row := range t.pool {
		used := models.Expr{Terms: row.terms}.Value(t.lp.X)
		if t.lp.Work += 2 * len(row.terms); used > row.room*(1+1e-6) {
			found = append(found, violation{r, used / row.room})
		}
	}
	slices.SortStableFunc(found, func(a, b violation) int { return cmp.Compare(b.amount, a.amount) })
	for _, v := range found[:min(len(found), 1+len(found)/3)] {
		row := t.pool[v.row]
		terms := slices.Clone(row.terms)
		for i := range terms {
			terms[i].Coef /= row.room
		}
		t.lp.AddRow(terms, 1, false)
		t.pool[v.row].terms = nil
	}
	t.pool = slices.DeleteFunc(t.pool, func(row capacityRow) bool { return row.terms == nil })
	return len(found) > 0
}
