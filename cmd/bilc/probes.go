package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"

	"bilc/internal/base/measure"
	"bilc/models"
)

// probeFlags are hidden flags of solve, by which a study and the benchmark measure it.
// They are no promise to users.
type probeFlags struct {
	cpuLimit float64
	trace    bool
}

func addProbeFlags(cmd *cobra.Command) *probeFlags {
	f, flags := &probeFlags{}, cmd.Flags()
	flags.Var(amount{&f.cpuLimit, math.MaxFloat64}, "cpu-limit", "stop after `SECONDS` of processor time")
	flags.BoolVar(&f.trace, "trace", false, "print each move of the best solution or the bound, as every release can")
	flags.Lookup("cpu-limit").Hidden, flags.Lookup("trace").Hidden = true, true
	return f
}

// withCPULimit returns a context that also ends when the processor time is used up.
func (f *probeFlags) withCPULimit(ctx context.Context) (context.Context, context.CancelFunc) {
	if f.cpuLimit == 0 {
		return context.WithCancel(ctx)
	}
	return while(ctx, func() bool { return measure.CPUTime().Seconds() < f.cpuLimit })
}

// while returns a context that also ends soon after a condition stops holding.
func while(ctx context.Context, condition func() bool) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		for ctx.Err() == nil && condition() {
			time.Sleep(20 * time.Millisecond)
		}
	}()
	return ctx, cancel
}

func (f *probeFlags) traced(w io.Writer, update func(models.Progress)) func(models.Progress) {
	if !f.trace {
		return update
	}
	return func(p models.Progress) {
		fmt.Fprintf(w, "trace: objective %v bound %v\n", p.Objective, p.Bound)
		update(p)
	}
}
