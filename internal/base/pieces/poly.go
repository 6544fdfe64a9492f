package pieces

import (
	"encoding/binary"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// A poly is a sum of monomials, sorted by their factors, with no repeat and no zero. A constant has no factor.
// It is never changed once made.
type poly []models.Monomial

func constant(c float64) poly { return normal(poly{{Coef: c}}) }

func single(v int) poly { return poly{{Factors: []int{v}, Coef: 1}} }

func fromExpr(e models.Expr) poly {
	p, factors := make(poly, 0, 1+len(e.Terms)+len(e.Products)+len(e.Monomials)), make([]int, len(e.Terms))
	p = append(p, models.Monomial{Coef: e.Const})
	for i, t := range e.Terms {
		factors[i] = t.Var
		p = append(p, models.Monomial{Factors: factors[i : i+1 : i+1], Coef: t.Coef})
	}
	for _, product := range e.Products {
		p = append(p, models.Monomial{Factors: []int{product.Leader, product.Follower}, Coef: product.Coef, Span: product.Span})
	}
	return normal(append(p, e.Monomials...))
}

// expr sorts the monomials into the fields of an expression.
func (p poly) expr(leaderEnd int) (e models.Expr) {
	for _, m := range p {
		switch f := m.Factors; {
		case len(f) == 0:
			e.Const = m.Coef
		case len(f) == 1:
			e.Terms = append(e.Terms, models.Term{Var: f[0], Coef: m.Coef})
		case len(f) == 2 && IsProduct(f[0], f[1], leaderEnd):
			e.Products = append(e.Products, models.Product{Leader: f[0], Follower: f[1], Coef: m.Coef, Span: m.Span})
		default:
			e.Monomials = append(e.Monomials, m)
		}
	}
	e.Terms, e.Products, e.Monomials = slices.Clip(e.Terms), slices.Clip(models.MergeProducts(e.Products)), slices.Clip(e.Monomials)
	return e
}

// IsProduct reports whether two factors, in ascending order, belong in a models.Product.
func IsProduct(x, y, leaderEnd int) bool { return x < leaderEnd && leaderEnd <= y && y < First }

// normal sorts and merges in place.
func normal(p poly) poly {
	slices.SortStableFunc(p, func(a, b models.Monomial) int { return slices.Compare(a.Factors, b.Factors) })
	merged := p[:0]
	for i := 0; i < len(p); {
		sum := p[i]
		for i++; i < len(p) && slices.Equal(p[i].Factors, sum.Factors); i++ {
			sum.Coef = add(sum.Coef, p[i].Coef)
		}
		if sum.Coef != 0 {
			merged = append(merged, sum)
		}
	}
	return slices.Clip(merged)
}

// add and multiply keep short decimals short.
func add(a, b float64) float64 {
	if numeric.Add(a, b) == 0 {
		return 0
	}
	return numeric.Less(a, -b)
}

func multiply(a, b float64) float64 {
	product := numeric.Times(a, b)
	if math.Abs(a) == 1 || math.Abs(b) == 1 || product == math.Trunc(product) {
		return product
	}
	return numeric.Shortest(product, numeric.OneRounding*math.Abs(product))
}

// plus is p + k q.
func (p poly) plus(k float64, q poly) poly {
	sum := append(make(poly, 0, len(p)+len(q)), p...)
	for _, m := range q {
		m.Coef = multiply(k, m.Coef)
		sum = append(sum, m)
	}
	return normal(sum)
}

func (p poly) scaled(k float64) poly { return poly{}.plus(k, p) }

func (p poly) shifted(c float64) poly { return p.plus(1, constant(c)) }

// complement is 1 - p.
func (p poly) complement() poly { return constant(1).plus(-1, p) }

func (p poly) times(q poly) poly {
	var product poly
	for _, a := range p {
		for _, b := range q {
			a := models.Monomial{Factors: sorted(a.Factors, b.Factors...), Coef: multiply(a.Coef, b.Coef), Span: a.Span}
			product = append(product, a)
		}
	}
	return normal(product)
}

func sorted(factors []int, more ...int) []int {
	all := slices.Concat(factors, more)
	slices.Sort(all)
	return all
}

// split gives the constant and the rest.
func (p poly) split() (float64, poly) {
	if len(p) > 0 && len(p[0].Factors) == 0 {
		return p[0].Coef, p[1:]
	}
	return 0, p
}

// lone recognises c + coef * v.
func (p poly) lone() (v int, coef float64, ok bool) {
	if _, rest := p.split(); len(rest) == 1 && len(rest[0].Factors) == 1 {
		return rest[0].Factors[0], rest[0].Coef, true
	}
	return 0, 0, false
}

func (p poly) has(test func(v int) bool) bool {
	return slices.ContainsFunc(p, func(m models.Monomial) bool { return slices.ContainsFunc(m.Factors, test) })
}

// renamed puts other variables in place of the factors.
func (p poly) renamed(rename func(v int) int) poly {
	q := slices.Clone(p)
	for i, m := range q {
		q[i].Factors = make([]int, len(m.Factors))
		for j, v := range m.Factors {
			q[i].Factors[j] = rename(v)
		}
		slices.Sort(q[i].Factors)
	}
	return normal(q)
}

// substituted puts expressions in place of the factors.
func (p poly) substituted(value func(v int) poly) poly {
	var sum poly
	for _, m := range p {
		term := poly{{Coef: m.Coef, Span: m.Span}}
		for _, v := range m.Factors {
			term = term.times(value(v))
		}
		sum = append(sum, term...)
	}
	return normal(sum)
}

func (p poly) appendKey(key []byte) []byte {
	key = binary.AppendUvarint(key, uint64(len(p)))
	for _, m := range p {
		key = binary.AppendUvarint(binary.BigEndian.AppendUint64(key, math.Float64bits(m.Coef)), uint64(len(m.Factors)))
		for _, v := range m.Factors {
			key = binary.AppendUvarint(key, uint64(v))
		}
	}
	return key
}
