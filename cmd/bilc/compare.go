package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"bilc/backends"
	"bilc/internal/app/compare"
	"bilc/internal/driver"
	"bilc/internal/format/resultfile"
	"bilc/internal/load"
	"bilc/internal/mip/setup"
	"bilc/models"
)

func init() { register(groupResearch, newCompareCommand) }

type compareCommand struct {
	data                *dataFlags
	search              *searchFlags
	solvers, algorithms *[]string
	asJSON              bool
}

func newCompareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare MODEL",
		Short: "Solve with several solvers and algorithms, and check that they agree",
		Long: `Solve with each --solver and each --algorithm in turn, and print one table.
With neither flag, auto runs on every solver that is installed. The runs share --time-limit equally.

The exit code is 5 if a solver fails or two proven answers disagree, and 1 if an algorithm refuses the model.`,
		Example: `  bilc compare mpatron.bilevel --solver highs --solver cplex --algorithm auto --algorithm a1
  bilc compare mpatron.bilevel --algorithm a0,a1,a2 --threads 1 --json`,
		Args: arguments("MODEL"),
	}
	c := &compareCommand{
		data: addDataFlags(cmd), search: addSearchFlags(cmd),
		solvers:    addChoicesFlag(cmd, "solver", "run the solver `NAME` (repeatable)", solverNames),
		algorithms: addChoicesFlag(cmd, "algorithm", "run the algorithm `NAME` (repeatable)", algorithmNames),
	}
	cmd.Flags().BoolVar(&c.asJSON, "json", false, "print the table as JSON")
	cmd.RunE = c.run
	return cmd
}

func (c *compareCommand) run(cmd *cobra.Command, args []string) error {
	ctx, cancel := c.search.withTimeLimit(cmd.Context())
	defer cancel()
	cmd.SetContext(ctx)
	model, err := c.data.open(cmd, args[0])
	if err != nil {
		return err
	}
	runs, err := c.plan(cmd)
	if err != nil {
		return err
	}
	compare.Solve(ctx, model.Program, runs, c.search.options(), func(run *compare.Run) {
		if isTerminal(cmd.ErrOrStderr()) {
			fmt.Fprintln(cmd.ErrOrStderr(), paletteFor(cmd.ErrOrStderr()).faint("Running "+run.String()))
		}
	})
	table := newComparison(runs, compare.Disagreements(model.Program, runs))
	if c.asJSON {
		err = resultfile.Encode(cmd.OutOrStdout(), table)
	} else {
		err = table.print(cmd.OutOrStdout())
	}
	if err != nil {
		return err
	}
	return reportTrouble(cmd.ErrOrStderr(), model, runs, table.Disagreements)
}

// plan opens every solver first, so that a missing one is known at once.
func (c *compareCommand) plan(cmd *cobra.Command) ([]compare.Run, error) {
	names := *c.solvers
	if len(names) == 0 && len(*c.algorithms) == 0 {
		for _, entry := range setup.Survey(cmd.Context()) {
			if entry.Found {
				names = append(names, entry.Name)
			}
		}
	}
	if len(names) == 0 {
		names = []string{""}
	}
	algorithms := *c.algorithms
	if algorithms == nil {
		algorithms = []string{string(driver.Auto)}
	}
	var runs []compare.Run
	for _, name := range names {
		solver, err := openSolver(cmd, name)
		if err != nil {
			return nil, err
		}
		for _, algorithm := range algorithms {
			runs = append(runs, compare.Run{Solver: solver, Algorithm: driver.Algorithm(algorithm)})
		}
	}
	return runs, nil
}

func reportTrouble(stderr io.Writer, model *load.Model, runs []compare.Run, disagreements []string) error {
	code := exitOK
	var said []string
	for _, run := range runs {
		if run.Err == nil || slices.Contains(said, run.Err.Error()) {
			continue
		}
		said = append(said, run.Err.Error())
		fmt.Fprintf(stderr, "%s:\n", &run)
		printError(stderr, model.Locate(run.Err))
		code = max(code, exitFault)
		if holds[*backends.Failure](run.Err) {
			code = exitSolver
		}
	}
	if len(disagreements) > 0 {
		return &backends.Failure{Err: errors.New("THE RUNS DISAGREE, so a proof is wrong:\n  " + strings.Join(disagreements, "\n  ") +
			"\n  Every solution above was verified, so trust the better one. Please report this, with the model.")}
	}
	if code != exitOK {
		return exitStatus(code)
	}
	return nil
}

// A comparison is the table, as --json gives it.
type comparison struct {
	Format        int           `json:"format"`
	Agree         bool          `json:"agree"`
	Disagreements []string      `json:"disagreements,omitempty"`
	Runs          []comparedRun `json:"runs"`
}

type comparedRun struct {
	Solver    string            `json:"solver"`
	Algorithm driver.Algorithm  `json:"algorithm"`
	Method    string            `json:"method,omitempty"`
	Status    string            `json:"status"`
	Objective resultfile.Number `json:"objective"`
	Bound     resultfile.Number `json:"bound"`
	Rounds    int               `json:"rounds"`
	Cuts      int               `json:"cuts"`
	Seconds   float64           `json:"seconds"`
	Error     string            `json:"error,omitempty"`
}

func newComparison(runs []compare.Run, disagreements []string) comparison {
	table := comparison{Format: 1, Agree: len(disagreements) == 0, Disagreements: disagreements}
	for _, run := range runs {
		result := run.Result
		row := comparedRun{
			Solver: run.Solver.Name(), Algorithm: run.Algorithm, Method: result.Stats.Algorithm, Status: string(result.Status),
			Objective: resultfile.Number(result.Objective), Bound: resultfile.Number(result.Bound),
			Rounds: result.Stats.Iterations, Cuts: result.Stats.Cuts, Seconds: math.Round(run.Seconds*1e4) / 1e4,
		}
		if run.Err != nil {
			row.Status, row.Error = "failed", run.Err.Error()
			if holds[*models.Refusal](run.Err) {
				row.Status = "refused"
			}
		}
		table.Runs = append(table.Runs, row)
	}
	return table
}

func (c comparison) print(w io.Writer) error {
	cell := func(n resultfile.Number) string {
		if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
			return "-"
		}
		return fmt.Sprintf("%.10g", resultfile.Short(float64(n)))
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "solver\talgorithm\tstatus\tobjective\tbound\trounds\tseconds")
	for _, r := range c.Runs {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%d\t%.3f\n", r.Solver, r.Algorithm, r.Status, cell(r.Objective), cell(r.Bound), r.Rounds, r.Seconds)
	}
	return table.Flush()
}

// addChoicesFlag is addChoiceFlag for a flag that may be repeated, or given a list with commas.
func addChoicesFlag(cmd *cobra.Command, name, usage string, words []string) *[]string {
	var values []string
	cmd.Flags().Func(name, usage+": "+strings.Join(words, ", "), func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			var word string
			if err := (choice{&word, words}).Set(strings.TrimSpace(text)); err != nil {
				return err
			}
			values = append(values, word)
		}
		return nil
	})
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	return &values
}
