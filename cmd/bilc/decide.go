package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"bilc/backends"
	"bilc/internal/app/audit"
	"bilc/internal/app/solve"
	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/lang"
	"bilc/models"
)

// inquiryFlags are shared by the commands that put questions to a model's followers.
type inquiryFlags struct {
	data   *dataFlags
	limits *searchFlags
	solver *string
}

func addInquiryFlags(cmd *cobra.Command) *inquiryFlags {
	f := &inquiryFlags{data: addDataFlags(cmd), limits: &searchFlags{timeLimit: math.Inf(1)}, solver: addSolverFlag(cmd)}
	cmd.Flags().Var(amount{&f.limits.timeLimit, math.Inf(1)}, "time-limit", "stop after `SECONDS`")
	cmd.Flags().Var(count{&f.limits.threads}, "threads", "use `N` threads (default: all cores)")
	return f
}

// An inquiry is one run of such a command.
type inquiry struct {
	*inquiryFlags
	cmd    *cobra.Command
	model  *load.Model
	oracle *oracle.Oracle
	used   *usedSolver
}

// run starts the clock, opens the model that the first argument names, and calls the body.
func (f *inquiryFlags) run(body func(q *inquiry, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		ctx, cancel := f.limits.withTimeLimit(cmd.Context())
		defer cancel()
		cmd.SetContext(ctx)
		model, err := f.data.open(cmd, args[0])
		if err != nil {
			return err
		}
		q := &inquiry{inquiryFlags: f, cmd: cmd, model: model, used: &usedSolver{Solver: lazySolver(cmd, *f.solver)}}
		q.oracle = newOracle(model.Program, q.used, f.limits.threads)
		q.oracle.Notices = cmd.ErrOrStderr()
		if err := body(q, args[1:]); err != nil {
			return model.Locate(err)
		}
		return nil
	}
}

func newOracle(b *models.Bilevel, solver backends.Solver, threads int) *oracle.Oracle {
	return oracle.New(b, solver, cmp.Or(threads, runtime.GOMAXPROCS(0)))
}

// readFixed reads --fix, which must give every variable that followers see.
func (q *inquiry) readFixed(fix *fixFlag) (*solution.Solution, error) {
	s, err := fix.read(q.cmd, q.model)
	if err != nil {
		return nil, err
	}
	return s, requireSeen(s, q.model.Program)
}

// answerGrace is how long work may run on after the command has been stopped, to hand over what it has.
const answerGrace = 500 * time.Millisecond

// promptly returns soon after the command is stopped, even if the work doesn't.
func promptly[T any](q *inquiry, work func(context.Context) (*T, error)) (*T, error) {
	ctx := q.cmd.Context()
	late, cancel := parallel.Linger(ctx, answerGrace)
	defer cancel()
	value, err := abandonable(late, func() (*T, error) { return work(ctx) })
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return value, nil
}

// solve searches for the optimum. It leaves a fifth of any time limit for what is to be done with it.
func (q *inquiry) solve() (*models.Result, error) {
	share := searchFlags{timeLimit: 0.8 * q.limits.timeLimit}
	ctx, cancel := share.withTimeLimit(q.cmd.Context())
	defer cancel()
	progress, options := newProgressLine(q.cmd.ErrOrStderr()), q.limits.options()
	options.OnProgress = progress.update
	progress.show()
	defer progress.hide()
	return solve.Begin(*q.solver, progress).Run(ctx, q.model, options)
}

// faultsOf puts each of a verdict's faults at its declaration in the model, or at its place in the file.
func (q *inquiry) faultsOf(verdict *audit.Verdict, s *solution.Solution) lang.Diagnostics {
	var list lang.Diagnostics
	for _, fault := range verdict.Faults {
		if fault.Kind == audit.BadClaim {
			list = append(list, lang.Errorf(s.PlaceOfClaim(fault.Name).Span(), "%s", fault.Message))
			continue
		}
		located, _ := errors.AsType[lang.Diagnostics](q.model.Locate(&models.Refusal{Span: fault.Span, Message: fault.Message}))
		list = append(list, located...)
	}
	return list
}

// A usedSolver notes whether it was needed: followers that are knapsacks do without one.
type usedSolver struct {
	backends.Solver
	used atomic.Bool
}

func (s *usedSolver) Solve(ctx context.Context, mip *models.MIP, options backends.Options) (backends.Solution, error) {
	s.used.Store(true)
	return s.Solver.Solve(ctx, mip, options)
}

func (s *usedSolver) Name() string {
	if !s.used.Load() {
		return "none"
	}
	return s.Solver.Name()
}
