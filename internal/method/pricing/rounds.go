package pricing

import (
	"cmp"
	"context"
	"math"
	"time"

	"bilc/internal/base/parallel"
	"bilc/internal/method"
)

// A task is one step of a round, with its work.
type task struct {
	work int64
	run  func(context.Context, allowance) error
}

const (
	// Work that pays grows fast from one round to the next, and other work slowly.
	fast, slow = 4, 2
	// slight is the least relative gain that counts as paying.
	slight = 1e-4
	// mixedRounds are all that a market gets whose MIP isn't exact.
	mixedRounds = 4
)

func grow(work *int64, factor int64) { *work = min(*work*factor, endless/fast) }

// runRounds searches a listed market in rounds of growing work. In each, one lane seeks solutions and another a bound.
// They begin from the same incumbent and don't look at each other, so their timing can't change the outcome.
func (m *search) runRounds(ctx context.Context) error {
	if err := m.limit(m.Bound()); err != nil {
		return err
	}
	m.beginSeeking()
	m.beginProving()
	var rate float64 // nanoseconds for a step of work
	for round := 0; !m.Ledger.Closed(); round++ {
		if round == mixedRounds && m.Some(mixes) {
			return m.mix(ctx)
		}
		m.Ledger.Count(1, 0)
		if round > 0 || m.Start != nil {
			if _, err := m.readyView(ctx); err != nil {
				return err
			}
		}
		began, before := time.Now(), m.incumbent()
		seek := m.seekers(round)
		lanes := [][]task{seek, m.provers(round, total(seek))}
		m.found, m.lanes = before, max(1, m.Threads-min(1, len(lanes[1])))
		if m.Threads == 1 && before != nil && round > 0 { // the bound comes first, since a better solution can use whatever time is left
			lanes = [][]task{append(lanes[1], seek...)}
		} else if m.Threads == 1 {
			lanes = [][]task{append(seek, lanes[1]...)}
		}
		work := max(total(lanes[0]), total(lanes[len(lanes)-1]))
		err := parallel.For(ctx, m.Threads, len(lanes), func(lane int) error { return m.runLane(ctx, lanes[lane], rate*float64(work)) })
		if err = cmp.Or(m.offerFound(), err); err != nil {
			return err
		}
		if round > 0 { // the first is too short to tell
			rate = float64(time.Since(began)) / float64(max(1, work))
		}
		gained := before == nil || m.best.Value-before.Value > slight*math.Abs(before.Value)
		m.reviewSeeking(round, gained)
		m.reviewProving(round, gained)
	}
	return nil
}

func total(tasks []task) (work int64) {
	for _, t := range tasks {
		work += t.work
	}
	return work
}

// runLane runs tasks in turn. With a time limit each has its share of the time at most. If there would be no time for another
// round after one that takes so many nanoseconds, they use it all.
func (m *search) runLane(ctx context.Context, tasks []task, takes float64) error {
	var whole allowance
	if deadline, limited := ctx.Deadline(); limited {
		m.mu.Lock()
		whole.end = deadline.Add(-2*m.verifying - time.Until(deadline)/50)
		m.mu.Unlock()
	}
	last := !whole.end.IsZero() && float64(time.Until(whole.end)) < fast*takes
	for i, t := range tasks {
		if m.Ledger.Closed() {
			break
		}
		a := whole.part(float64(t.work) / float64(max(1, total(tasks[i:]))))
		if a.work = t.work; last {
			a.work = endless
		}
		if err := t.run(ctx, a); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// mix lets the followers split themselves at the best prices found, and leaves the proof to another method.
func (m *search) mix(ctx context.Context) error {
	if point, _ := m.Ledger.Best(); point != nil {
		completer := method.Completer{Setting: m.Setting, Part: m.menus.Part, Ledger: m.Ledger}
		if err := completer.OfferResponse(ctx, point); err != nil {
			return err
		}
	}
	return method.Stall("the leader may gain if followers split themselves between answers that tie")
}
