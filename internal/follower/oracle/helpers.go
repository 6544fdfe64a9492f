package oracle

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// RespondAfresh is Respond with the helpers at their true values, whatever the point says of them.
func (o *Oracle) RespondAfresh(ctx context.Context, point []float64) (Response, error) {
	b := o.Program
	point = pieces.Filled(b, point)
	search, err := pieces.Favourable(b, point)
	if err != nil {
		return Response{}, err
	}
	responder := o
	if search != nil { // the leader's rows say nothing until the answers are known
		indifferent, copied := *b, *o
		indifferent.Leader.Objective, indifferent.Leader.Constraints = models.Expr{}, nil
		copied.Program, responder = &indifferent, &copied
	}
	r, err := responder.Respond(ctx, point)
	r.Point = pieces.Filled(b, r.Point)
	if err != nil || r.Point == nil || search == nil {
		return r, err
	}
	r.Kept = o.keeps(r.Point)
	if !slices.ContainsFunc(r.Ties, func(ties *Ties) bool { return len(ties.list) != 1 }) {
		return r, nil
	}
	best, unbounded, err := o.among(ctx, r.Ties, r.Point, search)
	if best != nil && o.keeps(best) {
		r.Point, r.Kept = best, true
	}
	r.Unbounded = unbounded && r.Kept
	return r, err
}

// Extreme moves a point, whose answers are best ones, to those at which sign times one of the leader's
// expressions is greatest, with the helpers at their true values. It is nil if there is no greatest.
func (o *Oracle) Extreme(ctx context.Context, all []*Ties, point []float64, e models.Expr, sign float64) ([]float64, error) {
	b := o.Program
	if !pieces.Reacts(b, e) {
		moved := slices.Clone(point)
		found, err := o.moveToExtreme(ctx, all, moved, e, sign)
		if !found {
			return nil, err
		}
		return pieces.Filled(b, moved), nil
	}
	scratch := slices.Clone(point)
	search, err := pieces.Adverse(b, e, sign, point, func(terms []models.Term) (numeric.Interval, error) {
		return o.rangeOver(ctx, all, scratch, models.Expr{Terms: terms})
	})
	if err != nil || search == nil {
		return point, err
	}
	worst, unbounded, err := o.among(ctx, all, point, search)
	switch {
	case err != nil || unbounded:
		return nil, err
	case worst == nil:
		return nil, errUnsure
	}
	return worst, nil
}

// moveToExtreme is Extreme, in place, for an expression that is a sum over followers. It reports whether there is a greatest.
func (o *Oracle) moveToExtreme(ctx context.Context, all []*Ties, point []float64, e models.Expr, sign float64) (bool, error) {
	_, shares := o.Shares(e, -sign, point)
	for _, share := range shares {
		values, err := all[share.Follower].Least(ctx, share.Terms)
		if values == nil {
			return false, err
		}
		copy(point[o.Program.Followers[share.Follower].First:], values)
	}
	return true, nil
}

func (o *Oracle) rangeOver(ctx context.Context, all []*Ties, scratch []float64, e models.Expr) (numeric.Interval, error) {
	var ends [2]float64
	slack := 0.0
	for i, sign := range []float64{-1, 1} {
		found, err := o.moveToExtreme(ctx, all, scratch, e, sign)
		if err != nil {
			return numeric.Interval{}, err
		}
		ends[i] = sign * math.Inf(1)
		if found {
			ends[i], slack = e.Value(scratch), numeric.Vertex*e.Magnitude(scratch)
		}
	}
	if ends[1]-ends[0] <= slack {
		ends[1] = ends[0]
	}
	return numeric.Interval{Lower: ends[0], Upper: ends[1]}, nil
}

// among solves a search over the best answers, and moves the point there. It gives nil if that has no solution.
func (o *Oracle) among(ctx context.Context, all []*Ties, point []float64, search *pieces.Search) (_ []float64, unbounded bool, err error) {
	count, j := len(o.Program.Vars), newJoint(all)
	first := len(j.Columns)
	units := make([]float64, len(search.Vars))
	for i, v := range search.Vars {
		units[i] = 1
		column := models.Column{Lower: v.Lower, Upper: v.Upper}
		if v.Step > 0 {
			units[i], column = v.Step, models.Column{Lower: math.Round(v.Lower / v.Step), Upper: math.Round(v.Upper / v.Step), Integer: true}
		}
		j.AddColumn(column)
	}
	restate := func(e models.Expr) (float64, []models.Term) {
		followers, own := linear.Split(e.Terms, count)
		_, shares := o.Shares(models.Expr{Terms: followers}, 1, point)
		fixed, terms := j.restate(shares)
		for _, t := range own {
			terms = append(terms, linear.Term(t.Coef*units[t.Var-count], first+t.Var-count))
		}
		return fixed, terms
	}
	for _, c := range search.Rows {
		if fixed, terms := restate(c.Expr); len(terms) > 0 {
			j.AddRow(models.Row{Lower: numeric.Add(c.Lower, -fixed), Upper: numeric.Add(c.Upper, -fixed), Terms: terms})
		}
	}
	_, costs := restate(search.Objective)
	for _, term := range costs {
		j.Columns[term.Var].Cost = term.Coef
	}
	s := &searcher{Plain: tree.NewPlain(&j.MIP)}
	err = o.search(ctx, s, nil)
	if errors.Is(err, errUnsure) && s.Best != nil {
		err = nil
	}
	moved := slices.Clone(point)
	if err != nil || s.Best == nil || !j.read(s.Best, moved) {
		return nil, math.IsInf(s.Least, -1), err
	}
	return pieces.Filled(o.Program, moved), math.IsInf(s.Least, -1), nil
}
