// Package menu describes a pricing problem by its followers' menus. The leader maximises.
//
// An option is one answer of a follower. Its cost to the follower, what it earns the leader, and its share in each of the
// leader's rows are all affine in the leader's variables x. A follower takes the cheapest option that is available.
package menu

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/knapsack"
	"bilc/models"
)

// A Market is a leader's variables and rows, and its followers.
type Market struct {
	// Box holds an optimum. It is finite for each variable that a follower depends on.
	Box   Box
	Steps []float64
	// Name spells any of the program's variables.
	Name func(v int) string
	// Gain is the part of the leader's objective that holds no follower.
	Gain      Affine
	Rules     []Rule
	Followers []*Follower
}

// A Rule is one side of a leader's row: Terms, plus the uses of the options taken, is at most Limit.
type Rule struct {
	Name  string
	Terms []models.Term
	Limit float64
	// OnSales says that options use the rule, and OnPayments that some such use depends on x.
	OnSales, OnPayments bool
}

// HoldsX reports whether the rule limits x once the options are chosen.
func (r *Rule) HoldsX() bool { return len(r.Terms) > 0 || r.OnPayments }

// A Use is a share in a rule.
type Use struct {
	Rule int
	Affine
}

// A Follower is one of the program's, or a part of one that shares no row with the rest.
type Follower struct {
	Name   string
	Offers []Offer
	// Prices lists, in order, the leader's variables that its options hold.
	Prices []int
	// Options has every answer that it might give, or that one must be compared with.
	Options []Option
	// Margin is the amount by which the option taken must beat every other.
	Margin float64
	// Mixes says that the leader may need the follower to split itself between options that tie.
	Mixes bool
	// Long, unless it is nil, stands for a menu that is too long to list. Options then has only those met so far.
	Long *Knapsack
}

// A Knapsack is a follower whose offers are binary, and whose one row has its private variables make up what they leave of a need.
type Knapsack struct {
	Need float64
	// Weights has each offer's.
	Weights []float64
	// Private has the cost of each remainder, of which parts of size Cancels may cancel.
	Private knapsack.Table
	Cancels float64
}

// An Offer is a variable of a follower that tells its options apart. Its numbers are for one unit.
type Offer struct {
	Var        int
	Cost, Gain Affine
	Uses       []Use
}

// A Take is an amount of one of a follower's offers, other than 0.
type Take struct {
	Offer  int
	Amount float64
}

// An Option is an answer of a follower, with everything but its offers chosen as cheaply as possible.
type Option struct {
	Cost, Gain Affine
	// Size is the sum of the sizes of the parts of Cost.Const.
	Size float64
	// Mask has a bit for each of the follower's prices in Cost or Needs, by its place modulo 64.
	Mask  uint64
	Takes []Take
	Uses  []Use
	// Needs are the conditions under which it is available.
	Needs []Condition
	// Caps are limits that x must keep for it to be taken.
	Caps []Cap
	// Worth is the most that it could earn if the follower had prices of its own: -Inf if it is never taken.
	Worth float64
}

// Barred reports whether the option is on the menu only as a rival.
func (o *Option) Barred() bool { return math.IsInf(o.Worth, -1) }

// A Condition is Terms <= Limit. Its variables are discrete, so where it fails Terms >= Limit + Grain.
type Condition struct {
	Terms        []models.Term
	Limit, Grain float64
}

// A Cap narrows one variable.
type Cap struct {
	Var int
	numeric.Interval
}

// Some reports whether any follower passes a test.
func (m *Market) Some(test func(*Follower) bool) bool { return slices.ContainsFunc(m.Followers, test) }

// Size counts the options.
func (m *Market) Size() (options int) {
	for _, f := range m.Followers {
		options += len(f.Options)
	}
	return options
}

// Priced marks the variables that some follower depends on.
func (m *Market) Priced() []bool {
	priced := make([]bool, len(m.Box))
	for _, f := range m.Followers {
		for _, v := range f.Prices {
			priced[v] = true
		}
	}
	return priced
}

// Find is the place of the option with these takes, or -1. A long menu gains the option, at no known cost.
func (f *Follower) Find(takes []Take) int {
	for i := range f.Options {
		if slices.Equal(f.Options[i].Takes, takes) {
			return i
		}
	}
	if f.Long == nil {
		return -1
	}
	f.Options = append(f.Options, f.Compose(takes, nil, 0, 0))
	return len(f.Options) - 1
}

// Compose makes the option of some takes, whose other variables have a cost with parts of that size. It keeps the slices.
func (f *Follower) Compose(takes []Take, needs []Condition, cost, size float64) Option {
	o := Option{Takes: takes, Needs: needs, Cost: Affine{Const: cost}, Size: size}
	if len(takes) == 1 && takes[0].Amount == 1 {
		offer := &f.Offers[takes[0].Offer]
		o.Cost, o.Gain, o.Uses = Affine{cost + offer.Cost.Const, offer.Cost.Terms}, offer.Gain, offer.Uses
	} else if len(takes) > 0 {
		o.Cost.Terms, o.Gain.Terms = make([]models.Term, 0, len(takes)), make([]models.Term, 0, len(takes))
		for _, t := range takes {
			o.Cost.Add(t.Amount, f.Offers[t.Offer].Cost)
			o.Gain.Add(t.Amount, f.Offers[t.Offer].Gain)
		}
		o.Uses = f.uses(takes)
	}
	for _, t := range takes {
		o.Size += math.Abs(t.Amount * f.Offers[t.Offer].Cost.Const)
	}
	o.Mask = f.maskOf(o.Cost.Terms)
	for _, need := range needs {
		o.Mask |= f.maskOf(need.Terms)
	}
	return o
}

func (f *Follower) maskOf(terms []models.Term) (mask uint64) {
	for _, t := range terms {
		place, _ := slices.BinarySearch(f.Prices, t.Var)
		mask |= 1 << (place % 64)
	}
	return mask
}

func (f *Follower) uses(takes []Take) []Use {
	count := 0
	for _, t := range takes {
		count += len(f.Offers[t.Offer].Uses)
	}
	uses := make([]Use, 0, count)
	for _, t := range takes {
		at := 0
		for _, use := range f.Offers[t.Offer].Uses {
			for at < len(uses) && uses[at].Rule < use.Rule {
				at++
			}
			if at == len(uses) || uses[at].Rule != use.Rule {
				uses = slices.Insert(uses, at, Use{Rule: use.Rule})
			}
			uses[at].Add(t.Amount, use.Affine)
		}
	}
	return uses
}

// Holds reports whether x, whose variables are on their steps, keeps the condition.
func (c *Condition) Holds(x []float64) bool { return linear.Dot(c.Terms, x) < c.Limit+c.Grain/2 }

// Always reports whether the condition holds throughout a box.
func (c *Condition) Always(box Box) bool { return Affine{Terms: c.Terms}.Most(box) < c.Limit+c.Grain/2 }

// Never reports whether the condition fails throughout a box.
func (c *Condition) Never(box Box) bool {
	least, _ := Affine{Terms: c.Terms}.Least(box)
	return least > c.Limit+c.Grain/2
}

// Available reports whether the option may be taken at x.
func (o *Option) Available(x []float64) bool {
	for i := range o.Needs {
		if !o.Needs[i].Holds(x) {
			return false
		}
	}
	return true
}

// Implies reports whether, within a box, the rival is available wherever the option is.
func (o *Option) Implies(rival *Option, box Box) bool {
	for i := range rival.Needs {
		if !o.ensures(&rival.Needs[i], box) {
			return false
		}
	}
	return true
}

func (o *Option) ensures(c *Condition, box Box) bool {
	if c.Always(box) {
		return true
	}
	var few [8]models.Term
	excess := Affine{Terms: few[:0]}
	for _, own := range o.Needs {
		// The condition's sum is at most the own one's limit, plus what their difference can be.
		excess.SetDifference(Affine{own.Limit, c.Terms}, Affine{0, own.Terms})
		if excess.Most(box) < c.Limit+c.Grain/2 {
			return true
		}
	}
	return false
}

// A Solution is a value for each variable, and the place of an option for each follower that it prefers there.
type Solution struct {
	X       []float64
	Choices []int
	Value   float64
}

// Evaluate makes a solution, and keeps both slices.
func (m *Market) Evaluate(x []float64, choices []int) *Solution {
	s := &Solution{X: x, Choices: choices, Value: m.Gain.At(x)}
	for i, f := range m.Followers {
		s.Value += f.Options[choices[i]].Gain.At(x)
	}
	return s
}

// Earns is a solution's value, or -Inf for nil.
func (s *Solution) Earns() float64 {
	if s == nil {
		return math.Inf(-1)
	}
	return s.Value
}

// Cheapest is the place of an option that costs the least at x, or 0 if none is available.
func (f *Follower) Cheapest(x []float64) (cheapest int) {
	least := math.Inf(1)
	for k := range f.Options {
		if cost := f.Options[k].Cost.At(x); cost < least && f.Options[k].Available(x) {
			cheapest, least = k, cost
		}
	}
	return cheapest
}

// A Pace is told of each slice of a run's work. It says how far the run has come, from 0 to 1, or ends it with an error.
type Pace func(work int64) (progress float64, err error)
