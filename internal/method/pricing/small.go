package pricing

import (
	"context"

	"bilc/internal/method/pricing/market"
)

// treeRounds is the number of rounds after which a part that the tree hasn't finished counts as large.
const treeRounds = 7

// A smallPart is searched whole by the tree.
type smallPart struct {
	*marketSearch
	part   *part
	tree   *market.Tree
	rounds int
}

func (s *smallPart) advance(ctx context.Context, work, threads int) error {
	s.rounds++
	if s.rounds > treeRounds {
		s.part.advance = (&largePart{marketSearch: s.marketSearch, part: s.part}).advance
		return s.part.advance(ctx, work, threads)
	}
	if s.tree == nil {
		s.tree = market.NewTree(s.part.Market)
	} else if err := s.polish(ctx, s.part, threads, s.upTo(s.part, s.part.bound, work/4)); err != nil {
		return err
	}
	outcome, err := s.tree.Search(ctx, market.Request{Bar: s.barOf(s.part), Raise: s.bar, Work: work})
	if err != nil {
		return err
	}
	s.steps.Add(int64(outcome.Work))
	s.limit(s.part, outcome.Bound)
	return s.keep(s.part, outcome.Plan)
}
