package solve

import (
	"context"
	"errors"
	"io"
	"math"
	"time"

	"bilc/internal/app/pessimistic"
	"bilc/internal/base/memory"
	"bilc/internal/base/parallel"
	"bilc/internal/driver"
	"bilc/internal/load"
	"bilc/internal/mip/highs"
	"bilc/models"
)

// A Job is one solve. Its clock starts when it is made.
type Job struct {
	// Fix has the leader's values to lock, with NaN for the others. It may be nil.
	Fix []float64
	// Pessimistic has followers break their ties against the leader.
	Pessimistic bool

	solverName string
	notices    io.Writer
	started    time.Time
}

// Begin starts to load the solver, which takes as long as reading a small model. It installs nothing.
// The name is empty for the default, and notices about an installation go to the writer.
func Begin(solverName string, notices io.Writer) *Job {
	job := &Job{solverName: solverName, notices: notices, started: time.Now()}
	go job.hasLibrary()
	return job
}

// hasLibrary reports whether the HiGHS library is wanted and is there.
func (j *Job) hasLibrary() bool {
	if j.solverName != "" && j.solverName != "highs" {
		return false
	}
	_, err := highs.Find()
	return err == nil
}

// Run solves the model; call it once. An ended context is no error: the result then has the best
// verified solution, if any. A result and an error come together if the solver fails after a solution.
func (j *Job) Run(ctx context.Context, model *load.Model, options driver.Options) (*models.Result, error) {
	ctx, stop := memory.Watch(ctx)
	defer stop()
	options.Memory, options.Notices = memory.Limit(), j.notices
	result, err := j.search(ctx, model.Program, options)
	if result == nil && ctx.Err() != nil {
		result, err = j.Stopped(), nil
	}
	if result != nil {
		exceeded, isFull := errors.AsType[memory.Exceeded](errors.Join(memory.Err(ctx), err))
		if isFull && (result.Status == models.Feasible || result.Status == models.Unknown) {
			result.Reason = "the search reached the memory limit of " + memory.Size(exceeded.Limit).String()
			err = nil
		}
		result.Stats.MemoryLimit = options.Memory
		result.Stats.Seconds = time.Since(j.started).Seconds()
		result.Stats.Reading, result.Stats.Compiling = model.Reading.Seconds(), model.Compiling.Seconds()
	}
	if err != nil {
		err = model.Locate(err)
	}
	return result, err
}

func (j *Job) search(ctx context.Context, program *models.Bilevel, options driver.Options) (*models.Result, error) {
	if err := Room(program); err != nil {
		return nil, err
	}
	solve := driver.Solve
	if j.Pessimistic {
		if err := pessimistic.Check(locked(program, j.Fix), options); err != nil {
			return nil, err
		}
		solve = pessimistic.Solve
	}
	open := opener(ctx, j.solverName, j.notices)
	if !j.hasLibrary() {
		// A model that would be refused is no reason to install a solver, or to say that one is missing.
		options.Solver = open
		if _, err := driver.Describe(ctx, locked(program, j.Fix), options); err != nil {
			return nil, err
		}
	}
	solver, err := open()
	if err != nil {
		return nil, err
	}
	options.Solver = solver
	return decide(ctx, program, j.Fix, options, solve)
}

// Stopped is the result of a job whose context ended before its search began.
func (j *Job) Stopped() *models.Result {
	unknown := math.NaN()
	return &models.Result{
		Status: models.Unknown, Objective: unknown, Bound: unknown, WorstCase: unknown,
		Stats: models.Stats{Seconds: time.Since(j.started).Seconds(), MemoryLimit: memory.Limit()},
	}
}

// Describe is driver.Describe within the limits on time and memory.
func Describe(ctx context.Context, program *models.Bilevel, options driver.Options) (driver.Plan, error) {
	if err := Room(program); err != nil {
		return driver.Plan{}, err
	}
	return parallel.Abandonable(ctx, func(ctx context.Context) (driver.Plan, error) { return driver.Describe(ctx, program, options) })
}

// Room gives a memory.Exceeded unless the program's relaxation fits beside it, with which any method starts.
// That is made in a few large pieces, which no watch could stop in time.
func Room(program *models.Bilevel) error {
	const perColumn, perRow, perTerm = 300, 200, 40 // bytes
	size := perColumn * len(program.Vars)
	for _, blocks := range [][]models.Block{{program.Leader}, program.Followers} {
		for _, block := range blocks {
			size += perTerm*len(block.Objective.Terms) + perRow*len(block.Objective.Products)
			for _, c := range block.Constraints {
				size += perRow*(1+len(c.Expr.Products)) + perTerm*len(c.Expr.Terms)
			}
		}
	}
	return memory.Reserve(int64(size))
}
