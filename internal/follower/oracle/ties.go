package oracle

import (
	"context"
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
	// among searches those that weren't.
	among searcher
}

// Ties finds the best answers.
func (t *Task) Ties(ctx context.Context) (*Ties, error) {
	size := 0.0
	for j, weight := range t.weight {
		size += (numeric.Exact*weight + t.rounding[j]) * math.Min(t.Upper[j]-t.Lower[j], maxCount*t.vars[j].Step)
	}
	answers, listed, err := t.native(ctx, 2*size, maxTies)
	if err != nil {
		return &Ties{task: t}, err
	}
	if listed && len(answers) > 0 && len(answers) < maxTies {
		ties := &Ties{Best: answers[0], task: t}
		for _, answer := range answers { // the order of the list is only good to the round-off of whole sums
			if t.Saving(ties.Best.Values, answer.Values) > 0 {
				ties.Best = answer
			}
		}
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

// List has a best answer for each choice that the leader can tell apart. It reports false if they weren't listed.
func (s *Ties) List() ([][]float64, bool) {
	if s.Best.Values == nil {
		return nil, true
	}
	return s.list, s.list != nil
}

// Easy reports whether Least costs little: the answers are listed, or are the face of an LP.
func (s *Ties) Easy() bool { return s.list != nil || s.Best.face != nil }

// AllTies finds every follower's best answers at the leader's values in the point.
func (o *Oracle) AllTies(ctx context.Context, point []float64) ([]*Ties, error) {
	all := make([]*Ties, len(o.Program.Followers))
	return all, parallel.For(ctx, o.Threads, len(all), func(f int) (err error) {
		all[f], err = o.Pose(f, point).Ties(ctx)
		return err
	})
}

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
	cost := make([]float64, len(s.task.vars))
	for _, term := range terms {
		cost[term.Var] = term.Coef
	}
	task := s.all().WithCost(cost)
	solve := task.Best
	if s.Best.face == nil {
		solve = func(ctx context.Context) (Answer, error) { return task.solve(ctx, s.settler(task)) }
		task.Start, task.kept = s.Best.Values, &s.among
	}
	answer, err := solve(ctx)
	if err == nil && math.IsInf(answer.Cost, 1) {
		return s.Best.Values, nil // the rounding of the links leaves no more than this
	}
	return answer.Values, err
}

// settler holds each solution of a search among the best answers to the one test for a tie. The row that limits their
// cost has to allow for round-off, so it lets near misses in.
func (s *Ties) settler(search *Task) func(context.Context, []float64) ([]float64, float64, error) {
	return func(ctx context.Context, columns []float64) ([]float64, float64, error) {
		answer, err := Answer{Values: search.valuesOf(columns)}, error(nil)
		tie := answer.Values
		if s.task.Continuous() {
			var face Face
			face, err = s.task.FaceNear(ctx, s.Best, answer.Values)
			tie = face.Best.Values
			if tie != nil {
				answer, err = face.task.WithCost(search.Cost).Best(ctx)
			}
		}
		switch {
		case err != nil || tie == nil || s.task.Saving(tie, s.Best.Values) > 0:
			return nil, math.Inf(1), err
		case answer.Values == nil:
			return nil, answer.Cost, nil
		}
		return search.columnsOf(answer.Values), search.CostOf(answer.Values), nil
	}
}

// all is a task whose answers are the best ones. Unless the follower is an LP, some near misses are among them.
func (s *Ties) all() *Task {
	if s.Best.face != nil {
		return s.task.faceOf(s.Best).task
	}
	t := s.task.clone()
	best := row{source: &models.Constraint{Label: t.block.Label}, lower: math.Inf(-1), upper: s.Best.Cost}
	for j, cost := range t.Cost {
		if cost != 0 {
			reach := math.Abs(s.Best.Values[j]) + t.vars[j].Step
			best.terms, best.upper = append(best.terms, linear.Term(cost, j)), best.upper+2*reach*(numeric.Digits*t.weight[j]+t.rounding[j])
		}
	}
	t.rows, t.extended = append(slices.Clip(t.rows), best), true
	return t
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
