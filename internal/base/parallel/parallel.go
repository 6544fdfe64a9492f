// Package parallel runs the steps of a loop on several threads.
package parallel

import (
	"context"
	"fmt"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// For calls step for each index below n, on at most the given number of goroutines.
// It stops at the first error, or when the context ends, and returns that error.
func For(ctx context.Context, threads, n int, step func(i int) error) error {
	var next atomic.Int64
	work := func(ctx context.Context) error {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := step(i); err != nil {
				return err
			}
		}
		return nil
	}
	if threads <= 1 || n <= 1 {
		return work(ctx)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range min(threads, n) {
		group.Go(func() error { return Guarded(func() error { return work(ctx) }) })
	}
	return group.Wait()
}

// Aside runs a job on another goroutine, and so off a thread that the caller has locked, and waits for it.
func Aside(job func() error) error {
	done := make(chan error)
	go func() { done <- Guarded(job) }()
	return <-done
}

// Guarded turns a panic into an error, since no caller could recover from one on another goroutine.
func Guarded(job func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return job()
}
