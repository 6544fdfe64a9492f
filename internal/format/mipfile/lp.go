package mipfile

import (
	"math"
	"slices"

	"bilc/models"
)

func (f *File) writeLP(p *printer) {
	for _, text := range f.comment {
		p.comment(`\`, text)
	}
	if f.Sense == models.Maximize {
		p.line("Maximize")
	} else {
		p.line("Minimize")
	}
	f.writeSum(p, objectiveName, f.objectiveTerms())
	f.writeLPProducts(p, f.extras.Objective, 2, " / 2")
	p.line()
	p.line("Subject To")
	for _, r := range f.Rows {
		f.writeSum(p, r.Name, r.Terms)
		f.writeLPProducts(p, f.productsOf(r), 1, "")
		p.wrap(len(" <= 0"))
		p.text(relations[r.Kind])
		p.number(r.Side)
		p.line()
	}
	p.line("Bounds")
	for _, c := range f.Columns {
		writeLPBounds(p, c)
	}
	f.writeGenerals(p)
	f.writeLPSets(p)
	p.line("End")
}

// objectiveTerms has a cost of 0 for each column that is in no row, since readers must meet it somewhere.
func (f *File) objectiveTerms() []models.Term {
	inRow := f.inRows()
	var terms []models.Term
	for j, c := range f.Columns {
		if c.Cost != 0 || !inRow[j] {
			terms = append(terms, models.Term{Var: j, Coef: c.Cost})
		}
	}
	return terms
}

func (f *File) writeSum(p *printer, name string, terms []models.Term) {
	p.text(" ", name, ":")
	if len(terms) == 0 {
		terms = []models.Term{{}} // GLPK rejects an empty sum
	}
	for k, t := range terms {
		column := f.Columns[t.Var].Name
		if k > 0 {
			p.wrap(len(" + 1 ") + len(column))
		}
		if t.Coef < 0 {
			p.text(" - ")
		} else {
			p.text(" + ")
		}
		p.number(math.Abs(t.Coef))
		p.text(" ", column)
	}
}

var relations = map[byte]string{'L': " <= ", 'G': " >= ", 'E': " = "}

func writeLPBounds(p *printer, c models.Column) {
	p.text(" ")
	switch {
	case c.Lower == c.Upper:
		p.text(c.Name, " = ")
		p.number(c.Lower)
	case math.IsInf(c.Lower, -1) && math.IsInf(c.Upper, 1):
		p.text(c.Name, " free")
	default:
		p.number(c.Lower)
		p.text(" <= ", c.Name, " <= ")
		p.number(c.Upper)
	}
	p.line()
}

// writeGenerals lists binaries too: readers disagree on a bounded column under Binaries.
func (f *File) writeGenerals(p *printer) {
	if slices.ContainsFunc(f.Columns, func(c models.Column) bool { return c.Integer }) {
		p.line("Generals")
	}
	for _, c := range f.Columns {
		if c.Integer {
			p.line(" ", c.Name)
		}
	}
}
