package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"bilc/backends"
	"bilc/internal/base/parallel"
	"bilc/internal/mip/setup"
)

func init() { register(groupTools, newSetupCommand) }

func newSetupCommand() *cobra.Command {
	var yes bool
	cmd := &cobra.Command{
		Use:   "setup [scip]",
		Short: "Install the HiGHS solver, unless it is already there",
		Long: `Install the HiGHS solver, unless it is already there.

HiGHS goes into bilc's cache folder, from conda-forge, with micromamba, mamba, conda or pixi.
Without one of those, bilc offers to run Homebrew or apt-get, which installs CBC where it has no HiGHS.

With the word scip, it installs SCIP there instead, which only models that are not convex need.`,
		Example: `  bilc setup
  bilc setup --yes
  bilc setup scip`,
		Args: arguments("[SOLVER]"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && args[0] != "highs" {
				return setupSCIP(cmd, args[0])
			}
			solver, err := setup.Ensure(cmd.Context(), cmd.ErrOrStderr(), func(offer *setup.Offer) bool {
				fmt.Fprintf(cmd.ErrOrStderr(), "This command installs the solver %s:\n  %s\n", offer.Solver, offer)
				return yes || confirm(cmd, "Run it?")
			})
			if err != nil && cmd.Context().Err() != nil {
				return cmd.Context().Err()
			}
			if err != nil {
				return &backends.Failure{Err: err}
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Ready: bilc will solve with %s (%s).\n", strings.TrimSpace(solver.Name+" "+solver.Version), solver.Path)
			return nil
		},
	}
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, "run Homebrew or apt-get without asking")
	return cmd
}

func setupSCIP(cmd *cobra.Command, name string) error {
	if name != "scip" {
		return usageErrorf("bilc can install highs or scip, but not %s", name)
	}
	scip, err := setup.SCIP(cmd.Context(), cmd.ErrOrStderr(), true)
	if err != nil {
		return cmp.Or(cmd.Context().Err(), error(&backends.Failure{Solver: name, Err: err}))
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Ready: bilc will solve what is not convex with %s (%s).\n", scip.Name(), scip.Path)
	return nil
}

// confirm takes Ctrl-C and the end of the input for no.
func confirm(cmd *cobra.Command, question string) bool {
	fmt.Fprint(cmd.ErrOrStderr(), question, " [y/N] ")
	line, _ := parallel.Abandonable(cmd.Context(), func(context.Context) (string, error) {
		return bufio.NewReader(cmd.InOrStdin()).ReadString('\n')
	})
	if !strings.HasSuffix(line, "\n") {
		fmt.Fprintln(cmd.ErrOrStderr())
	}
	word := strings.ToLower(strings.TrimSpace(line))
	return word == "y" || word == "yes"
}
