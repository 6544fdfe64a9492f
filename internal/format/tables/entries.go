package tables

import (
	"cmp"
	"strings"

	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/lang"
)

// An entryList gathers one parameter's values from one table.
type entryList struct {
	table    *table
	param    *lang.Input
	notation *sheet.Notation
	result   lang.Table
	blanks   int
	// A column may hold Yes and No beside 1 and 0, but beside no other number.
	answer    sheet.Cell
	hasOthers bool
}

// newEntries makes room for so many: growing a long list would double the memory that reading takes.
func (t *table) newEntries(param *lang.Input, heading sheet.Cell, notation *sheet.Notation, room int) *entryList {
	return &entryList{table: t, param: param, notation: notation,
		result: lang.Table{Name: param.Name, Place: t.Place(heading), Entries: make([]lang.Entry, 0, room)}}
}

func (l *entryList) add(key []string, cell sheet.Cell) {
	entry := lang.Entry{Key: key, Place: l.table.Place(cell)}
	var misfit *sheet.Misfit
	switch yes, isAnswer := cell.YesNo(); {
	case l.param.Symbolic:
		entry.Member, misfit = cell.Text, memberMisfit(cell)
	case isAnswer && cell.Kind == sheet.Text:
		l.answer = cmp.Or(l.answer, cell)
		if yes {
			entry.Number = 1
		}
	default:
		entry.Number, misfit = l.notation.Number(cell)
		l.hasOthers = l.hasOthers || entry.Number != 0 && entry.Number != 1
	}
	if misfit != nil {
		l.table.once("misfit "+l.param.Name, func() lang.Diagnostic { return misfit.At(l.table.Span(cell), l.spell(key)) })
		return
	}
	if cell.Kind == sheet.Date && !l.param.Symbolic {
		l.table.once("date "+l.param.Name, func() lang.Diagnostic {
			return fault.Warnf(l.table.Span(cell), "%s is shown as %s, but counts as the stored number of days, %g", l.spell(key), cell.Text, cell.Value).
				WithHint("if a number was turned into a date as it was typed, format the cell as a number and type it again")
		})
	}
	l.result.Entries = append(l.result.Entries, entry)
}

const mostBlanks = 1000

// wantsBlank reports whether an empty cell is worth keeping, for a message about a missing entry to point at.
func (l *entryList) wantsBlank() bool {
	return !l.param.HasDefault && !l.param.Defined && l.blanks < mostBlanks
}

func (l *entryList) addBlank(key []string, at lang.Span) {
	l.blanks++
	l.result.Entries = append(l.result.Entries, lang.Entry{Key: key, Blank: true, Place: at.Place})
}

func (l *entryList) spell(key []string) string {
	if len(key) == 0 {
		return l.param.Name
	}
	return l.param.Name + "[" + strings.Join(key, ",") + "]"
}

func (l *entryList) finish() {
	if l.hasOthers && l.answer.Kind != sheet.Empty {
		l.table.report(lang.Errorf(l.table.Span(l.answer), "%s must be a number, as in the other rows, but the cell holds %s", l.param.Name, sheet.Quote(l.answer.Text)).
			WithHint("type a number, or empty the cell if there is no entry"))
	}
	// A spreadsheet's column for what the model computes gives no data if it is empty.
	if len(l.result.Entries) > 0 || !l.param.Defined {
		l.table.from.Data = append(l.table.from.Data, l.result)
	}
}
