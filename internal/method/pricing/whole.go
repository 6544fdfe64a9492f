package pricing

import (
	"cmp"
	"context"
	"errors"
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/internal/method/pricing/bundles"
)

// treeRounds are all that the tree of bundles gets, where another search can take over.
const treeRounds = 7

// searchBundles searches the view whole, in rounds of doubling work, with neighbourhoods in between. It returns nil when it has done
// what it can for a listed market.
func (m *search) searchBundles(ctx context.Context) error {
	ready, err := m.readyView(ctx)
	if ready && err == nil {
		err = m.proveBundles(ctx)
	}
	switch {
	case err != nil && !errors.Is(err, bundles.ErrTooHard):
		return err
	case m.Ledger.Closed() || !m.Some(isLong):
		return nil
	case err != nil || !ready:
		return method.TooCoarse
	}
	return method.Stall("the menus are too long to list, and the best bundles break one of the leader's constraints")
}

func (m *search) proveBundles(ctx context.Context) error {
	prover := bundles.NewProver(&m.view.Market, m.tuning.FirstBatch, m.Memory)
	m.found, m.lanes = m.best, m.Threads
	// relaxed is the best that is known in the view, which may break a rule that it lacks.
	relaxed, work := math.Inf(-1), int64(m.tuning.FirstWork)
	rounds := treeRounds
	if m.suitsTree() {
		rounds = 1
	}
	for round := 0; round < rounds || m.Some(isLong) && !m.misleads; round++ {
		m.Ledger.Count(1, 0)
		if round > 0 && !m.misleads {
			if err := cmp.Or(m.improveFound(ctx, allowance{work: int64(prover.Seeking() * float64(work))}), m.offerFound()); err != nil {
				return err
			}
		}
		bar := max(-m.Ledger.Cutoff()-m.view.Base, m.barAbove(relaxed))
		outcome, err := prover.Advance(ctx, bundles.Request{Bar: bar, Raise: m.barAbove, Work: int(work)}, m.Threads)
		if outcome.Plan != nil {
			relaxed = outcome.Plan.Value
			err = cmp.Or(m.keepPlan(ctx, m.view.Solution(outcome.Plan)), m.offerFound(), err)
		}
		if err == nil {
			err = cmp.Or(m.limit(m.view.Base+outcome.Bound), m.spend(int64(outcome.Work)))
		}
		if err != nil || outcome.Complete {
			return err
		}
		grow(&work, slow)
	}
	return nil
}

// barAbove is the value that a plan must pass to matter, given one of that value.
func (m *search) barAbove(value float64) float64 {
	if math.IsInf(value, -1) {
		return value
	}
	whole := value + m.view.Base
	slack := m.Ledger.Tolerance(-whole) / 4
	if whole > 0 {
		slack = max(slack, m.Gap*whole*(1+numeric.Exact))
	}
	return value + slack
}
