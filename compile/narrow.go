package compile

import (
	"slices"

	"bilc/lang"
)

// maxIndexed is the size up to which a range or a product is worth an index.
const maxIndexed = 10_000_000

// A match is some rows of a join's relation. Each row names members of the level that may matter.
type match struct {
	*join
	members *set
	rows    []int32 // unless whole
	whole   bool
}

func (h match) size() int {
	if h.whole {
		return h.members.size
	}
	return len(h.rows)
}

// each fills in the level's parts of a tuple from each row in turn.
func (h match) each(tuple []atom, visit func()) {
	for i := range h.size() {
		row := i
		if !h.whole {
			row = int(h.rows[i])
		}
		for column, o := range h.operands {
			if o.part >= 0 {
				tuple[o.part] = h.members.part(row, column)
			}
		}
		visit()
	}
}

// A selection is the matches of a guard, and their total size.
type selection struct {
	matches []match
	size    int
}

var everything = selection{size: hugeSize}

// narrow gives the positions of the members of a level that may matter, in order, if a guard
// leaves fewer than count and nothing that it skips could be an error.
func (f *frame) narrow(lv *level, members *set, tuple []atom, count int) (positions []int32, narrowed bool) {
	best, p := selection{size: count}, prover{frame: f, known: lv.base}
	for _, g := range lv.guards {
		var s selection
		if f.try(func() { s = f.selection(g.guard, best.size) }) && s.size < best.size && p.proveUpTo(lv.stages, g.stage) {
			best = s
		}
	}
	if best.size == count || members.size > maxSize {
		return nil, false
	}
	tuple, positions = slices.Clone(tuple), grow([]int32{}, best.size)
	for _, h := range best.matches {
		mask := lv.sliced
		for _, o := range h.operands {
			if o.part >= 0 {
				mask |= 1 << o.part
			}
		}
		if !members.canSlice(mask) {
			return nil, false
		}
		h.each(tuple, func() {
			f.step()
			if len(positions) <= count {
				positions = members.appendSlice(positions, mask, tuple)
			}
		})
	}
	if len(positions) > count {
		return nil, false
	}
	slices.Sort(positions)
	return slices.Compact(positions), true
}

// try evaluates something that a plain scan might never reach, so a fault in it is not reported.
func (f *frame) try(work func()) bool {
	refused := f.refused
	fault, ok := f.attempt(work)
	if fault != nil {
		f.refused = refused
	}
	return ok
}

// selection may give up, with everything, once it has reached a size.
func (f *frame) selection(g *guard, enough int) selection {
	switch {
	case g.join != nil:
		return f.selectRows(g.join, enough)
	case g.all:
		best := everything
		for _, part := range g.parts {
			if s := f.selection(part, min(enough, best.size)); s.size < best.size {
				best = s
			}
		}
		return best
	}
	var union selection
	for _, part := range g.parts {
		s := f.selection(part, enough)
		union = (selection{append(union.matches, s.matches...), union.size + s.size})
		if union.size >= enough {
			return everything
		}
	}
	return union
}

func (f *frame) selectRows(j *join, enough int) selection {
	relation := j.relation
	if j.set != nil {
		relation = f.set(j.set)
	} else if j.equals != nil {
		relation = newList(1)
		relation.add([]atom{f.member(j.equals)})
	}
	var mask partMask
	tuple := make([]atom, len(j.operands), max(len(j.operands), shortList))
	for column, o := range j.operands {
		if o.known {
			mask, tuple[column] = mask|1<<column, f.operand(o)
		}
	}
	switch {
	case j.through != nil:
		return f.selectThrough(j, relation, mask|1<<j.throughColumn, tuple, enough)
	case mask == 0:
		return selection{[]match{{join: j, members: relation, whole: true}}, relation.size}
	case !relation.canSlice(mask):
		return everything
	}
	rows := relation.slice(mask, tuple)
	return selection{[]match{{join: j, members: relation, rows: rows}}, len(rows)}
}

func (f *frame) selectThrough(j *join, relation *set, mask partMask, tuple []atom, enough int) selection {
	inner := f.selection(j.through, enough)
	if inner.size >= enough || !relation.canSlice(mask) {
		return everything
	}
	var rows []int32
	for _, h := range inner.matches {
		h.each(tuple[j.throughColumn:], func() {
			if len(rows) < enough {
				rows = relation.appendSlice(rows, mask, tuple)
			}
		})
	}
	return selection{[]match{{join: j, members: relation, rows: rows}}, len(rows)}
}

func (f *frame) operand(o operand) atom {
	if o.binder != nil {
		return f.slots[o.binder.Slot]
	}
	return f.member(o.expr)
}

// hasZeroDefault reports whether what a partial table leaves out is 0.
func (g *grounder) hasZeroDefault(t *table) bool {
	value, constant := g.constantDefault(t)
	return constant && value == 0
}

// constantDefault gives the value of all that a table leaves out, if it is one value.
func (g *grounder) constantDefault(t *table) (value atom, constant bool) {
	written := t.fallback()
	constant = written == nil || g.reach(written) == 0 && t.frame.try(func() { value = t.frame.value(written) })
	return value, constant
}

// findNonZeros lists the keys of the entries that are not 0, if those are few.
func (g *grounder) findNonZeros(t *table) *set {
	count := t.countNonZeros()
	switch {
	case !g.hasZeroDefault(t), !t.partial && 2*count > t.keys.size:
		return nil
	case count == t.keys.size:
		return t.keys
	}
	keys, key := newList(t.arity), []atom(nil)
	for position := range t.keys.size {
		if !t.isZeroAt(position) {
			key = t.keys.at(position, key[:0])
			keys.add(key)
		}
	}
	return keys
}

func (t *table) countNonZeros() (count int) {
	for position := range t.keys.size {
		if !t.isZeroAt(position) {
			count++
		}
	}
	return count
}

func (t *table) isZeroAt(position int) bool {
	if t.decl.Type.Kind == lang.LinearKind {
		return isZero(t.exprs[position])
	}
	return t.values[position] == 0
}

// flatten joins each subscript of an indexed set to each of its members, unless that is huge.
func (t *table) flatten() *set {
	size := 0
	for _, members := range t.sets {
		size += members.size
	}
	if size > maxIndexed {
		return nil
	}
	flat, row := newList(t.arity+t.decl.Type.Width), []atom(nil)
	for position, members := range t.sets {
		row = t.keys.at(position, row[:0])
		for i := range members.size {
			row = members.at(i, row[:t.arity])
			flat.add(row)
		}
	}
	return flat
}

// buildGraph joins each key to its value, if all entries are listed and all values are members.
func (t *table) buildGraph() *set {
	if t.partial || slices.ContainsFunc(t.values, func(a atom) bool { return !a.isMember() }) {
		return nil
	}
	graph, row := newList(t.arity+1), []atom(nil)
	for position, value := range t.values {
		row = append(t.keys.at(position, row[:0]), value)
		graph.add(row)
	}
	return graph
}

// findDistinctValues is the set of the values of a table that has no default but 0.
func (t *table) findDistinctValues() *set {
	values := newList(1)
	for position := range t.values {
		values.add(t.values[position : position+1])
	}
	if t.partial {
		values.add([]atom{0})
	}
	return values
}
