package anneal

import (
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
)

// A ledger keeps the rules on sales.
type ledger struct {
	accounts []account
	broken   int
	// onPayments says that some use depends on x.
	onPayments bool
	// While a walk is under way, saved has the accounts as they were, sloped those that change along it, and penalty the
	// rise in the others' penalties.
	saved   []saving
	sloped  []int
	penalty float64
}

// An account is a rule's state. One in x alone has no weight.
type account struct {
	// excess is how far the rule is broken, and rate how fast that grows along the direction.
	excess, rate float64
	// slack is the round-off that the excess may have.
	slack float64
	// weight is the penalty for each unit of excess, and unit its usual size.
	weight, unit    float64
	saved, isSloped bool
}

type saving struct {
	rule   int
	excess float64
}

func (c *account) isBroken() bool { return c.weight > 0 && c.excess > c.slack }

func (c *account) penaltyAt(t float64) float64 {
	if excess := c.excess + t*c.rate; excess > c.slack {
		return c.weight * excess
	}
	return 0
}

// newLedger weighs each rule so that breaking it by a typical sale costs about what a typical follower earns.
func newLedger(m *menu.Market, scale float64) ledger {
	sums, counts := make([]float64, len(m.Rules)), make([]float64, len(m.Rules))
	for _, f := range m.Followers {
		for i := range f.Options {
			for _, use := range f.Options[i].Uses {
				least, _ := use.Least(m.Box)
				sums[use.Rule] += max(-least, use.Most(m.Box))
				counts[use.Rule]++
			}
		}
	}
	l := ledger{accounts: make([]account, len(m.Rules))}
	for r, rule := range m.Rules {
		c, typical := &l.accounts[r], 1.0
		if sums[r] > 0 {
			typical = sums[r] / counts[r]
		}
		l.onPayments = l.onPayments || rule.OnPayments
		c.slack = numeric.Noise * (math.Abs(rule.Limit) + typical)
		if rule.OnSales {
			c.unit = scale / typical
			c.weight = tuning.firstWeight * c.unit
		}
	}
	return l
}

func (l *ledger) countBroken() {
	l.broken = 0
	for r := range l.accounts {
		if l.accounts[r].isBroken() {
			l.broken++
		}
	}
}

// mostWeight keeps a rule that can't be mended from hiding the objective in round-off.
const mostWeight = 1e6

// reweigh raises the weights of the broken rules. It lowers the others', less and less as the part of the run
// that is left falls to 0.
func (l *ledger) reweigh(left, haste float64) {
	grow, fade := math.Pow(tuning.grow, haste), math.Pow(tuning.fade, left*haste)
	for r := range l.accounts {
		if c := &l.accounts[r]; c.isBroken() {
			c.weight = min(c.weight*grow, mostWeight*c.unit)
		} else {
			c.weight = max(c.weight*fade, tuning.leastWeight*c.unit)
		}
	}
}

// enforce raises the weights of the broken rules steeply, or else makes all of them prohibitive.
func (l *ledger) enforce(all bool) {
	for r := range l.accounts {
		if c := &l.accounts[r]; all {
			c.weight = mostWeight * c.unit
		} else if c.isBroken() {
			c.weight = min(2*c.weight, mostWeight*c.unit)
		}
	}
}

// post changes a rule's excess at the start of the walk, and its rate along it.
func (l *ledger) post(rule int, amount, rate float64) {
	c := &l.accounts[rule]
	if !c.saved {
		c.saved, l.saved = true, append(l.saved, saving{rule, c.excess})
	}
	if !c.isSloped && rate != 0 {
		l.penalty -= c.penaltyAt(0)
		c.isSloped, l.sloped = true, append(l.sloped, rule)
	}
	if c.isSloped {
		c.excess, c.rate = c.excess+amount, c.rate+rate
		return
	}
	l.penalty -= c.penaltyAt(0)
	c.excess += amount
	l.penalty += c.penaltyAt(0)
}

// riseAt is how much the penalties have risen at a point of the walk.
func (l *ledger) riseAt(t float64) float64 {
	rise := l.penalty
	for _, r := range l.sloped {
		rise += l.accounts[r].penaltyAt(t)
	}
	return rise
}

// close ends a walk at a point of it, or else takes it back.
func (l *ledger) close(t float64, keep bool) {
	for _, s := range l.saved {
		c := &l.accounts[s.rule]
		excess := c.excess + t*c.rate
		c.excess, c.rate, c.saved, c.isSloped = s.excess, 0, false, false
		if !keep {
			continue
		}
		if c.isBroken() {
			l.broken--
		}
		c.excess = excess
		if c.isBroken() {
			l.broken++
		}
	}
	l.saved, l.sloped, l.penalty = l.saved[:0], l.sloped[:0], 0
}
