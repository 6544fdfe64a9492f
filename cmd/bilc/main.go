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
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"bilc/internal/base/parallel"
)

// ballast is never touched. It spares a short run the collections that a heap of a few megabytes would start.
var ballast []byte

func main() {
	ballast = make([]byte, 16<<20)
	defer runtime.KeepAlive(ballast)
	defer exitOnPanic()

	// The first signal ends the context, so that a command can finish with what it has.
	// A second one ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)

	os.Exit(conclude(newRootCommand().ExecuteContextC(ctx))) //nolint:gocritic // what is deferred matters only in a panic
}

// exitOnPanic is deferred at the top of a goroutine, so that no user sees a stack trace unasked.
func exitOnPanic() {
	cause := recover()
	if cause == nil {
		return
	}
	fmt.Fprintf(os.Stderr, "bilc: internal error: %v\n"+
		"  hint: this is a bug in bilc; run again with BILC_DEBUG=1 for the details to report\n", cause)
	if os.Getenv("BILC_DEBUG") != "" {
		passedOn, _ := cause.(parallel.Panic)
		fmt.Fprintf(os.Stderr, "%s%s", passedOn.Stack, debug.Stack())
	}
	os.Exit(exitBug)
}
