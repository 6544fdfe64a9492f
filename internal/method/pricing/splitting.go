package pricing

import (
	"cmp"
	"context"

	"bilc/internal/method/pricing/lagrange"
	"bilc/internal/method/pricing/menu"
)

// split gives the tree of decompositions a turn.
func (m *search) split(ctx context.Context, a allowance) error {
	if m.splits == nil {
		m.splits = lagrange.NewTree(m.relaxation, m.bound)
	}
	meter, progress := m.meter(ctx, a), 0.0
	pace := func(work int64) (_ float64, err error) {
		progress, err = meter(work)
		return progress, err
	}
	for progress < 1 && !m.splits.Done() {
		err := m.splits.Step(pace, splitsJudge{m, ctx, a})
		if err = cmp.Or(m.limit(m.splits.Bound()), err); err != nil {
			return err
		}
	}
	return nil
}

// A splitsJudge is the lagrange.Judge of one turn.
type splitsJudge struct {
	*search
	ctx  context.Context //nolint:containedctx // for the length of the turn
	turn allowance
}

func (j splitsJudge) Bar() float64 { return -j.Ledger.Cutoff() }

func (j splitsJudge) Follow(choices []int) error {
	const lesser = 10 // than after a dive, since the guess is nearly a solution
	return j.followChoices(j.ctx, choices, allowance{j.tuning.BuyerWork * int64(len(j.Followers)) / lesser, j.turn.end})
}

func (j splitsJudge) Search(few *menu.Market) (float64, error) { return j.branch(j.ctx, few, nil) }
