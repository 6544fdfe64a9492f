package homotopy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/follower/network"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/models"
)

// A follower is one with the answer that the leader has given it.
type follower struct {
	*analysis.Follower
	oracle *oracle.Oracle
	index  int
	// graph is nil unless it takes a cheapest path.
	graph *network.Graph
	// losses has what a unit of each of its variables adds to the leader's objective, to be minimised.
	losses []models.Expr
	// share is what the leader gains from each unit that it pays.
	share, excess float64
	// column is that of its least cost.
	column int
	// The answer has a cost and a loss, as expressions in the prices.
	answer     []float64
	cost, loss models.Expr
	weights    []float64
}

func newFollowers(part *analysis.Part, o *oracle.Oracle) (followers []*follower) {
	b := part.Program
	losses, sign := make([]models.Expr, len(b.Vars)), b.Leader.Sense.Sign()
	for _, t := range b.Leader.Objective.Terms {
		losses[t.Var].Const = sign * t.Coef
	}
	for _, q := range b.Leader.Objective.Products {
		losses[q.Follower].Terms = append(losses[q.Follower].Terms, linear.Term(sign*q.Coef, q.Leader))
	}
	for i := range part.Followers {
		f := &follower{Follower: &part.Followers[i], oracle: o, index: i}
		f.losses, f.weights = losses[f.First:f.End], make([]float64, len(f.Cost))
		f.share = cmp.Or(slope(f.losses), 1) / cmp.Or(slope(f.Cost), 1)
		graph, isNetwork := network.New(f.Constraints, f.First, f.End)
		if isNetwork && !slices.ContainsFunc(b.Vars[f.First:f.End], func(v models.Variable) bool { return v.Lower != 0 || v.Upper < graph.Load }) &&
			!slices.ContainsFunc(f.Cost, func(cost models.Expr) bool { return part.Range(cost).Lower < 0 }) {
			f.graph = graph
		}
		followers = append(followers, f)
	}
	return followers
}

func slope(costs []models.Expr) (sum float64) {
	for _, cost := range costs {
		for _, t := range cost.Terms {
			sum += math.Abs(t.Coef)
		}
	}
	return sum
}

// penalty is above the share, at which the follower would be given the answer that leaves the most to be earned.
func (f *follower) penalty() float64 { return (1 + f.excess) * f.share }

func (f *follower) choose(ctx context.Context, point []float64) (err error) {
	f.answer, err = f.best(ctx, point, 1, f.penalty())
	f.cost, f.loss = f.CostOf(f.answer), (&analysis.Follower{Cost: f.losses}).CostOf(f.answer)
	return err
}

// best returns the answer that minimises a weighted sum of the leader's loss and the follower's cost.
func (f *follower) best(ctx context.Context, point []float64, loss, cost float64) (values []float64, err error) {
	for j := range f.weights {
		own, leaders := &f.Cost[j], &f.losses[j]
		f.weights[j] = cost*(own.Const+linear.Dot(own.Terms, point)) + loss*(leaders.Const+linear.Dot(leaders.Terms, point))
	}
	f.oracle.Work.Add(int64(25 * len(f.weights)))
	if f.graph != nil {
		values = f.graph.Flow(f.weights)
	} else {
		task := f.oracle.PoseWith(f.index, f.weights)
		task.Start = f.answer
		var answer oracle.Answer
		answer, err = task.Best(ctx)
		values = answer.Values
	}
	if values == nil {
		return nil, cmp.Or(err, error(method.Stall("a follower has no best answer at the homotopy's prices")))
	}
	return values, err
}
