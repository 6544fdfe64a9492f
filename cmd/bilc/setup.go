package main

import (
	"bufio"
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
		Use:   "setup",
		Short: "Install the HiGHS solver, unless it is already there",
		Long: `Install the HiGHS solver, unless it is already there.

HiGHS goes into bilc's cache folder, from conda-forge, with micromamba, mamba, conda or pixi.
Without one of those, bilc offers to run Homebrew or apt-get, which installs CBC where it has no HiGHS.`,
		Example: `  bilc setup
  bilc setup --yes`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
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
