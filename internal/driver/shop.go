package driver

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/base/parallel"
	"bilc/internal/follower/knapsack"
	"bilc/internal/follower/oracle"
	"bilc/internal/method/market"
	"bilc/internal/reform"
)

// maxSolvedOffers is the most offers of a follower whose every bundle costs a call of the solver.
const maxSolvedOffers = 6

var errNoMenu = errors.New("a follower has no menu")

// openShop lists the followers' menus, looking at up to limit bundles for each. In a plain market, a knapsack
// may stand in for a longer one. It returns nil if menus don't apply.
func (s *search) openShop(ctx context.Context, limit int) (*reform.Shop, error) {
	shop := reform.NewShop(s.problem)
	if shop == nil {
		return nil, nil
	}
	buyers := shop.Market.Buyers
	err := parallel.For(ctx, s.Threads, len(buyers), func(f int) error { return s.listMenu(ctx, shop, f, limit) })
	if err == nil && !shop.SetTops() {
		return nil, nil
	}
	if err == nil {
		err = parallel.For(ctx, s.Threads, s.Threads, func(thread int) error {
			appraiser := market.NewAppraiser(shop.Market)
			for f := thread; f < len(buyers) && ctx.Err() == nil; f += s.Threads {
				if err := appraiser.Appraise(f, shop.Plain); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	if errors.Is(err, errNoMenu) || errors.Is(err, market.ErrTooHard) {
		return nil, nil
	}
	return shop, err
}

func (s *search) listMenu(ctx context.Context, shop *reform.Shop, follower, limit int) error {
	buyer, counter := shop.Market.Buyers[follower], &shop.Counters[follower]
	var costs market.Costs
	table, tabulated := s.tabulate(counter, follower)
	switch {
	case tabulated:
		costs = table
	case len(counter.Vars) <= maxSolvedOffers:
		costs = solvedCosts(func(set market.Set) (float64, error) {
			answer, err := s.complete(ctx, counter, follower, set)
			if err == nil && math.IsInf(answer.Cost, -1) {
				err = errNoMenu
			}
			return answer.Cost, err
		})
	default:
		return errNoMenu
	}
	listed, err := buyer.List(costs, counter.DropTies, limit)
	switch {
	case err != nil || listed:
		return err
	case !tabulated || !shop.Plain || s.Margin > 0:
		return errNoMenu
	}
	buyer.Unlist(table)
	return nil
}

// tabulate gives the costs of a follower that is a knapsack.
func (s *search) tabulate(counter *reform.Counter, follower int) (*market.Knapsack, bool) {
	task, first := s.poseWith(follower, counter.Cost), s.problem.Followers[follower].First
	k, ok := task.Knapsack()
	if !ok || math.IsInf(k.Need, 1) {
		return nil, false
	}
	var offers, others []knapsack.Item
	for j, item := range k.Items {
		if !slices.Contains(counter.Vars, first+j) {
			others = append(others, item)
		} else if offers = append(offers, item); k.Lower[j] != 0 {
			return nil, false
		}
	}
	return market.NewKnapsack(offers, others, k.Need)
}

// solvedCosts gives f by solving the follower.
type solvedCosts func(market.Set) (float64, error)

func (f solvedCosts) Of(set market.Set) (float64, error) { return f(set) }
func (solvedCosts) Least(market.Set) float64             { return math.Inf(-1) }

// complete is a follower's cheapest answer with the given bundle.
func (s *search) complete(ctx context.Context, counter *reform.Counter, follower int, set market.Set) (oracle.Answer, error) {
	task, first := s.poseWith(follower, counter.Cost), s.problem.Followers[follower].First
	for k, v := range counter.Vars {
		if set.Has(k) {
			task.Lower[v-first] = 1
		} else {
			task.Upper[v-first] = 0
		}
	}
	return task.Best(ctx)
}

// fillIn gives the point's followers these bundles, with their private variables at their cheapest.
func (s *search) fillIn(shop *reform.Shop, point []float64, sets []market.Set) error {
	return parallel.For(s.grace, s.Threads, len(sets), func(f int) error {
		answer, err := s.complete(s.grace, &shop.Counters[f], f, sets[f])
		copy(point[s.problem.Followers[f].First:], answer.Values)
		return err
	})
}
