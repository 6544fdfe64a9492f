package menu

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
)

// Appraise gives each of a follower's options its caps and its worth.
func (e *Editor) Appraise(f *Follower) {
	for i := range f.Options {
		o := &f.Options[i]
		o.Caps, o.Worth = nil, math.Inf(-1)
		if e.setCaps(f, o) {
			o.Worth = o.Gain.Most(e.box)
			e.eachLimit(f, o, func(lead Affine, size float64) { o.Worth = min(o.Worth, e.mostGain(o.Gain, lead, size)) })
		}
		for k, limit := range o.Caps {
			o.Caps[k].Interval, e.box[limit.Var] = e.box[limit.Var], e.market.Box[limit.Var]
		}
	}
}

// eachLimit is eachRival, and also visits the option's conditions.
func (e *Editor) eachLimit(f *Follower, o *Option, visit func(lead Affine, size float64)) {
	for _, need := range o.Needs {
		visit(Affine{-need.Limit, need.Terms}, 0)
	}
	e.eachRival(f, o, visit)
}

// setCaps narrows the box to where the option can be taken. It reports false if that is nowhere.
func (e *Editor) setCaps(f *Follower, o *Option) bool {
	possible := true
	e.eachLimit(f, o, func(lead Affine, size float64) {
		if least, parts := lead.Least(e.box); !possible || Exceeds(least, 2*(size+parts)) {
			possible = false
			return
		}
		for j, t := range lead.Terms {
			span, limit, step := e.box[t.Var], e.limit(lead, size+math.Abs(lead.Const), j), e.market.Steps[t.Var]
			if t.Coef > 0 {
				span.Upper = max(span.Lower, min(span.Upper, FloorTo(limit, step)))
			} else {
				span.Lower = min(span.Upper, max(span.Lower, CeilTo(limit, step)))
			}
			if span != e.box[t.Var] && e.box[t.Var] == e.market.Box[t.Var] {
				o.Caps = append(o.Caps, Cap{Var: t.Var})
			}
			e.box[t.Var] = span
		}
	})
	return possible
}

// Within is the range in which a variable lies if the option is taken, given its range in general.
func (o *Option) Within(v int, span numeric.Interval) numeric.Interval {
	for _, limit := range o.Caps {
		if limit.Var == v {
			return numeric.Interval{Lower: max(span.Lower, limit.Lower), Upper: min(span.Upper, limit.Upper)}
		}
	}
	return span
}

// A kink is a variable that can give up some gain to lower a lead, at a price for each unit of it.
type kink struct{ price, room float64 }

// mostGain is the greatest gain in the box at which lead <= 0: a continuous knapsack.
func (e *Editor) mostGain(gain, lead Affine, size float64) float64 {
	most, excess := gain.Most(e.box), lead.Const
	e.kinks = e.kinks[:0]
	for _, t := range lead.Terms {
		span, rate := e.box[t.Var], gain.Coef(t.Var)
		at := End(span, -t.Coef)
		if rate*t.Coef > 0 {
			at = End(span, rate)
			e.kinks = append(e.kinks, kink{rate / t.Coef, math.Abs(t.Coef) * (span.Upper - span.Lower)})
		}
		excess, size = excess+t.Coef*at, size+math.Abs(t.Coef*at)
	}
	excess, size = Clean(excess, size), math.Abs(most)
	if excess > 0 && len(e.kinks) > 1 {
		slices.SortFunc(e.kinks, func(a, b kink) int { return cmp.Compare(a.price, b.price) })
	}
	for _, k := range e.kinks {
		given := max(0, min(excess, k.room))
		most, excess = most-k.price*given, excess-given
	}
	return Clean(most, size)
}

// Bound is what the leader would earn at most if each follower had prices of its own, and no rule held.
func (m *Market) Bound() float64 {
	bound := m.Gain.Most(m.Box)
	for _, f := range m.Followers {
		best := math.Inf(-1)
		for i := range f.Options {
			best = max(best, f.Options[i].Worth)
		}
		bound += best
	}
	return bound
}
