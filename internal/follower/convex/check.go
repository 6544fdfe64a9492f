// Package convex is for continuous followers whose objectives may be quadratic: it checks that they are convex, and finds their best answers.
package convex

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/beyond"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/base/poly"
	"bilc/internal/base/spell"
	"bilc/models"
)

// Discrete returns a follower's first variable that has a step, or -1.
func Discrete(b *models.Bilevel, f int) int {
	for v := b.Followers[f].First; v < b.Followers[f].End; v++ {
		if b.Vars[v].Step != 0 {
			return v
		}
	}
	return -1
}

// Check returns a *models.Refusal unless each follower is either continuous and convex, so that its first-order conditions
// mark its best answers, or else linear, with no dual and in no game.
func Check(b *models.Bilevel) error {
	for v := beyond.Decisions(b); v < len(b.Vars); v++ {
		if whole := Discrete(b, b.Vars[v].Owner); whole >= 0 {
			return &models.Refusal{
				Span:    b.Vars[v].Label.Decl.Span,
				Message: fmt.Sprintf("there is no %s, because %s", b.VarName(v), pieces.WhyDiscrete(b, whole)),
				Hint:    "only a continuous follower has duals; make its variables continuous, or leave the discrete ones to the leader",
			}
		}
	}
	for f := range b.Followers {
		c := checker{b, f, &b.Followers[f]}
		if err := cmp.Or(c.game(), c.rows(), c.objective()); err != nil {
			return err
		}
	}
	return nil
}

type checker struct {
	program *models.Bilevel
	f       int
	*models.Block
}

func (c checker) owns(v int) bool { return v >= c.First && v < c.End }

// split divides a monomial's factors into the follower's own and the others.
func (c checker) split(m models.Monomial) (own, others []int) {
	for _, v := range m.Factors {
		if c.owns(v) {
			own = append(own, v)
		} else {
			others = append(others, v)
		}
	}
	return own, others
}

func (c checker) refuse(m models.Monomial, hint, format string, details ...any) error {
	span := c.Label.Decl.Span
	if m.Span != nil {
		span = *m.Span
	}
	return &models.Refusal{Span: span, Message: fmt.Sprintf(format, details...), Hint: hint}
}

func (c checker) game() (err error) {
	b := c.program
	visit := func(v int) {
		if err != nil || v < b.Leader.End || c.owns(v) {
			return
		}
		if whole := max(Discrete(b, c.f), Discrete(b, b.Vars[v].Owner)); whole >= 0 {
			err = &models.Refusal{
				Span:    b.Vars[whole].Label.Decl.Span,
				Message: fmt.Sprintf("%s, but it belongs to a game: %s uses %s", pieces.WhyDiscrete(b, whole), c.Label, b.VarName(v)),
				Hint:    "the followers of an equilibrium must be continuous; make it so, or leave that decision to the leader",
			}
		}
	}
	linear.EachVariable(c.Objective, visit)
	for _, row := range c.Constraints {
		linear.EachVariable(row.Expr, visit)
	}
	return err
}

func (c checker) rows() error {
	for _, row := range c.Constraints {
		for _, m := range row.Expr.Monomials {
			if own, _ := c.split(m); len(own) > 1 || Discrete(c.program, c.f) >= 0 {
				return c.refuse(m, "a follower's constraints must be linear in its own variables; use `piecewise` for a curve, or give a factor a step and bounds",
					"the constraint %s holds %s", c.program.Qualify(c.f, row.Label), beyond.Spell(c.program, m.Factors))
			}
		}
	}
	return nil
}

// objective checks Q + sum of x[k] * Q[k], the matrix of the follower's own products, for all values of the weights x.
// A weight whose matrix is definite is worst at one end of its range. For the others, every corner is tried.
func (c checker) objective() error {
	const mostIndefinite = 10
	b, sign := c.program, c.Sense.Sign()
	var fixed poly.Sum
	weighted := map[int][]models.Monomial{}
	for _, m := range c.Objective.Monomials {
		own, others := c.split(m)
		switch whole := Discrete(b, c.f); {
		case whole >= 0 && len(own) > 0:
			return c.refuse(m, "give one factor a step and bounds, which makes the product linear, or make all of the follower's variables continuous",
				"%s has the quadratic term %s, and %s", c.Label, beyond.Spell(b, m.Factors), pieces.WhyDiscrete(b, whole))
		case len(own) < 2:
		case len(own) > 2:
			return c.refuse(m, "only a leader's variable may multiply a square", "%s has the term %s", c.Label, beyond.Spell(b, m.Factors))
		case others == nil:
			fixed.AddProduct(sign*m.Coef, m.Span, own...)
		default:
			weighted[others[0]] = append(weighted[others[0]], models.Monomial{Factors: own, Coef: sign * m.Coef, Span: m.Span})
		}
	}
	corners := []corner{{form: fixed.Expr()}}
	for _, x := range slices.Sorted(maps.Keys(weighted)) {
		form, ends := models.Expr{Monomials: weighted[x]}, []float64{b.Vars[x].Lower, b.Vars[x].Upper}
		if poly.Convex(form.Monomials) {
			ends = ends[:1]
		} else if poly.Convex(poly.Scale(-1, form).Monomials) {
			ends = ends[1:]
		}
		if slices.ContainsFunc(ends, func(end float64) bool { return math.IsInf(end, 0) }) || len(corners)*len(ends) > 1<<mostIndefinite {
			return c.refuse(form.Monomials[0], c.weightHint(x), "the objective of %s may not be %s, because nothing limits the weight %s on %s",
				c.Label, c.shape(), b.VarName(x), beyond.Spell(b, form.Monomials[0].Factors))
		}
		var next []corner
		for _, from := range corners {
			for _, end := range ends {
				next = append(next, corner{poly.Plus(from.form, end, form), append(slices.Clip(from.at), linear.Term(end, x))})
			}
		}
		corners = next
	}
	for _, at := range corners {
		if _, downward := poly.Squares(at.form.Monomials); downward != nil {
			return c.curvesWrongly(at, downward, weighted)
		}
	}
	return nil
}

// A corner is the follower's own products at some values of the weights.
type corner struct {
	form models.Expr
	at   []models.Term
}

func (c checker) shape() string {
	if c.Sense == models.Maximize {
		return "concave"
	}
	return "convex"
}

func (c checker) weightHint(x int) string {
	return fmt.Sprintf("a weight on a square must not be negative: give %s bounds that see to that, such as `>= 0`", c.program.Vars[x].Label.Decl.Name)
}

func (c checker) curvesWrongly(at corner, direction []models.Term, weighted map[int][]models.Monomial) error {
	const mostNamed, digits = 6, 4
	b, rates := c.program, make([]float64, len(c.program.Vars))
	var moves []string
	for _, t := range direction {
		rates[t.Var] = t.Coef
		moves = append(moves, fmt.Sprintf("%s by %s", b.VarName(t.Var), numeric.Text(numeric.Significant(t.Coef, digits))))
	}
	bend := func(m ...models.Monomial) float64 { return models.Expr{Monomials: m}.Value(rates) }
	worst := slices.MinFunc(at.form.Monomials, func(a, b models.Monomial) int { return cmp.Compare(bend(a), bend(b)) })
	hint := "a stationary point need not be its best answer; change the term, give its variables steps and bounds, or state the curve with `piecewise`"
	var where []string
	for _, weight := range at.at {
		if weight.Coef*bend(weighted[weight.Var]...) < 0 {
			where, hint = append(where, b.VarName(weight.Var)+" is "+numeric.Text(weight.Coef)), c.weightHint(weight.Var)
		}
	}
	when := ""
	if where != nil {
		when = " where " + strings.Join(where, " and ")
	}
	return c.refuse(worst, hint, "the objective of %s is not %s in its own variables%s: through %s, it curves the wrong way in the direction that moves %s",
		c.Label, c.shape(), when, beyond.Spell(b, worst.Factors), spell.Some(moves, mostNamed))
}
