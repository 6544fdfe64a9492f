package boxes

import (
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/method/pricing/menu"
)

// fewInDoubt is the number of followers at which a box of continuous prices is solved as a market of its own. Halving it
// would never part those that tie.
const fewInDoubt = 5

// A Leaf is a box that is left to the caller, as the market of the followers that are in doubt there.
type Leaf struct {
	*menu.Market
	Bound float64

	whole *menu.Market
	// members has each follower's place in the whole market.
	members []int
}

func (s *Search) nearlyDecided(n *node) bool {
	followers := 0
	for i, k := range n.options {
		if i == 0 || s.owners[k] != s.owners[n.options[i-1]] {
			followers++
		}
	}
	return followers == 0 || followers <= fewInDoubt && slices.Contains(s.market.Steps, 0)
}

func (s *Search) leaf(n *node) *Leaf {
	m := &menu.Market{Box: n.box, Steps: s.market.Steps, Name: s.market.Name, Rules: slices.Clone(s.market.Rules)}
	l := &Leaf{Market: m, Bound: n.bound, whole: s.market}
	m.Gain.Const = n.gain[len(n.box)]
	for v, coef := range n.gain[:len(n.box)] {
		if coef != 0 {
			m.Gain.Terms = append(m.Gain.Terms, linear.Term(coef, v))
		}
	}
	for r, used := range n.used {
		m.Rules[r].Limit = menu.Clean(m.Rules[r].Limit-used, 8*max(used, -used))
	}
	for i, k := range n.options {
		if i == 0 || s.owners[k] != s.owners[n.options[i-1]] {
			f := *s.market.Followers[s.owners[k]]
			f.Options = nil
			m.Followers, l.members = append(m.Followers, &f), append(l.members, int(s.owners[k]))
		}
		f := m.Followers[len(m.Followers)-1]
		f.Options = append(f.Options, *s.options[k])
	}
	editor := menu.NewEditor(m)
	for _, f := range m.Followers {
		editor.Appraise(f)
	}
	s.Work += editor.Work
	l.Bound = min(l.Bound, m.Bound())
	return l
}

// Extend turns a solution of the leaf into one of the whole market.
func (l *Leaf) Extend(s *menu.Solution) *menu.Solution {
	choices := make([]int, len(l.whole.Followers))
	for i, f := range l.whole.Followers {
		choices[i] = f.Cheapest(s.X)
	}
	for i, member := range l.members {
		choices[member] = l.whole.Followers[member].Find(l.Followers[i].Options[s.Choices[i]].Takes)
	}
	return l.whole.Evaluate(s.X, choices)
}
