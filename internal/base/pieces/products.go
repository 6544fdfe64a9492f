package pieces

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strings"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// mostDigits is the most binary digits into which a discrete factor is taken apart.
const mostDigits = 30

// linearised puts nodes in place of the products that have a bounded discrete factor. It leaves those of a
// leader's variable and a follower's, which the methods know, and refuses what stays of too high a degree.
func (l *lowerer) linearised(owner int, p poly, isObjective bool) poly {
	if !slices.ContainsFunc(p, func(m models.Monomial) bool { return len(m.Factors) > 1 }) {
		return p
	}
	// If a part of a square stays quadratic, so does the rest, which keeps it convex.
	kept := map[int]bool{}
	for _, m := range p {
		if f := m.Factors; len(f) == 2 && l.mayStay(owner, f) && !l.isNative(owner, f) && (!l.isBounded(owner, f[0]) || !l.isBounded(owner, f[1])) {
			kept[f[0]], kept[f[1]] = true, true
		}
	}
	p = slices.Clone(p)
	for i, m := range p {
		if f := m.Factors; len(f) > 2 || len(f) == 2 && (!kept[f[0]] || !kept[f[1]]) {
			p[i].Factors = l.reduced(owner, m, isObjective)
		}
	}
	return normal(p)
}

// mayStay reports whether a product can be left to the methods for quadratic terms, where it lacks bounds.
func (l *lowerer) mayStay(owner int, factors []int) bool {
	return owner == models.Leader || !slices.ContainsFunc(factors, func(v int) bool { return !l.isLeaders(v) })
}

// isNative reports whether two factors end up as a leader's variable and a follower's.
func (l *lowerer) isNative(owner int, f []int) bool {
	return len(f) == 2 && l.isLeaders(f[0]) != l.isLeaders(f[1]) &&
		(owner != models.Leader || !slices.ContainsFunc(f, func(v int) bool { return isNode(v) && !l.isLeaders(v) }))
}

func (l *lowerer) reduced(owner int, m models.Monomial, isObjective bool) []int {
	var leaders, others []int
	for _, v := range m.Factors {
		if l.isLeaders(v) {
			leaders = append(leaders, v)
		} else {
			others = append(others, v)
		}
	}
	at := Origin{"product", m.Span}
	f := sorted(l.merged(models.Leader, leaders, at), l.merged(owner, others, at)...)
	if len(f) > 2 && owner == models.Leader && !l.isFollowersSquare(m.Factors) {
		f = l.spread(f, at)
	}
	if len(f) > 1 && owner == models.Leader && !l.isNative(owner, f) && !l.isFollowersSquare(f) {
		f = l.merged(owner, f, at)
	}
	isSquare := len(f) == 3 && (owner == models.Leader && l.isFollowersSquare(f) || owner != models.Leader && isObjective && l.isWeighted(f, owner))
	if len(f) > 2 && !isSquare {
		panic(&models.Refusal{
			Span: spanAt(m.Span), Message: "more than two variables are multiplied: " + strings.Join(list.Map(m.Factors, l.name), " * "),
			Hint: "all but two factors must be discrete and bounded; only a square in a follower's objective may be weighted by a leader's variable",
		})
	}
	return f
}

func (l *lowerer) name(v int) string {
	if isNode(v) {
		return l.node(v).Name + "(...)"
	}
	return l.source.VarName(v)
}

// isWeighted recognises a leader's factor times two of a follower's.
func (l *lowerer) isWeighted(f []int, follower int) bool {
	owners := list.Map(f, l.owner)
	slices.Sort(owners)
	return follower != models.Leader && slices.Equal(owners, []int{models.Leader, follower, follower})
}

// isFollowersSquare recognises a weighted square of a follower's objective.
func (l *lowerer) isFollowersSquare(f []int) bool {
	if len(f) != 3 || isNode(f[2]) || !l.isWeighted(f, l.owner(f[2])) {
		return false
	}
	_, found := slices.BinarySearchFunc(l.source.Followers[l.owner(f[2])].Objective.Monomials, f,
		func(m models.Monomial, f []int) int { return slices.Compare(m.Factors, f) })
	return found
}

// spread writes z x y, with a binary z, as (z x)(z y), so that a square stays one.
func (l *lowerer) spread(f []int, at Origin) []int {
	i := slices.IndexFunc(f, l.isBinary)
	if i < 0 || len(f) != 3 || slices.ContainsFunc(f, func(v int) bool { return !l.isBounded(models.Leader, v) }) {
		return f
	}
	return sorted(list.Map(slices.Delete(slices.Clone(f), i, i+1), func(v int) int { return l.product(f[i], v, at) }))
}

func (l *lowerer) isBinary(v int) bool {
	return l.step(v) == 1 && l.declared.of(v) == numeric.Interval{Upper: 1}
}

// merged multiplies each bounded discrete factor into another factor, those with the fewest values first.
func (l *lowerer) merged(owner int, f []int, at Origin) []int {
	f = slices.CompactFunc(slices.Clone(f), func(a, b int) bool { return a == b && l.isBinary(a) })
	for len(f) > 1 {
		slices.SortStableFunc(f, func(a, b int) int { return cmp.Compare(l.steps(owner, a), l.steps(owner, b)) })
		other := len(f) - 1
		for other > 0 && owner == models.Leader && !l.isBounded(owner, f[other]) {
			other--
		}
		if other == 0 || l.steps(owner, f[0]) >= 1<<mostDigits {
			break
		}
		f[other] = l.product(f[0], f[other], at)
		f = f[1:]
	}
	return sorted(f)
}

func (l *lowerer) product(discrete, other int, at Origin) int {
	return l.enter(node{kind: product, args: []poly{single(discrete), single(other)}, Origin: at})
}

func (l *lowerer) span(owner, v int) numeric.Interval {
	return numeric.Interval{Lower: numeric.Ceil(-l.bound(owner, single(v).scaled(-1)), l.step(v)), Upper: numeric.Floor(l.bound(owner, single(v)), l.step(v))}
}

func (l *lowerer) isBounded(owner, v int) bool { return l.span(owner, v).Bounded() }

// steps counts the steps between a factor's bounds. It is infinite for a continuous one.
func (l *lowerer) steps(owner, v int) float64 {
	if l.step(v) == 0 {
		return math.Inf(1)
	}
	values := l.span(owner, v)
	return math.Round((values.Upper - values.Lower) / l.step(v))
}

// multiply ties a helper to its product: by McCormick's rows, which are exact if a factor is at a bound, or else digit by digit.
func (l *lowerer) multiply(h *helper, n node, s side) {
	d, x, value, label := n.args[0], n.args[1], single(h.column), l.label(h.use)
	discrete := d[0].Factors[0]
	ends, steps := l.span(h.owner, discrete), l.steps(h.owner, discrete)
	xEnds := numeric.Interval{Lower: -l.mustBound(h.owner, x.scaled(-1), label), Upper: l.mustBound(h.owner, x, label)}
	// corner is the plane that meets d x where d is a or x is b.
	corner := func(a, b float64) poly { return x.scaled(a).plus(b, d).shifted(-multiply(a, b)) }
	if s&above != 0 {
		l.atMostZero(h.owner, label, corner(ends.Lower, xEnds.Lower).plus(-1, value))
		l.atMostZero(h.owner, label, corner(ends.Upper, xEnds.Upper).plus(-1, value))
	}
	if s&below != 0 {
		l.atMostZero(h.owner, label, value.plus(-1, corner(ends.Lower, xEnds.Upper)))
		l.atMostZero(h.owner, label, value.plus(-1, corner(ends.Upper, xEnds.Lower)))
	}
	if steps <= 1 {
		if ends != l.declared.of(discrete) {
			l.addRow(h.owner, label, d, ends.Lower, ends.Upper)
		}
		return
	}
	sum := x.scaled(ends.Lower)
	for k, bit := range l.digits(h.owner, d.shifted(-ends.Lower).scaled(1/l.step(discrete)), bits.Len(uint(steps)), n.Origin) {
		sum = sum.plus(math.Ldexp(l.step(discrete), k), single(l.product(bit, x[0].Factors[0], n.Origin)))
	}
	lower, upper := math.Inf(-1), math.Inf(1)
	if s&above != 0 {
		upper = 0
	}
	if s&below != 0 {
		lower = 0
	}
	l.addRow(h.owner, label, sum.plus(-1, value), lower, upper)
}

// digits gives the nodes of a whole number's binary digits.
func (l *lowerer) digits(owner int, count poly, size int, at Origin) (all []int) {
	rest, isNew := count, false
	for k := range size {
		all = append(all, l.enter(node{kind: digit, args: []poly{count}, index: k, Origin: at}))
		u := use{all[k], owner}
		isNew = isNew || l.byUse[u] == nil
		l.helper(u).sides = exact
		rest = rest.plus(-math.Ldexp(1, k), single(l.helper(u).column))
	}
	if isNew {
		l.addRow(owner, l.label(use{all[0], owner}), rest, 0, 0)
	}
	return all
}
