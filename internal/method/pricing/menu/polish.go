package menu

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/scale"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// Polish moves a solution's continuous variables to their best values at which every follower keeps its option. It
// returns nil if it finds none. Spend is told of the work, and may end it.
func (m *Market) Polish(s *Solution, spend func(work int64) error) (*Solution, error) {
	return m.price(s, false, spend)
}

// Approach finds the prices that come closest to keeping every follower at its choice, and rounds them down to their steps.
// It returns nil if that breaks a rule in x alone. Followers may prefer other options there.
func (m *Market) Approach(s *Solution, spend func(work int64) error) (*Solution, error) {
	near, err := m.price(s, true, spend)
	if near == nil {
		return nil, err
	}
	for v, x := range near.X {
		near.X[v] = numeric.Floor(x, m.Steps[v])
	}
	if !m.Allows(near.X) {
		return nil, nil
	}
	return near, nil
}

// price solves the LP in x. If it is elastic there are no steps, and a follower's option may be dearer than others, at a high penalty.
func (m *Market) price(s *Solution, elastic bool, spend func(work int64) error) (*Solution, error) {
	mip := m.pricingLP(s, elastic)
	if err := spend(int64(10 * m.Size())); err != nil {
		return nil, err
	}
	lp := simplex.New(mip, scale.Sizes(mip))
	const slice, patience = 50, 50
	var told int64
	for lp.Pivots < patience*int64(len(m.Box)+lp.Rows()+1) {
		status := lp.Solve(math.Inf(1), slice)
		if err := spend(lp.Work() - told); err != nil {
			return nil, err
		}
		told = lp.Work()
		if status == simplex.Stopped {
			continue
		} else if status != simplex.Optimal {
			break
		}
		lp.Refine()
		before, pivots := lp.Rows(), lp.Pivots
		for _, row := range m.closest(s, lp.X, elastic, true) {
			lp.AddRow(row)
		}
		told -= int64(10 * m.Size())
		// Rows that cause no pivot are broken by less than the LP can see.
		if x := slices.Clone(lp.X[:len(m.Box)]); lp.Rows() == before || lp.Solve(math.Inf(1), 1) == simplex.Optimal && lp.Pivots == pivots {
			return m.Evaluate(x, s.Choices), nil
		}
	}
	return nil, nil
}

// closest has a row for each follower's cheapest rival at x, or only for those that win there. Of a crowd it takes the closest.
func (m *Market) closest(s *Solution, x []float64, elastic, winning bool) []models.Row {
	const perVariable = 20
	type contest struct {
		lead Affine
		by   float64
	}
	var contests []contest
	for i, f := range m.Followers {
		lead, size := f.strongest(&f.Options[s.Choices[i]], x)
		if elastic {
			lead.Const = CeilTo(lead.Const, m.grain(lead.Terms))
		}
		by, length := lead.At(x), 0.0
		for _, t := range lead.Terms {
			length += math.Abs(t.Coef)
		}
		size += lead.Size(x)
		if elastic && length > 0 {
			give := linear.Term(-1, len(m.Box)+i)
			lead.Terms = append(lead.Terms, give)
			if winning {
				by -= x[give.Var]
			}
		}
		if winning && Exceeds(by, size) && (length > 0 || !elastic) || !winning && length > 0 {
			contests = append(contests, contest{lead, by / length})
		}
	}
	if most := perVariable * len(m.Box); len(contests) > most {
		slices.SortStableFunc(contests, func(a, b contest) int { return cmp.Compare(b.by, a.by) })
		contests = contests[:most]
	}
	return list.Map(contests, func(c contest) models.Row { return atMostZero(c.lead) })
}

// grain is the step of a sum, or 0.
func (m *Market) grain(terms []models.Term) float64 {
	if len(terms) == 0 || slices.ContainsFunc(terms, func(t models.Term) bool { return m.Steps[t.Var] == 0 }) {
		return 0
	}
	return numeric.Grain(list.Map(terms, func(t models.Term) float64 { return t.Coef * m.Steps[t.Var] }))
}

func atMostZero(a Affine) models.Row {
	return models.Row{Lower: math.Inf(-1), Upper: 0 - a.Const, Terms: a.Terms}
}

// pricingLP has the rules, and for each follower the rival that comes closest in the solution.
func (m *Market) pricingLP(s *Solution, elastic bool) *models.MIP {
	mip := &models.MIP{Sense: models.Maximize, Columns: make([]models.Column, len(m.Box))}
	for v, span := range m.Box {
		if m.Steps[v] != 0 && !elastic {
			span = numeric.Point(numeric.Round(s.X[v], m.Steps[v]))
		}
		mip.Columns[v] = models.Column{Lower: span.Lower, Upper: span.Upper, Cost: m.Gain.Coef(v)}
	}
	sums := make([]Affine, len(m.Rules))
	for i, f := range m.Followers {
		o := &f.Options[s.Choices[i]]
		for _, t := range o.Gain.Terms {
			mip.Columns[t.Var].Cost += t.Coef
		}
		for _, use := range o.Uses {
			sums[use.Rule].Add(1, use.Affine)
		}
	}
	mip.Rows = m.closest(s, s.X, elastic, false)
	for i := 0; elastic && i < len(m.Followers); i++ {
		mip.AddColumn(models.Column{Upper: math.Inf(1), Cost: -m.Followers[i].penalty(mip)})
	}
	for r, rule := range m.Rules {
		size := math.Abs(sums[r].Const)
		sums[r].Add(1, Affine{-rule.Limit, rule.Terms})
		sums[r].Const = Clean(sums[r].Const, size)
		if slices.ContainsFunc(sums[r].Terms, func(t models.Term) bool { return m.Steps[t.Var] == 0 || elastic }) {
			mip.AddRow(atMostZero(sums[r]))
		}
	}
	return mip
}

// penalty is several times what the leader would gain by making the follower's options cost one unit more.
func (f *Follower) penalty(lp *models.MIP) (penalty float64) {
	const several = 4
	for _, offer := range f.Offers {
		for _, t := range offer.Cost.Terms {
			penalty += several * math.Abs(lp.Columns[t.Var].Cost/t.Coef)
		}
	}
	return cmp.Or(penalty, 1)
}

// strongest is the amount by which an option costs more than its cheapest rival at x, and the size of its constant.
func (f *Follower) strongest(o *Option, x []float64) (lead Affine, size float64) {
	var strongest *Option
	least := math.Inf(1)
	for i := range f.Options {
		rival := &f.Options[i]
		if cost := rival.Cost.At(x); cost < least && rival != o && rival.Available(x) {
			strongest, least = rival, cost
		}
	}
	if strongest == nil {
		return lead, 0
	}
	size = o.Size + strongest.Size + f.Margin
	lead.SetDifference(o.Cost, strongest.Cost)
	lead.Const = Clean(lead.Const+f.Margin, size)
	return lead, size
}
