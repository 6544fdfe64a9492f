package compile

import (
	"fmt"
	"slices"

	"bilc/lang"
)

// readJSON reads what stands for the levels from k on: objects with one level for each subscript,
// or arrays with one for each set.
func (l *loader) readJSON(value lang.JSON, k int) {
	levels := l.table.loop.levels
	switch {
	case k == len(levels):
		l.entered = true
		l.readLeaf(value)
		l.entered = false
	case value.Kind() == lang.JSONArray && levels[k].fresh > 0:
		var items []lang.JSON
		for item := range value.Items() {
			items = extend(items, item)
		}
		l.inOrder(k, value.Span(), len(items), func(i int) { l.readJSON(items[i], k+1) })
	default:
		members, tuple := l.open(levels[k], nil)
		l.readFields(value, value, k, 0, members, tuple)
	}
}

// readFields reads the objects of one level, of whose subscripts some are bound already.
func (l *loader) readFields(key, value lang.JSON, k, bound int, members *set, tuple []atom) {
	lv := l.table.loop.levels[k]
	if bound == lv.fresh {
		if m := l.admit(lv, members, tuple); m != nil {
			l.reportOutsideDomain(m, key.Span())
		} else {
			l.readJSON(value, k+1)
		}
		return
	}
	slot := lv.base + bound
	if value.Kind() != lang.JSONObject {
		l.reportShape(value, l.label(l.name(), l.slots[:slot]), "an object, with a key for each member", "it has one level of objects for each subscript")
		return
	}
	// A key that comes twice above the last level would otherwise merge two objects unseen.
	seen := set{width: 1}
	for key, inner := range value.Fields() {
		l.step()
		l.slots[slot] = l.atom(key.Text())
		if slot+1 < l.table.arity || l.table.decl.Kind == lang.SetDecl {
			if _, added := seen.add(l.slots[slot : slot+1]); !added {
				l.repeated(l.label(l.name(), l.slots[:slot+1]), key.Span(), firstKey(value, key.Text()))
				continue
			}
		}
		l.readFields(key, inner, k, bound+1, members, tuple)
	}
}

func firstKey(object lang.JSON, text string) lang.Place {
	for key := range object.Fields() {
		if key.Text() == text {
			return key.Span().Place
		}
	}
	return lang.Place{}
}

func (l *loader) reportShape(value lang.JSON, what, wanted, hint string) {
	l.report(wanted+value.Kind().String(), func() lang.Diagnostic {
		found := value.Kind().String()
		switch value.Kind() {
		case lang.JSONString:
			found = fmt.Sprintf("the string %.60q", value.Text())
		case lang.JSONNumber, lang.JSONBool:
			found = value.Text()
		case lang.JSONNull:
			hint = "leave the entry out, if it is to have its default"
		}
		return lang.Errorf(value.Span(), "%s must be %s, but is %s", what, wanted, found).
			WithNote(l.table.decl.Name.Span, "it is declared here").WithHint("%s", hint)
	})
}

func (l *loader) readLeaf(value lang.JSON) {
	decl := l.table.decl
	switch {
	case decl.Kind == lang.SetDecl:
		l.readMembers(value)
	case value.Kind() == lang.JSONNumber:
		l.store(numberAtom(value.Number()), value.Span().Place)
	case decl.Attribute("in") == nil:
		l.reportShape(value, l.entry(), "a number", "write a number with no quotes; a parameter that holds names is declared with in, as in param target in Demographics")
	case value.Kind() == lang.JSONString:
		l.store(l.atom(value.Text()), value.Span().Place)
	default:
		l.reportShape(value, l.entry(), "a member of its set", "write a string or a whole number")
	}
}

func (l *loader) readMembers(value lang.JSON) {
	if value.Kind() != lang.JSONArray {
		l.reportShape(value, l.entry(), "an array of members", `write ["a", "b"]`)
		return
	}
	members := l.listing(value.Span().Place)
	var member []atom
	for item := range value.Items() {
		l.step()
		parts := []lang.JSON{item}
		if members.width > 1 {
			parts = slices.Collect(item.Items())
			if len(parts) != members.width {
				l.reportShape(item, "a member of "+l.entry(), "an array of "+formatNumber(float64(members.width))+" parts", `a set of pairs is written [["a", "b"], ["b", "c"]]`)
				continue
			}
		}
		member = l.readParts(parts, member[:0])
		if len(member) == members.width {
			l.include(members, member, item.Span())
		}
	}
}

// readParts appends the parts of a member to a buffer, less those with a fault.
func (l *loader) readParts(parts []lang.JSON, member []atom) []atom {
	for _, part := range parts {
		switch kind := part.Kind(); {
		case kind == lang.JSONString || kind == lang.JSONNumber && isDigits(part.Text()):
			member = append(member, l.atom(part.Text()))
		case kind == lang.JSONNumber && numberAtom(part.Number()).isMember():
			member = append(member, numberAtom(part.Number()))
		case kind == lang.JSONArray:
			l.reportShape(part, "a member of "+l.entry(), "a string or a whole number", "a set of pairs is declared as set Roads within Nodes * Nodes")
		default:
			l.reportShape(part, "a member of "+l.entry(), "a string or a whole number", membersHint)
		}
	}
	return member
}

// isDigits recognises an identifier that is written as a number, and may be too long to be exact as one.
func isDigits(text string) bool {
	return !slices.ContainsFunc([]byte(text), func(c byte) bool { return c < '0' || c > '9' })
}

// nearestPlace is the innermost object or array of a table that a key would be in.
func (l *loader) nearestPlace(given layer, key []atom) lang.Place {
	if given.Nested.Kind() == lang.JSONAbsent {
		return nearestEntry(given, l.all(key))
	}
	place, value := given.Place, given.Nested
	for _, subscript := range key {
		found := false
		for name, inner := range value.Fields() {
			if name.Text() == l.text(subscript) {
				place, value, found = name.Span().Place, inner, true
				break
			}
		}
		if !found {
			break
		}
	}
	return place
}
