// Command bench builds bilc, times whole processes side by side, checks each answer, and prints
// Markdown tables. Run it in the repository; docs/performance.md gives the method.
//
//	go run ./internal/testkit/bench [FLAGS] [SET...]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"

	"bilc/internal/base/parallel"
	"bilc/internal/testkit/testenv"
)

// A bench is one run of the benchmark.
type bench struct {
	full, detail        bool
	jobs, seed, threads int
	bilc, other         string // programs
	plot                string
	root, temp          string // folders
	out                 io.Writer
	faults              []error // wrong answers and failures
}

func main() {
	b := &bench{out: os.Stdout}
	flag.BoolVar(&b.full, "full", false, "run every case, at long time limits")
	flag.BoolVar(&b.detail, "detail", false, "also print a row for each run")
	flag.IntVar(&b.jobs, "jobs", 1, "run `N` single-thread cases at a time")
	flag.IntVar(&b.seed, "seed", 101, "the `seed` of generated markets")
	flag.IntVar(&b.threads, "threads", 0, "also solve each case on `N` threads")
	flag.StringVar(&b.bilc, "bilc", "", "measure this `program`, and build none")
	flag.StringVar(&b.other, "against", "", "also run this other bilc `program` on each case")
	flag.StringVar(&b.plot, "plot", "", "draw the first set's times to a proof in this SVG `file`")
	flag.Usage = usage
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := b.run(ctx, flag.Args())
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func usage() {
	fmt.Fprintln(os.Stderr, "Usage: go run ./internal/testkit/bench [FLAGS] [SET...]\n\nSets (default: all):")
	for _, s := range sets {
		fmt.Fprintf(os.Stderr, "  %-13s %s\n", s.name, s.title)
	}
	fmt.Fprintln(os.Stderr, "\nFlags:")
	flag.PrintDefaults()
}

func (b *bench) run(ctx context.Context, names []string) (err error) {
	for _, name := range names {
		if !slices.ContainsFunc(sets, func(s set) bool { return s.name == name }) {
			return fmt.Errorf("there is no set %q; -h lists them", name)
		}
	}
	if b.temp, err = os.MkdirTemp("", "bilc-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.temp)
	if err := b.prepare(ctx); err != nil {
		return err
	}
	var all []trial
	for _, s := range sets {
		if len(names) > 0 && !slices.Contains(names, s.name) {
			continue
		}
		fmt.Fprintf(b.out, "### %s\n\n", s.title)
		trials, err := b.runSet(ctx, s)
		if errors.Is(err, fs.ErrNotExist) {
			b.say("Skipped: %v.", err)
			continue
		}
		if err == nil && all == nil && b.plot != "" {
			err = os.WriteFile(b.plot, plotProofs(s.title, trials), 0o666)
		}
		if err != nil {
			return err
		}
		b.report(trials)
		all = append(all, trials...)
	}
	return b.conclude(all)
}

// prepare builds bilc, and solves one model so that HiGHS is installed and all is in memory.
func (b *bench) prepare(ctx context.Context) (err error) {
	if b.root, err = testenv.ModuleRoot(); err != nil {
		return fmt.Errorf("run this in bilc's repository: %w", err)
	}
	if b.bilc == "" {
		b.bilc = filepath.Join(b.temp, "bilc.exe") // Windows needs the ending, and no system minds it
		build := exec.CommandContext(ctx, "go", "build", "-o", b.bilc, "bilc/cmd/bilc")
		build.Env = append(os.Environ(), "CGO_ENABLED=0")
		if output, err := build.CombinedOutput(); err != nil {
			return fmt.Errorf("building bilc: %w\n%s", err, output)
		}
	}
	first := median(ctx, b, instance{args: []string{b.model("mpatron")}, limit: 60}, bilcRun(auto, b.bilc))
	b.say("With %s on %s/%s and %d cores, single-thread cases %d at a time. The smallest solve takes %s s and %s MB.",
		first.Stats.Solver, runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), b.jobs, figure(first.Seconds), megabytes(first))
	return first.fault
}

// runSet gives each case to each contender in turn. Cases on all cores run alone.
func (b *bench) runSet(ctx context.Context, s set) ([]trial, error) {
	cases, err := s.cases(b)
	if err != nil {
		return nil, err
	}
	var trials []trial
	for i, in := range cases {
		in.threads, in.limit = s.threads, max(s.fullLimit, in.limit)
		if !b.full {
			in.limit = s.shortLimit
		}
		if b.full || s.inShort(cases, i) {
			trials = append(trials, trial{instance: in})
		}
	}
	contenders, jobs := b.contenders(s), b.jobs
	if s.threads != 1 || b.threads > 1 {
		jobs = 1
	}
	return trials, parallel.For(ctx, jobs, len(trials), func(i int) error { return trials[i].run(ctx, b, contenders) })
}

// say prints a paragraph.
func (b *bench) say(format string, args ...any) { fmt.Fprintf(b.out, format+"\n\n", args...) }
