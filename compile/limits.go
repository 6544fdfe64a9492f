package compile

import (
	"fmt"
	"strconv"

	"bilc/internal/base/spell"
	"bilc/lang"
)

// Limits for one declaration.
const (
	maxSize      = 100_000_000 // members, rows, columns or terms
	maxSteps     = 500_000_000 // members tried, also those that a condition rejects
	maxDegree    = 16          // factors of a term
	maxRecursion = 200_000     // expressions that wait on each other

	// What is still growing at this size is counted in full before more is built.
	trialSize = 1_000_000
)

// grouped writes a count with thousands separators.
func grouped(count float64) string {
	if count > 1e18 {
		return fmt.Sprintf("%.3g", count)
	}
	return spell.Thousands(strconv.FormatFloat(count, 'f', 0, 64))
}

// refuse ends all grounding, since a declaration is too large.
func (f *frame) refuse(at lang.Span, size, unit string) {
	f.refused = true
	panic(lang.Errorf(at, "%s is too large: it has %s %s, and the limit is %s", f.table.decl.Name.Text, size, unit, grouped(maxSize)).
		WithHint("run over only the combinations that matter, with a set of tuples or a table with default 0"))
}

// limit refuses a count of what a loop yields, if it is too large.
func (f *frame) limit(l *loop, count tally) {
	if count.total <= maxSize {
		return
	}
	at, unit := f.table.decl.Name.Span, "members"
	switch kind := f.table.decl.Kind; {
	case l != f.table.loop && l.body != f.table.decl.Value || kind == lang.SetDecl:
		at = l.levels[0].item.Set.Span()
		if kind != lang.SetDecl {
			unit = "terms"
		}
	case kind == lang.VarDecl:
		unit = "columns"
	case kind == lang.ConstraintDecl:
		unit = "rows"
	}
	f.refuse(at, count.String(), unit)
}

// limitBox refuses a loop over too large a product of sets.
func (f *frame) limitBox(l *loop) {
	if factors, isBox := f.box(l, 0); isBox {
		f.limit(l, tally{total: newProduct(factors).count()})
	}
}

func (f *frame) limitLevel(lv *level, members float64) {
	if members > maxSize {
		f.refuse(lv.item.Set.Span(), grouped(members), "members")
	}
}

// limitMembers is told how many members a running loop has yielded.
func (f *frame) limitMembers(l *loop, members int) {
	if members == trialSize {
		f.limit(l, f.fork().count(l, true, func() float64 { return 1 }))
	}
}

// fork makes a frame that can run the same loops without disturbing this one.
func (f *frame) fork() *frame {
	twin := f.newFrame(f.table)
	copy(twin.slots, f.slots)
	return twin
}

// A tally is a count that may have been given up once it had passed the limit.
type tally struct {
	total float64
	cut   bool
}

func (t tally) String() string {
	if t.cut {
		return "more than " + grouped(maxSize)
	}
	return grouped(t.total)
}

// count adds up a weight over a loop, and builds nothing. A uniform weight is the same throughout.
func (f *frame) count(l *loop, uniform bool, weight func() float64) tally {
	f.plan(l)
	var t tally
	start := f.current.steps
	var from func(k int)
	from = func(k int) {
		t.cut = t.total > maxSize && f.current.steps-start > trialSize
		if t.cut {
			panic(stop{})
		}
		if k == len(l.levels) {
			t.total += weight()
		} else if !uniform || l.guarded || k < l.boxFrom {
			f.runLevel(l.levels[k], func() { from(k + 1) })
		} else if factors, _ := f.box(l, k); factors[len(factors)-1].size > 0 {
			t.total += newProduct(factors).count() * weight()
		}
	}
	f.stoppable(func() { from(0) })
	return t
}

// countTerms is told of terms about to be built.
func (f *frame) countTerms(terms int) {
	t := f.table
	t.terms += terms
	if t.terms < trialSize {
		return
	}
	if t.decl.Recursive {
		f.limitGrowth(t.terms, "terms")
	}
	count := tally{total: float64(t.terms), cut: true}
	if !t.measured && !t.decl.Recursive {
		t.measured = true
		l, m := t.loop, &measurer{frame: f.newFrame(t)}
		if t.partial {
			l = f.supportLoop()
		}
		count = m.loop(l, t.decl.Value)
	}
	if count.total > maxSize {
		f.refuse(t.decl.Name.Span, count.String(), "terms")
	}
}

// A measurer counts the terms that an expression would have before like terms are merged.
type measurer struct {
	*frame
	cut bool
}

func (m *measurer) loop(l *loop, body lang.Expr) tally {
	count := m.count(l, m.isUniform(body), func() float64 { return m.terms(body) })
	m.cut = m.cut || count.cut
	return tally{count.total, m.cut}
}

// isUniform reports whether e has as many terms whatever the binders' values.
func (m *measurer) isUniform(e lang.Expr) bool {
	uniform := true
	lang.Walk(e, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.If:
			uniform = uniform && e.Type().Kind == lang.ScalarKind
		case *lang.Call:
			uniform = uniform && e.Type().Kind == lang.ScalarKind
		case *lang.Ref:
			uniform = uniform && (e.Type().Kind != lang.LinearKind || e.Decl.Kind == lang.VarDecl)
		}
		return uniform && e.Type().Kind != lang.ScalarKind
	})
	return uniform
}

func (m *measurer) terms(e lang.Expr) float64 {
	if !e.Type().HasVariables() && e.Type().Kind != lang.InvalidKind {
		return 0
	}
	switch e := e.(type) {
	case *lang.Ref:
		if e.Decl.Kind == lang.VarDecl || e.Decl.Kind == lang.ConstraintDecl {
			return 1
		}
		if t, position := m.locate(e); position >= 0 {
			return float64(sizeOf(t.exprs[position]))
		}
	case *lang.Unary:
		return m.terms(e.Operand)
	case *lang.If:
		if e.Condition.Type().HasVariables() {
			return 1 // which branches count is known only once it is built
		}
		return m.terms(m.branch(e))
	case *lang.Call:
		if e.Func.Text != "sum" {
			total := 0.0
			m.each(e.Args, e.For, func(arg lang.Expr) { total += m.terms(arg) })
			return total
		}
		return m.loop(m.loopOver(e.For, e.Args[0]), e.Args[0]).total
	case *lang.Chain:
		total := 0.0
		if op := e.Ops[0].Text; op == "and" || op == "or" || op == "implies" {
			return 1
		} else if op == "^" {
			total = m.terms(e.Operands[0])
			return total * total
		}
		for _, operand := range e.Operands {
			if terms := m.terms(operand); total > 0 && terms > 0 && isProduct(e) {
				total *= terms
			} else {
				total += terms
			}
		}
		return total
	}
	return 0
}
