package menu

import (
	"fmt"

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
	goods, room := p.goods()
	for _, g := range goods {
		quota := models.Column{Name: "quota", Upper: float64(len(g.takes)), Integer: !g.mixes}
		for _, use := range g.uses {
			if most := room[use.Var] / use.Coef; use.Coef > 0 && !g.mixes {
				quota.Upper = min(quota.Upper, max(0, FloorTo(most, 1)))
			}
		}
		var sales []models.Term
		for _, take := range g.takes {
			sales = append(sales, linear.Term(1, take.column))
		}
		column := p.addSum(quota, sales)
		for _, use := range g.uses {
			p.uses[use.Var] = append(p.uses[use.Var], linear.Term(use.Coef, column))
		}
		p.addScarcity(g, column)
	}
}

// goods also gives the most room that each rule can leave for one of them.
func (p *MIP) goods() (goods []*good, room []float64) {
	for _, rule := range p.market.Rules {
		least, _ := Affine{Terms: rule.Terms}.Least(p.market.Box)
		room = append(room, rule.Limit-least)
	}
	known := map[string]*good{}
	for i, f := range p.market.Followers {
		for k := range p.columns[i].takes {
			take := &p.columns[i].takes[k]
			var uses []models.Term
			for _, use := range f.Offers[take.Offer].Uses {
				if !p.market.Rules[use.Rule].OnPayments {
					uses = append(uses, linear.Term(take.Amount*use.Const, use.Rule))
					room[use.Rule] -= min(0, take.Amount*use.Const)
				}
			}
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
	return goods, room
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
	p.AddRow(linear.AtMost("scarce_"+p.market.Names[price], most*span.Upper, terms...))
}
