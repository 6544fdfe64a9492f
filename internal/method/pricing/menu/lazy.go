package menu

import (
	"bilc/internal/base/linear"
	"bilc/models"
)

// NewLazyMIP is NewMIP without the rows of which few bind at once. Broken supplies those.
func NewLazyMIP(m *Market) *MIP { return newMIP(m, true) }

func (p *MIP) addOrReserve(row models.Row) {
	if p.lazy {
		p.reserve = append(p.reserve, row)
	} else {
		p.AddRow(row)
	}
}

// Broken visits rows that a point breaks, and that a lazy MIP lacks: sums that must be at most their Upper. It returns its work.
func (p *MIP) Broken(point []float64, visit func(models.Row)) (work int) {
	for _, row := range p.reserve {
		if linear.Dot(row.Terms, point) > row.Upper {
			visit(row)
		}
	}
	for i, f := range p.market.Followers {
		// The worst few are the last that beat all before them.
		const few = 3
		var worst [few]int
		c, count, most := &p.columns[i], 0, 0.0
		for k := range f.Options {
			excess := point[c.outlay] + c.base + f.Margin - f.Options[k].Cost.At(point)
			if f.Margin > 0 && c.weights[k] >= 0 {
				excess -= f.Margin * point[c.weights[k]]
			}
			if excess > most && len(f.Options[k].Needs) == 0 {
				worst[count%few], count, most = k, count+1, excess
			}
		}
		for _, k := range worst[:min(count, few)] {
			visit(p.comparison(f, c, k))
		}
	}
	return 20*len(p.reserve) + 30*p.market.Size()
}

// Decisions lists the whole columns but for the options' weights, which follow from them.
func (p *MIP) Decisions() (columns []int) {
	isWeight := make([]bool, len(p.Columns))
	for _, c := range p.columns {
		for _, column := range c.weights {
			if column >= 0 {
				isWeight[column] = true
			}
		}
	}
	for j, column := range p.Columns {
		if column.Integer && !isWeight[j] {
			columns = append(columns, j)
		}
	}
	return columns
}
