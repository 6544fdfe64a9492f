package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"bilc/internal/base/memory"
	"bilc/internal/driver"
)

// dataFlags say where a model's data comes from. Every command that takes a MODEL has them.
type dataFlags struct {
	aux                    string
	data, with, scale, set []string
}

func addDataFlags(cmd *cobra.Command) *dataFlags {
	f, flags := &dataFlags{}, cmd.Flags()
	flags.StringArrayVar(&f.data, "data", nil, "read the data from `PATH` (.json, .xlsx or a folder of CSV files), not the model's own")
	flags.StringArrayVar(&f.with, "with", nil, "lay the scenario in `PATH` over the data")
	flags.StringArrayVar(&f.scale, "scale", nil, "multiply the numbers of a parameter: `NAME=FACTOR`, such as rival_price=0.9")
	flags.StringArrayVar(&f.set, "set", nil, "change one entry: `NAME=VALUE` or 'NAME[INDEX]=VALUE'")
	flags.StringVar(&f.aux, "aux", "", "the auxiliary `FILE` of an .mps model (default: the .aux beside it)")
	return f
}

// searchFlags steer a search.
type searchFlags struct {
	timeLimit, gap float64
	threads, seed  int
}

// addSearchFlags adds --time-limit, --gap, --threads and --seed.
func addSearchFlags(cmd *cobra.Command) *searchFlags {
	f, flags := &searchFlags{timeLimit: math.Inf(1)}, cmd.Flags()
	flags.Var(amount{&f.timeLimit, math.Inf(1)}, "time-limit", "stop after `SECONDS`, with the best verified solution")
	flags.Var(amount{&f.gap, 1}, "gap", "stop once the optimum is proven to within this `FRACTION`, such as 0.01")
	flags.Var(count{&f.threads}, "threads", "use `N` threads (default: all cores)")
	flags.Var(count{&f.seed}, "seed", "the seed `N` for random choices")
	return f
}

// withTimeLimit starts the clock.
func (f *searchFlags) withTimeLimit(ctx context.Context) (context.Context, context.CancelFunc) {
	if nanoseconds := f.timeLimit * float64(time.Second); nanoseconds < math.MaxInt64/2 {
		return context.WithTimeout(ctx, time.Duration(nanoseconds))
	}
	return context.WithCancel(ctx)
}

// options leaves the algorithm and the solver to the caller.
func (f *searchFlags) options() driver.Options {
	return driver.Options{Gap: f.gap, Threads: f.threads, Seed: f.seed, Memory: memory.Limit()}
}

var (
	algorithmNames = []string{string(driver.Auto), string(driver.A0), string(driver.A1), string(driver.A2)}
	solverNames    = []string{"highs", "highs-cli", "scip", "cbc", "glpk", "cplex", "xpress", "gurobi"}
)

func addAlgorithmFlag(cmd *cobra.Command) *string {
	return addChoiceFlag(cmd, "algorithm", string(driver.Auto), "search with the algorithm `NAME`", algorithmNames)
}

// addSolverFlag adds --solver, whose value is empty for the default.
func addSolverFlag(cmd *cobra.Command) *string {
	return addChoiceFlag(cmd, "solver", "", "use the solver `NAME`", solverNames)
}

// addChoiceFlag adds a flag that takes one of a few words, which help and completion list.
func addChoiceFlag(cmd *cobra.Command, name, value, usage string, words []string) *string {
	cmd.Flags().Var(choice{&value, words}, name, usage+": "+strings.Join(words, ", "))
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	return &value
}

// A choice is a flag's value that is one of a few words.
type choice struct {
	value *string
	words []string
}

func (c choice) Type() string   { return "word" }
func (c choice) String() string { return *c.value }

func (c choice) Set(text string) error {
	text = strings.ToLower(text)
	if !slices.Contains(c.words, text) {
		return fmt.Errorf("choose one of %s", strings.Join(c.words, ", "))
	}
	*c.value = text
	return nil
}

// An amount is a flag's value from 0 to most.
type amount struct {
	value *float64
	most  float64
}

func (a amount) Type() string { return "number" }

func (a amount) String() string {
	if math.IsInf(*a.value, 1) {
		return "" // so that help shows no default
	}
	return strconv.FormatFloat(*a.value, 'g', -1, 64)
}

func (a amount) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err == nil && value >= 0 && value <= a.most:
		*a.value = value
		return nil
	case a.most >= math.MaxFloat64:
		return errors.New("give a number, 0 or more, such as 2.5")
	default:
		return fmt.Errorf("give a number from 0 to %g", a.most)
	}
}

// A count is a flag's whole value, small enough for any solver.
type count struct{ value *int }

func (c count) Type() string   { return "integer" }
func (c count) String() string { return strconv.Itoa(*c.value) }

func (c count) Set(text string) error {
	value, err := strconv.ParseInt(text, 10, 32)
	if err != nil || value < 0 {
		return fmt.Errorf("give a whole number from 0 to %d", math.MaxInt32)
	}
	*c.value = int(value)
	return nil
}
