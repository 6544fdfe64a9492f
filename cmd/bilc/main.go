// Bilc compiles and solves leader/follower (bilevel) optimisation models.
//
// Usage:
//
//	bilc solve MODEL [flags]
//
// "bilc help" lists the other commands, and docs/commands.md describes them all.
package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	_ "bilc/cmd/bilc/internal/early" // for its init
	"bilc/internal/base/parallel"
)

// ballast is never touched. It spares a short run the collections that a heap of a few megabytes would start.
var ballast []byte

func main() {
	ballast = make([]byte, 16<<20)
	code := runCommandLine()
	runtime.KeepAlive(ballast)
	os.Exit(code)
}

func runCommandLine() int {
	// The first signal ends the context, so that a command can finish with what it has.
	// A second one ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)

	root := newRootCommand()
	if !asksForJSON(os.Args[1:]) {
		return execute(ctx, root)
	}
	var document bytes.Buffer
	root.SetOut(&document)
	code := execute(ctx, root)
	if err := writeWithErrors(os.Stdout, document.Bytes(), failures); err != nil {
		printError(os.Stderr, err)
		return exitFault
	}
	return code
}

// execute runs the command line, and gives the exit code. No user sees a stack trace unasked.
func execute(ctx context.Context, root *cobra.Command) (code int) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		printError(os.Stderr, fmt.Errorf("internal error: %v\n  hint: this is a bug in bilc; run again with BILC_DEBUG=1 for the details to report", cause))
		if os.Getenv("BILC_DEBUG") != "" {
			passedOn, _ := cause.(parallel.Panic)
			fmt.Fprintf(os.Stderr, "%s%s", passedOn.Stack, debug.Stack())
		}
		code = exitBug
	}()
	return conclude(root.ExecuteContextC(ctx))
}
