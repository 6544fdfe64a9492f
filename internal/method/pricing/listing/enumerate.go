package listing

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

const (
	// mostLoose is the most private variables that are tried one by one, as if they were offers.
	mostLoose = 10
	// mostSolves is the most choices of offers that may each cost a solve of the follower.
	mostSolves = 256
	// nodesPerOption limits a search that finds few options.
	nodesPerOption = 64
)

// An enumeration tries each value of each offer in turn, for as long as the rows can still hold.
type enumeration struct {
	*piece
	ctx    context.Context //nolint:containedctx // it lives for one call
	values []float64
	// entries has each offer's coefficients, by row. The first rows are those that hold offers only.
	entries [][]models.Term
	checked []*models.Constraint
	// reach has, for each depth, the range of each row's value.
	reach [][]numeric.Interval
	slack []float64
	// cover, unless it is nil, gives the private variables' cost. Otherwise any that there are take a solve.
	cover         *cover
	nodes, solves int
}

func (p *piece) enumerate(ctx context.Context) error {
	e := &enumeration{piece: p, ctx: ctx, values: make([]float64, p.follower.End-p.first())}
	p.tighten()
	e.arrange()
	if len(p.private) > 0 && e.cover == nil && p.follower.Linked() {
		return method.ErrUnsuited
	}
	for _, offer := range p.Offers {
		if !p.countable(offer.Var) {
			return method.ErrUnsuited
		}
	}
	e.readRows()
	if !p.isKnapsack() || len(p.private) > 0 && e.cover == nil {
		return e.descend(0, math.Inf(1))
	}
	p.mostOptions = p.limits.Knapsack
	if err := e.descend(0, math.Inf(1)); !errors.Is(err, errTooLong) {
		return err
	}
	if e.cover == nil {
		e.cover = p.newCover(p.rows[0], nil)
	}
	if e.cover == nil {
		return errTooLong
	}
	p.listed.Add(-optionBytes * int64(len(p.Options)))
	p.Options, p.Long = nil, &menu.Knapsack{Need: e.cover.need, Weights: e.cover.weights, Private: e.cover.private, Cancels: e.cover.cancels}
	return nil
}

// isKnapsack reports whether the piece has one inequality, and binary offers that cost more as prices rise.
func (p *piece) isKnapsack() bool {
	return len(p.rows) == 1 && len(p.links) == 0 && p.Margin == 0 && p.partsAreFeasible(p.rows[0]) &&
		(math.IsInf(p.rows[0].Lower, 0) || math.IsInf(p.rows[0].Upper, 0))
}

func (p *piece) countable(v int) bool { return p.Part.Program.Vars[v].Step != 0 && p.own[v].Bounded() }

// tighten bounds the variables that have no bounds, or wide ones, by the piece's own rows.
func (p *piece) tighten() {
	const wide = 2
	for _, c := range p.rows {
		for _, t := range c.Expr.Terms {
			span, step := &p.own[t.Var], p.Part.Program.Vars[t.Var].Step
			if step == 0 || span.Upper-span.Lower <= wide*step {
				continue
			}
			room := numeric.Interval{Lower: c.Lower, Upper: c.Upper}
			for _, other := range c.Expr.Terms {
				if other.Var != t.Var {
					room = room.Plus(p.own[other.Var].Scale(-other.Coef))
				}
			}
			room = room.Scale(1 / t.Coef)
			span.Lower, span.Upper = max(span.Lower, numeric.Ceil(room.Lower-step/2, step)), min(span.Upper, numeric.Floor(room.Upper+step/2, step))
		}
	}
}

// arrange tabulates the private variables of one row. If the others are few, it makes offers of them.
func (e *enumeration) arrange() {
	if len(e.private) == 0 {
		return
	}
	rowsOf := make([]int, len(e.values))
	for _, c := range e.rows {
		eachOwn(e.follower, c, func(j int) { rowsOf[j]++ })
	}
	var row *models.Constraint
	var tabled []int
	for _, c := range e.rows {
		var alone []int
		for _, t := range c.Expr.Terms {
			if _, private := slices.BinarySearch(e.private, t.Var); private && rowsOf[t.Var-e.first()] == 1 && e.countable(t.Var) {
				alone = append(alone, t.Var)
			}
		}
		if len(alone) > len(tabled) && (math.IsInf(c.Lower, 0) || math.IsInf(c.Upper, 0)) {
			row, tabled = c, alone
		}
	}
	loose := slices.DeleteFunc(slices.Clone(e.private), func(v int) bool { return slices.Contains(tabled, v) })
	if len(loose) > mostLoose || len(loose) > 0 && e.Margin > 0 || slices.ContainsFunc(loose, func(v int) bool { return !e.countable(v) }) {
		return
	}
	offers := e.Offers
	for _, v := range loose {
		e.addOffer(v)
	}
	e.Offers = slices.SortedFunc(slices.Values(e.Offers), func(a, b menu.Offer) int { return a.Var - b.Var })
	if row != nil {
		e.cover = e.newCover(row, tabled)
	}
	if row != nil && e.cover == nil {
		e.Offers = offers
	} else {
		e.private = tabled
	}
}

func (e *enumeration) readRows() {
	e.entries = make([][]models.Term, len(e.Offers))
	var reach []numeric.Interval
	for i, c := range slices.Concat(e.rows, e.links) {
		span, size, closed := numeric.Point(0), 0.0, i < len(e.rows)
		include := func(part numeric.Interval) {
			span, size = span.Plus(part), size+max(-numeric.Finite(part.Lower), numeric.Finite(part.Upper))
		}
		for _, t := range c.Expr.Terms {
			k, isOffer := slices.BinarySearchFunc(e.Offers, t.Var, func(o menu.Offer, v int) int { return o.Var - v })
			if isOffer {
				e.entries[k] = append(e.entries[k], linear.Term(t.Coef, i))
			}
			closed = closed && isOffer
			include(e.span(t.Var).Scale(t.Coef))
		}
		for _, product := range c.Expr.Products {
			include(e.Box[product.Leader].Times(e.own[product.Follower]).Scale(product.Coef))
		}
		if closed {
			e.checked = append(e.checked, c)
		}
		// From here on the range is that of the value less each bound, and must hold 0.
		reach = append(reach, numeric.Interval{Lower: span.Lower - c.Upper, Upper: span.Upper - c.Lower})
		e.slack = append(e.slack, numeric.Noise*size)
	}
	e.reach = [][]numeric.Interval{reach}
}

func (e *enumeration) span(v int) numeric.Interval {
	if v < len(e.Box) {
		return e.Box[v]
	}
	return e.own[v]
}

// descend lists the options with the present values of the offers before k. Some part of each costs cheapest at the lowest prices.
func (e *enumeration) descend(k int, cheapest float64) error {
	e.nodes++
	if e.nodes > nodesPerOption*e.mostOptions {
		return errTooLong
	} else if e.nodes%4096 == 0 && e.ctx.Err() != nil {
		return e.ctx.Err()
	}
	if k == len(e.Offers) {
		return e.finish()
	}
	if len(e.reach) == k+1 {
		e.reach = append(e.reach, make([]numeric.Interval, len(e.slack)))
	}
	v := e.Offers[k].Var
	span, step := e.own[v], e.Part.Program.Vars[v].Step
	if span.Upper-span.Lower > step*float64(e.mostOptions) {
		return errTooLong
	}
	defer func() { e.values[v-e.first()] = 0 }()
	for count := math.Round(span.Lower / step); count <= math.Round(span.Upper/step); count++ {
		value, matters := numeric.Multiple(count, step), true
		e.values[v-e.first()] = value
		if e.cover != nil {
			cheapest, matters = e.cover.matters(k, e.values, cheapest)
		}
		if matters && e.fix(k, span, value) {
			if err := e.descend(k+1, cheapest); err != nil {
				return err
			}
		}
	}
	return nil
}

// fix narrows the rows' ranges to a value of offer k, and reports whether they may still hold.
func (e *enumeration) fix(k int, span numeric.Interval, value float64) bool {
	reach := e.reach[k+1]
	copy(reach, e.reach[k])
	for _, entry := range e.entries[k] {
		was, row := span.Scale(entry.Coef), &reach[entry.Var]
		row.Lower, row.Upper = row.Lower+entry.Coef*value-was.Lower, row.Upper+entry.Coef*value-was.Upper
		if row.Lower > e.slack[entry.Var] || row.Upper < -e.slack[entry.Var] {
			return false
		}
	}
	return true
}

func (e *enumeration) finish() error {
	for _, c := range e.checked {
		var activity numeric.Activity
		for _, t := range c.Expr.Terms {
			activity.Add(t.Coef, e.values[t.Var-e.first()], true)
		}
		if activity.Excess(c.Lower, c.Upper) > 0 {
			return nil
		}
	}
	var cost, size float64
	var err error
	if e.cover != nil {
		cost, size = e.cover.cost(e.values)
	} else if len(e.private) > 0 {
		cost, size, err = e.solve()
	}
	if err != nil || math.IsInf(cost, 1) {
		return err
	}
	return e.add(e.values, cost, size)
}

// solve finds the least cost of the private variables.
func (e *enumeration) solve() (cost, size float64, err error) {
	e.solves++
	if e.solves > mostSolves {
		return 0, 0, errTooLong
	}
	costs := make([]float64, len(e.values))
	for _, v := range e.private {
		costs[v-e.first()] = e.cost(v).Const
	}
	task := e.oracle.PoseWith(e.index, costs)
	for _, offer := range e.Offers {
		j := offer.Var - e.first()
		task.Lower[j], task.Upper[j] = e.values[j], e.values[j]
	}
	answer, err := task.Best(e.ctx)
	if err == nil && math.IsInf(answer.Cost, -1) {
		err = method.ErrUnsuited
	}
	for j, value := range answer.Values {
		size += math.Abs(costs[j] * value)
	}
	return answer.Cost, size, err
}
