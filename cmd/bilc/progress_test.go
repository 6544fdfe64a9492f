package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"bilc/models"
)

func TestProgressInALog(t *testing.T) {
	var log strings.Builder
	p := newProgressLine(&log)
	at := func(ms int) { p.tick(p.started.Add(time.Duration(ms) * time.Millisecond)) }
	at(900) // a short solve says nothing
	p.update(models.Progress{Objective: math.NaN(), Bound: 100})
	at(1000)
	p.update(models.Progress{Objective: 79.99999999999999, Bound: 100})
	at(1500) // too soon
	at(2000)
	at(9000) // nothing new
	at(32000)
	p.hide()
	at(99000)
	want := `   1.0 s  best -  bound 100  gap -
   2.0 s  best 80  bound 100  gap 20%
  32.0 s  best 80  bound 100  gap 20%
`
	if diff := cmp.Diff(want, log.String()); diff != "" {
		t.Error(diff)
	}
}

func TestProgressOnATerminalMakesWayForMessages(t *testing.T) {
	var screen strings.Builder
	p := newProgressLine(&screen)
	p.terminal = true
	p.tick(p.started.Add(time.Second))
	fmt.Fprintln(p, "a note")
	p.tick(p.started.Add(2 * time.Second))
	p.hide()
	const erase = "\r\x1b[K"
	got := screen.String()
	if !strings.Contains(got, erase+"a note\n") || !strings.HasSuffix(got, erase) || strings.Count(got, "\n") != 1 {
		t.Errorf("got %q", got)
	}
}
