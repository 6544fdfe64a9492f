package mibs

import (
	"cmp"
	"fmt"
	"math"

	"bilc/internal/base/numeric"
	"bilc/lang"
	"bilc/models"
)

// ReadLP is Read for an LP file, of which HiGHS has made a MIP.
func ReadLP(lpFile *lang.Source, mip *models.MIP, auxFile *lang.Source) (*models.Bilevel, lang.Diagnostics) {
	m, faults := catch(func() *mps {
		rejectMisreadings(lpFile)
		return fromMIP(mip, lang.Place{Source: lpFile})
	})
	return withAuxiliary(m, faults, auxFile)
}

func fromMIP(mip *models.MIP, file lang.Place) *mps {
	m := &mps{
		format: "LP", sense: mip.Sense, constant: mip.Offset, objective: word{Place: file},
		columnIndex: map[string]int{}, rowIndex: map[string]int{},
	}
	if len(mip.Columns) == 0 {
		panic(m.objective.errorf("the file has no columns").WithHint("an LP file starts with Minimize or Maximize, and ends with End"))
	}
	m.requireFinite(mip.Offset)
	if m.sense == models.Maximize {
		m.warnings = append(m.warnings, m.objective.warnf("this objective is maximised, as the file says; MibS would minimise it"))
	}
	for j, c := range mip.Columns {
		m.requireFinite(c.Cost)
		m.columnIndex[c.Name] = j
		m.columns = append(m.columns, column{name: word{c.Name, file}, cost: c.Cost, lower: c.Lower, upper: c.Upper, integer: c.Integer})
	}
	for i, r := range mip.Rows {
		converted := row{name: word{cmp.Or(r.Name, fmt.Sprint("row", i)), file}, kind: "E", rhs: r.Lower, terms: r.Terms}
		if _, repeated := m.rowIndex[converted.name.text]; repeated {
			panic(converted.name.errorf("the row %s is declared twice", converted.name))
		}
		for _, term := range r.Terms {
			m.requireFinite(term.Coef)
		}
		switch {
		case math.IsInf(r.Lower, -1):
			converted.kind, converted.rhs = "L", r.Upper
		case r.Lower != r.Upper:
			converted.kind, converted.ranged, converted.spread = "G", true, r.Upper-r.Lower
		}
		m.rowIndex[converted.name.text] = i
		m.rows = append(m.rows, converted)
	}
	return m
}

func (m *mps) requireFinite(coefficient float64) {
	if !numeric.IsFinite(coefficient) {
		panic(m.objective.errorf("a coefficient is %v, and must be a finite number", coefficient).
			WithHint("HiGHS's reader takes a name that starts with inf or nan for a number"))
	}
}
