package reform

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// UseDuality lets the KKT conditions enforce the optimality of LP followers, but for the linked ones that the
// caller leaves to cuts. It needs the bounds.
func (p *Problem) UseDuality(byCuts func(*Follower) bool) {
	for i := range p.Followers {
		f := &p.Followers[i]
		f.ByDuality = f.Class == LPFollower && (len(f.Links) == 0 || slices.ContainsFunc(f.Objective.Products, p.inexact) || !byCuts(f))
	}
}

// HasBinaryLinks reports whether each of the follower's links is discrete, with at most two values.
func (p *Problem) HasBinaryLinks(f *Follower) bool {
	return !slices.ContainsFunc(f.Links, func(v int) bool { return p.Program.Vars[v].Step == 0 || p.digitCount(v) > 1 })
}

// A multiplier is the dual variable of one side of a follower's row or bound, or of both sides of an equation.
type multiplier struct {
	follower, column int
	own              []models.Term // the follower's part of the row, signed so that the side is a lower one
	free             bool
}

// dualBuilder adds one follower's KKT conditions.
type dualBuilder struct {
	*Master
	follower  int
	gradients [][]models.Term // for each variable, the multipliers' combination of its coefficients
	// objective is at least the dual objective, and equal to it if the follower has no links.
	objective []models.Term
	unlimited bool // the links give the dual objective no such bound
	// branching is false where strong duality alone is exact.
	branching bool
}

// addDuality adds a follower's dual variables, the rows that make them feasible, and a disjunction for each
// complementary pair. No bound on a multiplier is needed. firstRow is the master's copy of its first constraint.
//
// At an optimum the cost equals the dual objective. With links, that is bilinear, and each link is put where the
// dual objective is greatest (Kleinert, Labbé, Plein and Schmidt, 2021).
func (m *Master) addDuality(follower, firstRow int) {
	f := &m.Followers[follower]
	d := dualBuilder{Master: m, follower: follower, gradients: make([][]models.Term, len(f.Cost))}
	d.branching = len(f.Links) > 0 || slices.ContainsFunc(f.Objective.Products, m.inexact)
	for i, c := range f.Constraints {
		column := -1
		if d.branching && c.Lower != c.Upper {
			column = m.giveColumn(firstRow + i)
		}
		d.addSides(m.Program.Qualify(follower, c.Label), c, column)
	}
	for v := f.First; v < f.End; v++ {
		variable := m.Program.Vars[v]
		// The box may exclude a declared bound by round-off alone, and would then rule out the side of a pair.
		if column := &m.MIP.Columns[v]; d.branching && !column.Integer {
			column.Lower, column.Upper = declaredOr(variable.Lower, column.Lower), declaredOr(variable.Upper, column.Upper)
		}
		d.addSides(m.Program.VarName(v), models.Constraint{Expr: models.Expr{Terms: []models.Term{term(1, v)}}, Lower: variable.Lower, Upper: variable.Upper}, v)
	}
	for j, cost := range f.Cost {
		m.MIP.AddRow(exactly("balance_"+m.Program.VarName(f.First+j), cost.Const, appendScaled(d.gradients[j], cost.Terms, -1)...))
	}
	if d.unlimited {
		return
	}
	row := atMost(fmt.Sprintf("%s.strong_duality", f.Label), 0, appendScaled(slices.Clone(m.costs[follower]), d.objective, -1)...)
	if len(f.Links) == 0 && d.branching {
		row.Lower = 0
	}
	m.MIP.AddRow(row)
}

func declaredOr(declared, implied float64) float64 {
	if math.IsInf(declared, 0) {
		return implied
	}
	return declared
}

// giveColumn moves a row's bounds to a new column that equals its sum, so that a limit can make the row tight.
func (m *Master) giveColumn(index int) int {
	row := &m.MIP.Rows[index]
	column := m.MIP.AddColumn(models.Column{Name: "level_" + row.Name, Lower: row.Lower, Upper: row.Upper})
	row.Lower, row.Upper, row.Terms = 0, 0, append(slices.Clip(row.Terms), term(-1, column))
	return column
}

// addSides adds the multipliers of a row or of a variable's bounds. The column holds its value.
func (d *dualBuilder) addSides(name string, c models.Constraint, column int) {
	first := d.Followers[d.follower].First
	at := len(c.Expr.Terms) - len(ownTerms(&d.Followers[d.follower], c.Expr))
	links, own := models.Expr{Terms: c.Expr.Terms[:at]}, models.Expr{Terms: c.Expr.Terms[at:]}
	free := c.Lower == c.Upper
	for side, bound := range [2]float64{c.Lower, c.Upper} {
		if math.IsInf(bound, 0) || len(own.Terms) == 0 || free && side == 1 {
			continue
		}
		sign, dual := float64(1-2*side), models.Column{Name: [2]string{"dual_lo_", "dual_hi_"}[side] + name, Upper: math.Inf(1)}
		if free {
			dual.Name, dual.Lower = "dual_"+name, math.Inf(-1)
		}
		mu := multiplier{d.follower, d.MIP.AddColumn(dual), appendScaled(nil, own.Terms, sign), free}
		d.multipliers = append(d.multipliers, mu)
		for _, t := range mu.own {
			d.gradients[t.Var-first] = append(d.gradients[t.Var-first], term(t.Coef, mu.column))
		}
		// Where the multiplier counts, the side is tight, and the follower's part of it is the bound less the links.
		level := sign * bound
		if at > 0 {
			level = math.Min(level-d.Range(links).Scale(sign).Lower, d.Range(own).Scale(sign).Upper)
			if math.Abs(level) <= numeric.Exact*(math.Abs(bound)+d.reach(c.Expr.Terms)) {
				level = 0
			}
			d.unlimited = d.unlimited || free || math.IsInf(level, 0)
		}
		d.objective = append(d.objective, term(level, mu.column))
		if d.branching && !free {
			d.Disjunctions = append(d.Disjunctions, Disjunction{{mu.column, numeric.Point(0)}, {column, numeric.Point(bound)}})
		}
	}
}

// reach is the sum of the terms' sizes at the finite ends of the box, which round-off is relative to.
func (p *Problem) reach(terms []models.Term) (size float64) {
	for _, t := range terms {
		size += math.Abs(t.Coef) * math.Max(math.Abs(finite(p.Box[t.Var].Lower)), math.Abs(finite(p.Box[t.Var].Upper)))
	}
	return size
}

// relax stands a column in for a product in the cost of a follower with KKT conditions. Only McCormick's rows
// tie it to its factors, but strong duality makes the sum of all such columns of an unlinked follower exact.
func (m *Master) relax(key pair) *linearProduct {
	span := m.Box[key.leader].Times(m.Box[key.follower])
	name := m.MIP.Columns[key.leader].Name + "_x_" + m.MIP.Columns[key.follower].Name
	terms := []models.Term{term(1, m.MIP.AddColumn(models.Column{Name: name, Lower: span.Lower, Upper: span.Upper}))}
	m.envelope(terms, key.follower, key.leader)
	m.products[key] = &linearProduct{pair: key, terms: terms}
	return m.products[key]
}

// strayProduct returns a product of a leader's expression that is neither exact nor part of a multiple of an
// unlinked LP follower's inexact products, if there is one.
func (p *Problem) strayProduct(e models.Expr, inexact func(models.Product) bool) (models.Product, bool) {
	exact := func(product models.Product) bool { return !inexact(product) }
	rest := slices.DeleteFunc(slices.Clone(e.Products), exact)
	for len(rest) > 0 {
		f := &p.Followers[p.Program.Vars[rest[0].Follower].Owner]
		own := slices.DeleteFunc(slices.Clone(f.Objective.Products), exact)
		count, _ := slices.BinarySearchFunc(rest, f.End, func(product models.Product, end int) int { return product.Follower - end })
		for k, product := range rest[:count] {
			if f.Class != LPFollower || len(f.Links) > 0 || k >= len(own) || own[k].Leader != product.Leader || own[k].Follower != product.Follower ||
				math.Abs(product.Coef-rest[0].Coef/own[0].Coef*own[k].Coef) > 10*numeric.Exact*math.Abs(product.Coef) {
				return product, true
			}
		}
		if count < len(own) {
			return rest[0], true
		}
		rest = rest[count:]
	}
	return models.Product{}, false
}

// checkPayments refuses a product of the leader that neither digits nor strong duality make exact.
func (p *Problem) checkPayments() error {
	leader := &p.Program.Leader
	for _, c := range append([]models.Constraint{{Expr: leader.Objective}}, leader.Constraints...) {
		if product, ok := p.strayProduct(c.Expr, p.inexact); ok {
			return p.refuseProduct(product)
		}
	}
	return nil
}

// whyNotDuality says what keeps strong duality from giving a product of two continuous variables.
func (p *Problem) whyNotDuality(product models.Product) string {
	switch f := &p.Followers[p.Program.Vars[product.Follower].Owner]; {
	case f.Class != LPFollower:
		return ""
	case len(f.Links) > 0:
		return fmt.Sprintf(", and the leader's %s is in a constraint of %s", p.Program.VarName(f.Links[0]), f.Label)
	case !f.ByDuality:
		return " (--algorithm auto may manage it)"
	default:
		return fmt.Sprintf(", and the leader's products with %s are not a multiple of those in its objective", f.Label)
	}
}
