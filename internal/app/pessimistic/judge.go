package pessimistic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/app/audit"
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/verify"
	"bilc/models"
)

// A verdict is what was learnt about some values of the variables that followers see.
type verdict struct {
	breaches []breach
	unsure   string // why their worth is not known, if it isn't
}

// A side is one of the leader's constraints, as sign times its expression being at most a limit.
type side struct {
	row  int
	sign float64
}

// A breach is a point whose answers are best ones, and break a side.
type breach struct {
	side
	point []float64
}

// A trial optimises the variables that no follower sees against the worst answers found so far, until none is worse.
type trial struct {
	*search
	verdict
	ties      []*oracle.Ties
	known     []float64 // the leader's values, with NaN for those that are open
	scenarios [][]float64
}

// judge finds the best worst case with the point's values of the variables that followers see, and keeps it if it is the best so far.
func (s *search) judge(ctx context.Context, point []float64) (verdict, error) {
	b := s.program
	t := &trial{search: s, known: slices.Repeat([]float64{math.NaN()}, len(b.Vars))}
	for v, variable := range b.Vars[:b.Leader.End] {
		if variable.Lower == variable.Upper {
			t.known[v] = variable.Lower
		}
	}
	for _, v := range s.seen {
		t.known[v] = numeric.Round(point[v], b.Vars[v].Step)
	}
	t.known = pieces.Filled(b, t.known)
	err := t.run(ctx)
	if errors.Is(err, pieces.ErrNotLinear) {
		err = &models.Refusal{
			Span: b.Leader.ObjectiveDecl.Span, Message: "--pessimistic can't find the worst case: " + err.Error(),
			Hint: "bound the followers' variables that stand in the leader's abs, min, max and conditions",
		}
	}
	return t.verdict, err
}

func (t *trial) run(ctx context.Context) (err error) {
	b := t.program
	point := slices.Clone(t.known)
	if t.ties, err = t.oracle.AllTies(ctx, point); err != nil {
		return err
	}
	for f, ties := range t.ties {
		if ties.Best.Values == nil {
			return nil
		}
		copy(point[b.Followers[f].First:], ties.Best.Values)
	}
	if !slices.ContainsFunc(t.known[:pieces.DeclaredEnd(b, &b.Leader)], math.IsNaN) {
		worst, err := t.attack(ctx, pieces.Filled(b, point))
		if err != nil || worst == nil || t.breaches != nil {
			return err
		}
		return t.offer(ctx, worst)
	}
	t.scenarios = [][]float64{point}
	for len(t.scenarios) < tuning.mostScenarios {
		if done, err := t.round(ctx); done || err != nil {
			return err
		}
	}
	t.unsure = "the variables that no follower sees could not be settled against all ties"
	return nil
}

// round optimises against the scenarios, and adds those that are worse. It reports whether there is no more to do.
func (t *trial) round(ctx context.Context) (done bool, err error) {
	b, options := t.program, driver.Options{Solver: t.options.Solver, Threads: t.options.Threads}
	master := t.master()
	planned, err := driver.Solve(ctx, master, options)
	endless := err == nil && planned.Status == models.Unbounded
	if endless {
		if v := t.openFactor(); v >= 0 {
			return true, t.unbounded(v)
		}
		master.Leader.Objective = models.Expr{}
		planned, err = driver.Solve(ctx, master, options)
	}
	if err != nil || planned.Status == models.Infeasible {
		return true, err
	} else if planned.Status != models.Optimal {
		t.unsure = cmp.Or(planned.Reason, "the variables that no follower sees could not be optimised")
		return true, ctx.Err()
	}
	point := slices.Clone(t.scenarios[0])
	copy(point, planned.Point[:b.Leader.End])
	known := len(t.breaches)
	worst, err := t.attack(ctx, pieces.Filled(b, point))
	if v := t.openFactor(); err == nil && worst == nil && v >= 0 {
		t.unsure = "ties can move a follower's variable without limit, and " + b.VarName(v) + " multiplies one"
	}
	if err != nil || worst == nil {
		return true, err
	}
	for _, breach := range t.breaches[known:] {
		t.scenarios = append(t.scenarios, breach.point)
	}
	if len(t.breaches) == known {
		if endless { // every scenario leaves the same directions open
			t.best, t.point = math.Inf(-1), worst
			return true, nil
		}
		if err := t.offer(ctx, worst); err != nil || t.value(worst) <= planned.Objective+t.tolerance(planned.Objective)/2 {
			return true, err
		}
	}
	t.scenarios = append(t.scenarios, worst)
	return !endless && planned.Objective >= t.best, nil
}

// openFactor finds an open variable that multiplies a follower's, or gives -1.
func (t *trial) openFactor() int {
	leader, found := &t.program.Leader, -1
	look := func(e models.Expr) {
		for _, p := range e.Products {
			if math.IsNaN(t.known[p.Leader]) {
				pieces.EachSource(t.program, p.Leader, func(v int) { found = v })
			}
		}
	}
	look(leader.Objective)
	for _, c := range leader.Constraints {
		look(c.Expr)
	}
	return found
}

// attack notes the constraints that some tie breaks, and gives the worst case. That is nil if a tie can do harm without limit.
func (t *trial) attack(ctx context.Context, point []float64) (worst []float64, err error) {
	b := t.program
	for i := range b.Leader.Constraints {
		c := &b.Leader.Constraints[i]
		for _, sign := range []float64{1, -1} {
			if pieces.IsHelper(c.Label) || math.IsInf(limit(c, sign), 0) {
				continue
			}
			moved, err := t.oracle.Extreme(ctx, t.ties, point, c.Expr, sign)
			if moved == nil {
				return nil, err
			}
			if t.oracle.Gauge.Excess(c, moved) > 0 {
				t.breaches = append(t.breaches, breach{side{i, sign}, moved})
			}
		}
	}
	return t.oracle.Extreme(ctx, t.ties, point, b.Leader.Objective, t.sign)
}

func limit(c *models.Constraint, sign float64) float64 {
	if sign > 0 {
		return c.Upper
	}
	return c.Lower
}

func (s *search) value(point []float64) float64 {
	objective := s.program.Leader.Objective
	return s.sign * numeric.Shortest(objective.Value(point), numeric.LongSum*objective.Magnitude(point))
}

// offer keeps a worst case if it is the best so far, and passes the verifier.
func (t *trial) offer(ctx context.Context, worst []float64) error {
	if t.value(worst) >= t.best {
		return nil
	}
	err := verify.Check(ctx, t.oracle, worst, 0)
	if fault, rejected := errors.AsType[*verify.Fault](err); rejected {
		t.unsure = fmt.Sprintf("a worst case could not be verified: %v", fault)
		return nil
	} else if err == nil {
		t.best, t.point = t.value(worst), worst
	}
	return err
}

// master is the leader's problem against every scenario. Each has its own copy of the helpers that depend on followers.
func (t *trial) master() *models.Bilevel {
	b := t.program
	m := &models.Bilevel{Vars: audit.Lock(b, t.known).Vars[:b.Leader.End], Leader: models.Block{Label: b.Leader.Label, ObjectiveDecl: b.Leader.ObjectiveDecl}}
	worst := len(m.Vars)
	m.Vars = append(m.Vars, models.Variable{Label: models.Label{Decl: b.Leader.ObjectiveDecl}, Owner: models.Leader, Lower: math.Inf(-1), Upper: math.Inf(1)})
	m.Leader.Objective.Terms = []models.Term{linear.Term(1, worst)}
	for k, scenario := range t.scenarios {
		known, copies := slices.Concat(t.known[:b.Leader.End], scenario[b.Leader.End:]), map[int]int{}
		plain := list.Map(known, orZero) // for the rows in which nothing open is left
		add := func(c models.Constraint, more ...models.Term) {
			if k > 0 && !dependsOnFollowers(b, c.Expr) {
				return
			}
			original := c
			c.Expr = audit.Substitute(c.Expr, known)
			for i, term := range c.Expr.Terms {
				if pieces.Reacts(b, models.Expr{Terms: c.Expr.Terms[i : i+1]}) {
					if copies[term.Var] == 0 {
						copies[term.Var], m.Vars = len(m.Vars), append(m.Vars, b.Vars[term.Var])
					}
					c.Expr.Terms[i].Var = copies[term.Var]
				}
			}
			c.Lower, c.Upper = numeric.Add(c.Lower, -c.Expr.Const), numeric.Add(c.Upper, -c.Expr.Const)
			c.Expr = models.Expr{Terms: models.MergeTerms(append(c.Expr.Terms, more...))}
			if len(c.Expr.Terms) > 0 || t.oracle.Gauge.Excess(&original, plain) > 0 {
				m.Leader.Constraints = append(m.Leader.Constraints, c)
			}
		}
		for _, c := range b.Leader.Constraints {
			add(c)
		}
		epigraph := models.Constraint{Label: m.Vars[worst].Label, Expr: b.Leader.Objective, Lower: math.Inf(-1)}
		if t.sign < 0 {
			epigraph.Lower, epigraph.Upper = 0, math.Inf(1)
		}
		add(epigraph, linear.Term(-t.sign, worst))
	}
	m.Leader.End = len(m.Vars)
	return m
}

func orZero(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return value
}

func dependsOnFollowers(b *models.Bilevel, e models.Expr) bool {
	found := pieces.Reacts(b, e)
	linear.EachVariable(e, func(v int) { found = found || v >= b.Leader.End })
	return found
}
