// Package dual solves a program whose leader opposes linear followers as one MIP, in which each is replaced by its dual.
package dual

import (
	"cmp"
	"context"
	"errors"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/parallel"
	"bilc/internal/master"
	"bilc/internal/method"
	"bilc/models"
)

// Method is the method.
type Method struct {
	method.Completer
	mip *models.MIP
}

// New makes the method.
func New(s method.Setting) method.Method { return &Method{Completer: method.Completer{Setting: s}} }

// Accepts implements method.Method.
func (m *Method) Accepts(ctx context.Context, part *analysis.Part) (method.Plan, error) {
	m.Part, m.mip = part, master.Dualise(part)
	if m.mip == nil || part.Margin > 0 {
		return method.Plan{}, method.ErrUnsuited
	}
	for i := range part.Followers {
		if f := &part.Followers[i]; !f.Linked() {
			answer, err := m.Oracle.PoseWith(i, make([]float64, len(f.Cost))).Best(ctx)
			if answer.Values == nil {
				return method.Plan{}, cmp.Or(err, method.ErrUnsuited)
			}
		}
	}
	return method.Plan{Name: "dualisation", About: "one MIP, in which the leader chooses the multipliers of the followers that it opposes", Box: part.Box}, nil
}

// Run implements method.Method. A verdict other than an optimum is left for another method to find, and to explain.
func (m *Method) Run(ctx context.Context, ledger method.Ledger) error {
	m.Ledger = ledger
	doubt, options := method.Distrust(m.mip), m.SolverOptions()
	options.OnBound = func(bound float64) {
		if doubt == nil {
			ledger.Raise(m.mip.Sense.Sign() * bound)
		}
	}
	var failure error
	options.OnSolution = func(solution []float64) {
		if failure == nil {
			failure = parallel.Aside(func() error { return m.offer(ctx, solution) }) // the solver's thread can't start another solve
		}
	}
	for _, options.Strict = range []bool{false, true} {
		solution, err := m.Solver.Solve(method.Counted(ctx, ledger), m.mip, options)
		ledger.Count(1, 0)
		if _, failed := errors.AsType[*backends.Failure](err); failed && doubt != nil {
			return doubt
		} else if err != nil {
			return err
		} else if solution.Status == backends.Infeasible || solution.Status == backends.Unbounded {
			return method.Stall("the MIP of the followers' duals has no optimum")
		}
		options.OnBound(solution.Bound)
		if solution.Point != nil && !ledger.Closed() {
			failure = m.offer(m.Grace, solution.Point)
		}
		if solution.Status == backends.Stopped {
			failure = method.ErrStopped
		}
		if failure != nil || doubt != nil || ledger.Closed() {
			return cmp.Or(failure, doubt)
		}
	}
	return method.TooCoarse
}

func (m *Method) offer(ctx context.Context, solution []float64) error {
	point := m.Part.Origin()
	copy(point, solution[:m.Part.Program.Leader.End])
	response, err := m.Oracle.Respond(ctx, m.Oracle.Gauge.Tidy(point))
	if err == nil {
		_, err = m.Ledger.Offer(response.Point)
	}
	return err
}
