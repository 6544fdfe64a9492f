package tree

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/simplex"
)

// visit solves a node and adds cuts to it. If it must be divided, one child is opened and the other returned.
func (t *Tree) visit(ctx context.Context, n *node) (*node, error) {
	t.current, t.Exact = n, false
	t.Nodes++
	if n.limit.Column >= 0 && !t.narrow(n.limit) || !t.propagate() {
		return nil, nil
	}
	for t.Round = 0; ; t.Round++ {
		choices, solved, err := t.round(ctx, n)
		switch {
		case err != nil || t.Useless(n.bound):
			return nil, err
		case solved && t.Round < tuning.mostRounds && t.addProposed():
			continue
		case len(choices) > 0:
			return t.divide(n, choices), nil
		}
		// No plug-in can settle the node, so the tolerances are at fault.
		if solved && (t.Exact || t.lp.Rows() > tuning.exactRows) {
			choices = append(t.brokenPairs(0), t.fractions(0)...)
		}
		if len(choices) == 0 && !t.Exact {
			t.Exact = true
			continue
		}
		if len(choices) == 0 {
			choices = t.anyChoice()
		}
		return t.divide(n, choices), nil
	}
}

// round solves the LP and shows its solution to the plug-ins, if it has one.
func (t *Tree) round(ctx context.Context, n *node) (choices []Choice, solved bool, err error) {
	before, solve := t.Objective, t.solve
	if t.Exact {
		solve = t.solveExactly
	}
	status, err := solve(ctx, n)
	t.solves++
	if t.Round == 0 {
		before = n.from
	}
	t.credit(before, n.bound)
	if t.Round == 0 && (status == simplex.Optimal || status == simplex.CutOff) {
		t.learn(n.step, t.Objective-n.from)
	}
	if err != nil || status != simplex.Optimal || t.Useless(n.bound) {
		return nil, false, err
	}
	t.Stalled = t.Round > 0 && t.Objective <= before+tuning.stall*math.Abs(before)
	choices, err = t.examine(ctx)
	return choices, true, err
}

// solve solves the node's LP, and raises its bound. An unbounded LP that has a point counts as Optimal.
func (t *Tree) solve(ctx context.Context, n *node) (simplex.Status, error) {
	for j, lower := range t.Lower {
		t.lp.SetBounds(j, lower, t.Upper[j])
	}
	t.Spend(200 + 3*len(t.Lower))
	status, err := t.pivot(ctx, t.enough())
	if err != nil {
		return status, err
	}
	t.X, t.Ray, t.Objective = t.lp.X, nil, t.lp.Objective
	n.bound = max(n.bound, t.rounded(t.lp.Bound))
	if status == simplex.CutOff {
		t.Objective = t.lp.Bound
	}
	if status != simplex.Unbounded {
		return status, nil
	}
	t.Ray, t.Objective = slices.Clone(t.lp.X), math.Inf(-1)
	for j, rate := range t.Ray {
		if math.Abs(rate) <= numeric.Exact*t.Sizes[j] {
			t.Ray[j] = 0
		}
		t.lp.SetCost(j, 0)
	}
	status, err = t.pivot(ctx, math.Inf(1))
	for j, column := range t.MIP.Columns {
		t.lp.SetCost(j, t.MIP.Sense.Sign()*column.Cost)
	}
	if status == simplex.Infeasible {
		n.bound = math.Inf(1)
	}
	return status, err
}

func (t *Tree) pivot(ctx context.Context, cutoff float64) (simplex.Status, error) {
	variables := len(t.Lower) + t.lp.Rows()
	for done, slice := 0, tuning.slice; done <= tuning.patience*variables; done, slice = done+slice, min(2*slice, 20*tuning.slice) {
		if err := t.pulse(ctx); err != nil {
			return simplex.Stopped, err
		}
		if status := t.lp.Solve(cutoff, slice); status != simplex.Stopped {
			return status, nil
		}
	}
	return simplex.Failed, nil
}

func (t *Tree) pulse(ctx context.Context) error {
	const often = 200_000
	if work := t.Work(); t.Pulse != nil && work > t.told+often {
		untold := work - t.told
		t.told = work
		return t.Pulse(untold)
	}
	return ctx.Err()
}

// examine shows the LP's solution to the plug-ins, and returns the choices to branch on if they propose no cut.
func (t *Tree) examine(ctx context.Context) ([]Choice, error) {
	t.proposed = t.proposed[:0]
	t.searchPool()
	var choices []Choice
	for i := 0; i < len(t.Rules) && len(choices) == 0; i++ {
		choices = t.Rules[i].Choices(t)
	}
	if len(choices) == 0 && len(t.proposed) == 0 {
		return t.Judge.Enforce(ctx, t)
	}
	if t.Ray != nil || t.Exact {
		return choices, nil
	}
	for _, h := range t.Heuristics {
		if err := h.Seek(ctx, t); err != nil {
			return nil, err
		}
	}
	for _, s := range t.Separators {
		if err := s.Separate(ctx, t); err != nil {
			return nil, err
		}
	}
	return choices, nil
}

// divide branches on the best of the choices. With none, the node is abandoned.
func (t *Tree) divide(n *node, choices []Choice) *node {
	if len(choices) == 0 {
		t.settled, t.Abandoned = min(t.settled, n.bound), true
		return nil
	}
	t.charge()
	start, from := t.save(), t.Objective
	chosen, bounds := choices[0], [2]float64{n.bound, n.bound}
	if t.Ray == nil && !t.Exact {
		t.fixByCost()
	}
	if n.depth == 0 {
		t.leaveRoot()
	}
	if t.Ray == nil && !t.Exact {
		chosen, bounds = t.choose(choices, n.bound)
	}
	if len(t.loaded) > len(start.cuts)+tuning.spareCuts {
		t.keepOnly(start.cuts)
	}
	var children [2]*node
	for side, limit := range chosen.Sides {
		children[side] = &node{t.rounded(bounds[side]), n.depth + 1, n.chase, t.last, limit, start, chosen.step(side), from}
		if j := limit.Column; t.integer[j] && math.IsInf(min(t.Upper[j], limit.Upper)-max(t.Lower[j], limit.Lower), 1) {
			children[side].chase++
		}
	}
	first := t.likelier(chosen)
	if t.Useless(children[first].bound) {
		first = 1 - first
	} else {
		t.leaveOpen(children[1-first])
	}
	if t.Useless(children[first].bound) {
		return nil
	}
	return children[first]
}

// fixByCost narrows the integer columns whose reduced costs would carry the bound past the cutoff.
func (t *Tree) fixByCost() {
	room, before := t.enough()-t.lp.Bound, t.last
	if !numeric.IsFinite(room) {
		return
	}
	for j := range t.integer {
		if rate := t.leaving(j); rate != 0 && math.Abs(rate)*(t.Upper[j]-t.Lower[j]) > room {
			t.keepWithin(j, rate, max(0, room))
		}
	}
	if t.last != before {
		t.settled = min(t.settled, t.Judge.Cutoff())
	}
	t.Spend(3 * len(t.integer))
}

// A snapshot is a basis with the cuts that bind in it.
type snapshot struct {
	places []simplex.Place // of the columns and the MIP's own rows
	cuts   []*Cut
}

func (t *Tree) save() *snapshot {
	places, own := t.lp.Basis(), len(t.Lower)+len(t.MIP.Rows)
	s := &snapshot{places: slices.Clone(places[:own])}
	for k, cut := range t.loaded {
		if places[own+k] != simplex.Basic {
			s.cuts = append(s.cuts, cut)
		}
	}
	return s
}

// restore goes back to a snapshot, with no other cuts. With none, it keeps what it can of the basis.
func (t *Tree) restore(s *snapshot) {
	if s == nil {
		t.keepOnly(nil)
		return
	}
	t.keepOnly(s.cuts)
	for _, cut := range s.cuts {
		t.load(cut)
	}
	t.lp.SetBasis(append(slices.Clip(s.places), slices.Repeat([]simplex.Place{simplex.AtUpper}, len(s.cuts))...))
}
