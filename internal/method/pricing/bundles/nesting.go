package bundles

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

// A candidate is a sale with the multipliers on its bundle.
type candidate struct {
	sale
	charge float64
}

func (c candidate) net() float64 { return c.option.Worth - c.charge }

// A nesting is one thread's share of the steps of a Russian doll search.
type nesting struct {
	*dolls
	pricer *pricer
	// pairs remembers what two sales earn together, up to mostPairs of them.
	pairs     map[pair]earning
	mostPairs int

	ctx         context.Context //nolint:containedctx // for the length of one step
	lane, lanes int
	// steps is the work beside the pricer's, of which it may do its allowance.
	steps, allowance int
	stopped          bool

	// It looks for solutions of a group above the target, and of the whole market for plans above the request's bar.
	group   int
	target  float64
	request Request
	best    *Plan
	sales   []sale
	room    []float64
}

type pair struct {
	buyers int
	sets   [2]Set
}

// An earning is exact, or else only a limit.
type earning struct {
	most  float64
	exact bool
}

func newNesting(d *dolls, memory int64) *nesting {
	const pairBytes = 100
	n := &nesting{dolls: d, pricer: newPricer(d.market), pairs: map[pair]earning{}, mostPairs: int(memory / pairBytes)}
	n.pricer.rules = d.market.Rules
	return n
}

func (n *nesting) begin(ctx context.Context, lane, lanes, allowance int) {
	n.ctx, n.lane, n.lanes, n.allowance, n.steps, n.pricer.work, n.stopped = ctx, lane, lanes, allowance, 0, 0, false
}

func (n *nesting) work() int { return n.steps + 16*n.pricer.work }

func (n *nesting) halted() bool {
	n.stopped = n.stopped || n.pricer.failed || n.work() > n.allowance || n.ctx.Err() != nil
	return n.stopped
}

// list returns the lane's share of a buyer's options that are worth more than a floor.
func (n *nesting) list(s *Shortlist, floor float64) (options []Option, err error) {
	const perBundle = 300
	met := 0
	err = s.each(n.ctx, floor, func(set Set) bool {
		met, n.steps = met+1, n.steps+perBundle
		if met%n.lanes == n.lane {
			if option, ok := n.pricer.appraiseUnlisted(s.buyer, set, floor+s.chargeOn(set)); ok {
				options = append(options, option)
			}
		}
		n.stopped = len(options) > s.maxOptions
		return !n.halted()
	})
	return options, err
}

// search takes the lane's share of the first buyer's candidates.
func (n *nesting) search(group int, target float64, request Request) {
	n.group, n.target, n.request, n.sales = group, target, request, n.sales[:0]
	n.room = append(n.room[:0], n.market.Capacity...)
	var lists [mostDolls][]candidate
	for c := range Set(group).All() {
		list := n.lists[c].candidates
		end := slices.IndexFunc(list, func(k candidate) bool { return k.net()+n.groups[group&^(1<<c)].limit <= target })
		if lists[c] = list; end >= 0 {
			lists[c] = list[:end]
		}
	}
	n.visit(group, 0, 0, &lists)
}

// visit gives the buyer with the fewest candidates each in turn. The sales so far have some value, net of some charge.
func (n *nesting) visit(open int, value, charge float64, lists *[mostDolls][]candidate) {
	buyer := Set(open).first()
	for c := range Set(open).All() {
		if len(lists[c]) < len(lists[buyer]) {
			buyer = c
		}
	}
	open &^= 1 << buyer
	depth, room := len(n.sales), slices.Clone(n.room)
	for i, k := range lists[buyer] {
		needed := n.target - n.groups[open].limit
		if value+k.net() <= needed || n.halted() {
			return
		}
		if depth == 0 && i%n.lanes != n.lane {
			continue
		}
		n.sales, n.steps = append(n.sales[:depth], k.sale), n.steps+200
		joint := k.net()
		if depth > 0 {
			joint = n.pricer.solve(n.sales, needed+charge+k.charge) - charge - k.charge
		}
		if joint <= needed {
			continue
		}
		copy(n.room, room)
		n.market.Buyers[buyer].occupy(n.room, k.option.Set, 1)
		if open == 0 {
			n.accept(joint)
		} else if left := n.narrow(k, open, value, joint, lists); left != nil {
			n.visit(open, joint, charge+k.charge, left)
		}
	}
}

func (n *nesting) accept(value float64) {
	if n.group != n.all() {
		n.target = value + numeric.Tie*math.Abs(value)
	} else if plan := n.pricer.plan(n.sales, n.request.Bar); plan != nil {
		n.best, n.request.Bar = plan, n.request.Raise(plan.Value)
		n.target = max(n.target, n.request.Bar-n.multipliers.Total(n.market.Capacity))
	}
}

// narrow keeps the open buyers' candidates that can go with the latest sale, which took the value from before to after.
// It returns nil if some buyer has none.
func (n *nesting) narrow(latest candidate, open int, before, after float64, lists *[mostDolls][]candidate) *[mostDolls][]candidate {
	var left [mostDolls][]candidate
	for c := range Set(open).All() {
		later := n.groups[open&^(1<<c)].limit
		others := min(before+later, n.groups[n.group&^(1<<c|1<<latest.buyer)].limit)
		for _, k := range lists[c] {
			if after+k.net()+later <= n.target {
				break
			}
			n.steps += 100
			if fits(k.option.Uses, n.room) && n.together(latest, k, n.target-others) {
				left[c] = append(left[c], k)
			}
		}
		if left[c] == nil {
			return nil
		}
	}
	return &left
}

// together reports whether two sales alone earn more than is needed.
func (n *nesting) together(a, b candidate, needed float64) bool {
	if a.buyer > b.buyer {
		a, b = b, a
	}
	key := pair{1<<a.buyer | 1<<b.buyer, [2]Set{a.option.Set, b.option.Set}}
	known, ok := n.pairs[key]
	if !ok {
		known.most = a.net() + b.net()
	}
	if known.exact || known.most <= needed {
		return known.most > needed
	}
	// The next step will need less.
	floor := needed - n.groups[n.group].stride
	value := n.pricer.solve([]sale{a.sale, b.sale}, floor+a.charge+b.charge) - a.charge - b.charge
	if len(n.pairs) >= n.mostPairs {
		clear(n.pairs)
	}
	n.pairs[key] = earning{max(value, floor), value > floor}
	return value > needed
}
