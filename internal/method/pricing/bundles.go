package pricing

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/parallel"
	"bilc/internal/follower/knapsack"
	"bilc/internal/follower/oracle"
	"bilc/internal/method/pricing/market"
)

// maxSolvedOffers is the most offers of a follower whose every bundle costs a call of the solver.
const maxSolvedOffers = 6

var errNoMenu = errors.New("a follower has no menu")

// readMenus lists the followers' menus, looking at up to limit bundles for each. In a plain market, a knapsack
// may stand in for a longer one. It returns nil if menus don't apply.
func (s *Method) readMenus(ctx context.Context, limit int) (*reading, error) {
	reading := newReading(s.Part)
	if reading == nil || !s.Masters && !reading.Plain {
		return nil, nil
	}
	buyers := reading.Market.Buyers
	err := parallel.For(ctx, s.Threads, len(buyers), func(f int) error { return s.listMenu(ctx, reading, f, limit) })
	if err == nil && !reading.SetTops() {
		return nil, nil
	}
	if err == nil {
		err = parallel.For(ctx, s.Threads, s.Threads, func(thread int) error {
			appraiser := market.NewAppraiser(reading.Market)
			for f := thread; f < len(buyers) && ctx.Err() == nil; f += s.Threads {
				if err := appraiser.Appraise(f, reading.Plain); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	if errors.Is(err, errNoMenu) || errors.Is(err, market.ErrTooHard) {
		return nil, nil
	}
	return reading, err
}

func (s *Method) listMenu(ctx context.Context, reading *reading, follower, limit int) error {
	buyer, columns := reading.Market.Buyers[follower], &reading.Buyers[follower]
	var costs market.Costs
	table, tabulated := s.tabulate(columns, follower)
	switch {
	case tabulated:
		costs = table
	case len(columns.Vars) <= maxSolvedOffers:
		costs = solvedCosts(func(set market.Set) (float64, error) {
			answer, err := s.complete(ctx, columns, follower, set)
			if err == nil && math.IsInf(answer.Cost, -1) {
				err = errNoMenu
			}
			return answer.Cost, err
		})
	default:
		return errNoMenu
	}
	listed, err := buyer.List(costs, columns.DropTies, limit)
	switch {
	case err != nil || listed:
		return err
	case !tabulated || !reading.Plain || s.Part.Margin > 0:
		return errNoMenu
	}
	buyer.Unlist(table)
	return nil
}

// tabulate gives the costs of a follower that is a knapsack.
func (s *Method) tabulate(columns *buyerColumns, follower int) (*market.Knapsack, bool) {
	task, first := s.Oracle.PoseWith(follower, columns.Cost), s.Part.Followers[follower].First
	k, ok := task.Knapsack()
	if !ok || math.IsInf(k.Need, 1) {
		return nil, false
	}
	var offers, others []knapsack.Item
	for j, item := range k.Items {
		switch {
		case !slices.Contains(columns.Vars, first+j):
			others = append(others, item)
		case k.Lower[j] != 0:
			return nil, false
		default:
			offers = append(offers, item)
		}
	}
	return market.NewKnapsack(offers, others, k.Need)
}

// solvedCosts gives f by solving the follower.
type solvedCosts func(market.Set) (float64, error)

func (f solvedCosts) Of(set market.Set) (float64, error) { return f(set) }
func (solvedCosts) Least(market.Set) float64             { return math.Inf(-1) }

// complete is a follower's cheapest answer with the given bundle.
func (s *Method) complete(ctx context.Context, columns *buyerColumns, follower int, set market.Set) (oracle.Answer, error) {
	task, first := s.Oracle.PoseWith(follower, columns.Cost), s.Part.Followers[follower].First
	for k, v := range columns.Vars {
		if set.Has(k) {
			task.Lower[v-first] = 1
		} else {
			task.Upper[v-first] = 0
		}
	}
	return task.Best(ctx)
}

// fillIn gives the point's followers these bundles, with their private variables at their cheapest.
func (s *Method) fillIn(reading *reading, point []float64, sets []market.Set) error {
	return parallel.For(s.Grace, s.Threads, len(sets), func(f int) error {
		answer, err := s.complete(s.Grace, &reading.Buyers[f], f, sets[f])
		copy(point[s.Part.Followers[f].First:], answer.Values)
		return err
	})
}
