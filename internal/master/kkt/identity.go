package kkt

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/mip/scale"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// The conditions make some quadratics 0: a variable times its stationarity, and a multiplier times its slack. Multiples of
// those may be added to an expression of the leader's, and the right ones cancel a price times a quantity (Ruiz and Conejo,
// 2009). They are the solution of a linear system with an equation for each product that is to go.

type product [3]int

func productOf(m models.Monomial) product {
	p := product{-1, -1, -1}
	copy(p[:], m.Factors)
	return p
}

// identities has the zeros, and for each product the zeros that hold it, with its coefficients there.
type identities struct {
	*Form
	zeros   []models.Expr
	holders map[product][]models.Term
	box     []numeric.Interval
}

func (f *Form) identities(box []numeric.Interval) *identities {
	s := &identities{Form: f, holders: map[product][]models.Term{}, box: box}
	for i := range f.followers {
		for _, zero := range f.followers[i].Zeros {
			for _, m := range zero.Monomials {
				s.holders[productOf(m)] = append(s.holders[productOf(m)], models.Term{Var: len(s.zeros), Coef: m.Coef})
			}
			s.zeros = append(s.zeros, zero)
		}
	}
	return s
}

// bent returns the monomials that keep sign times an expression from being convex. With the sign 0, that is all.
func bent(e models.Expr, sign float64) (all []models.Monomial) {
	for _, group := range poly.Connected(e.Monomials) {
		if sign == 0 || !poly.Convex(poly.Scale(sign, models.Expr{Monomials: group}).Monomials) {
			all = append(all, group...)
		}
	}
	return all
}

// hardness counts what is left for a global solver without bounds, what is left for one at all, and what needs digits.
func (s *identities) hardness(e models.Expr, sign float64) []int {
	counts := make([]int, 3)
	var rest models.Expr
	for _, m := range bent(e, sign) {
		if s.wholeFactor(m, s.box) >= 0 {
			counts[2]++
		} else {
			rest.Monomials = append(rest.Monomials, m)
		}
	}
	for _, m := range bent(rest, sign) {
		counts[1]++
		if slices.ContainsFunc(m.Factors, func(v int) bool { return !s.box[v].Bounded() }) {
			counts[0]++
		}
	}
	return counts
}

// straighten returns the expression, or one that is equal to it wherever the conditions hold and easier to bound.
func (s *identities) straighten(e models.Expr, sign float64) models.Expr {
	targets := bent(e, sign)
	if len(targets) == 0 {
		return e
	}
	// Each of these lets more products stay than the one before.
	own := func(m models.Monomial) bool {
		return s.isDecision(m.Factors[0]) && s.isDecision(m.Factors[len(m.Factors)-1])
	}
	whole := func(m models.Monomial) bool { return own(m) || s.wholeFactor(m, s.box) >= 0 }
	unpriced := func(m models.Monomial) bool { return whole(m) || m.Factors[len(m.Factors)-1] < len(s.source.Vars) }
	none := func(models.Monomial) bool { return false }
	stays := []func(models.Monomial) bool{none, own, whole, unpriced}

	best, least := e, s.hardness(e, sign)
	for first := 0; first < len(stays) && slices.Max(least) > 0; first++ {
		other, left := e, targets
		for _, stay := range stays[first:] {
			other, left = s.cancel(other, left, stay)
		}
		if hardness := s.hardness(other, sign); slices.Compare(hardness, least) < 0 {
			best, least = other, hardness
		}
	}
	return best
}

// cancel removes from an expression those of the targets that it can, and returns the others.
func (s *identities) cancel(e models.Expr, targets []models.Monomial, stays func(models.Monomial) bool) (models.Expr, []models.Monomial) {
	wanted := map[product]float64{}
	for _, m := range targets {
		wanted[productOf(m)] = m.Coef
	}
	var sum poly.Sum
	sum.Add(1, e)
	seen, gone := map[product]bool{}, map[product]bool{}
	for _, m := range targets {
		if seen[productOf(m)] || stays(m) {
			continue
		}
		products, zeros := s.reach(productOf(m), stays, seen)
		if multiples := s.solve(products, zeros, wanted); multiples != nil {
			for k, zero := range zeros {
				sum.Add(multiples[k], s.zeros[zero])
			}
			for _, p := range products {
				gone[p] = true
			}
		}
	}
	// What is left of a cancelled product is round-off, or the part of a convex term that was no target.
	result := sum.Expr()
	result.Monomials = slices.DeleteFunc(result.Monomials, func(m models.Monomial) bool { return gone[productOf(m)] })
	sum.Add(1, result)
	for _, m := range e.Monomials {
		if _, isTarget := wanted[productOf(m)]; gone[productOf(m)] && !isTarget {
			sum.AddProduct(m.Coef, m.Span, m.Factors...)
		}
	}
	return sum.Expr(), slices.DeleteFunc(slices.Clone(targets), func(m models.Monomial) bool { return gone[productOf(m)] })
}

// reach lists the products and zeros of the part of the system that holds one product.
func (s *identities) reach(from product, stays func(models.Monomial) bool, seen map[product]bool) (products []product, zeros []int) {
	products, seen[from] = []product{from}, true
	used := map[int]bool{}
	for next := 0; next != len(products); next++ { // the list grows on the way
		for _, holder := range s.holders[products[next]] {
			if used[holder.Var] {
				continue
			}
			used[holder.Var], zeros = true, append(zeros, holder.Var)
			for _, m := range s.zeros[holder.Var].Monomials {
				if p := productOf(m); !seen[p] && !stays(m) {
					seen[p], products = true, append(products, p)
				}
			}
		}
	}
	return products, zeros
}

// solve returns multiples of the zeros that cancel all the products, or nil.
func (s *identities) solve(products []product, zeros []int, wanted map[product]float64) []float64 {
	if zeros == nil {
		return nil
	}
	system, column := &models.MIP{}, map[int]int{}
	for _, zero := range zeros {
		column[zero] = system.AddColumn(models.Column{Lower: math.Inf(-1), Upper: math.Inf(1)})
	}
	for _, p := range products {
		row := models.Row{Lower: -wanted[p], Upper: -wanted[p]}
		for _, holder := range s.holders[p] {
			row.Terms = append(row.Terms, models.Term{Var: column[holder.Var], Coef: holder.Coef})
		}
		system.AddRow(row)
	}
	const pivotsEach = 10
	lp := simplex.New(system, scale.Sizes(system))
	if lp.Solve(math.Inf(1), pivotsEach*(len(zeros)+len(products))) != simplex.Optimal {
		return nil
	}
	lp.Refine()
	multiples := make([]float64, len(zeros))
	for k := range multiples {
		multiples[k] = numeric.Shortest(lp.X[k], numeric.RoundOff*math.Abs(lp.X[k]))
	}
	for _, row := range system.Rows {
		if residual := (models.Expr{Const: -row.Lower, Terms: row.Terms}); math.Abs(residual.Value(multiples)) > numeric.Exact*residual.Magnitude(multiples) {
			return nil
		}
	}
	return multiples
}
