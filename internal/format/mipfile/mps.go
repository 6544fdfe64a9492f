package mipfile

import (
	"math"

	"bilc/models"
)

// Negated tells the reader of a maximisation's MPS file how to take its optimum. With OBJSENSE
// instead, CBC would minimise all the same and GLPK would reject the file.
const Negated = "This MPS file minimises the NEGATED objective: change the sign of the value that a solver reports."

func (f *File) writeMPS(p *printer) {
	for _, text := range f.comment {
		p.comment("*", text)
	}
	if f.Sense == models.Maximize {
		p.comment("*", Negated)
	}
	p.line("NAME ", f.name, " FREE")
	p.line("ROWS")
	p.line(" N ", objectiveName)
	for _, r := range f.Rows {
		p.line(" ", string(r.Kind), " ", r.Name)
	}
	p.line("COLUMNS")
	f.writeColumns(p)
	p.line("RHS")
	for _, r := range f.Rows {
		if r.Side != 0 {
			writeEntry(p, sideSetName, r.Name, r.Side)
		}
	}
	p.line("BOUNDS")
	for _, c := range f.Columns {
		writeMPSBounds(p, c)
	}
	f.writeMPSExtras(p)
	p.line("ENDATA")
}

func (f *File) writeColumns(p *printer) {
	start, entries := f.transposed()
	integer := false
	mark := func(now bool) {
		if now && !integer {
			p.line(" ", startMarker, " 'MARKER' 'INTORG'")
		} else if integer && !now {
			p.line(" ", endMarker, " 'MARKER' 'INTEND'")
		}
		integer = now
	}
	for j, c := range f.Columns {
		mark(c.Integer)
		if c.Cost != 0 || start[j] == start[j+1] {
			writeEntry(p, c.Name, objectiveName, c.Cost*f.Sense.Sign())
		}
		for _, e := range entries[start[j]:start[j+1]] {
			writeEntry(p, c.Name, f.Rows[e.row].Name, e.coef)
		}
	}
	mark(false)
}

type entry struct {
	row  int
	coef float64
}

// transposed returns the matrix by columns: those of column j are entries[start[j]:start[j+1]].
func (f *File) transposed() (start []int, entries []entry) {
	next := make([]int, len(f.Columns)+2)
	for _, r := range f.Rows {
		for _, t := range r.Terms {
			next[t.Var+2]++
		}
	}
	for j := 2; j < len(next); j++ {
		next[j] += next[j-1]
	}
	entries = make([]entry, next[len(next)-1])
	for i, r := range f.Rows {
		for _, t := range r.Terms {
			entries[next[t.Var+1]] = entry{i, t.Coef}
			next[t.Var+1]++
		}
	}
	return next, entries
}

func writeEntry(p *printer, first, second string, value float64) {
	p.text(" ", first, " ", second, " ")
	p.number(value)
	p.line()
}

// writeMPSBounds states both bounds, the lower first, since readers' defaults differ.
func writeMPSBounds(p *printer, c models.Column) {
	noLower, noUpper := math.IsInf(c.Lower, -1), math.IsInf(c.Upper, 1)
	switch {
	case c.Lower == c.Upper:
		writeEntry(p, "FX "+boundSetName, c.Name, c.Lower)
		return
	case noLower && noUpper:
		p.line(" FR ", boundSetName, " ", c.Name)
		return
	case noLower:
		p.line(" MI ", boundSetName, " ", c.Name)
	default:
		writeEntry(p, "LO "+boundSetName, c.Name, c.Lower)
	}
	if noUpper {
		p.line(" PL ", boundSetName, " ", c.Name)
	} else {
		writeEntry(p, "UP "+boundSetName, c.Name, c.Upper)
	}
}
