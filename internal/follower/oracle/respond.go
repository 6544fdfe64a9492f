package oracle

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A Response is what the followers do at given values of the leader's variables.
type Response struct {
	// Point has the leader's values and a best answer of each follower, or is nil if one has none.
	Point []float64
	// Stuck is then that follower.
	Stuck int
	// Kept reports whether Point keeps the leader's constraints. If not, no choice of best answers does.
	Kept bool
	// Unbounded reports that the leader's gain from ties has no limit. Point is then just one choice.
	Unbounded bool
	// Unsure reports that the numbers were too hard to tell for certain which choice suits the leader best.
	Unsure bool
	// Ties holds each follower's best answers.
	Ties []*Ties
}

// Respond lets every follower answer the leader's values in the point, and breaks their ties jointly
// in the leader's favour.
func (o *Oracle) Respond(ctx context.Context, point []float64) (Response, error) {
	return o.RespondAndChoose(ctx, point, nil)
}

// RespondAndChoose is Respond that also sets some of the leader's variables at their best. No follower may see those, and no
// product hold one.
func (o *Oracle) RespondAndChoose(ctx context.Context, point []float64, free []int) (Response, error) {
	point = slices.Clone(point)
	for _, v := range free {
		point[v] = 0
	}
	all, err := o.AllTies(ctx, point)
	if err != nil {
		return Response{}, err
	}
	r := Response{Point: point, Ties: all}
	for f, ties := range all {
		if ties.Best.Values == nil {
			return Response{Stuck: f, Ties: all}, nil
		}
		copy(r.Point[o.Program.Followers[f].First:], ties.Best.Values)
	}
	leader := &o.Program.Leader
	_, shares := o.Shares(leader.Objective, leader.Sense.Sign(), point)
	for _, share := range shares {
		values, err := all[share.Follower].Least(ctx, share.Terms)
		if err != nil {
			return Response{}, err
		}
		r.Unbounded = r.Unbounded || values == nil
		copy(r.Point[o.Program.Followers[share.Follower].First:], values)
	}
	r.Kept = o.keeps(r.Point)
	choice := slices.ContainsFunc(all, func(ties *Ties) bool { return len(ties.list) != 1 })
	if len(free) == 0 && (r.Kept && !r.Unbounded || !choice) {
		return r, nil
	}
	r.Kept = r.Kept && len(free) == 0
	return r, o.breakJointly(ctx, &r, shares, free)
}

func (o *Oracle) keeps(point []float64) bool {
	for i := range o.Program.Leader.Constraints {
		if o.Gauge.Excess(&o.Program.Leader.Constraints[i], point) > 0 {
			return false
		}
	}
	return true
}

// A joint MIP chooses one best answer for each follower, under the leader's constraints.
type joint struct {
	models.MIP
	ties  []*Ties
	first []int // each follower's first column: one for each listed answer, or else those of its face
	// free has the column of each of the leader's variables that is to be chosen.
	free map[int]int
	vars []models.Variable
}

func (o *Oracle) breakJointly(ctx context.Context, r *Response, objective []Share, free []int) error {
	j := newJoint(r.Ties)
	j.free, j.vars = map[int]int{}, o.Program.Vars
	for _, v := range free {
		j.free[v] = j.AddColumn(counting(j.vars[v].Lower, j.vars[v].Upper, 0, j.vars[v].Step))
	}
	for i := range o.Program.Leader.Constraints {
		c := &o.Program.Leader.Constraints[i]
		constant, shares := o.Shares(c.Expr, 1, r.Point)
		fixed, terms := j.restate(shares)
		terms = j.appendFree(terms, c.Expr, 1)
		if len(terms) > 0 {
			j.AddRow(models.Row{Name: c.Label.String(), Lower: c.Lower - constant - fixed, Upper: c.Upper - constant - fixed, Terms: terms})
		} else if o.Gauge.Excess(c, r.Point) > 0 {
			r.Unbounded = false
			return nil
		}
	}
	_, costs := j.restate(objective)
	for _, term := range j.appendFree(costs, o.Program.Leader.Objective, o.Program.Leader.Sense.Sign()) {
		j.Columns[term.Var].Cost = term.Coef
	}
	s := &searcher{Plain: tree.NewPlain(&j.MIP)}
	err := o.search(ctx, s, nil)
	r.Unbounded = math.IsInf(s.Least, -1)
	if errors.Is(err, errUnsure) {
		r.Unsure, err = true, nil
	}
	if err != nil || s.Best == nil {
		return err
	}
	if point := slices.Clone(r.Point); j.read(s.Best, point) && o.keeps(point) {
		r.Point, r.Kept = point, true
	} else {
		r.Unsure = true
	}
	return nil
}

func (j *joint) appendFree(terms []models.Term, e models.Expr, factor float64) []models.Term {
	for _, t := range e.Terms {
		if column, free := j.free[t.Var]; free {
			terms = append(terms, linear.Term(factor*t.Coef*cmp.Or(j.vars[t.Var].Step, 1), column))
		}
	}
	return terms
}

func newJoint(all []*Ties) *joint {
	j := &joint{ties: all}
	for _, ties := range all {
		first := len(j.Columns)
		j.first = append(j.first, first)
		switch {
		case ties.list == nil:
			ties.all().WithCost(make([]float64, len(ties.task.vars))).addTo(&j.MIP)
		case len(ties.list) > 1:
			one := models.Row{Name: "one_answer", Lower: 1, Upper: 1}
			for range ties.list {
				one.Terms = append(one.Terms, models.Term{Var: j.AddColumn(models.Column{Upper: 1, Integer: true}), Coef: 1})
			}
			j.AddRow(one)
		}
	}
	return j
}

// restate writes shares in the joint MIP's columns, measured from each follower's first listed answer.
func (j *joint) restate(shares []Share) (constant float64, terms []models.Term) {
	for _, share := range shares {
		list, first := j.ties[share.Follower].list, j.first[share.Follower]
		if list == nil {
			terms = append(terms, j.ties[share.Follower].task.inColumns(share.Terms, first)...)
			continue
		}
		base := linear.Dot(share.Terms, list[0])
		constant += base
		for k := 1; k < len(list); k++ {
			terms = append(terms, models.Term{Var: first + k, Coef: linear.Dot(share.Terms, list[k])}, models.Term{Var: first + k, Coef: -base})
		}
	}
	return constant, models.MergeTerms(terms)
}

// read copies the chosen answers into the point, and reports whether each is truly a best one.
func (j *joint) read(solution, point []float64) bool {
	for v, column := range j.free {
		point[v] = numeric.Round(solution[column]*cmp.Or(j.vars[v].Step, 1), j.vars[v].Step)
	}
	for f, ties := range j.ties {
		own, values := solution[j.first[f]:], ties.Best.Values
		if ties.list == nil {
			values = ties.task.valuesOf(own)
			if ties.task.Loosely().Saving(values, ties.Best.Values) > 0 {
				return false
			}
		} else if len(ties.list) > 1 {
			values = ties.list[max(0, slices.Index(own[:len(ties.list)], 1))]
		}
		copy(point[ties.task.block.First:], values)
	}
	return true
}

func shifted(terms []models.Term, by int) []models.Term {
	moved := slices.Clone(terms)
	for i := range moved {
		moved[i].Var += by
	}
	return moved
}
