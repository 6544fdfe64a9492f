package driver

import (
	"context"
	"slices"

	"bilc/internal/method/interdict"
)

// chooseInterdiction offers the native method for knapsack interdiction.
func (s *search) chooseInterdiction() (method, bool) {
	game, ok := interdict.Recognise(s.problem.Program)
	if !ok || s.Algorithm != Auto || s.OnRound != nil {
		return method{}, false
	}
	return method{
		name:  "knapsack-interdiction",
		about: "branch and bound over the items to remove, with bounds from dynamic programming",
		run:   func(ctx context.Context) error { return s.interdict(ctx, game) },
	}, true
}

func (s *search) interdict(ctx context.Context, game *interdict.Game) error {
	playing, stop := context.WithCancel(ctx)
	defer stop()
	var failure error
	take := func(state interdict.State) {
		if _, best := s.incumbent(); failure == nil && state.Removed != nil && s.sign*state.Objective < best {
			failure = s.offerAnswers(s.grace, state.Removed)
		}
		if s.raise(s.sign * state.Bound); failure != nil {
			stop()
		}
	}
	take(game.Solve(playing, s.Gap, take))
	if failure != nil || s.closed() || ctx.Err() != nil {
		return failure
	}
	return s.fallBack(ctx)
}

// offerAnswers offers the leader's values with some best answer of each follower, whatever its ties.
func (s *search) offerAnswers(ctx context.Context, leader []float64) error {
	point := slices.Clone(s.origin)
	copy(point, leader)
	for i, f := range s.problem.Followers {
		answer, err := s.oracle.Pose(i, point).Best(ctx)
		if answer.Values == nil {
			return err
		}
		copy(point[f.First:], answer.Values)
	}
	_, err := s.offer(point)
	return err
}
