package main

import (
	"context"
	"fmt"
	"os/exec"
	"slices"

	"bilc/internal/base/measure"
	"bilc/internal/render/markdown"
)

// A heat is one market, solved by auto and by the baselines on one thread each.
type heat struct {
	instance
	auto, a1, scip outcome
}

func byA1(h heat) outcome   { return h.a1 }
func bySCIP(h heat) outcome { return h.scip }

// race runs auto and a1, and SCIP if asked, and prints their table.
func (b *bench) race(ctx context.Context, markets []instance, limit float64, withSCIP bool) ([]heat, error) {
	heats := make([]heat, len(markets))
	err := b.sideBySide(ctx, len(heats), func(i int) {
		h := &heats[i]
		h.instance = markets[i]
		h.auto = b.solve(ctx, h.instance, method{threads: 1, limit: limit})
		checked := h.instance
		if h.auto.proven() { // so that a generated market has an optimum to check against
			checked.known = h.auto.claim(h.sense)
		}
		h.a1 = b.solve(ctx, checked, method{algorithm: "a1", threads: 1, limit: limit})
		if withSCIP {
			h.scip = b.solveWithSCIP(ctx, checked, limit)
		}
	})
	if err != nil {
		return nil, err
	}
	table := markdown.Table{Labels: 1, Header: []string{
		"Market", "revenue", "auto, s", "MB", "gap", splitHeading, "a1, s", "MB", "gap", "a1 / auto",
	}}
	if withSCIP {
		table.Header = append(table.Header, "SCIP, s", "MB", "SCIP / auto")
	}
	for _, h := range heats {
		one := []heat{h}
		table.Add(h.name, h.auto.objective(), h.auto.time(), megabytes(h.auto.Usage), h.auto.gap(), h.auto.split(),
			h.a1.time(), megabytes(h.a1.Usage), h.a1.gap(), lead(one, byA1).String(),
			h.scip.time(), megabytes(h.scip.Usage), lead(one, bySCIP).String())
	}
	b.say("One thread each, cut off at %g s.", limit)
	fmt.Fprintln(b.out, &table)
	b.say("Geometric mean of a1 / auto: %s.", lead(heats, byA1).inFull())
	if withSCIP {
		b.say("Geometric mean of SCIP / auto: %s.", lead(heats, bySCIP).inFull())
	}
	return heats, nil
}

func (o outcome) objective() string { return measure.Amount(float64(o.Objective), 8) }
func (o outcome) gap() string       { return measure.Percent(float64(o.Gap)) }

// A speedup is a geometric mean of a baseline's times over auto's.
type speedup struct {
	wall, cpu float64
	// atLeast says that a baseline was cut off. Void says that auto was, or that a run was at fault.
	atLeast, void bool
}

func lead(heats []heat, baseline func(heat) outcome) speedup {
	var s speedup
	var wall, cpu measure.Sample
	for _, h := range heats {
		other := baseline(h)
		wall, cpu = append(wall, other.Seconds/h.auto.Seconds), append(cpu, other.CPUSeconds/h.auto.CPUSeconds)
		s.atLeast = s.atLeast || !other.proven()
		s.void = s.void || !h.auto.proven() || other.fault != nil
	}
	s.wall, s.cpu = wall.GeometricMean(), cpu.GeometricMean()
	return s
}

func (s speedup) String() string {
	switch {
	case s.void:
		return "void"
	case s.atLeast:
		return "≥ " + figure(s.wall)
	}
	return figure(s.wall)
}

func (s speedup) inFull() string {
	if s.void {
		return "void, since auto gave no proof or a run was at fault"
	}
	return fmt.Sprintf("%s (%s in processor time)", s, figure(s.cpu))
}

func faster(times float64) string {
	if times == 1 {
		return "faster"
	}
	return fmt.Sprintf("%g times faster", times)
}

func (b *bench) judgeSpeedup(work string, s speedup, must, aim float64) {
	t := target{
		work: work, must: faster(must), measured: s.String() + " times",
		mustMet: !s.void && s.wall >= must,
	}
	if s.void {
		t.measured = s.String()
	}
	if aim > 0 {
		t.aim, t.aimMet = faster(aim), s.wall >= aim
	}
	b.targets = append(b.targets, t)
}

func (b *bench) evening(ctx context.Context) error {
	markets, err := b.markets(pick(b,
		[]string{"base-2", "base-3", "base-4", "prime-2", "prime-5"},
		[]string{"base", "segments", "E", "F", "prime", "annexB"})...)
	if err != nil {
		return err
	}
	_, noSCIP := exec.LookPath("scip")
	heats, err := b.race(ctx, markets, pick(b, 20.0, 120), noSCIP == nil)
	if err != nil {
		return err
	}
	b.judgeSpeedup("an evening: auto against a1", lead(heats, byA1), 70, 300)
	basic := lead(slices.DeleteFunc(slices.Clone(heats), func(h heat) bool {
		return classOf(h.name) != "base" && classOf(h.name) != "prime"
	}), byA1)
	b.say("On base and prime alone, a1 / auto: %s.", basic.inFull())
	b.judgeSpeedup("base and prime: auto against a1", basic, 30, 0)
	if noSCIP != nil {
		return skipped("the comparison with SCIP, since scip is not on PATH")
	}
	b.judgeSpeedup("an evening: auto against SCIP on the exact export", lead(heats, bySCIP), 1, 5)
	return nil
}

func (b *bench) longMenus(ctx context.Context) error {
	markets, err := b.markets("open", "spotS")
	if err != nil {
		return err
	}
	heats, err := b.race(ctx, markets, pick(b, 10.0, 120), false)
	if err == nil {
		b.judgeSpeedup("open and spotS: auto against a1", lead(heats, byA1), 5, 50)
	}
	return err
}

// otherSeeds repeats the comparisons on markets that no method was tuned on.
func (b *bench) otherSeeds(ctx context.Context) error {
	draw := func(classes ...string) ([]instance, error) {
		markets := make([]instance, len(classes))
		for i, class := range classes {
			var err error
			if markets[i], err = b.generate(ctx, class); err != nil {
				return nil, err
			}
		}
		return markets, nil
	}
	small, err := draw(pick(b,
		[]string{"base", "spotS"},
		[]string{"F", "annexB", "E", "prime", "D", "segments", "base", "open", "spotS"})...)
	if err != nil {
		return err
	}
	if _, err := b.race(ctx, small, pick(b, 10.0, 30), false); err != nil {
		return err
	}
	big, err := draw(pick(b, []string{"day"}, []string{"day", "week", "spot"})...)
	if err != nil {
		return err
	}
	_, err = b.anytime(ctx, big)
	return err
}
