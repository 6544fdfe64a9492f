package tree

import "math"

// A payoff is how much something has raised the LP's value, and at what work.
type payoff struct{ gain, work, count float64 }

// payoffs compares branching with the rounds of cuts below the root. The last of those stands for all later ones.
type payoffs struct {
	branches payoff
	rounds   [6]payoff
	// pending is the round whose cuts were last sought, at the work since.
	pending *payoff
	since   int64
	passed  int
}

// CutsPay reports whether a separator should be run in this round: always at the root, and else if this round has so far
// raised the bound about as cheaply as branching has. Now and then it is tried in any case.
func (t *Tree) CutsPay() bool {
	if t.Depth() == 0 {
		return true
	}
	p := &t.payoffs
	round := &p.rounds[min(t.Round, len(p.rounds)-1)]
	others := float64(t.Work())
	for _, r := range p.rounds {
		others -= r.work
	}
	if round.count >= float64(tuning.fewRounds) && round.gain*others < tuning.leastPayoff*p.branches.gain*round.work {
		p.passed++
		if p.passed%tuning.fewRounds > 0 {
			return false
		}
	}
	p.pending, p.since = round, t.Work()
	return true
}

// credit gives a solve's gain to the branch or the cuts that led to it. The bound is that of the node.
func (t *Tree) credit(before, bound float64) {
	p, gain := &t.payoffs, min(t.Objective, t.enough())-before
	if bound >= t.enough() {
		gain = t.enough() - before
	}
	if math.IsInf(gain, 0) || math.IsNaN(gain) {
		gain = 2 * p.branches.gain / (1 + p.branches.count)
	}
	switch {
	case t.Round == 0 && t.Depth() > 0:
		p.branches.gain, p.branches.count = p.branches.gain+max(0, gain), p.branches.count+1
	case p.pending != nil:
		p.pending.gain += max(0, gain)
	}
	t.charge()
}

// charge ends the round of cuts that is pending.
func (t *Tree) charge() {
	if p := &t.payoffs; p.pending != nil {
		p.pending.work, p.pending.count, p.pending = p.pending.work+float64(t.Work()-p.since), p.pending.count+1, nil
	}
}
