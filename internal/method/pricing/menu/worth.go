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
		o.Caps, o.Worth = nil, e.worth(f, o)
		for _, v := range f.Prices {
			if e.box[v] != e.market.Box[v] {
				o.Caps, e.box[v] = append(o.Caps, Cap{v, e.box[v]}), e.market.Box[v]
			}
		}
	}
}

// Confine narrows a range for each of the follower's prices to where the option beats all its rivals. It returns the
// most that the option can earn there, or -Inf.
func (e *Editor) Confine(f *Follower, o *Option, spans Box) float64 {
	for j, v := range f.Prices {
		e.box[v] = spans[j]
	}
	e.thorough = true
	worth := e.worth(f, o)
	e.thorough = false
	for j, v := range f.Prices {
		spans[j], e.box[v] = e.box[v], e.market.Box[v]
	}
	return worth
}

func (e *Editor) worth(f *Follower, o *Option) float64 {
	if !e.narrow(f, o) {
		return math.Inf(-1)
	}
	worth := o.Gain.Most(e.box)
	for _, b := range e.binding {
		worth = min(worth, e.mostGain(o.Gain, Affine{b.constant, e.terms[b.first:b.end]}, b.size))
	}
	return worth
}

// A limit is an amount that must not be positive, with its terms in the editor's, and the size of its constant.
type limit struct {
	constant, size float64
	first, end     int
}

// eachLimit is eachRival, and also visits the option's conditions.
func (e *Editor) eachLimit(f *Follower, o *Option, visit func(lead Affine, size float64)) {
	for _, need := range o.Needs {
		visit(Affine{-need.Limit, need.Terms}, 0)
	}
	e.eachRival(f, o, visit)
}

// narrow shrinks the box to where the option can be taken, and notes the limits that still bind. It reports false if that is nowhere.
func (e *Editor) narrow(f *Follower, o *Option) bool {
	possible := true
	e.binding, e.terms = e.binding[:0], e.terms[:0]
	e.eachLimit(f, o, func(lead Affine, size float64) {
		if least, parts := lead.Least(e.box); !possible || Exceeds(least, 2*(size+parts)) {
			possible = false
			return
		}
		if lead.Most(e.box) <= 0 {
			return
		}
		if len(lead.Terms) > 1 {
			e.binding = append(e.binding, limit{lead.Const, size, len(e.terms), len(e.terms) + len(lead.Terms)})
			e.terms = append(e.terms, lead.Terms...)
		}
		for j, t := range lead.Terms {
			span, root, step := e.box[t.Var], e.root(lead, size+math.Abs(lead.Const), j), e.market.Steps[t.Var]
			if t.Coef > 0 {
				span.Upper = max(span.Lower, min(span.Upper, FloorTo(root, step)))
			} else {
				span.Lower = min(span.Upper, max(span.Lower, CeilTo(root, step)))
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

// TypicalGain is the mean, over the followers that matter, of the spread of their options' worths.
func (m *Market) TypicalGain() float64 {
	sum, count := 0.0, 0.0
	for _, f := range m.Followers {
		least, most := math.Inf(1), math.Inf(-1)
		for i := range f.Options {
			if o := &f.Options[i]; !o.Barred() {
				least, most = min(least, o.Worth), max(most, o.Worth)
			}
		}
		if most > least {
			sum, count = sum+most-least, count+1
		}
	}
	if count == 0 {
		return 1
	}
	return sum / count
}
