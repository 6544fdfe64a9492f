package scale

import (
	"slices"

	"bilc/models"
)

// drift is the factor by which a column's best unit may move before the copy is made anew.
const drift = 64

// updateUnits gives each new column its unit. It empties the copy if old units no longer fit.
func (m *Model) updateUnits(mip *models.MIP) (remade bool) {
	remade = m.sizes == nil || slices.ContainsFunc(m.neglected, func(n neglect) bool { return !n.holds(mip) })
	if remade || m.hasNews(mip) {
		m.sizes, m.fittedRows = estimate(mip), len(mip.Rows)
		for j, unit := range m.Units {
			ratio := unitOf(mip.Columns[j], m.sizes.column[j]) / unit
			scaled := m.sizes.column[j] - log2(unit)
			remade = remade || (ratio > drift || ratio < 1.0/drift) && shiftFor(scaled) != 0
		}
	}
	if remade {
		*m = Model{sizes: m.sizes, fittedRows: m.fittedRows}
	}
	m.sizes.mip = mip
	for j := len(m.Units); j < len(mip.Columns); j++ {
		if j == len(m.sizes.column) {
			m.sizes.column = append(m.sizes.column, integerSize(mip.Columns[j]))
		}
		m.Units = append(m.Units, unitOf(mip.Columns[j], m.sizes.column[j]))
	}
	return remade
}

// hasNews says whether the MIP's changes may tell something new of its columns' sizes.
func (m *Model) hasNews(mip *models.MIP) bool {
	if len(mip.Rows) > 2*m.fittedRows ||
		slices.ContainsFunc(mip.Columns[len(m.Units):], func(c models.Column) bool { return !c.Integer }) {
		return true
	}
	if m.sizes.anchored {
		return false
	}
	for i, old := range m.MIP.Rows {
		if gainsBound(old.Lower, old.Upper, mip.Rows[i].Lower, mip.Rows[i].Upper) && len(old.Terms) > 0 {
			return true
		}
	}
	for j, old := range m.MIP.Columns {
		if gainsBound(old.Lower, old.Upper, mip.Columns[j].Lower, mip.Columns[j].Upper) && !old.Integer {
			return true
		}
	}
	return len(mip.Rows) > len(m.MIP.Rows)
}

// gainsBound says whether a pair of bounds has a size, and had none.
func gainsBound(oldLower, oldUpper, lower, upper float64) bool {
	return largestFinite(oldLower, oldUpper) == 0 && largestFinite(lower, upper) != 0
}
