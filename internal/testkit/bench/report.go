package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"bilc/internal/base/measure"
	"bilc/internal/render/chart"
	"bilc/internal/render/markdown"
)

// report prints a set's short table, with a row for each group and one for all, and records its faults.
func (b *bench) report(trials []trial) {
	if len(trials) == 0 {
		return
	}
	table := markdown.Table{Labels: 1, Header: []string{
		"Group", "cases", "with a solution", "within 1%", "proven", "latest first solution, s", "to 1%, s", "time, s", "worst gap", "MB",
		"published, s", "published / bilc, where proven",
	}}
	for _, o := range trials[0].outcomes[1:] {
		table.Header = append(table.Header, o.contender+" / bilc")
	}
	var groups []string
	for _, t := range trials {
		if t.group != "" && !slices.Contains(groups, t.group) {
			groups = append(groups, t.group)
			table.Add(summary(t.group, slices.DeleteFunc(slices.Clone(trials), func(u trial) bool { return u.group != t.group }))...)
		}
		for _, o := range t.outcomes {
			if o.fault != nil && o.contender != other { // an older release may lack what the case needs
				b.faults = append(b.faults, fmt.Errorf("%s by %s: %w", t.name, o.contender, o.fault))
			}
		}
	}
	if len(groups) != 1 {
		table.Add(summary("all", trials)...)
	}
	for column := len(table.Header) - 1; column > 0; column-- {
		if !slices.ContainsFunc(table.Rows, func(row []string) bool { return row[column] != measure.Unknown }) {
			table.Header = slices.Delete(table.Header, column, column+1)
			for i, row := range table.Rows {
				table.Rows[i] = slices.Delete(row, column, column+1)
			}
		}
	}
	fmt.Fprintln(b.out, &table)
	for _, t := range trials {
		if o := t.outcomes[0]; t.published > 0 && o.fault == nil && t.known.beats(float64(o.Objective), t.known.solution) {
			b.say("On %s, %v beats the best published value, %v: `bilc solve %s --threads %d --time-limit %v`.",
				markdown.Escape(t.name), o.Objective, t.known.solution, strings.Join(t.args, " "), t.threads, t.limit)
		}
	}
	if b.detail {
		fmt.Fprintln(b.out, details(trials))
	}
}

// summary is a row of the short table. Its times are geometric means, in which a run that was cut off counts at that time.
func summary(group string, trials []trial) []string {
	var seconds, near, theirs measure.Sample
	var published ratio
	solved, finished, first, gap, largest := 0, 0, 0.0, 0.0, outcome{}
	for _, t := range trials {
		o := t.outcomes[0]
		seconds, first, gap = append(seconds, o.Seconds), max(first, o.first), max(gap, float64(o.Gap))
		if o.Verified {
			solved++
		}
		if !math.IsNaN(o.near) {
			near = append(near, o.near)
		}
		if o.finished && o.fault == nil {
			finished++
		}
		if o.PeakBytes > largest.PeakBytes {
			largest = o
		}
		if t.published > 0 {
			theirs = append(theirs, t.published)
		}
		if t.published > 0 && o.finished { // a limit of seconds against a record of minutes would only flatter
			published.add(o, outcome{Usage: measure.Usage{Seconds: t.published}, finished: !t.unproven}, wallTime)
		}
	}
	countIf := func(applies bool, n int) string {
		if applies {
			return strconv.Itoa(n)
		}
		return measure.Unknown
	}
	record := figure(theirs.GeometricMean())
	if slices.ContainsFunc(trials, func(t trial) bool { return t.unproven }) {
		record = "≥ " + record
	}
	solves := trials[0].command == ""
	cells := []string{
		group, strconv.Itoa(len(trials)), countIf(solves, solved), countIf(trials[0].known != nil, len(near)), countIf(solves, finished),
		figure(first), figure(near.GeometricMean()), figure(seconds.GeometricMean()), measure.Percent(gap), megabytes(largest), record, published.String(),
	}
	for _, o := range trials[0].outcomes[1:] {
		cells = append(cells, compare(trials, o.contender, wallTime).String())
	}
	return cells
}

func details(trials []trial) *markdown.Table {
	table := &markdown.Table{Labels: 4, Header: []string{
		"Case", "by", "method", "status", "objective", "bound", "gap", "first solution, s", "to 1%, s", "time, s", "MB",
		"read / compile / search / verify, ms",
	}}
	for _, t := range trials {
		for _, o := range t.outcomes {
			s, status := o.Stats, string(o.Status)
			if o.fault != nil {
				status = "FAULT"
			}
			table.Add(t.name, o.contender, s.Algorithm, status, measure.Amount(float64(o.Objective), 8), measure.Amount(float64(o.Bound), 8),
				measure.Percent(float64(o.Gap)), figure(o.first), figure(o.near), figure(o.Seconds), megabytes(o),
				fmt.Sprintf("%.0f / %.0f / %.0f / %.0f", 1e3*s.Reading, 1e3*s.Compiling, 1e3*s.Searching, 1e3*s.Verifying))
		}
	}
	return table
}

func (b *bench) conclude(all []trial) error {
	if b.other != "" {
		whole := compare(all, other, wallTime)
		b.say("Over the %d cases that either finished, other bilc / bilc is %s with start-up, and %s without.",
			len(whole.sample), whole, compare(all, other, workTime))
	}
	if b.faults == nil {
		b.say("Every answer passed its check.")
	}
	return errors.Join(b.faults...)
}

func wallTime(o outcome) float64 { return o.Seconds }

// workTime is a solve's own account of its time, which leaves start-up out. It is shifted by a
// millisecond, so that noise in the smallest doesn't sway a mean.
func workTime(o outcome) float64 {
	if s := o.Stats; o.Status != "" {
		return s.Reading + s.Compiling + s.Searching + s.Verifying + 0.001
	}
	return o.Seconds
}

// A ratio is the geometric mean of a rival's times over bilc's, on the cases that either finished.
type ratio struct {
	sample             measure.Sample
	oursCut, theirsCut bool
}

func compare(trials []trial, rival string, time func(outcome) float64) ratio {
	var r ratio
	for _, t := range trials {
		if i := slices.IndexFunc(t.outcomes, func(o outcome) bool { return o.contender == rival }); i >= 0 {
			r.add(t.outcomes[0], t.outcomes[i], time)
		}
	}
	return r
}

func (r *ratio) add(ours, theirs outcome, time func(outcome) float64) {
	if (ours.finished || theirs.finished) && ours.fault == nil && theirs.fault == nil {
		r.sample = append(r.sample, time(theirs)/time(ours))
		r.oursCut, r.theirsCut = r.oursCut || !ours.finished, r.theirsCut || !theirs.finished
	}
}

// String shows which way the ratio would have moved, had no run been cut off.
func (r ratio) String() string {
	mean := figure(r.sample.GeometricMean())
	switch {
	case r.oursCut && r.theirsCut:
		return "≈ " + mean
	case r.oursCut:
		return "≤ " + mean
	case r.theirsCut:
		return "≥ " + mean
	}
	return mean
}

// plotProofs draws how many cases each contender has proven within each time.
func plotProofs(title string, trials []trial) []byte {
	p := chart.New(title, "seconds for the whole process", "cases proven")
	p.X.Scale, p.X.Tick.Marker, p.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}, chart.Ticks{Step: 1}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0.01, trials[0].limit, 0, float64(len(trials))
	for i, contender := range trials[0].outcomes {
		seconds := []float64{p.X.Min}
		for _, t := range trials {
			if o := t.outcomes[i]; o.finished && o.fault == nil {
				seconds = append(seconds, max(o.Seconds, p.X.Min))
			}
		}
		slices.Sort(seconds)
		line := &plotter.Line{StepStyle: plotter.PostStep}
		line.Color, line.Width = chart.Color(i), 2
		for proven, x := range seconds {
			line.XYs = append(line.XYs, plotter.XY{X: x, Y: float64(proven)})
		}
		line.XYs = append(line.XYs, plotter.XY{X: p.X.Max, Y: float64(len(seconds) - 1)})
		p.Add(line)
		p.Legend.Add(contender.contender, line)
	}
	return chart.SVGWithKey(p, 440, 240)
}

func figure(x float64) string { return measure.Figure(x, 3) }

func megabytes(o outcome) string {
	if o.PeakBytes == 0 {
		return measure.Unknown
	}
	return fmt.Sprint(o.PeakBytes / 1e6)
}
