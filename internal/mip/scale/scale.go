// Package scale restates a MIP in units that suit a solver's absolute tolerances.
//
// Rows, continuous columns and the objective are multiplied by powers of two, which loses no digit, so
// that their values come to a few hundred. What is already between 1 and 16,000 keeps its units.
package scale

import (
	"math"
	"slices"

	"bilc/internal/base/numeric"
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
	neglected  []neglect
}

const (
	infinite = 1e20  // to HiGHS and SCIP
	dropped  = 1e-9  // the largest coefficient that they ignore
	roundOff = 1e-12 // relative
	// slack is by how much bounds may cross, or a row with no terms miss 0.
	slack = 1e-9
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
			c.Lower, c.Upper = numeric.WholeBounds(c.Lower, c.Upper)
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
			m.Contradictory = m.Contradictory || r.Lower > slack || r.Upper < -slack
		} else if !m.setBounds(&scaled.Lower, &scaled.Upper, r.Lower*factor, r.Upper*factor) {
			return hugeBound(rowName(mip, i), r.Lower, r.Upper)
		}
	}
	return nil
}

// setBounds stores a pair of scaled bounds, and reports whether a solver would read them rightly.
func (m *Model) setBounds(toLower, toUpper *float64, lower, upper float64) bool {
	switch {
	case math.IsInf(lower, 1) || math.IsInf(upper, -1) || lower-upper > slack*max(1, math.Abs(lower)):
		m.Contradictory = true
	case lower > upper:
		lower = upper
	}
	*toLower, *toUpper = lower, upper
	return largestFinite(lower, upper) < infinite
}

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

// Sizes gives each column a power of two near its typical value: 1 if it is an integer.
func Sizes(mip *models.MIP) []float64 {
	sizes := estimate(mip).column
	for j, size := range sizes {
		sizes[j] = 1
		if !mip.Columns[j].Integer && !math.IsNaN(size) {
			sizes[j] = power(math.Round(size))
		}
	}
	return sizes
}

// Lopsided reports whether a MIP has terms so far apart in size that a solver's tolerances can't be trusted with it.
// It names the worst row, or -1 for the objective.
func Lopsided(mip *models.MIP) (row int, lopsided bool) {
	const widest = 1e6
	sizes, worst := Sizes(mip), widest
	measure := func(i int, terms []models.Term) {
		least, most := math.Inf(1), 0.0
		for _, t := range terms {
			if c := &mip.Columns[t.Var]; t.Coef != 0 && c.Lower < c.Upper {
				size := math.Abs(t.Coef) * sizes[t.Var]
				least, most = min(least, size), max(most, size)
			}
		}
		if most > worst*least {
			row, worst, lopsided = i, most/least, true
		}
	}
	var objective []models.Term
	for j, c := range mip.Columns {
		objective = append(objective, models.Term{Var: j, Coef: c.Cost})
	}
	// Penalties in an objective are common, and only meet a solver's tighter tolerance on costs.
	const penalty = 1e3
	worst *= penalty
	measure(-1, objective)
	worst /= penalty
	for i, r := range mip.Rows {
		measure(i, r.Terms)
	}
	return row, lopsided
}
