package compile

import (
	"slices"
	"sync"

	"bilc/lang"
	"bilc/models"
)

type state uint8

const (
	unbuilt state = iota
	building
	built
	failed
)

// A table holds the entries of one declaration. Inside a follower, a key starts with the
// follower's own subscripts.
type table struct {
	decl    *lang.Decl
	loop    *loop // over its domain
	support *loop // over the entries of a definition that may not be 0
	arity   int
	state   state
	frame   *frame // for questions about the domain and the default

	box  *set // the domain, once it is known to be a plain product
	keys *set
	// partial tells that keys lacks some of the domain, where the value is the default, or else 0.
	partial bool
	// By position in keys, whichever suits the declaration:
	values   []atom
	sets     []*set
	exprs    []models.Expr
	progress []state // of each entry, while a recursive definition is built

	shift []int // for a variable: what turns a position into a column, for each instance of its block
	rows  []row
	rules []rule

	steps, terms, members int         // spent on it so far
	running               []loopState // its loops that are under way, the outermost first
	defined               int         // entries computed so far
	measured              bool
	incomplete            *lang.Diagnostic // what its data lacks

	// What loops ask about the built table, each computed once. A set may turn out nil.
	nonZeros, flattened, graph, distinctValues func() *set
	extent                                     *extent
}

func (g *grounder) newTable(decl *lang.Decl) *table {
	t := &table{decl: decl}
	t.loop = g.newLoop(nil, t.indices()...)
	for _, index := range t.indices() {
		t.arity += len(index.Binders())
	}
	t.frame = g.newFrame(t)
	t.nonZeros = sync.OnceValue(func() *set { return g.findNonZeros(t) })
	t.flattened, t.graph, t.distinctValues = sync.OnceValue(t.flatten), sync.OnceValue(t.buildGraph), sync.OnceValue(t.findDistinctValues)
	return t
}

// indices gives the index of the table's block, if it has one, and its own.
func (t *table) indices() []*lang.Index {
	if t.decl.Block != nil {
		return []*lang.Index{t.decl.Block.Index, t.decl.Index}
	}
	return []*lang.Index{t.decl.Index}
}

func (t *table) fallback() lang.Expr {
	if attribute := t.decl.Attribute("default"); attribute != nil {
		return attribute.Value
	}
	return nil
}

// mayBeSparse reports whether the table may leave out zeros, which then count against no limit.
func (t *table) mayBeSparse() bool {
	return t.decl.Kind == lang.LetDecl || t.decl.Kind == lang.ParamDecl && (t.fallback() != nil || t.decl.Value != nil)
}

// pushKey puts the key that a reference names on the stack.
func (f *frame) pushKey(ref *lang.Ref) {
	switch block := ref.Decl.Block; {
	case ref.Block != nil:
		f.pushKey(ref.Block)
	case block != nil:
		f.stack = append(f.stack, f.slots[:f.tables[block.ID].arity]...)
	}
	for _, subscript := range ref.Subscripts {
		f.push(f.member(subscript))
	}
}

func (f *frame) push(a atom) { f.stack = append(f.stack, a) }

// keyOf is pushKey, for where speed does not matter.
func (f *frame) keyOf(ref *lang.Ref) []atom {
	base := len(f.stack)
	f.pushKey(ref)
	defer func() { f.stack = f.stack[:base] }()
	return slices.Clone(f.stack[base:])
}

// locate finds the entry that a reference names. At position -1 the table leaves it out, and the
// table's own frame stands at that entry.
func (f *frame) locate(ref *lang.Ref) (t *table, position int) {
	t = f.need(ref.Decl)
	if t.arity == 0 && t.keys.size == 1 {
		return t, 0
	}
	base := len(f.stack)
	f.pushKey(ref)
	key := f.stack[base:]
	position = t.keys.find(key)
	if position < 0 && (!t.partial || !t.admits(key)) {
		panic(f.outsideDomain(ref, t, key))
	}
	f.stack = f.stack[:base]
	if t.progress != nil {
		f.defineEarly(ref, t, position)
	}
	return t, position
}

// admits reports whether a key is in the domain. If so, the table's own frame stands at it.
func (t *table) admits(key []atom) bool {
	f := t.frame
	if t.box != nil {
		copy(f.slots, key)
		f.entered = true
		return t.box.has(key...)
	}
	if f.enter(key) != nil {
		return false
	}
	if factors, isBox := f.box(t.loop, 0); isBox {
		t.box = newProduct(factors)
		return t.admits(key)
	}
	return true
}

func (f *frame) outsideDomain(ref *lang.Ref, t *table, key []atom) lang.Diagnostic {
	fault := f.fault(ref, "there is no %s", f.entryName(t, key))
	if miss := t.frame.enter(key); miss != nil {
		reason, hint := t.frame.explain(miss)
		fault = fault.WithNote(miss.span(), "%s", reason)
		fault.Hint = hint
	}
	if fault.Hint == "" {
		fault.Hint = "a subscript outside the domain is never taken as 0; leave such terms out with if"
	}
	return fault
}

// datum is the value of a parameter's entry, or of a let's that holds no variable.
func (f *frame) datum(ref *lang.Ref) atom {
	t, position := f.locate(ref)
	if position >= 0 {
		return t.values[position]
	}
	if fallback := t.fallback(); fallback != nil {
		return t.frame.value(fallback)
	}
	return 0
}

// domain lists the keys of the frame's table.
func (f *frame) domain() *set {
	l := f.table.loop
	if factors, isBox := f.box(l, 0); isBox {
		f.limitBox(l)
		if keys := newProduct(factors); keys.size > 0 {
			return keys
		}
	}
	keys := newList(f.table.arity)
	f.run(l, func() {
		keys.add(f.key())
		f.limitMembers(l, keys.size)
	})
	return keys
}

// eachEntry runs over the table's domain, or a part of it.
func (f *frame) eachEntry(l *loop, visit func()) {
	entries := 0
	f.run(l, func() {
		entries++
		f.limitMembers(l, entries)
		f.entered = true
		visit()
		f.entered = false
	})
}

// moveTo makes the frame stand at an entry.
func (f *frame) moveTo(position int) {
	f.table.keys.at(position, f.slots[:0])
	f.entered = true
	f.step()
}

// define computes the entries of a declaration from its value.
func (f *frame) define() {
	t := f.table
	if sparse := f.supportLoop(); sparse != nil {
		f.defineSparsely(sparse)
		return
	}
	t.keys = f.domain()
	switch t.decl.Type.Kind {
	case lang.SetKind:
		t.sets = allocate[*set](t.keys.size)
	case lang.LinearKind:
		t.exprs = allocate[models.Expr](t.keys.size)
	default:
		t.values = allocate[atom](t.keys.size)
	}
	if t.decl.Recursive {
		t.progress = allocate[state](t.keys.size)
	}
	depth := f.beginLoop(t.keys.size)
	for position := range t.keys.size {
		f.advance(depth, t.defined)
		if t.progress == nil || t.progress[position] == unbuilt {
			f.defineEntry(position)
		}
	}
	f.endLoop(depth)
	t.progress = nil
}

func (f *frame) defineEntry(position int) {
	t := f.table
	f.moveTo(position)
	if t.progress != nil {
		t.progress[position] = building
		defer func() { t.progress[position] = built }()
	}
	switch t.decl.Type.Kind {
	case lang.SetKind:
		t.sets[position] = f.declaredSet(t.decl.Value)
	case lang.LinearKind:
		t.exprs[position] = f.expression(t.decl.Value)
	default:
		t.values[position] = f.definedValue(t.decl.Value)
	}
	t.defined++
}

func (f *frame) definedValue(e lang.Expr) atom {
	if f.table.decl.Kind == lang.ParamDecl {
		return f.value(e)
	}
	return numberAtom(f.number(e))
}

// defineSparsely keeps only the entries that are not zero.
func (f *frame) defineSparsely(support *loop) {
	t := f.table
	t.keys = newList(t.arity)
	f.eachEntry(support, func() {
		if t.decl.Type.Kind != lang.LinearKind {
			if value := f.definedValue(t.decl.Value); value != 0 {
				t.keys.add(f.key())
				t.values = extend(t.values, value)
			}
		} else if e := f.expression(t.decl.Value); !isZero(e) {
			t.keys.add(f.key())
			t.exprs = extend(t.exprs, e)
		}
	})
}

func isZero(e models.Expr) bool { return e.Const == 0 && sizeOf(e) == 0 }

// defineEarly computes an entry that a recursive definition needs before its turn.
func (f *frame) defineEarly(ref *lang.Ref, t *table, position int) {
	switch t.progress[position] {
	case building:
		panic(f.fault(ref, "%s is defined by itself, in a cycle", f.entryName(t, t.keys.at(position, nil))).
			WithHint("each entry may use only entries that do not depend on it, such as earlier ones"))
	case unbuilt:
		f.recursion += t.decl.Depth
		if f.recursion > maxRecursion {
			f.recursion = 0
			panic(f.fault(ref, "this waits on too long a chain of later entries").
				WithHint("order the set so that each entry uses earlier ones"))
		}
		f.newFrame(t).defineEntry(position)
		f.recursion -= t.decl.Depth
		if len(t.running) > 0 {
			f.advance(0, t.defined)
		}
	}
}
