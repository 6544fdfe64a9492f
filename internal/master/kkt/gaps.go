package kkt

import (
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/mip/quadratic"
	"bilc/models"
)

// Strengthen adds for each follower, or each game, that its duality gap is at most 0 (Kleinert, Labbé, Plein and Schmidt, 2021).
// Without that, a relaxation knows nothing of a pair until it is branched on. Products that aren't convex are replaced by
// their envelopes (McCormick, 1976).
func (f *Form) Strengthen() {
	var games poly.Groups
	for i := range f.followers {
		for _, v := range f.followers[i].others {
			if owner := f.source.Vars[v].Owner; owner != models.Leader {
				games.Join(i, owner)
			}
		}
	}
	gaps := make([]poly.Sum, len(f.followers))
	for i := range f.followers {
		gaps[games.Of(i)].Add(1, f.followers[i].Gap)
	}
	box := f.box()
	for i := range gaps {
		if gap := gaps[i].Expr(); len(gap.Terms)+len(gap.Monomials) > 0 {
			f.addGap("gap."+f.source.Followers[i].Label.String(), gap, box)
		}
	}
}

func (f *Form) addGap(name string, gap models.Expr, box []numeric.Interval) {
	var own, products []models.Monomial
	for _, m := range gap.Monomials {
		if len(m.Factors) == 2 && f.isDecision(m.Factors[0]) && f.isDecision(m.Factors[1]) {
			own = append(own, m)
		} else {
			products = append(products, m)
		}
	}
	if !poly.Convex(own) {
		return
	}
	planes := make([][]models.Expr, len(products))
	for k, m := range products {
		if planes[k] = f.planesBelow(m, box); planes[k] == nil {
			return
		}
	}
	var sum poly.Sum
	sum.Add(1, models.Expr{Const: gap.Const, Terms: gap.Terms, Monomials: own})
	for k, m := range products {
		if len(planes[k]) == 1 {
			sum.Add(1, planes[k][0])
			continue
		}
		above := f.AddColumn(models.Column{Name: name, Lower: math.Inf(-1), Upper: math.Inf(1)}, f.Typical(models.Expr{Monomials: []models.Monomial{m}}))
		sum.AddProduct(1, nil, above)
		for _, plane := range planes[k] {
			f.Rows = append(f.Rows, quadratic.Row{Name: name, Expr: poly.Plus(plane, -1, poly.Variable(1, above)), Lower: math.Inf(-1), Implied: true})
		}
	}
	f.Rows = append(f.Rows, quadratic.Row{Name: name, Expr: sum.Expr(), Lower: math.Inf(-1), Implied: true})
}

// planesBelow has a product's tangents at those corners of the box at which they lie below it.
func (f *Form) planesBelow(m models.Monomial, box []numeric.Interval) (planes []models.Expr) {
	if len(m.Factors) != 2 {
		return nil
	}
	u, v := m.Factors[0], m.Factors[1]
	ends := [2]float64{box[v].Lower, box[v].Upper}
	if m.Coef < 0 {
		ends[0], ends[1] = ends[1], ends[0]
	}
	for k, a := range []float64{box[u].Lower, box[u].Upper} {
		if b := ends[k]; math.Abs(a) <= farthest*f.Sizes[u] && math.Abs(b) <= farthest*f.Sizes[v] {
			var plane poly.Sum
			plane.AddProduct(m.Coef*b, nil, u)
			plane.AddProduct(m.Coef*a, nil, v)
			plane.AddProduct(-m.Coef*a*b, nil)
			planes = append(planes, plane.Expr())
		}
	}
	return planes
}
