package anneal

import (
	"math"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
)

// A line is an option's cost along the direction. It is available for t between from and to.
type line struct {
	option                int
	cost, slope, from, to float64
}

// A change is a follower's turning to a line: -1 if it is left with none.
type change struct {
	t              float64
	follower, line int
	// before is the option that it leaves.
	before int
}

// survey finds the direction's length, and the lines and first changes of the followers that it concerns.
func (a *Annealer) survey() bool {
	a.measure()
	if !(a.length > 0) {
		return false
	}
	for _, i := range a.concerned.list {
		a.followers[i].moving = 0
	}
	a.concerned.clear()
	for _, v := range a.turned.list {
		for _, d := range a.dependents[v] {
			f := &a.followers[d.follower]
			f.moving |= d.bit
			for _, t := range d.coefs {
				f.slopes[t.Var] += t.Coef * a.direction[v]
			}
			a.work += int64(5 + len(d.coefs))
			a.concerned.add(d.follower)
		}
	}
	a.lines, a.upcoming = a.lines[:0], a.upcoming[:0]
	for _, i := range a.concerned.list {
		a.trace(&a.followers[i])
		a.foresee(i, a.followers[i].lines[0], 0)
	}
	return true
}

// trace lists the lines of a follower that can be the lowest. Its choice comes first.
func (a *Annealer) trace(f *follower) {
	first := len(a.lines)
	a.lines = append(a.lines, a.lineOf(f, f.choice))
	if f.linked {
		a.traceLinked(f, first)
	} else {
		// Only a line that falls faster than its own can come below it. Runs of parallel ones are common.
		own, run := f.slopes[f.choice], line{option: -1, from: math.Inf(-1), to: math.Inf(1)}
		for k, slope := range f.slopes {
			switch {
			case slope >= own || slope == run.slope && run.option >= 0 && f.costs[k] >= run.cost:
				continue
			case slope != run.slope && run.option >= 0:
				a.addLine(first, run)
			}
			run.option, run.cost, run.slope = k, f.costs[k], slope
		}
		if run.option >= 0 {
			a.addLine(first, run)
		}
	}
	clear(f.slopes)
	f.lines = [2]int{first, len(a.lines)}
	a.work += int64(40 + 2*len(f.masks))
}

func (a *Annealer) traceLinked(f *follower, first int) {
	still, least := -1, math.Inf(1)
	for k, mask := range f.masks {
		if mask&f.moving == 0 {
			if f.costs[k] < least {
				still, least = k, f.costs[k]
			}
		} else if k != f.choice {
			a.addLine(first, a.lineOf(f, k))
		}
	}
	if still >= 0 && still != f.choice {
		a.addLine(first, line{still, least, 0, math.Inf(-1), math.Inf(1)})
	}
}

func (a *Annealer) lineOf(f *follower, k int) line {
	o, l := &f.Options[k], line{k, f.costs[k], f.slopes[k], math.Inf(-1), math.Inf(1)}
	if !f.linked || len(o.Needs) == 0 {
		return l
	}
	a.work += int64(15 + 20*len(o.Needs))
	l.cost = o.Cost.At(a.x)
	// Conditions hold variables with steps, so they change between two whole values of t.
	for _, need := range o.Needs {
		room, rate := need.Limit+need.Grain/2-linear.Dot(need.Terms, a.x), linear.Dot(need.Terms, a.direction)
		switch {
		case rate > need.Grain/2:
			l.to = min(l.to, math.Floor(room/rate)+0.5)
		case rate < -need.Grain/2:
			l.from = max(l.from, math.Floor(room/rate)+0.5)
		case room < 0:
			l.to = -1
		}
	}
	return l
}

// addLine adds a line to those from first on, unless a parallel one hides it.
func (a *Annealer) addLine(first int, l line) {
	if l.to < 0 || l.from > a.length || l.from > l.to {
		return
	}
	if own := &a.lines[first]; l.slope >= own.slope && own.to > a.length && l.from < 0 {
		return
	}
	const lookBack = 6
	a.work += 10
	for i := max(first+1, len(a.lines)-lookBack); i < len(a.lines); i++ {
		if known := &a.lines[i]; known.slope == l.slope && max(0, known.from) == max(0, l.from) && known.to == l.to {
			if l.cost < known.cost {
				*known = l
			}
			return
		}
	}
	a.lines = append(a.lines, l)
}

// foresee queues a follower's next change, given its line at t.
func (a *Annealer) foresee(i, present int, t float64) {
	f, own := &a.followers[i], &a.lines[present]
	next := change{own.to, i, -1, own.option}
	least := math.Inf(1) // of the lines that it could turn to when its own ends
	for k := f.lines[0]; k < f.lines[1]; k++ {
		l := &a.lines[k]
		when, closing := max(t, l.from), own.slope-l.slope
		if gap := l.cost - own.cost; closing > numeric.Exact*math.Abs(own.slope) {
			when = max(when, gap/closing)
		} else if l.from < t || gap-closing*when >= -numeric.Exact*math.Abs(own.cost) {
			when = math.Inf(1)
		}
		if when >= own.to && l.from <= own.to {
			when = own.to
		}
		if when > next.t || when >= l.to || k == present {
			continue
		}
		if cost := l.cost + l.slope*when; when < next.t || cost < least {
			next.t, next.line, least = when, k, cost
		}
	}
	a.work += int64(8 * (f.lines[1] - f.lines[0]))
	if next.t > a.length*(1+numeric.Tie) || math.IsInf(next.t, 1) {
		return
	}
	// Followers that tie change in a random order.
	a.upcoming = append(a.upcoming, next)
	for at := len(a.upcoming) - 1; at > 0; at = (at - 1) / 2 {
		parent := &a.upcoming[(at-1)/2]
		if parent.t < next.t || parent.t == next.t && a.random.Uint32()&1 == 0 {
			break
		}
		*parent, a.upcoming[at] = next, *parent
	}
}

// nextChange takes the first change from the heap.
func (a *Annealer) nextChange() change {
	heap, last := a.upcoming, len(a.upcoming)-1
	first := heap[0]
	heap[0], a.upcoming = heap[last], heap[:last]
	for at, child := 0, 1; child < last; at, child = child, 2*child+1 {
		if child+1 < last && heap[child+1].t < heap[child].t {
			child++
		}
		if heap[at].t <= heap[child].t {
			break
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
	return first
}

// A tally is what the leader has gained at t on a walk, before penalties: level + slope t.
type tally struct{ level, slope float64 }

// A stop is a point of a walk, after so many changes, with the score by which it is drawn.
type stop struct {
	t, value, score float64
	changes         int
}

// walk draws a point along the direction, with odds that grow as exp(value / temperature), and moves there.
func (a *Annealer) walk(temperature float64) {
	sum := a.open()
	start := a.riseAt(0)
	drawn := stop{score: a.noise(temperature) + numeric.Noise*a.scale}
	consider := func(t float64) {
		value := sum.level + sum.slope*t - a.riseAt(t) + start
		const hopeless = 8
		if value+hopeless*temperature < drawn.score || t == 0 && len(a.passed) == 0 {
			return
		}
		if score := value + a.noise(temperature); score > drawn.score {
			drawn = stop{t, value, score, len(a.passed)}
		}
	}
	a.passed = a.passed[:0]
	for from, reach := 0.0, tuning.reach+len(a.concerned.list)/tuning.crowd; ; {
		next := change{t: a.length, line: -1}
		if len(a.upcoming) > 0 {
			next = a.nextChange()
		}
		a.visit(from, min(next.t, a.length), sum.slope, consider)
		if next.line < 0 || len(a.passed) >= reach && (!a.whole || next.t > 1) {
			break
		}
		a.passed, from = append(a.passed, next), next.t
		a.apply(&sum, next)
		a.foresee(next.follower, next.line, next.t)
	}
	a.close(0, false)
	if drawn.value < -temperature/10 {
		a.losses += 1.0 / memory
	}
	if drawn.t > 0 || drawn.changes > 0 {
		a.arrive(drawn)
	}
}

// noise is a Gumbel variable: the greatest of some values, each with its own noise, is a draw by their odds.
func (a *Annealer) noise(temperature float64) float64 {
	if temperature == 0 {
		return 0
	}
	return -temperature * math.Log(a.random.ExpFloat64())
}

// visit considers the points at which the value can peak, between two changes.
func (a *Annealer) visit(from, to, slope float64, consider func(t float64)) {
	a.work += int64(60 + 10*len(a.sloped))
	if a.whole {
		const hair = numeric.Tie / 10
		from, to = math.Ceil(from-hair), math.Floor(to+hair)
	}
	if from > to {
		return
	}
	for _, r := range a.sloped {
		c := &a.accounts[r]
		root := -c.excess / c.rate
		if a.whole && c.rate > 0 {
			root = math.Floor(root + numeric.Tie)
		} else if a.whole {
			root = math.Ceil(root - numeric.Tie)
		}
		if root > from && root < to {
			consider(root)
		}
	}
	switch {
	case math.IsInf(to, 1) || from == to:
		consider(from)
	case slope == 0 && len(a.sloped) == 0:
		// A price that earns nothing now may serve anywhere later.
		t := from + a.random.Float64()*(to-from)
		if a.whole {
			t = math.Ceil(t)
		}
		consider(t)
	case len(a.sloped) > 0 || len(a.passed) == 0:
		consider(from)
		consider(to)
	case slope > 0:
		consider(to)
	default:
		consider(from)
	}
}

// open gives the rates at which the gain and the rules change along the direction, while no follower does.
func (a *Annealer) open() (sum tally) {
	for _, v := range a.turned.list {
		sum.slope += a.gain[v] * a.direction[v]
		for _, entry := range a.rules[v] {
			if a.market.Rules[entry.Var].OnSales {
				a.post(entry.Var, 0, entry.Coef*a.direction[v])
			}
		}
	}
	for _, i := range a.concerned.list {
		o := &a.followers[i].Options[a.followers[i].choice]
		sum.slope += linear.Dot(o.Gain.Terms, a.direction)
		for k := 0; a.onPayments && k < len(o.Uses); k++ {
			if rate := linear.Dot(o.Uses[k].Terms, a.direction); rate != 0 {
				a.post(o.Uses[k].Rule, 0, rate)
			}
		}
	}
	a.work += int64(15 * len(a.concerned.list))
	return sum
}

func (a *Annealer) apply(sum *tally, c change) {
	options := a.followers[c.follower].Options
	a.enter(sum, &options[c.before], -1)
	a.enter(sum, &options[a.lines[c.line].option], 1)
}

func (a *Annealer) enter(sum *tally, o *menu.Option, times float64) {
	sum.level += times * o.Gain.At(a.x)
	sum.slope += times * linear.Dot(o.Gain.Terms, a.direction)
	for k := range o.Uses {
		use := &o.Uses[k]
		a.post(use.Rule, times*use.At(a.x), times*linear.Dot(use.Terms, a.direction))
	}
	a.work += int64(20 + 12*len(o.Uses))
}

func (a *Annealer) arrive(at stop) {
	sum := a.open()
	for _, c := range a.passed[:at.changes] {
		a.apply(&sum, c)
		a.followers[c.follower].choice = a.lines[c.line].option
		a.changed.add(c.follower)
	}
	a.close(at.t, true)
	a.value += sum.level + sum.slope*at.t
	for _, v := range a.turned.list {
		span, x := a.market.Box[v], a.x[v]+at.t*a.direction[v]
		if step := a.market.Steps[v]; step != 0 {
			x = step * math.Round(x/step)
		}
		a.x[v] = max(span.Lower, min(span.Upper, x))
		a.moved.add(v)
	}
	for _, i := range a.concerned.list {
		f := &a.followers[i]
		for k, mask := range f.masks {
			if mask&f.moving != 0 {
				f.costs[k] = a.costOf(&f.Options[k])
				a.work += 10
			}
		}
		a.work += int64(len(f.masks))
	}
	a.note()
}

// retie draws a follower's choice anew from the options that tie.
func (a *Annealer) retie(i int, temperature float64) {
	f := &a.followers[i]
	a.work += int64(20 + len(f.costs))
	for k, cost := range f.costs {
		if k == f.choice || cost-f.costs[f.choice] > numeric.Tie*(math.Abs(cost)+f.size) || !a.ties(f, k) {
			continue
		}
		var sum tally
		a.enter(&sum, &f.Options[f.choice], -1)
		a.enter(&sum, &f.Options[k], 1)
		better := sum.level-a.riseAt(0) > -temperature*a.random.ExpFloat64()
		a.close(0, better)
		if better {
			f.choice, a.value = k, a.value+sum.level
			a.changed.add(i)
			a.note()
		}
	}
}
