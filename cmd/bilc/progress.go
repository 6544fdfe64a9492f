package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"bilc/internal/format/resultfile"
	"bilc/internal/render/summary"
	"bilc/models"
)

// A progressLine shows how a search is going: redrawn on a terminal, and as plain lines elsewhere.
// A short search shows nothing. Other messages go through Write, so that they don't run into the line.
type progressLine struct {
	out      io.Writer
	terminal bool
	asJSON   bool // a JSON object on each line, for programs
	started  time.Time

	mu      sync.Mutex
	latest  models.Progress
	shown   string    // the last state that was printed
	shownAt time.Time // and when
	drawn   bool      // the terminal's last line is ours
	hidden  bool
	moved   bool // since the last line of JSON
}

const (
	redrawEvery = 100 * time.Millisecond
	drawAfter   = 500 * time.Millisecond
	logEvery    = time.Second      // at most
	logUnmoved  = 30 * time.Second // to show that a search is alive
)

func newProgressLine(out io.Writer) *progressLine {
	now, nothing := time.Now(), models.Progress{Objective: math.NaN(), Bound: math.NaN()}
	return &progressLine{
		out: out, terminal: isTerminal(out), started: now, shownAt: now,
		latest: nothing, shown: describeProgress(nothing),
	}
}

// show keeps the line up to date until hide is called.
func (p *progressLine) show() {
	go func() {
		for now := range time.Tick(redrawEvery) {
			if !p.tick(now) {
				return
			}
		}
	}()
}

func (p *progressLine) hide() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.asJSON && p.moved {
		p.printJSON()
	}
	p.hidden = true
	p.erase()
}

func (p *progressLine) update(progress models.Progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	improved := !math.IsNaN(progress.Objective) && progress.Objective != p.latest.Objective
	p.latest, p.moved = progress, true
	if p.asJSON && improved {
		p.printJSON()
	}
}

// Write holds the line back until the next tick.
func (p *progressLine) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.erase()
	return p.out.Write(text)
}

func (p *progressLine) erase() {
	if p.drawn {
		fmt.Fprint(p.out, "\r\x1b[K")
		p.drawn = false
	}
}

func (p *progressLine) tick(now time.Time) (more bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	state, elapsed, silent := describeProgress(p.latest), now.Sub(p.started), now.Sub(p.shownAt)
	line := fmt.Sprintf("%6.1f s  %s", elapsed.Seconds(), state)
	switch {
	case p.hidden:
	case p.asJSON:
		if p.moved || silent >= logEvery {
			p.printJSON()
		}
	case p.terminal && elapsed >= drawAfter:
		// Wrapping is turned off for the line, since a wrapped one can't be redrawn.
		fmt.Fprintf(p.out, "\r\x1b[?7l%s  %s\x1b[K\x1b[?7h", line, paletteFor(p.out).faint("(Ctrl-C keeps the best)"))
		p.drawn = true
	case !p.terminal && (silent >= logEvery && state != p.shown || silent >= logUnmoved):
		fmt.Fprintln(p.out, line)
		p.shown, p.shownAt = state, now
	}
	return !p.hidden
}

// printJSON is called for each better solution, for a better bound at the next tick, and else once a second.
func (p *progressLine) printJSON() {
	p.moved, p.shownAt = false, time.Now()
	_ = json.NewEncoder(p.out).Encode(struct { // progress that can't be shown is no failure
		Seconds   float64           `json:"seconds"`
		Objective resultfile.Number `json:"objective"`
		Bound     resultfile.Number `json:"bound"`
		Gap       resultfile.Number `json:"gap"`
	}{
		float64(p.shownAt.Sub(p.started).Microseconds()) / 1e6,
		resultfile.Number(p.latest.Objective), resultfile.Number(p.latest.Bound), resultfile.Number(p.latest.Gap()),
	})
}

func describeProgress(progress models.Progress) string {
	best, bound, gap := "-", "-", "-"
	if !math.IsNaN(progress.Objective) {
		best = summary.Number(progress.Objective)
	}
	if !math.IsNaN(progress.Bound) && !math.IsInf(progress.Bound, 0) {
		bound = summary.Number(progress.Bound)
	}
	if !math.IsNaN(progress.Gap()) {
		gap = summary.Percent(progress.Gap())
	}
	return fmt.Sprintf("best %s  bound %s  gap %s", best, bound, gap)
}
