package main

import (
	"fmt"
	"sync"

	"bilc/internal/render/markdown"
)

// A ledger gathers what the sections found.
type ledger struct {
	targets []target

	mutex  sync.Mutex
	faults []string
}

// A target is a promise about speed, with what was measured.
type target struct {
	work, must, aim, measured string
	mustMet, aimMet           bool
}

func (t target) verdict() string {
	switch {
	case t.mustMet && t.aimMet:
		return "aim met"
	case t.mustMet && t.must != "":
		return "must met"
	case t.mustMet:
		return "aim missed"
	}
	return "MISSED"
}

// fault records a wrong answer or a failure, which makes the benchmark fail.
func (l *ledger) fault(what string, err error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.faults = append(l.faults, fmt.Sprintf("%s: %v", what, err))
}

// conclude judges the targets only in the full setting, since they speak of its instances and limits.
func (b *bench) conclude() error {
	if len(b.targets) > 0 {
		table := markdown.Table{Header: []string{"Work", "Must", "Aim", "Measured"}, Labels: 5}
		if b.full {
			table.Header = append(table.Header, "Verdict")
		}
		for _, t := range b.targets {
			table.Add(t.work, t.must, t.aim, t.measured, t.verdict())
		}
		fmt.Fprintf(b.out, "### Targets\n\n%s\n", &table)
		if !b.full {
			b.say("The short setting has fewer instances and shorter limits than the targets, so it judges none.")
		}
	}
	if len(b.faults) == 0 {
		b.say("Every answer passed its check.")
		return nil
	}
	b.say("### Wrong answers and failures")
	for _, fault := range b.faults {
		fmt.Fprintln(b.out, "-", markdown.Escape(fault))
	}
	return fmt.Errorf("wrong answers and failures: %d", len(b.faults))
}
