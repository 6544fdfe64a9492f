package backends

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"bilc/internal/mip/highs"
	"bilc/internal/mip/program"
	"bilc/internal/mip/setup"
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

// Open returns the solver of that name: "highs", which runs in-process, or one of the programs "highs-cli",
// "scip", "cbc", "glpk", "cplex", "xpress" and "gurobi". HiGHS is installed into bilc's cache if it is
// missing, unless BILC_NO_INSTALL is set. The empty name means HiGHS, or failing that any program on PATH.
//
// The solver scales what it is given, so a MIP may be in any units. Notices, which may be nil, is told of
// an install, a fallback and what the solver can't do. The error is a *Failure unless the context ended.
func Open(ctx context.Context, name string, notices io.Writer) (Solver, error) {
	if notices == nil {
		notices = io.Discard
	}
	if name != "" && name != "highs" {
		return openProgram(ctx, name, notices)
	}
	library, err := setup.Library(ctx, notices, setup.MayInstall())
	switch {
	case err == nil:
		if library.FaultyPresolve {
			fmt.Fprintf(notices, "note: %s; to get another version, unset BILC_HIGHS and run: bilc setup\n", highs.PresolveNote)
		}
		return scaledSolver{library}, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case !errors.Is(err, highs.ErrNotFound):
		return nil, &Failure{Err: err}
	case name == "":
		return fallBack(ctx, err, notices)
	}
	return nil, &Failure{Err: fmt.Errorf("%w\n  hint: %s", err, setup.Remedy(ctx, true))}
}

func fallBack(ctx context.Context, cause error, notices io.Writer) (Solver, error) {
	found := program.First(ctx, notices)
	if found == nil {
		return nil, &Failure{Err: fmt.Errorf("no solver is on PATH, %w\n  hint: %s", cause, setup.Remedy(ctx, false))}
	}
	fmt.Fprintf(notices, "note: using %s, which is slower, since %v\n", found.Name(), cause)
	found.Introduce()
	return scaledSolver{found}, nil
}

func openProgram(ctx context.Context, name string, notices io.Writer) (Solver, error) {
	names := []string{"highs"}
	for _, driver := range program.Drivers() {
		names = append(names, driver.Name)
		if driver.Name != name {
			continue
		}
		found, err := driver.Find(ctx, notices)
		if err != nil {
			return nil, &Failure{Solver: name, Err: err}
		}
		found.Introduce()
		return scaledSolver{found}, nil
	}
	return nil, &Failure{Err: fmt.Errorf("there is no solver %q; choose one of %s", name, strings.Join(names, ", "))}
}
