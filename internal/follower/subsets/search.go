package subsets

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"bilc/internal/base/parallel"
)

// A Search steers a listing.
type Search struct {
	// Ceiling may be lowered by a visit.
	Ceiling float64
	// Visit must not keep the slice. An error from it, or from Pulse, ends the listing. Both are called by one goroutine.
	Visit func(chosen []int, cost float64) error
	// Pulse is told of the work, in steps of about a nanosecond.
	Pulse   func(work int64) error
	Threads int

	ctx    context.Context //nolint:containedctx // it spans one listing
	chosen []int
	// work is what Pulse has yet to be told of, and told the rest.
	work, told int
	batch      []branch
}

// A branch is a part of the listing that is set aside for any thread.
type branch struct {
	chosen []int
	each   func(*Search) error
}

// After firstWork, branches at splitDepth are searched in batches, all at one ceiling. What they find is visited in
// their order, so a listing repeats itself. One that finds over mostFound is searched again, with the ceiling falling.
const firstWork, splitDepth, batchPerThread, mostFound = 2_000_000, 3, 48, 50

var errTooMany = errors.New("too many subsets")

// run lists from the root.
func (s *Search) run(ctx context.Context, root func() error) error {
	s.ctx = ctx
	err := root()
	if err == nil {
		err = s.flush()
	}
	return cmp.Or(err, s.report())
}

func (s *Search) pulse() error {
	const often = 200_000
	if s.work < often {
		return nil
	}
	return s.report()
}

func (s *Search) report() error {
	work := s.work
	s.work, s.told = 0, s.told+work
	return cmp.Or(s.Pulse(int64(work)), s.ctx.Err())
}

func (s *Search) splits(depth int) bool {
	return depth == splitDepth && s.Threads > 1 && s.told > firstWork
}

func (s *Search) setAside(each func(*Search) error) error {
	s.batch = append(s.batch, branch{slices.Clone(s.chosen), each})
	if len(s.batch) < batchPerThread*s.Threads {
		return nil
	}
	return s.flush()
}

func (s *Search) flush() error {
	type subset struct {
		chosen []int
		cost   float64
	}
	batch := s.batch
	found, works := make([][]subset, len(batch)), make([]int, len(batch))
	s.batch = nil
	err := parallel.For(s.ctx, s.Threads, len(batch), func(k int) error {
		own := s.child(batch[k], func(int64) error { return nil }, func(chosen []int, cost float64) error {
			found[k] = append(found[k], subset{slices.Clone(chosen), cost})
			if len(found[k]) > mostFound {
				return errTooMany
			}
			return nil
		})
		err := batch[k].each(own)
		works[k] = own.work + own.told
		if errors.Is(err, errTooMany) {
			return nil
		}
		return err
	})
	for k := 0; k < len(batch) && err == nil; k++ {
		s.work += works[k]
		if len(found[k]) > mostFound {
			found[k], err = nil, s.redo(batch[k])
		}
		for _, f := range found[k] {
			if err == nil && f.cost <= s.Ceiling {
				err = s.Visit(f.chosen, f.cost)
			}
		}
	}
	return err
}

func (s *Search) child(b branch, pulse func(int64) error, visit func([]int, float64) error) *Search {
	return &Search{Ceiling: s.Ceiling, Visit: visit, Pulse: pulse, ctx: s.ctx, chosen: slices.Clone(b.chosen)}
}

func (s *Search) redo(b branch) error {
	var own *Search
	own = s.child(b, s.Pulse, func(chosen []int, cost float64) error {
		err := s.Visit(chosen, cost)
		own.Ceiling = s.Ceiling
		return err
	})
	return b.each(own)
}
