package analysis

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// capPrices bounds prices by what followers would ever pay.
//
// A follower with no links never pays more than its reserve cost R. If an answer with item j costs at
// least L at the lowest prices, and price p adds a for each step of j, then j is never taken above the
// ceiling lower(p) + (R - L) / a. Where all of a price's items have ceilings, lowering the price to the
// largest makes at most a tie: every answer stays a best one, and no payment changes.
func (p *Part) capPrices(ctx context.Context, o *oracle.Oracle) error {
	p.Ceilings = map[Pair]float64{}
	for f := range p.Followers {
		if len(p.Followers[f].Links) > 0 {
			continue
		}
		if err := p.findReserve(ctx, o, f); err != nil {
			return err
		}
		if err := p.findCeilings(ctx, o, f); err != nil {
			return err
		}
	}
	p.ClipPrices(p.highestCeilings())
	return nil
}

// findReserve looks for the answer that is best when every cost is at its highest.
func (p *Part) findReserve(ctx context.Context, o *oracle.Oracle, follower int) error {
	f := &p.Followers[follower]
	lower, upper := p.Declared(f)
	cost := make([]float64, len(f.Cost))
	for j := range cost {
		cost[j] = p.Range(f.Cost[j]).Upper
		if math.IsInf(cost[j], 1) {
			cost[j], lower[j], upper[j] = 0, math.Max(lower[j], 0), math.Min(upper[j], 0)
		}
	}
	values, _, err := o.Answer(ctx, follower, cost, lower, upper)
	if values == nil {
		return err
	}
	if most := p.Range(f.CostOf(values)).Upper; !math.IsInf(most, 1) {
		f.Reserve, f.ReserveCost = values, most
	}
	return nil
}

// lowestCosts returns costs and a constant that, together, never exceed the cost of an answer.
// It reports false if there are none.
func (p *Part) lowestCosts(f *Follower) (cost []float64, constant float64, ok bool) {
	cost = make([]float64, len(f.Cost))
	for j := range cost {
		span := p.Range(f.Cost[j])
		cost[j] = span.Lower
		constant += numeric.Times(span.Upper-span.Lower, math.Min(0, p.Program.Vars[f.First+j].Lower))
		if math.IsInf(cost[j], 0) || math.IsInf(constant, 0) {
			return nil, 0, false
		}
	}
	return cost, constant, true
}

func (p *Part) findCeilings(ctx context.Context, o *oracle.Oracle, follower int) error {
	f := &p.Followers[follower]
	cost, constant, ok := p.lowestCosts(f)
	if f.Reserve == nil || !ok {
		return nil
	}
	lower, upper := p.Declared(f)
	// A follower that is hard to solve is solved once for all the items that are left.
	const mostWork = 50_000_000
	began, forAll, least := o.Work.Load(), false, 0.0
	for j, item := range p.Program.Vars[f.First:f.End] {
		if !f.Priced(j) || item.Step == 0 || item.Lower < 0 {
			continue
		}
		if !forAll {
			forAll = o.Work.Load()-began > mostWork && !math.IsInf(least, -1)
			if !forAll {
				lower[j] = math.Max(item.Lower, item.Step)
			}
			var err error
			_, least, err = o.Answer(ctx, follower, cost, lower, upper)
			if err != nil {
				return err
			}
			lower[j] = item.Lower
		}
		room := 0.0
		if !math.IsInf(least, 1) {
			room = numeric.Shortest(f.ReserveCost+p.Margin-least-constant, numeric.Exact*math.Abs(f.ReserveCost))
		}
		for _, t := range f.Cost[j].Terms {
			if t.Coef > 0 && !math.IsInf(room, 1) {
				p.Ceilings[Pair{t.Var, f.First + j}] = numeric.Add(p.Box[t.Var].Lower, math.Max(0, room)/(t.Coef*item.Step))
			}
		}
	}
	return nil
}

// highestCeilings gives, for each of the leader's variables, the value from which on no follower gains by
// taking an item that it multiplies: +Inf if there is none.
func (p *Part) highestCeilings() []float64 {
	tops := make([]float64, p.Program.Leader.End)
	for v := range tops {
		tops[v] = math.Inf(-1)
	}
	raise := func(e models.Expr) {
		for _, product := range e.Products {
			ceiling, ok := p.Ceilings[Pair{product.Leader, product.Follower}]
			if !ok {
				ceiling = math.Inf(1)
			}
			tops[product.Leader] = math.Max(tops[product.Leader], ceiling)
		}
	}
	raise(p.Program.Leader.Objective)
	p.eachRow(func(_ int, c *models.Constraint) { raise(c.Expr) })
	for _, f := range p.Followers {
		raise(f.Objective)
		for _, link := range f.Links {
			tops[link] = math.Inf(1)
		}
	}
	return tops
}

// ClipPrices lowers the box to tops, as far as the leader can always follow: above its top, a variable
// must change no answer and no product. A top of -Inf marks a variable that only the leader's linear
// terms hold.
//
// The leader may need a high price for its own sake, as in first == second. So tops are raised until
// every row holds whenever a variable that it pushes up stands at its top.
func (p *Part) ClipPrices(tops []float64) {
	leader := &p.Program.Leader
	for _, t := range leader.Objective.Terms {
		if t.Var < leader.End && leader.Sense.Sign()*t.Coef < 0 {
			tops[t.Var] = math.Inf(1)
		}
	}
	original := slices.Clone(p.Box[:leader.End])
	for v, top := range tops {
		top = math.Max(top, original[v].Lower)
		if !math.IsInf(top, -1) {
			p.Box[v].Upper = math.Min(original[v].Upper, numeric.Reach(top, p.Program.Vars[v].Step))
		}
	}
	// A chain of rows settles in as many passes as it has variables. What still rises then never settles.
	for pass, raised := 0, true; raised; pass++ {
		raised = false
		for i := range leader.Constraints {
			c := &leader.Constraints[i]
			for _, t := range c.Expr.Terms {
				if t.Var >= leader.End || p.Box[t.Var].Upper == original[t.Var].Upper {
					continue
				}
				enough := numeric.Reach(p.enough(c, t), p.Program.Vars[t.Var].Step)
				if enough <= p.Box[t.Var].Upper+numeric.Exact*math.Abs(p.Box[t.Var].Upper) {
					continue
				}
				if pass > min(leader.End, 1000) {
					enough = math.Inf(1)
				}
				p.Box[t.Var].Upper, raised = math.Min(original[t.Var].Upper, enough), true
			}
		}
	}
}

// enough is the value from which on lowering the term's variable can't break the row, whatever the
// others are: -Inf if it never can.
func (p *Part) enough(c *models.Constraint, term models.Term) float64 {
	room := numeric.Interval{Lower: c.Lower, Upper: c.Upper}.Scale(1 / term.Coef)
	if math.IsInf(room.Lower, -1) {
		return room.Lower
	}
	rest := numeric.Point(0)
	for _, t := range c.Expr.Terms {
		if t.Var != term.Var {
			rest = rest.Plus(p.Box[t.Var].Scale(t.Coef))
		}
	}
	for _, product := range c.Expr.Products {
		rest = rest.Plus(p.productRange(product))
	}
	return numeric.Add(room.Lower, -rest.Scale(1/term.Coef).Lower)
}

// reserveRows says, of each follower with a loose bound or an unbounded priced item, that it pays no more than its
// reserve cost, even at the lowest prices.
func (p *Part) reserveRows() []models.Constraint {
	var rows []models.Constraint
	for i := range p.Followers {
		f := &p.Followers[i]
		cost, constant, ok := p.lowestCosts(f)
		if f.Reserve == nil || !ok {
			continue
		}
		row := models.Constraint{Lower: math.Inf(-1), Upper: f.ReserveCost - constant + numeric.Tie*math.Abs(f.ReserveCost)}
		for j, c := range cost {
			if c != 0 {
				row.Expr.Terms = append(row.Expr.Terms, models.Term{Var: f.First + j, Coef: c})
			}
		}
		if slices.ContainsFunc(f.Objective.Products, func(q models.Product) bool { return p.loose(q.Follower) }) ||
			slices.ContainsFunc(row.Expr.Terms, func(t models.Term) bool { return p.Box[t.Var].Bounded() && p.loose(t.Var) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// AllCuts describes how to list every answer whose value cut an exact master needs: the best one for each
// choice of the priced variables, at these costs, up to this ceiling. Dearer ones lose to the reserve.
func (p *Part) AllCuts(follower int) (cost []float64, ceiling float64) {
	f := &p.Followers[follower]
	if cost, constant, ok := p.lowestCosts(f); ok && f.Reserve != nil {
		return cost, f.ReserveCost - constant
	}
	cost = make([]float64, len(f.Cost))
	for j := range cost {
		cost[j] = f.Cost[j].Const
	}
	return cost, math.Inf(1)
}
