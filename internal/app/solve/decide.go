package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"bilc/internal/app/audit"
	"bilc/internal/base/parallel"
	"bilc/internal/base/pieces"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/verify"
	"bilc/models"
)

const (
	// What follows a search gets this share of its time limit, but no more than mostReserved.
	reservedShare, mostReserved = 0.1, 5 * time.Second
	// nearGrace is how long prices may go on moving toward the start after the job has been stopped.
	nearGrace = 300 * time.Millisecond
)

// Reserve ends a little before the context's deadline, if it has one.
func Reserve(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline, limited := ctx.Deadline()
	if !limited {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, deadline.Add(-min(mostReserved, time.Duration(reservedShare*float64(time.Until(deadline))))))
}

func locked(b *models.Bilevel, fix []float64) *models.Bilevel {
	if fix == nil {
		return b
	}
	return audit.Lock(b, fix)
}

type solveFunc func(context.Context, *models.Bilevel, driver.Options) (*models.Result, error)

// decide searches with the fixed values locked, and then keeps to the start where that costs nothing.
func decide(ctx context.Context, b *models.Bilevel, fix []float64, options driver.Options, solve solveFunc) (*models.Result, error) {
	if fix == nil && options.Start == nil {
		return solve(ctx, b, options)
	}
	o, program := oracle.New(b, options.Solver, cmp.Or(options.Threads, runtime.GOMAXPROCS(0))), locked(b, fix)
	o.Notices = options.Notices
	if fix != nil {
		if reason := audit.Disallowed(o, fix); reason != "" {
			return audit.Rejected(reason).Result, nil
		}
	}
	options.Start = pieces.Filled(b, options.Start)
	start := options.Start
	if start != nil && fix != nil {
		options.Start = slices.Clone(start)
		for v, variable := range program.Vars[:b.Leader.End] {
			if !math.IsNaN(fix[v]) {
				options.Start[v] = variable.Lower
			}
		}
	}
	searching, cancel := Reserve(ctx)
	defer cancel()
	result, err := solve(searching, program, options)
	switch {
	case err != nil && result == nil && searching.Err() != nil:
		return stopped(), nil
	case err != nil:
		return result, err
	}
	late, stop := parallel.Linger(ctx, nearGrace)
	defer stop()
	if fix != nil {
		if err := judgeLocked(late, o, fix, options, result); err != nil {
			return nil, err
		}
	}
	if start != nil && result.Point != nil && !o.Beyond {
		if err := keepNear(late, o, program, options, start, result); err != nil {
			result.Warnings = append(result.Warnings, "prices that make no difference were not moved toward the start: "+lapse(err))
		}
	}
	return result, nil
}

func stopped() *models.Result {
	return &models.Result{Status: models.Unknown, Objective: math.NaN(), Bound: math.NaN(), WorstCase: math.NaN()}
}

func lapse(err error) string {
	if errors.Is(err, context.Canceled) {
		return "there was no time"
	}
	return err.Error()
}

// judgeLocked verifies a solution of the locked program against the model itself, or says what an infeasible card breaks.
func judgeLocked(ctx context.Context, o *oracle.Oracle, fix []float64, options driver.Options, result *models.Result) error {
	switch {
	case result.Point != nil:
		// If there is no time for this, the search has still verified the same rows with the values put in.
		if err := verify.Check(ctx, o, result.Point, options.Margin); err != nil && ctx.Err() == nil {
			return fmt.Errorf("the best solution with these values fixed could not be verified: %w", err)
		}
	case result.Status != models.Infeasible:
	case options.Margin > 0 || !audit.Settles(o.Program, fix):
		result.Reason = "with the values that are fixed, " + result.Reason
	default:
		if e, err := audit.Complete(ctx, o, options.Solver, fix); err == nil && e.Status == models.Infeasible {
			result.Reason, result.AsDemanded, result.AtRisk = e.Reason, e.AsDemanded, e.AtRisk
		}
	}
	return nil
}
