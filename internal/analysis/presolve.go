package analysis

import (
	"math"
	"slices"

	"bilc/internal/base/gauge"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A presolver rewrites a program into one with the same solutions and the same variables, of which some are fixed.
//
// What is safe for a MIP is often not safe here. The leader's variables may be bounded by any row, since a solution keeps
// them all. A follower's problem may be changed only by its own rows and the bounds on the leader's variables.
type presolver struct {
	models.Bilevel
	natural *gauge.Gauge
	// definitions has the variables that were substituted out, in that order.
	definitions []definition
	changed     bool
}

// A definition gives one of the leader's variables in terms of others.
type definition struct {
	variable int
	value    models.Expr
}

// A Depth says how much presolve may do.
type Depth int

// The depths.
const (
	// Links only removes the links that just seem to be ones: a variable that its bounds fix, and a follower's row that
	// limits the leader alone.
	Links Depth = iota
	// Bounds also tightens bounds and large coefficients, and drops rows that can't bind.
	Bounds
	// Equations also substitutes out the leader's variables that a short equation defines.
	Equations
)

// presolve returns b itself if it changes nothing.
func presolve(b *models.Bilevel, natural *gauge.Gauge, depth Depth) (*models.Bilevel, []definition) {
	const mostRounds = 4
	p, changed := &presolver{Bilevel: *b, natural: natural}, false
	p.Vars, p.Followers = slices.Clone(b.Vars), slices.Clone(b.Followers)
	for round := 0; round == 0 || p.changed && round < mostRounds; round++ {
		p.changed = false
		p.removeSeemingLinks()
		if depth >= Bounds && p.tighten() && depth >= Equations {
			p.substitute()
		}
		changed = changed || p.changed
	}
	if !changed {
		return b, nil
	}
	p.removeSeemingLinks()
	return &p.Bilevel, p.definitions
}

// Restore fills in the variables that presolve substituted out, in place.
func (p *Part) Restore(point []float64) {
	for _, d := range slices.Backward(p.definitions) {
		point[d.variable] = d.value.Value(point)
	}
}

// rewrite replaces each of a block's rows by what a function makes of it, or drops it. That also says whether it changed the row.
func (p *presolver) rewrite(block *models.Block, change func(c *models.Constraint) (changed, dropped bool)) {
	var rows []models.Constraint // nil until a row changes
	for i, c := range block.Constraints {
		changed, dropped := change(&c)
		if rows == nil && (changed || dropped) {
			rows = append(make([]models.Constraint, 0, len(block.Constraints)), block.Constraints[:i]...)
		}
		if rows != nil && !dropped {
			rows = append(rows, c)
		}
	}
	if rows != nil {
		block.Constraints, p.changed = rows, true
	}
}

func (p *presolver) removeSeemingLinks() {
	fixed := func(v int) (models.Expr, bool) {
		variable := &p.Vars[v]
		return models.Expr{Const: variable.Lower}, v < p.Leader.End && variable.Lower == variable.Upper
	}
	for f := range p.Followers {
		block := &p.Followers[f]
		limitsLeader := func(e models.Expr) bool {
			return len(e.Products) == 0 && len(e.Terms) > 0 && e.Terms[len(e.Terms)-1].Var < block.First
		}
		p.rewrite(block, func(c *models.Constraint) (changed, dropped bool) {
			changed = !limitsLeader(c.Expr) && replaceInRow(c, fixed)
			if limitsLeader(c.Expr) {
				p.Leader.Constraints = append(slices.Clip(p.Leader.Constraints), *c)
			}
			return changed, limitsLeader(c.Expr)
		})
	}
}

// replace puts expressions in the place of some of the leader's variables, and reports whether the expression held one.
func replace(e *models.Expr, by func(v int) (models.Expr, bool)) bool {
	holds := false
	linear.EachVariable(*e, func(v int) {
		_, replaced := by(v)
		holds = holds || replaced
	})
	if !holds {
		return false
	}
	out := models.Expr{Const: e.Const}
	for _, t := range e.Terms {
		if value, ok := by(t.Var); ok {
			out.Const, out.Terms = numeric.Add(out.Const, t.Coef*value.Const), linear.Append(out.Terms, value.Terms, t.Coef)
		} else {
			out.Terms = append(out.Terms, t)
		}
	}
	for _, product := range e.Products {
		value, ok := by(product.Leader)
		if !ok {
			out.Products = append(out.Products, product)
			continue
		}
		out.Terms = append(out.Terms, linear.Term(product.Coef*value.Const, product.Follower))
		for _, t := range value.Terms {
			out.Products = append(out.Products, models.Product{Leader: t.Var, Follower: product.Follower, Coef: product.Coef * t.Coef, Span: product.Span})
		}
	}
	*e = models.Expr{Const: out.Const, Terms: models.MergeTerms(out.Terms), Products: models.MergeProducts(out.Products)}
	return true
}

// replaceInRow moves the constants to the row's bounds. What is only the round-off of their sum is left out.
func replaceInRow(c *models.Constraint, by func(v int) (models.Expr, bool)) bool {
	terms := c.Expr.Terms
	if !replace(&c.Expr, by) {
		return false
	}
	var moved numeric.Activity
	for _, t := range terms {
		if value, ok := by(t.Var); ok {
			moved.Add(t.Coef, value.Const, true)
		}
	}
	c.Lower, c.Upper, c.Expr.Const = moved.Room(c.Lower), moved.Room(c.Upper), 0
	return true
}

// tighten reports false if the rows leave no point. That is left for the search to say.
func (p *presolver) tighten() bool {
	all := &Part{Program: &p.Bilevel, Box: declaredBox(&p.Bilevel)}
	if !all.Propagate(nil) {
		return false
	}
	p.rewrite(&p.Leader, p.makeBound)
	p.adopt(all.Box, &p.Leader)
	alone := p.Bilevel
	alone.Leader.Constraints = nil
	own := &Part{Program: &alone, Box: declaredBox(&alone)}
	if !own.Propagate(nil) {
		return false
	}
	copy(own.Box, declaredBox(&alone)[:p.Leader.End])
	for f := range p.Followers {
		p.adopt(own.Box, &p.Followers[f])
	}
	declared := &Part{Program: &alone, Box: declaredBox(&alone)}
	for f := range p.Followers {
		p.dropWaste(declared, &p.Followers[f])
	}
	shrink := func(within *Part) func(*models.Constraint) (bool, bool) {
		return func(c *models.Constraint) (changed, dropped bool) {
			span := within.Range(c.Expr)
			if numeric.Less(span.Lower, c.Lower) >= 0 && numeric.Less(span.Upper, c.Upper) <= 0 {
				return false, true
			}
			before := c.Expr.Terms
			changed = own.TightenRow(c, largeSwitch)
			for k, t := range c.Expr.Terms {
				if t != before[k] { // that the switch has only two values may have followed from the row as it was
					p.Vars[t.Var].Lower, p.Vars[t.Var].Upper = own.Box[t.Var].Lower, own.Box[t.Var].Upper
				}
			}
			return changed, false
		}
	}
	p.rewrite(&p.Leader, shrink(own))
	for f := range p.Followers {
		p.rewrite(&p.Followers[f], shrink(declared)) // a bound that follows from a row can't stand in for it
	}
	return true
}

// makeBound turns a row with one of the leader's continuous variables, and nothing else, into its bounds.
func (p *presolver) makeBound(c *models.Constraint) (changed, dropped bool) {
	if len(c.Expr.Terms) != 1 || len(c.Expr.Products) > 0 || c.Expr.Terms[0].Var >= p.Leader.End {
		return false, false
	}
	variable := &p.Vars[c.Expr.Terms[0].Var]
	lower, upper := c.Lower/c.Expr.Terms[0].Coef, c.Upper/c.Expr.Terms[0].Coef
	lower, upper = max(variable.Lower, min(lower, upper)), min(variable.Upper, max(lower, upper))
	if variable.Step != 0 || lower > upper || c.Lower > c.Upper {
		return false, false
	}
	variable.Lower, variable.Upper = lower, upper
	return false, true
}

// adopt declares the box's bounds for a block's variables where that is a real gain. A follower's continuous variables keep
// theirs, since each bound would need a multiplier.
func (p *presolver) adopt(box []numeric.Interval, block *models.Block) {
	for v := block.First; v < block.End; v++ {
		variable, leads := &p.Vars[v], v < p.Leader.End
		declared := numeric.Interval{Lower: variable.Lower, Upper: variable.Upper}
		loose := isLoose(declared, p.natural.Size(v)) && box[v].Upper-box[v].Lower < (declared.Upper-declared.Lower)/2
		lower, upper := max(variable.Lower, box[v].Lower), min(variable.Upper, box[v].Upper)
		if (leads && variable.Step != 0 || loose && (leads || variable.Step != 0)) && lower <= upper && (lower != variable.Lower || upper != variable.Upper) {
			variable.Lower, variable.Upper, p.changed = lower, upper, true
		}
	}
}

// substitute takes out the leader's fixed variables, and each continuous one that an equation gives in terms of one or two others.
func (p *presolver) substitute() {
	const longest, widest = 3, 1e4
	values, used := make([]*models.Expr, p.Leader.End), make([]bool, p.Leader.End)
	for v, variable := range p.Vars[:p.Leader.End] {
		if variable.Lower == variable.Upper {
			values[v] = &models.Expr{Const: variable.Lower}
		}
	}
	uses := make([]int, len(p.Vars))
	for _, c := range p.Leader.Constraints {
		linear.EachVariable(c.Expr, func(v int) { uses[v]++ })
	}
	p.rewrite(&p.Leader, func(c *models.Constraint) (changed, dropped bool) {
		terms, chosen := c.Expr.Terms, -1
		if c.Lower != c.Upper || len(terms) < 2 || len(terms) > longest || len(c.Expr.Products) > 0 ||
			slices.ContainsFunc(terms, func(t models.Term) bool { return t.Var >= p.Leader.End || values[t.Var] != nil }) {
			return false, false
		}
		for k, t := range terms {
			apart := func(other models.Term) bool {
				return math.Abs(other.Coef*p.natural.Size(other.Var)) > widest*math.Abs(t.Coef*p.natural.Size(t.Var))
			}
			if p.Vars[t.Var].Step == 0 && !used[t.Var] && !slices.ContainsFunc(terms, apart) && (chosen < 0 || uses[t.Var] < uses[terms[chosen].Var]) {
				chosen = k
			}
		}
		if chosen < 0 {
			return false, false
		}
		t, value := terms[chosen], &models.Expr{Const: c.Lower / terms[chosen].Coef}
		for _, other := range slices.Delete(slices.Clone(terms), chosen, chosen+1) {
			value.Terms, used[other.Var] = append(value.Terms, linear.Term(-other.Coef/t.Coef, other.Var)), true
		}
		// The row now keeps the variable within its bounds.
		variable := &p.Vars[t.Var]
		c.Expr, c.Lower, c.Upper = models.Expr{Terms: value.Terms}, numeric.Less(variable.Lower, value.Const), numeric.Less(variable.Upper, value.Const)
		values[t.Var], p.definitions, variable.Lower, variable.Upper = value, append(p.definitions, definition{t.Var, *value}), 0, 0
		return true, false
	})
	by := func(v int) (models.Expr, bool) {
		if v >= len(values) || values[v] == nil {
			return models.Expr{}, false
		}
		return *values[v], true
	}
	for owner := models.Leader; owner < len(p.Followers) && slices.ContainsFunc(values, func(e *models.Expr) bool { return e != nil }); owner++ {
		block := &p.Leader
		if owner != models.Leader {
			block = &p.Followers[owner]
		}
		p.changed = replace(&block.Objective, by) || p.changed
		p.rewrite(block, func(c *models.Constraint) (bool, bool) { return replaceInRow(c, by), false })
	}
}
