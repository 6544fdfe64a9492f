package menu

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A good is the takes that have the same prices and use the same rules alike. Its quota is their number. Stating the rules
// on quotas changes no optimum, but a solver that branches on them needs far fewer nodes than one that branches on takes.
type good struct {
	uses  []models.Term // by rule
	takes []*takeColumns
	mixes bool
}

// addQuotas gives the rules their uses that hold no payment.
func (p *MIP) addQuotas() {
	room := p.market.Room()
	for i, g := range p.goods() {
		quota := models.Column{Name: fmt.Sprintf("quota[%d]", i+1), Upper: float64(len(g.takes)), Integer: !g.mixes}
		if !g.mixes {
			quota.Upper = float64(MostSales(g.uses, len(g.takes), room))
		}
		var sales []models.Term
		for _, take := range g.takes {
			sales = append(sales, linear.Term(1, take.column))
		}
		column := p.addSum(quota, sales)
		p.shared = p.shared || len(sales) > 1
		for _, use := range g.uses {
			p.uses[use.Var] = append(p.uses[use.Var], linear.Term(use.Coef, column))
		}
		p.addScarcity(g, column)
	}
}

func (p *MIP) goods() (goods []*good) {
	known := map[string]*good{}
	for i, f := range p.market.Followers {
		for k := range p.columns[i].takes {
			take := &p.columns[i].takes[k]
			uses := p.market.FixedUses(f, take.Take)
			if uses == nil {
				continue
			}
			key := fmt.Sprint(uses, f.Offers[take.Offer].Cost.Terms)
			if known[key] == nil {
				known[key] = &good{uses: uses}
				goods = append(goods, known[key])
			}
			known[key].takes, known[key].mixes = append(known[key].takes, take), known[key].mixes || f.Mixes
		}
	}
	return goods
}

// addScarcity keeps a price from rising to its top while a good's sales are spread thinly over several followers.
// If it can be sold at most u times, then (u - sales) (top - t) >= 0, in which sales times t is what is paid.
func (p *MIP) addScarcity(g *good, quota int) {
	most := p.Columns[quota].Upper
	if len(g.takes[0].pays) == 0 || most == 0 || most >= float64(len(g.takes)) {
		return
	}
	price := g.takes[0].pays[0].price
	span := p.market.Box[price]
	terms := []models.Term{linear.Term(most, price), linear.Term(numeric.Add(span.Upper, -span.Lower), quota)}
	for _, take := range g.takes {
		if len(take.pays) == 0 || take.pays[0].price != price {
			return
		}
		terms = append(terms, linear.Term(-1, take.pays[0].column))
	}
	p.AddRow(linear.AtMost("scarce_"+p.Columns[quota].Name, most*span.Upper, terms...))
}

// Relax lets followers split themselves between options, if there are quotas to branch on instead. That is far easier to solve.
func (p *MIP) Relax() {
	for _, c := range p.columns {
		for _, take := range c.takes {
			p.Columns[take.column].Integer = !p.shared
		}
	}
}

// Tighten makes whole the followers that a point splits, and reports whether there were any.
func (p *MIP) Tighten(point []float64) (tightened bool) {
	split := func(take takeColumns) bool {
		return !p.Columns[take.column].Integer && math.Abs(point[take.column]-math.Round(point[take.column])) > numeric.Whole
	}
	for _, c := range p.columns {
		if !slices.ContainsFunc(c.takes, split) {
			continue
		}
		for _, take := range c.takes {
			p.Columns[take.column].Integer, tightened = true, true
		}
	}
	return tightened
}
