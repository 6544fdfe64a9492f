package oracle

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/models"
)

// maxTies is the longest list of one follower's best answers. More are described by rows instead.
const maxTies = 512

// Ties is the set of a follower's best answers.
type Ties struct {
	Best Answer
	task *Task
	// list has a best answer for each choice that the leader can tell apart, or is nil if they weren't listed.
	list [][]float64
}

// Ties finds the best answers.
func (t *Task) Ties(ctx context.Context) (*Ties, error) {
	size := 0.0
	for j, weight := range t.weight {
		size += weight * math.Min(t.Upper[j]-t.Lower[j], maxCount*t.vars[j].Step)
	}
	if answers, ok := t.native(numeric.Tie*size, maxTies); ok && len(answers) > 0 && len(answers) < maxTies {
		ties := &Ties{Best: answers[0], task: t}
		for _, answer := range answers {
			if t.Saving(answer.Values, ties.Best.Values) <= 0 {
				ties.list = append(ties.list, answer.Values)
			}
		}
		return ties, nil
	}
	best, err := t.Best(ctx)
	ties := &Ties{Best: best, task: t}
	if !slices.Contains(t.Distinct, true) {
		ties.list = [][]float64{best.Values}
	}
	return ties, err
}

// AllTies finds every follower's best answers at the leader's values in the point.
func (o *Oracle) AllTies(ctx context.Context, point []float64) ([]*Ties, error) {
	all := make([]*Ties, len(o.Program.Followers))
	return all, parallel.For(ctx, o.Threads, len(all), func(f int) (err error) {
		all[f], err = o.Pose(f, point).Ties(ctx)
		return err
	})
}

var errNoTie = errors.New("the solver's answer is not a best one")

// Least returns the best answer at which the terms, over the follower's own variables, add up to the
// least, or nil if there is no least.
func (s *Ties) Least(ctx context.Context, terms []models.Term) ([]float64, error) {
	if len(terms) == 0 {
		return s.Best.Values, nil
	}
	if s.list != nil {
		least := s.list[0]
		for _, values := range s.list[1:] {
			if linear.Dot(terms, values) < linear.Dot(terms, least) {
				least = values
			}
		}
		return least, nil
	}
	face := s.face()
	for _, term := range terms {
		face.Columns[term.Var].Cost = term.Coef
	}
	answer, err := s.task.solve(ctx, face, s.holds)
	if errors.Is(err, errNoTie) || math.IsInf(answer.Cost, 1) {
		return s.Best.Values, nil // the solver can't tell a tie from a near miss, so only this one is certain
	}
	return answer.Values, err
}

func (s *Ties) holds(values []float64) error {
	if s.task.feasible(values) != nil || s.task.Saving(values, s.Best.Values) > 0 {
		return errNoTie
	}
	return nil
}

// face is a MIP with no objective, whose points are the best answers.
func (s *Ties) face() *models.MIP {
	face := s.task.mip()
	best := models.Row{Name: "best", Lower: math.Inf(-1), Upper: s.Best.Cost}
	for j, cost := range s.task.Cost {
		face.Columns[j].Cost = 0
		if cost != 0 {
			best.Terms = append(best.Terms, models.Term{Var: j, Coef: cost})
		}
	}
	face.AddRow(best)
	return face
}

// A Share is one follower's part of a leader's expression, at given values of the leader's variables.
type Share struct {
	Follower int
	Terms    []models.Term // over the follower's own variables
}

// Shares splits factor times a leader's expression into a constant and each follower's share.
func (o *Oracle) Shares(e models.Expr, factor float64, point []float64) (float64, []Share) {
	b := o.Program
	constant, terms := factor*e.Const, make([]models.Term, 0, len(e.Terms)+len(e.Products))
	for _, t := range e.Terms {
		if b.Vars[t.Var].Owner == models.Leader {
			constant += factor * t.Coef * point[t.Var]
		} else {
			terms = append(terms, models.Term{Var: t.Var, Coef: factor * t.Coef})
		}
	}
	for _, p := range e.Products {
		terms = append(terms, models.Term{Var: p.Follower, Coef: factor * p.Coef * point[p.Leader]})
	}
	var shares []Share
	for _, t := range models.MergeTerms(terms) {
		f := b.Vars[t.Var].Owner
		if len(shares) == 0 || shares[len(shares)-1].Follower != f {
			shares = append(shares, Share{Follower: f})
		}
		share := &shares[len(shares)-1]
		share.Terms = append(share.Terms, models.Term{Var: t.Var - b.Followers[f].First, Coef: t.Coef})
	}
	return constant, shares
}
