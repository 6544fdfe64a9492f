package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/internal/method/pricing/anneal"
	"bilc/internal/method/pricing/boxes"
	"bilc/internal/method/pricing/listing"
	"bilc/internal/method/pricing/menu"
)

// A menuSearch searches any market of menus, in rounds of growing work. In each, annealing looks for solutions, and a
// prover for a bound: the boxes where prices are few, and else the MIPs.
type menuSearch struct {
	*Method
	*listing.Reading
	annealers []*anneal.Annealer
	boxes     *boxes.Search
	mip       *menu.MIP
	// packed says that the packing has been solved, and strict that the MIP has been, too loosely for a proof.
	packed, strict bool

	mu sync.Mutex // guards what follows
	// best is the ledger's solution.
	best *menu.Solution
}

// An allowance is the work of one side of a round or, in the last round before a time limit, its end.
type allowance struct {
	work int64
	end  time.Time
}

// meter returns a function that spends work, and says what part of the allowance is gone.
func (s *Method) meter(ctx context.Context, a allowance) anneal.Pace {
	began, done := time.Now(), int64(0)
	return func(work int64) (float64, error) {
		done += work
		progress := float64(done) / float64(a.work)
		if !a.end.IsZero() {
			progress = max(progress, float64(time.Since(began))/float64(max(1, a.end.Sub(began))))
		}
		return progress, cmp.Or(s.spend(work), ctx.Err())
	}
}

// spend is Ledger.Spend for any goroutine.
func (s *Method) spend(work int64) error {
	s.spending.Lock()
	defer s.spending.Unlock()
	return s.Ledger.Spend(work)
}

const (
	// growth is the ratio of one round's work to the last one's.
	growth = 4
	// mixedRounds are all that a market gets whose MIP isn't exact.
	mixedRounds = 4
)

func (s *Method) searchMenus(ctx context.Context, reading *listing.Reading) error {
	m := &menuSearch{Method: s, Reading: reading}
	if err := m.limit(m.Bound()); err != nil {
		return err
	}
	if point, _ := s.Ledger.Best(); point != nil {
		m.best = m.Solution(point)
	}
	for lane := range max(1, s.Threads-1) {
		m.annealers = append(m.annealers, anneal.New(m.Market, uint64(s.Seed)<<16+uint64(lane)))
	}
	mixes := m.Some(func(f *menu.Follower) bool { return f.Mixes })
	seeking := allowance{work: s.tuning.FirstSweeps * anneal.SweepWork(m.Market)}
	proving := allowance{work: max(seeking.work, int64(s.tuning.FirstWork))}
	for round, took := 0, time.Duration(0); !s.Ledger.Closed(); round++ {
		if mixes && round == mixedRounds {
			return m.mix(ctx)
		}
		began, before := time.Now(), m.best.Earns()
		s.Ledger.Count(1, 0)
		seek, prove := m.fit(ctx, seeking, proving, took)
		err := parallel.For(ctx, s.Threads, 2, func(lane int) error {
			if lane == 0 {
				return m.seek(ctx, round, seek)
			}
			return m.prove(ctx, round, prove)
		})
		if err != nil {
			return err
		}
		took = time.Since(began)
		// Annealing that has stopped paying falls behind.
		const slight = 1e-4
		if seeking.work *= 2; m.best == nil || m.best.Value-before > slight*math.Abs(m.best.Value) {
			seeking.work *= growth / 2
		}
		seeking.work, proving.work = min(seeking.work, math.MaxInt64/8), min(growth*proving.work, math.MaxInt64/8)
	}
	return nil
}

// fit makes a round the last, and stretches it to the time limit, if there would be no time for another.
func (m *menuSearch) fit(ctx context.Context, seek, prove allowance, lastTook time.Duration) (_, _ allowance) {
	deadline, limited := ctx.Deadline()
	if !limited {
		return seek, prove
	}
	// A solution is worth more than a bound, so with one thread annealing has the larger part for as long as it pays.
	left, share := time.Until(deadline), 0.95
	if m.Threads == 1 {
		share = 0.75 * min(1, float64(seek.work)/float64(prove.work))
	}
	seek.end = time.Now().Add(time.Duration(share * float64(left)))
	if left < 3*growth*lastTook && seek.work > 0 {
		seek.work, prove.work = math.MaxInt64, math.MaxInt64
	}
	return seek, prove
}

// limit records a bound on what the leader can earn.
func (m *menuSearch) limit(bound float64) error {
	if math.IsInf(bound, -1) {
		return method.ErrNoChoice
	}
	m.Ledger.Raise(-bound)
	return nil
}

// seek runs the annealers, and offers what they find.
func (m *menuSearch) seek(ctx context.Context, round int, a allowance) error {
	if a.work == 0 {
		return nil
	}
	start := m.incumbent()
	found := make([]*menu.Solution, len(m.annealers))
	err := parallel.For(ctx, len(found), len(found), func(lane int) (err error) {
		annealer := m.annealers[lane]
		placed := start != nil && annealer.Place(start.X, start.Choices)
		if !placed {
			placed, err = m.place(ctx, annealer, round)
		}
		if placed {
			err = annealer.Run(anneal.Hot, m.meter(ctx, a))
			found[lane] = annealer.Best()
		}
		return err
	})
	best := slices.MaxFunc(found, func(a, b *menu.Solution) int { return cmp.Compare(a.Earns(), b.Earns()) })
	if best == nil || m.Ledger.Closed() {
		return err
	}
	return cmp.Or(m.offerPolished(best), err)
}

func (m *menuSearch) incumbent() *menu.Solution {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.best
}

// place gives an annealer a first point: with prices high, where followers take little, or else low.
func (m *menuSearch) place(ctx context.Context, annealer *anneal.Annealer, round int) (bool, error) {
	for _, direction := range []float64{1, -1} {
		x, err := m.corner(ctx, direction*float64(1-2*(round%2)))
		if x == nil || annealer.Place(x, nil) {
			return x != nil, err
		}
	}
	return false, nil
}

// offerPolished offers a solution at the best prices for its choices, or else as it is.
func (m *menuSearch) offerPolished(s *menu.Solution) error {
	polished, err := m.polish(m.Market, s)
	kept, failure := m.offer(polished)
	if !kept && failure == nil {
		_, failure = m.offer(s)
	}
	return cmp.Or(failure, err)
}

func (s *Method) polish(market *menu.Market, solution *menu.Solution) (*menu.Solution, error) {
	if !slices.Contains(market.Steps, 0) {
		return solution, nil
	}
	return market.Polish(solution, func(work int64) error {
		s.Oracle.Work.Add(work)
		return s.Grace.Err()
	})
}

func (m *menuSearch) offer(s *menu.Solution) (kept bool, err error) {
	if _, best := m.Ledger.Best(); s.Earns() <= -best {
		return false, nil
	}
	point, err := m.Point(m.Grace, s)
	if point == nil {
		return false, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	kept, err = m.Ledger.Offer(point)
	if kept {
		m.best = s
	}
	return kept, err
}

// mix lets the followers split themselves at the best prices found, and leaves the proof to another method.
func (m *menuSearch) mix(ctx context.Context) error {
	if point, _ := m.Ledger.Best(); point != nil {
		if err := m.OfferResponse(ctx, point); err != nil {
			return err
		}
	}
	return method.Stall("the leader may gain if followers split themselves between answers that tie")
}

// withShareOfTime limits a step to a share of the time that is left, so that later steps get their turn.
func withShareOfTime(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Duration(share*float64(time.Until(deadline))))
	}
	return context.WithCancel(ctx)
}
