package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"bilc/internal/base/measure"
	"bilc/internal/format/resultfile"
	"bilc/models"
)

// A method is a way to call bilc solve. The zero method is the default in everything.
type method struct {
	algorithm string
	threads   int
	limit     float64 // seconds
	// untilKnown ends the run as soon as it matches the best known solution.
	untilKnown bool
}

// An outcome is one solve, by bilc or a rival.
type outcome struct {
	measure.Usage
	resultfile.Headline
	fault error
	// The seconds until the first solution, and until one as good as the best known; NaN for never.
	first, matched float64
}

func (o outcome) proven() bool { return o.fault == nil && o.Status == models.Optimal }

// claim is what the outcome says of the optimum.
func (o outcome) claim(sense models.Sense) known {
	if o.Status == models.Optimal {
		return exactly(sense, float64(o.Objective))
	}
	return known{sense, float64(o.Objective), float64(o.Bound)}
}

// time shows that a run which was cut off would have taken longer.
func (o outcome) time() string {
	switch {
	case o.fault != nil:
		return "FAULT"
	case !o.proven():
		return "≥ " + figure(o.Seconds)
	}
	return figure(o.Seconds)
}

// split is the result's own account of its time.
func (o outcome) split() string {
	s := o.Stats
	return fmt.Sprintf("%.0f / %.0f / %.0f / %.0f", 1e3*s.Reading, 1e3*s.Compiling, 1e3*s.Searching, 1e3*s.Verifying)
}

const splitHeading = "read / compile / search / verify, ms"

// solve reports the median of a few runs if they are quick. It records any fault.
func (b *bench) solve(ctx context.Context, in instance, m method) outcome {
	return b.median(in.name+" by "+cmp.Or(m.algorithm, "auto"), func() outcome { return b.solveOnce(ctx, in, m) })
}

func (b *bench) median(what string, run func() outcome) outcome {
	const quick = 2 // seconds
	runs := []outcome{run()}
	for last := runs[0]; last.fault == nil && runs[0].Seconds < quick && len(runs) < 3; {
		last = run()
		runs = append(runs, last)
	}
	if last := runs[len(runs)-1]; last.fault != nil {
		b.fault(what, last.fault)
		return last
	}
	slices.SortFunc(runs, func(a, b outcome) int { return cmp.Compare(a.Seconds, b.Seconds) })
	middle := runs[len(runs)/2]
	fmt.Fprintf(os.Stderr, "  %s: %s s\n", what, figure(middle.Seconds))
	return middle
}

func blankOutcome() outcome {
	return outcome{Headline: resultfile.NoHeadline(), first: math.NaN(), matched: math.NaN()}
}

func (b *bench) solveOnce(ctx context.Context, in instance, m method) outcome {
	args := slices.Concat([]string{"solve"}, in.args,
		[]string{"--json", "--trace", "--algorithm", cmp.Or(m.algorithm, "auto"), "--threads", strconv.Itoa(m.threads)})
	if m.limit > 0 {
		args = append(args, "--time-limit", fmt.Sprint(m.limit))
		var cancel context.CancelFunc // in case the limit isn't kept
		ctx, cancel = context.WithTimeout(ctx, time.Duration(m.limit+30)*time.Second)
		defer cancel()
	}
	o := blankOutcome()
	watch := func(line string, seconds float64) bool {
		var objective float64
		if _, err := fmt.Sscanf(line, "trace: objective %g", &objective); err != nil || math.IsNaN(objective) {
			return false
		}
		if math.IsNaN(o.first) {
			o.first = seconds
		}
		if math.IsNaN(o.matched) && !math.IsNaN(in.solution) && !in.beats(in.solution, objective) {
			o.matched = seconds
		}
		return m.untilKnown && !math.IsNaN(o.matched)
	}
	if o.Usage, o.fault = measure.Run(ctx, measure.Command{Path: b.bilc, Args: args, Watch: watch}); o.fault != nil {
		return o
	}
	err := json.Unmarshal(o.Stdout, &o.Headline)
	o.Stdout, o.Stderr = nil, nil
	switch {
	case err != nil || o.Status != models.Unknown && o.Failure != nil:
		o.fault = cmp.Or(o.Failure, err)
	case o.Status != models.Unknown && !o.Verified:
		o.fault = errors.New("the solution isn't verified")
	case in.name != "":
		o.fault = in.check(o.claim(in.sense))
	}
	return o
}

// command runs any other bilc command, which must succeed.
func (b *bench) command(ctx context.Context, args ...string) (measure.Usage, error) {
	usage, err := measure.Run(ctx, measure.Command{Path: b.bilc, Args: args})
	return usage, cmp.Or(err, usage.Failure)
}

// timeCommand reports the median of three runs.
func (b *bench) timeCommand(ctx context.Context, args ...string) (measure.Usage, error) {
	return medianOfThree(func() (measure.Usage, error) { return b.command(ctx, args...) })
}

func medianOfThree(run func() (measure.Usage, error)) (measure.Usage, error) {
	var runs [3]measure.Usage
	for i := range runs {
		var err error
		if runs[i], err = run(); err != nil {
			return measure.Usage{}, err
		}
	}
	slices.SortFunc(runs[:], func(a, b measure.Usage) int { return cmp.Compare(a.Seconds, b.Seconds) })
	return runs[1], nil
}

// sideBySide runs n single-thread jobs, as many at a time as -jobs allows.
func (b *bench) sideBySide(ctx context.Context, n int, job func(i int)) error {
	var group errgroup.Group
	group.SetLimit(b.jobs)
	for i := range n {
		group.Go(func() error {
			if ctx.Err() == nil {
				job(i)
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}
