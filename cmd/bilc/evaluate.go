package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"bilc/internal/app/audit"
	"bilc/internal/base/memory"
)

func init() { register(groupDecide, newEvaluateCommand) }

type evaluateCommand struct {
	result *resultFlags
	fix    *fixFlag
	start  string
}

func newEvaluateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "evaluate MODEL --fix SOLUTION",
		Short: "See what followers do at given values, and what the leader earns",
		Long: `See what followers do at given values of the leader's variables, and what the leader earns at best
and at worst. SOLUTION is a result, or a JSON file, workbook or CSV table with those values, such as a rate card.
Variables that no follower sees may be left out, and are then filled in at their best.

Exit codes: 0 feasible, 3 infeasible: the values or the answers to them break the leader's constraints.
What followers would ask for is then shown all the same.`,
		Example: `  bilc evaluate mpatron.bilevel --fix rate-card.xlsx
  bilc evaluate mpatron.bilevel --fix rate-card.xlsx --fix 'price[p1]=25' --scale rival_price=0.9
  bilc evaluate mpatron.bilevel --fix proposal.csv --start rate-card.xlsx --report change.html`,
		Args: arguments("MODEL"),
	}
	e := &evaluateCommand{result: addResultFlags(cmd)}
	cmd.RunE = addInquiryFlags(cmd).run(e.run)
	e.fix = addFixFlag(cmd, "take the leader's values from `SOLUTION`")
	cmd.Flags().StringVar(&e.start, "start", "", "show in the report and the workbook the change from an earlier `SOLUTION`")
	_ = cmd.MarkFlagRequired("fix") // the flag exists
	return cmd
}

func (e *evaluateCommand) run(q *inquiry, _ []string) error {
	began, b, report := time.Now(), q.model.Program, &e.result.report
	if e.start != "" && !e.result.isPresented() {
		return usageErrorf("--start shows a change in the report or the workbook, so it needs --report or an --output that ends in .xlsx")
	}
	values, err := q.readFixed(e.fix)
	if err != nil {
		return err
	}
	report.solver, report.threads, report.Fixed = q.used, q.limits.threads, e.fix.name()
	if err := report.readStart(q.cmd, e.start, q.model); err != nil {
		return err
	}
	if err := e.result.check(q.cmd, q.model); err != nil {
		return err
	}
	evaluation, err := promptly(q, func(ctx context.Context) (*audit.Evaluation, error) {
		return audit.Complete(ctx, q.oracle, q.used, values.Point)
	})
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		evaluation = audit.Unfinished("stopped before the followers' answers were settled")
	} else if err != nil {
		return err
	}
	stats := &evaluation.Stats
	stats.Solver, stats.Reading, stats.Compiling = q.used.Name(), q.model.Reading.Seconds(), q.model.Compiling.Seconds()
	stats.MemoryLimit = memory.Limit()
	stats.Verifying = time.Since(began).Seconds()
	stats.Seconds = stats.Reading + stats.Compiling + stats.Verifying
	q.cmd.SetContext(context.WithoutCancel(q.cmd.Context()))
	return e.result.deliver(q.cmd, b, evaluation.Result)
}
