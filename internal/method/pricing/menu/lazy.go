package menu

import (
	"bilc/internal/base/linear"
	"bilc/models"
)

// NewLazyMIP is NewMIP without the rows of which few bind at once, and which Broken supplies. Unless only is nil, it lists
// for each follower the options that it may take. The others are still its rivals.
func NewLazyMIP(m *Market, only [][]int) *MIP { return newMIP(m, true, only) }

func (p *MIP) addOrReserve(row models.Row) {
	if p.lazy {
		p.reserve = append(p.reserve, row)
	} else {
		p.AddRow(row)
	}
}

// Broken visits rows that a point breaks, and that a lazy MIP lacks: sums that must be at most their Upper. Unless it is
// thorough, it compares a follower's outlay only with the options that it may take. It returns its work.
func (p *MIP) Broken(point []float64, thorough bool, visit func(models.Row)) (work int) {
	for _, row := range p.reserve {
		if linear.Dot(row.Terms, point) > row.Upper {
			visit(row)
		}
	}
	work = 20 * len(p.reserve)
	for i, f := range p.market.Followers {
		c := &p.columns[i]
		// The worst few are the last that beat all before them.
		const few = 3
		var worst [few]int
		count, most := 0, 0.0
		compare := func(k int) {
			rival := &f.Options[k]
			excess := point[c.outlay] + c.base + f.Margin - rival.Cost.At(point)
			if f.Margin > 0 && c.weights[k] >= 0 {
				excess -= f.Margin * point[c.weights[k]]
			}
			if excess > most && len(rival.Needs) == 0 {
				worst[count%few], count, most = k, count+1, excess
			}
			work += 10 + 2*len(rival.Cost.Terms)
		}
		if thorough {
			for k := range f.Options {
				compare(k)
			}
		} else {
			for _, k := range c.options {
				compare(k)
			}
		}
		for _, k := range worst[:min(count, few)] {
			visit(p.comparison(f, c, k))
		}
	}
	return work
}

// Decisions lists the whole columns but for the options' weights, which follow from them.
func (p *MIP) Decisions() (columns []int) {
	isWeight := make([]bool, len(p.Columns))
	for _, c := range p.columns {
		for _, k := range c.options {
			if c.weights[k] >= 0 {
				isWeight[c.weights[k]] = true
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

// Support lists the options that have some weight in a point.
func (p *MIP) Support(follower int, point []float64) (options []int) {
	const some = 0.01
	c := &p.columns[follower]
	for _, k := range c.options {
		if c.weights[k] >= 0 && point[c.weights[k]] > some {
			options = append(options, k)
		}
	}
	return options
}
