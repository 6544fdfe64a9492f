package parallel

import (
	"context"
	"fmt"
	"runtime/debug"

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
