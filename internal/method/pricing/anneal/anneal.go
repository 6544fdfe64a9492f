// Package anneal finds good solutions of a market by simulated annealing in the leader's variables.
//
// A move takes a direction, and walks along it through the points at which followers change their minds. One of those is
// drawn by its value. Rules in x alone are kept, by pushing other variables along. Rules on sales may be broken, at a
// penalty that grows while they are.
package anneal

import (
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

var tuning = struct {
	// Temperatures are relative to what a typical follower could earn.
	hot, cold float64
	// After each sweep, a rule's weight grows if it is broken and else fades. Weights are relative to the rule's own scale.
	grow, fade, firstWeight, leastWeight, repairWeight float64
	// In a run of fewer than leastSweeps they change faster, by up to mostHaste.
	leastSweeps, mostHaste float64
	// frozen is the share of moves drawn at a loss at which cooling stops.
	frozen float64
	// hold is the chance that a direction is bent, once more, to keep a follower as it is.
	hold float64
	// A walk passes at most reach changes of mind, and one for every crowd followers that it concerns.
	reach, crowd int
	// mostPushes ends a direction that has too many rules to mend.
	mostPushes int
	// melting is the first part of a run, after which its start no longer counts as found. In the last, settling, the rules are enforced.
	melting, settling float64
}{
	hot: 0.1, cold: 0.002, grow: 1.04, fade: 0.993, firstWeight: 0.15, leastWeight: 0.02, repairWeight: 2,
	leastSweeps: 1000, mostHaste: 8, frozen: 0.005,
	hold: 0.2, reach: 4, crowd: 2, mostPushes: 400, melting: 0.2, settling: 0.05,
}

// An Annealer holds a point, and the followers' choices there. It serves one goroutine.
type Annealer struct {
	market *menu.Market
	random *rand.Rand
	// scale is what a typical follower could earn.
	scale   float64
	movable []int
	// For each variable, dependents has the followers whose options hold it, and rules its coefficient in each rule.
	dependents [][]dependent
	rules      [][]models.Term
	gain       []float64
	// effort has the mean work of each variable's moves, and usual that of all moves.
	effort []float64
	usual  float64

	// losses is the share of recent moves that were drawn at a loss.
	losses    float64
	x         []float64
	followers []follower
	value     float64
	ledger
	course
	record
	work int64
}

type dependent struct {
	follower int
	bit      uint64
	// coefs has the variable's coefficient in the cost of each option that holds it.
	coefs []models.Term
}

// A follower has each option's mask, and its cost at the point: +Inf if it isn't available.
type follower struct {
	*menu.Follower
	masks []uint64
	costs []float64
	// slopes has each cost's rate along the direction, during a survey.
	slopes []float64
	linked bool
	choice int
	// size is the greatest of its options'.
	size float64
	// moving has the bits of the prices that the direction moves, and lines delimits its lines.
	moving uint64
	lines  [2]int
}

// A record is the best solution met, and what has changed since.
type record struct {
	best           menu.Solution
	found          bool
	moved, changed marks
}

// marks is a set of small numbers.
type marks struct {
	list []int
	has  []bool
}

func newMarks(n int) marks { return marks{has: make([]bool, n)} }

func (m *marks) add(i int) {
	if !m.has[i] {
		m.has[i], m.list = true, append(m.list, i)
	}
}

func (m *marks) clear() {
	for _, i := range m.list {
		m.has[i] = false
	}
	m.list = m.list[:0]
}

// New makes an annealer, which has no point yet.
func New(m *menu.Market, seed uint64) *Annealer {
	n := len(m.Box)
	a := &Annealer{
		market: m, random: rand.New(rand.NewPCG(seed, 0)), dependents: make([][]dependent, n), rules: make([][]models.Term, n),
		gain: make([]float64, n), effort: make([]float64, n), x: make([]float64, n), followers: make([]follower, len(m.Followers)),
		course: course{direction: make([]float64, n), turned: newMarks(n), concerned: newMarks(len(m.Followers)), checked: newMarks(len(m.Rules))},
		record: record{best: menu.Solution{X: make([]float64, n), Choices: make([]int, len(m.Followers))}, moved: newMarks(n), changed: newMarks(len(m.Followers))},
	}
	for i, f := range m.Followers {
		a.enrol(i, f)
	}
	for r, rule := range m.Rules {
		for _, t := range rule.Terms {
			a.rules[t.Var] = append(a.rules[t.Var], linear.Term(t.Coef, r))
		}
	}
	for _, t := range m.Gain.Terms {
		a.gain[t.Var] = t.Coef
	}
	for v, span := range m.Box {
		if span.Lower < span.Upper {
			a.movable = append(a.movable, v)
		}
	}
	a.scale = m.TypicalGain()
	a.ledger = newLedger(m, a.scale)
	return a
}

func (a *Annealer) enrol(i int, f *menu.Follower) {
	for place, v := range f.Prices {
		a.dependents[v] = append(a.dependents[v], dependent{follower: i, bit: 1 << (place % 64)})
	}
	own := &a.followers[i]
	own.Follower, own.costs, own.slopes = f, make([]float64, len(f.Options)), make([]float64, len(f.Options))
	for k := range f.Options {
		o := &f.Options[k]
		own.masks, own.size, own.linked = append(own.masks, o.Mask), max(own.size, o.Size), own.linked || len(o.Needs) > 0
		for _, t := range o.Cost.Terms {
			d := &a.dependents[t.Var][len(a.dependents[t.Var])-1]
			d.coefs = append(d.coefs, linear.Term(t.Coef, k))
		}
	}
}

// Place moves to a point that keeps the rules in x alone. Followers take the choices, or if those are nil the cheapest
// options. It reports false if one of them has none there.
func (a *Annealer) Place(x []float64, choices []int) bool {
	for v := range a.x {
		a.x[v] = x[v]
		a.moved.add(v)
	}
	for i := range a.followers {
		f := &a.followers[i]
		f.choice = -1
		for k := range f.Options {
			f.costs[k] = a.costOf(&f.Options[k])
			if !math.IsInf(f.costs[k], 1) && (f.choice < 0 || f.costs[k] < f.costs[f.choice]) {
				f.choice = k
			}
		}
		if f.choice < 0 {
			return false
		}
		if choices != nil && a.ties(f, choices[i]) {
			f.choice = choices[i]
		}
		a.changed.add(i)
	}
	a.work += int64(20 * a.market.Size())
	a.found = false
	a.recount()
	a.note()
	return true
}

func (a *Annealer) costOf(o *menu.Option) float64 {
	if len(o.Needs) > 0 && !o.Available(a.x) {
		return math.Inf(1)
	}
	return o.Cost.At(a.x)
}

// ties reports whether an option costs the follower no more than its choice, to the digits of the point.
func (a *Annealer) ties(f *follower, k int) bool {
	o := &f.Options[k]
	return !math.IsInf(f.costs[k], 1) && f.costs[k]-f.costs[f.choice] <= numeric.Exact*(o.Size+o.Cost.Size(a.x))
}

// recount works the sums out afresh, so that round-off doesn't pile up.
func (a *Annealer) recount() {
	a.value = a.market.Gain.At(a.x)
	for r := range a.accounts {
		rule := &a.market.Rules[r]
		a.accounts[r].excess = linear.Dot(rule.Terms, a.x) - rule.Limit
	}
	for i := range a.followers {
		o := &a.followers[i].Options[a.followers[i].choice]
		a.value += o.Gain.At(a.x)
		for k := range o.Uses {
			a.accounts[o.Uses[k].Rule].excess += o.Uses[k].At(a.x)
		}
	}
	a.countBroken()
	a.work += int64(40*len(a.followers) + 10*len(a.accounts))
}

// note records the point if it is the best solution since Place.
func (a *Annealer) note() {
	if a.broken > 0 || a.found && a.value <= a.best.Value+numeric.Tie*a.scale {
		return
	}
	for _, v := range a.moved.list {
		a.best.X[v] = a.x[v]
	}
	for _, i := range a.changed.list {
		a.best.Choices[i] = a.followers[i].choice
	}
	a.moved.clear()
	a.changed.clear()
	a.best.Value, a.found = a.value, true
}

// Best is the best solution met since Place, or nil.
func (a *Annealer) Best() *menu.Solution {
	if !a.found {
		return nil
	}
	return a.market.Evaluate(slices.Clone(a.best.X), slices.Clone(a.best.Choices))
}

// SweepWork is about the work of one move for each variable.
func SweepWork(m *menu.Market) int64 {
	work := 1000 * len(m.Box)
	for _, f := range m.Followers {
		work += len(f.Prices) * (300 + 10*len(f.Options))
	}
	return int64(work)
}

// slice is the work between two calls of a Pace.
const slice = 200_000

// Run cools from a heat that forgets the start, and ends in a solution if it can. It cools no further while moves are
// hardly ever drawn at a loss, as happens early where they are all large.
func (a *Annealer) Run(pace menu.Pace) error {
	sweep, start := max(len(a.movable), 20), a.Best().Earns()
	var cooled, progress, weighed float64
	a.losses = 1
	for moves := 1; progress < 1 && len(a.movable) > 0; {
		left := max(0, 1-progress/(1-tuning.settling))
		temperature := a.scale * tuning.hot * math.Pow(tuning.cold/tuning.hot, cooled) * min(1, (1-progress)/tuning.settling)
		if progress > tuning.melting && a.best.Value <= start+numeric.Tie*a.scale {
			a.found, start = false, math.Inf(-1)
		}
		for ; a.work < slice; moves++ {
			a.moveAny(temperature)
			if moves%sweep == 0 {
				a.recount()
				a.reweigh(left, min(max(1, tuning.leastSweeps*(progress-weighed)), tuning.mostHaste))
				weighed = progress
			}
		}
		now, err := pace(a.work)
		a.work = 0
		if err != nil {
			return err
		}
		if a.losses > tuning.frozen {
			cooled += now - progress
		}
		progress = now
	}
	return a.settle(pace)
}

// Repair makes a solution of a point that is nearly one, and moves it as little as it can.
func (a *Annealer) Repair(pace menu.Pace) error {
	for r := range a.accounts {
		a.accounts[r].weight = tuning.repairWeight * a.accounts[r].unit
	}
	return a.settle(pace)
}

// settle moves the variables behind broken rules, at ever higher penalties, and then takes what that has left to gain.
func (a *Annealer) settle(pace menu.Pace) error {
	const mostRounds, lastSweeps, overdue = 60, 2, 1.25
	weights := slices.Clone(a.accounts)
	defer func() {
		for r := range weights {
			a.accounts[r].weight = weights[r].weight
		}
	}()
	for round, calm := 0, 0; round < mostRounds && calm < lastSweeps; round++ {
		a.recount()
		for i := range a.followers {
			a.retie(i, 0)
		}
		targets := a.movable
		if a.broken > 0 {
			targets = a.culprits()
		} else {
			calm++
		}
		a.enforce(a.broken == 0)
		for i := range 2 * len(targets) {
			a.move(targets[i/2], 0)
			if a.work < slice {
				continue
			}
			progress, err := pace(a.work)
			a.work = 0
			if err != nil || a.found && a.broken == 0 && progress > overdue {
				return err
			}
		}
	}
	return nil
}

// culprits lists the variables that might mend the broken rules.
func (a *Annealer) culprits() []int {
	culprits := newMarks(len(a.x))
	for r := range a.accounts {
		for _, t := range a.market.Rules[r].Terms {
			if a.accounts[r].isBroken() {
				culprits.add(t.Var)
			}
		}
	}
	for _, f := range a.market.Followers {
		for _, offer := range f.Offers {
			if slices.ContainsFunc(offer.Uses, func(use menu.Use) bool { return a.accounts[use.Rule].isBroken() }) {
				for _, v := range f.Prices {
					culprits.add(v)
				}
			}
		}
		a.work += int64(20 * len(f.Offers))
	}
	return culprits.list
}
