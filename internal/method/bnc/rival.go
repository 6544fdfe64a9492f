package bnc

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

func (f *follower) findRivalry() {
	leader := &f.master.Program.Leader
	if rate, opposed := f.master.Opposition(f.Follower); opposed && rate > 0 && !f.HasPrices() && len(leader.Objective.Products) == 0 {
		rest := slices.DeleteFunc(slices.Clone(leader.Objective.Terms), f.owns)
		f.rivalry, f.rest = rate, models.Expr{Const: leader.Sense.Sign() * leader.Objective.Const, Terms: linear.Times(rest, leader.Sense.Sign())}
	}
}

func (f *follower) owns(t models.Term) bool { return t.Var >= f.First && t.Var < f.End }

// project takes a rival's variables and rows out of a MIP, and leaves one column for its cost, if they tell the leader no more
// than that: no row of the leader holds them, and the follower may always do nothing.
func (f *follower) project(mip *models.MIP, inLeaderRows []bool) {
	span := f.master.Range(f.OwnCost())
	forced := func(v models.Variable) bool { return v.Lower > 0 || v.Upper < 0 }
	busy := func(s side) bool { return f.master.Range(models.Expr{Terms: s.links}).Upper > s.bound }
	if f.rivalry == 0 || f.bilinear || f.master.Margin > 0 || !span.Bounded() || slices.Contains(inLeaderRows[f.First:f.End], true) ||
		f.Blocking == nil && f.closure == nil || slices.ContainsFunc(f.master.Program.Vars[f.First:f.End], forced) || slices.ContainsFunc(f.sides, busy) {
		return
	}
	mip.Rows = slices.DeleteFunc(slices.Clone(mip.Rows), func(r models.Row) bool { return slices.ContainsFunc(r.Terms, f.owns) })
	mip.Columns = slices.Clone(mip.Columns)
	clear(mip.Columns[f.First:f.End])
	cost := mip.AddColumn(models.Column{Lower: -numeric.Above(-span.Lower), Upper: math.Min(0, numeric.Above(span.Upper)), Cost: -mip.Sense.Sign() * f.rivalry})
	f.cost, f.projected = []models.Term{linear.Term(1, cost)}, true
}
