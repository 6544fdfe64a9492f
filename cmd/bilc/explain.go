package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"bilc/internal/app/audit"
	"bilc/internal/app/explain"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/solution"
	"bilc/internal/render/summary"
	"bilc/models"
)

func init() { register(groupDecide, newExplainCommand) }

type explainCommand struct {
	json, all bool
	runnersUp int
}

func newExplainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain MODEL [SOLUTION [NAME]]",
		Short: "Say why each follower answers as it does, or why a model is infeasible",
		Long: `Say why a solution is as it is: each follower's answer, runners-up and outside option; who holds each
price down, and how far it can move; and which of the leader's constraints are tight.
NAME narrows that to a follower, a variable or a constraint, such as c1, 'price[p1]' or airtime.

SOLUTION may give the leader's values alone. Without one, the model is solved first.
For an infeasible model, explain names a few constraints that conflict, and exits with code 3.`,
		Example: `  bilc explain mpatron.bilevel result.json
  bilc explain mpatron.bilevel result.json 'price[p1]'
  bilc explain mpatron.bilevel --set 'need[c1]=900'`,
		Args: arguments("MODEL", "[SOLUTION]", "[NAME]"),
	}
	e, flags := &explainCommand{runnersUp: explain.DefaultRunnersUp}, cmd.Flags()
	cmd.RunE = addInquiryFlags(cmd).run(e.run)
	flags.BoolVar(&e.json, "json", false, "print the explanation as JSON")
	flags.BoolVar(&e.all, "all", false, "print every follower and every table in full")
	flags.Var(count{&e.runnersUp}, "runners-up", "list `N` runners-up for each follower")
	return cmd
}

func (e *explainCommand) run(q *inquiry, args []string) (err error) {
	b, out := q.model.Program, q.cmd.OutOrStdout()
	focus := explain.Everything(b)
	if len(args) > 1 {
		if focus, err = explain.Find(b, args[1]); err != nil {
			return usageError{err}
		}
	}
	focus.RunnersUp = e.runnersUp
	account, err := promptly(q, func(ctx context.Context) (*summary.Account, error) {
		account, err := accountOf(q, args)
		if err == nil && account.Point != nil {
			account.Explanation, err = explain.Explain(ctx, q.oracle, account.Point, account.Result.AtRisk, focus)
		}
		return account, err
	})
	if err != nil {
		return err
	}
	if e.json {
		err = resultfile.Encode(out, explain.NewDocument(account))
	} else {
		err = account.Write(out, focus.Named, summary.Options{All: e.all, Cut: "For more, give a NAME, or add --all or --json.", Bold: paletteFor(out).bold})
	}
	if result := account.Result; result.Reason != "" {
		fmt.Fprintf(q.cmd.ErrOrStderr(), "%s: %s\n", result.Status, result.Reason)
	}
	if err != nil {
		return err
	}
	return exitFor(account.Result.Status)
}

// accountOf finds what there is to explain: the SOLUTION if there is one, and else the model's own outcome.
func accountOf(q *inquiry, args []string) (*summary.Account, error) {
	if len(args) == 0 {
		return accountOfModel(q)
	}
	s, err := readSolution(q.cmd, args[0], q.model, solution.Strict)
	if empty, ok := errors.AsType[*solution.EmptyResult](err); ok && empty.Status != models.Unknown {
		account, err := accountOfModel(q)
		if err == nil && account.Point != nil {
			return nil, fmt.Errorf("%s is %s, but the model, with this data, has a solution\n"+
				"  hint: give the data flags that made that result; if it came from `bilc evaluate`, explain the values that were fixed", args[0], empty.Status)
		}
		return account, err
	} else if err != nil {
		return nil, err
	}
	if s.RequireAll() != nil {
		if err := requireSeen(s, q.model.Program); err != nil {
			return nil, err
		}
		evaluation, err := audit.Complete(q.cmd.Context(), q.oracle, q.used, s.Point)
		if err != nil {
			return nil, err
		}
		return &summary.Account{Program: q.model.Program, Result: evaluation.Result, Point: evaluation.Answers}, nil
	}
	verdict, err := audit.Verify(q.cmd.Context(), q.oracle, s, audit.Options{})
	if err != nil {
		return nil, err
	}
	if faults := q.faultsOf(verdict, s).Sorted(); len(faults) > 0 {
		faults[0].Hint = "this is no solution; to see what followers do at its values, use `bilc evaluate --fix`"
		return nil, faults
	}
	return &summary.Account{Program: q.model.Program, Result: verdict.Result(), Point: verdict.Point}, nil
}

func accountOfModel(q *inquiry) (*summary.Account, error) {
	result, err := q.solve()
	if err != nil {
		return nil, err
	}
	account := &summary.Account{Program: q.model.Program, Result: result, Point: result.Point}
	if result.Status != models.Infeasible {
		return account, nil
	}
	options := q.limits.options()
	options.Solver, err = openSolver(q.cmd, *q.solver)
	if err != nil {
		return nil, err
	}
	account.Conflict, err = explain.FindConflict(q.cmd.Context(), q.model.Program, options)
	return account, err
}
