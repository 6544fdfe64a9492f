package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"bilc/internal/app/audit"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/solution"
	"bilc/internal/render/summary"
	"bilc/lang"
)

func init() { register(groupDecide, newVerifyCommand) }

type verifyCommand struct {
	options audit.Options
	json    bool
}

func newVerifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify MODEL SOLUTION",
		Short: "Check that a solution, from bilc or elsewhere, is a true one",
		Long: `Check that a solution, from bilc or elsewhere, is a true one: every bound and constraint holds,
no follower has a better answer, and each objective and let that the file states is right.
It does not check whether the leader could do better.

Rounding is forgiven, and reported: ` + audit.Tolerance + `.

Exit codes: 0 accepted, 1 rejected.`,
		Example: `  bilc verify mpatron.bilevel result.json
  bilc verify mpatron.bilevel result.xlsx --set 'need[c1]=90' --json`,
		Args: arguments("MODEL", "SOLUTION"),
	}
	v, flags := &verifyCommand{}, cmd.Flags()
	cmd.RunE = addInquiryFlags(cmd).run(v.run)
	flags.BoolVar(&v.json, "json", false, "print the verdict as JSON")
	flags.BoolVar(&v.options.Exact, "exact", false, "forgive no rounding")
	flags.Var(amount{&v.options.Margin, math.MaxFloat64}, "margin", "also check that each follower's answer beats its other choices by `AMOUNT`")
	return cmd
}

func (v *verifyCommand) run(q *inquiry, args []string) error {
	s, err := readSolution(q.cmd, args[0], q.model, solution.Strict)
	if err != nil {
		return err
	}
	if faults, ok := errors.AsType[lang.Diagnostics](s.RequireAll()); ok {
		faults[0].Hint += "; for the leader's values alone, use `bilc evaluate --fix`"
		return faults
	}
	verdict, err := promptly(q, func(ctx context.Context) (*audit.Verdict, error) { return audit.Verify(ctx, q.oracle, s, v.options) })
	if err != nil {
		return err
	}
	for _, warning := range verdict.Warnings {
		printWarning(q.cmd.ErrOrStderr(), warning)
	}
	if v.json {
		err = resultfile.Encode(q.cmd.OutOrStdout(), verdict.Document(q.model.Program))
	} else {
		err = printVerdict(q, verdict)
	}
	if err == nil && len(verdict.Faults) > 0 {
		return q.faultsOf(verdict, s)
	}
	return err
}

func printVerdict(q *inquiry, verdict *audit.Verdict) error {
	out, b := q.cmd.OutOrStdout(), q.model.Program
	colours := paletteFor(out)
	if len(verdict.Faults) > 0 {
		_, err := fmt.Fprintf(out, "%s this is not a solution of the model\n", colours.red("rejected:"))
		return err
	}
	fmt.Fprintf(out, "%s  every constraint holds, and each follower's answer is a best one\n", colours.green("verified:"))
	if verdict.Forgiven != nil {
		fmt.Fprintf(out, "rounding:  forgiven (%s)\n           as written, %s\n", audit.Tolerance, summary.Printable(verdict.Forgiven.Message))
	}
	fmt.Fprintf(out, "objective: %s = %s\n", summary.Printable(summary.ObjectiveName(&b.Leader)), colours.bold(summary.Number(verdict.Objective)))
	return summary.WriteRisks(out, b, verdict.Result())
}
