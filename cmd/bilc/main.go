// Bilc compiles and solves leader/follower (bilevel) optimisation models.
//
// Usage:
//
//	bilc solve MODEL [flags]
//
// "bilc help" lists the other commands, and docs/commands.md describes them all.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
)

func main() {
	os.Exit(run(os.Args[1:], os.Stderr))
}

// run carries out a command line and returns the exit code.
func run(args []string, stderr io.Writer) (code int) {
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(stderr, "bilc: internal error: %v\n"+
				"  hint: this is a bug in bilc; run again with BILC_DEBUG=1 for the details to report\n", cause)
			if os.Getenv("BILC_DEBUG") != "" {
				debug.PrintStack()
			}
			code = exitBug
		}
	}()

	// The first signal ends the context, so that a command can finish with what it has.
	// A second one ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	root := newRootCommand()
	root.SetArgs(args)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	return conclude(cmd, err)
}
