package master

import (
	"context"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// mostSubsets is the most sets of a follower's rows and bounds that are tried as bases.
const mostSubsets = 200_000

// closeDisjunctions turns each disjunction into a binary column and big-M rows, so that the MIP alone is exact.
// Every M is proven; where one can't be, it gives a refusal.
func (m *Master) closeDisjunctions(ctx context.Context, o *oracle.Oracle) error {
	if len(m.Disjunctions) == 0 {
		return nil
	}
	for i := range m.Followers {
		m.boundMultipliers(i)
	}
	for _, d := range m.Disjunctions {
		choice := m.MIP.AddColumn(models.Column{Name: "uses_" + m.MIP.Columns[d[0].Column].Name, Upper: 1, Integer: true})
		for side, l := range d {
			// The first limit holds where the binary is 0, and the second where it is 1.
			away := models.Expr{Const: float64(side), Terms: []models.Term{linear.Term(float64(1-2*side), choice)}}
			if err := m.imposeUnless(ctx, o, l, away); err != nil {
				return err
			}
		}
	}
	m.Disjunctions = nil
	return nil
}

// imposeUnless makes a limit hold wherever away is 0.
func (m *Master) imposeUnless(ctx context.Context, o *oracle.Oracle, l tree.Limit, away models.Expr) (err error) {
	column := m.MIP.Columns[l.Column]
	for _, sign := range []float64{1, -1} {
		bound, most := l.Scale(sign).Upper, numeric.Interval{Lower: column.Lower, Upper: column.Upper}.Scale(sign).Upper
		if most <= bound {
			continue
		}
		if math.IsInf(most, 1) {
			if most, err = m.most(ctx, o, []models.Term{linear.Term(sign, l.Column)}); err != nil {
				return err
			}
		}
		if math.IsInf(most, 1) {
			return &models.Refusal{
				Span:    m.Program.Leader.Label.Decl.Span,
				Message: fmt.Sprintf("there is no exact MIP to write, because it would need a bound on %s, and none can be proven", column.Name),
				Hint:    "`bilc solve` needs none, and bounds on every variable may give one",
			}
		}
		reach := math.Max(0, most-bound)
		m.MIP.AddRow(linear.AtMost("pair_"+column.Name, bound+reach*away.Const, linear.Append([]models.Term{linear.Term(sign, l.Column)}, away.Terms, -reach)...))
	}
	return nil
}

// boundMultipliers bounds a follower's dual variables by their values at the dual's vertices, one of which is always optimal.
func (m *Master) boundMultipliers(follower int) {
	f := &m.Followers[follower]
	v := vertices{first: f.First}
	for _, mu := range m.multipliers {
		if mu.follower == follower {
			v.multipliers = append(v.multipliers, mu)
		}
	}
	for _, cost := range f.Cost {
		v.costs = append(v.costs, m.Range(cost))
	}
	v.most = make([]float64, len(v.multipliers))
	if !v.boundByBases() {
		most, ok := m.MostNetworkDual(f)
		if !ok {
			return
		}
		for k, mu := range v.multipliers {
			v.most[k] = most / math.Abs(mu.own[0].Coef)
		}
	}
	for k, mu := range v.multipliers {
		most := numeric.Shortest(v.most[k]*(1+numeric.Feasible), numeric.Feasible*v.most[k])
		column := &m.MIP.Columns[mu.column]
		column.Lower, column.Upper = math.Max(column.Lower, -most), most
	}
}

// vertices finds the greatest size of each multiplier over the vertices of a follower's dual.
type vertices struct {
	first       int
	multipliers []multiplier
	costs       []numeric.Interval
	most        []float64
	rank, tried int
}

// A reduced row is a combination of a basis's rows that is 1 at its pivot and 0 at the other pivots. Its
// cells are the coefficients of the variables, and then its multiple of each multiplier's row.
type reduced struct {
	pivot int
	cells []float64
}

// boundByBases reports false if there are too many.
func (v *vertices) boundByBases() bool {
	if len(v.costs)*len(v.multipliers) > mostSubsets/100 {
		return false
	}
	var basis []reduced
	for k := range v.multipliers {
		if larger := v.with(basis, k); larger != nil {
			basis = larger
		}
	}
	v.rank = len(basis)
	v.extend(nil, 0)
	return v.tried <= mostSubsets
}

func (v *vertices) extend(basis []reduced, from int) {
	if len(basis) == v.rank {
		v.record(basis)
		return
	}
	for k := from; k+v.rank-len(basis) <= len(v.multipliers) && v.tried <= mostSubsets; k++ {
		v.tried++
		if larger := v.with(basis, k); larger != nil {
			v.extend(larger, k+1)
		}
	}
}

// with adds a multiplier's row to a basis by Gauss-Jordan elimination, or returns nil if it depends on the others.
func (v *vertices) with(basis []reduced, k int) []reduced {
	n := len(v.costs)
	row := reduced{cells: make([]float64, n+len(v.multipliers))}
	row.cells[n+k] = 1
	for _, t := range v.multipliers[k].own {
		row.cells[t.Var-v.first] = t.Coef
	}
	for _, earlier := range basis {
		row = row.less(earlier)
	}
	for j, cell := range row.cells[:n] {
		if math.Abs(cell) > math.Abs(row.cells[row.pivot]) {
			row.pivot = j
		}
	}
	divisor := row.cells[row.pivot]
	if divisor == 0 {
		return nil
	}
	for j := range row.cells {
		row.cells[j] /= divisor
	}
	larger := make([]reduced, 0, len(basis)+1)
	for _, earlier := range basis {
		larger = append(larger, earlier.less(row))
	}
	return append(larger, row)
}

// less takes off the multiple of another row that leaves 0 at its pivot. What cancels but for round-off becomes 0.
func (r reduced) less(other reduced) reduced {
	factor := r.cells[other.pivot]
	if factor == 0 {
		return r
	}
	r.cells = slices.Clone(r.cells)
	for j, cell := range other.cells {
		r.cells[j] -= factor * cell
		if math.Abs(r.cells[j]) <= 100*numeric.Exact*math.Abs(factor*cell) {
			r.cells[j] = 0
		}
	}
	return r
}

// record notes a basis's multipliers, unless one that must not be negative always is.
func (v *vertices) record(basis []reduced) {
	spans := make([]numeric.Interval, len(v.multipliers))
	for k, mu := range v.multipliers {
		size := 0.0
		for _, row := range basis {
			part := v.costs[row.pivot].Scale(row.cells[len(v.costs)+k])
			spans[k], size = spans[k].Plus(part), size+math.Abs(part.Upper)
		}
		if !mu.free && spans[k].Upper < -numeric.Feasible*size {
			return
		}
	}
	for k, mu := range v.multipliers {
		v.most[k] = math.Max(v.most[k], spans[k].Upper)
		if mu.free {
			v.most[k] = math.Max(v.most[k], -spans[k].Lower)
		}
	}
}
