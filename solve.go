package bilc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"bilc/internal/app/solve"
	"bilc/internal/driver"
	"bilc/models"
)

// Options steer a solve. The zero value asks for a proof, with HiGHS, on all cores.
type Options struct {
	// Algorithm is "auto", the default, or one of the thesis's: "a0", "a1" or "a2".
	Algorithm string
	// Solver is a name that "bilc solvers" lists, such as "scip".
	Solver string
	// Gap lets the search stop once the optimum is proven to within this fraction.
	Gap           float64
	Threads, Seed int
	// Margin is the amount by which each follower's answer must beat every answer that the leader
	// can tell from it.
	Margin float64
	// Pessimistic finds the best worst case, among the decisions that keep the leader's constraints however ties fall.
	Pessimistic bool
	// Start gives values to begin from. It may lack names, and have names that the model lacks.
	Start Values
	// OnProgress is called, by one goroutine at a time, when the best solution or the bound moves.
	OnProgress func(models.Progress)
	// Notices, if not nil, is told when HiGHS is installed, or another solver stands in for it.
	Notices io.Writer
}

// Solve searches for the leader's optimum until it is proven or the context ends. An ended context
// is no error: the result then holds the best verified solution, if there is one. If the solver
// fails part of the way, the result so far may come with the error.
func (m *Model) Solve(ctx context.Context, options Options) (*Result, error) {
	algorithm, err := algorithmNamed(options.Algorithm)
	if err := errors.Join(err, options.checkRanges()); err != nil {
		return nil, err
	}
	job := solve.Begin(options.Solver, options.Notices)
	job.Pessimistic = options.Pessimistic
	steering := driver.Options{
		Algorithm: algorithm, Gap: options.Gap, Threads: options.Threads, Seed: options.Seed,
		Margin: options.Margin, OnProgress: options.OnProgress,
	}
	if options.Start != nil {
		steering.Start = options.Start.point(m.loaded.Program)
	}
	result, err := job.Run(ctx, m.loaded, steering)
	if result == nil {
		return nil, err
	}
	result.Stats.Seconds += result.Stats.Reading + result.Stats.Compiling // which came before the job
	return newResult(m.loaded.Program, result), err
}

func algorithmNamed(name string) (driver.Algorithm, error) {
	if name == "" {
		return driver.Auto, nil
	}
	known := []driver.Algorithm{driver.Auto, driver.A0, driver.A1, driver.A2}
	if !slices.Contains(known, driver.Algorithm(name)) {
		return "", fmt.Errorf("there is no algorithm %q; choose one of %q", name, known)
	}
	return driver.Algorithm(name), nil
}

func (o Options) checkRanges() error {
	within := func(name string, value, most float64) error {
		if value >= 0 && value <= most {
			return nil
		}
		return fmt.Errorf("the option %s is %v, and must be from 0 to %v", name, value, most)
	}
	return errors.Join(within("Gap", o.Gap, 1), within("Margin", o.Margin, math.MaxFloat64),
		within("Threads", float64(o.Threads), math.MaxInt32), within("Seed", float64(o.Seed), math.MaxInt32))
}
