package bnc

import (
	"slices"

	"bilc/internal/base/linear"
	"bilc/models"
)

// A closure is the structure of a follower whose gains depend on each other, as when a fire spreads. Each gain is binary, and
// links may block it. Once the variables that cost nothing are decided, a row can at most forbid a gain, or make it need another.
// So blocking a gain loses those that need it, and blocking several loses no more than the sum.
type closure struct {
	gains []int // the follower's variables that are
	// blockers has, for each variable, the links that block it at 1.
	blockers [][]int
	ties     []tie
}

// A tie is a side in which one gain rises, and another may relieve that; -1 if none does.
type tie struct{ side, gain, needed int }

// findClosure returns nil unless the follower has that structure.
func (f *follower) findClosure() *closure {
	vars := f.master.Program.Vars
	binary := func(v int) bool { return vars[v].Lower == 0 && vars[v].Upper == 1 && vars[v].Step == 1 }
	if f.Blocking != nil || f.bilinear || f.HasPrices() || len(f.Links) == 0 {
		return nil
	}
	c := &closure{blockers: make([][]int, len(f.Cost))}
	for j, cost := range f.Cost {
		if cost.Const > 0 || cost.Const < 0 && !binary(f.First+j) {
			return nil
		} else if cost.Const < 0 {
			c.gains = append(c.gains, j)
		}
	}
	for k, s := range f.sides {
		gains := slices.DeleteFunc(slices.Clone(s.own), func(t models.Term) bool { return f.Cost[t.Var-f.First].Const == 0 })
		if len(gains) == 2 && gains[0].Coef < 0 {
			gains[0], gains[1] = gains[1], gains[0]
		}
		switch {
		case len(s.links) == 1 && len(s.own) == 1 && len(gains) == 1 && binary(s.links[0].Var):
			x, y := s.links[0], gains[0]
			if min(x.Coef, y.Coef) <= 0 || max(x.Coef, y.Coef) > s.bound {
				return nil
			}
			c.blockers[y.Var-f.First] = append(c.blockers[y.Var-f.First], x.Var)
		case len(s.links) > 0 || len(gains) > 2 || len(gains) > 0 && gains[0].Coef < 0 || len(gains) == 2 && gains[1].Coef > 0:
			return nil
		case len(gains) == 2:
			c.ties = append(c.ties, tie{k, gains[0].Var - f.First, gains[1].Var - f.First})
		case len(gains) == 1:
			c.ties = append(c.ties, tie{k, gains[0].Var - f.First, -1})
		}
	}
	return c
}

// closureWorth bounds the follower's cost at all values of the links, by the decisions of an answer. It reports false if those
// force a gain on it.
func (f *follower) closureWorth(values []float64) (worth models.Expr, ok bool) {
	c, point := f.closure, make([]float64, f.End)
	copy(point[f.First:], values)
	for _, j := range c.gains {
		point[f.First+j] = 0
	}
	needing, forbidden := make([][]int, len(values)), []int{}
	for _, t := range c.ties {
		s := &f.sides[t.side]
		coef := func(j int) float64 { return coefOf(s.own, f.First+j) }
		switch room := s.bound - linear.Dot(s.own, point); {
		case room < 0:
			return worth, false
		case coef(t.gain) <= room:
		case t.needed >= 0 && coef(t.gain)+coef(t.needed) <= room:
			needing[t.needed] = append(needing[t.needed], t.gain)
		default:
			forbidden = append(forbidden, t.gain)
		}
	}
	// lose marks the gains that go with one, and returns their profit. Those that are lost for good have the mark -1.
	marks := make([]int, len(values))
	var lose func(j, mark int) float64
	lose = func(j, mark int) (profit float64) {
		if marks[j] == mark || marks[j] < 0 {
			return 0
		}
		marks[j], profit = mark, -f.Cost[j].Const
		for _, other := range needing[j] {
			profit += lose(other, mark)
		}
		return profit
	}
	for _, j := range forbidden {
		lose(j, -1)
	}
	for _, j := range c.gains {
		if marks[j] < 0 {
			continue
		}
		worth.Const += f.Cost[j].Const
		for k, link := range c.blockers[j] {
			worth.Terms = append(worth.Terms, linear.Term(lose(j, 1+j+k*len(values)), link))
		}
	}
	worth.Terms = models.MergeTerms(worth.Terms)
	return worth, true
}
