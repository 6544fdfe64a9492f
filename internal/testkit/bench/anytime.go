package main

import (
	"context"
	"fmt"
	"math"
	"runtime"

	"bilc/internal/base/measure"
	"bilc/internal/render/markdown"
)

// allowance is the time limit for a market that may never be proven.
func (b *bench) allowance(in instance) float64 {
	if classOf(in.name) == "week" {
		return pick(b, 10.0, 120)
	}
	return pick(b, 5.0, 60)
}

// anytime gives each market all cores until its time is up, and prints their table.
func (b *bench) anytime(ctx context.Context, markets []instance) ([]outcome, error) {
	table := markdown.Table{Labels: 2, Header: []string{
		"Market", "status", "limit, s", "time, s", "MB", "revenue", "best known", "bound", "gap",
		"first solution, s", "best known in, s", splitHeading,
	}}
	outcomes := make([]outcome, len(markets))
	for i, in := range markets {
		o := b.solve(ctx, in, method{limit: b.allowance(in)})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		status := string(o.Status)
		if o.fault != nil {
			status = "FAULT"
		}
		table.Add(in.name, status, fmt.Sprint(b.allowance(in)), figure(o.Seconds), megabytes(o.Usage),
			o.objective(), measure.Amount(in.solution, 8), measure.Amount(float64(o.Bound), 6), o.gap(),
			figure(o.first), figure(o.matched), o.split())
		outcomes[i] = o
	}
	b.say("All cores, one process at a time.")
	fmt.Fprintln(b.out, &table)
	return outcomes, nil
}

func (b *bench) large(ctx context.Context) error {
	markets, err := b.markets("day", "week", pick(b, "spot-1", "spot"))
	if err != nil {
		return err
	}
	outcomes, err := b.anytime(ctx, markets)
	for i, o := range outcomes {
		in := markets[i]
		gaps := map[string]struct{ must, aim float64 }{"day": {3.3, 1}, "week": {3.5, 1.5}, "spot": {11, 0}}[classOf(in.name)]
		gap := 100 * float64(o.Gap)
		t := target{
			work: in.name, must: fmt.Sprintf("best known, gap %g%%", gaps.must), aim: fmt.Sprintf("gap %g%%", gaps.aim),
			measured: fmt.Sprintf("%s against %s, gap %s", o.objective(), measure.Amount(in.solution, 8), o.gap()),
			mustMet:  o.fault == nil && gap <= gaps.must && !in.beats(in.solution, float64(o.Objective)),
			aimMet:   gap <= gaps.aim,
		}
		if classOf(in.name) == "week" {
			t.must += ", 2 GB, a solution in 10 s"
			t.measured += fmt.Sprintf(", %s MB, %s s", megabytes(o.Usage), figure(o.first))
			t.mustMet = t.mustMet && o.PeakBytes < 2e9 && o.first <= 10
		}
		b.targets = append(b.targets, t)
	}
	return err
}

// threads times the way to week-1's best known solution.
func (b *bench) threads(ctx context.Context) error {
	if runtime.NumCPU() < 2 {
		return skipped("this machine has one core")
	}
	week, err := b.storedWeek()
	if err != nil {
		return err
	}
	limit := b.allowance(week)
	table := markdown.Table{Header: []string{"Threads", "first solution, s", "best known in, s", "MB"}}
	var seconds [2]float64
	for i := range seconds {
		o := b.solve(ctx, week, method{threads: i + 1, limit: limit, untilKnown: true})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		seconds[i] = o.matched
		reached := figure(o.matched)
		if math.IsNaN(o.matched) {
			reached = fmt.Sprintf("≥ %g", limit)
		}
		table.Add(fmt.Sprint(i+1), figure(o.first), reached, megabytes(o.Usage))
	}
	b.say("The time to reach %s on week-1.", measure.Amount(week.solution, 8))
	fmt.Fprintln(b.out, &table)
	s := speedup{wall: seconds[0] / seconds[1], atLeast: math.IsNaN(seconds[0]), void: math.IsNaN(seconds[1])}
	if s.atLeast {
		s.wall = limit / seconds[1]
	}
	b.judgeSpeedup("week-1: two threads against one", s, 1, 1.7)
	return nil
}
