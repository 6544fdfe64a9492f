package compile

import (
	"slices"

	"bilc/lang"
)

// A loop runs over an index, with one level for each item.
type loop struct {
	levels []*level
	// body is a value whose zeros need not be visited; nil where every member counts.
	body lang.Expr
	// boxFrom is the first level from which on there is only a product of independent sets.
	boxFrom int
	planned bool
	guarded bool // some level has a guard
}

type level struct {
	item        *lang.IndexItem
	base        int       // the slot of its first binder
	fresh       int       // how many binders it has
	sliced      partMask  // the parts that already have a value
	filter      lang.Expr // the condition to test once it is bound; may be nil
	stages      []stage   // from this level on
	rangeBounds []rangeBound
	guards      []stagedGuard
}

func (g *grounder) newLoop(body lang.Expr, indices ...*lang.Index) *loop {
	l := &loop{body: body}
	for _, index := range indices {
		if index == nil {
			continue
		}
		for _, item := range index.Items {
			l.levels = append(l.levels, newLevel(item))
		}
		l.levels[len(l.levels)-1].filter = index.Condition
	}
	reach := 0
	for l.boxFrom = len(l.levels); l.boxFrom > 0; l.boxFrom-- {
		lv := l.levels[l.boxFrom-1]
		if lv.filter != nil || lv.sliced != 0 || reach > lv.base {
			break
		}
		reach = max(reach, g.reach(lv.item.Set))
	}
	return l
}

func newLevel(item *lang.IndexItem) *level {
	lv := &level{item: item}
	for part, binder := range item.Binders {
		if binder == nil {
			lv.sliced |= 1 << part
			continue
		}
		lv.base = binder.Slot - lv.fresh // an item's binders have consecutive slots
		lv.fresh++
	}
	return lv
}

func (g *grounder) loopOver(index *lang.Index, body lang.Expr) *loop {
	l := g.loops[index]
	if l == nil {
		l = g.newLoop(body, index)
		g.loops[index] = l
	}
	return l
}

// freeBinders lists the binders that e uses and does not bind itself, by slot.
func (g *grounder) freeBinders(e lang.Expr) []*lang.Binder {
	free, known := g.free[e]
	if known {
		return free
	}
	inner := map[*lang.Binder]bool{}
	lang.Walk(e, func(e lang.Expr) bool {
		var used []*lang.Binder
		switch e := e.(type) {
		case *lang.Call:
			markAll(inner, e.For.Binders())
		case *lang.SetLiteral:
			markAll(inner, e.For.Binders())
		case *lang.List:
			markAll(inner, e.For.Binders())
		case *lang.Ref:
			if e.Binder != nil {
				used = []*lang.Binder{e.Binder}
			} else if e.Block == nil && e.Decl.Block != nil {
				used = e.Decl.Block.Index.Binders()
			}
		}
		for _, binder := range used {
			if !inner[binder] && !slices.Contains(free, binder) {
				free = append(free, binder)
			}
		}
		return true
	})
	slices.SortFunc(free, func(a, b *lang.Binder) int { return a.Slot - b.Slot })
	g.free[e] = free
	return free
}

func markAll(marks map[*lang.Binder]bool, binders []*lang.Binder) {
	for _, binder := range binders {
		marks[binder] = true
	}
}

// reach is the number of slots that must be bound for e to have a value.
func (g *grounder) reach(e lang.Expr) int {
	if free := g.freeBinders(e); len(free) > 0 {
		return free[len(free)-1].Slot + 1
	}
	return 0
}

// box gives the sets of the levels from k on, if they form a plain product. It stops after an empty one.
func (f *frame) box(l *loop, k int) (factors []*set, isBox bool) {
	if k < l.boxFrom {
		return nil, false
	}
	for _, lv := range l.levels[k:] {
		factors = append(factors, f.set(lv.item.Set))
		if factors[len(factors)-1].size == 0 {
			break
		}
	}
	return factors, true
}

// run calls visit with the binders at each member of the loop, in order.
func (f *frame) run(l *loop, visit func()) {
	f.plan(l)
	if len(l.levels) > 1 && !l.guarded {
		f.limitBox(l)
	}
	f.runFrom(l, 0, visit)
}

// stop unwinds a loop that runUntil ends early.
type stop struct{}

// runUntil is run, but ends as soon as done returns true.
func (f *frame) runUntil(l *loop, done func() bool) {
	f.stoppable(func() {
		f.plan(l)
		f.runFrom(l, 0, func() {
			if done() {
				panic(stop{})
			}
		})
	})
}

// stoppable runs a loop that is no part of those under way, and that may end early.
func (g *grounder) stoppable(work func()) {
	current := g.current
	outer, before := current.running, current.steps
	current.running = nil
	defer func() {
		current.running = outer
		for i := range outer {
			outer[i].start += current.steps - before // these steps say nothing of their rate
		}
		if problem := recover(); problem != nil && problem != any(stop{}) {
			panic(problem)
		}
	}()
	work()
}

func (f *frame) runFrom(l *loop, k int, visit func()) {
	switch k {
	case len(l.levels):
		visit()
	case len(l.levels) - 1:
		f.runLevel(l.levels[k], visit)
	default:
		f.runLevel(l.levels[k], func() { f.runFrom(l, k+1, visit) })
	}
}

// runLevel binds one level to each of its members that may matter, and that passes its filter.
func (f *frame) runLevel(lv *level, visit func()) {
	members, tuple := f.open(lv, make([]atom, 0, shortList))
	if lv.rangeBounds != nil && members.isRange && members.size > f.scanUpTo {
		members = f.window(lv, members)
	}
	count := members.size
	var positions []int32
	if lv.sliced != 0 {
		f.limitLevel(lv, members.count())
		positions = members.slice(lv.sliced, tuple)
		count = len(positions)
	}
	if lv.guards != nil && count > f.scanUpTo {
		if fewer, narrowed := f.narrow(lv, members, tuple, count); narrowed {
			positions, count = fewer, len(fewer)
		}
	}
	if count > maxSize {
		f.limitLevel(lv, members.count())
	}
	depth := f.beginLoop(count)
	for i := range count {
		position := i
		if positions != nil {
			position = int(positions[i])
		}
		f.bind(lv, members, position)
		f.advance(depth, i)
		if lv.filter == nil || f.holds(lv.filter) {
			visit()
		}
	}
	f.endLoop(depth)
}

// open evaluates a level's set, and the parts of its pattern that slice it.
func (f *frame) open(lv *level, tuple []atom) (*set, []atom) {
	members := f.set(lv.item.Set)
	for part, binder := range lv.item.Binders {
		tuple = append(tuple, 0)
		if binder == nil {
			tuple[part] = f.member(lv.item.Pattern[part])
		}
	}
	return members, tuple
}

func (f *frame) bind(lv *level, members *set, position int) {
	for part, binder := range lv.item.Binders {
		if binder != nil {
			f.slots[binder.Slot] = members.part(position, part)
		}
	}
}
