package master

import (
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Repricing is the leader's problem once every answer and every link is fixed. Its first columns are
// the leader's variables. Rows that keep the answers best are added as they are needed.
type Repricing struct {
	MIP models.MIP

	part  *analysis.Part
	point []float64
}

// Reprice builds the repricing of the answers in the point.
func Reprice(p *analysis.Part, point []float64) *Repricing {
	r := newRepricing(p, point)
	box := slices.Clone(p.Box[:p.Program.Leader.End])
	for _, f := range p.Followers {
		for _, link := range f.Links {
			box[link] = numeric.Point(point[link])
		}
	}
	AddVariables(p, &r.MIP, box)
	r.addLeader(func(bound, constant float64) float64 { return bound - constant })
	return r
}

// Direction builds the search for a direction in which the leader can move from the point for ever, with
// the same answers. Each step is at most the given size.
func Direction(p *analysis.Part, point []float64, size func(v int) float64) *Repricing {
	r := newRepricing(p, point)
	for v, variable := range p.Program.Vars[:p.Program.Leader.End] {
		r.MIP.AddColumn(models.Column{
			Name:  p.Program.VarName(v),
			Lower: math.Max(-size(v), numeric.Homogeneous(variable.Lower)), Upper: math.Min(size(v), numeric.Homogeneous(variable.Upper)),
		})
	}
	for _, f := range p.Followers {
		for _, link := range f.Links {
			r.MIP.Columns[link].Lower, r.MIP.Columns[link].Upper = 0, 0
		}
	}
	r.addLeader(func(bound, _ float64) float64 { return numeric.Homogeneous(bound) })
	r.MIP.Offset = 0
	return r
}

func newRepricing(p *analysis.Part, point []float64) *Repricing {
	return &Repricing{MIP: models.MIP{Name: "repricing", Sense: p.Program.Leader.Sense}, part: p, point: point}
}

// addLeader adds the leader's objective and the rows that still hold a variable, with their bounds moved.
func (r *Repricing) addLeader(move func(bound, constant float64) float64) {
	leader := &r.part.Program.Leader
	objective := r.AtAnswers(leader.Objective)
	r.MIP.Offset = objective.Const
	for _, t := range objective.Terms {
		r.MIP.Columns[t.Var].Cost = t.Coef
	}
	for _, c := range leader.Constraints {
		if e := r.AtAnswers(c.Expr); len(e.Terms) > 0 {
			r.MIP.AddRow(models.Row{Name: c.Label.String(), Lower: move(c.Lower, e.Const), Upper: move(c.Upper, e.Const), Terms: e.Terms})
		}
	}
}

// AtAnswers puts the followers' values into a leader's expression.
func (r *Repricing) AtAnswers(e models.Expr) models.Expr {
	rest := models.Expr{Const: e.Const}
	for _, t := range e.Terms {
		if t.Var < r.part.Program.Leader.End {
			rest.Terms = append(rest.Terms, t)
		} else {
			rest.Const += t.Coef * r.point[t.Var]
		}
	}
	for _, product := range e.Products {
		if value := r.point[product.Follower]; value != 0 {
			rest.Terms = append(rest.Terms, linear.Term(product.Coef*value, product.Leader))
		}
	}
	rest.Terms = models.MergeTerms(rest.Terms)
	return rest
}

// Extra is c(x)·(answer - other): how much more the follower's fixed answer costs than the other.
func (r *Repricing) Extra(follower int, other []float64) models.Expr {
	f := &r.part.Followers[follower]
	change := slices.Clone(r.point[f.First:f.End])
	for j := range change {
		change[j] -= other[j]
	}
	return f.CostOf(change)
}
