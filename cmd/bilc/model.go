package main

import (
	"github.com/spf13/cobra"

	"bilc/backends"
	"bilc/internal/solve"
)

// openSolver may install HiGHS, so call it once the model is known to be sound.
func openSolver(cmd *cobra.Command, name string) (backends.Solver, error) {
	return backends.Open(cmd.Context(), name, cmd.ErrOrStderr())
}

// lazySolver is for a command that may not need a solver at all.
func lazySolver(cmd *cobra.Command, name string) backends.Solver {
	return solve.Lazy(cmd.Context(), name, cmd.ErrOrStderr())
}
