package oracle

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/scale"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A searcher solves a MIP by bilc's own tree, whose bounds are proven and which costs no call to the solver. Where that
// takes long, the solver's presolve and cuts are likely to pay.
type searcher struct {
	sync.Mutex
	*tree.Plain
	rows []row // that the tree was made from
	// patience is the tree's work before the solver is asked. It follows what the solver has needed.
	patience int64
	// limit, unless it is 0, is the work at which a search is given up, and spent what it has taken.
	limit, spent int64
}

const firstPatience = 30_000_000

var (
	errUnsure    = errors.New("the numbers are too hard to be sure of an optimum")
	errImpatient = errors.New("the search has reached its limit")
)

func (s *searcher) spend(work int64) error {
	s.spent += work
	if s.limit > 0 && s.spent > s.limit {
		return errImpatient
	}
	return nil
}

// search leaves the optimum in the searcher's Best and Least.
func (o *Oracle) search(ctx context.Context, s *searcher, start []float64) error {
	began := s.Work()
	defer func() { o.Work.Add(s.Work() - began) }()
	s.spent, s.Pulse = 0, func(work int64) error { return cmp.Or(ctx.Err(), s.spend(work)) }
	s.Begin(start)
	proven, err := s.Search(ctx, max(s.patience, firstPatience))
	if err == nil && !s.Done() {
		proven, err = o.ask(ctx, s)
	}
	if err == nil && !proven {
		proven, err = s.Search(ctx, math.MaxInt64)
	}
	if err == nil && !proven {
		return errUnsure
	}
	return err
}

// ask hands the MIP to the solver, and reports whether that settles it. The solver's word counts only if the MIP is
// well scaled, and its point holds up.
func (o *Oracle) ask(ctx context.Context, s *searcher) (bool, error) {
	if _, lopsided := scale.Lopsided(s.MIP); lopsided && !slices.ContainsFunc(s.MIP.Columns, func(c models.Column) bool { return c.Integer && math.IsInf(c.Upper-c.Lower, 0) }) {
		return false, nil
	}
	work := int64(0)
	counted := engine.WithPulse(ctx, func(steps int64) error {
		work += steps
		return s.spend(steps)
	})
	solution, err := o.solver.Solve(counted, s.MIP, backends.Options{Lean: true, Strict: true, Start: s.Best})
	o.Work.Add(work)
	s.patience = work / 2
	switch {
	case err != nil:
		return false, err
	case solution.Status == backends.Stopped:
		return false, cmp.Or(s.spend(0), stopped(ctx))
	case solution.Status == backends.Infeasible:
		return s.Best == nil, nil
	}
	// With the solver's whole numbers, the tree finds the other values to their last digits, or a ray.
	if err := s.Complete(ctx, solution.Point); err != nil {
		return false, err
	}
	if solution.Status == backends.Unbounded {
		return math.IsInf(s.Least, -1), nil
	}
	return s.Best != nil && s.Least <= solution.Objective+numeric.Tie*math.Abs(solution.Objective), nil
}

func stopped(ctx context.Context) error {
	if deadline, ok := ctx.Deadline(); ctx.Err() == nil && ok && !deadline.IsZero() {
		return context.DeadlineExceeded // the solver's own clock ran out first
	}
	return cmp.Or(ctx.Err(), errors.New("the solver stopped on a follower's problem, with no limit set"))
}
