package pricing

import (
	"cmp"
	"context"
	"errors"
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/internal/method/pricing/bundles"
)

// treeRounds are all that the tree of bundles gets, where another search can take over. It gets only two if the gap is then
// wide: that is lost by sharing prices, which its bound doesn't see.
const treeRounds, wideGap = 6, 0.12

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
	m.found, m.lanes = m.best, max(1, m.Threads-1)
	// relaxed is the best that the prover has found, which may break a rule that the view lacks.
	relaxed, work := math.Inf(-1), slow*int64(m.tuning.FirstWork)
	bar := func() float64 {
		_, best := m.Ledger.Best()
		return m.barAbove(max(-best-m.view.Base, relaxed))
	}
	rounds := treeRounds
	if m.Some(isLong) || m.suitsTree() {
		rounds = 1
	}
	for round := 0; round < rounds || m.Some(isLong) && !m.misleads && (m.found != nil || round < treeRounds); round++ {
		m.Ledger.Count(1, 0)
		if err := prover.Prepare(ctx, bar(), m.Threads); err != nil {
			return err
		}
		outcome, err := m.searchView(ctx, prover, bar, work, round > 0 && !m.misleads && prover.Seeking() > 0)
		if outcome.Plan != nil {
			relaxed = outcome.Plan.Value
			if s := m.view.Solution(outcome.Plan); m.Keeps(s) {
				err = cmp.Or(m.keep(ctx, s), err)
			}
		}
		if err = cmp.Or(m.offerFound(), err); err == nil {
			err = cmp.Or(m.limit(m.view.Base+outcome.Bound), m.spend(int64(outcome.Work)))
		}
		if err != nil || outcome.Complete {
			return err
		}
		if round > 0 && outcome.Bound-bar() > wideGap*math.Abs(outcome.Bound) {
			rounds = min(rounds, 2)
		}
		grow(&work, slow)
	}
	return nil
}

// searchView is one round of the prover, after neighbourhoods or beside them.
func (m *search) searchView(ctx context.Context, prover *bundles.Prover, bar func() float64, work int64, seeks bool) (outcome bundles.Outcome, err error) {
	request := bundles.Request{Bar: bar(), Raise: m.barAbove, Work: int(work)}
	inTurn := m.Threads == 1 || prover.Nested()
	if seeks && inTurn {
		err = m.improveFound(ctx, allowance{work: int64(prover.Seeking() * float64(work))})
		request.Bar = bar()
	}
	if err != nil {
		return outcome, err
	} else if !seeks || inTurn {
		return prover.Search(ctx, request, m.Threads)
	}
	before := m.found
	seeking, stop := context.WithCancel(ctx)
	defer stop()
	err = parallel.For(ctx, 2, 2, func(lane int) (err error) {
		if lane == 0 {
			if err := m.improveFound(seeking, allowance{work: work / 2}); seeking.Err() == nil {
				return err
			}
			return ctx.Err()
		}
		outcome, err = prover.Search(ctx, request, 1)
		if outcome.Complete {
			stop()
		}
		return err
	})
	if outcome.Complete { // how far the neighbourhoods got is a matter of timing
		m.found, m.pending, m.improver = before, false, nil
	}
	return outcome, err
}

// barAbove is the value that a plan must pass to matter, given one of that value.
func (m *search) barAbove(value float64) float64 {
	if math.IsInf(value, -1) {
		return value
	}
	whole := value + m.view.Base
	slack := m.Ledger.Tolerance(-whole) / 4
	if whole > 0 {
		slack = max(slack, m.Gap*whole*(1-numeric.Solver))
	}
	return value + slack
}
