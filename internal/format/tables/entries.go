package tables

import (
	"fmt"
	"strings"

	"bilc/internal/format/sheet"
	"bilc/lang"
)

// A tally turns one mistake, made in many rows, into one message.
type tally struct {
	first lang.Diagnostic
	count int
}

// isFirst counts a fault, and reports whether its message is wanted.
func (t *tally) isFirst() bool {
	t.count++
	return t.count == 1
}

func (t *tally) report(b *binding) {
	if t.count > 1 {
		t.first.Message += fmt.Sprintf(" (and %d more like it)", t.count-1)
	}
	if t.count > 0 {
		b.fail(t.first)
	}
}

// An entryList gathers one parameter's values from one table.
type entryList struct {
	table          *table
	param          *lang.Input
	notation       *sheet.Notation
	result         lang.Table
	misfits, dates tally
	blanks         int
}

func (t *table) newEntries(param *lang.Input, heading sheet.Cell, notation *sheet.Notation) *entryList {
	return &entryList{table: t, param: param, notation: notation,
		result: lang.Table{Name: param.Name, Place: t.Place(heading)}}
}

func (l *entryList) add(key []string, cell sheet.Cell) {
	entry := lang.Entry{Key: key, Place: l.table.Place(cell)}
	var misfit *sheet.Misfit
	if l.param.Symbolic {
		entry.Member, misfit = cell.Text, memberMisfit(cell)
	} else {
		entry.Number, misfit = l.notation.Number(cell)
	}
	if misfit != nil {
		if l.misfits.isFirst() {
			l.misfits.first = lang.Errorf(l.table.Span(cell), "%s %s", l.spell(key), misfit.Problem).WithHint("%s", misfit.Hint)
		}
		return
	}
	if cell.Kind == sheet.Date && !l.param.Symbolic && l.dates.isFirst() {
		l.dates.first = lang.Errorf(l.table.Span(cell), "%s is shown as %s, but counts as the stored number of days, %g", l.spell(key), cell.Text, cell.Value).
			WithHint("if a number was turned into a date as it was typed, format the cell as a number and type it again")
		l.dates.first.Warning = true
	}
	l.result.Entries = append(l.result.Entries, entry)
}

// reserve saves growing a long list, which would double the memory that reading takes.
func (l *entryList) reserve(size int) { l.result.Entries = make([]lang.Entry, 0, size) }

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
	l.misfits.report(l.table.binding)
	l.dates.report(l.table.binding)
	// A spreadsheet's column for what the model computes gives no data if it is empty.
	if len(l.result.Entries) > 0 || !l.param.Defined {
		l.table.data = append(l.table.data, l.result)
	}
}
