// Command bench builds bilc, times whole processes side by side, checks each answer, and prints
// Markdown tables. Run it in the repository; docs/performance.md gives the method.
//
//	go run ./internal/testkit/bench [-full] [-jobs N] [SECTION...]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"bilc/internal/base/measure"
)

type section struct {
	name, title string
	run         func(*bench, context.Context) error
}

var sections = []section{
	{"evening", "An evening: auto against a1 and SCIP", (*bench).evening},
	{"menus", "Long menus: auto against a1", (*bench).longMenus},
	{"large", "A day, a week and M-Spot", (*bench).large},
	{"threads", "Two threads against one", (*bench).threads},
	{"knapsack", "Knapsack pricing", (*bench).knapsackPricing},
	{"seeds", "Markets of other seeds", (*bench).otherSeeds},
	{"compile", "The compiler on longer markets", (*bench).compiler},
	{"tables", "Reading workbooks and CSV", (*bench).tables},
	{"mibs", "MibS's instances", (*bench).mibs},
	{"interdiction", "Knapsack interdiction", (*bench).interdiction},
	// This one is last because it makes this process large, and Linux counts that in later children's peaks.
	{"export", "Writing LP and MPS files", (*bench).export},
}

// A bench is one run of the benchmark.
type bench struct {
	full       bool
	jobs, seed int
	bilc       string // the program
	root, temp string // folders
	out        io.Writer
	ledger
}

func main() {
	b := &bench{out: os.Stdout}
	flag.BoolVar(&b.full, "full", false, "run every instance at the targets' time limits (about 20 minutes with -jobs 2)")
	flag.IntVar(&b.jobs, "jobs", 1, "run `N` single-thread processes at a time")
	flag.IntVar(&b.seed, "seed", 101, "the `seed` of generated markets")
	flag.StringVar(&b.bilc, "bilc", "", "measure this `program`, and build none")
	flag.Usage = usage
	flag.Parse()
	chosen, err := choose(flag.Args())
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
	}
	if err != nil || b.jobs < 1 {
		usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err = b.run(ctx, chosen)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func usage() {
	fmt.Fprintln(os.Stderr, "Usage: go run ./internal/testkit/bench [FLAGS] [SECTION...]\n\nSections (default: all):")
	for _, s := range sections {
		fmt.Fprintf(os.Stderr, "  %-13s %s\n", s.name, s.title)
	}
	fmt.Fprintln(os.Stderr, "\nFlags:")
	flag.PrintDefaults()
}

// choose keeps the order of sections.
func choose(names []string) ([]section, error) {
	for _, name := range names {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			return nil, fmt.Errorf("there is no section %q", name)
		}
	}
	return slices.DeleteFunc(slices.Clone(sections), func(s section) bool {
		return len(names) > 0 && !slices.Contains(names, s.name)
	}), nil
}

func (b *bench) run(ctx context.Context, chosen []section) (err error) {
	if b.temp, err = os.MkdirTemp("", "bilc-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.temp)
	if err := b.prepare(ctx); err != nil {
		return err
	}
	for _, s := range chosen {
		fmt.Fprintf(b.out, "### %s\n\n", s.title)
		start := time.Now()
		err := s.run(b, ctx)
		if reason, ok := errors.AsType[skipped](err); ok {
			b.say("**Skipped:** %s.", string(reason))
		} else if ctx.Err() != nil {
			return errors.New("interrupted")
		} else if err != nil {
			b.fault(s.name, err)
		}
		fmt.Fprintf(os.Stderr, "%s took %.0f s\n", s.name, time.Since(start).Seconds())
	}
	return b.conclude()
}

// prepare builds bilc, and solves one model so that HiGHS is installed and all is in memory.
func (b *bench) prepare(ctx context.Context) error {
	module, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", "bilc").Output()
	if err != nil {
		return fmt.Errorf("run this in bilc's repository: %w", err)
	}
	b.root = strings.TrimSpace(string(module))
	if b.bilc == "" {
		b.bilc = filepath.Join(b.temp, "bilc.exe") // Windows needs the ending, and no system minds it
		build := exec.CommandContext(ctx, "go", "build", "-o", b.bilc, "bilc/cmd/bilc")
		build.Env = append(os.Environ(), "CGO_ENABLED=0")
		if output, err := build.CombinedOutput(); err != nil {
			return fmt.Errorf("building bilc: %w\n%s", err, output)
		}
	}
	first := b.solveOnce(ctx, instance{args: []string{b.model("mpatron")}}, method{})
	if first.fault != nil {
		return first.fault
	}
	setting := "Short"
	if b.full {
		setting = "Full"
	}
	b.say("%s setting, with %s on %s/%s: %d cores%s, with single-thread runs %d at a time. The smallest solve takes %s s and %s MB.",
		setting, first.Stats.Solver, runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), processor(), b.jobs, figure(first.Seconds), megabytes(first.Usage))
	return nil
}

// processor names the processor where the system tells.
func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return " of " + strings.TrimSpace(name)
		}
	}
	return ""
}

// A skipped section lacks some data or program.
type skipped string

func (s skipped) Error() string { return string(s) }

// say prints a paragraph.
func (b *bench) say(format string, args ...any) { fmt.Fprintf(b.out, format+"\n\n", args...) }

// pick chooses by the setting.
func pick[T any](b *bench, short, full T) T {
	if b.full {
		return full
	}
	return short
}

func figure(x float64) string { return measure.Figure(x, 3) }

func megabytes(u measure.Usage) string {
	if u.PeakBytes == 0 {
		return measure.Unknown
	}
	return fmt.Sprint(u.PeakBytes / 1e6)
}
