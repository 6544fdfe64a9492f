package compile

import (
	"fmt"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/lang"
)

// A layer is one table of data, with the rank of its dataset. A higher rank wins.
type layer struct {
	*lang.Table
	rank int
}

// An origin is where an entry was given. It is small, as there is one for each entry.
type origin struct {
	source       int32 // one more than the index in loader.sources; 0 if the data has not given it
	line, column int32
}

type rankedSource struct {
	*lang.Source
	rank int
}

// A loader fills one set or parameter from the data.
type loader struct {
	*frame
	layer   layer
	origins []origin // by position in the table's keys
	sources []rankedSource
	// A mistake that is repeated is reported once, and counted.
	mistakes map[string]*mistake
	reported []*mistake
	headings map[atom]atom // what each has been found to stand for
}

type mistake struct {
	fault   lang.Diagnostic
	repeats int
}

// mostMistakes is how many different ones are shown for one declaration.
const mostMistakes = 10

func (f *frame) newLoader() *loader {
	return &loader{frame: f, mistakes: map[string]*mistake{}, headings: map[atom]atom{}}
}

// report records a fault, unless one with the same cause is known.
func (l *loader) report(cause string, describe func() lang.Diagnostic) {
	m := l.mistakes[cause]
	if m == nil && len(l.reported) == mostMistakes {
		m = l.reported[mostMistakes-1]
	}
	if m != nil {
		m.repeats++
		return
	}
	m = &mistake{fault: describe()}
	l.mistakes[cause], l.reported = m, append(l.reported, m)
}

// finish reports the mistakes, and abandons the table if there are any.
func (l *loader) finish() {
	for _, m := range l.reported {
		if m.repeats > 0 {
			m.fault = m.fault.WithNote(lang.Span{}, "%s has %s more like this", l.name(), grouped(float64(m.repeats)))
		}
		l.faults = append(l.faults, m.fault)
	}
	if l.reported != nil {
		panic(abandoned{})
	}
}

func (l *loader) name() string { return l.table.decl.Name.Text }

func (l *loader) entry() string { return l.label(l.name(), l.key()) }

func (l *loader) readAll(layers []layer) {
	if len(layers) > 0 {
		l.origins = extend(l.origins, allocate[origin](l.table.keys.size-len(l.origins))...)
	}
	for _, l.layer = range layers {
		if l.layer.Scale {
			l.scale(l.layer.Entries[0])
			continue
		}
		if l.layer.Nested.Kind() != lang.JSONAbsent {
			l.readJSON(l.layer.Nested, 0)
			continue
		}
		if l.table.decl.Kind == lang.SetDecl && l.table.arity == 0 {
			l.listing(l.layer.Place)
		}
		for _, entry := range l.layer.Entries {
			l.step()
			l.readEntry(entry)
		}
	}
}

// scale multiplies the numbers so far, or the one at the factor's key. It leaves the default as it is.
func (l *loader) scale(factor lang.Entry) {
	t, at, scaled := l.table, factor.Place.Span(), false
	for position, value := range t.values {
		if factor.Key != nil && !slices.Equal(l.all(t.keys.at(position, nil)), factor.Key) {
			continue
		}
		product := value.number() * factor.Number
		if !numeric.IsFinite(product) {
			panic(lang.Errorf(at, "this factor makes %s too large for a number", l.name()))
		}
		// 1.1 times 50 is 55.
		t.values[position], scaled = numberAtom(numeric.Significant(product, 15)), true
	}
	if !scaled {
		panic(lang.Errorf(l.layer.Place.Span(), "the data gives %s no such number to scale", l.name()).
			WithHint("a default is not scaled: give the value itself, with --set"))
	}
}

func (l *loader) readEntry(entry lang.Entry) {
	t, at := l.table, entry.Place.Span()
	key := make([]atom, 0, shortList)
	for _, text := range entry.Key {
		key = append(key, l.atom(text))
	}
	if len(key) != t.arity && len(key) != t.arity+t.decl.Type.Width {
		l.report("subscripts", func() lang.Diagnostic {
			return lang.Errorf(at, "%s takes %d subscripts, but has %d here", l.name(), t.arity, len(key)).
				WithNote(t.decl.Name.Span, "it is declared here")
		})
		return
	}
	m := l.enter(key[:t.arity])
	if m != nil && l.layer.Fold != nil {
		key[t.arity-1] = l.memberForHeading(key[t.arity-1], m)
		m = l.enter(key)
	}
	switch {
	case entry.Blank:
	case m != nil:
		l.reportOutsideDomain(m, at)
	case t.decl.Kind == lang.SetDecl:
		if members := l.listing(entry.Place); len(key) > t.arity {
			l.include(members, key[t.arity:], at)
		}
	case entry.Member != "":
		l.store(l.atom(entry.Member), entry.Place)
	default:
		l.store(numberAtom(entry.Number), entry.Place)
	}
}

// memberForHeading is the member that a heading outside the domain stands for, or else the heading.
func (l *loader) memberForHeading(heading atom, m *miss) atom {
	const mostSearched = 1 << 20
	if member, known := l.headings[heading]; known {
		return member
	}
	if m.members == nil || m.members.count() > mostSearched || m.tuple[len(m.tuple)-1] != heading {
		return heading
	}
	member, folded := heading, l.layer.Fold(l.text(heading))
	for position := range m.members.size {
		if other := m.members.part(position, m.members.width-1); other != member && l.layer.Fold(l.text(other)) == folded {
			if member != heading {
				member = heading // it may mean either
				break
			}
			member = other
		}
	}
	l.headings[heading] = member
	return member
}

// reportOutsideDomain reports a key outside the domain.
func (l *loader) reportOutsideDomain(m *miss, at lang.Span) {
	l.report("key "+l.quote(m.tuple...), func() lang.Diagnostic {
		reason, hint := l.explain(m)
		if m.members == nil {
			reason = l.label(l.name(), l.slots[:m.level.base+m.level.fresh]) + " does not meet the condition of the index"
		}
		if hint == "" {
			hint = "correct the key, or add it to the set"
		}
		return lang.Errorf(at, "%s has a key outside its domain: %s", l.name(), reason).
			WithNote(m.span(), "the domain is declared here").WithHint("%s", hint)
	})
}

// findOrAdd finds or makes the entry at hand, and tells whether this layer has not given it before.
func (l *loader) findOrAdd(at lang.Place) (position int, first bool) {
	t := l.table
	position = t.keys.find(l.key())
	if position < 0 {
		position, _ = t.keys.add(l.key())
		l.origins = extend(l.origins, origin{})
	} else if source := l.origins[position].source; source > 0 && l.sources[source-1].rank == l.layer.rank {
		return position, false
	}
	if source := (rankedSource{at.Source, l.layer.rank}); l.sources == nil || l.sources[len(l.sources)-1] != source {
		l.sources = append(l.sources, source)
	}
	l.origins[position] = origin{int32(len(l.sources)), int32(at.Line), int32(at.Column)}
	return position, true
}

// place is where an entry was given, or nowhere.
func (l *loader) place(position int) lang.Place {
	if position >= len(l.origins) || l.origins[position].source == 0 {
		return lang.Place{}
	}
	at := l.origins[position]
	return lang.Place{Source: l.sources[at.source-1].Source, Line: int(at.line), Column: int(at.column)}
}

// layOut makes room for a parameter. If the data is enough to fill a plain product of sets, that serves as its keys.
func (l *loader) layOut(layers []layer) {
	t, given := l.table, 0
	t.keys, t.partial = newList(t.arity), t.fallback() != nil
	for _, layer := range layers {
		given += len(layer.Entries) + layer.Nested.Size()
	}
	if factors, isBox := l.box(t.loop, 0); isBox && !t.partial {
		if keys := newProduct(factors); keys.size > 0 && keys.size <= given {
			t.keys, t.values = keys, allocate[atom](keys.size)
		}
	}
}

// dropMissing undoes layOut, if the data has left gaps.
func (l *loader) dropMissing() {
	t := l.table
	if !slices.Contains(l.origins, origin{}) {
		return
	}
	keys, values, origins := t.keys, t.values, l.origins
	t.keys, t.values, l.origins = newList(t.arity), nil, nil
	for position, from := range origins {
		if from != (origin{}) {
			t.keys.add(keys.at(position, l.slots[:0]))
			t.values, l.origins = extend(t.values, values[position]), extend(l.origins, from)
		}
	}
}

func (l *loader) repeated(what string, at lang.Span, first lang.Place) {
	l.report("repeated", func() lang.Diagnostic {
		fault := lang.Errorf(at, "%s is given twice", what).WithHint("keep one of the two; neither wins")
		if first.Source != nil {
			fault = fault.WithNote(first.Span(), "it is first given here")
		}
		if first.Source != nil && at.Source != nil && first.Source.File == at.Source.File && first.Source.Sheet != at.Source.Sheet {
			fault.Hint += fmt.Sprintf(". Or add one of these lines to the model:\n    ignore sheet %q\n    ignore sheet %q", first.Source.Sheet, at.Source.Sheet)
		}
		return fault
	})
}

func (l *loader) store(value atom, at lang.Place) {
	t := l.table
	switch position, first := l.findOrAdd(at); {
	case !first:
		l.repeated(l.entry(), at.Span(), l.place(position))
	case position == len(t.values):
		t.values = extend(t.values, value)
	default:
		t.values[position] = value
	}
}

// listing gives the set to which this layer adds members, for the entry at hand.
func (l *loader) listing(at lang.Place) *set {
	t := l.table
	position, first := l.findOrAdd(at)
	if position == len(t.sets) {
		t.sets = extend(t.sets, nil)
	}
	if first {
		t.sets[position] = newList(t.decl.Type.Width)
	}
	return t.sets[position]
}

func (l *loader) include(members *set, member []atom, at lang.Span) {
	if within := l.table.decl.Attribute("within"); within != nil {
		if superset := l.set(within.Value); !superset.has(member...) {
			l.report("member "+l.quote(member...), func() lang.Diagnostic {
				reason, hint := l.notIn(member, superset, within.Value)
				return lang.Errorf(at, "%s has a member that it may not have: %s", l.entry(), reason).
					WithNote(within.Span, "the model says so here").WithHint("%s", hint)
			})
		}
	}
	if _, added := members.add(member); !added && !l.layer.Implied {
		l.repeated(fmt.Sprintf("the member %s of %s", l.quote(member...), l.entry()), at, lang.Place{})
	}
}

// nearestEntry is the place of the first entry that shares the most leading subscripts with a key,
// such as its empty cell or its row, or else of the table's heading.
func nearestEntry(given layer, key []string) lang.Place {
	place, most := given.Place, -1
	for _, entry := range given.Entries {
		shared := 0
		for shared < min(len(key), len(entry.Key)) && key[shared] == entry.Key[shared] {
			shared++
		}
		if shared > most && (shared > 0 || len(key) == 0) {
			place, most = entry.Place, shared
		}
	}
	return place
}
