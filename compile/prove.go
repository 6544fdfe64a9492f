package compile

import (
	"math"
	"slices"

	"bilc/lang"
)

// A prover shows that an expression has no error, whatever values the binders from a slot on may
// take. What does not depend on those binders it simply evaluates. A false answer means "not
// shown", and costs only time: the loop is then scanned.
type prover struct {
	*frame
	known   int // the slots below this are bound
	binders []extent
	facts   []fact
	proven  int // stages
	stuck   bool
}

// A fact is that some values form a member of a set.
type fact struct {
	members *set
	parts   []extent
}

func (p *prover) proveUpTo(stages []stage, last int) bool {
	for !p.stuck && p.proven <= last {
		if p.stage(stages[p.proven]) {
			p.proven++
		} else {
			p.stuck = true
		}
	}
	return p.proven > last
}

func (p *prover) stage(s stage) bool {
	switch {
	case s.level != nil:
		return p.enterLevel(s.level)
	case s.condition != nil:
		return p.assume(s.condition)
	}
	e, ok := p.scalar(s.body)
	isValue := s.body == p.table.decl.Value && p.table.decl.Kind == lang.ParamDecl // which may be a string
	return ok && (isValue || e.isSafeNumber())
}

func (p *prover) isKnown(e lang.Expr) bool { return p.reach(e) <= p.known }

func (p *prover) binder(binder *lang.Binder) extent {
	if binder.Slot < p.known {
		return exactly(p.slots[binder.Slot])
	}
	return p.binders[binder.Slot-p.known]
}

// enterLevel lets a level's binders stand for any of its members.
func (p *prover) enterLevel(lv *level) bool {
	members, parts, ok := p.relation(lv.item.Set)
	for part, binder := range lv.item.Binders {
		if !ok {
			return false
		}
		var e extent
		if binder == nil {
			e, ok = p.subscript(lv.item.Pattern[part])
		} else {
			e = members.column(len(parts)).extent()
			e.binder = binder
		}
		parts = append(parts, e)
	}
	if !ok {
		return false
	}
	for part, binder := range lv.item.Binders {
		if binder != nil {
			p.binders = append(p.binders[:binder.Slot-p.known], parts[len(parts)-len(lv.item.Binders)+part])
		}
	}
	p.facts = append(p.facts, fact{members, parts})
	return true
}

// relation gives a set that holds the given one, once its members are put after a prefix.
func (p *prover) relation(e lang.Expr) (members *set, prefix []extent, ok bool) {
	if p.isKnown(e) {
		ok = p.try(func() { members = p.set(e) })
		return members, nil, ok
	}
	switch e := e.(type) {
	case *lang.Ref:
		prefix, ok = p.entry(e)
		if ok {
			members = p.tables[e.Decl.ID].flattened()
		}
		return members, prefix, members != nil
	case *lang.Chain:
		if e.Ops[0].Text == ".." {
			first, firstOK := p.scalar(e.Operands[0])
			last, lastOK := p.scalar(e.Operands[1])
			ends := hull(first, last)
			return newRange(first.low, last.high), nil, firstOK && lastOK && !ends.text && !ends.fraction && ends.magnitude() < maxWhole
		}
	}
	return nil, nil, false
}

// assume proves a condition free of errors, and goes on as if it held.
func (p *prover) assume(e lang.Expr) bool {
	chain, isChain := e.(*lang.Chain)
	switch {
	case e.Type().HasVariables():
		return false
	case isChain && chain.Ops[0].Text == "and" && !p.isKnown(e):
		return !slices.ContainsFunc(chain.Operands, func(e lang.Expr) bool { return !p.assume(e) })
	case isChain && chain.Ops[0].Text == "in" && !p.isKnown(e):
		members, prefix, ok := p.relation(chain.Operands[1])
		if parts, partsOK := p.subscripts(prefix, partsOf(chain.Operands[0])); ok && partsOK {
			p.facts = append(p.facts, fact{members, parts})
			return true
		}
		return false
	}
	return p.condition(e)
}

// forget returns the function that drops the facts learnt from now on.
func (p *prover) forget() func() {
	facts := len(p.facts)
	return func() { p.facts = p.facts[:facts] }
}

func (p *prover) condition(e lang.Expr) bool {
	if p.isKnown(e) {
		return p.try(func() { p.holds(e) })
	}
	if e.Type().Kind == lang.ScalarKind {
		x, ok := p.scalar(e)
		return ok && !x.text
	}
	defer p.forget()()
	switch e := e.(type) {
	case *lang.Unary:
		return p.condition(e.Operand)
	case *lang.Chain:
		switch e.Ops[0].Text {
		case "and", "in":
			return p.assume(e)
		case "or", "implies":
			return !slices.ContainsFunc(e.Operands, func(e lang.Expr) bool { return !p.condition(e) })
		case "not in":
			_, _, ok := p.relation(e.Operands[1])
			_, partsOK := p.subscripts(nil, partsOf(e.Operands[0]))
			return ok && partsOK
		}
		orders := slices.ContainsFunc(e.Ops, func(op lang.Ident) bool { return op.Text != "==" && op.Text != "!=" })
		return !slices.ContainsFunc(e.Operands, func(side lang.Expr) bool {
			parts, ok := p.subscripts(nil, partsOf(side))
			return !ok || orders && parts[0].text
		})
	}
	return false
}

func (p *prover) subscript(e lang.Expr) (extent, bool) {
	x, ok := p.scalar(e)
	if x.exact {
		x = exactly(x.value.asMember())
	}
	return x, ok
}

func (p *prover) subscripts(parts []extent, list []lang.Expr) ([]extent, bool) {
	parts = slices.Grow(parts, len(list))
	for _, e := range list {
		x, ok := p.subscript(e)
		if !ok {
			return nil, false
		}
		parts = append(parts, x)
	}
	return parts, true
}

// scalar encloses a number or a string, with or without variables.
func (p *prover) scalar(e lang.Expr) (x extent, ok bool) {
	if ref, isRef := e.(*lang.Ref); isRef && ref.Binder != nil {
		return p.binder(ref.Binder), true
	}
	if e.Type().Kind == lang.ScalarKind && p.isKnown(e) {
		ok = p.try(func() { x = exactly(p.value(e)) })
		return x, ok
	}
	switch e := e.(type) {
	case *lang.Ref:
		if _, inDomain := p.entry(e); inDomain {
			return p.extentOf(p.tables[e.Decl.ID])
		}
	case *lang.Unary:
		return p.combined(exactly(0), e.Op, e.Operand)
	case *lang.Chain:
		x, ok = p.scalar(e.Operands[0])
		for i := 0; ok && i < len(e.Ops); i++ {
			x, ok = p.combined(x, e.Ops[i].Text, e.Operands[i+1])
		}
	case *lang.If:
		return p.choice(e)
	case *lang.Call:
		return p.call(e)
	}
	return x, ok
}

func (p *prover) combined(left extent, op string, right lang.Expr) (extent, bool) {
	if x, ok := p.scalar(right); ok {
		return left.apply(op, x, p.bilinearOnly)
	}
	return extent{}, false
}

func (p *prover) choice(e *lang.If) (extent, bool) {
	otherwise, ok := p.scalar(e.Else)
	defer p.forget()()
	if !ok || !p.assume(e.Condition) {
		return extent{}, false
	}
	then, ok := p.scalar(e.Then)
	return hull(then, otherwise), ok
}

func (p *prover) call(e *lang.Call) (extent, bool) {
	switch name := e.Func.Text; {
	case name == "sum":
		return p.sumOf(e)
	case name == "card":
		members, _, ok := p.relation(e.Args[0])
		return extent{high: maxWhole}, ok && members.size < maxWhole
	case e.For != nil || name == "round" && len(e.Args) > 1:
		return extent{}, false
	}
	last := e.Args[len(e.Args)-1].Type().Kind
	args, ok := []extent(nil), last == lang.ScalarKind || last == lang.LinearKind && e.Func.Text != "dual"
	for i := 0; ok && i < len(e.Args); i++ {
		var x extent
		x, ok = p.scalar(e.Args[i])
		args, ok = append(args, x), ok && x.isSafeNumber()
	}
	if !ok {
		return extent{}, false
	}
	x := args[0]
	if e.Type().HasVariables() { // it comes to one of its arguments, or its negative, or a new variable
		for _, other := range args {
			x = hull(x, other)
		}
		size := max(x.magnitude(), 1)
		return x.mixed(extent{degree: 1}, -size, size), !p.bilinearOnly
	}
	switch e.Func.Text {
	case "abs":
		return x.mixed(x, max(x.low, -x.high, 0), x.magnitude()), true
	case "sqrt":
		return extent{high: x.high + 1, fraction: true}, x.low >= 0
	case "floor", "ceil", "round":
		return extent{low: math.Floor(x.low), high: math.Ceil(x.high)}, true
	}
	for _, other := range args {
		x = hull(x, other)
	}
	return x, true
}

func (p *prover) sumOf(e *lang.Call) (extent, bool) {
	defer p.forget()()
	for _, s := range stagesOf(p.loopOver(e.For, e.Args[0]).levels, nil) {
		if !p.stage(s) {
			return extent{}, false
		}
	}
	return p.combined(extent{high: maxSteps}, "*", e.Args[0])
}

// zeroSuits proves that 0 meets a parameter's attributes throughout its domain.
func (f *frame) zeroSuits() bool {
	p, stages := prover{frame: f.fork()}, stagesOf(f.table.loop.levels, nil)
	for i, attribute := range f.table.decl.Attributes {
		suits := true
		switch {
		case attribute.Value == nil || attribute.Name == "default":
		case p.isKnown(attribute.Value):
			suits = false
			p.try(func() { suits = p.meets(0, &f.table.decl.Attributes[i]) })
		case attribute.Name == "in" || !p.proveUpTo(stages, len(stages)-1):
			suits = false
		default:
			bound, ok := p.scalar(attribute.Value)
			suits = ok && !bound.text && satisfies(0, attribute.Name, bound.low) && satisfies(0, attribute.Name, bound.high) &&
				(attribute.Name != "!=" || bound.low*bound.high > 0)
		}
		if !suits {
			return false
		}
	}
	return true
}
