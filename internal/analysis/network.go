package analysis

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/network"
	"bilc/models"
)

// The most steps that Discretize gives a quantity: where branching on complementary pairs is the other way, and where there is none.
const (
	FewSteps  = 15
	ManySteps = 1 << 20
)

// Discretize gives a step to the multiplied quantities of each unlinked LP follower whose rows form a network.
// Every vertex of a network lies on the grid of its right-hand sides and bounds. If no row of the leader holds
// the follower's variables, some vertex is the leader's favourite among its best answers. So the products can be
// made linear, and strong duality then gives one MIP (Labbé, Marcotte and Savard, 1998).
//
// It comes before Bound. Oracles may go on treating the follower as continuous.
func (p *Part) Discretize(mostSteps float64) {
	b := p.Program
	inRows, multiplied := p.InLeaderRows(), make([]bool, len(b.Vars))
	for _, block := range append([]models.Block{b.Leader}, b.Followers...) {
		for _, product := range block.Objective.Products {
			multiplied[product.Follower] = true
		}
	}
	continuous := func(q models.Product) bool { return b.Vars[q.Leader].Step == 0 && b.Vars[q.Follower].Step == 0 }
	if _, stray := p.strayProduct(b.Leader.Objective, continuous); stray {
		mostSteps = ManySteps
	}
	for i := range p.Followers {
		f := &p.Followers[i]
		if f.Class != LPFollower || len(f.Links) > 0 || !slices.Contains(multiplied[f.First:f.End], true) || slices.Contains(inRows[f.First:f.End], true) {
			continue
		}
		if n, ok := p.asNetwork(f); ok {
			p.discretize(f, n, multiplied, mostSteps)
		}
	}
}

func (p *Part) discretize(f *Follower, n flows, multiplied []bool, mostSteps float64) {
	grain, most := n.grain(), math.Inf(1)
	if p.cyclesAreSpare(f) {
		most = n.mostFlow()
	}
	for j, arc := range n.arcs {
		if multiplied[f.First+j] && !(math.Min(arc.Upper-arc.Lower, most) < (mostSteps+0.5)*grain) {
			return
		}
	}
	if !p.ownProgram {
		clone := *p.Program
		clone.Vars = slices.Clone(clone.Vars)
		p.Program, p.ownProgram = &clone, true
	}
	for j, arc := range n.arcs {
		if v := f.First + j; multiplied[v] {
			p.Program.Vars[v].Step = grain
			p.Box[v] = numeric.Interval{Lower: numeric.Round(arc.Lower, grain), Upper: numeric.Round(math.Min(arc.Upper, arc.Lower+most), grain)}
		}
	}
}

// flows are a follower's rows, each scaled to coefficients of 1 and -1, such that no variable has two of the same sign.
type flows struct {
	arcs []numeric.Interval // each variable's range, after the rows that hold it alone
	// supplies holds each other row's range, with the variables measured from their lower bounds.
	supplies []numeric.Interval
	numbers  []float64 // the finite ends of all ranges, as given
}

func (p *Part) asNetwork(f *Follower) (flows, bool) {
	var n flows
	for _, v := range p.Program.Vars[f.First:f.End] {
		n.arcs = append(n.arcs, numeric.Interval{Lower: v.Lower, Upper: v.Upper})
	}
	var nodes []models.Constraint
	for _, c := range f.Constraints {
		if own := f.Own(c.Expr); len(own) > 1 {
			c.Expr.Terms = own
			nodes = append(nodes, c)
		} else if len(own) == 1 {
			arc, room := &n.arcs[own[0].Var-f.First], numeric.Interval{Lower: c.Lower, Upper: c.Upper}.Scale(1/own[0].Coef)
			arc.Lower, arc.Upper = math.Max(arc.Lower, room.Lower), math.Min(arc.Upper, room.Upper)
		}
	}
	signs := network.Orient(nodes)
	if signs == nil || slices.ContainsFunc(n.arcs, func(arc numeric.Interval) bool { return math.IsInf(arc.Lower, 0) }) {
		return n, false
	}
	ranges := slices.Clone(n.arcs)
	for i, c := range nodes {
		factor := signs[i] / math.Abs(c.Expr.Terms[0].Coef)
		supply := numeric.Interval{Lower: c.Lower, Upper: c.Upper}.Scale(factor)
		ranges = append(ranges, supply)
		for _, t := range c.Expr.Terms {
			supply = supply.Plus(numeric.Point(-factor * t.Coef * n.arcs[t.Var-f.First].Lower))
		}
		n.supplies = append(n.supplies, supply)
	}
	for _, r := range ranges {
		n.numbers = append(n.numbers, numeric.Finite(r.Lower), numeric.Finite(r.Upper))
	}
	return n, true
}

// MostNetworkDual bounds every multiplier at the vertices of a follower's dual, with rows scaled to coefficients of 1, if
// its rows form a network. The inverse of a network's basis holds only 0, 1 and -1.
func (p *Part) MostNetworkDual(f *Follower) (float64, bool) {
	var nodes []models.Constraint
	for _, c := range f.Constraints {
		if own := f.Own(c.Expr); len(own) > 1 {
			nodes = append(nodes, models.Constraint{Expr: models.Expr{Terms: own}})
		}
	}
	total := 0.0
	for _, cost := range f.Cost {
		span := p.Range(cost)
		total += math.Max(-span.Lower, span.Upper)
	}
	return total, network.Orient(nodes) != nil
}

func (n flows) grain() float64 { return numeric.Grain(n.numbers) }

// mostFlow bounds each variable, above its lower bound, at the vertices that carry nothing round a cycle for its own sake.
// Where all rows are equations, a flow is paths from supplies to demands. Otherwise full arcs may push flow too.
func (n flows) mostFlow() float64 {
	out, in, full := 0.0, 0.0, 0.0
	for _, supply := range n.supplies {
		out += max(0, numeric.Finite(supply.Lower), numeric.Finite(supply.Upper))
		in -= min(0, numeric.Finite(supply.Lower), numeric.Finite(supply.Upper))
	}
	if slices.ContainsFunc(n.supplies, func(supply numeric.Interval) bool { return supply.Lower != supply.Upper }) {
		for _, arc := range n.arcs {
			full += numeric.Finite(arc.Upper - arc.Lower)
		}
	}
	return math.Max(out, in) + full
}

// cyclesAreSpare reports whether more flow never lowers the follower's cost, nor helps the leader where it is free.
func (p *Part) cyclesAreSpare(f *Follower) bool {
	for j, cost := range f.Cost {
		if least := p.Range(cost).Lower; least < 0 || least == 0 && !p.leaderCanSpare(f.First+j, cost) {
			return false
		}
	}
	return true
}
