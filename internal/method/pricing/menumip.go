package pricing

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/master"
	"bilc/internal/method/pricing/market"
	"bilc/models"
)

// A MenuMIP is one MIP whose optimum is the bilevel optimum. With prices t measured from their lower bounds,
// each buyer has a weight z for each option, a binary y and a payment for each offer, and these rows:
//
//	sum z(B) = 1                      y(p) = sum of z(B) over the B that hold p
//	pay(p) <= sum cap(B,p) z(B)       t(p) - top(p) (1 - y(p)) <= pay(p) <= t(p)
//	sum f(B) z(B) + sum pay(p) + margin (1 - z(B')) <= f(B') + t(B')      for each B' on the menu
//
// Its first columns are the leader's variables.
type MenuMIP struct {
	MIP models.MIP

	reading *reading
	columns map[int]offerColumns // by variable
	weights map[int]int          // each buyer's first z column
	outlays map[int]int          // each buyer's row that adds up its outlay, whose column comes last
	// counts has, for each of the leader's variables, the column that is whole if it has a step.
	counts []int
}

type offerColumns struct{ take, pay int }

// NewMenuMIP builds the MIP of a reading whose menus are all listed and appraised.
func NewMenuMIP(s *reading) *MenuMIP {
	b := s.Program
	m := newMenuMIP(s)
	m.MIP.Sense, m.MIP.Offset = b.Leader.Sense, b.Leader.Objective.Const
	for f := range s.Market.Buyers {
		m.addBuyer(f)
	}
	for _, t := range m.restate(b.Leader.Objective) {
		m.MIP.Columns[t.Var].Cost = t.Coef
	}
	for _, c := range b.Leader.Constraints {
		m.MIP.AddRow(models.Row{Name: c.Label.String(), Lower: c.Lower, Upper: c.Upper, Terms: m.restate(c.Expr)})
	}
	return m
}

func newMenuMIP(s *reading) *MenuMIP {
	m := &MenuMIP{MIP: models.MIP{Name: s.Program.Name}, reading: s, columns: map[int]offerColumns{}, weights: map[int]int{}, outlays: map[int]int{}}
	counts := master.AddVariables(s.Part, &m.MIP, s.Box[:s.Program.Leader.End])
	for v := range s.Program.Leader.End {
		m.counts = append(m.counts, max(v, counts[v]))
	}
	return m
}

func (m *MenuMIP) addBuyer(f int) {
	m.addChoice(f)
	m.addPayments(f)
	m.addComparisons(f)
}

// restate writes a leader's expression, without its constant, in the MIP's columns.
func (m *MenuMIP) restate(e models.Expr) []models.Term {
	var terms []models.Term
	for _, t := range e.Terms {
		if columns, ok := m.columns[t.Var]; ok {
			t.Var = columns.take
		}
		terms = append(terms, t)
	}
	for _, product := range e.Products {
		columns := m.columns[product.Follower]
		terms = append(terms, linear.Term(product.Coef, columns.pay), linear.Term(product.Coef*m.reading.Box[product.Leader].Lower, columns.take))
	}
	return models.MergeTerms(terms)
}

// name spells one of a buyer's rows or columns: kind, then the offers concerned.
func (m *MenuMIP) name(f int, kind string, set market.Set) string {
	var offers []string
	for k := range set.All() {
		label := m.reading.Program.Vars[m.reading.Buyers[f].Vars[k]].Label
		if len(label.Index) == 0 {
			offers = append(offers, label.Decl.Name)
		} else {
			offers = append(offers, strings.Join(label.Index, "."))
		}
	}
	return fmt.Sprintf("%s.%s[%s]", m.reading.Followers[f].Label, kind, strings.Join(offers, ","))
}

// weighted is the sum of amount(B) z(B) over a buyer's options.
func (m *MenuMIP) weighted(f int, amount func(*market.Option) float64) []models.Term {
	var terms []models.Term
	for i := range m.reading.Market.Buyers[f].Options {
		if coef := amount(&m.reading.Market.Buyers[f].Options[i]); coef != 0 {
			terms = append(terms, linear.Term(coef, m.weights[f]+i))
		}
	}
	return terms
}

func (m *MenuMIP) addChoice(f int) {
	m.weights[f] = len(m.MIP.Columns)
	for _, option := range m.reading.Market.Buyers[f].Options {
		m.MIP.AddColumn(models.Column{Name: m.name(f, "bundle", option.Set), Upper: 1})
	}
	m.MIP.AddRow(linear.Exactly(m.reading.Followers[f].Label.String()+".one_bundle", 1, m.weighted(f, func(*market.Option) float64 { return 1 })...))
	for k, v := range m.reading.Buyers[f].Vars {
		take := m.MIP.AddColumn(models.Column{Name: m.reading.Program.VarName(v), Upper: 1, Integer: true})
		m.columns[v] = offerColumns{take: take, pay: -1}
		holding := m.weighted(f, func(o *market.Option) float64 { return float64(o.Set >> k & 1) })
		m.MIP.AddRow(linear.Exactly(m.name(f, "takes", 1<<k), 0, append(holding, linear.Term(-1, take))...))
	}
}

func (m *MenuMIP) addPayments(f int) {
	s, buyer := m.reading, m.reading.Market.Buyers[f]
	var earnings []models.Term
	for k, v := range s.Buyers[f].Vars {
		offer, take := buyer.Offers[k], m.columns[v].take
		earnings = append(earnings, linear.Term(offer.Gain, take))
		price, top := s.Prices[offer.Item], s.Market.Items[offer.Item].Top
		if price < 0 {
			continue
		}
		pay, lower := m.MIP.AddColumn(models.Column{Name: m.name(f, "pay", 1<<k), Upper: top}), s.Box[price].Lower
		m.columns[v], earnings = offerColumns{take, pay}, append(earnings, linear.Term(offer.Share, pay))
		caps := m.weighted(f, func(o *market.Option) float64 { return -math.Min(top, o.Cap(k)) })
		m.MIP.AddRow(linear.AtMost(m.name(f, "cap", 1<<k), 0, append(caps, linear.Term(1, pay))...))
		m.MIP.AddRow(linear.AtMost(m.name(f, "pay_at_most", 1<<k), -lower, linear.Term(1, pay), linear.Term(-1, price)))
		m.MIP.AddRow(linear.AtMost(m.name(f, "pay_at_least", 1<<k), lower+top, linear.Term(1, price), linear.Term(-1, pay), linear.Term(top, take)))
	}
	// This row changes no optimum, and makes the relaxation as tight as the packing bound.
	if s.Plain && slices.ContainsFunc(buyer.Options, func(o market.Option) bool { return o.Set.Len() > 2 }) {
		worths := m.weighted(f, func(o *market.Option) float64 { return -o.Worth })
		m.MIP.AddRow(linear.AtMost(s.Followers[f].Label.String()+".worth", 0, append(worths, earnings...)...))
	}
}

func (m *MenuMIP) addComparisons(f int) {
	s, buyer := m.reading, m.reading.Market.Buyers[f]
	// Costs are measured from the cheapest bundle, so that a large cost that all share drops out.
	least := math.Inf(1)
	for _, bundle := range buyer.Menu {
		least = math.Min(least, bundle.Cost)
	}
	above := func(cost float64) float64 {
		return numeric.Shortest(cost-least, numeric.Exact/10*(math.Abs(cost)+math.Abs(least)))
	}
	cost := m.weighted(f, func(o *market.Option) float64 { return above(o.Cost) })
	for _, v := range s.Buyers[f].Vars {
		if pay := m.columns[v].pay; pay >= 0 {
			cost = append(cost, linear.Term(1, pay))
		}
	}
	total := m.MIP.AddColumn(models.Column{Name: s.Followers[f].Label.String() + ".outlay", Upper: math.Inf(1)})
	m.outlays[f] = m.MIP.AddRow(linear.Exactly(s.Followers[f].Label.String()+".adds_up", 0, append(cost, linear.Term(-1, total))...))
	for _, rival := range buyer.Menu {
		terms, bound := []models.Term{linear.Term(1, total)}, above(rival.Cost)-buyer.Margin
		for k := range rival.Set.All() {
			if price := s.Prices[buyer.Offers[k].Item]; price >= 0 {
				terms, bound = append(terms, linear.Term(-1, price)), numeric.Add(bound, -s.Box[price].Lower)
			}
		}
		if i := buyer.Find(rival.Set); buyer.Margin > 0 && i >= 0 {
			terms = append(terms, linear.Term(-buyer.Margin, m.weights[f]+i))
		}
		m.MIP.AddRow(linear.AtMost(m.name(f, "beats", rival.Set), bound, terms...))
	}
}

// Takes is the y column of a buyer's offer.
func (m *MenuMIP) Takes(buyer, offer int) int {
	return m.columns[m.reading.Buyers[buyer].Vars[offer]].take
}

// Read returns a solution's point, with the private variables at 0.
func (m *MenuMIP) Read(solution []float64) []float64 {
	point := make([]float64, len(m.reading.Box))
	copy(point, solution[:m.reading.Program.Leader.End])
	for v, columns := range m.columns {
		point[v] = math.Round(solution[columns.take])
	}
	return point
}
