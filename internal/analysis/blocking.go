package analysis

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Blocking is the structure of interdiction. Each link has two values, of which one forces a variable of the
// follower to 0, and what that can cost the follower is known. So every answer bounds the follower's cost at all
// values of the links, with no big-M.
type Blocking struct {
	follower *Follower
	vars     []models.Variable
	// Blocked holds, for each of the follower's variables, a sum of links that is 0 where it is open and
	// otherwise at least 1. It has no terms if the variable can't be blocked.
	Blocked []models.Expr
	// Monotone says that taking a blocked variable out of a feasible answer leaves a feasible one, so that the follower
	// loses only that variable's profit. Otherwise its rows are a network, and it loses at most a bound on the duals.
	Monotone bool
	loss     []float64 // for each unit of a variable that is blocked
	open     []float64 // each variable's upper bound where it is open
	// Each variable's entries in the rows without links. Their Var is the row.
	entries [][]models.Term
	order   []int     // the variables that are worth adding to an answer, the best first
	bulk    []float64 // for each variable, its share of the rows' room
}

// findBlocking returns nil unless the follower has that structure.
func (p *Part) findBlocking(f *Follower) *Blocking {
	if len(f.Links) == 0 || f.HasPrices() {
		return nil
	}
	n := len(f.Cost)
	b := &Blocking{follower: f, vars: p.Program.Vars, Blocked: make([]models.Expr, n), entries: make([][]models.Term, n)}
	_, b.open = p.Declared(f)
	for i, c := range f.Constraints {
		linked := len(c.Expr.Terms) > 0 && c.Expr.Terms[0].Var < f.First
		if len(c.Expr.Products) > 0 || linked && !b.readBlock(c) {
			return nil
		}
		for _, t := range c.Expr.Terms {
			if !linked {
				b.entries[t.Var-f.First] = append(b.entries[t.Var-f.First], linear.Term(t.Coef, i))
			}
		}
	}
	b.Monotone = true
	for j, blocked := range b.Blocked {
		b.Monotone = b.Monotone && (len(blocked.Terms) == 0 || !slices.ContainsFunc(b.entries[j], b.needs))
		b.loss = append(b.loss, math.Max(0, -f.Cost[j].Const))
	}
	if b.Monotone {
		b.prepareFilling()
		return b
	}
	most, ok := p.MostNetworkDual(f)
	if !ok || f.Class != LPFollower && !b.onGrid() {
		return nil
	}
	b.loss = slices.Repeat([]float64{most}, n)
	return b
}

// onGrid reports whether the variables share a step of which every bound is a multiple. A network's LP then has the same value.
func (b *Blocking) onGrid() bool {
	f := b.follower
	step := b.vars[f.First].Step
	if step == 0 || slices.ContainsFunc(b.vars[f.First:f.End], func(v models.Variable) bool { return v.Step != step }) {
		return false
	}
	numbers := slices.Clone(b.open)
	for _, c := range f.Constraints {
		if terms := c.Expr.Terms; len(terms) > 0 && terms[0].Var >= f.First {
			numbers = append(numbers, c.Lower/terms[0].Coef, c.Upper/terms[0].Coef)
		}
	}
	return !slices.ContainsFunc(numbers, func(number float64) bool {
		return math.Abs(numeric.Finite(number)-numeric.Round(numeric.Finite(number), step)) > numeric.Exact*math.Abs(number)
	})
}

func (b *Blocking) prepareFilling() {
	f := b.follower
	for j, blocked := range b.Blocked {
		if len(blocked.Terms) > 0 && f.Cost[j].Const < 0 && b.vars[f.First+j].Step > 0 {
			b.order = append(b.order, j)
		}
	}
	slices.SortStableFunc(b.order, func(i, j int) int { return cmp.Compare(f.Cost[i].Const, f.Cost[j].Const) })
	b.bulk = b.findBulk()
}

// readBlock accepts a row in which one link decides whether one variable may leave 0.
func (b *Blocking) readBlock(c models.Constraint) bool {
	if len(c.Expr.Terms) != 2 || c.Expr.Terms[1].Var < b.follower.First {
		return false
	}
	x, y := c.Expr.Terms[0], c.Expr.Terms[1]
	link, item := b.vars[x.Var], b.vars[y.Var]
	if link.Step == 0 || math.Round((link.Upper-link.Lower)/link.Step) != 1 || item.Lower != 0 {
		return false
	}
	room := func(value float64) numeric.Interval {
		return numeric.Interval{Lower: c.Lower - x.Coef*value, Upper: c.Upper - x.Coef*value}.Scale(1 / y.Coef)
	}
	open, closed := link.Lower, link.Upper
	if room(open).Upper < room(closed).Upper {
		open, closed = closed, open
	}
	if room(open).Lower > 0 || room(closed).Upper < 0 || numeric.Floor(room(closed).Upper, item.Step) != 0 {
		return false
	}
	j := y.Var - b.follower.First
	b.open[j] = math.Min(b.open[j], room(open).Upper)
	b.Blocked[j].Const -= open / (closed - open)
	b.Blocked[j].Terms = append(b.Blocked[j].Terms, linear.Term(1/(closed-open), x.Var))
	return true
}

// needs reports whether less of a variable can break the row in which it has this entry.
func (b *Blocking) needs(entry models.Term) bool {
	c, activity := b.follower.Constraints[entry.Var], numeric.Point(0)
	bound := c.Lower
	if entry.Coef < 0 {
		bound = c.Upper
	}
	if math.IsInf(bound, 0) {
		return false
	}
	for _, t := range c.Expr.Terms {
		activity = activity.Plus(numeric.Interval{Lower: b.vars[t.Var].Lower, Upper: b.vars[t.Var].Upper}.Scale(t.Coef))
	}
	return entry.Coef > 0 && activity.Lower < bound || entry.Coef < 0 && activity.Upper > bound
}

// Fill adds to an answer, blocked or not, the variables that still fit. That makes its cut stronger.
func (b *Blocking) Fill(answer []float64) []float64 { return b.fill(answer, b.order) }

// Opens reports whether a variable that isn't blocked may be 1.
func (b *Blocking) Opens(j int) bool { return b.open[j] >= 1 }

// Costs gives each variable's cost at a point, at which it may be partly blocked.
func (b *Blocking) Costs(point []float64) []float64 {
	costs := make([]float64, len(b.Blocked))
	for j, blocked := range b.Blocked {
		costs[j] = b.follower.Cost[j].Const + b.loss[j]*blocked.Value(point)
	}
	return costs
}

// Greedy builds an answer that is good at these costs, or returns nil if doing nothing is no answer to begin from.
func (b *Blocking) Greedy(costs []float64) []float64 {
	if b.bulk == nil {
		return nil
	}
	order := slices.Clone(b.order)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(costs[i]/b.bulk[i], costs[j]/b.bulk[j]) })
	return b.fill(make([]float64, len(costs)), order)
}

// findBulk returns each variable's share of the rows' room, or nil if 0 is not a feasible answer.
func (b *Blocking) findBulk() []float64 {
	bulk := make([]float64, len(b.open))
	for j, v := range b.vars[b.follower.First:b.follower.End] {
		bulk[j] = numeric.Tie
		if v.Lower > 0 || v.Upper < 0 {
			return nil
		}
		for _, entry := range b.entries[j] {
			c := b.follower.Constraints[entry.Var]
			if c.Lower > 0 || c.Upper < 0 {
				return nil
			}
			bulk[j] += 1 / math.Max(numeric.Tie, numeric.Interval{Lower: c.Lower, Upper: c.Upper}.Scale(1/entry.Coef).Upper)
		}
	}
	return bulk
}

func (b *Blocking) fill(answer []float64, order []int) []float64 {
	rows := b.follower.Constraints
	answer, activity := slices.Clone(answer), make([]float64, len(rows))
	add := func(j int, amount float64) {
		for _, entry := range b.entries[j] {
			activity[entry.Var] += entry.Coef * amount
		}
	}
	for j, value := range answer {
		add(j, value)
	}
	for _, j := range order {
		room := b.open[j] - answer[j]
		for _, entry := range b.entries[j] {
			left := numeric.Interval{Lower: rows[entry.Var].Lower, Upper: rows[entry.Var].Upper}.Plus(numeric.Point(-activity[entry.Var]))
			room = math.Min(room, left.Scale(1/entry.Coef).Upper)
		}
		if step := b.vars[b.follower.First+j].Step; room >= step && !math.IsInf(room, 1) {
			amount := numeric.Multiple(math.Floor(room/step), step)
			answer[j] += amount
			add(j, amount)
		}
	}
	return answer
}

// Worth is the cost of what is left of an answer, or more, as an expression in the links.
func (b *Blocking) Worth(answer []float64) models.Expr {
	var worth models.Expr
	for j, value := range answer {
		worth.Const += value * (b.follower.Cost[j].Const + b.loss[j]*b.Blocked[j].Const)
		worth.Terms = linear.Append(worth.Terms, b.Blocked[j].Terms, value*b.loss[j])
	}
	worth.Terms = models.MergeTerms(worth.Terms)
	return worth
}
