package audit

import (
	"math"
	"slices"

	"bilc/internal/base/beyond"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/base/poly"
	"bilc/internal/base/spell"
	"bilc/internal/follower/oracle"
	"bilc/internal/verify"
	"bilc/models"
)

// Given values have an entry for each of the leader's variables at least, with NaN for those that are left open.

// Seen marks the leader's variables that bear on some follower's answer.
func Seen(b *models.Bilevel) []bool {
	seen := make([]bool, len(b.Vars))
	for _, follower := range b.Followers {
		for _, p := range follower.Objective.Products {
			seen[p.Leader] = true
		}
		for _, m := range follower.Objective.Monomials {
			seen[m.Factors[0]] = seen[m.Factors[0]] || m.Factors[0] < b.Leader.End && m.Factors[len(m.Factors)-1] >= b.Leader.End
		}
		for _, c := range follower.Constraints {
			linear.EachVariable(models.Expr{Monomials: c.Expr.Monomials}, func(v int) { seen[v] = seen[v] || v < b.Leader.End })
			for _, t := range c.Expr.Terms {
				seen[t.Var] = seen[t.Var] || t.Var < b.Leader.End
			}
			for _, p := range c.Expr.Products {
				seen[p.Leader] = true
			}
		}
	}
	for v := pieces.DeclaredEnd(b, &b.Leader); v < b.Leader.End; v++ {
		if seen[v] {
			seen[v] = false
			pieces.EachSource(b, v, func(source int) { seen[source] = true })
		}
	}
	return seen
}

// Settles reports whether the given values leave open nothing that a follower sees.
func Settles(b *models.Bilevel, given []float64) bool {
	for v, isSeen := range Seen(b) {
		if isSeen && math.IsNaN(given[v]) {
			return false
		}
	}
	return true
}

// Disallowed says which of the given values lie outside their bounds or off their steps, or is "".
func Disallowed(o *oracle.Oracle, given []float64) string {
	return spell.Some(messages(verify.ValueFaults(o, &o.Program.Leader, plainPoint(o.Program, given))), mostNamed)
}

// leaderPoint is a whole point with the leader's given values, put on their steps where they nearly are.
// A helper that doesn't follow from them is left open.
func leaderPoint(b *models.Bilevel, given []float64) []float64 {
	point := make([]float64, len(b.Vars))
	copy(point, pieces.Filled(b, onSteps(b, given[:b.Leader.End])))
	return point
}

// plainPoint is leaderPoint, with what is left open as near to 0 as it may be.
func plainPoint(b *models.Bilevel, given []float64) []float64 {
	point := leaderPoint(b, given)
	for v, value := range point {
		if math.IsNaN(value) {
			point[v] = min(max(0, b.Vars[v].Lower), b.Vars[v].Upper)
		}
	}
	return point
}

// Lock is b with the leader's given values as both bounds. In followers' constraints they become
// constants, so that a variable which is locked no longer links the levels.
func Lock(b *models.Bilevel, given []float64) *models.Bilevel {
	known := leaderPoint(b, given)
	for v := b.Leader.End; v < len(known); v++ {
		known[v] = math.NaN()
	}
	locked := *b
	locked.Vars, locked.Followers = lockedVars(b.Vars, known), slices.Clone(b.Followers)
	locked.Leader.Constraints = slices.Clone(b.Leader.Constraints)
	for i, c := range b.Leader.Constraints {
		locked.Leader.Constraints[i] = allowLastDigits(b, c, known)
	}
	if beyond.Linear(b) { // its search puts fixed values in itself
		return &locked
	}
	for f := range locked.Followers {
		rows := slices.Clone(b.Followers[f].Constraints)
		for i := range rows {
			rows[i] = substituteRow(allowLastDigits(b, rows[i], known), known)
		}
		locked.Followers[f].Constraints = rows
	}
	return &locked
}

// allowLastDigits gives a row room for the rounding of known values that were too long to be stored whole.
// Once they are constants they have no tolerance, and a stored optimum would be infeasible.
func allowLastDigits(b *models.Bilevel, c models.Constraint, known []float64) models.Constraint {
	const typedDigits = 11
	var room float64
	allow := func(v int, coef float64) {
		if value := known[v]; !math.IsNaN(value) && b.Vars[v].Step == 0 && numeric.Significant(value, typedDigits) != value {
			room += numeric.Vertex * math.Abs(coef*value)
		}
	}
	for _, t := range c.Expr.Terms {
		allow(t.Var, t.Coef)
	}
	for _, p := range c.Expr.Products {
		allow(p.Leader, p.Coef)
	}
	poly.Differentiate(models.Expr{Monomials: c.Expr.Monomials}, func(v int, coef float64, _ *models.Span, others []int) {
		if other := known[others[0]]; !math.IsNaN(other) {
			allow(v, coef*other)
		}
	})
	takesUpSlack := func(t models.Term) bool { return math.IsNaN(known[t.Var]) && b.Vars[t.Var].Step == 0 }
	if c.Lower < c.Upper || !slices.ContainsFunc(c.Expr.Terms, takesUpSlack) {
		c.Lower, c.Upper = c.Lower-room, c.Upper+room
	}
	return c
}

func lockedVars(vars []models.Variable, known []float64) []models.Variable {
	vars = slices.Clone(vars)
	for v := range vars {
		if !math.IsNaN(known[v]) {
			vars[v].Lower, vars[v].Upper = known[v], known[v]
		}
	}
	return vars
}

// Substitute puts the values that are known in place of their variables.
func Substitute(e models.Expr, known []float64) models.Expr {
	rest := models.Expr{Const: e.Const}
	add := func(v int, coef float64) {
		if math.IsNaN(known[v]) {
			rest.Terms = append(rest.Terms, models.Term{Var: v, Coef: coef})
		} else {
			rest.Const = numeric.Add(rest.Const, coef*known[v])
		}
	}
	for _, t := range e.Terms {
		add(t.Var, t.Coef)
	}
	for _, p := range e.Products {
		switch {
		case !math.IsNaN(known[p.Leader]):
			add(p.Follower, p.Coef*known[p.Leader])
		case !math.IsNaN(known[p.Follower]):
			add(p.Leader, p.Coef*known[p.Follower])
		default:
			rest.Products = append(rest.Products, p)
		}
	}
	higher := poly.Fix(models.Expr{Monomials: e.Monomials}, known)
	rest.Const, rest.Monomials = numeric.Add(rest.Const, higher.Const), higher.Monomials
	rest.Terms = models.MergeTerms(append(rest.Terms, higher.Terms...))
	return rest
}

func substituteRow(c models.Constraint, known []float64) models.Constraint {
	c.Expr = Substitute(c.Expr, known)
	c.Lower, c.Upper, c.Expr.Const = numeric.Add(c.Lower, -c.Expr.Const), numeric.Add(c.Upper, -c.Expr.Const), 0
	return c
}

// LeaderAlone is the leader's problem over the variables that aren't known, once followers' answers are.
// It has no objective, and only the constraints that hold such a variable.
func LeaderAlone(b *models.Bilevel, known []float64) *models.Bilevel {
	alone := &models.Bilevel{
		Vars:   lockedVars(b.Vars[:b.Leader.End], known),
		Leader: models.Block{Label: b.Leader.Label, End: b.Leader.End, Sense: models.Minimize, ObjectiveDecl: b.Leader.ObjectiveDecl},
	}
	for _, c := range b.Leader.Constraints {
		if row := substituteRow(c, known); len(row.Expr.Terms)+len(row.Expr.Monomials) > 0 {
			alone.Leader.Constraints = append(alone.Leader.Constraints, row)
		}
	}
	return alone
}

// AddShortfall lets a row of a leader's problem be missed on either side, and adds the amount to the objective.
func AddShortfall(alone *models.Bilevel, row int) {
	c := &alone.Leader.Constraints[row]
	for _, sign := range []float64{1, -1} {
		v := len(alone.Vars)
		alone.Vars = append(alone.Vars, models.Variable{Label: c.Label, Owner: models.Leader, Upper: math.Inf(1)})
		c.Expr.Terms = append(c.Expr.Terms, models.Term{Var: v, Coef: sign})
		alone.Leader.Objective.Terms = append(alone.Leader.Objective.Terms, models.Term{Var: v, Coef: 1})
	}
	alone.Leader.End = len(alone.Vars)
}
