package mipfile

import (
	"math"
	"strconv"

	"bilc/models"
)

// Extras go beyond a MIP. CPLEX, Xpress, Gurobi and SCIP read them, and a file that has any is only for those.
type Extras struct {
	// Objective has products of two columns, and Rows has those of each of the MIP's rows, or is nil.
	Objective []models.Monomial
	Rows      [][]models.Monomial
	// Sets are pairs of columns of which at most one isn't 0: special ordered sets of type 1.
	Sets [][2]int
}

// Extend adds extras to the file.
func (f *File) Extend(extras Extras) error {
	for _, products := range append([][]models.Monomial{extras.Objective}, extras.Rows...) {
		for _, m := range products {
			if !(math.Abs(m.Coef) < hugeCoefficient) {
				return unwritable("%s * %s has the coefficient %g", f.Columns[m.Factors[0]].Name, f.Columns[m.Factors[1]].Name, m.Coef)
			}
		}
	}
	f.extras = extras
	for k := range extras.Sets {
		f.setNames = append(f.setNames, f.names.unique("pair"+strconv.Itoa(k+1)))
	}
	return nil
}

func (f *File) productsOf(r Row) []models.Monomial {
	if r.Source < 0 || f.extras.Rows == nil {
		return nil
	}
	return f.extras.Rows[r.Source]
}

// writeLPProducts writes a multiple of the products in brackets, and then the ending.
func (f *File) writeLPProducts(p *printer, products []models.Monomial, factor float64, ending string) {
	for k, m := range products {
		u, v := f.Columns[m.Factors[0]].Name, f.Columns[m.Factors[1]].Name
		p.wrap(len(" + [ + 1  * ") + len(u) + len(v))
		if k == 0 {
			p.text(" + [")
		}
		if m.Coef < 0 {
			p.text(" - ")
		} else {
			p.text(" + ")
		}
		p.number(factor * math.Abs(m.Coef))
		if u == v {
			p.text(" ", u, " ^2")
		} else {
			p.text(" ", u, " * ", v)
		}
	}
	if len(products) > 0 {
		p.text(" ]", ending)
	}
}

func (f *File) writeLPSets(p *printer) {
	if len(f.setNames) > 0 {
		p.line("SOS")
	}
	for k, set := range f.extras.Sets {
		p.line(" ", f.setNames[k], ": S1:: ", f.Columns[set[0]].Name, ":1 ", f.Columns[set[1]].Name, ":2")
	}
}

func (f *File) writeMPSExtras(p *printer) {
	if len(f.setNames) > 0 {
		p.line("SOS")
	}
	for k, set := range f.extras.Sets {
		p.line(" S1 ", f.setNames[k])
		p.line("    ", f.Columns[set[0]].Name, " 1")
		p.line("    ", f.Columns[set[1]].Name, " 2")
	}
	if len(f.extras.Objective) > 0 {
		p.line("QMATRIX")
		f.writeMatrix(p, f.extras.Objective, 2*f.Sense.Sign()) // the objective has half its matrix
	}
	for _, r := range f.Rows {
		if products := f.productsOf(r); len(products) > 0 {
			p.line("QCMATRIX ", r.Name)
			f.writeMatrix(p, products, 1)
		}
	}
}

// writeMatrix writes both triangles.
func (f *File) writeMatrix(p *printer, products []models.Monomial, factor float64) {
	for _, m := range products {
		u, v := f.Columns[m.Factors[0]].Name, f.Columns[m.Factors[1]].Name
		if u == v {
			writeEntry(p, u, v, factor*m.Coef)
		} else {
			writeEntry(p, u, v, factor*m.Coef/2)
			writeEntry(p, v, u, factor*m.Coef/2)
		}
	}
}
