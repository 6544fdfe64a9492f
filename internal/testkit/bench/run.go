package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"bilc/internal/base/measure"
	"bilc/internal/format/resultfile"
	"bilc/models"
)

// A contender is one way to run a case.
type contender struct {
	name string
	run  func(context.Context, *bench, instance) outcome
}

// The contenders' names.
const (
	auto  = "bilc"
	a1    = "a1"
	scip  = "SCIP"
	other = "other bilc"
)

// contenders lists bilc first, and then those that it is compared with.
func (b *bench) contenders(s set) []contender {
	list := []contender{bilcRun(auto, b.bilc)}
	if b.other != "" {
		list = append(list, bilcRun(other, b.other))
	}
	if b.threads > 0 {
		list = append(list, bilcRun(fmt.Sprint("threads ", b.threads), b.bilc, "--threads", strconv.Itoa(b.threads)))
	}
	if slices.Contains(s.baselines, a1) {
		list = append(list, bilcRun(a1, b.bilc, "--algorithm", a1))
	}
	if _, missing := exec.LookPath("scip"); missing == nil && slices.Contains(s.baselines, scip) {
		list = append(list, contender{scip, runSCIP})
	}
	return list
}

// An outcome is one run of a case.
type outcome struct {
	contender string
	measure.Usage
	resultfile.Headline
	fault    error
	finished bool // with a proof, if it is a solve
	// The seconds until the first solution that earns something, and until one within 1% of the best known; NaN for never.
	first, near float64
}

func noOutcome() outcome {
	return outcome{Headline: resultfile.NoHeadline(), first: math.NaN(), near: math.NaN()}
}

// A trial is a case with each contender's outcome, bilc's first.
type trial struct {
	instance
	outcomes []outcome
}

func (t *trial) run(ctx context.Context, b *bench, contenders []contender) error {
	for _, args := range t.setUp {
		if _, err := execute(ctx, measure.Command{Path: b.bilc, Args: args, Dir: t.folder}); err != nil {
			return err
		}
	}
	reference := t.known
	for _, c := range contenders {
		o := median(ctx, b, t.instance, c)
		if o.fault == nil && reference != nil {
			o.fault = reference.check(float64(o.Objective), float64(o.Bound))
		}
		if reference == nil && o.Status == models.Optimal { // a generated market, whose proof the others must match
			reference = exactly(models.Maximize, float64(o.Objective))
		}
		t.outcomes = append(t.outcomes, o)
		fmt.Fprintf(os.Stderr, "  %s by %s: %s s\n", t.name, c.name, figure(o.Seconds))
	}
	return ctx.Err()
}

// median repeats a quick run, and gives the middle one, or the first that is at fault.
func median(ctx context.Context, b *bench, in instance, c contender) outcome {
	const quickSeconds, repeats, patience = 2, 3, 30 * time.Second
	var runs []outcome
	for len(runs) == 0 || len(runs) < repeats && runs[0].Seconds < quickSeconds {
		limited, cancel := context.WithTimeout(ctx, time.Duration(in.limit)*time.Second+patience) // in case the limit isn't kept
		o := c.run(limited, b, in)
		cancel()
		o.contender, o.Stdout, o.Stderr = c.name, nil, nil
		if o.fault != nil {
			return o
		}
		runs = append(runs, o)
	}
	slices.SortFunc(runs, func(a, b outcome) int { return cmp.Compare(a.Seconds, b.Seconds) })
	return runs[len(runs)/2]
}

// execute runs a command that must succeed.
func execute(ctx context.Context, command measure.Command) (measure.Usage, error) {
	usage, err := measure.Run(ctx, command)
	return usage, cmp.Or(err, usage.Failure)
}

// bilcRun is a bilc program, with some flags for its solves.
func bilcRun(name, program string, flags ...string) contender {
	program, _ = filepath.Abs(program) // each case has its own working folder
	return contender{name, func(ctx context.Context, _ *bench, in instance) outcome {
		o, command := noOutcome(), measure.Command{Path: program, Args: append([]string{cmp.Or(in.command, "solve")}, in.args...), Dir: in.folder}
		if in.command != "" {
			o.Usage, o.fault = execute(ctx, command)
			o.finished = true
			return o
		}
		command.Args = slices.Concat(command.Args, []string{"--json", "--trace", "--threads", strconv.Itoa(in.threads), "--time-limit", fmt.Sprint(in.limit)}, flags)
		command.Watch = func(line string, seconds float64) { o.watch(in, line, seconds) }
		usage, failure := execute(ctx, command)
		unreadable := json.Unmarshal(usage.Stdout, &o.Headline)
		o.Usage, o.finished = usage, o.Status == models.Optimal
		switch {
		case o.Status == models.Unknown:
		case failure != nil || unreadable != nil:
			o.fault = cmp.Or(failure, unreadable)
		case !o.Verified:
			o.fault = errors.New("the solution isn't verified")
		}
		return o
	}}
}

// watch follows a solve's trace.
func (o *outcome) watch(in instance, line string, seconds float64) {
	var objective float64
	if _, err := fmt.Sscanf(line, "trace: objective %g", &objective); err != nil || math.IsNaN(objective) {
		return
	}
	earnsNothing := objective == 0 && in.known != nil && in.known.beats(in.known.solution, 0)
	if math.IsNaN(o.first) && !earnsNothing {
		o.first = seconds
	}
	if math.IsNaN(o.near) && in.known.isNear(objective) {
		o.near = seconds
	}
}

// runSCIP times SCIP alone, with its defaults, on the exact export. Exporting isn't counted.
func runSCIP(ctx context.Context, b *bench, in instance) outcome {
	o, file := noOutcome(), filepath.Join(b.temp, in.name+".lp")
	_, o.fault = execute(ctx, measure.Command{Path: b.bilc, Args: append([]string{"export", "--output", file}, in.args...), Dir: in.folder})
	if o.fault == nil {
		args := []string{"-c", fmt.Sprint("set limits time ", in.limit), "-c", `read "` + file + `"`, "-c", "optimize", "-c", "quit"}
		o.Usage, o.fault = execute(ctx, measure.Command{Path: "scip", Args: args})
	}
	if o.fault == nil {
		o.fault = o.readSCIPLog(string(o.Stdout))
	}
	return o
}

func (o *outcome) readSCIPLog(log string) error {
	if strings.Contains(log, "[time limit reached]") {
		return nil
	}
	proof := regexp.MustCompile(`(?s)\[optimal solution found\].*Primal Bound +: (\S+)`).FindStringSubmatch(log)
	if proof == nil {
		return errors.New("SCIP found no optimum")
	}
	optimum, err := strconv.ParseFloat(proof[1], 64)
	o.Status, o.finished, o.Objective, o.Bound = models.Optimal, true, resultfile.Number(optimum), resultfile.Number(optimum)
	return err
}
