package quadratic

import (
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/poly"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A square is a weight times a column's square. The column above stands for that square, and lies above its tangents.
type square struct {
	weight      float64
	base, above int
	size        float64 // of the base
}

// A curve is a convex function: the objective, or a row's left side.
type curve struct {
	squares []square
	// flat is the function with the columns above in place of the squares, and limit is its greatest value: +Inf for the objective.
	flat    models.Expr
	limit   float64
	implied bool
}

// relax returns the linear relaxation of a convex program, with its curves. It has more columns than the program.
func relax(p *Program) (*models.MIP, []curve) {
	q := p.Clone()
	var curves []curve
	if len(p.Objective.Monomials) > 0 {
		c := q.flatten(p.Objective, math.Inf(1))
		q.Objective, curves = c.flat, append(curves, c)
	}
	for i, row := range p.Rows {
		if len(row.Expr.Monomials) > 0 {
			c := q.flatten(poly.Scale(row.Sign(), row.Expr), max(row.Sign()*row.Lower, row.Sign()*row.Upper))
			c.implied = row.Implied
			q.Rows[i], curves = Row{Name: row.Name, Expr: c.flat, Lower: math.Inf(-1), Upper: c.limit}, append(curves, c)
		}
	}
	return q.Linear(), curves
}

// flatten gives each square of a convex expression its columns. A square takes in the linear terms of its pivot, unless
// that would centre it far away, so that (x - 1000)^2 is not the difference of two large numbers.
func (p *Program) flatten(e models.Expr, limit float64) curve {
	const far = 100
	c, rest := curve{limit: limit}, map[int]float64{}
	for _, t := range e.Terms {
		rest[t.Var] = t.Coef
	}
	var flat poly.Sum
	flat.Add(1, models.Expr{Const: e.Const, Terms: e.Terms})
	squares, _ := poly.Squares(e.Monomials)
	for _, s := range squares {
		sum := models.Expr{Const: rest[s.Pivot] / (2 * s.Weight), Terms: s.Terms}
		size := models.Expr{Terms: s.Terms}.Magnitude(p.Sizes)
		if math.Abs(sum.Const) > far*size {
			sum.Const = 0
		}
		for _, t := range s.Terms {
			rest[t.Var] -= 2 * s.Weight * sum.Const * t.Coef
			flat.AddProduct(-2*s.Weight*sum.Const*t.Coef, nil, t.Var)
		}
		flat.AddProduct(-s.Weight*sum.Const*sum.Const, nil)
		size = max(size, math.Abs(sum.Const))
		base := p.AddColumn(models.Column{Lower: math.Inf(-1), Upper: math.Inf(1)}, size)
		p.AddRow("", 0, poly.Plus(sum, -1, poly.Variable(1, base)), 0)
		added := square{s.Weight, base, p.AddColumn(models.Column{Upper: math.Inf(1)}, size*size), size}
		for _, at := range []float64{-size, size} {
			cut := added.tangent(at)
			p.AddRow("", math.Inf(-1), models.Expr{Terms: cut.Terms}, cut.Upper)
		}
		flat.AddProduct(s.Weight, nil, added.above)
		c.squares = append(c.squares, added)
	}
	c.flat = flat.Expr()
	return c
}

// tangent is 2 at base - above <= at^2. It is loosened by the round-off in its right side.
// It holds everywhere, but is quicker to make again than to find among its many near copies in a pool.
func (s square) tangent(at float64) tree.Cut {
	return tree.Cut{Terms: []models.Term{linear.Term(2*at, s.base), linear.Term(-1, s.above)}, Upper: math.Nextafter(at*at, math.Inf(1)), Local: true}
}

func (s square) shortfall(x []float64) float64 {
	return s.weight * max(0, x[s.base]*x[s.base]-x[s.above])
}

// shortfall is by how much the relaxation understates the function, or for a row by how much that breaks it.
func (c *curve) shortfall(x []float64) (sum float64) {
	for _, s := range c.squares {
		sum += s.shortfall(x)
	}
	if math.IsInf(c.limit, 1) {
		return sum
	}
	return max(0, sum+c.flat.Value(x)-c.limit)
}

// separate proposes tangents to the squares that account for most of the shortfall.
func (c *curve) separate(t *tree.Tree) {
	total := c.shortfall(t.X)
	for _, s := range c.squares {
		if total > 0 && s.shortfall(t.X) >= total/float64(4*len(c.squares)) {
			t.Propose(s.tangent(t.X[s.base]))
		}
	}
	t.Spend(20 * len(c.squares))
}

// separateRay proposes tangents that are steeper than the ray, to each square that grows along it.
func (c *curve) separateRay(t *tree.Tree) {
	for _, s := range c.squares {
		if rate := t.Ray[s.base]; rate != 0 {
			t.Propose(s.tangent(math.Copysign(max(2*s.size, 4*t.Ray[s.above]/math.Abs(rate)), rate)))
		}
	}
}

// touch proposes the tangents at a point, and their sum. If the point is the node's optimum, that sum alone proves it.
func (c *curve) touch(t *tree.Tree, at []float64) {
	sum := tree.Cut{Local: true}
	for _, s := range c.squares {
		cut := s.tangent(at[s.base])
		sum.Terms, sum.Upper = linear.Append(sum.Terms, cut.Terms, s.weight), sum.Upper+s.weight*cut.Upper
		t.Propose(cut)
	}
	if len(c.squares) > 1 {
		sum.Terms = models.MergeTerms(sum.Terms)
		t.Propose(sum)
	}
}

// lift extends a point of the program by the bases of the squares.
func lift(mip *models.MIP, rows int, point []float64) []float64 {
	lifted := slices.Grow(slices.Clone(point), len(mip.Columns))[:len(mip.Columns)]
	clear(lifted[len(point):])
	for _, row := range mip.Rows[rows:] {
		if row.Lower == row.Upper {
			lifted[row.Terms[len(row.Terms)-1].Var] = linear.Dot(row.Terms, lifted) - row.Lower
		}
	}
	return lifted
}
