package backends

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/engine"
	"bilc/models"
)

// hasRay reports whether a MIP with integers has a ray along which its objective improves. It then has no optimum,
// though HiGHS's presolve may find one, or call it infeasible.
func (s *scaledSession) hasRay(ctx context.Context) (bool, error) {
	mip := &s.model.MIP
	improves := func(c models.Column) bool {
		return numeric.Interval{Lower: numeric.Homogeneous(c.Lower), Upper: numeric.Homogeneous(c.Upper)}.Scale(mip.Sense.Sign()*c.Cost).Lower < 0
	}
	if !engine.HasIntegers(mip) || !slices.ContainsFunc(mip.Columns, improves) {
		return false, nil
	}
	cone := rays(mip)
	closeBlocked(cone)
	moves := func(c models.Column) bool {
		return numeric.Interval{Lower: c.Lower, Upper: c.Upper}.Scale(mip.Sense.Sign()*c.Cost).Lower < 0
	}
	if !slices.ContainsFunc(cone.Columns, moves) {
		return false, nil
	}
	ray, err := s.solveApart(ctx, cone, engine.Options{Strict: true})
	return err == nil && ray.Status == engine.Optimal && isImprovingRay(cone, ray.Point), err
}

// rays is the LP over the directions, within a box, in which a MIP's points can move for ever.
func rays(mip *models.MIP) *models.MIP {
	const box = 1024
	cone := &models.MIP{Sense: mip.Sense}
	for _, c := range mip.Columns {
		cone.AddColumn(models.Column{Cost: c.Cost, Lower: max(numeric.Homogeneous(c.Lower), -box), Upper: min(numeric.Homogeneous(c.Upper), box)})
	}
	for _, r := range mip.Rows {
		cone.AddRow(models.Row{Lower: numeric.Homogeneous(r.Lower), Upper: numeric.Homogeneous(r.Upper), Terms: r.Terms})
	}
	return cone
}

// closeBlocked takes from a cone's columns the directions that a single row rules out. That spares most MIPs the LP.
func closeBlocked(cone *models.MIP) {
	const passes = 3
	for range passes {
		for _, row := range cone.Rows {
			if row.Upper == 0 {
				closeSide(cone.Columns, row.Terms, 1)
			}
			if row.Lower == 0 {
				closeSide(cone.Columns, row.Terms, -1)
			}
		}
	}
}

// closeSide applies sign * terms <= 0: a term can rise only if another can fall.
func closeSide(columns []models.Column, terms []models.Term, sign float64) {
	falls := func(t models.Term) bool {
		return sign*t.Coef*columns[t.Var].Lower < 0 || sign*t.Coef*columns[t.Var].Upper < 0
	}
	first := slices.IndexFunc(terms, falls)
	if first >= 0 {
		if slices.ContainsFunc(terms[first+1:], falls) {
			return
		}
		terms = terms[first : first+1]
	}
	for _, t := range terms {
		if rate := sign * t.Coef; rate > 0 {
			columns[t.Var].Upper = 0
		} else if rate < 0 {
			columns[t.Var].Lower = 0
		}
	}
}

// isImprovingRay tells a true ray from one that leans on a solver's tolerance.
func isImprovingRay(cone *models.MIP, ray []float64) bool {
	var objective models.Expr
	for j, c := range cone.Columns {
		ray[j] = min(max(ray[j], c.Lower), c.Upper)
		if math.Abs(ray[j]) < numeric.Tie {
			ray[j] = 0
		}
		objective.Terms = append(objective.Terms, models.Term{Var: j, Coef: cone.Sense.Sign() * c.Cost})
	}
	broken := func(row models.Row) bool {
		sum := models.Expr{Terms: row.Terms}
		value := sum.Value(ray)
		return max(row.Lower-value, value-row.Upper) > numeric.Tie*sum.Magnitude(ray)
	}
	return objective.Value(ray) < -numeric.Proof*objective.Magnitude(ray) && !slices.ContainsFunc(cone.Rows, broken)
}
