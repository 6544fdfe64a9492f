package compile

import (
	"math"

	"bilc/lang"
)

// An extent encloses all the values that an expression may take in a loop.
type extent struct {
	// low and high bound a number, or each coefficient of an expression with variables.
	low, high        float64
	text, fraction   bool // it may be a string; it may not be whole
	leader, follower bool // it may hold such variables
	degree           int

	// At most one of these says more about where it comes from.
	exact  bool
	value  atom
	binder *lang.Binder
	table  *table
	among  *set // goes with binder
}

// safeMagnitude leaves room for any sum of such numbers to be finite.
const safeMagnitude = 1e150

func exactly(a atom) extent {
	if a.isText() {
		return extent{text: true, exact: true, value: a}
	}
	return extent{low: a.number(), high: a.number(), fraction: !isWhole(a.number()), exact: true, value: a}
}

// hull encloses both extents.
func hull(a, b extent) extent { return a.mixed(b, min(a.low, b.low), max(a.high, b.high)) }

func (e extent) mixed(other extent, low, high float64) extent {
	return extent{
		low: low, high: high, text: e.text || other.text, fraction: e.fraction || other.fraction,
		leader: e.leader || other.leader, follower: e.follower || other.follower, degree: max(e.degree, other.degree),
	}
}

func (e extent) isSameAs(other extent) bool {
	return e.exact && other.exact && e.value == other.value || e.binder != nil && e.binder == other.binder
}

func (e extent) isSafeNumber() bool {
	return !e.text && -safeMagnitude <= e.low && e.high <= safeMagnitude
}

func (e extent) magnitude() float64 { return max(-e.low, e.high) }

func (e extent) negated() extent { return e.mixed(e, -e.high, -e.low) }

// apply encloses the result of an operator, unless that may be an error.
func (e extent) apply(op string, other extent, bilinearOnly bool) (extent, bool) {
	if !e.isSafeNumber() || !other.isSafeNumber() {
		return extent{}, false
	}
	corners := func(operation func(a, b float64) float64) extent {
		a, b := operation(e.low, other.low), operation(e.low, other.high)
		c, d := operation(e.high, other.low), operation(e.high, other.high)
		return e.mixed(other, min(a, b, c, d), max(a, b, c, d))
	}
	result, ok := extent{}, true
	switch divides := other.low > 1/safeMagnitude || other.high < -1/safeMagnitude; op {
	case "+":
		result = corners(add)
	case "-":
		return e.apply("+", other.negated(), bilinearOnly)
	case "*":
		result = corners(multiply)
		result.degree = e.degree + other.degree
		ok = result.degree <= maxDegree && (!bilinearOnly || (!e.leader || !other.leader) && (!e.follower || !other.follower))
	case "/":
		result, ok = corners(divide), divides
		result.fraction = true
	case "%":
		result, ok = e.mixed(other, -other.magnitude(), other.magnitude()), divides && !e.fraction && !other.fraction
	case "^":
		if e.degree > 0 {
			square, ok := e.apply("*", e, bilinearOnly)
			return square, ok && other.exact && other.low == 2
		}
		ok = other.exact && !other.fraction && other.low >= 0
		size := math.Pow(e.magnitude(), other.low)
		result = e.mixed(e, -size, size)
	}
	if result.degree > 0 { // unlike terms do not add up, so keep the bounds of each
		size := max(result.magnitude(), e.magnitude(), other.magnitude())
		result.low, result.high = -size, size
	}
	return result, ok && result.isSafeNumber()
}

// extent encloses the members of a set of single values.
func (s *set) extent() extent {
	if s.isRange {
		return extent{low: s.first, high: s.first + max(s.count()-1, 0), among: s}
	}
	if s.bounds == nil {
		s.bounds = new(hullOf(s.members))
		s.bounds.among = s
	}
	return *s.bounds
}

func hullOf(values []atom) extent {
	if len(values) == 0 {
		return extent{}
	}
	e := exactly(values[0])
	for _, value := range values {
		e = hull(e, exactly(value))
	}
	return e
}

// extentOf encloses the entries of a built table, unless its default is unknown.
func (g *grounder) extentOf(t *table) (extent, bool) {
	if t.decl.Kind == lang.VarDecl {
		isLeader := t.decl.Block.Kind == lang.LeaderDecl
		return extent{low: -1, high: 1, leader: isLeader, follower: !isLeader, degree: 1}, true
	}
	if t.extent != nil {
		return *t.extent, true
	}
	e := hullOf(t.values)
	for _, expr := range t.exprs {
		size := math.Abs(expr.Const)
		e.degree = max(e.degree, degreeOf(expr))
		for _, monomial := range expr.Monomials {
			size = max(size, math.Abs(monomial.Coef))
		}
		for _, term := range expr.Terms {
			size = max(size, math.Abs(term.Coef))
			e.leader, e.follower = e.leader || term.Var < g.leaderEnd, e.follower || term.Var >= g.leaderEnd
		}
		for _, product := range expr.Products {
			size, e.leader, e.follower = max(size, math.Abs(product.Coef)), true, true
		}
		e.low, e.high = min(e.low, -size), max(e.high, size)
	}
	fallback, constant := g.constantDefault(t)
	if !constant {
		return extent{}, false
	}
	if t.partial {
		e = hull(e, exactly(fallback))
	}
	if fallback == 0 {
		e.table = t
	}
	t.extent = &e
	return e, true
}
