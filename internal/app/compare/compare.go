// Package compare solves one program with several solvers and algorithms, and checks that they agree.
package compare

import (
	"context"
	"fmt"
	"math"
	"time"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/driver"
	"bilc/internal/format/resultfile"
	"bilc/models"
)

// A Run is one solver with one algorithm.
type Run struct {
	Solver    backends.Solver
	Algorithm driver.Algorithm

	// Result has the status Unknown if the run gave none.
	Result  *models.Result
	Err     error
	Seconds float64
}

func (r *Run) String() string { return fmt.Sprintf("%s with %s", r.Algorithm, r.Solver.Name()) }

// Solve does the runs one at a time, so that none slows another, and calls starting before each.
// They have equal shares of the time until the context's deadline.
func Solve(ctx context.Context, b *models.Bilevel, runs []Run, options driver.Options, starting func(*Run)) {
	share := time.Duration(math.MaxInt64)
	if deadline, ok := ctx.Deadline(); ok {
		share = time.Until(deadline) / time.Duration(len(runs))
	}
	for i := range runs {
		run := &runs[i]
		if ctx.Err() == nil {
			starting(run)
			run.solve(ctx, b, options, share)
		}
		if run.Result == nil {
			run.Result = &models.Result{Status: models.Unknown, Objective: math.NaN(), Bound: math.NaN()}
		}
	}
}

func (r *Run) solve(ctx context.Context, b *models.Bilevel, options driver.Options, limit time.Duration) {
	if limit < math.MaxInt64 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	options.Solver, options.Algorithm = r.Solver, r.Algorithm
	began := time.Now()
	r.Result, r.Err = driver.Solve(ctx, b, options)
	r.Seconds = time.Since(began).Seconds()
	if r.Result == nil && ctx.Err() != nil {
		r.Err = nil
	}
}

// Disagreements describes each pair of runs in which one has proven something that the other refutes.
func Disagreements(b *models.Bilevel, runs []Run) []string {
	var found []string
	for i := range runs {
		for k := range runs[:i] {
			if first, second := &runs[k], &runs[i]; refutes(b, first.Result, second.Result) || refutes(b, second.Result, first.Result) {
				found = append(found, fmt.Sprintf("%s gives %s, but %s gives %s", first, claim(first.Result), second, claim(second.Result)))
			}
		}
	}
	return found
}

func refutes(b *models.Bilevel, witness, proof *models.Result) bool {
	bounded := proof.Status != models.Unbounded && !math.IsNaN(proof.Bound) && !math.IsInf(proof.Bound, 0)
	switch {
	case witness.Status == models.Unbounded:
		return bounded || proof.Status == models.Infeasible
	case witness.Point == nil:
		return false
	case proof.Status == models.Infeasible:
		return true
	case !bounded:
		return false
	}
	size := max(b.Leader.Objective.Magnitude(witness.Point), math.Abs(proof.Bound))
	if proof.Point != nil {
		size = max(size, b.Leader.Objective.Magnitude(proof.Point))
	}
	return b.Leader.Sense.Sign()*(proof.Bound-witness.Objective) > numeric.Agreement*size
}

func claim(r *models.Result) string {
	switch r.Status {
	case models.Optimal:
		return fmt.Sprintf("the optimum %v", resultfile.Short(r.Objective))
	case models.Unknown:
		return fmt.Sprintf("the bound %v", resultfile.Short(r.Bound))
	case models.Feasible:
		return fmt.Sprintf("%v with the bound %v", resultfile.Short(r.Objective), resultfile.Short(r.Bound))
	}
	return string(r.Status)
}
