package backends

import (
	"context"
	"io"

	"bilc/internal/highs"
)

// A Failure says that a solver is missing, or could not solve what it was given.
type Failure struct {
	Solver string // its name; empty if none was found
	Err    error
}

func (f *Failure) Error() string {
	if f.Solver == "" {
		return f.Err.Error()
	}
	return f.Solver + ": " + f.Err.Error()
}

// Unwrap returns the cause.
func (f *Failure) Unwrap() error { return f.Err }

// Open returns the solver of that name.
func Open(_ context.Context, _ string, _ io.Writer) (Solver, error) {
	library, err := highs.Find()
	if err != nil {
		return nil, &Failure{Err: err}
	}
	return scaledSolver{library}, nil
}
