package bundles

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
)

// mostDolls is the most buyers for which every group of them is bounded.
const mostDolls = 10

// dolls bounds a market of a few buyers by Russian doll search (Verfaillie, Lemaître and Schiex, 1996).
//
// A group of buyers earns no more in the market than it could alone. So what the small groups lose by sharing prices cuts
// short the search of the larger ones, and the lists that those need. All values here are net of the multipliers.
type dolls struct {
	market      *Market
	multipliers Multipliers
	// groups has one for each set of buyers, by its bits.
	groups []group
	lists  []dollList
	lanes  []*nesting
	memory int64
}

// A group's limit is the most that it can earn. That comes down in steps, until one meets a solution and it is exact.
type group struct {
	limit float64
	exact bool
	stepper
}

// A dollList has all of a buyer's options that are worth more than its floor, the best first.
type dollList struct {
	candidates []candidate
	floor      float64
	// source is nil if the buyer has a menu.
	source *Shortlist
	stepper
}

// A stepper keeps a stride at which each step costs a few times as much as the last.
type stepper struct {
	stride      float64
	spent, last int
}

const leastStep = 200_000 // work

// allowance is the work at which a step is given up.
func (s *stepper) allowance() int { return 8 * (s.spent + leastStep) }

func (s *stepper) review(work int, complete bool) {
	switch before := max(s.last, leastStep); {
	case !complete || work > 5*before:
		s.stride /= 2
	case work < 2*before:
		s.stride *= 1.5
	}
	s.spent += work + leastStep/100
	if complete {
		s.last = work
	}
}

// newDolls returns nil unless the market has a few buyers. Any shortlists are charged with the multipliers, and have been extended.
func newDolls(m *Market, lists []*Shortlist, multipliers Multipliers, memory int64) *dolls {
	const firstStride = 0.002 // of what a buyer earns
	n := len(m.Buyers)
	if n < 2 || n > mostDolls {
		return nil
	}
	d := &dolls{market: m, multipliers: multipliers, groups: make([]group, 1<<n), lists: make([]dollList, n), memory: memory}
	for g := 1; g < len(d.groups); g++ {
		d.groups[g].limit = math.Inf(1)
	}
	stride := 0.0
	for c, buyer := range m.Buyers {
		l := &d.lists[c]
		l.source, l.floor = lists[c], math.Inf(-1)
		_, best := multipliers.Favourite(buyer.Options)
		if l.source == nil {
			l.candidates = d.candidatesOf(c, buyer.Options)
		} else {
			best = max(best, l.source.Rest())
			l.floor = best
		}
		d.lower(1<<c, best)
		stride += firstStride * math.Abs(numeric.Finite(best)) / float64(n)
	}
	for g := range d.groups {
		d.groups[g].stride = cmp.Or(stride, 1)
	}
	for c := range d.lists {
		d.lists[c].stride = cmp.Or(stride, 1)
	}
	return d
}

func (d *dolls) candidatesOf(buyer int, options []Option) []candidate {
	candidates := make([]candidate, len(options))
	for i := range options {
		candidates[i] = candidate{sale: sale{buyer, &options[i]}, charge: d.multipliers.on(options[i].Uses)}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.net(), a.net()) })
	return candidates
}

func (d *dolls) all() int { return len(d.groups) - 1 }

// bound limits every plan.
func (d *dolls) bound() float64 {
	return d.groups[d.all()].limit + d.multipliers.Total(d.market.Capacity)
}

// lower gives a group a limit, which also limits those that hold it.
func (d *dolls) lower(g int, limit float64) {
	d.groups[g].limit = min(d.groups[g].limit, limit)
	for outer := range d.groups {
		if sum := limit + d.groups[outer&^g].limit; outer&g == g && sum < d.groups[outer].limit {
			d.groups[outer].limit = sum
		}
	}
}

// advance takes steps, the cheapest first, until the request's work is done.
func (d *dolls) advance(ctx context.Context, request Request, threads int) (all Outcome, err error) {
	for len(d.lanes) < threads {
		d.lanes = append(d.lanes, newNesting(d, d.memory/int64(2*threads)))
	}
	lanes, paid := d.lanes[:threads], d.multipliers.Total(d.market.Capacity)
	for bar := request.Bar; ; {
		if d.groups[d.all()].limit <= bar-paid {
			all.Bound, all.Complete = bar, true
			return all, err
		}
		all.Bound = max(bar, d.bound())
		g, short := d.next()
		if g == 0 || all.Work >= request.Work || err != nil {
			return all, err
		}
		var work int
		if short >= 0 {
			work, err = d.deepen(ctx, lanes, short)
		} else {
			var plan *Plan
			plan, work, err = d.step(ctx, lanes, g, Request{Bar: bar, Raise: request.Raise})
			if plan != nil {
				all.Plan, bar = plan, request.Raise(plan.Value)
			}
		}
		all.Work += work
	}
}

// covered is the least target for which a group's lists are long enough, and the buyer whose list sets it.
func (d *dolls) covered(g int) (target float64, buyer int) {
	target = math.Inf(-1)
	for c := range Set(g).All() {
		if least := d.lists[c].floor + d.groups[g&^(1<<c)].limit; least > target {
			target, buyer = least, c
		}
	}
	return target, buyer
}

// next picks the group that has had the least work, with an equal share for each size, or 0 if none can go on.
// If a list is too short for its step, it also returns that buyer, and else -1.
func (d *dolls) next() (chosen, short int) {
	var open [mostDolls + 1]int
	for g := range d.groups {
		if !d.groups[g].exact {
			open[Set(g).Len()]++
		}
	}
	least := math.Inf(1)
	for g := 1; g < len(d.groups); g++ {
		if d.groups[g].exact {
			continue
		}
		size := Set(g).Len()
		spent, needs := float64(d.groups[g].spent+leastStep*size)*float64(open[size]), -1
		if covered, c := d.covered(g); covered > d.groups[g].limit-d.groups[g].stride/2 {
			spent, needs = max(spent, float64(d.lists[c].spent)), c
			if d.lists[c].stride == 0 {
				continue
			}
		}
		if spent < least {
			least, chosen, short = spent, g, needs
		}
	}
	return chosen, short
}

// deepen lists a buyer's options anew, down to a lower floor.
func (d *dolls) deepen(ctx context.Context, lanes []*nesting, buyer int) (work int, err error) {
	l := &d.lists[buyer]
	floor, found := l.floor-l.stride, make([][]Option, len(lanes))
	work, complete, err := inLanes(ctx, lanes, l.allowance(), func(lane int) (err error) {
		found[lane], err = lanes[lane].list(l.source, floor)
		return err
	})
	l.review(work, complete)
	if options := slices.Concat(found...); len(options) > l.source.maxOptions {
		l.stride = 0
	} else if complete {
		slices.SortFunc(options, func(a, b Option) int { return cmp.Compare(a.Set, b.Set) })
		l.candidates, l.floor = d.candidatesOf(buyer, options), floor
	}
	return work, err
}

// step searches a group for a solution above a target, which is its limit if there is none.
func (d *dolls) step(ctx context.Context, lanes []*nesting, g int, request Request) (best *Plan, work int, err error) {
	group := &d.groups[g]
	covered, _ := d.covered(g)
	// A group that earns less than enough leaves the others too much to make up.
	enough := request.Bar - d.multipliers.Total(d.market.Capacity) - d.groups[d.all()&^g].limit
	target := max(group.limit-group.stride, covered, enough)
	work, complete, err := inLanes(ctx, lanes, group.allowance(), func(lane int) error {
		lanes[lane].search(g, target, request)
		return nil
	})
	group.review(work, complete)
	reached := target
	for _, lane := range lanes {
		reached = max(reached, lane.target)
		if lane.best != nil && (best == nil || lane.best.Value > best.Value) {
			best = lane.best
		}
		lane.best = nil
	}
	if complete {
		d.lower(g, reached)
		group.exact = g != d.all() && (reached > target || target == enough)
	}
	return best, work, err
}

// inLanes runs a job in each lane, for up to some work. It returns the most that one did, and whether all ended by themselves.
func inLanes(ctx context.Context, lanes []*nesting, allowance int, job func(lane int) error) (work int, complete bool, err error) {
	for k, lane := range lanes {
		lane.begin(ctx, k, len(lanes), allowance)
	}
	err = cmp.Or(parallel.For(ctx, len(lanes), len(lanes), job), ctx.Err())
	complete = err == nil
	for _, lane := range lanes {
		work, complete = max(work, lane.work()), complete && !lane.stopped
		if lane.pricer.failed {
			complete, err = false, ErrTooHard
		}
	}
	return work, complete, err
}
