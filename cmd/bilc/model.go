package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"bilc/backends"
	"bilc/internal/app/solve"
	"bilc/internal/base/parallel"
	"bilc/internal/base/safefile"
	"bilc/internal/load"
)

func (f *dataFlags) request(path string) load.Request {
	return load.Request{Path: path, Aux: f.aux, Data: f.data, With: f.with, Scale: f.scale, Set: f.set}
}

// open reads and compiles a model with its data, and prints its warnings.
func (f *dataFlags) open(cmd *cobra.Command, path string) (*load.Model, error) {
	ctx := cmd.Context()
	model, err := abandonable(ctx, func() (*load.Model, error) {
		request := f.request(path)
		if err := takeStdin(&request); err != nil {
			return nil, err
		}
		return solve.Open(ctx, request, cmd.ErrOrStderr())
	})
	if err != nil {
		return nil, err
	}
	printDiagnostics(cmd.ErrOrStderr(), model.Warnings)
	return model, writeIndex(cmd, model.Program)
}

// abandonable returns when the context ends, even if read is stuck in a pipe or a slow file.
func abandonable[T any](ctx context.Context, read func() (*T, error)) (*T, error) {
	return parallel.Abandonable(ctx, func(context.Context) (*T, error) { return read() })
}

// keepInputs refuses an output that would replace the model or its data.
func keepInputs(model *load.Model, output string) error {
	for _, path := range model.Files {
		if safefile.Replaces(output, path) {
			return fmt.Errorf("can't write %s: the model or its data is read from there\n  hint: choose another name", output)
		}
	}
	return nil
}

// openSolver may install HiGHS, so call it once the model is known to be sound.
func openSolver(cmd *cobra.Command, name string) (backends.Solver, error) {
	return backends.Open(cmd.Context(), name, cmd.ErrOrStderr())
}

// lazySolver is for a command that may not need a solver at all.
func lazySolver(cmd *cobra.Command, name string) backends.Solver {
	return solve.Lazy(cmd.Context(), name, cmd.ErrOrStderr())
}
