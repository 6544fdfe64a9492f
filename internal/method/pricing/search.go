package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"bilc/internal/method"
	"bilc/internal/method/pricing/menu"
)

// A search is one run of the method. It maximises.
type search struct {
	*Method
	*menu.Market
	Ledger method.Ledger
	// running outlasts each round.
	running context.Context //nolint:containedctx // it spans the search's whole life
	seeking
	proving

	spending sync.Mutex
	mu       sync.Mutex // guards what follows
	// best is the ledger's solution, and verifying how long that took to check.
	best      *menu.Solution
	verifying time.Duration
}

// An allowance is some work, or the time up to an end if that comes first.
type allowance struct {
	work int64
	end  time.Time
}

const endless = math.MaxInt64 / 64

// part is a share of what is left of the allowance's time, and of its work.
func (a allowance) part(share float64) allowance {
	a.work = int64(share * float64(a.work))
	if !a.end.IsZero() {
		a.end = time.Now().Add(time.Duration(share * float64(time.Until(a.end))))
	}
	return a
}

// meter returns a function that spends work, and says what part of the allowance is gone.
func (m *search) meter(ctx context.Context, a allowance) menu.Pace {
	began, done := time.Now(), int64(0)
	return func(work int64) (float64, error) {
		done += work
		progress := float64(done) / float64(max(1, a.work))
		if !a.end.IsZero() {
			progress = max(progress, float64(time.Since(began))/float64(max(1, a.end.Sub(began))))
		}
		return progress, cmp.Or(m.spend(work), ctx.Err())
	}
}

// spend is Ledger.Spend for any goroutine.
func (m *search) spend(work int64) error {
	m.spending.Lock()
	defer m.spending.Unlock()
	return m.Ledger.Spend(work)
}

// limit records a bound on what the leader can earn.
func (m *search) limit(bound float64) error {
	if math.IsInf(bound, -1) {
		return method.ErrNoChoice
	}
	m.Ledger.Raise(-bound)
	return nil
}

func (m *search) incumbent() *menu.Solution {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.best
}

// offerPolished offers a solution at the best prices for its choices, or else as it is.
func (m *search) offerPolished(s *menu.Solution) error {
	polished, err := m.polish(m.Market, s)
	kept, failure := m.offer(polished)
	if !kept && failure == nil {
		_, failure = m.offer(s)
	}
	return cmp.Or(failure, err)
}

func (m *search) polish(market *menu.Market, solution *menu.Solution) (*menu.Solution, error) {
	if solution == nil || !slices.Contains(market.Steps, 0) {
		return solution, nil
	}
	return market.Polish(solution, func(work int64) error {
		m.Oracle.Work.Add(work)
		return m.Grace.Err()
	})
}

// offer has a solution verified, if it is better than the ledger's.
func (m *search) offer(s *menu.Solution) (kept bool, err error) {
	if _, best := m.Ledger.Best(); s.Earns() <= -best {
		return false, nil
	}
	began := time.Now()
	point, err := m.menus.Point(m.Grace, s)
	if point == nil {
		return false, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	kept, err = m.Ledger.Offer(point)
	if kept {
		m.best, m.verifying = s, time.Since(began)
	}
	return kept, err
}
