package driver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"bilc/internal/analysis"
	"bilc/internal/base/list"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/models"
)

// decomposition is the method that solves the independent parts of a program apart, each by a search of its own. They take turns by
// counted work, so that all have a solution and a bound early.
type decomposition struct {
	whole *search
	list  []*piece
	// together is how many run at once.
	together int
}

// A turn begins at firstTurn steps of work, and doubles up to longestTurn.
const firstTurn, longestTurn = second / 50, second / 2

type piece struct {
	analysis.Piece
	*search
	lead *worker

	// mu is held while the search waits for a turn, which stops all its workers.
	mu     sync.Mutex
	budget int64
	turns  chan int64
	paused chan struct{}
	// These are final once paused is closed.
	done   bool
	ending error
}

func (m *decomposition) Accepts(ctx context.Context, part *analysis.Part) (method.Plan, error) {
	split := part.Split()
	if split == nil {
		return method.Plan{}, method.ErrUnsuited
	}
	s := m.whole
	options := Options{Solver: s.Solver, Gap: s.Gap, Threads: 1, Seed: s.Seed, Margin: s.Margin}
	m.list, m.together = make([]*piece, len(split)), s.Threads
	if dominates := 4*len(split[0].Sources) > 3*len(part.Box); dominates {
		options.Threads, m.together = s.Threads, 1
	}
	err := parallel.For(ctx, m.together, len(split), func(k int) (err error) {
		m.list[k], err = s.newPiece(ctx, split[k], options)
		return err
	})
	if err != nil { // a refusal or a verdict is better made on the whole
		return method.Plan{}, cmp.Or(ctx.Err(), method.ErrUnsuited)
	}
	plan := m.list[0].lead.plan
	plan.About, plan.Box = fmt.Sprintf("%d independent parts, each solved apart; the largest by %s", len(split), plan.About), slices.Clone(part.Box)
	for _, p := range m.list {
		for k, v := range p.Sources {
			plan.Box[v] = p.part.Box[k]
		}
	}
	return plan, nil
}

func (s *search) newPiece(ctx context.Context, part analysis.Piece, options Options) (_ *piece, err error) {
	options.Memory = max(1, s.Memory/int64(len(s.part.Box))*int64(len(part.Sources)))
	if s.Start != nil {
		options.Start = list.Map(part.Sources, func(v int) float64 { return s.Start[v] })
	}
	p := &piece{Piece: part, turns: make(chan int64), paused: make(chan struct{})}
	p.search, err = newSearch(part.Program, options)
	if err != nil {
		return nil, err
	}
	p.grace, p.limit, p.pause = s.grace, s.limit, p.wait
	p.lead, err = p.nextLead(ctx)
	return p, err
}

// wait counts work, and at the end of a turn waits for the next. With no more turns, the search runs to its end.
func (p *piece) wait(work int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.budget -= work
	if p.budget < 0 {
		p.paused <- struct{}{}
		p.budget = cmp.Or(<-p.turns, math.MaxInt64)
	}
}

// take gives the piece a turn, and returns when that is over.
func (p *piece) take(ctx context.Context, turn int64) {
	if lead := p.lead; lead != nil {
		p.lead, p.budget = nil, turn
		go func() {
			defer close(p.paused)
			p.ending = parallel.Guarded(func() error { return p.runFrom(ctx, lead) })
		}()
	} else {
		p.turns <- turn
	}
	_, paused := <-p.paused
	p.done = !paused
}

func (m *decomposition) Run(ctx context.Context, ledger method.Ledger) error {
	running, stop := context.WithCancel(ctx)
	err := m.takeTurns(running, ledger)
	stop()
	for _, p := range m.list {
		if p.lead == nil && !p.done {
			p.take(running, 0)
		}
		ledger.Count(p.stats.Iterations, p.stats.Cuts)
	}
	return cmp.Or(m.combine(ledger), err)
}

func (m *decomposition) takeTurns(ctx context.Context, ledger method.Ledger) error {
	open := slices.Clone(m.list)
	for turn := int64(firstTurn); len(open) > 0; turn = min(2*turn, longestTurn) {
		err := parallel.For(ctx, m.together, len(open), func(k int) error {
			open[k].take(ctx, turn)
			return nil
		})
		for _, p := range open {
			err = cmp.Or(err, p.outcome())
		}
		if err := cmp.Or(err, m.combine(ledger), ledger.Spend(0)); err != nil {
			return err
		}
		open = slices.DeleteFunc(open, func(p *piece) bool { return p.done })
	}
	for _, p := range m.list {
		if !p.closes(p.agreed) {
			return method.Doubt(cmp.Or(p.stall, string(method.TooCoarse)))
		}
	}
	return method.Stall("the parts' gaps add up to more than the whole's")
}

// outcome is what a piece's end means for the whole, if that ends too.
func (p *piece) outcome() error {
	if !p.done {
		return nil
	}
	if proof, ok := errors.AsType[*method.Proof](p.ending); ok && (proof.Status == models.Unbounded || p.latest.point != nil) {
		return method.Stall("one part has no optimum")
	}
	return p.ending
}

// combine offers the pieces' solutions together, and adds up their bounds.
func (m *decomposition) combine(ledger method.Ledger) error {
	point := m.whole.part.Origin()
	var best, bound, forgiven float64
	for _, p := range m.list {
		p.reporting.Lock()
		s := p.latest
		p.reporting.Unlock()
		if p.done && p.closes(p.agreed) && p.agreed.best <= s.best+p.Tolerance(s.best) {
			s = p.agreed
		}
		if s.bound > s.best+100*p.Tolerance(s.best) {
			m.whole.doubt = contradiction(p.own(s.best))
		} else if gap := s.best - s.bound; gap <= p.Tolerance(s.best) && s.point != nil {
			forgiven += gap
		}
		best, bound = best+s.best, bound+s.bound
		for k := range s.point {
			point[p.Sources[k]] = s.point[k]
		}
	}
	// Each piece is proven to its own tolerance. That will do for the sum, unless large ones cancel.
	if math.Abs(forgiven) <= 10*ledger.Tolerance(best) {
		bound += forgiven
	}
	ledger.Raise(bound)
	if math.IsInf(best, 1) {
		return nil
	}
	_, err := ledger.Offer(point)
	return err
}
