// Package memory holds the process's limit on memory, and says how much of it is in use.
//
// Go can't recover from an allocation that fails. So work that allocates much at once asks first, with
// Reserve, and work that grows bit by bit runs under Watch.
package memory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

var limit atomic.Int64 // 0 for the default

// Limit is the most that the process should use, in bytes.
func Limit() int64 { return cmp.Or(limit.Load(), Default()) }

// SetLimit takes 0 for the default. It also has Go collect its garbage before that limit is reached.
func SetLimit(bytes int64) {
	limit.Store(bytes)
	debug.SetMemoryLimit(Limit() / 10 * 8)
}

// Default is four fifths of what the machine, the cgroup and ulimit allow. It doesn't depend on what
// other processes use, so it is the same on every run.
func Default() int64 { return defaultLimit() }

var defaultLimit = sync.OnceValue(func() int64 {
	const leastDefault = 128 * MB
	return max(allowed()/5*4/MB*MB, leastDefault)
})

// LargestFile is the size of file that can still be read, which takes a few copies of it.
func LargestFile() int64 { return max(Limit()-Used(), 4*MB) / 4 }

// Used is what the process holds now, in bytes: Go's heap with its garbage, and the C libraries'.
// A call takes some microseconds.
func Used() int64 { return measure().used() }

// A usage is what the process holds, in bytes.
type usage struct {
	resident int64
	mappable int64 // what ulimit still lets it map; freed memory stays mapped
}

// used also counts what Go has handed out and nobody has touched yet, which is not resident.
func (u usage) used() int64 {
	classes := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(classes)
	return max(u.resident, int64(classes[0].Value.Uint64()-classes[1].Value.Uint64()))
}

// An Exceeded is the error of work that doesn't fit in the limit.
type Exceeded struct{ Limit int64 }

// Remedy says what a user can do about an Exceeded.
const Remedy = "make the model or its data smaller, or allow more with --memory-limit and any ulimit"

func (e Exceeded) Error() string {
	return fmt.Sprintf("this needs more memory than the limit of %s\n  hint: %s", Size(e.Limit), Remedy)
}

// Reserve gives an Exceeded unless so many more bytes fit in the limit. Below a megabyte it doesn't look.
func Reserve(bytes int64) error {
	if bytes < MB {
		return nil
	}
	return check(bytes)
}

func check(more int64) error {
	const runtimeNeeds = 96 * MB // for a new arena and new threads
	most, now := Limit(), measure()
	needed := now.used() + more
	if needed > most/2 && more+runtimeNeeds > now.mappable {
		return Exceeded{most}
	}
	if needed > most {
		debug.FreeOSMemory()
		if Used()+more > most {
			return Exceeded{most}
		}
	}
	return nil
}

// Watch returns a context that also ends, with an Exceeded as its cause, once the process is over the limit.
func Watch(ctx context.Context) (context.Context, context.CancelFunc) {
	const interval = 10 * time.Millisecond
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		for ticks := time.Tick(interval); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
			}
			if err := check(0); err != nil {
				cancel(err)
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// Err is ctx.Err, but an Exceeded if that is why the context ended.
func Err(ctx context.Context) error {
	if exceeded, ok := errors.AsType[Exceeded](context.Cause(ctx)); ok {
		return exceeded
	}
	return ctx.Err()
}
