package parallel

import (
	"context"

	"bilc/internal/base/memory"
)

// Abandonable returns when the context ends or memory is over its limit, even if the work is stuck in a
// pipe or looks at no context. The work then runs on unheeded. Until then, its panic is the caller's.
func Abandonable[T any](ctx context.Context, work func(context.Context) (T, error)) (T, error) {
	ctx, stop := memory.Watch(ctx)
	defer stop()
	var value, none T
	var err error
	ended := make(chan any, 1)
	go func() {
		defer func() { ended <- recover() }()
		value, err = work(ctx)
	}()
	select {
	case cause := <-ended:
		if cause != nil {
			panic(cause)
		}
		if err == nil || ctx.Err() == nil {
			return value, err
		}
	case <-ctx.Done():
	}
	return none, memory.Err(ctx)
}
