// Package analysis finds what is true of a bilevel program: its followers' classes, bounds on its variables, and structure.
//
// Throughout, x is the leader's variables and y one follower's. The follower minimises c(x)·y, with c
// affine in x. A price is a leader's variable in c, and a link is one in a follower's rows.
package analysis

import (
	"math"
	"slices"

	"bilc/internal/base/gauge"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Part is a bilevel program with its structure laid bare.
type Part struct {
	// Program has the variables and the solutions of the one analysed. Its followers' rows hold no fixed
	// variable of the leader, and those with none of the follower's own have passed to the leader.
	Program   *models.Bilevel
	Followers []Follower
	// Box encloses each variable. It may follow from the leader's rows and objective, so it belongs to
	// masters only: a follower's own problem has the declared bounds.
	Box []numeric.Interval
	// Margin is the amount by which an answer must beat those that differ in a Visible variable.
	Margin float64
	// Visible marks the variables in the leader's objective and rows.
	Visible []bool

	// Ceilings holds, for a price and an item, the most at which that item's follower would take it.
	Ceilings map[Pair]float64
	// ownProgram says that Program's variables are a copy, whose steps may be changed.
	ownProgram  bool
	natural     *gauge.Gauge
	definitions []definition
}

// A Pair is the two variables of a product.
type Pair struct{ Leader, Follower int }

// A Follower is one follower's structure.
type Follower struct {
	*models.Block
	Class Class
	// Cost is c(x): for each of its variables, an expression in the leader's.
	Cost  []models.Expr
	Links []int
	// Reserve is an answer whose cost is at most ReserveCost at any prices in the box. It is nil if
	// none is known.
	Reserve     []float64
	ReserveCost float64
	// Dearest is at least its cost anywhere in the master.
	Dearest float64
	// Blocking is nil unless its links interdict it.
	Blocking *Blocking
	// ByDuality says that the master holds its KKT conditions, and that it gets no cuts.
	ByDuality bool
}

// Priced reports whether the cost of the follower's variable j depends on the leader.
func (f *Follower) Priced(j int) bool { return len(f.Cost[j].Terms) > 0 }

// HasPrices reports whether any of its costs does.
func (f *Follower) HasPrices() bool { return len(f.Objective.Products) > 0 }

// CostOf is c(x)·values, as an expression in x.
func (f *Follower) CostOf(values []float64) models.Expr {
	var sum models.Expr
	for j, value := range values {
		if value == 0 {
			continue
		}
		sum.Const += f.Cost[j].Const * value
		for _, t := range f.Cost[j].Terms {
			sum.Terms = append(sum.Terms, models.Term{Var: t.Var, Coef: t.Coef * value})
		}
	}
	sum.Terms = models.MergeTerms(sum.Terms)
	return sum
}

// OwnCost is c(x)·y, as an expression in x and y.
func (f *Follower) OwnCost() models.Expr {
	var cost models.Expr
	for j, c := range f.Cost {
		if c.Const != 0 {
			cost.Terms = append(cost.Terms, models.Term{Var: f.First + j, Coef: c.Const})
		}
	}
	for _, product := range f.Objective.Products {
		product.Coef *= f.Sense.Sign()
		cost.Products = append(cost.Products, product)
	}
	return cost
}

// Analyze presolves a program, whose variables have those natural sizes, and finds each follower's class. It refuses a
// program that is outside the classes.
func Analyze(b *models.Bilevel, natural *gauge.Gauge, margin float64, depth Depth) (*Part, error) {
	if margin > 0 {
		depth = Links // what the leader can tell apart rests on its rows as they are written
	}
	b, definitions := presolve(b, natural, depth)
	p := &Part{Program: b, Margin: margin, Box: declaredBox(b), Visible: make([]bool, len(b.Vars)), natural: natural, definitions: definitions}
	see := func(v int) { p.Visible[v] = true }
	linear.EachVariable(b.Leader.Objective, see)
	for _, c := range b.Leader.Constraints {
		linear.EachVariable(c.Expr, see)
	}
	p.Followers = make([]Follower, len(b.Followers))
	for f := range b.Followers {
		p.Followers[f] = newFollower(&b.Followers[f])
		if err := p.classify(&p.Followers[f]); err != nil {
			return nil, err
		}
		p.Followers[f].Blocking = p.findBlocking(&p.Followers[f])
	}
	if margin > 0 {
		return p, p.checkMargin()
	}
	return p, nil
}

func newFollower(block *models.Block) Follower {
	f := Follower{Block: block, Dearest: math.Inf(1), Cost: make([]models.Expr, block.End-block.First)}
	sign := block.Sense.Sign()
	for _, t := range block.Objective.Terms {
		if t.Var >= block.First {
			f.Cost[t.Var-block.First].Const = sign * t.Coef
		}
	}
	for _, product := range block.Objective.Products {
		cost := &f.Cost[product.Follower-block.First]
		cost.Terms = append(cost.Terms, models.Term{Var: product.Leader, Coef: sign * product.Coef})
	}
	for _, c := range block.Constraints {
		linear.EachVariable(c.Expr, func(v int) {
			if v < block.First {
				f.Links = append(f.Links, v)
			}
		})
	}
	slices.Sort(f.Links)
	f.Links = slices.Compact(f.Links)
	return f
}

// Range encloses an expression's values over the box.
func (p *Part) Range(e models.Expr) numeric.Interval {
	sum := numeric.Point(e.Const)
	for _, t := range e.Terms {
		sum = sum.Plus(p.Box[t.Var].Scale(t.Coef))
	}
	for _, product := range e.Products {
		sum = sum.Plus(p.productRange(product))
	}
	return sum
}

func (p *Part) productRange(product models.Product) numeric.Interval {
	return p.Box[product.Leader].Times(p.Box[product.Follower]).Scale(product.Coef)
}

// Declared returns the follower's own bounds.
func (p *Part) Declared(f *Follower) (lower, upper []float64) {
	lower, upper = make([]float64, f.End-f.First), make([]float64, f.End-f.First)
	for j, v := range p.Program.Vars[f.First:f.End] {
		lower[j], upper[j] = v.Lower, v.Upper
	}
	return lower, upper
}

// eachRow visits the leader's rows and then the followers', with their owners.
func (p *Part) eachRow(visit func(owner int, c *models.Constraint)) {
	for i := range p.Program.Leader.Constraints {
		visit(models.Leader, &p.Program.Leader.Constraints[i])
	}
	for f := range p.Program.Followers {
		for i := range p.Program.Followers[f].Constraints {
			visit(f, &p.Program.Followers[f].Constraints[i])
		}
	}
}

// Own is the part of a row's terms that is in the follower's own variables.
func (f *Follower) Own(e models.Expr) []models.Term {
	_, own := linear.Split(e.Terms, f.First)
	return own
}

// Clone returns a part that a method may narrow for itself.
func (p *Part) Clone() *Part {
	clone := *p
	clone.Followers, clone.Box, clone.ownProgram = slices.Clone(p.Followers), slices.Clone(p.Box), false
	return &clone
}

// Origin is a point of zeros.
func (p *Part) Origin() []float64 { return make([]float64, len(p.Box)) }

// Some reports whether any follower passes a test.
func (p *Part) Some(test func(*Follower) bool) bool {
	for i := range p.Followers {
		if test(&p.Followers[i]) {
			return true
		}
	}
	return false
}

// Linked reports whether the follower has links.
func (f *Follower) Linked() bool { return len(f.Links) > 0 }

// Bilinear reports whether one of the follower's rows holds a product.
func (f *Follower) Bilinear() bool {
	return slices.ContainsFunc(f.Constraints, func(c models.Constraint) bool { return len(c.Expr.Products) > 0 })
}

func declaredBox(b *models.Bilevel) []numeric.Interval {
	box := make([]numeric.Interval, len(b.Vars))
	for v := range b.Vars {
		box[v] = numeric.Interval{Lower: b.Vars[v].Lower, Upper: b.Vars[v].Upper}
	}
	return box
}

// isLoose reports whether a range is so much wider than a variable's natural size that it may stand for none.
func isLoose(span numeric.Interval, size float64) bool {
	const wide = 1000
	return span.Upper-span.Lower > wide*size
}

func (p *Part) loose(v int) bool { return isLoose(p.Box[v], p.natural.Size(v)) }
