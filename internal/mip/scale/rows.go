package scale

import (
	"fmt"
	"math"
	"slices"

	"bilc/models"
)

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
	r.Terms = slices.DeleteFunc(slices.Clone(r.Terms), func(t models.Term) bool { return t.Coef == 0 })
	if s := m.spreadOf(r.Terms); s.greatestTerm-s.leastCoefficient <= -leastCoefficient {
		return r.Terms
	}
	noise := roundOff * math.Exp2(m.sizes.medianTerm(r.Terms))
	if side := largestFinite(r.Lower, r.Upper); side > 0 {
		noise = min(noise, roundOff*side)
	}
	return slices.DeleteFunc(r.Terms, func(t models.Term) bool {
		n := neglect{column: t.Var, reach: noise / math.Abs(t.Coef)}
		if !n.holds(mip) {
			return false
		}
		m.neglected = append(m.neglected, n)
		return true
	})
}

// A neglect records a term that was left out, which is right while its column's magnitude is below reach.
type neglect struct {
	column int
	reach  float64
}

func (n neglect) holds(mip *models.MIP) bool {
	c := &mip.Columns[n.column]
	return max(-c.Lower, c.Upper) < n.reach
}
