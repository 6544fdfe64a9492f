package compile

import (
	"math"

	"bilc/lang"
)

// Some work can't be counted in advance: a condition may reject any share of a loop's members.
// So that a hopeless declaration is refused in a moment, its total is forecast from its pace.
// A forecast counts only after a long trial, and when it is far past the limit.
const (
	trialSteps  = 20_000_000
	trialGrowth = 5_000_000 // members or terms
)

// A pace is how far a running loop has come.
type pace struct {
	done, count int
	start       int // the steps taken before it
}

// watch notes that a loop starts, and gives its handle.
func (g *grounder) watch(count int) int {
	t := g.current
	t.running = append(t.running, pace{count: count, start: t.steps})
	return len(t.running) - 1
}

// advance notes that a loop has done so many members, and takes a step.
func (g *grounder) advance(watch, done int) {
	g.current.running[watch].done = done
	g.step()
}

func (g *grounder) unwatch(watch int) { g.current.running = g.current.running[:watch] }

// step counts one unit of work, and now and then looks up from it.
func (g *grounder) step() {
	if g.current.steps++; g.current.steps&0xFFF == 0 {
		g.pause()
	}
}

func (g *grounder) pause() {
	t := g.current
	if g.ctx.Err() != nil {
		panic(cancelled{})
	}
	if t.steps > maxSteps {
		g.tooSlow("more than " + grouped(maxSteps))
	}
	share, total := 0.0, 0.0
	for i := len(t.running) - 1; i >= 0 && t.steps > trialSteps; i-- {
		p := t.running[i]
		if share = (float64(p.done) + share) / float64(p.count); t.steps-p.start > trialSteps && share > 0 {
			total = max(total, float64(t.steps-p.start)/share)
		}
	}
	if total > 3*maxSteps {
		g.tooSlow(roughly(total))
	}
}

func roughly(count float64) string {
	return "about " + grouped(roundTo(count, 1-math.Floor(math.Log10(count))))
}

func (g *grounder) tooSlow(steps string) {
	g.refused = true
	name := g.current.decl.Name
	panic(lang.Errorf(name.Span, "%s is too large: it has %s combinations to try, and the limit is %s", name.Text, steps, grouped(maxSteps)).
		WithHint("name the members that matter in the index itself, as in j in i + 1..n or (i, j) in Roads"))
}

// limitGrowth is told how much the entries so far hold.
func (f *frame) limitGrowth(held int, unit string) {
	at := f.table.decl.Name.Span
	if held > maxSize {
		f.refuse(at, tally{cut: true}.String(), unit)
	}
	if running := f.table.running; held > trialGrowth && len(running) > 0 {
		if total := float64(held) / float64(running[0].done+1) * float64(running[0].count); total > 2*maxSize {
			f.refuse(at, roughly(total), unit)
		}
	}
}
