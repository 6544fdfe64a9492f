package menu

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A MIP has the market's optimum. Its first columns are x, and t is x less its lower bounds.
//
// Each follower has a weight z for each option, a binary y for each take, and a payment for each price in a take:
//
//	sum z(o) = 1                      y(k) = sum of z(o) over the o that hold k
//	pay(k,p) <= sum cap(o,p) z(o)     t(p) - top(p) (1 - y(k)) <= pay(k,p) <= t(p)
//	outlay + margin (1 - z(o)) <= cost(o)      for each option o that is available
//
// The outlay, the leader's gain and the rules are linear in those.
type MIP struct {
	models.MIP
	market *Market
	// counts has the column that is whole, for each variable with a step other than 1.
	counts  map[int]int
	columns []followerColumns
	// uses has each rule's terms in the followers' columns.
	uses       [][]models.Term
	conditions map[string]int
	// shared says that some quota counts several takes.
	shared bool
	// derived gives, in order, the value of each column that follows from x and the weights.
	derived []derivation
	// A lazy MIP leaves out the comparisons, and keeps the rows that tie payments to prices in reserve.
	lazy    bool
	reserve []models.Row
}

type derivation struct {
	column int
	value  func(point []float64) float64
}

type followerColumns struct {
	// weights has each option's column, or -1 if it is barred.
	weights []int
	takes   []takeColumns
	// outlay is the column of what it pays above base, whose parts have baseSize. It never pays more than most.
	outlay               int
	base, baseSize, most float64
}

type takeColumns struct {
	Take
	column  int
	options []int

	pays []payment
}

type payment struct{ price, column int }

// NewMIP builds the exact MIP. With a follower that mixes, it only has the solutions in which that one doesn't.
func NewMIP(m *Market) *MIP { return newMIP(m, false) }

func newMIP(m *Market, lazy bool) *MIP {
	p := &MIP{market: m, lazy: lazy, counts: map[int]int{}, conditions: map[string]int{}, uses: make([][]models.Term, len(m.Rules))}
	p.Name, p.Sense, p.Offset = "menus", models.Maximize, m.Gain.Const
	for v, span := range m.Box {
		p.AddColumn(models.Column{Name: m.Name(v), Lower: span.Lower, Upper: span.Upper, Integer: m.Steps[v] == 1})
	}
	for _, t := range m.Gain.Terms {
		p.Columns[t.Var].Cost = t.Coef
	}
	for v, step := range m.Steps {
		if span := m.Box[v]; step != 0 && step != 1 {
			count := models.Column{Name: "steps_" + m.Name(v), Lower: math.Round(span.Lower / step), Upper: math.Round(span.Upper / step), Integer: true}
			p.counts[v] = p.derive(count, func(point []float64) float64 { return math.Round(point[v] / step) })
			p.AddRow(linear.Exactly("in_"+count.Name, 0, linear.Term(1, v), linear.Term(-step, p.counts[v])))
		}
	}
	for _, f := range m.Followers {
		columns := p.addChoice(f)
		p.addNeeds(f, columns)
		p.addPayments(f, columns)
		p.addComparisons(f, columns)
		p.columns = append(p.columns, *columns)
	}
	p.addQuotas()
	for r, rule := range m.Rules {
		p.AddRow(linear.AtMost(rule.Name, rule.Limit, append(p.uses[r], rule.Terms...)...))
	}
	return p
}

func (p *MIP) derive(column models.Column, value func(point []float64) float64) int {
	p.derived = append(p.derived, derivation{len(p.Columns), value})
	return p.AddColumn(column)
}

// addSum adds a column that equals some terms.
func (p *MIP) addSum(column models.Column, terms []models.Term) int {
	sum := p.derive(column, func(point []float64) float64 { return linear.Dot(terms, point) })
	p.AddRow(linear.Exactly("is_"+column.Name, 0, append(slices.Clone(terms), linear.Term(-1, sum))...))
	return sum
}

// weighted is the sum of amount(o) z(o) over some options.
func (c *followerColumns) weighted(f *Follower, options []int, amount func(*Option) float64) (terms []models.Term) {
	for _, k := range options {
		if c.weights[k] < 0 {
			continue
		}
		if coef := amount(&f.Options[k]); coef != 0 {
			terms = append(terms, linear.Term(coef, c.weights[k]))
		}
	}
	return terms
}

func (c *followerColumns) overAll(f *Follower, amount func(*Option) float64) []models.Term {
	return c.weighted(f, list.Indices(len(f.Options)), amount)
}

func one(*Option) float64 { return 1 }

func (p *MIP) addChoice(f *Follower) *followerColumns {
	c, places := &followerColumns{weights: slices.Repeat([]int{-1}, len(f.Options))}, map[Take]int{}
	for k := range f.Options {
		if f.Options[k].Barred() {
			continue
		}
		c.weights[k] = p.AddColumn(models.Column{Name: fmt.Sprintf("%s.option[%d]", f.Name, k+1), Upper: 1, Integer: p.lazy})
		for _, take := range f.Options[k].Takes {
			if _, known := places[take]; !known {
				places[take], c.takes = len(c.takes), append(c.takes, takeColumns{Take: take})
			}
			c.takes[places[take]].options = append(c.takes[places[take]].options, k)
		}
	}
	p.AddRow(linear.Exactly(f.Name+".one_option", 1, c.overAll(f, one)...))
	for i := range c.takes {
		take := &c.takes[i]
		take.column = p.addSum(models.Column{Name: p.takeName(f, take.Take), Upper: 1, Integer: true}, c.weighted(f, take.options, one))
	}
	return c
}

// takeName is the variable's own for an amount of 1.
func (p *MIP) takeName(f *Follower, take Take) string {
	name := p.market.Name(f.Offers[take.Offer].Var)
	if take.Amount != 1 {
		name = fmt.Sprintf("%s.is[%v]", name, take.Amount)
	}
	return name
}

// holds is the binary that says whether a condition does.
func (p *MIP) holds(c Condition) int {
	key := fmt.Sprint(c)
	if column, known := p.conditions[key]; known {
		return column
	}
	sum := Affine{Terms: c.Terms}
	least, _ := sum.Least(p.market.Box)
	most := sum.Most(p.market.Box)
	column := p.derive(models.Column{Name: "available", Upper: 1, Integer: true}, func(point []float64) float64 {
		if c.Holds(point) {
			return 1
		}
		return 0
	})
	p.AddRow(linear.AtMost("if_available", most, append(slices.Clone(c.Terms), linear.Term(numeric.Add(most, -c.Limit), column))...))
	p.AddRow(linear.AtMost("unless_available", -c.Limit-c.Grain, append(linear.Times(c.Terms, -1), linear.Term(numeric.Add(least, -c.Limit-c.Grain), column))...))
	p.conditions[key] = column
	return column
}

// addNeeds keeps a follower from options that aren't available.
func (p *MIP) addNeeds(f *Follower, c *followerColumns) {
	rows := map[int]int{}
	for k := range f.Options {
		for _, need := range f.Options[k].Needs {
			if c.weights[k] < 0 {
				continue
			}
			holds := p.holds(need)
			if _, known := rows[holds]; !known {
				rows[holds] = p.AddRow(linear.AtMost(f.Name+".needs", 0, linear.Term(-1, holds)))
			}
			if row := &p.Rows[rows[holds]]; row.Terms[len(row.Terms)-1].Var != c.weights[k] {
				row.Terms = append(row.Terms, linear.Term(1, c.weights[k]))
			}
		}
	}
}

// restate writes an offer's cost, gain or use for a take in the MIP's columns, with or without its value at the lowest prices.
func (p *MIP) restate(f *Follower, c *followerColumns, take *takeColumns, a Affine, whole bool) (terms []models.Term) {
	for _, t := range a.Terms {
		if span := p.market.Box[t.Var]; span.Lower < span.Upper {
			terms = append(terms, linear.Term(take.Amount*t.Coef, p.pay(f, c, take, t.Var)))
		}
	}
	if lowest, size := p.lowest(a); whole && !numeric.Tied(lowest, size) {
		terms = append(terms, linear.Term(take.Amount*Clean(lowest, size), take.column))
	}
	return terms
}

// lowest is a value at the lowest prices, and the size of its parts.
func (p *MIP) lowest(a Affine) (value, size float64) {
	value, size = a.Const, math.Abs(a.Const)
	for _, t := range a.Terms {
		part := t.Coef * p.market.Box[t.Var].Lower
		value, size = value+part, size+math.Abs(part)
	}
	return value, size
}

// pay is the column that equals t(price) if a take is made, and else 0.
func (p *MIP) pay(f *Follower, c *followerColumns, take *takeColumns, price int) int {
	for _, known := range take.pays {
		if known.price == price {
			return known.column
		}
	}
	span, y := p.market.Box[price], take.column
	top := numeric.Add(span.Upper, -span.Lower)
	name := fmt.Sprintf("%s.pays[%d]", p.Columns[y].Name, len(take.pays)+1)
	pay := p.derive(models.Column{Name: name, Upper: top}, func(point []float64) float64 { return point[y] * (point[price] - span.Lower) })
	take.pays = append(take.pays, payment{price, pay})
	caps := c.weighted(f, take.options, func(o *Option) float64 { return numeric.Add(span.Lower, -o.Within(price, span).Upper) })
	p.AddRow(linear.AtMost(name+".cap", 0, append(caps, linear.Term(1, pay))...))
	if floors := c.weighted(f, take.options, func(o *Option) float64 { return numeric.Add(o.Within(price, span).Lower, -span.Lower) }); floors != nil {
		p.AddRow(linear.AtMost(name+".floor", 0, append(floors, linear.Term(-1, pay))...))
	}
	p.addOrReserve(linear.AtMost(name+".at_most", 0-span.Lower, linear.Term(1, pay), linear.Term(-1, price)))
	p.addOrReserve(linear.AtMost(name+".at_least", span.Upper, linear.Term(1, price), linear.Term(-1, pay), linear.Term(top, y)))
	return pay
}

func (p *MIP) addPayments(f *Follower, c *followerColumns) {
	var gain []models.Term
	for i := range c.takes {
		take := &c.takes[i]
		gain = append(gain, p.restate(f, c, take, f.Offers[take.Offer].Gain, true)...)
		for _, use := range f.Offers[take.Offer].Uses {
			if p.market.Rules[use.Rule].OnPayments {
				p.uses[use.Rule] = append(p.uses[use.Rule], p.restate(f, c, take, use.Affine, true)...)
			}
		}
	}
	for _, t := range gain {
		p.Columns[t.Var].Cost += t.Coef
	}
	// This row changes no optimum, and makes the relaxation as tight as the packing.
	if slices.ContainsFunc(f.Options, func(o Option) bool { return len(o.Gain.Terms) > 2 }) {
		p.AddRow(linear.AtMost(f.Name+".worth", 0, append(gain, c.overAll(f, func(o *Option) float64 { return -o.Worth })...)...))
	}
}

func (p *MIP) addComparisons(f *Follower, c *followerColumns) {
	// Costs are measured from the cheapest option, so that a large cost that all share drops out.
	box, base, baseSize := p.market.Box, math.Inf(1), 0.0
	reserve, dearest := math.Inf(1), math.Inf(-1)
	for k := range f.Options {
		o := &f.Options[k]
		if lowest, size := p.lowest(o.Cost); lowest < base {
			base, baseSize = lowest, size+o.Size
		}
		dearest = max(dearest, o.Cost.Most(box))
		if len(o.Needs) == 0 {
			reserve = min(reserve, o.Cost.Most(box))
		}
	}
	outlay := c.overAll(f, func(o *Option) float64 {
		lowest, size := p.lowest(o.Cost)
		return Clean(lowest-base, size+o.Size+baseSize)
	})
	for i := range c.takes {
		outlay = append(outlay, p.restate(f, c, &c.takes[i], f.Offers[c.takes[i].Offer].Cost, false)...)
	}
	c.outlay = p.addSum(models.Column{Name: f.Name + ".outlay", Lower: math.Inf(-1), Upper: math.Inf(1)}, outlay)
	c.base, c.baseSize, c.most = base, baseSize, min(reserve, dearest)
	for k := range f.Options {
		if !p.lazy || len(f.Options[k].Needs) > 0 {
			row := p.comparison(f, c, k)
			row.Name = fmt.Sprintf("%s.beats[%d]", f.Name, k+1)
			p.addOrReserve(row)
		}
	}
}

// comparison is the row by which a follower pays no more than a rival option would cost it.
func (p *MIP) comparison(f *Follower, c *followerColumns, k int) models.Row {
	rival := &f.Options[k]
	terms := linear.Append([]models.Term{linear.Term(1, c.outlay)}, rival.Cost.Terms, -1)
	limit := Clean(rival.Cost.Const-c.base-f.Margin, rival.Size+c.baseSize+f.Margin)
	if f.Margin > 0 && c.weights[k] >= 0 {
		terms = append(terms, linear.Term(-f.Margin, c.weights[k]))
	}
	least, _ := rival.Cost.Least(p.market.Box)
	for _, need := range rival.Needs {
		release := max(0, numeric.Add(c.most, -least))
		terms, limit = append(terms, linear.Term(release, p.holds(need))), numeric.Add(limit, release)
	}
	return linear.AtMost("", limit, terms...)
}

// Lift turns a solution into a point of the MIP, or returns nil if it has none.
func (p *MIP) Lift(s *Solution) []float64 {
	point := make([]float64, len(p.Columns))
	copy(point, s.X)
	for i, k := range s.Choices {
		if p.columns[i].weights[k] < 0 {
			return nil
		}
		point[p.columns[i].weights[k]] = 1
	}
	for _, d := range p.derived {
		point[d.column] = d.value(point)
	}
	return point
}

// Read turns a point of the MIP into a solution, in which each follower takes its heaviest option.
func (p *MIP) Read(point []float64) *Solution {
	x, choices := make([]float64, len(p.market.Box)), make([]int, len(p.columns))
	for v, span := range p.market.Box {
		x[v] = numeric.Round(max(span.Lower, min(span.Upper, point[v])), p.market.Steps[v])
	}
	for i, c := range p.columns {
		for k, column := range c.weights {
			if heaviest := c.weights[choices[i]]; column >= 0 && (heaviest < 0 || point[column] > point[heaviest]) {
				choices[i] = k
			}
		}
	}
	return p.market.Evaluate(x, choices)
}
