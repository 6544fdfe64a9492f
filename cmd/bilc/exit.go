package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"bilc/backends"
	"bilc/models"
)

// The exit codes. Scripts depend on them.
const (
	exitOK         = 0
	exitFault      = 1  // in the model, the data, a solution or a file
	exitUsage      = 2  // a wrong command line
	exitNoOptimum  = 3  // proven infeasible or unbounded
	exitNoSolution = 4  // stopped with no verified solution
	exitSolver     = 5  // the solver is missing or failed
	exitBug        = 70 // an internal error
)

// An exitStatus is an error that ends the command with that code, once all has been said.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// exitFor is the error with which a command ends after it has reported a result.
func exitFor(status models.Status) error {
	switch status {
	case models.Infeasible, models.Unbounded:
		return exitStatus(exitNoOptimum)
	case models.Unknown:
		return exitStatus(exitNoSolution)
	default:
		return nil
	}
}

// A usageError is a wrong command line that a command found for itself.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// A runError is any error that a command returned.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }

// conclude reports how a command ended, and returns the exit code.
func conclude(cmd *cobra.Command, err error) int {
	if err == nil {
		return exitOK
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	stderr := cmd.ErrOrStderr()
	switch {
	case holds[usageError](err) || !holds[runError](err):
		printError(stderr, errors.New(strings.TrimSpace(err.Error())))
		fmt.Fprintf(stderr, "Usage: %s\nRun '%s --help' for more.\n", cmd.UseLine(), cmd.CommandPath())
		return exitUsage
	case holds[*backends.Failure](err):
		printError(stderr, err)
		return exitSolver
	case errors.Is(err, context.DeadlineExceeded):
		printError(stderr, errors.New("stopped by the time limit"))
		return exitNoSolution
	case errors.Is(err, context.Canceled):
		printError(stderr, errors.New("interrupted"))
		return exitNoSolution
	}
	printError(stderr, err)
	return exitFault
}

// holds reports whether an error of type E is in err's chain.
func holds[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
