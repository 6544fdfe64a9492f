package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"bilc/backends"
	"bilc/internal/base/measure"
	"bilc/internal/base/safefile"
	"bilc/internal/driver"
	"bilc/internal/format/mipfile"
	"bilc/internal/load"
	"bilc/internal/mip/highs"
	"bilc/internal/render/markdown"
	"bilc/models"
)

// export times writing and reading inside this process, since no command does either alone.
func (b *bench) export(ctx context.Context) error {
	library, err := highs.Find()
	if err != nil {
		return skipped("HiGHS's library wasn't found")
	}
	week, err := b.storedWeek()
	if err != nil {
		return err
	}
	formats := []mipfile.Format{mipfile.LP, mipfile.MPS}
	path := func(f mipfile.Format) string { return filepath.Join(b.temp, "relaxation"+string(f)) }
	whole := make([]measure.Usage, len(formats))
	for i, format := range formats {
		if whole[i], err = b.timeCommand(ctx, slices.Concat([]string{"export", "--form", "relaxation", "--output", path(format)}, week.args)...); err != nil {
			return err
		}
	}
	mip, err := relaxation(ctx, week)
	if err != nil {
		return err
	}
	table := markdown.Table{Labels: 1, Header: []string{
		"Format", "file, MB", "all of bilc export, s", "MB", "writing, s", "HiGHS reading, s", "writing / reading",
	}}
	ratios := make([]float64, len(formats))
	for i, format := range formats {
		writing, err := timeCall(func() error { return write(path(format), mip, format) })
		if err != nil {
			return err
		}
		reading, err := timeCall(func() error { return library.ReadFile(path(format)) })
		if err != nil {
			return err
		}
		info, err := os.Stat(path(format))
		if err != nil {
			return err
		}
		ratios[i] = writing / reading
		table.Add(strings.ToUpper(string(format[1:])), figure(float64(info.Size())/1e6), figure(whole[i].Seconds), megabytes(whole[i]),
			figure(writing), figure(reading), figure(ratios[i]))
	}
	b.say("The relaxation of week-1. The whole command also reads and compiles the model, and builds the relaxation.")
	fmt.Fprintln(b.out, &table)
	b.targets = append(b.targets, target{
		work: "writing week-1's relaxation against HiGHS reading it", must: "no longer",
		measured: fmt.Sprintf("LP %s times, MPS %s times", figure(ratios[0]), figure(ratios[1])), mustMet: slices.Max(ratios) <= 1,
	})
	return nil
}

func relaxation(ctx context.Context, market instance) (*models.MIP, error) {
	model, err := load.Open(ctx, load.Request{Path: market.args[0], Data: market.args[2:]})
	if err != nil {
		return nil, err
	}
	solver, err := backends.Open(ctx, "highs", os.Stderr)
	if err != nil {
		return nil, err
	}
	return driver.Relaxation(ctx, model.Program, driver.Options{Solver: solver})
}

func write(path string, mip *models.MIP, format mipfile.Format) error {
	file, err := mipfile.New(mip)
	if err != nil {
		return err
	}
	return safefile.Write(path, func(w io.Writer) error { return file.Write(w, format) })
}

// timeCall gives the median seconds of three calls.
func timeCall(call func() error) (float64, error) {
	usage, err := medianOfThree(func() (measure.Usage, error) {
		start := time.Now()
		err := call()
		return measure.Usage{Seconds: time.Since(start).Seconds()}, err
	})
	return usage.Seconds, err
}
