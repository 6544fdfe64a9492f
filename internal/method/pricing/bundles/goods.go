package bundles

import (
	"math"
	"slices"

	"bilc/models"
)

// A good is an item as it is sold to some buyers, who all use the same capacity for it. The number of sales
// of a good is a whole number that many options share, so it is what a search should branch on first.
type good struct {
	item int
	uses []Use
	most int
	// bulk sums up the shares of the capacities that one sale takes.
	bulk float64
}

// A packing is a market's options and capacities in terms of goods.
type packing struct {
	goods []good
	// goodOf has, for each buyer, the good of each offer: -1 if no option has it, or it uses no capacity.
	goodOf [][]int
	// rows are the capacities that can bind, over the goods. The goods' uses refer to them.
	rows []capacityRow
}

type capacityRow struct {
	terms []models.Term
	room  float64
}

func newPacking(m *Market) *packing {
	p := &packing{goodOf: make([][]int, len(m.choosers()))}
	byItem := make([][]int, len(m.Items))
	for c, buyer := range m.choosers() {
		var offered Set
		for i := range buyer.Options {
			offered |= buyer.Options[i].Set
		}
		p.goodOf[c] = slices.Repeat([]int{-1}, len(buyer.Offers))
		for k := range offered.All() {
			offer := &buyer.Offers[k]
			if len(offer.Uses) == 0 {
				continue
			}
			known := byItem[offer.Item]
			at := slices.IndexFunc(known, func(g int) bool { return slices.Equal(p.goods[g].uses, offer.Uses) })
			if at < 0 {
				at, byItem[offer.Item] = len(known), append(known, len(p.goods))
				p.goods = append(p.goods, good{item: offer.Item, uses: offer.Uses})
			}
			p.goodOf[c][k] = byItem[offer.Item][at]
			p.goods[p.goodOf[c][k]].most++
		}
	}
	p.addRows(m.Capacity)
	return p
}

// addRows bounds each good by the capacities, and keeps those that can still bind.
func (p *packing) addRows(capacity []float64) {
	rows := make([]capacityRow, len(capacity))
	for g := range p.goods {
		good := &p.goods[g]
		for _, use := range good.uses {
			good.most = int(math.Min(float64(good.most), capacity[use.Row]/use.Amount))
			rows[use.Row].terms = append(rows[use.Row].terms, models.Term{Var: g, Coef: use.Amount})
		}
		good.uses = nil
	}
	for r, row := range rows {
		row.room = capacity[r]
		if !p.binds(row) || slices.ContainsFunc(p.rowsOf(row.terms[0].Var), row.impliedBy) {
			continue
		}
		for _, t := range row.terms {
			p.goods[t.Var].uses = append(p.goods[t.Var].uses, Use{len(p.rows), t.Coef})
			p.goods[t.Var].bulk += t.Coef / row.room
		}
		p.rows = append(p.rows, row)
	}
}

func (p *packing) rowsOf(g int) []capacityRow {
	rows := make([]capacityRow, len(p.goods[g].uses))
	for i, use := range p.goods[g].uses {
		rows[i] = p.rows[use.Row]
	}
	return rows
}

func (p *packing) binds(row capacityRow) bool {
	most := 0.0
	for _, t := range row.terms {
		most += t.Coef * float64(p.goods[t.Var].most)
	}
	return most > row.room
}

// impliedBy reports whether the other row gives each good at least as large a part of its room.
func (r capacityRow) impliedBy(other capacityRow) bool {
	rest := other.terms
	for _, t := range r.terms {
		for len(rest) > 0 && rest[0].Var < t.Var {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0].Var != t.Var || rest[0].Coef*r.room < t.Coef*other.room {
			return false
		}
	}
	return true
}

// roundings returns rows that whole numbers of sales keep, though fractions needn't: each capacity divided
// by one of its amounts, and rounded down (Chvátal and Gomory).
func (p *packing) roundings() []capacityRow {
	const mostPerRow, leastGain = 6, 1e-3
	var cuts []capacityRow
	for _, row := range p.rows {
		var divisors []float64
		for _, t := range row.terms {
			if len(divisors) < mostPerRow && !slices.Contains(divisors, t.Coef) {
				divisors = append(divisors, t.Coef)
			}
		}
		for _, divisor := range divisors {
			cut := capacityRow{room: math.Floor(row.room / divisor)}
			for _, t := range row.terms {
				if coef := math.Floor(t.Coef / divisor); coef > 0 {
					cut.terms = append(cut.terms, models.Term{Var: t.Var, Coef: coef})
				}
			}
			if row.room/divisor > cut.room+leastGain && p.binds(cut) {
				cuts = append(cuts, cut)
			}
		}
	}
	return cuts
}
