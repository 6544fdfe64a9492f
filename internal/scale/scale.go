// Package scale restates a MIP in units that suit a solver's absolute tolerances.
//
// Rows, continuous columns and the objective are multiplied by powers of two, which loses no digit, so
// that their values come to a few hundred. What is already between 1 and 16,000 keeps its units.
package scale

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/engine"
	"bilc/models"
)

// A Model is the scaled copy of a MIP that may change. The zero Model is ready for Update.
type Model struct {
	MIP models.MIP
	// Units turn a scaled column's value into the original's.
	Units []float64
	// RowFactors and ObjectiveFactor turn the original's values into scaled ones.
	RowFactors      []float64
	ObjectiveFactor float64
	// Contradictory says that some bound or empty row can't hold. MIP is then not fit for a solver.
	Contradictory bool

	sizes      *sizes
	fittedRows int // the number of rows that the sizes were estimated from
	// neglected maps a column with a term left out to the largest magnitude that it could then take.
	neglected map[int]float64
}

const (
	infinite = 1e20  // to HiGHS and SCIP
	dropped  = 1e-9  // the largest coefficient that they ignore
	roundOff = 1e-12 // relative
	// emptySlack is by how much a row with no terms may miss 0.
	emptySlack = 1e-9
	// drift is the factor by which a column's best unit may move before the copy is made anew.
	drift = 64
)

// Update brings the copy up to date with a MIP, which may differ from the last in its bounds and costs
// and by columns and rows at the end. It reports whether the copy has changed in other ways too.
// After an error the Model is as new.
func (m *Model) Update(mip *models.MIP) (remade bool, err error) {
	if err = m.validate(mip); err == nil {
		remade = m.updateUnits(mip)
		m.Contradictory = false
		if err = m.updateColumns(mip); err == nil {
			err = m.updateRows(mip)
		}
	}
	if err != nil {
		*m = Model{}
		return true, err
	}
	return remade, nil
}

// validate checks the rows that are new, and all bounds and costs.
func (m *Model) validate(mip *models.MIP) error {
	if !finite(mip.Offset) {
		return fmt.Errorf("the objective's constant is %g", mip.Offset)
	}
	for j := range mip.Columns {
		if c := &mip.Columns[j]; !finite(c.Cost) || math.IsNaN(c.Lower) || math.IsNaN(c.Upper) {
			return fmt.Errorf("%s has cost %g and bounds %g and %g", columnName(mip, j), c.Cost, c.Lower, c.Upper)
		}
	}
	for i := range mip.Rows {
		if r := &mip.Rows[i]; math.IsNaN(r.Lower) || math.IsNaN(r.Upper) {
			return fmt.Errorf("%s has bounds %g and %g", rowName(mip, i), r.Lower, r.Upper)
		}
	}
	for i := len(m.MIP.Rows); i < len(mip.Rows); i++ {
		for _, t := range mip.Rows[i].Terms {
			if !finite(t.Coef) {
				return fmt.Errorf("%s has the coefficient %g on %s", rowName(mip, i), t.Coef, columnName(mip, t.Var))
			}
		}
	}
	return nil
}

// updateUnits gives each new column its unit. It empties the copy if old units no longer fit.
func (m *Model) updateUnits(mip *models.MIP) (remade bool) {
	remade = m.sizes == nil || m.neglectIsStale(mip)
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
		if largestFinite(old.Lower, old.Upper) == 0 && largestFinite(mip.Rows[i].Lower, mip.Rows[i].Upper) != 0 {
			return true
		}
	}
	for j, old := range m.MIP.Columns {
		c := mip.Columns[j]
		if len(m.sizes.uses) > j && len(m.sizes.uses[j]) == 0 && !c.Integer && largestFinite(old.Lower, old.Upper) == 0 &&
			largestFinite(c.Lower, c.Upper) != 0 {
			return true
		}
	}
	return len(mip.Rows) > len(m.MIP.Rows)
}

func (m *Model) neglectIsStale(mip *models.MIP) bool {
	for j, reach := range m.neglected {
		if c := mip.Columns[j]; max(-c.Lower, c.Upper) > reach {
			return true
		}
	}
	return false
}

func (m *Model) updateColumns(mip *models.MIP) error {
	if m.ObjectiveFactor == 0 || m.costsChanged(mip) {
		m.ObjectiveFactor = m.objectiveFactor(mip)
	}
	m.MIP.Sense, m.MIP.Offset = mip.Sense, mip.Offset*m.ObjectiveFactor
	m.MIP.Columns = append(m.MIP.Columns[:0], mip.Columns...)
	for j := range m.MIP.Columns {
		c, unit := &m.MIP.Columns[j], m.Units[j]
		c.Cost *= unit * m.ObjectiveFactor
		if c.Integer {
			c.Lower, c.Upper = engine.WholeBounds(c.Lower, c.Upper)
		}
		if !m.setBounds(&c.Lower, &c.Upper, c.Lower/unit, c.Upper/unit) {
			return hugeBound(columnName(mip, j), mip.Columns[j].Lower, mip.Columns[j].Upper)
		}
	}
	return nil
}

func (m *Model) costsChanged(mip *models.MIP) bool {
	for j := range m.MIP.Columns {
		if m.MIP.Columns[j].Cost != mip.Columns[j].Cost*m.Units[j]*m.ObjectiveFactor {
			return true
		}
	}
	return len(mip.Columns) > len(m.MIP.Columns)
}

func (m *Model) updateRows(mip *models.MIP) error {
	m.MIP.Rows = slices.Grow(m.MIP.Rows, len(mip.Rows)-len(m.MIP.Rows))
	for i := range mip.Rows {
		if i == len(m.MIP.Rows) {
			if err := m.addRow(mip, i); err != nil {
				return err
			}
		}
		r, scaled, factor := &mip.Rows[i], &m.MIP.Rows[i], m.RowFactors[i]
		if len(scaled.Terms) == 0 {
			m.Contradictory = m.Contradictory || r.Lower > emptySlack || r.Upper < -emptySlack
		} else if !m.setBounds(&scaled.Lower, &scaled.Upper, r.Lower*factor, r.Upper*factor) {
			return hugeBound(rowName(mip, i), r.Lower, r.Upper)
		}
	}
	return nil
}

// setBounds stores a pair of scaled bounds, and reports whether a solver would read them rightly.
func (m *Model) setBounds(toLower, toUpper *float64, lower, upper float64) bool {
	switch {
	case math.IsInf(lower, 1) || math.IsInf(upper, -1) || lower-upper > roundOff*max(1, math.Abs(lower)):
		m.Contradictory = true
	case lower > upper:
		lower = upper
	}
	*toLower, *toUpper = lower, upper
	return largestFinite(lower, upper) < infinite
}

func (m *Model) addRow(mip *models.MIP, i int) error {
	r := mip.Rows[i]
	r.Terms = m.significant(mip, r)
	factor := 1.0
	if len(r.Terms) > 0 {
		factor = m.rowFactor(r)
	}
	for k, t := range r.Terms {
		r.Terms[k].Coef *= m.Units[t.Var] * factor
		if math.Abs(r.Terms[k].Coef) <= dropped {
			return fmt.Errorf("%s has the coefficient %g on %s, so small beside its others that a solver would drop it\n"+
				"  hint: remove the term, or bound the variable", rowName(mip, i), t.Coef, columnName(mip, t.Var))
		}
	}
	m.MIP.AddRow(models.Row{Name: r.Name, Lower: math.Inf(-1), Upper: math.Inf(1), Terms: r.Terms})
	m.RowFactors = append(m.RowFactors, factor)
	return nil
}

// significant copies a row's terms, but for zeros and those that their column's bounds keep below round-off.
func (m *Model) significant(mip *models.MIP, r models.Row) []models.Term {
	noise := 0.0
	terms := make([]models.Term, 0, len(r.Terms))
	if s := m.spreadOf(slices.DeleteFunc(append(terms, r.Terms...), isZero)); s.greatestTerm-s.leastCoefficient > -leastCoefficient {
		m.sizes.ofRow(models.Row{Terms: r.Terms})
		noise = roundOff * math.Exp2(m.sizes.samples[len(m.sizes.samples)/2])
		if side := largestFinite(r.Lower, r.Upper); side > 0 {
			noise = min(noise, roundOff*side)
		}
	}
	for _, t := range r.Terms {
		reach := max(-mip.Columns[t.Var].Lower, mip.Columns[t.Var].Upper)
		switch {
		case isZero(t):
		case math.Abs(t.Coef)*reach < noise:
			if m.neglected == nil {
				m.neglected = map[int]float64{}
			}
			if old, ok := m.neglected[t.Var]; !ok || noise/math.Abs(t.Coef) < old {
				m.neglected[t.Var] = noise / math.Abs(t.Coef)
			}
		default:
			terms = append(terms, t)
		}
	}
	return terms
}

func isZero(t models.Term) bool { return t.Coef == 0 }

// Point returns a point in scaled units.
func (m *Model) Point(original []float64) []float64 {
	point := make([]float64, len(original))
	for j, value := range original {
		point[j] = value / m.Units[j]
	}
	return point
}

// Restore turns a solver's point, in place, into the original's: within its bounds, and whole where it must be.
func (m *Model) Restore(point []float64) []float64 {
	for j, value := range point {
		c := &m.MIP.Columns[j]
		if c.Integer {
			value = math.Round(value)
		}
		point[j] = min(max(value, c.Lower), c.Upper)*m.Units[j] + 0
	}
	return point
}

// RestoreDuals turns a solver's duals, in place, into the original's.
func (m *Model) RestoreDuals(duals []float64) []float64 {
	for i := range duals {
		duals[i] *= m.RowFactors[i] / m.ObjectiveFactor
	}
	return duals
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

func hugeBound(name string, lower, upper float64) error {
	return fmt.Errorf("%s has a bound of size %g, which a solver would take for infinity\n"+
		"  hint: give a smaller bound, or none", name, largestFinite(lower, upper))
}

func columnName(mip *models.MIP, j int) string { return describe("column", mip.Columns[j].Name, j) }
func rowName(mip *models.MIP, i int) string    { return describe("row", mip.Rows[i].Name, i) }

func describe(kind, name string, index int) string {
	if name == "" {
		return fmt.Sprintf("%s %d", kind, index+1)
	}
	return kind + " " + name
}
