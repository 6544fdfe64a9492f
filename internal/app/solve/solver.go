// Package solve takes a loaded model to its result, for the command and for the Go API alike.
package solve

import (
	"context"
	"io"
	"sync"

	"bilc/backends"
	"bilc/models"
)

// Lazy returns a solver that is opened, and perhaps installed, only if it is used.
// It rebuilds live models, so it suits a few solves and not a search.
func Lazy(ctx context.Context, name string, notices io.Writer) backends.Solver {
	return opener(ctx, name, notices)
}

func opener(ctx context.Context, name string, notices io.Writer) lazySolver {
	return sync.OnceValues(func() (backends.Solver, error) { return backends.Open(ctx, name, notices) })
}

type lazySolver func() (backends.Solver, error)

func (open lazySolver) Name() string {
	solver, err := open()
	if err != nil {
		return "no solver"
	}
	return solver.Name()
}

func (open lazySolver) Solve(ctx context.Context, mip *models.MIP, options backends.Options) (backends.Solution, error) {
	solver, err := open()
	if err != nil {
		return backends.Solution{}, err
	}
	return solver.Solve(ctx, mip, options)
}
