package lagrange

import (
	"math"
	"slices"

	"bilc/internal/method/pricing/menu"
)

// A split divides the solutions in two. On side 1 a good has more than so many sales or, if there is no good, a follower makes a take.
type split struct {
	good  *good
	sales int

	follower *follower
	take     menu.Take
}

// A history has pseudocosts: on each side, the falls of the bound for each unit of odds moved, relative to what is at stake.
type history struct{ sum, count [2]float64 }

func guessed(fall float64) history { return history{[2]float64{fall, fall}, [2]float64{1, 1}} }

func (s split) kind() int {
	if s.good != nil {
		return 1
	}
	return 0
}

// stake is about what one sale earns.
func (t *Tree) stake(s split) float64 {
	if s.good != nil {
		return s.good.stake
	}
	return t.stakeOf(s.follower, s.take)
}

func (r *Relaxation) stakeOf(f *follower, take menu.Take) float64 {
	const least = 0.01
	return max(least*r.scale, math.Abs(take.Amount*f.Offers[take.Offer].Gain.Most(r.market.Box)))
}

func (t *Tree) historyOf(s split) *history {
	s.sales = 0
	if t.histories[s] == nil {
		t.histories[s] = &history{}
	}
	return t.histories[s]
}

func (t *Tree) learn(n *node, fall float64) {
	const leastMoved = 0.1
	for _, h := range []*history{t.historyOf(n.split), &t.usual[n.kind()]} {
		h.sum[n.side] += max(0, fall) / max(leastMoved, n.moved) / t.stake(n.split)
		h.count[n.side]++
	}
}

// choose finds the split whose sides promise the greatest product of falls, and the odds of its side 1.
func (t *Tree) choose() (best split, bestOdds float64, found bool) {
	const leastMoved = 0.005
	most := 0.0
	consider := func(s split, odds float64) {
		own, usual, stake, promise := t.historyOf(s), &t.usual[s.kind()], t.stake(s), 1.0
		for side, moved := range [2]float64{odds, 1 - odds} {
			promise *= moved * stake * (own.sum[side] + usual.sum[side]/usual.count[side]) / (own.count[side] + 1)
		}
		if promise > most && min(odds, 1-odds) > leastMoved {
			best, bestOdds, most = s, odds, promise
		}
	}
	for _, g := range t.goods {
		total, below := 0.0, 0.0
		for _, odds := range g.odds {
			total += odds
		}
		for sales, odds := range g.odds {
			below += odds
			consider(split{good: g, sales: sales}, 1-below/total)
		}
	}
	for _, f := range t.followers {
		takes, odds := f.oddsOfTakes()
		for i, take := range takes {
			consider(split{follower: f, take: take}, odds[i])
		}
		t.work += int64(200*len(takes) + 5*len(f.regions))
	}
	return best, bestOdds, most > 0
}

func (f *follower) oddsOfTakes() (takes []menu.Take, odds []float64) {
	total := 0.0
	for _, g := range f.regions {
		total += g.odds
	}
	for _, g := range f.regions {
		for k := 0; g.odds > 0 && k < len(g.option.Takes); k++ {
			i := slices.Index(takes, g.option.Takes[k])
			if i < 0 {
				i, takes, odds = len(takes), append(takes, g.option.Takes[k]), append(odds, 0)
			}
			odds[i] += g.odds / total
		}
	}
	return takes, odds
}
