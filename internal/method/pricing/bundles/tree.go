package bundles

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	simplex "bilc/internal/mip/simplex"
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
	first        []int
	pinned       []sale
	lower, upper []float64
	// unit is the greatest difference in worth between a buyer's options.
	unit  float64
	steps int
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
	t.pricer.rules = m.Rules
	goods, lp := t.packing.goods, models.MIP{Sense: models.Maximize}
	for g := range goods {
		lp.AddRow(models.Row{Terms: []models.Term{linear.Term(-1, lp.AddColumn(models.Column{Upper: float64(goods[g].most)}))}})
	}
	for c, buyer := range m.choosers() {
		t.first = append(t.first, len(lp.Columns))
		one := models.Row{Lower: 1, Upper: 1}
		for i := range buyer.Options {
			// Measured from the buyer's best, no cost is positive, and the LP can start from nothing.
			loss := buyer.Options[0].Worth - buyer.Options[i].Worth
			taken := linear.Term(1, lp.AddColumn(models.Column{Upper: 1, Cost: -loss}))
			one.Terms, t.unit = append(one.Terms, taken), max(t.unit, loss)
			for k := range buyer.Options[i].Set.All() {
				if g := t.packing.goodOf[c][k]; g >= 0 {
					lp.Rows[g].Terms = append(lp.Rows[g].Terms, taken)
				}
			}
		}
		lp.AddRow(one)
	}
	t.first = append(t.first, len(lp.Columns))
	for c, buyer := range m.Buyers {
		if c >= len(m.choosers()) {
			t.pinned = append(t.pinned, sale{c, &buyer.Options[0]})
		}
		if len(buyer.Options) > 0 {
			lp.Offset += buyer.Options[0].Worth
		}
	}
	t.lp, t.pool, t.unit = simplex.New(&lp, nil), append(t.packing.roundings(), t.packing.rows...), cmp.Or(t.unit, 1)
	for _, column := range lp.Columns {
		t.lower, t.upper = append(t.lower, 0), append(t.upper, column.Upper)
	}
	t.room, t.extra, t.scores = make([]float64, len(t.packing.rows)), make([]float64, len(t.packing.rows)), make([]score, len(lp.Columns))
	return t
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

func (t *Tree) work() int { return int(t.lp.Work()) + t.steps/2 + 16*t.pricer.work }

func (t *Tree) halted() bool {
	t.stopped = t.stopped || t.failed || t.pricer.failed || t.work() > t.request.Work || t.nodes%16 == 0 && t.ctx.Err() != nil
	return t.stopped
}

// visit searches the node that the LP's bounds describe. Its settled buyers are known to lose that much of
// their worth to shared prices. It returns the LP's bound, and leaves its changes on the trail.
func (t *Tree) visit(loss, parent float64, via *branching) float64 {
	t.nodes++
	if t.halted() {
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
		status := t.lp.Solve(-t.bar-loss, 1000+50*t.lp.Rows())
		t.failed = t.failed || status > simplex.CutOff
		if open := status == simplex.Optimal; !open || !t.addViolated() {
			return -t.lp.Bound, open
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
		t.steps += 2 * len(row.terms)
		if used > row.room*(1+numeric.Solver) {
			found = append(found, violation{r, used / row.room})
		}
	}
	slices.SortStableFunc(found, func(a, b violation) int { return cmp.Compare(b.amount, a.amount) })
	for _, v := range found[:min(len(found), 1+len(found)/3)] {
		row := t.pool[v.row]
		t.lp.AddRow(models.Row{Lower: math.Inf(-1), Upper: row.room, Terms: row.terms})
		t.pool[v.row].terms = nil
	}
	t.pool = slices.DeleteFunc(t.pool, func(row capacityRow) bool { return row.terms == nil })
	return len(found) > 0
}
