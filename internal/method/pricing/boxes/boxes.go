// Package boxes searches a market with few prices, however many followers it has, by branching on boxes of prices.
//
// In a box most followers have one option that can be the cheapest, and what those earn adds up to one affine function.
// Each of the others earns at most its best.
package boxes

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/queue"
	"bilc/internal/method/pricing/menu"
)

// A Search is a best-first branch and bound.
type Search struct {
	market *menu.Market
	// owners has the follower of each option, in one numbering of all, and costs and gains a row for each: the
	// coefficient of each variable, then the constant.
	options      []*menu.Option
	owners       []int32
	costs, gains []float64
	// sway is how much each variable moves the followers' costs.
	sway []float64
	// narrowest is the width at which a continuous variable is no longer divided.
	narrowest []float64
	// linked marks the variables in conditions, and relieves the rules of which some use can be negative.
	linked, relieves []bool

	open queue.Queue[*node]
	// settled is the greatest bound of the boxes that are done with.
	settled float64
	bytes   int64
	// Work counts steps of about a nanosecond.
	Work int64

	// These describe the box that is being narrowed.
	middle, half, levels []float64
	kept                 []int32
	doubted, lowest      []float64
}

// A node is a box, with the options that can be cheapest in it, of the followers that have more than one.
type node struct {
	box     menu.Box
	options []int32
	// gain is a row for what the leader earns from the others, and used has the least that they use of each rule.
	gain, used []float64
	bound      float64
}

// New begins a search. Each variable must have finite bounds.
func New(m *menu.Market) *Search {
	n := len(m.Box)
	s := &Search{market: m, settled: math.Inf(-1), sway: make([]float64, n), middle: make([]float64, n), half: make([]float64, n), lowest: make([]float64, len(m.Rules))}
	root := &node{box: slices.Clone(m.Box), gain: dense(nil, m.Gain, n), used: make([]float64, len(m.Rules)), bound: math.Inf(1)}
	s.linked, s.relieves = make([]bool, n), make([]bool, len(m.Rules))
	for i, f := range m.Followers {
		for k := range f.Options {
			o := &f.Options[k]
			s.mark(o)
			root.options = append(root.options, int32(len(s.options)))
			s.options, s.owners = append(s.options, o), append(s.owners, int32(i))
			s.costs, s.gains = dense(s.costs, o.Cost, n), dense(s.gains, o.Gain, n)
		}
	}
	for _, span := range m.Box {
		s.narrowest = append(s.narrowest, numeric.Tie*max(-span.Lower, span.Upper))
	}
	s.push(s.narrow(root, root.box), math.Inf(-1))
	return s
}

func (s *Search) mark(o *menu.Option) {
	for _, need := range o.Needs {
		for _, t := range need.Terms {
			s.linked[t.Var] = true
		}
	}
	for _, use := range o.Uses {
		least, _ := use.Least(s.market.Box)
		s.relieves[use.Rule] = s.relieves[use.Rule] || least < 0
	}
}

func dense(rows []float64, a menu.Affine, n int) []float64 {
	first := len(rows)
	rows = append(append(rows, make([]float64, n)...), a.Const)
	for _, t := range a.Terms {
		rows[first+t.Var] = t.Coef
	}
	return rows
}

// Done reports whether no box is left to divide.
func (s *Search) Done() bool { return s.open.Len() == 0 }

// Bytes is the memory that the open boxes take.
func (s *Search) Bytes() int64 { return s.bytes }

// Bound is a limit on every solution's value.
func (s *Search) Bound() float64 {
	if s.Done() {
		return s.settled
	}
	return max(s.settled, -s.open.Least())
}

func (n *node) bytes() int64 { return int64(200 + 4*cap(n.options) + 24*len(n.box) + 8*len(n.used)) }

func (s *Search) push(n *node, bar float64) {
	switch {
	case n == nil:
	case n.bound <= bar:
		s.settled = max(s.settled, n.bound)
	default:
		s.open.Push(-n.bound, n)
		s.bytes += n.bytes()
	}
}

// Step divides the box of greatest bound, unless that is at most the bar. If that box is a leaf it returns it, and the
// caller must Settle it.
func (s *Search) Step(bar float64) *Leaf {
	n := s.open.Pop()
	s.bytes -= n.bytes()
	if n.bound <= bar {
		s.settled, s.open, s.bytes = max(s.settled, n.bound), queue.Queue[*node]{}, 0
		return nil
	}
	v := s.widest(n)
	if v < 0 || s.nearlyDecided(n) {
		return s.leaf(n)
	}
	below, above := slices.Clone(n.box), slices.Clone(n.box)
	span, step := n.box[v], s.market.Steps[v]
	below[v].Upper = numeric.Floor((span.Lower+span.Upper)/2, step)
	above[v].Lower = numeric.Round(below[v].Upper+step, step)
	s.push(s.narrow(n, below), bar)
	s.push(s.narrow(n, above), bar)
	return nil
}

// Settle records a leaf's bound.
func (s *Search) Settle(bound float64) { s.settled = max(s.settled, bound) }

// widest is the variable whose range leaves the most in doubt, or -1.
func (s *Search) widest(n *node) int {
	size := len(n.box) + 1
	clear(s.sway)
	for i := 1; i < len(n.options); i++ {
		a, b := int(n.options[i-1]), int(n.options[i])
		if s.owners[a] != s.owners[b] {
			continue
		}
		for v := range s.sway {
			s.sway[v] += math.Abs(s.costs[a*size+v] - s.costs[b*size+v])
		}
	}
	s.Work += int64(len(n.options) * size)
	// Variables that sway no choice may still hold a rule, or a condition.
	floor := max(slices.Max(s.sway)/16, math.SmallestNonzeroFloat32)
	widest, most := -1, 0.0
	for v, span := range n.box {
		width, step := span.Upper-span.Lower, s.market.Steps[v]
		if width <= max(s.narrowest[v], step/2) {
			continue
		}
		doubt := width * max(s.sway[v], floor)
		if s.linked[v] && s.market.Box[v].Upper-s.market.Box[v].Lower <= step {
			doubt = math.MaxFloat64
		}
		if doubt > most {
			widest, most = v, doubt
		}
	}
	return widest
}

// narrow is the node of a box within its parent's, or nil if it holds no solution.
func (s *Search) narrow(parent *node, box menu.Box) *node {
	if !s.propagate(box) {
		return nil
	}
	for v, span := range box {
		s.middle[v], s.half[v] = (span.Lower+span.Upper)/2, (span.Upper-span.Lower)/2
	}
	n := &node{box: box, gain: slices.Clone(parent.gain), used: slices.Clone(parent.used)}
	s.kept, s.doubted = s.kept[:0], append(s.doubted[:0], make([]float64, len(box)+1)...)
	clear(s.lowest)
	spare := 0.0
	for rest := parent.options; len(rest) > 0; {
		count := 1
		for count < len(rest) && s.owners[rest[count]] == s.owners[rest[0]] {
			count++
		}
		first := len(s.kept)
		s.sift(rest[:count], box)
		left := s.kept[first:]
		rest = rest[count:]
		if !slices.ContainsFunc(left, func(k int32) bool { return !s.options[k].Barred() }) {
			return nil
		}
		if len(left) == 1 && s.certain(left[0], box) {
			s.decide(n, left[0])
			s.kept = s.kept[:first]
		} else {
			spare += s.doubt(left, box)
		}
	}
	s.Work += int64(300 + len(parent.options)*(12+4*len(box)) + 4*len(n.used))
	for r, rule := range s.market.Rules {
		least, size := menu.Affine{Const: n.used[r] + s.lowest[r], Terms: rule.Terms}.Least(box)
		if least-rule.Limit > numeric.Noise*(size+math.Abs(n.used[r])+math.Abs(rule.Limit)) {
			return nil
		}
	}
	for v, coef := range n.gain {
		s.doubted[v] += coef
	}
	n.options, n.bound = slices.Clone(s.kept), min(parent.bound, s.most(s.doubted)+spare)
	return n
}

// most is the greatest value of a row in the box.
func (s *Search) most(row []float64) float64 {
	most := row[len(s.middle)]
	for v, middle := range s.middle {
		most += row[v]*middle + math.Abs(row[v])*s.half[v]
	}
	return most
}

func (s *Search) row(rows []float64, k int32) []float64 {
	size := len(s.middle) + 1
	return rows[int(k)*size : int(k+1)*size]
}

// sift keeps those of a follower's options that aren't, throughout the box, dearer than the one that is cheapest in its middle.
func (s *Search) sift(options []int32, box menu.Box) {
	s.levels = s.levels[:0]
	best, least := int32(-1), math.Inf(1)
	for _, k := range options {
		cost := s.row(s.costs, k)
		level := cost[len(s.middle)]
		for v, middle := range s.middle {
			level += cost[v] * middle
		}
		s.levels = append(s.levels, level)
		if level < least && s.alwaysAvailable(k, box) {
			best, least = k, level
		}
	}
	for i, k := range options {
		o := s.options[k]
		if slices.ContainsFunc(o.Needs, func(c menu.Condition) bool { return c.Never(box) }) {
			continue
		}
		if best >= 0 && k != best {
			lead, size, rival := s.levels[i]-least, o.Size+s.options[best].Size, s.row(s.costs, best)
			for v, coef := range s.row(s.costs, k)[:len(s.half)] {
				lead -= math.Abs(coef-rival[v]) * s.half[v]
				size += (math.Abs(coef) + math.Abs(rival[v])) * (math.Abs(s.middle[v]) + s.half[v])
			}
			if lead > numeric.TieWidth(size) {
				continue
			}
		}
		s.kept = append(s.kept, k)
	}
}

func (s *Search) alwaysAvailable(k int32, box menu.Box) bool {
	needs := s.options[k].Needs
	return len(needs) == 0 || !slices.ContainsFunc(needs, func(c menu.Condition) bool { return !c.Always(box) })
}

// certain reports whether all that an option brings can be added up once, for every box within this one.
func (s *Search) certain(k int32, box menu.Box) bool {
	return s.alwaysAvailable(k, box) && !slices.ContainsFunc(s.options[k].Uses, func(use menu.Use) bool { return len(use.Terms) > 0 })
}

func (s *Search) decide(n *node, k int32) {
	for v, coef := range s.row(s.gains, k) {
		n.gain[v] += coef
	}
	for _, use := range s.options[k].Uses {
		n.used[use.Rule] += use.Const
	}
}

// doubt adds the gain of a follower's most promising option to doubted, and returns by how much another can exceed that.
// It adds the least of its uses to lowest.
func (s *Search) doubt(options []int32, box menu.Box) (spare float64) {
	favourite, most := int32(-1), math.Inf(-1)
	for _, k := range options {
		if gain := s.most(s.row(s.gains, k)); gain > most && !s.options[k].Barred() {
			favourite, most = k, gain
		}
	}
	own := s.row(s.gains, favourite)
	for v, coef := range own {
		s.doubted[v] += coef
	}
	for _, k := range options {
		if k == favourite || s.options[k].Barred() {
			continue
		}
		other := s.row(s.gains, k)
		excess := other[len(s.middle)] - own[len(s.middle)]
		for v, middle := range s.middle {
			excess += (other[v]-own[v])*middle + math.Abs(other[v]-own[v])*s.half[v]
		}
		spare = max(spare, excess)
	}
	if len(s.lowest) > 0 {
		s.useLeast(options, box)
	}
	return spare
}

func (s *Search) useLeast(options []int32, box menu.Box) {
	for i, k := range options {
		for _, use := range s.options[k].Uses {
			least, _ := use.Least(box)
			counted := false
			for j, other := range options {
				theirs, has := s.options[other].Use(use.Rule)
				value, _ := theirs.Least(box)
				least, counted = min(least, value), counted || has && j < i
				if counted || least == 0 && !s.relieves[use.Rule] {
					break
				}
			}
			if !counted {
				s.lowest[use.Rule] += least
			}
			s.Work += 20
		}
	}
}

// propagate narrows a box by the rules in x alone, and reports whether any of it is left.
func (s *Search) propagate(box menu.Box) bool {
	const passes = 3
	for range passes {
		for _, rule := range s.market.Rules {
			if rule.OnSales {
				continue
			}
			least, size := menu.Affine{Terms: rule.Terms}.Least(box)
			room := rule.Limit - least + numeric.Noise*(size+math.Abs(rule.Limit))
			if room < 0 {
				return false
			}
			for _, t := range rule.Terms {
				span, step := &box[t.Var], s.market.Steps[t.Var]
				if reach := menu.FloorTo(room/math.Abs(t.Coef), step); reach >= span.Upper-span.Lower {
					continue
				} else if t.Coef > 0 {
					span.Upper = min(span.Upper, numeric.Round(span.Lower+reach, step))
				} else {
					span.Lower = max(span.Lower, numeric.Round(span.Upper-reach, step))
				}
			}
			s.Work += int64(15 * len(rule.Terms))
		}
	}
	return true
}
