package scale

import (
	"fmt"
	"math"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// validate checks the rows that are new, and all bounds and costs.
func (m *Model) validate(mip *models.MIP) error {
	if !numeric.IsFinite(mip.Offset) {
		return fmt.Errorf("the objective's constant is %g", mip.Offset)
	}
	for j := range mip.Columns {
		if c := &mip.Columns[j]; !numeric.IsFinite(c.Cost) || math.IsNaN(c.Lower) || math.IsNaN(c.Upper) {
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
			if !numeric.IsFinite(t.Coef) {
				return fmt.Errorf("%s has the coefficient %g on %s", rowName(mip, i), t.Coef, columnName(mip, t.Var))
			}
		}
	}
	return nil
}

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
