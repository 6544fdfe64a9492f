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
		prove := m.provers(round, total(seek))
		m.found, m.lanes = before, max(1, m.Threads-min(1, len(prove)))
		work := max(total(seek), total(prove))
		if m.Threads == 1 {
			work = total(seek) + total(prove)
		}
		// If there would be no time for another round, this one uses it all.
		end := m.finishBy(ctx)
		last := !end.IsZero() && float64(time.Until(end)) < fast*rate*float64(work)
		err := m.runLanes(ctx, seek, prove, allowance{end: end}, last)
		if err = cmp.Or(m.offerFound(), err); err != nil {
			return err
		} else if last {
			continue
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

// finishBy is the time limit, less enough to verify a last solution. It is zero if there is none.
func (m *search) finishBy(ctx context.Context) time.Time {
	const spare = 50 // one part in so many of what is left
	deadline, limited := ctx.Deadline()
	if !limited {
		return time.Time{}
	}
	return deadline.Add(-2*m.verifying - time.Until(deadline)/spare)
}

// runLanes runs the lanes side by side or, with one thread, in turn. The bound then goes first if there is a solution, and
// its work counts for less of the time while solutions improve.
func (m *search) runLanes(ctx context.Context, seek, prove []task, whole allowance, last bool) error {
	const preference = 3
	lanes := [][]task{seek, prove}
	if m.Threads == 1 && m.found != nil {
		seeking := float64(total(seek))
		if m.idleRounds == 0 {
			seeking *= preference
		}
		if err := m.runLane(ctx, prove, whole.part(float64(total(prove))/max(1, float64(total(prove))+seeking)), last); err != nil {
			return err
		}
		lanes = lanes[:1]
	}
	return parallel.For(ctx, m.Threads, len(lanes), func(lane int) error { return m.runLane(ctx, lanes[lane], whole, last) })
}

// runLane runs tasks in turn. Each has its share of the whole time at most, and in a last round all of that.
func (m *search) runLane(ctx context.Context, tasks []task, whole allowance, last bool) error {
	for i, t := range tasks {
		if m.Ledger.Closed() {
			break
		}
		a := whole.part(float64(t.work) / float64(max(1, total(tasks[i:]))))
		a.work = t.work
		if last {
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
