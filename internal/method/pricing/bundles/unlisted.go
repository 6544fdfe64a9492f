package bundles

import "math"

// longRows finds the rows of buyers whose menus are too long to list, and remembers the latest.
type longRows struct {
	pools        []pool
	states, next []state
}

// A pool holds a buyer's bundles that have been rivals. When it is full, the oldest makes way.
type pool struct {
	bundles []Bundle
	added   int
}

const poolSize = 512

// A state is one step of a Pareto list over some offers.
type state struct {
	weight, cost float64
	set          Set
}

// maxStates is where the Pareto list is given up, which takes weights of very many digits.
const maxStates = 1 << 17

func (l *longRows) known(buyer int) []Bundle {
	if buyer < len(l.pools) {
		return l.pools[buyer].bundles
	}
	return nil
}

func (l *longRows) remember(buyer int, bundle Bundle) {
	for len(l.pools) <= buyer {
		l.pools = append(l.pools, pool{})
	}
	p := &l.pools[buyer]
	if len(p.bundles) < poolSize {
		p.bundles = append(p.bundles, bundle)
	} else {
		p.bundles[p.added%poolSize] = bundle
	}
	p.added++
}

// separateUnlisted solves the buyer's knapsack at the check's prices. It returns that bundle and the amount
// by which it beats the one sold, or 0.
func (p *pricer) separateUnlisted(c *check) (Set, float64) {
	buyer, l := p.market.Buyers[c.buyer], &p.long
	k := buyer.Knapsack
	l.states = append(l.states[:0], state{})
	for i := range c.live.All() {
		if c.price[i] < buyer.Offers[i].Ceiling {
			l.add(state{k.offers[i].Weight, k.offers[i].Cost + c.price[i], 1 << i}, k)
			p.work += 1 + len(l.states)/3
		}
		if len(l.states) > maxStates {
			p.failed = true
			return 0, 0
		}
	}
	best := state{cost: math.Inf(1)}
	for _, s := range l.states {
		if cost := s.cost + k.others.Cheapest(k.need-s.weight); cost < best.cost {
			best = state{cost: cost, set: s.set}
		}
	}
	rival := Bundle{best.set, k.cost(best.set)}
	_, excess := p.strongest(c, []Bundle{rival})
	if excess > 0 {
		c.rivals = append(c.rivals, rival)
		l.remember(c.buyer, rival)
	}
	return rival.Set, excess
}

// add merges the list with and without an offer.
func (l *longRows) add(offer state, k *Knapsack) {
	old, merged := l.states, l.next[:0]
	// Lighter states can't reach the need with any offers, and of those that surely do, the first is the cheapest.
	least, enough := k.least, k.most-k.others.Lightest()
	for without, with := 0, 0; without < len(old) || with < len(old); {
		var next state
		if with < len(old) {
			next = state{old[with].weight + offer.weight, old[with].cost + offer.cost, old[with].set | offer.set}
		}
		if with == len(old) || without < len(old) && old[without].cost <= next.cost {
			next = old[without]
			without++
		} else {
			with++
		}
		if next.weight >= least && (len(merged) == 0 || next.weight > merged[len(merged)-1].weight) {
			merged = append(merged, next)
			if next.weight >= enough {
				break
			}
		}
	}
	l.states, l.next = merged, old
}
