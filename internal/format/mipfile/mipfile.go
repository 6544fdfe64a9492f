// Package mipfile writes a MIP as CPLEX-LP or free MPS, in the part of each format that CPLEX, Xpress,
// Gurobi, HiGHS, SCIP, CBC and GLPK all read alike. Outside that part they read different models, and
// mostly say nothing of it; docs/solvers.md lists the rules.
package mipfile

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/memory"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Format is a kind of file, spelt as its ending.
type Format string

// The formats.
const (
	LP  Format = ".lp"
	MPS Format = ".mps"
)

// FormatOf goes by a path's ending.
func FormatOf(path string) (Format, bool) {
	format := Format(strings.ToLower(filepath.Ext(path)))
	return format, format == LP || format == MPS
}

// A File is a MIP that is ready to be written. Both formats get the same columns, rows and names.
type File struct {
	// Columns are the MIP's own, in order and renamed, and then one for the objective's constant if need be.
	Columns []models.Column
	Rows    []Row
	Sense   models.Sense
	// Warnings are about numbers that some solvers will read as 0.
	Warnings []string

	names   *namer
	name    string
	comment []string

	extras   Extras
	setNames []string
}

// A Row has one side. A MIP's row with two becomes two Rows, and one with none is left out.
type Row struct {
	Name   string
	Source int  // the MIP's row, or -1
	Kind   byte // 'L', 'G' or 'E', as in MPS
	Side   float64
	Terms  []models.Term
}

const hugeCoefficient = 1e15 // HiGHS rejects it

// New lays a MIP out, or says which of its numbers no file can carry. The File shares the MIP's terms.
func New(mip *models.MIP) (*File, error) {
	const bytesEach = 200 // for a column or a row, with its name
	if err := memory.Reserve(bytesEach * int64(len(mip.Columns)+len(mip.Rows))); err != nil {
		return nil, err
	}
	f := &File{name: clean(mip.Name, "model"), comment: mip.Comment, Sense: mip.Sense}
	f.names = newNamer(len(mip.Columns) + len(mip.Rows))
	if err := f.addColumns(mip); err != nil {
		return nil, err
	}
	if err := f.addRows(mip); err != nil {
		return nil, err
	}
	f.uncrossBounds()
	if len(f.Rows) == 0 { // GLPK rejects an LP file without one
		f.Rows = append(f.Rows, Row{Name: f.names.unique("_none"), Source: -1, Kind: 'G'})
	}
	return f, nil
}

// PutColumnsInRows gives each column that is in no row one that changes nothing, since Xpress may drop such a
// column with its cost. The row repeats a bound, or equates a free column with a new one.
func (f *File) PutColumnsInRows() {
	for j, inRow := range f.inRows() {
		if inRow {
			continue
		}
		c := f.Columns[j]
		row := Row{Name: f.names.unique(c.Name), Source: -1, Kind: 'G', Side: c.Lower, Terms: []models.Term{{Var: j, Coef: 1}}}
		switch {
		case !math.IsInf(c.Lower, 0):
		case !math.IsInf(c.Upper, 0):
			row.Kind, row.Side = 'L', c.Upper
		default:
			row.Kind, row.Side, row.Terms = 'E', 0, append(row.Terms, models.Term{Var: len(f.Columns), Coef: -1})
			f.Columns = append(f.Columns, models.Column{Name: f.names.unique(c.Name), Lower: c.Lower, Upper: c.Upper})
		}
		f.Rows = append(f.Rows, row)
	}
}

// inRows tells of each column whether some row has it.
func (f *File) inRows() []bool {
	inRow := make([]bool, len(f.Columns))
	for _, r := range f.Rows {
		for _, t := range r.Terms {
			inRow[t.Var] = true
		}
	}
	return inRow
}

// Write streams the file. An MPS file always minimises, so the costs of a maximisation are negated there.
func (f *File) Write(w io.Writer, format Format) error {
	out := &printer{Writer: bufio.NewWriterSize(w, 1<<16)}
	if format == MPS {
		f.writeMPS(out)
	} else {
		f.writeLP(out)
	}
	return out.Flush()
}

func (f *File) addColumns(mip *models.MIP) error {
	f.Columns = append(make([]models.Column, 0, len(mip.Columns)+1), mip.Columns...)
	for j := range f.Columns {
		c := &f.Columns[j]
		c.Name = f.names.name(c.Name, "x", j)
		if c.Integer {
			c.Lower, c.Upper = numeric.WholeBounds(c.Lower, c.Upper)
		}
		if err := checkBounds(c.Name, c.Lower, c.Upper); err != nil {
			return err
		}
		if !(math.Abs(c.Cost) < hugeCoefficient) {
			return unwritable("the objective has the coefficient %g on %s", c.Cost, c.Name)
		}
	}
	if !(math.Abs(mip.Offset) < hugeCoefficient) {
		return unwritable("the objective has the constant %g", mip.Offset)
	}
	// Solvers disagree on the sign of a constant that is written as such, or drop it.
	if mip.Offset != 0 || len(f.Columns) == 0 {
		f.Columns = append(f.Columns, models.Column{Name: constantName, Lower: 1, Upper: 1, Cost: mip.Offset})
	}
	return nil
}

func (f *File) addRows(mip *models.MIP) error {
	f.Rows = make([]Row, 0, len(mip.Rows))
	lastRow := make([]int, len(f.Columns))
	tiny := 0
	for i, r := range mip.Rows {
		if math.IsInf(r.Lower, -1) && math.IsInf(r.Upper, 1) {
			continue
		}
		row := Row{Name: f.names.name(r.Name, "r", i), Source: i, Terms: merged(r.Terms, lastRow, i+1)}
		if err := checkBounds(row.Name, r.Lower, r.Upper); err != nil {
			return err
		}
		for _, t := range row.Terms {
			switch size := math.Abs(t.Coef); {
			case !(size < hugeCoefficient):
				return unwritable("%s has the coefficient %g on %s", row.Name, t.Coef, f.Columns[t.Var].Name)
			case size <= numeric.Negligible:
				tiny++
				if tiny == 1 {
					f.Warnings = append(f.Warnings, fmt.Sprintf("%s has the coefficient %g on %s, which HiGHS and SCIP will read as 0; "+
						"state the data in other units", row.Name, t.Coef, f.Columns[t.Var].Name))
				}
			}
		}
		f.addSides(row, r.Lower, r.Upper)
	}
	if tiny > 1 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("%d coefficients in all are that small", tiny))
	}
	return nil
}

// merged returns terms with no zero and no column twice. It marks their columns with a number new to marks.
func merged(terms []models.Term, marks []int, mark int) []models.Term {
	for _, t := range terms {
		if t.Coef == 0 || marks[t.Var] == mark {
			return models.MergeTerms(slices.Clone(terms))
		}
		marks[t.Var] = mark
	}
	return terms
}

func (f *File) addSides(row Row, lower, upper float64) {
	switch {
	case lower == upper:
		row.Kind, row.Side = 'E', lower
	case math.IsInf(upper, 1):
		row.Kind, row.Side = 'G', lower
	case math.IsInf(lower, -1):
		row.Kind, row.Side = 'L', upper
	default:
		row.Kind, row.Side = 'G', lower
		f.Rows = append(f.Rows, row)
		row.Name, row.Kind, row.Side = f.names.unique(row.Name), 'L', upper
	}
	f.Rows = append(f.Rows, row)
}

// uncrossBounds moves an upper bound that is below its lower one into a row. CBC would reject the file.
func (f *File) uncrossBounds() {
	for j := range f.Columns {
		if c := &f.Columns[j]; c.Lower > c.Upper {
			f.Rows = append(f.Rows, Row{Name: f.names.unique(c.Name), Source: -1, Kind: 'L', Side: c.Upper, Terms: []models.Term{{Var: j, Coef: 1}}})
			c.Upper = c.Lower
		}
	}
}

func checkBounds(name string, lower, upper float64) error {
	if !(math.Abs(lower) < numeric.Infinite) && !math.IsInf(lower, -1) {
		return unwritable("%s has the lower bound %g", name, lower)
	}
	if !(math.Abs(upper) < numeric.Infinite) && !math.IsInf(upper, 1) {
		return unwritable("%s has the upper bound %g", name, upper)
	}
	return nil
}

func unwritable(format string, args ...any) error {
	return fmt.Errorf(format+", which solvers would not read alike\n"+
		"  hint: keep coefficients below 1e15 and bounds below 1e20: use larger units, or leave a bound out", args...)
}
