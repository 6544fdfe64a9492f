package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"bilc/internal/base/measure"
	"bilc/internal/base/memory"
	"bilc/internal/base/parallel"
)

// Options say which runs to do, and how.
type Options struct {
	// Program is bilc itself. Each run is a process, so a crash costs one run, and its time is its own.
	Program, Version string
	Shard            Shard
	Jobs             int // runs at a time; as many as fill the cores if 0
	RetryFailed      bool
	// OnProgress is called at the start and after each run, by one goroutine at a time.
	OnProgress func(Progress)
}

// Progress counts a shard's runs. Done includes those that were there before.
type Progress struct{ Total, Before, Done, Stopped, Failed int }

func (p *Progress) count(r *record) {
	p.Done++
	if r.stopped() {
		p.Stopped++
	} else if r.status() == failed {
		p.Failed++
	}
}

// Solvers lists the solvers that the study needs.
func (s *Study) Solvers() []string {
	var names []string
	for _, r := range s.runs {
		names = appendNew(names, r.method.solver)
	}
	return names
}

// Work does the runs that have no result yet. When the context ends, it drops those under way.
func (f *Folder) Work(ctx context.Context, o Options) (Progress, error) {
	mine := f.study.share(o.Shard)
	progress := Progress{Total: len(mine)}
	finished := func(stored *record) bool { return stored != nil && (!o.RetryFailed || stored.status() != failed) }
	var todo []*run
	threads := 1
	for _, r := range mine {
		stored, err := f.read(r)
		switch {
		case err != nil:
			return progress, err
		case finished(stored):
			progress.count(stored)
		default:
			todo, threads = append(todo, r), max(threads, r.method.threads)
		}
	}
	progress.Before = progress.Done
	o.OnProgress(progress)

	var turn sync.Mutex
	o.Jobs = max(cmp.Or(o.Jobs, runtime.GOMAXPROCS(0)/threads), 1)
	err := parallel.For(ctx, o.Jobs, len(todo), func(i int) error {
		stored, err := f.read(todo[i]) // another process may have done it meanwhile
		if err == nil && !finished(stored) {
			stored, err = f.solve(ctx, todo[i], o)
		}
		if err != nil {
			return err
		}
		turn.Lock()
		defer turn.Unlock()
		progress.count(stored)
		o.OnProgress(progress)
		return nil
	})
	return progress, err
}

// grace is how long a signal that ended a run may take to reach the study as well.
const grace = 500 * time.Millisecond

func (f *Folder) solve(ctx context.Context, r *run, o Options) (*record, error) {
	args, err := f.arguments(ctx, r)
	if err != nil {
		return nil, err
	}
	share := max(memory.Limit()/int64(o.Jobs), memory.Least)
	args = slices.Insert(args, 1, fmt.Sprint("--memory-limit=", share))
	usage, err := measure.Run(ctx, measure.Command{Path: o.Program, Args: args})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	rounded := func(seconds float64) float64 { return math.Round(seconds*1e4) / 1e4 }
	a := account{Bilc: o.Version, Seconds: rounded(usage.Seconds), CPUSeconds: rounded(usage.CPUSeconds)}
	result := parseRecord(usage.Stdout)
	if result == nil {
		a.Error = cmp.Or(usage.Failure, errors.New("bilc solve gave no result")).Error()
	} else if !slices.Contains([]int{0, 3, 4}, usage.ExitCode) {
		a.Error = usage.Failure.Error()
	}
	if a.Error != "" || result.stopped() {
		// Ctrl-C and schedulers signal every process. A run that they cut short is no result.
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(grace):
		}
	}
	if err := r.input.checkUnchanged(); err != nil {
		return nil, err
	}
	if err := f.write(r, usage.Stdout, a); err != nil {
		return nil, err
	}
	if result == nil {
		result = &record{}
	}
	result.Run = a
	return result, nil
}

// checkUnchanged keeps a result for edited data from being stored under the old data's name.
func (in *input) checkUnchanged() error {
	now, err := digestPaths(in.files)
	if err == nil && now != in.filesDigest {
		err = fmt.Errorf("one of %s changed during the study: restore it and resume, or start again in a new folder", strings.Join(in.files, ", "))
	}
	if cards, failure := in.digestCards(); err == nil && (failure != nil || cards != in.cards) {
		err = fmt.Errorf("one of %s changed during the study: restore it and resume, or start again in a new folder", strings.Join(in.cardFiles(), ", "))
	}
	return err
}

func (f *Folder) arguments(ctx context.Context, r *run) ([]string, error) {
	data := filepath.Join(f.path, dataFolder)
	if r.input.generated || len(r.input.scales) > 0 {
		if err := os.MkdirAll(data, 0o777); err != nil {
			return nil, err
		}
	}
	request, err := r.input.request(ctx, data)
	args := append([]string{"solve", "--json"}, r.method.flags()...)
	add := func(flag string, values ...string) {
		for _, value := range values {
			if value != "" {
				args = append(args, "--"+flag+"="+value)
			}
		}
	}
	add("aux", request.Aux)
	add("data", request.Data...)
	add("with", request.With...)
	add("scale", request.Scale...)
	add("set", request.Set...)
	add("start", r.input.start)
	if r.method.fixed {
		add("fix", r.input.fix...)
	}
	return append(args, "--", request.Path), err
}
