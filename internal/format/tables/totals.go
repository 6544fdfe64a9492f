package tables

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"bilc/internal/base/numeric"
	"bilc/internal/base/spell"
	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// This file finds the rows under a header that are no data: totals and notes.

// A rowID is a row of a table. Its index tells it from the tables beside it.
type rowID struct {
	source *lang.Source
	line   int
	column int32
}

// A member is a text in the role of a set's member.
type member struct{ set, text string }

// A doubt is why a row may be no data.
type doubt uint8

const (
	noDoubt        doubt = iota
	totalByFormula       // every number sums up the others
	totalByLabel         // it is called a total, and its numbers bear that out
	note
	// The rest are kept, with a warning.
	partlyTotal
	fromTotal // a remainder, which is data, or a rate of growth, which is not
	unlabelledSum
	onlyLabelled
	needlessNote // no value is lacking if it is a member
)

func (d doubt) isKept() bool { return d >= partlyTotal }

type doubtfulRow struct {
	id    rowID
	table *table
	doubt doubt
	label sheet.Cell
	key   []string
	sets  [][]string // for each part of the key
}

// dataRows returns the rows under a header that have something in the used columns, and are data of the input.
func (t *table) dataRows(h header, input *lang.Input, used, keys []column) []sheet.Row {
	rows := t.keptRows(h, input, keys, t.filledRows(h, used))
	others := filter(h.columns, func(c column) bool { return !hasColumn(keys, c.Column) })
	doubts := make([]doubt, len(rows))
	for i, row := range rows {
		doubts[i] = doubtByFormulas(row, keys, others, used)
	}
	t.doubtByValues(rows, keys, others, doubts)
	t.doubtNotes(h, input, rows, keys, used, doubts)
	kept := rows[:0]
	for i, row := range rows {
		if doubts[i] == noDoubt || t.keepsDespite(doubts[i], input, row, keys) {
			kept = append(kept, row)
		}
	}
	return kept
}

func (t *table) filledRows(h header, used []column) []sheet.Row {
	return filter(t.Rows[h.row+1:], func(row sheet.Row) bool {
		return slices.ContainsFunc(used, func(c column) bool { return row.At(c.Column).Kind != sheet.Empty })
	})
}

func hasColumn(columns []column, number int32) bool {
	return slices.ContainsFunc(columns, func(c column) bool { return c.Column == number })
}

func (t *table) keepsDespite(d doubt, input *lang.Input, row sheet.Row, keys []column) bool {
	if t.rowRule(lang.Keep, row, keys) || t.rowRule(lang.KeepOnly, row, keys) {
		return true
	}
	id := rowID{t.Source, row.Line(), keys[0].Column}
	if !slices.ContainsFunc(t.doubtful[max(0, len(t.doubtful)-mostTitles):], func(seen doubtfulRow) bool { return seen.id == id }) {
		t.doubtful = append(t.doubtful, doubtfulRow{id, t, d, labelOf(row, keys), keyOf(row, keys), keyHeadings(input)})
	}
	return t.named != nil && (t.named[id] || d.isKept())
}

// labelOf is the first cell of a row's index, or else of the row.
func labelOf(row sheet.Row, keys []column) sheet.Cell {
	for _, c := range keys {
		if cell := row.At(c.Column); isFilled(cell) {
			return cell
		}
	}
	return row.Cells[0]
}

var (
	averageWords = []string{"average", "avg", "mean", "moyenne", "durchschnitt"}
	totalWords   = append([]string{
		"total", "totals", "subtotal", "subtotals", "grandtotal", "sum", "somme", "totaux",
		"summe", "zwischensumme", "gesamt", "gesamtsumme", "gesamtergebnis", "ergebnis", "totale", "totaal",
	}, averageWords...)
)

func saysTotal(text string) bool { return says(text, totalWords) }

func says(text string, words []string) bool {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if len(word) > 2 && slices.ContainsFunc(words, func(known string) bool { return strings.EqualFold(word, known) }) {
			return true
		}
	}
	return false
}

func isCalledTotal(row sheet.Row, keys []column) bool {
	return saysTotal(row.Cells[0].Text) || slices.ContainsFunc(keys, func(c column) bool { return saysTotal(row.At(c.Column).Text) })
}

func doubtByFormulas(row sheet.Row, keys, others, used []column) doubt {
	if !slices.ContainsFunc(row.Cells, restsOnColumn) {
		return noDoubt
	}
	var sums, derived, unlike, typedData int
	for _, c := range slices.Concat(keys, others) {
		switch cell := row.At(c.Column); {
		case cell.Formula == sheet.SumsColumn:
			sums++
		case cell.Formula == sheet.UsesTotal && hasColumn(used, c.Column):
			derived, unlike = derived+1, unlike+1
		case hasColumn(keys, c.Column) || cell.Formula == sheet.SumsRow: // a grand total may add up either way
		case looksNumeric(cell) && cell.Kind != sheet.Date || cell.Kind == sheet.Uncomputed:
			unlike++
			if cell.Formula == sheet.Typed && hasColumn(used, c.Column) {
				typedData++
			}
		}
	}
	switch {
	case sums+derived == 0:
		return noDoubt
	case unlike == 0 || typedData == 0 && isCalledTotal(row, keys): // such as a ratio of two totals
		return totalByFormula
	case sums == 0:
		return fromTotal
	}
	return partlyTotal
}

func restsOnColumn(c sheet.Cell) bool {
	return c.Formula == sheet.SumsColumn || c.Formula == sheet.UsesTotal
}

// doubtByValues finds the totals that no formula gives away.
func (t *table) doubtByValues(rows []sheet.Row, keys, others []column, doubts []doubt) {
	var sums []int // the rows that may be, in order
	for i, row := range rows {
		if doubts[i] == noDoubt && len(row.Cells) > 1 && isCalledTotal(row, keys) {
			doubts[i] = onlyLabelled
		}
		if doubts[i] == onlyLabelled || doubts[i] == noDoubt && len(keys) == 1 && isFilled(row.At(keys[0].Column)) && len(rows) > 2 && t.Members == nil {
			sums = append(sums, i)
		}
	}
	adds := make([]bool, len(rows))
	for _, c := range others {
		if len(sums) == 0 {
			break
		}
		column := t.newTotals(rows, c, doubts)
		sums = slices.DeleteFunc(sums, func(i int) bool {
			isSum, isMean := column.judge(i, doubts[i] == onlyLabelled)
			adds[i] = adds[i] || isSum || isMean && says(labelOf(rows[i], keys).Text, averageWords)
			return !isSum && !isMean && !math.IsNaN(column.values[i]) && column.values[i] != 0
		})
	}
	for _, i := range sums {
		if adds[i] && doubts[i] == onlyLabelled {
			doubts[i] = totalByLabel
		} else if adds[i] {
			doubts[i] = unlabelledSum
		}
	}
	// Total Wine and Sum 41 are names, unless their numbers say otherwise.
	for i, row := range rows {
		if doubts[i] == onlyLabelled && !adds[i] && !slices.Contains(totalWords, strings.TrimSuffix(fold(labelOf(row, keys).Text), ":")) {
			doubts[i] = noDoubt
		}
	}
}

// A partial is the sum of some numbers, and their count.
type partial struct{ sum, count float64 }

// totals are the sums of a column's numbers in the rows that are not in doubt.
type totals struct {
	values []float64 // NaN where there is no number
	// groups has the sum of each run of such rows, and group, for each row, the run that it is in or follows.
	groups []partial
	group  []int
	whole  partial
	above  []float64 // for each row, the sum of all those before it, totals too
}

func (t *table) newTotals(rows []sheet.Row, c column, doubts []doubt) *totals {
	notation := t.Notation()
	for _, row := range rows {
		notation.Observe(row.At(c.Column))
	}
	s := &totals{values: make([]float64, len(rows)), groups: make([]partial, 1), group: make([]int, len(rows)), above: make([]float64, len(rows)+1)}
	for i, row := range rows {
		s.values[i], s.group[i] = math.NaN(), len(s.groups)-1
		if cell := row.At(c.Column); looksNumeric(cell) && cell.Kind != sheet.Date {
			if value, misfit := notation.Number(cell); misfit == nil {
				s.values[i] = value
			}
		}
		s.above[i+1] = s.above[i]
		if !math.IsNaN(s.values[i]) {
			s.above[i+1] += s.values[i]
		}
		if doubts[i] != noDoubt {
			s.groups = append(s.groups, partial{})
		} else if value, group := s.values[i], &s.groups[s.group[i]]; !math.IsNaN(value) {
			*group, s.whole = partial{group.sum + value, group.count + 1}, partial{s.whole.sum + value, s.whole.count + 1}
		}
	}
	return s
}

// judge compares a row with all the others. One that is called a total may also sum up the group above
// or below it, be an average, or have been rounded as it was shown.
func (s *totals) judge(row int, labelled bool) (isSum, isMean bool) {
	value := s.values[row]
	near := func(wanted, share float64) bool { return value != 0 && math.Abs(value-wanted) <= share*math.Abs(value) }
	if !labelled {
		return s.whole.count > 2 && near(s.whole.sum-value, numeric.Agreement), false
	}
	isSum = near(s.above[row], numeric.ShownSum)
	for _, p := range []partial{s.whole, s.groups[s.group[row]], s.groups[s.group[row]+1]} {
		isSum = isSum || near(p.sum, numeric.ShownSum)
		isMean = isMean || near(p.sum/p.count, numeric.ShownMean)
	}
	return isSum, isMean
}

// doubtNotes finds remarks under a table: rows with no values, from one that an empty row or its wording sets apart.
func (t *table) doubtNotes(h header, input *lang.Input, rows []sheet.Row, keys, used []column, doubts []doubt) {
	values := filter(used, func(c column) bool { return !hasColumn(keys, c.Column) })
	first := len(rows)
	for first > 0 && doubts[first-1] == noDoubt && !hasValue(rows[first-1], values) {
		first--
	}
	inNotes := false
	for i := first; i < len(rows); i++ {
		label, above := labelOf(rows[i], keys), t.Rows[h.row]
		if i > 0 {
			above = rows[i-1]
		}
		apart := rows[i].Line() > above.Line()+1 || i == first && i > 0 && doubts[i-1] != noDoubt
		whole := !slices.ContainsFunc(keys, func(c column) bool { return !isFilled(rows[i].At(c.Column)) })
		words := len(strings.Fields(label.Text))
		inNotes = inNotes || isRemark(label.Text) || apart && (!whole || words > 1 && values != nil || words > 4 && len(keys) == 1)
		switch {
		case !inNotes:
		case !whole || len(keys) > 1 || t.needsValues(keyHeadings(input)[0]):
			doubts[i] = note
		case apart:
			doubts[i] = needlessNote
		}
	}
}

func hasValue(row sheet.Row, values []column) bool {
	return !strings.HasSuffix(row.Cells[0].Text, ":") && slices.ContainsFunc(values, func(c column) bool {
		cell := row.At(c.Column)
		_, isAnswer := cell.YesNo()
		isNumber := cell.Kind != sheet.Date && (looksNumeric(cell) || cell.Formula != sheet.Typed && cell.Kind != sheet.Text)
		return isAnswer || isNumber || isFilled(cell) && c.isValues() && c.params[0].Symbolic
	}) || slices.ContainsFunc(values, func(c column) bool { return row.At(c.Column).Kind == sheet.Number })
}

// isRemark knows how notes are worded: "* estimate", "Source: CRM", "(1) before tax", "Note".
func isRemark(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	word, _, _ := strings.Cut(strings.ToLower(text), " ")
	return strings.ContainsRune("*†‡#(¹²³", first) || strings.Contains(text+" ", ": ") || strings.HasSuffix(text, ".") && strings.Count(text, " ") > 2 ||
		slices.Contains([]string{"note", "notes", "nb", "n.b.", "source", "sources"}, word)
}

// needsValues reports that a stray member of these sets would be an error.
func (r *reading) needsValues(sets []string) bool {
	return r.Members != nil || len(sets) > 1 || slices.ContainsFunc(r.schema, func(input *lang.Input) bool {
		return input.Name == sets[0] && input.Defined ||
			isParam(input) && isRequired(input) && slices.ContainsFunc(input.Index, func(axis lang.Axis) bool { return axis.Set == sets[0] })
	})
}

func isRequired(input *lang.Input) bool { return !input.Defined && !input.HasDefault }

// judgeDoubtful says which doubtful rows other tables name, and whether any row is to be kept after all.
func (r *reading) judgeDoubtful() (named map[rowID]bool, again bool) {
	mentioned := map[member]bool{}
	var rows []doubtfulRow
	for _, work := range r.bindings {
		rows = append(rows, work.doubtful...)
	}
	for _, row := range rows {
		for i, text := range row.key {
			for _, set := range row.sets[i] {
				mentioned[member{set, text}] = false
			}
		}
	}
	r.markMentioned(mentioned)
	named = map[rowID]bool{}
	for _, row := range rows {
		all := true
		for i, text := range row.key {
			isNamed := slices.ContainsFunc(row.sets[i], func(set string) bool { return mentioned[member{set, text}] })
			all = all && (isNamed || row.doubt == note && i > 0)
		}
		named[row.id], again = all, again || all || row.doubt.isKept()
	}
	return named, again
}

// reportDoubtful has one note for the rows that were skipped, and a warning for each table that keeps one in doubt.
func (b *binding) reportDoubtful() {
	var totals, notes []string
	for _, row := range b.doubtful {
		t, label := row.table, sheet.Quote(row.label.Text)
		problem := ""
		switch named := b.named[row.id]; {
		case row.doubt == partlyTotal:
			problem = "has formulas that sum up the other rows, but other numbers too"
		case named && row.doubt <= totalByLabel:
			problem = "looks like a row of totals, but another table names it"
		case named:
		case row.doubt == fromTotal:
			problem = "is worked out from a total of the other rows"
		case row.doubt == unlabelledSum:
			problem = "is the sum of the other rows, but is not called a total"
		case row.doubt == onlyLabelled:
			problem = "looks like a row of totals, but does not add up"
		case row.doubt == needlessNote:
			problem = "looks like a note, but could be a member"
		case row.doubt == note:
			notes = append(notes, label+" at "+t.where(row.label))
		default:
			totals = append(totals, label+" at "+t.where(row.label))
		}
		if problem != "" {
			t.once(problem, func() lang.Diagnostic {
				return fault.Warnf(t.Span(row.label), "%s %s, so it is kept as data", label, problem).
					WithHint("say which it is in the model: ignore sheet %s row %s, or the same with keep", literal(t.Name), literal(row.label.Text))
			})
		}
	}
	if totals != nil {
		b.remark("skipped as totals: %s", spell.Some(totals, mostNamed))
	}
	if notes != nil {
		b.remark("skipped as notes: %s", spell.Some(notes, mostNamed))
	}
}
