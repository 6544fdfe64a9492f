package compile

import (
	"math"

	"bilc/internal/base/memory"
	"bilc/lang"
)

// Some work can't be counted in advance: a condition may reject any share of a loop's members.
// So that a hopeless declaration is refused in a moment, its total is forecast from its rate so far.
// A forecast counts only after a long trial, and when it is far past the limit.
const (
	trialSteps  = 20_000_000
	trialGrowth = 5_000_000 // members or terms
)

// A loopState is how far a running loop has come.
type loopState struct {
	done, count int
	start       int // the steps taken before it
}

// beginLoop notes that a loop starts, and gives its depth.
func (g *grounder) beginLoop(count int) int {
	t := g.current
	t.running = append(t.running, loopState{count: count, start: t.steps})
	return len(t.running) - 1
}

// advance notes that a loop has done so many members, and takes a step.
func (g *grounder) advance(depth, done int) {
	g.current.running[depth].done = done
	g.step()
}

func (g *grounder) endLoop(depth int) { g.current.running = g.current.running[:depth] }

// step counts one unit of work, and now and then checks the context and the limits.
func (g *grounder) step() {
	g.current.steps++
	if g.current.steps&0xFFF == 0 {
		g.checkWork()
	}
}

func (g *grounder) checkWork() {
	t := g.current
	if g.ctx.Err() != nil {
		panic(cancelled{})
	}
	if t.steps&0xFFFF == 0 {
		reserve[byte](memory.MB) // for what is allocated bit by bit
	}
	if t.steps > maxSteps {
		g.refuseWork("more than " + grouped(maxSteps))
	}
	share, total := 0.0, 0.0
	for i := len(t.running) - 1; i >= 0 && t.steps > trialSteps; i-- {
		p := t.running[i]
		share = (float64(p.done) + share) / float64(p.count)
		if t.steps-p.start > trialSteps && share > 0 {
			total = max(total, float64(t.steps-p.start)/share)
		}
	}
	if total > 3*maxSteps {
		g.refuseWork(roughly(total))
	}
}

func roughly(count float64) string {
	return "about " + grouped(roundTo(count, 1-math.Floor(math.Log10(count))))
}

func (g *grounder) refuseWork(steps string) {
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
