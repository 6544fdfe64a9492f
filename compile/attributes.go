package compile

import (
	"cmp"
	"fmt"

	"bilc/lang"
)

// checkValues tests a parameter's entries against its attributes.
func (l *loader) checkValues() {
	t := l.table
	if len(t.decl.Attributes) == 0 {
		return
	}
	for position, value := range t.values {
		l.moveTo(position)
		l.checkValue(value, cmp.Or(l.place(position).Span(), t.decl.Name.Span))
	}
	l.entered = false
}

func (l *loader) checkValue(value atom, at lang.Span) {
	for i := range l.table.decl.Attributes {
		attribute := &l.table.decl.Attributes[i]
		if l.meets(value, attribute) {
			continue
		}
		cause := attribute.Name
		if attribute.Name == "in" {
			cause += l.text(value)
		}
		l.report(cause, func() lang.Diagnostic {
			demand, hint := l.demand(value, attribute)
			return lang.Errorf(at, "%s is %s, but %s", l.entry(), l.quote(value), demand).
				WithNote(attribute.Span, "the model says so here").WithHint("%s", hint)
		})
		return
	}
}

func (f *frame) meets(value atom, attribute *lang.Attribute) bool {
	switch x := value.number(); {
	case attribute.Name == "default":
		return true
	case attribute.Name == "in":
		return f.set(attribute.Value).has(value.asMember())
	case value.isText():
		return false
	case attribute.Name == "integer":
		return isWhole(snap(x))
	case attribute.Name == "binary":
		return x == 0 || snap(x) == 1
	default:
		return satisfies(x, attribute.Name, f.number(attribute.Value))
	}
}

// demand says what an attribute asks for.
func (f *frame) demand(value atom, attribute *lang.Attribute) (demand, hint string) {
	hint = "correct the value, or the attribute"
	switch attribute.Name {
	case "in":
		reason, nearest := f.notIn([]atom{value}, f.set(attribute.Value), attribute.Value)
		if nearest != "" {
			hint = nearest
		}
		return reason, hint
	case "integer":
		return "it must be a whole number", hint
	case "binary":
		return "it must be 0 or 1", hint
	}
	return fmt.Sprintf("it must be %s %s", attribute.Name, formatNumber(f.number(attribute.Value))), hint
}

// checkDefault tests the default wherever it applies. A plain 0 that suits everywhere needs no visit.
func (l *loader) checkDefault() {
	t := l.table
	if l.hasZeroDefault(t) && l.zeroSuits() {
		return
	}
	l.limitBox(t.loop)
	l.eachEntry(t.loop, func() {
		if t.keys.find(l.key()) < 0 {
			l.checkValue(l.value(t.fallback()), t.fallback().Span())
		}
	})
	l.finish()
}

// requireAll reports the entries that the data leaves out.
func (l *loader) requireAll() {
	t := l.table
	l.limitBox(t.loop)
	size := l.count(t.loop, true, func() float64 { return 1 })
	l.limit(t.loop, size)
	missing := size.total - float64(t.keys.size)
	if missing == 0 {
		return
	}
	fault := lang.Errorf(t.decl.Name.Span, "no data gives %s", l.name()).
		WithHint(`add it to a data file, named by data "file.json" or by --data; or define it here with =`)
	if layers := l.layers(); len(layers) > 0 {
		key := l.firstMissing()
		fault = lang.Errorf(l.nearestPlace(layers[0], key).Span(), "%s is missing", l.label(l.name(), key)).
			WithNote(t.decl.Name.Span, "%s is declared here, with no default", l.name()).WithHint("add the entry, or declare a default")
		if missing > 1 {
			fault = fault.WithNote(lang.Span{}, "%s has %s more like this", l.name(), grouped(missing-1))
		}
	}
	t.incomplete = &fault
	panic(fault)
}

func (l *loader) firstMissing() (key []atom) {
	l.runUntil(l.table.loop, func() bool {
		key = l.key()
		return l.table.keys.find(key) < 0
	})
	return key
}
