package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"bilc/internal/app/solve"
	"bilc/internal/base/memory"
	"bilc/internal/driver"
	"bilc/internal/load"
	"bilc/models"
)

func init() { register(groupSolve, newSolveCommand) }

type solveCommand struct {
	data              *dataFlags
	search            *searchFlags
	result            *resultFlags
	probes            *probeFlags
	keep              *keepFlag
	fix               *fixFlag
	algorithm, solver *string
	progress          *string
	margin            float64
	start             string
	pessimistic       bool
	quiet             bool
}

func newSolveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Find the leader's best decision, prove it and verify it",
		Long: `Find the leader's best decision, prove it and verify it. MODEL is a .bilevel file,
an .mps or .lp file with an .aux file, or - for standard input.
Ctrl-C or the time limit gives the best verified solution so far.

Exit codes: 0 optimal or feasible, 1 a fault in the model or data, 2 a wrong command line,
3 infeasible or unbounded, 4 no solution in time, 5 the solver is missing or failed.`,
		Example: `  bilc solve mpatron.bilevel
  bilc solve mpatron.bilevel --set 'need[c1]=90' --json
  bilc solve mpatron.bilevel --fix 'price[p1]=25' --scale rival_price=0.9
  bilc solve mpatron.bilevel --data mpatron-prime-time.json --time-limit 60 --output result.json`,
		Args: arguments("MODEL"),
	}
	s := &solveCommand{
		data: addDataFlags(cmd), search: addSearchFlags(cmd), result: addResultFlags(cmd),
		algorithm: addAlgorithmFlag(cmd), solver: addSolverFlag(cmd), probes: addProbeFlags(cmd), keep: addKeepFlag(cmd),
	}
	flags := cmd.Flags()
	flags.Var(amount{&s.margin, math.MaxFloat64}, "margin", "make each follower's answer beat its other choices by `AMOUNT`, so that no tie matters")
	flags.BoolVar(&s.pessimistic, "pessimistic", false, "find the best worst case: followers break their ties against the leader")
	flags.StringVar(&s.start, "start", "", "begin from an earlier `SOLUTION`, keep near it where that costs nothing, and show the change")
	s.fix = addFixFlag(cmd, "lock the leader's values that are in `SOLUTION`")
	flags.BoolVarP(&s.quiet, "quiet", "q", false, "show no progress")
	s.progress = addChoiceFlag(cmd, "progress", "text", "show progress on standard error as `FORM`", []string{"text", "json"})
	cmd.MarkFlagsMutuallyExclusive("pessimistic", "keep-files")
	cmd.RunE = s.run
	return cmd
}

func (s *solveCommand) run(cmd *cobra.Command, args []string) error {
	ctx, cancel := s.search.withTimeLimit(cmd.Context())
	defer cancel()
	ctx, stop := s.probes.withCPULimit(ctx)
	defer stop()
	cmd.SetContext(ctx)
	progress := newProgressLine(cmd.ErrOrStderr())
	progress.asJSON = *s.progress == "json"
	job := solve.Begin(*s.solver, progress)

	model, options, err := s.prepare(cmd, job, args[0])
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return s.result.deliver(cmd, nil, job.Stopped())
	} else if err != nil {
		return err
	}

	options.OnProgress = s.probes.traced(progress, progress.update)
	if !s.quiet || progress.asJSON {
		progress.show()
	}
	searching := ctx
	if s.result.isPresented() {
		var stop context.CancelFunc
		searching, stop = solve.Reserve(ctx)
		defer stop()
	}
	result, err := job.Run(searching, model, options)
	progress.hide()
	err = cmp.Or(err, s.keep.finish(cmd, result))
	if result == nil {
		return err
	}
	// The files are written even though the time is up.
	cmd.SetContext(context.WithoutCancel(ctx))
	if err == nil {
		s.printEffort(cmd, memory.Err(ctx), result)
	}
	return cmp.Or(err, s.result.deliver(cmd, model.Program, result))
}

// prepare does all that can fail before the search.
func (s *solveCommand) prepare(cmd *cobra.Command, job *solve.Job, path string) (*load.Model, driver.Options, error) {
	options := s.search.options()
	options.Algorithm, options.Margin = driver.Algorithm(*s.algorithm), s.margin
	job.Pessimistic = s.pessimistic
	model, err := s.data.open(cmd, path)
	if err != nil {
		return nil, options, err
	}
	report := &s.result.report
	report.solver, report.threads, report.Margin = lazySolver(cmd, *s.solver), options.Threads, s.margin
	fixed, err := s.fix.read(cmd, model)
	if err != nil {
		return nil, options, err
	}
	if fixed != nil {
		job.Fix, report.Locked, report.LockedName = fixed.Point, fixed.Point, s.fix.name()
	}
	if err := report.readStart(cmd, s.start, model); err != nil {
		return nil, options, err
	}
	if report.start != nil {
		options.Start = report.start.Point
	}
	err = s.keep.begin(model.Program, &options)
	return model, options, cmp.Or(err, s.result.check(cmd, model))
}

// printEffort keeps times off standard output, which is then the same from run to run.
func (s *solveCommand) printEffort(cmd *cobra.Command, stopped error, result *models.Result) {
	stderr, stats := cmd.ErrOrStderr(), result.Stats
	switch unfinished := result.Status == models.Feasible || result.Status == models.Unknown; {
	case unfinished && (errors.Is(stopped, context.DeadlineExceeded) || stopped == nil && result.Reason == "" && !math.IsInf(s.search.timeLimit, 1)):
		fmt.Fprintf(stderr, "Stopped by the time limit after %.2f s.\n", stats.Seconds)
	case unfinished && errors.Is(stopped, context.Canceled):
		fmt.Fprintf(stderr, "Interrupted after %.2f s.\n", stats.Seconds)
	case !s.quiet && isTerminal(stderr):
		fmt.Fprintln(stderr, paletteFor(stderr).faint(fmt.Sprintf("Took %.2f s (%s, %s).", stats.Seconds, stats.Algorithm, stats.Solver)))
	}
}
