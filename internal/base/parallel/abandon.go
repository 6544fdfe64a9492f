package parallel

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"bilc/internal/base/memory"
)

// A Panic is one that was passed on from another goroutine.
type Panic struct {
	Cause any
	Stack []byte
}

func (p Panic) Error() string { return fmt.Sprint(p.Cause) }

// Abandonable returns when the context ends or memory is over its limit, even if the work is stuck in a
// pipe or looks at no context. The work then runs on unheeded. Until then, its panic is the caller's.
func Abandonable[T any](ctx context.Context, work func(context.Context) (T, error)) (T, error) {
	ctx, stop := memory.Watch(ctx)
	defer stop()
	var value, none T
	var err error
	ended := make(chan Panic, 1)
	go func() {
		defer func() {
			var p Panic
			p.Cause = recover()
			if p.Cause != nil {
				p.Stack = debug.Stack()
			}
			ended <- p
		}()
		value, err = work(ctx)
	}()
	select {
	case p := <-ended:
		if p.Cause != nil {
			panic(p)
		}
		if err == nil || ctx.Err() == nil {
			return value, err
		}
	case <-ctx.Done():
	}
	return none, memory.Err(ctx)
}

// Linger ends so long after the context does.
func Linger(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, cancel
}

// Share ends once that part of the context's remaining time is gone, if it has a deadline.
func Share(ctx context.Context, part float64) (context.Context, context.CancelFunc) {
	if deadline, limited := ctx.Deadline(); limited {
		return context.WithTimeout(ctx, time.Duration(part*float64(time.Until(deadline))))
	}
	return context.WithCancel(ctx)
}
