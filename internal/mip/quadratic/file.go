package quadratic

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/poly"
	"bilc/internal/format/mipfile"
	"bilc/models"
)

// File lays the program out for another solver, with each pair as an SOS1 set. Its first columns are the program's.
// To maximise, it changes the objective's sign.
func (p *Program) File(name string, sense models.Sense, comment ...string) (*mipfile.File, error) {
	q, extras := p.Clone(), mipfile.Extras{}
	for _, pair := range p.Pairs {
		extras.Sets = append(extras.Sets, [2]int{q.zeroAt(pair[0]), q.zeroAt(pair[1])})
	}
	q.Objective = poly.Scale(sense.Sign(), q.Objective)
	extras.Objective = q.Objective.Monomials
	for _, row := range q.Rows {
		extras.Rows = append(extras.Rows, row.Expr.Monomials)
	}
	mip := q.Linear()
	mip.Name, mip.Sense, mip.Comment = name, sense, comment
	file, err := mipfile.New(mip)
	if err != nil {
		return nil, err
	}
	file.PutColumnsInRows()
	return file, file.Extend(extras)
}

// zeroAt returns a column that is 0 where the side holds.
func (p *Program) zeroAt(s Side) int {
	if s.Value == 0 {
		return s.Column
	}
	sign, from := 1.0, p.Columns[s.Column]
	if s.Value == from.Upper {
		sign = -1
	}
	column := models.Column{Name: "room." + from.Name, Upper: math.Inf(1)}
	if sign > 0 && s.Value != from.Lower {
		column.Lower = math.Inf(-1)
	}
	room := p.AddColumn(column, p.Sizes[s.Column])
	p.AddRow(column.Name, s.Value, poly.Plus(poly.Variable(1, s.Column), -sign, poly.Variable(1, room)), s.Value)
	return room
}

// WithoutFarPairs settles each pair of which one side is a huge bound that the linear rows and the pairs can't reach.
// Such a number, written for "no limit", derails SOS1 sets in a solver with absolute tolerances. The work limits all the proofs together.
func (p *Program) WithoutFarPairs(ctx context.Context, work int64) (*Program, error) {
	const far = 1e4
	q := p.Clone()
	q.Pairs = nil
	for _, pair := range p.Pairs {
		side, unreached := pair[0], false
		if work > 0 && math.Abs(side.Value) > far*p.Sizes[side.Column] {
			probe := p.Clone()
			probe.Columns[side.Column].Lower, probe.Columns[side.Column].Upper = side.Value, side.Value
			known := probe.Fixed()
			probe.Rewrite(func(e models.Expr) models.Expr { return poly.Fix(e, known) })
			probe.Objective, probe.Rows = models.Expr{}, slices.DeleteFunc(probe.Rows, func(r Row) bool { return len(r.Expr.Monomials) > 0 })
			reached, err := Minimize(ctx, probe, work)
			work, unreached = work-reached.Work, err == nil && reached.Point == nil
		}
		if !unreached {
			q.Pairs = append(q.Pairs, pair)
			continue
		}
		q.Columns[pair[1].Column].Lower, q.Columns[pair[1].Column].Upper = pair[1].Value, pair[1].Value
	}
	return q, ctx.Err()
}

// FarPair finds a side so far out that the digits of ordinary values are lost beside it.
func (p *Program) FarPair() (side Side, found bool) {
	const far = 1e6
	for _, pair := range p.Pairs {
		if math.Abs(pair[0].Value) > far*p.Sizes[pair[0].Column] {
			return pair[0], true
		}
	}
	return side, false
}

// BoundFactors gives the factors of products the bounds that they lack, where the convex rows imply some. A global solver can't
// finish without them. The work limits all the solves together.
func (p *Program) BoundFactors(ctx context.Context, work int64) error {
	const room = 0.01 // against the solves' tolerances
	convex := &Program{Columns: p.Columns, Sizes: p.Sizes}
	factors := map[int]bool{}
	for _, row := range p.Rows {
		if row.Convex() {
			convex.Rows = append(convex.Rows, row)
			continue
		}
		for _, m := range row.Expr.Monomials {
			factors[m.Factors[0]], factors[m.Factors[1]] = true, true
		}
	}
	for j := range p.Columns {
		for k, bound := range []*float64{&p.Columns[j].Lower, &p.Columns[j].Upper} {
			if sign := float64(1 - 2*k); factors[j] && math.IsInf(*bound, 0) && work > 0 && !p.Columns[j].Integer {
				convex.Objective = poly.Variable(sign, j)
				least, err := Minimize(ctx, convex, work)
				work -= least.Work
				if err == nil && numeric.IsFinite(least.Value) {
					*bound = sign * (least.Value - room*(math.Abs(least.Value)+p.Sizes[j]))
				}
			}
		}
	}
	return ctx.Err()
}

// Scaled is the program without its names, in units that suit a solver's absolute tolerances. It also returns each
// column's unit, and the objective's.
func (p *Program) Scaled() (scaled *Program, units []float64, unit float64) {
	const typical = 8 // a solver's tolerances are relative above 1
	power := func(size float64) float64 {
		if size == 0 {
			return 1
		}
		return math.Exp2(math.Round(math.Log2(size / typical)))
	}
	scaled = p.Clone()
	for j := range scaled.Columns {
		c, unit := &scaled.Columns[j], power(p.Sizes[j])
		if c.Integer {
			unit = 1
		}
		c.Name, c.Lower, c.Upper, scaled.Sizes[j], units = "", c.Lower/unit, c.Upper/unit, p.Sizes[j]/unit, append(units, unit)
	}
	scaled.Rewrite(func(e models.Expr) models.Expr {
		return poly.Substitute(e, func(j int) models.Expr { return poly.Variable(units[j], j) })
	})
	for i := range scaled.Rows {
		r := &scaled.Rows[i]
		size := power(scaled.Typical(r.Expr))
		r.Name, r.Expr, r.Lower, r.Upper = "", poly.Scale(1/size, r.Expr), r.Lower/size, r.Upper/size
	}
	for i := range scaled.Pairs {
		for k, side := range scaled.Pairs[i] {
			scaled.Pairs[i][k].Value /= units[side.Column]
		}
	}
	unit = power(scaled.Typical(scaled.Objective) / typical)
	scaled.Objective = poly.Scale(1/unit, scaled.Objective)
	return scaled, units, unit
}
