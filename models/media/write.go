package media

import (
	"bufio"
	"io"
	"strconv"

	"bilc/internal/base/list"
)

// A value writes itself as JSON. The writer keeps the first error until it is flushed.
type value func(w *bufio.Writer)

type field struct {
	name  string
	value value
}

// A set is some members, and the way to spell each. No name needs escaping.
type set struct {
	members []int
	name    func(member int) string
}

func numbered(prefix string, n int) set {
	return set{list.Indices(n), func(i int) string { return prefix + strconv.Itoa(i+1) }}
}

func (s set) only(members []int) set { return set{members, s.name} }

func (s set) names() value {
	return sequence("[", s.members, "]", func(i int) value { return text(s.name(i)) })
}

// table is an object with an entry for each member.
func (s set) table(entry func(member int) value) value {
	return sequence("{", s.members, "}", func(i int) value {
		return func(w *bufio.Writer) {
			text(s.name(i))(w)
			literal(":")(w)
			entry(i)(w)
		}
	})
}

func sequence(opening string, members []int, closing string, element func(member int) value) value {
	return func(w *bufio.Writer) {
		literal(opening)(w)
		for i, member := range members {
			if i > 0 {
				literal(",")(w)
			}
			element(member)(w)
		}
		literal(closing)(w)
	}
}

func literal(s string) value { return func(w *bufio.Writer) { w.WriteString(s) } }
func text(s string) value    { return literal(`"` + s + `"`) }
func number(n int) value     { return literal(strconv.Itoa(n)) }

func secondsOf(length int) int { return 15 * (length + 1) }

// A layout is a market with its sets.
type layout struct {
	*market
	clientSet, breakSet, lengthSet, demographicSet set
}

// write puts each set and parameter on a line of its own.
func (m *market) write(to io.Writer) error {
	l := layout{
		market:         m,
		clientSet:      numbered("c", len(m.buyers)),
		breakSet:       numbered("b", m.days*m.breaks),
		lengthSet:      set{list.Indices(m.lengths), func(i int) string { return strconv.Itoa(secondsOf(i)) }},
		demographicSet: set{list.Indices(m.demographics), func(i int) string { return demographicNames[i] }},
	}
	fields := l.commonFields()
	if m.model == mspot {
		fields = append(fields, l.spotFields()...)
	} else {
		fields = append(fields, l.patternFields()...)
	}
	w := bufio.NewWriter(to)
	separator := "{\n"
	for _, f := range fields {
		literal(separator + `"` + f.name + `": `)(w)
		f.value(w)
		separator = ",\n"
	}
	literal("\n}\n")(w)
	return w.Flush()
}

// grid is a table by break and length.
func (l layout) grid(breaks set, entry func(b, length int) value) value {
	return breaks.table(func(b int) value {
		return l.lengthSet.table(func(length int) value { return entry(b, length) })
	})
}

func (l layout) audiences(s *seller, breaks set) value {
	return l.grid(breaks, func(b, length int) value {
		return l.demographicSet.table(func(d int) value { return number(s.audience(b, length, d)) })
	})
}

// rivalPrice is in proportion to an offer's mean audience over the demographics.
func (l layout) rivalPrice(audience func(demographic int) int) value {
	total := 0
	for d := range l.demographics {
		total += audience(d)
	}
	return number(rivalRate * total / l.demographics)
}

func (l layout) commonFields() []field {
	return []field{
		{"Clients", l.clientSet.names()},
		{"Breaks", l.breakSet.names()},
		{"Lengths", sequence("[", l.lengthSet.members, "]", func(i int) value { return number(secondsOf(i)) })},
		{"Demographics", l.demographicSet.names()},
		{"seconds", l.breakSet.table(func(b int) value {
			return number(l.random.about(topicSeconds, b).within(l.seconds))
		})},
		{"slots", l.grid(l.breakSet, func(b, length int) value {
			return number(l.random.about(topicSlots, b, length).within(l.slots))
		})},
		{"audience", l.audiences(&l.channel, l.breakSet)},
		{"target", l.clientSet.table(func(c int) value { return text(demographicNames[l.buyers[c].target]) })},
		{"need", l.clientSet.table(func(c int) value { return number(l.buyers[c].need) })},
	}
}

func (l layout) spotFields() []field {
	rivalBreaks := numbered("r", l.rivalBreaks)
	disutilities := func(s *seller, breaks set) value {
		return l.clientSet.table(func(c int) value {
			return l.grid(breaks, func(b, length int) value { return number(s.disutility(c, b, length)) })
		})
	}
	return []field{
		{"RivalBreaks", rivalBreaks.names()},
		{"rival_audience", l.audiences(&l.rivals, rivalBreaks)},
		{"rival_price", l.grid(rivalBreaks, func(b, length int) value {
			return l.rivalPrice(func(d int) int { return l.rivals.audience(b, length, d) })
		})},
		{"disutility", disutilities(&l.channel, l.breakSet)},
		{"rival_disutility", disutilities(&l.rivals, rivalBreaks)},
	}
}

func (l layout) patternFields() []field {
	patterns, rivals := numbered("p", l.patterns()), numbered("r", l.rivalPatterns)
	rivalReach := func(r, d int) int { return l.rivals.reach(l.rivals.patterns[r], d) }
	return []field{
		{"Patterns", patterns.names()},
		{"RivalPatterns", rivals.names()},
		{"spots", patterns.table(func(p int) value { return l.spots(l.channel.patterns[p]) })},
		{"Wanted", l.clientSet.table(func(c int) value { return patterns.only(l.buyers[c].wanted).names() })},
		{"rival_reach", rivals.table(func(r int) value {
			return l.demographicSet.table(func(d int) value { return number(rivalReach(r, d)) })
		})},
		{"rival_price", rivals.table(func(r int) value {
			return l.rivalPrice(func(d int) int { return rivalReach(r, d) })
		})},
		{"disutility", l.clientSet.table(func(c int) value {
			return patterns.only(l.buyers[c].wanted).table(func(p int) value { return number(l.channel.disutility(c, p)) })
		})},
		{"rival_disutility", l.clientSet.table(func(c int) value {
			return rivals.table(func(r int) value { return number(l.rivals.disutility(c, r)) })
		})},
	}
}

func (l layout) spots(p pattern) value {
	lengths := set{list.Indices(len(p.spots)), func(i int) string { return l.lengthSet.name(p.spots[i].length) }}
	return l.breakSet.only(p.breaks).table(func(int) value {
		return lengths.table(func(i int) value { return number(p.spots[i].count) })
	})
}
