package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"bilc/internal/base/memory"
)

// limitMemory gives a command --memory-limit. Its context then ends if the process outgrows that.
func limitMemory(cmd *cobra.Command) {
	var limit memory.Size
	cmd.Flags().Func("memory-limit", "use at most `SIZE` of memory, such as 4GB (default: 80% of what the machine allows)", func(text string) (err error) {
		limit, err = memory.ParseSize(text)
		return err
	})
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		memory.SetLimit(int64(limit))
		ctx, stop := memory.Watch(cmd.Context())
		defer stop()
		cmd.SetContext(ctx)
		err := run(cmd, args)
		if errors.Is(err, context.Canceled) && ctx.Err() != nil {
			return memory.Err(ctx)
		}
		return err
	}
}
