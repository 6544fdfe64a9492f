package sheet

import (
	"cmp"
	"slices"
)

// findSeparator prefers the separator that shows the most headings above rows of their own length.
// Between equals, a tab or a semicolon is less likely to be part of the text than a comma.
func findSeparator(text string, isHeading func(string) bool) (separator byte, sure bool) {
	separator = ','
	var best trial
	for _, candidate := range []byte{'\t', ';', ','} {
		if t := judge(sample(text, candidate, isHeading)); t.beats(best) {
			separator, best = candidate, t
		}
	}
	return separator, best.header > 0 || best.alike > 0 && !best.loneHeading
}

// A trial is how the start of a file looks under one separator. Rows of one field don't count.
type trial struct {
	header      int  // the most headings in a row whose length most later rows share
	headings    int  // the most headings in any row
	alike       int  // the most rows of one length
	loneHeading bool // some row is a heading and nothing else
}

func (t trial) beats(other trial) bool {
	if t.header > 0 || other.header > 0 {
		return t.header > other.header
	}
	return cmp.Or(t.headings-other.headings, t.alike-other.alike) > 0
}

func judge(rows []rowShape) trial {
	var t trial
	later := map[int]int{} // rows, by their length
	for i, row := range slices.Backward(rows) {
		below := len(rows) - 1 - i
		if row.fields == 1 {
			t.loneHeading = t.loneHeading || row.headings > 0
			continue
		}
		if below == 0 || rows[i+1].fields == row.fields && 2*later[row.fields] >= below {
			t.header = max(t.header, row.headings)
		}
		later[row.fields]++
		t.headings, t.alike = max(t.headings, row.headings), max(t.alike, later[row.fields])
	}
	return t
}

type rowShape struct{ fields, headings int }

// sample measures the first rows that are not empty.
func sample(text string, separator byte, isHeading func(string) bool) []rowShape {
	const mostRows, mostBytes = 200, 1 << 20
	var rows []rowShape
	s := scanner{rest: text[:min(len(text), mostBytes)], separator: separator}
	for len(rows) < mostRows && s.rest != "" {
		row, filled := rowShape{}, false
		for more := true; more; row.fields++ {
			f := s.next()
			text, ok := decodeText(f.content)
			if ok && isHeading(text) {
				row.headings++
			}
			filled, more = filled || ok, !f.last
		}
		if filled {
			rows = append(rows, row)
		}
	}
	return rows
}
