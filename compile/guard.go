package compile

import (
	"slices"

	"bilc/internal/base/list"
	"bilc/lang"
)

// A loop skips the members that cannot matter: those at which its condition is false, or its body
// is 0. This file finds guards, which are necessary conditions for mattering. narrow.go turns a
// guard into a short list of members, and prove.go first shows that no skipped one would have been
// an error. Members are still visited in order, so the result is that of a plain scan.

// A guard is a join, or else it holds where all, or any, of its parts do. A nil guard always holds.
type guard struct {
	join  *join
	all   bool
	parts []*guard
}

// A join requires its operands to form a member of a relation.
type join struct {
	relation *set
	set      lang.Expr // evaluated for the relation, where that is nil
	equals   lang.Expr // where both are nil, the relation holds this one value
	operands []operand
	// through limits one operand that is bound later to the values that another guard allows.
	through       *guard
	throughColumn int
}

// An operand is known when the level is entered, or is a part of the level, or neither.
type operand struct {
	expr   lang.Expr
	binder *lang.Binder // if it is just that
	known  bool
	part   int // -1 unless it is one of the level's binders
}

// A stage is one of the things that a plain scan evaluates, in turn, for each member.
type stage struct {
	level     *level
	condition lang.Expr
	body      lang.Expr
}

// A stagedGuard may be used once the stages up to its own are proven free of errors.
type stagedGuard struct {
	*guard
	stage int
}

func allOf(parts ...*guard) *guard {
	parts = slices.DeleteFunc(parts, func(g *guard) bool { return g == nil })
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return parts[0]
	}
	return &guard{all: true, parts: parts}
}

func anyOf(parts ...*guard) *guard {
	if slices.Contains(parts, nil) {
		return nil
	}
	return &guard{parts: parts}
}

// plan finds the guards of each level, once.
func (f *frame) plan(l *loop) {
	if l.planned {
		return
	}
	l.planned = true
	if f.plain || f.table.decl.Recursive || len(l.levels) > maxPlannedLevels {
		return
	}
	for k, lv := range l.levels {
		if lv.fresh == 0 {
			continue
		}
		lv.stages = stagesOf(l.levels[k:], l.body)
		finder := guardFinder{f, lv.base, lv.item}
		for i, s := range lv.stages {
			lv.rangeBounds = append(lv.rangeBounds, finder.rangeBounds(s.condition, i)...)
			if g := finder.stage(s); g != nil {
				lv.guards = append(lv.guards, stagedGuard{g, i})
			}
		}
		lv.guards = append(lv.guards, finder.indirect(lv)...)
		l.guarded = l.guarded || lv.guards != nil
	}
}

const maxPlannedLevels = 16

func stagesOf(levels []*level, body lang.Expr) []stage {
	var stages []stage
	for _, lv := range levels {
		stages = append(stages, stage{level: lv})
		for _, condition := range conjuncts(lv.filter) {
			stages = append(stages, stage{condition: condition})
		}
	}
	if body != nil {
		stages = append(stages, stage{body: body})
	}
	return stages
}

func conjuncts(condition lang.Expr) []lang.Expr {
	if chain, ok := condition.(*lang.Chain); ok && chain.Ops[0].Text == "and" {
		return chain.Operands
	} else if condition == nil {
		return nil
	}
	return []lang.Expr{condition}
}

// supportLoop runs over the entries of a definition that may not be 0. It is nil if that is no help.
func (f *frame) supportLoop() *loop {
	t := f.table
	if t.support == nil && t.decl.Index != nil && t.mayBeSparse() {
		t.support = f.newLoop(t.decl.Value, t.indices()...)
		f.plan(t.support)
		byValue := func(lv *level) bool {
			return slices.ContainsFunc(lv.guards, func(g stagedGuard) bool { return lv.stages[g.stage].body != nil })
		}
		t.partial = slices.ContainsFunc(t.support.levels, byValue) && f.zeroSuits()
	}
	if t.partial {
		return t.support
	}
	return nil
}

// A guardFinder finds guards on the binders of one item, given the slots below known.
type guardFinder struct {
	*frame
	known int
	item  *lang.IndexItem
}

func (gf guardFinder) stage(s stage) *guard {
	switch {
	case s.level != nil:
		return gf.member(s.level.item)
	case s.condition != nil:
		return gf.truth(s.condition)
	}
	return gf.nonZero(s.body)
}

// indirect finds the guards that reach a level by way of a later one. In
// sum(spots[p, s] * buy[c, p] for c in Clients, p in Wanted[c]), spots limits p, and Wanted then c.
func (gf guardFinder) indirect(lv *level) []stagedGuard {
	var found []stagedGuard
	for _, link := range lv.guards {
		if link.join == nil {
			continue
		}
		for column, o := range link.join.operands {
			if o.binder == nil || o.known || o.part >= 0 || len(o.binder.Item.Binders) > 1 {
				continue
			}
			for i, s := range lv.stages {
				if inner := (guardFinder{gf.frame, gf.known, o.binder.Item}).stage(s); inner != nil && i != link.stage && lv.binds(o.binder) {
					twoStep := *link.join
					twoStep.through, twoStep.throughColumn = inner, column
					found = append(found, stagedGuard{&guard{join: &twoStep}, max(i, link.stage)})
				}
			}
		}
	}
	return found
}

// binds reports whether the binder is one of this level's, or of a later one in its loop.
func (lv *level) binds(binder *lang.Binder) bool {
	return slices.ContainsFunc(lv.stages, func(s stage) bool { return s.level != nil && s.level.item == binder.Item })
}

func (gf guardFinder) binderOperand(binder *lang.Binder) operand {
	o := operand{binder: binder, known: binder.Slot < gf.known, part: -1}
	if binder.Item == gf.item {
		o.part = binder.Part
	}
	return o
}

func (gf guardFinder) operands(written ...lang.Expr) []operand {
	var operands []operand
	for _, e := range written {
		if ref, ok := e.(*lang.Ref); ok && ref.Binder != nil {
			operands = append(operands, gf.binderOperand(ref.Binder))
		} else {
			operands = append(operands, operand{expr: e, known: gf.reach(e) <= gf.known, part: -1})
		}
	}
	return operands
}

// key gives the operands of a reference's whole key.
func (gf guardFinder) key(ref *lang.Ref) []operand {
	var operands []operand
	if ref.Block != nil {
		operands = gf.operands(ref.Block.Subscripts...)
	} else if ref.Decl.Block != nil {
		operands = list.Map(ref.Decl.Block.Index.Binders(), gf.binderOperand)
	}
	return append(operands, gf.operands(ref.Subscripts...)...)
}

func bindsLevel(operands []operand) bool {
	return slices.ContainsFunc(operands, func(o operand) bool { return o.part >= 0 })
}

// joinTable joins a reference's key, and more operands, with a relation drawn from its table, if there is one.
func (gf guardFinder) joinTable(ref *lang.Ref, more []operand, relation func() *set) *guard {
	operands := append(gf.key(ref), more...)
	if bindsLevel(operands) && gf.ready(gf.tables[ref.Decl.ID]) && relation() != nil {
		return &guard{join: &join{relation: relation(), operands: operands}}
	}
	return nil
}

// member guards that a later item has any members.
func (gf guardFinder) member(item *lang.IndexItem) *guard {
	if item == gf.item {
		return nil
	}
	var parts []operand
	for part, binder := range item.Binders {
		if binder != nil {
			parts = append(parts, gf.binderOperand(binder))
		} else {
			parts = append(parts, gf.operands(item.Pattern[part])...)
		}
	}
	return gf.within(parts, item.Set)
}

func (gf guardFinder) within(parts []operand, set lang.Expr) *guard {
	if gf.reach(set) <= gf.known {
		if !bindsLevel(parts) {
			return nil
		}
		return &guard{join: &join{set: set, operands: parts}}
	}
	if ref, ok := set.(*lang.Ref); ok {
		return gf.joinTable(ref, parts, gf.tables[ref.Decl.ID].flattened)
	}
	return nil
}

// nonZero guards that a number is not 0.
func (gf guardFinder) nonZero(e lang.Expr) *guard {
	switch e := e.(type) {
	case *lang.Number:
		if e.Value == 0 {
			return anyOf()
		}
	case *lang.Ref:
		if e.Decl != nil && e.Decl.Kind != lang.VarDecl {
			return gf.joinTable(e, nil, gf.tables[e.Decl.ID].nonZeros)
		}
	case *lang.Unary:
		return gf.nonZero(e.Operand)
	case *lang.If:
		return anyOf(allOf(gf.truth(e.Condition), gf.nonZero(e.Then)), gf.nonZero(e.Else))
	case *lang.Call:
		return gf.nonZeroCall(e)
	case *lang.Chain:
		if op := e.Ops[0].Text; op == "+" || op == "-" {
			return anyOf(list.Map(e.Operands, gf.nonZero)...)
		}
		factors := []*guard{gf.nonZero(e.Operands[0])}
		for i, op := range e.Ops {
			switch op.Text {
			case "^":
				return nil
			case "*":
				factors = append(factors, gf.nonZero(e.Operands[i+1]))
			}
		}
		return allOf(factors...)
	}
	return nil
}

func (gf guardFinder) nonZeroCall(e *lang.Call) *guard {
	switch e.Func.Text {
	case "abs", "floor", "ceil", "round", "sqrt":
		return gf.nonZero(e.Args[0])
	case "min", "max":
		return anyOf(list.Map(e.Args, gf.nonZero)...)
	case "sum":
		return allOf(list.Map(stagesOf(gf.loopOver(e.For, e.Args[0]).levels, e.Args[0]), gf.stage)...)
	}
	return nil
}

// truth guards that a condition holds.
func (gf guardFinder) truth(e lang.Expr) *guard {
	if e.Type().Kind == lang.ScalarKind {
		return gf.nonZero(e)
	}
	chain, ok := e.(*lang.Chain)
	if !ok || e.Type().HasVariables() || chain.Ops[0].Text == "implies" {
		return nil
	}
	switch chain.Ops[0].Text {
	case "and":
		return allOf(list.Map(chain.Operands, gf.truth)...)
	case "or":
		return anyOf(list.Map(chain.Operands, gf.truth)...)
	case "in":
		return gf.within(gf.operands(partsOf(chain.Operands[0])...), chain.Operands[1])
	}
	var parts []*guard
	for i, op := range chain.Ops {
		left, right := chain.Operands[i], chain.Operands[i+1]
		if op.Text == "==" {
			parts = append(parts, gf.equality(left, right), gf.equality(right, left))
		}
		if bound, ok := right.(*lang.Number); ok && isOrdering(op.Text) && !satisfies(0, op.Text, bound.Value) {
			parts = append(parts, gf.nonZero(left))
		}
		if bound, ok := left.(*lang.Number); ok && isOrdering(op.Text) && !satisfies(bound.Value, op.Text, 0) {
			parts = append(parts, gf.nonZero(right))
		}
	}
	return allOf(parts...)
}

func partsOf(member lang.Expr) []lang.Expr {
	if tuple, ok := member.(*lang.Tuple); ok {
		return tuple.Parts
	}
	return []lang.Expr{member}
}

// equality guards i == known, and owner[i] == known.
func (gf guardFinder) equality(left, right lang.Expr) *guard {
	ref, ok := left.(*lang.Ref)
	switch {
	case !ok || gf.reach(right) > gf.known:
		return nil
	case ref.Binder == nil:
		return gf.joinTable(ref, gf.operands(right), gf.tables[ref.Decl.ID].graph)
	case ref.Binder.Item == gf.item:
		return &guard{join: &join{equals: right, operands: gf.operands(left)}}
	}
	return nil
}
