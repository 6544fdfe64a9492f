package menu

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/scale"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// Polish moves a solution's continuous variables to their best values at which every follower keeps its option. It
// returns nil if it finds none. Spend is told of the work, and may end it.
func (m *Market) Polish(s *Solution, spend func(work int64) error) (*Solution, error) {
	mip := m.pricingLP(s)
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
		for i, f := range m.Followers {
			if lead, beaten := f.strongest(&f.Options[s.Choices[i]], lp.X); beaten {
				lp.AddRow(atMostZero(lead))
			}
		}
		told -= int64(10 * m.Size())
		// Rows that cause no pivot are broken by less than the LP can see.
		if x := slices.Clone(lp.X); lp.Rows() == before || lp.Solve(math.Inf(1), 1) == simplex.Optimal && lp.Pivots == pivots {
			return m.Evaluate(x, s.Choices), nil
		}
	}
	return nil, nil
}

func atMostZero(a Affine) models.Row {
	return models.Row{Lower: math.Inf(-1), Upper: 0 - a.Const, Terms: a.Terms}
}

// pricingLP has the rules, and for each follower the rival that comes closest in the solution.
func (m *Market) pricingLP(s *Solution) *models.MIP {
	mip := &models.MIP{Sense: models.Maximize, Columns: make([]models.Column, len(m.Box))}
	for v, span := range m.Box {
		if m.Steps[v] != 0 {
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
		if lead, _ := f.strongest(o, s.X); len(lead.Terms) > 0 {
			mip.AddRow(atMostZero(lead))
		}
	}
	for r, rule := range m.Rules {
		size := math.Abs(sums[r].Const)
		sums[r].Add(1, Affine{-rule.Limit, rule.Terms})
		sums[r].Const = Clean(sums[r].Const, size)
		if slices.ContainsFunc(sums[r].Terms, func(t models.Term) bool { return m.Steps[t.Var] == 0 }) {
			mip.AddRow(atMostZero(sums[r]))
		}
	}
	return mip
}

// strongest is the amount by which an option costs more than its cheapest rival at x, and whether it is beaten there.
func (f *Follower) strongest(o *Option, x []float64) (lead Affine, beaten bool) {
	var strongest *Option
	least := math.Inf(1)
	for i := range f.Options {
		rival := &f.Options[i]
		if cost := rival.Cost.At(x); cost < least && rival != o && rival.Available(x) {
			strongest, least = rival, cost
		}
	}
	if strongest == nil {
		return lead, false
	}
	size := o.Size + strongest.Size + f.Margin
	lead.SetDifference(o.Cost, strongest.Cost)
	lead.Const = Clean(lead.Const+f.Margin, size)
	return lead, Exceeds(lead.At(x), size+lead.Size(x))
}
